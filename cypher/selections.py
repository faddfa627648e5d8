"""From a user's query to the part of the store that serves it: its names are bound, and no more is pulled."""

import logging
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import compress
from operator import and_, or_
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeVar

import numpy as np

from chromabet.colored.expressions import (
    And,
    Atom,
    Color,
    Expr,
    Not,
    Or,
    Trait,
    atoms,
    is_union,
    needs_a_color,
    union,
)
from chromabet.colored.graph import ColoredGraph, known_loci
from chromabet.colored.palette import Palette
from chromabet.colored.provenance import many_trait_warnings, resting_genes
from chromabet.colored.selection import Query, Selection, select
from chromabet.cypher import catalog, traits
from chromabet.cypher.datasets import Part, read_datasets, read_field
from chromabet.cypher.genes import IfUnknown, nodes_meant, resolve_genes
from chromabet.cypher.node_colors import NodeColors
from chromabet.cypher.provenance import on_many_trait_rows
from chromabet.cypher.pull import LINK_TYPES, Request, distinct_names, pull, pull_traits
from chromabet.cypher.runner import NO_TIME_LIMIT, Transaction
from chromabet.engine.arrays import Mask
from chromabet.engine.errors import InputError
from chromabet.engine.graph import build_graph
from chromabet.engine.phrases import abridged

if TYPE_CHECKING:
    from chromabet.cypher.user_graphs import Returned

log = logging.getLogger(__name__)

T = TypeVar("T")

MAX_TIME_LIMIT = 1e9
"""In seconds: some thirty years. The driver cannot send every number."""


class Read(Protocol):
    def __call__(self, work: Callable[[Transaction], T], timeout: float = ...) -> T: ...


@dataclass(frozen=True, eq=False)
class Pulled:
    """Enough of the store to answer `query`, or any query that selects less."""

    colored: ColoredGraph
    query: Query
    networks: Mapping[str, Part] = field(default_factory=dict)
    filtered: Mapping[str, Mask] = field(default_factory=dict)
    """For each co-expression network, the genes that passed its filter, linked or not."""
    hidden_colors: frozenset[str] = frozenset()
    """As in `Selection`."""
    notes: Sequence[str] = ()
    """What the user should know of how the names of its traits were taken."""
    doubtful: Mapping[Atom, set[str]] = field(default_factory=dict)
    """For a trait or color, the ids of the genes that have it only through Catalog rows of many traits."""

    @property
    def warnings(self) -> list[str]:
        if not self.doubtful:
            return []
        return many_trait_warnings(*resting_genes(self.colored, self.query, self.doubtful))

    def select(self, query: Query | None = None) -> Selection:
        query = query or self.query
        units = tuple(sorted(set(units_of(query.edges, self.networks).values())))
        selection = select(self.colored, query, self._linkable(query.edges))
        if self.doubtful:
            resting = compress(self.colored.nodes, resting_genes(self.colored, query, self.doubtful)[1])
            selection = replace(selection, many_trait_genes=[x for x in resting if x in selection.positions])
        return replace(selection, units=units, hidden_colors=self.hidden_colors)

    def _linkable(self, edges: Expr | None) -> Mask | bool:
        """The genes that these networks could have linked. Only co-expression rules any out."""
        if edges is None:
            each = [self.filtered.get(color, True) for color in self.networks]
            return reduce(or_, each) if each else True
        if isinstance(edges, And | Or):
            return reduce(and_ if isinstance(edges, And) else or_, map(self._linkable, edges.operands))
        return True if isinstance(edges, Not) else self.filtered.get(edges.name, True)


def pull_query(
    read: Read,
    query: Query,
    *,
    whole: bool = False,
    unlinked: bool = False,
    every_color: bool = False,
    checked: bool = True,
    value: Literal["distance", "r"] = "distance",
) -> Pulled:
    """Pull what a query needs.

    With `whole`, that is every link of its networks. With `unlinked`, `Selection.unlinked` will hold co-expressed
    genes too, to find which takes the id tables. With `every_color`, genes have the colors of collections that the
    query does not name. Unless `checked` is off, there must be networks, in one unit.
    """
    if (cypher := query.cypher) is not None:
        from chromabet.cypher.user_graphs import read_returned

        # The time limit is for the user's query alone.
        returned = read(lambda tx: read_returned(tx, cypher, query.params), time_limit(query.query_timeout))
        if returned.has_links:
            return read(lambda tx: _returned_graph(tx, query, returned, every_color))
        query = read(lambda tx: _returned_genes(tx, query, returned))

    def work(tx: Transaction) -> Pulled:
        if not (datasets := read_datasets(tx)):
            raise InputError(
                "Nothing is loaded yet. Start with `chromabet load ppi FILE`, or see `chromabet demo`. "
                "A graph file needs no loading, and other data in Neo4j is selected with --cypher."
            )
        networks = {color: part for dataset in datasets for color, part in dataset.networks.items()}
        node_colors = NodeColors.read(tx, datasets)
        palette = read_palette(tx, networks, node_colors, query)
        bound = palette.bind(query)
        if bound.nodes == "traits":
            return _pull_traits(tx, bound, palette)
        if checked and not networks:
            raise InputError("No network is loaded. Load one with `chromabet load ppi FILE` or `load geo`.")
        if bound.edges is None and (default := _interaction_networks(networks)):
            bound = replace(bound, edges=union(map(Color, default)))
            if checked:
                log.info(
                    "Using the interaction networks: %s. Pick co-expression with --edges.", abridged(default)
                )
        if checked:
            check_units([bound.edges], networks)
        hidden = node_colors.of_collections - {atom.name for atom in bound.node_atoms}
        carried: dict[str, Any] = {
            "hidden": [] if every_color else list(hidden),
            "value": value,
            "measured": [color for dataset in datasets for color in dataset.differences],
        }
        pulled = _pull_genes(tx, bound, networks, whole, unlinked, **carried)
        notes = traits.notes_on(tx, palette.traits, query, bound)
        if checked and any(dataset.kind == "gwas" for dataset in datasets):
            pulled = replace(pulled, doubtful=on_many_trait_rows(tx, bound.selecting_atoms))
        return replace(pulled, notes=notes, hidden_colors=hidden if every_color else frozenset())

    return read(work)


