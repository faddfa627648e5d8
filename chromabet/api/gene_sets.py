"""Named sets of genes, as an analysis is given them: in a mapping, or in a GMT file."""

import logging
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from chromabet.api import checks
from chromabet.api.checks import AnyPath
from chromabet.api.sources import Source
from chromabet.cypher.genes import IfUnknown
from chromabet.engine.phrases import counted

log = logging.getLogger(__name__)

Sets = AnyPath | Mapping[str, Iterable[Hashable]]


def read_named_sets(sets: Sets) -> dict[str, list[Any]]:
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


def resolve_sets(source: Source, sets: dict[str, list[Any]], if_unknown: IfUnknown) -> dict[str, list[Any]]:
    """The same sets, with their genes as the source's graph would call them."""
    meant = source.resolve(dict.fromkeys(gene for genes in sets.values() for gene in genes), if_unknown)
    return {name: [node for gene in genes for node in meant[gene]] for name, genes in sets.items()}
