"""The four readings of a color query, each of which picks a graph out of a colored one."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

import numpy as np

from chromabet.colored.differential.choosing import colors_of
from chromabet.colored.expressions import Atom, Color, Expr, atoms, is_union, spell
from chromabet.colored.graph import Changes, ColoredGraph, Links, known_loci
from chromabet.engine.arrays import Mask, Offsets
from chromabet.engine.errors import InputError, bad_argument
from chromabet.engine.graph import Graph, build_graph
from chromabet.engine.phrases import abridged

Scope = Literal["within", "separate", "touching"]
T = TypeVar("T")


@dataclass(frozen=True)
class Query:
    """Which nodes and links to take. An expression of None means everything."""

    colors: Expr | None = None
    edges: Expr | None = None
    scope: Scope = "within"
    sources: Expr | None = None
    targets: Expr | None = None
    genes: frozenset[Hashable] | None = None
    """If given, only these nodes are selected."""
    neighbors: int = 0
    without: frozenset[Hashable] = frozenset()
    within: Expr | None = None
    """If given, the network itself holds only these nodes."""

    # The rest says what is pulled from the store, before any of the above applies.
    nodes: Literal["genes", "traits"] = "genes"
    min_shared: int = 1
    cypher: str | None = None
    params: Mapping[str, Any] = field(default_factory=dict)
    directed: bool = False
    query_timeout: float | None = None

    def __post_init__(self) -> None:
        if self.nodes not in ("genes", "traits"):
            raise bad_argument("nodes", self.nodes, "Give one of genes, traits.")
        if self.min_shared > 1 and self.nodes != "traits":
            raise InputError("--min-shared says when two traits are linked. Add --nodes traits.")
        if self.nodes == "traits" and (self.edges or self.cypher or self.genes is not None):
            raise InputError("Traits are linked by shared genes. Leave out --edges, --genes and --cypher.")
        if self.cypher is None and (self.params or self.directed or self.query_timeout is not None):
            raise InputError(
                "--param, --query-timeout and --directed go with --cypher. Stored networks have no direction."
            )
        if self.scope not in ("within", "separate", "touching"):
            raise InputError(f"The scope is within, separate or touching, not {self.scope!r}.")
        if (self.sources is None) != (self.targets is None):
            raise InputError("--from and --to go together: paths run from one set of genes to the other.")
        narrowed = self.colors is not None or self.genes is not None or self.scope != "within"
        if self.sources is not None and narrowed:
            raise InputError(
                "--from and --to count paths across the whole network. "
                "Leave out the color expression, --genes and --scope."
            )
        if self.scope == "separate" and (self.colors is None or not is_union(self.colors)):
            raise InputError("--scope separate needs a plain union of colors, like 'a|b', without & or !.")

    @property
    def reading(self) -> str:
        return self.scope if self.sources is None else "between"

    @property
    def network(self) -> "Query":
        """The query for all of the network that this one selects from."""
        return Query(edges=self.edges, without=self.without, within=self.within)

    @property
    def node_atoms(self) -> list[Atom]:
        """The node colors and traits that it names."""
        return [
            atom for expr in (self.colors, self.sources, self.targets, self.within) for atom in atoms(expr)
        ]

    @property
    def selecting_atoms(self) -> list[Atom]:
        """Those for which a node may be selected."""
        expressions = self.colors, self.sources, self.targets
        return list(dict.fromkeys(atom for expr in expressions for atom in atoms(expr, negated=False)))

    def spelled(self) -> dict[str, Any]:
        """The parts that were given, as JSON holds them."""
        expressions = {
            "colors": self.colors,
            "edges": self.edges,
            "from": self.sources,
            "to": self.targets,
            "within": self.within,
        }
        parts: dict[str, Any] = {key: spell(expr) for key, expr in expressions.items() if expr is not None}
        extras = {"genes": self.genes, "without": self.without or None}
        parts |= {key: sorted(map(str, genes)) for key, genes in extras.items() if genes is not None}
        if self.nodes == "traits":
            parts |= {"nodes": self.nodes, "min_shared": self.min_shared}
        rest = {"neighbors": self.neighbors, "cypher": self.cypher, "params": dict(self.params)}
        return parts | {
            key: value for key, value in (rest | {"directed": bool(self.directed)}).items() if value
        }


@dataclass(frozen=True, eq=False, repr=False)
class Selection(Graph):
    """A graph that remembers how it was selected."""

    ids: Sequence[str | None] | None = None
    colors: Sequence[Sequence[str]] | None = None
    reading: str = "within"
    sources: Mask | None = None
    targets: Mask | None = None
    absent: int = 0
    """Selected nodes that the chosen networks do not contain."""
    query: dict[str, Any] = field(default_factory=dict)
    units: tuple[str, ...] = ()
    """The units of distance of the networks that it came from."""
    unlinked: Sequence[Hashable] = ()
    """Nodes that it could hold, and lacks only because the chosen networks give them no link."""
    loci: Sequence[str | None] | None = None
    """Each gene's band, like `6p21`, where it is known. None if no gene has one."""
    selected: Mask | None = None
    """Under the reading "flow" the graph is the whole network, and these are the selected nodes."""
    hidden_colors: frozenset[str] = frozenset()
    """Colors that its nodes may have, and that tables and exports leave out: those of large collections."""
    many_trait_genes: Sequence[Hashable] = ()
    """Its genes that the Catalog ties to the query only through rows of many traits."""
    changes: Changes = field(default_factory=dict)
    """It may hold other nodes of the network too."""
    compared: Sequence[str] = ()
    """The keys of `changes` by whose colors the nodes were selected."""

    @classmethod
    def of(cls, graph: Graph) -> "Selection":
        """The graph itself if it is a selection, else the selection of all of it."""
        if isinstance(graph, cls):
            return graph
        return cls(graph.nodes, graph.indptr, graph.indices, graph.distances, graph.directed)

    def shown_colors(self, position: int) -> list[str]:
        return (
            [color for color in self.colors[position] if color not in self.hidden_colors]
            if self.colors
            else []
        )

    def summary(self) -> dict[str, Any]:
        """What a result's JSON says of its graph."""
        return {
            "query": self.query,
            "reading": self.reading,
            "nodes": self.n_nodes,
            "edges": self.n_edges,
            "directed": self.directed,
            "weighted": self.weighted,
            "absent": self.absent,
            **({"many_trait_genes": list(self.many_trait_genes)} if self.many_trait_genes else {}),
        }