def time_limit(seconds: float | None) -> float:
    return NO_TIME_LIMIT if seconds is None or seconds > MAX_TIME_LIMIT else seconds


def _interaction_networks(networks: Mapping[str, Part]) -> list[str]:
    """Those that a query without `edges` takes, if co-expression networks would mix their units with them."""
    chosen = [color for color, part in networks.items() if part.link_type != "COEXPRESSED_WITH"]
    units = [{networks[color].unit for color in some} for some in (chosen, networks)]
    return chosen if len(units[0]) == 1 < len(units[1]) else []


def _pull_genes(
    tx: Transaction,
    query: Query,
    networks: Mapping[str, Part],
    whole: bool,
    unlinked: bool,
    **carried: Any,
) -> Pulled:
    """`carried` are the fields of a `Request` that say what genes and links bring along."""
    listed = resolve_genes(tx, _spelled(query.genes or ()), "warn")
    left_out = resolve_genes(tx, _spelled(query.without), "refuse")
    colors = [atom.name for atom in atoms(query.edges)] if needs_a_color(query.edges) else None
    types = {networks[color].link_type if color in networks else None for color in colors or ()}
    # Neighbors are found in numpy, and the links among them are not known beforehand.
    narrow = not (whole or query.neighbors)
    request = Request(
        focus=query.colors if narrow else None,
        listed=frozenset(each.symbol for each in listed.values())
        if narrow and query.genes is not None
        else None,
        # Under & and !, whether a gene is in the network turns on its pairs with genes outside the focus.
        around=query.scope == "touching" or not is_union(query.edges),
        edge_colors=colors,
        link_types=[kind for kind in LINK_TYPES if colors is None or kind in types or None in types],
        traits={atom.key: list(atom.ids) for atom in query.node_atoms if isinstance(atom, Trait)},
        **carried,
    )
    colored = pull(tx, request)
    genes, without = (frozenset().union(*nodes_meant(colored, each).values()) for each in (listed, left_out))
    query = replace(query, genes=None if query.genes is None else genes, without=without)
    coexpressed = {
        color: part
        for color, part in networks.items()
        if part.link_type == "COEXPRESSED_WITH" and color in (colors or networks)
    }
    filtered = dict.fromkeys(coexpressed, np.zeros(len(colored.nodes), np.bool_))
    return Pulled(colored, query, networks, _kept_genes(tx, coexpressed, colored) if unlinked else filtered)


def _spelled(names: Iterable[Hashable]) -> list[str]:
    return sorted({str(name).strip() for name in names})


def _kept_genes(tx: Transaction, networks: Mapping[str, Part], colored: ColoredGraph) -> dict[str, Mask]:
    """A co-expression network's record names every gene that its filter kept."""
    if not networks:
        return {}
    resolver, kept = catalog.resolver(tx), {}
    for color, part in networks.items():
        ids = {resolver.resolve(name).id for name in read_field(tx, part, "names")}
        kept[color] = np.array([key in ids for key in colored.ids or ()], np.bool_)
    return kept


def read_palette(tx: Transaction, networks: Iterable[str], node_colors: NodeColors, query: Query) -> Palette:
    """Use it while `tx` is open. Links are searched for hand-made colors only if the query names an unknown one."""
    edge_colors = set(networks)
    if not {atom.name.casefold() for atom in atoms(query.edges)} <= {
        color.casefold() for color in edge_colors
    }:
        edge_colors.update(catalog.edge_colors(tx))

    def names() -> Iterator[str]:
        yield from node_colors.names(tx, query.node_atoms)

    return Palette(names(), edge_colors, catalog.trait_names(tx), traits.vocabulary(lambda work: work(tx)))


