"""The named results that a change withdrew: each comes back if it still holds, and is reported if not.

A change withdraws every result that it may have altered, in its own transaction, so that none is ever seen
stale. Afterwards each is asked for again, with its own old answer as the only one to be had. That answer is
found only if its key, the hash of the selection and the options, is still the same.
"""

import json
import logging
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NoReturn

from chromabet.api.analyses.top import top
from chromabet.api.entry import ARGUMENT_OF_FLAG
from chromabet.api.groups.best import best_group
from chromabet.api.groups.saturated import saturated_sets
from chromabet.api.groups.score import score_group
from chromabet.api.groups.sets import score_sets
from chromabet.api.sources import R, Stored, query_of
from chromabet.cypher import results
from chromabet.cypher.calls import Call
from chromabet.cypher.store import Store
from chromabet.engine.answers import Answer
from chromabet.engine.errors import ChromabetError
from chromabet.engine.progress import stage

log = logging.getLogger(__name__)

ANALYSES: dict[str, Callable[..., Any]] = {
    "top": top,
    "group score": score_group,
    "group sets": score_sets,
    "group best": best_group,
    "group saturated": saturated_sets,
}
QUERY_SECONDS = 60
"""A load waits no longer for a result's Cypher query, unless that has its own limit."""
FLAGS = {"k": "-k"} | {ARGUMENT_OF_FLAG[flag]: flag for flag in ("--from", "--to", "--param")}


def restore(store: Store, withdrawn: Mapping[str, Call]) -> dict[str, str]:
    """Put back the results that did not change. Returns, by name, the command that renews each of the others."""
    if not withdrawn:
        return {}
    for name, call in withdrawn.items():
        selection: Any = (
            {"query_timeout": QUERY_SECONDS} if "cypher" in call.selection else {}
        ) | call.selection
        with stage(f"Checking the result {name}"), suppress(ChromabetError):
            source = _Unchanged(query_of(selection.pop("colors", None), selection), store, name=name)
            source.run(ANALYSES[call.analysis], **call.options)
    stale = {each.get("name") for each in store.read(results.list_results)[0] if each["stale"]}
    return {name: command(name, call) for name, call in withdrawn.items() if name in stale}


def warn_of(stale: Mapping[str, str]) -> None:
    """For a change that has no report."""
    for name, renewal in stale.items():
        log.warning(
            "The result %s is of the earlier data, and was taken off the genes. Renew it with: %s",
            name,
            renewal,
        )


class _Changed(ChromabetError):
    pass


@dataclass(eq=False)
class _Unchanged(Stored):
    def cached(self, key: str) -> list[Answer]:
        return self.read(lambda tx: results.find(tx, key, self.name))

    def answer(self, present: Callable[..., R], options: dict[str, Any], work: Any, **how: Any) -> R:
        def refuse() -> NoReturn:
            raise _Changed

        return super().answer(present, options, refuse, key=how.get("key"))


def command(name: str, call: Call) -> str:
    """The call as a shell command. A word in capitals stands for an input that the command cannot spell out."""
    given: dict[str, Any] = call.selection | call.options | {"name": name}
    if call.lacks or isinstance(given.get("sets"), Mapping):
        given[call.lacks or "sets"] = "CANDIDATES" if call.lacks == "candidates" else "FILE"
    words, feed = ["chromabet", *call.analysis.replace("group sets", "group score").split()], ""
    if (genes := given.get("genes")) is not None:
        feed, given["genes"] = shlex.join(["printf", r"%s\n", *genes]) + " | ", "-"
    colors = given.pop("colors", None)
    if colors is not None:
        words.append(f"({colors})" if colors.startswith("-") else colors)
    for option, value in given.items():
        flag = FLAGS.get(option, "--" + option.replace("_", "-"))
        if option == "params":
            words += [word for key, each in value.items() for word in (flag, f"{key}={json.dumps(each)}")]
        elif option == "set_colors":
            words += [
                word for each in ([value] if isinstance(value, str) else value) for word in (flag, each)
            ]
        elif value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [flag, ",".join(map(str, value)) if isinstance(value, list) else str(value)]
    return feed + shlex.join(words)