def node_word(graph: Selection) -> str:
    """What its nodes are. Only genes of the store have other names that resolve to them."""
    if graph.query.get("nodes") == "traits":
        return "trait"
    return "gene" if graph.ids == [] or any(graph.ids or ()) else "node"


def locus_numbers(graph: Selection) -> Offsets:
    """A number for each node's locus. A node with no known place is a locus of its own."""
    numbers: dict[Any, int] = {}
    places = enumerate(graph.loci or [None] * graph.n_nodes)
    return np.array([numbers.setdefault(place or at, len(numbers)) for at, place in places], np.int64)


def shared_loci(graph: Selection, leaders: Sequence[Hashable]) -> list[str]:
    """A sentence on the leading genes that lie in one locus, if any do. Each gene's expression is its own signal."""
    if graph.compared:
        return []
    by_locus: dict[str, list[Hashable]] = {}
    for node in leaders:
        if locus := graph.loci and graph.loci[graph.positions[node]]:
            by_locus.setdefault(str(locus), []).append(node)
    shared = [f"{abridged(genes, 8)} in {locus}" for locus, genes in by_locus.items() if len(genes) > 1]
    if not shared:
        return []
    return [f"Some top genes share a locus, and may owe their place to one signal: {'; '.join(shared[:3])}."]