def units_of(edges: Expr | None, networks: Mapping[str, Part]) -> dict[str, str]:
    """The unit of each network that can give a kept pair its distance."""
    colors = {atom.name for atom in atoms(edges, negated=False)}
    if not needs_a_color(edges):
        colors |= set(networks) - {atom.name for atom in atoms(edges, negated=True)}
    return {color: part.unit for color, part in networks.items() if color in colors and part.unit}


def check_units(choices: Iterable[Expr | None], networks: Mapping[str, Part]) -> None:
    """Of the first choice of links that mixes units: warn if it names them, and else refuse it."""
    for edges in choices:
        if len(set((units := units_of(edges, networks)).values())) < 2:
            continue
        listed = ", ".join(f"{color} in {unit}" for color, unit in units.items())
        if edges is None:
            raise InputError(
                f"The networks measure distance in different units: {listed}. Pick with --edges."
            )
        log.warning("These networks measure distance in different units, and paths add them up: %s.", listed)
        return


def _pull_traits(tx: Transaction, query: Query, palette: Palette) -> Pulled:
    from chromabet.colored.traits import trait_network

    names, ids, colors, genes = pull_traits(tx)
    if not ids:
        raise InputError("No traits are loaded. Load them with `chromabet load gwas FILE --traits FILE`.")
    left_out = [atom for name in _spelled(query.without) for atom in atoms(palette.bind_nodes(Trait(name)))]
    without = {key for atom in left_out if isinstance(atom, Trait) for key in atom.ids}
    query = replace(
        query, without=frozenset(name for name, key in zip(names, ids, strict=True) if key in without)
    )
    network = trait_network(names, ids, colors, genes, query.min_shared)
    named = {
        atom.key: [at for key in atom.ids for at in network.traits.get(key, ())]
        for atom in query.node_atoms
        if isinstance(atom, Trait)
    }
    return Pulled(replace(network, traits={**network.traits, **named}), query)


def _returned_genes(tx: Transaction, query: Query, returned: "Returned") -> Query:
    if query.directed:
        raise InputError(
            "--directed needs a query that returns `source` and `target`, not a column of genes."
        )
    if query.genes is not None:
        raise InputError("--genes and a query that returns genes each give a list. Use one of them.")
    if not catalog.symbols(tx):
        raise InputError(
            "The query returns a column of names, but no network is loaded to link them. "
            "Return the nodes themselves, or return links as `source` and `target`."
        )
    # Our nodes go by their ids, since two may share a symbol.
    nodes = zip(returned.names, returned.keys, returned.foreign, strict=True)
    return replace(query, genes=frozenset(name if foreign else key for name, key, foreign in nodes))


def _returned_graph(tx: Transaction, query: Query, returned: "Returned", every_color: bool) -> Pulled:
    if query.colors or query.edges or query.sources:
        raise InputError("This query returns its own links. Leave out the colors, --edges, --from and --to.")
    ours = [key for key, foreign in zip(returned.keys, returned.foreign, strict=True) if not foreign]
    hidden = NodeColors.read(tx, read_datasets(tx)).of_collections
    stored = catalog.find_genes(tx, ours, [] if every_color else list(hidden))
    names = _node_names(returned, stored)
    genes = {name: stored.get(key, {}) for name, key in zip(names, returned.keys, strict=True)}
    # The order in which rows arrive must not change a result's key.
    nodes = sorted(genes)
    place = {name: at for at, name in enumerate(nodes)}
    position = [place[name] for name in names]
    tails, heads = ([position[at] for at in ends] for ends in (returned.tails, returned.heads))
    graph = build_graph(nodes, tails, heads, returned.distances, directed=query.directed)
    loci = known_loci([genes[name].get("locus") for name in nodes])
    colored = ColoredGraph.of(graph, [genes[name].get("colors") or [] for name in nodes], loci)

    def resolved(listed: frozenset[Hashable], if_unknown: IfUnknown | None) -> frozenset[Hashable]:
        others = [name for name in _spelled(listed) if name not in place] if if_unknown else []
        meant = resolve_genes(tx, others, if_unknown or "ignore")
        return frozenset(meant[name].symbol if name in meant else name for name in _spelled(listed))

    query = replace(query, without=resolved(query.without, "refuse"))
    if query.genes:
        query = replace(query, genes=resolved(query.genes, "warn" if stored else None))
    colored = replace(colored, ids=[genes[name].get("id") for name in nodes])
    return Pulled(colored, query, hidden_colors=hidden if every_color else frozenset())


def _node_names(returned: "Returned", stored: dict[str, dict[str, Any]]) -> list[str]:
    """A gene that came back in several forms, say as a node and as its symbol, is one node under its symbol."""
    identities = [stored[key]["id"] if key in stored else key for key in returned.keys]
    forms = Counter(identities)
    names = {
        identity: stored[key]["symbol"] if key in stored and forms[identity] > 1 else name
        for identity, key, name in zip(identities, returned.keys, returned.names, strict=True)
    }
    distinct = dict(zip(names, distinct_names(list(names.values()), list(names)), strict=True))
    return [distinct[identity] for identity in identities]
