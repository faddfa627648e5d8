"""Named sets of genes, as an analysis is given them: in a mapping, in a file, or as node colors."""

import logging
from collections.abc import Hashable, Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Any

from chromabet.api import checks
from chromabet.api.checks import AnyPath
from chromabet.api.sources import Source
from chromabet.cypher.genes import IfUnknown
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.phrases import counted

log = logging.getLogger(__name__)

Sets = AnyPath | Mapping[str, Iterable[Hashable]]


class SetsFile(dict[str, list[Any]]):
    """The sets of a file, read once for several analyses."""

    def __init__(self, path: AnyPath) -> None:
        super().__init__(_read(path))
        self.path = path


def named_sets(
    source: Source, sets: Sets | None, set_colors: Iterable[str], if_unknown: IfUnknown
) -> Mapping[str, Iterable[Hashable]]:
    """Each set's genes, as the source's graph would call them."""
    patterns = checks.node_list(set_colors)
    if (sets is None) == (not patterns):
        raise InputError("Give either --sets or --set-colors.")
    if sets is None:
        return source.nodes_by_color(_colors_fitting(source, patterns))
    named = _read(sets)
    meant = source.resolve(dict.fromkeys(gene for genes in named.values() for gene in genes), if_unknown)
    return {name: [node for gene in genes for node in meant[gene]] for name, genes in named.items()}


def _read(sets: Sets) -> dict[str, list[Any]]:
    if isinstance(sets, Mapping):
        return {str(name): checks.distinct_nodes("nodes", members) for name, members in sets.items()}
    from chromabet.loaders.sets import read_sets

    found, tally = read_sets(sets)
    for reason, count in tally.skipped.items():
        log.warning("%s: skipped %s with %s.", sets, counted(count, "line"), reason)
    return {
        name: [found.names[at] for at in members]
        for name, members in zip(found.colors, found.members, strict=True)
    }


def _colors_fitting(source: Source, patterns: Iterable[Any]) -> list[str]:
    """Each pattern is a color's name, has wildcards as in `HALLMARK_*`, or is a dataset's. Case does not matter."""
    known, chosen = {color: color.casefold() for color in source.node_colors()}, set[str]()
    for pattern in map(str, patterns):
        wanted = pattern.casefold()
        fitting = [color for color, key in known.items() if key == wanted]
        fitting = fitting or [color for color, key in known.items() if fnmatchcase(key, wanted)]
        if not fitting:
            given = set(map(str.casefold, source.colors_of_dataset(pattern)))
            fitting = [color for color, key in known.items() if key in given]
        if not fitting:
            hint = did_you_mean(pattern, known) if known else " There are none."
            raise InputError(f"No node color fits {pattern!r}.{hint}")
        chosen.update(fitting)
    return sorted(chosen)
