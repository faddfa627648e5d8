"""How a named result was asked for, so that a load can tell whether it touches it, and can ask again."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from chromabet.colored.selection import Query

GROUP_INPUTS = ("members", "candidates", "sets", "set_colors")
"""The arguments of the group analyses that a result's options leave out."""


@dataclass(frozen=True)
class Call:
    """An analysis with its arguments, under the names that the Python API gives them."""

    analysis: str
    selection: dict[str, Any]
    options: dict[str, Any]
    lacks: str | None = None
    """An argument that was given, and that a result of release 5837f80 does not record."""

    @classmethod
    def of(cls, query: Query, options: Mapping[str, Any], arguments: Mapping[str, Any]) -> "Call":
        """`query` has its names as the user wrote them, `options` are the result's, `arguments` the analysis's."""
        inputs = {name: arguments[name] for name in GROUP_INPUTS if arguments.get(name) is not None}
        if isinstance(inputs.get("sets"), str | PathLike):
            inputs["sets"] = Path(inputs["sets"]).absolute()
        selection = _selection(query.spelled(), query.reading)
        selection |= {"query_timeout": query.query_timeout} if query.query_timeout else {}
        return cls(options.get("analysis", "top"), selection, _options(options) | inputs)

    @classmethod
    def of_stored(cls, result: Mapping[str, Any]) -> "Call":
        """The call behind a result as `list_results` gives it. Release 5837f80 kept only its query and options."""
        if result.get("call"):
            return cls(**json.loads(result["call"]))
        query, options = dict(result["query"]), result["options"]
        selection = _selection(query, query.pop("reading"))
        if "cypher" in selection and not ("source" in query["cypher"] and "target" in query["cypher"]):
            selection.pop("genes", None)  # They are the ones that the query returned.
        analysis = options.get("analysis", "top")
        members = {"members": result["backbone"]} if analysis == "group score" else {}
        lacks = "candidates" if options.get("candidates", result["nodes"]) < result["nodes"] else None
        lacks = "sets" if analysis == "group sets" else lacks
        return cls(analysis, selection, _options(options) | members, lacks)

    def to_json(self) -> str:
        def plain(value: Any) -> Any:
            if isinstance(value, Mapping):
                return dict(value)
            return list(value) if isinstance(value, Iterable) else str(value)

        return json.dumps(vars(self), ensure_ascii=False, default=plain)


def _selection(spelled: Mapping[str, Any], reading: str) -> dict[str, Any]:
    selection = {{"from": "sources", "to": "targets"}.get(key, key): value for key, value in spelled.items()}
    return selection if reading in ("within", "between") else selection | {"scope": reading}


def _options(options: Mapping[str, Any]) -> dict[str, Any]:
    """A result's `candidates` is their number."""
    return {name: value for name, value in options.items() if name not in ("analysis", "candidates", "given")}