def select(colored: ColoredGraph, query: Query, linkable: Mask | bool = True) -> Selection:
    """Apply a query whose names are bound. `linkable` flags the nodes that its networks could have linked."""
    links, contained = colored.network(query.edges)
    allowed, inside = ~_listed(colored, query.without), colored.matching(query.within)
    if query.without or query.within:
        staying = allowed & inside
        links, contained = links.where(staying[links.tails] & staying[links.heads]), contained & inside

    sources = targets = None
    if query.reading == "between":
        ends = colored.matching(query.sources) & allowed, colored.matching(query.targets) & allowed
        chosen, eligible, kept = ends[0] | ends[1], allowed, contained & allowed
        sources, targets = (_widened(end, links, query.neighbors)[kept] for end in ends)
    else:
        chosen = eligible = chosen_nodes(colored, query)
        links, kept = _read(colored, query, links, chosen)
        kept = kept & contained

    everything = query.colors is None and query.genes is None and query.sources is None
    order = np.flatnonzero(kept)
    position = np.cumsum(kept) - 1
    distances = None if (links.distances == 1).all() else links.distances
    graph = build_graph(
        _picked(colored.nodes, order),
        position[links.tails],
        position[links.heads],
        distances,
        directed=colored.directed,
    )
    return replace(
        Selection.of(graph),
        ids=None if colored.ids is None else _picked(colored.ids, order),
        colors=None if colored.colors is None else _picked(colored.colors, order),
        loci=None if colored.loci is None else known_loci(_picked(colored.loci, order)),
        reading=query.reading,
        sources=sources,
        targets=targets,
        absent=0 if everything else int((chosen & ~contained).sum()) + len(strangers(colored, query)),
        query=query.spelled(),
        unlinked=_picked(colored.nodes, np.flatnonzero(eligible & inside & linkable & ~contained)),
        changes=colored.changes,
        compared=compared_colors(colored, query),
    )


def compared_colors(colored: ColoredGraph, query: Query) -> list[str]:
    """The colors from `load de` by which a query selects, be it by their genes that are up or down."""
    named = (atom for expr in (query.colors, query.sources, query.targets) for atom in atoms(expr))
    colors = {atom.name for atom in named if isinstance(atom, Color)}
    return [color for color in colored.changes if not colors.isdisjoint(colors_of(color))]


def chosen_nodes(colored: ColoredGraph, query: Query) -> Mask:
    """The nodes that a query's colors and lists select, whatever their links."""
    chosen = colored.matching(query.colors) & ~_listed(colored, query.without)
    return chosen if query.genes is None else chosen & _listed(colored, query.genes)


def strangers(colored: ColoredGraph, query: Query) -> list[str]:
    """The listed genes that are not nodes at all. Colors could select none of them."""
    if query.genes is None or query.colors is not None:
        return []
    return sorted(map(str, query.genes.difference(colored.nodes, query.without)))


def _read(colored: ColoredGraph, query: Query, links: Links, chosen: Mask) -> tuple[Links, Mask]:
    """The links and nodes of the within, separate or touching reading."""
    proper = links.tails != links.heads
    if query.scope == "separate":
        shared, kept = np.zeros_like(proper), np.zeros_like(chosen)
        for atom in atoms(query.colors):
            members = _widened(colored.matching(atom) & chosen, links, query.neighbors)
            shared |= members[links.tails] & members[links.heads]
            kept |= members
        return links.where(shared & proper), kept
    kept = _widened(chosen, links, query.neighbors)
    if query.scope == "touching":
        return links.where((kept[links.tails] | kept[links.heads]) & proper), _widened(kept, links, 1)
    return links.where(kept[links.tails] & kept[links.heads] & proper), kept


def _widened(members: Mask, links: Links, steps: int) -> Mask:
    """The members and all nodes within `steps` links of one."""
    for _ in range(steps):
        wider = members.copy()
        wider[links.heads[members[links.tails]]] = wider[links.tails[members[links.heads]]] = True
        if (wider == members).all():
            break
        members = wider
    return members


def _listed(colored: ColoredGraph, wanted: frozenset[Hashable]) -> Mask:
    if not wanted:
        return np.zeros(len(colored.nodes), np.bool_)
    return np.array([node in wanted for node in colored.nodes], np.bool_)


def _picked(items: Sequence[T], positions: Offsets) -> list[T]:
    return [items[at] for at in positions.tolist()]
