"""Which stored gene a user's name means."""

import logging
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Literal, NamedTuple

from chromabet.colored.graph import ColoredGraph
from chromabet.colored.names import UNMAPPED, Match
from chromabet.colored.selection import Selection
from chromabet.cypher import catalog
from chromabet.cypher.runner import Transaction
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.phrases import abridged

log = logging.getLogger(__name__)

IfUnknown = Literal["refuse", "warn", "ignore"]


class Meaning(NamedTuple):
    symbol: str
    id: str | None
    """None if the name is the symbol itself, which several genes may share."""


def resolve_genes(tx: Transaction, names: Iterable[str], if_unknown: IfUnknown) -> dict[str, Meaning]:
    """What each name means, as in a load. One that fits no gene, or several, stands for itself."""
    names = list(names)
    stored = catalog.find_genes(tx, names) if names else {}
    found = {
        name: Meaning(gene["symbol"], None if name == gene["symbol"] else gene["id"])
        for name, gene in stored.items()
    }
    if not (others := [name for name in names if name not in found]):
        return found
    resolver = catalog.resolver(tx)
    genes = {name: resolver.resolve(name) for name in others}
    unmapped = [name for name, gene in genes.items() if gene.how in UNMAPPED]
    if unmapped and if_unknown == "refuse":
        if genes[name := unmapped[0]].how is Match.AMBIGUOUS:
            raise InputError(f"{name!r} is an old name of several genes. Give the approved symbol.")
        raise InputError(f"No gene is named {name!r}.{did_you_mean(name, catalog.symbols(tx))}")
    if unmapped and if_unknown == "warn":
        log.warning(
            "%d of the %d names fit no gene, or several: %s", len(unmapped), len(names), abridged(unmapped)
        )
    found |= {
        name: Meaning(gene.symbol, None if gene.how in UNMAPPED else gene.id) for name, gene in genes.items()
    }
    return {name: found[name] for name in names}


def nodes_meant(
    graph: ColoredGraph | Selection, meanings: Mapping[str, Meaning]
) -> dict[str, list[Hashable]]:
    """Each name's nodes, or its symbol if the graph has none.

    Genes that share a symbol have their ids in their nodes' names. The symbol means them all, and an id just one.
    """
    by_symbol: defaultdict[str, dict[str | None, Hashable]] = defaultdict(dict)
    for node, key in zip(graph.nodes, graph.ids or (), strict=True) if meanings else ():
        by_symbol[str(node).removesuffix(f" ({key})")][key] = node

    def nodes(symbol: str, key: str | None) -> list[Hashable]:
        if symbol not in by_symbol:
            return [symbol]
        return list(by_symbol[symbol].values()) if key is None else [by_symbol[symbol].get(key, key)]

    return {name: nodes(*meaning) for name, meaning in meanings.items()}
