"""The part of a network that one picture can show.

A small network is shown whole. Of a larger one we take the leading nodes, the fewest-link routes that join
them, and then their best neighbors in turn. If those have too many links among them, only the main ones are
drawn: a spanning forest, and then those between the nodes of highest score. Between two sets, the
leaders come with shortest paths through them instead.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, zip_longest

import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Floats, Mask
from chromabet.engine.graph import Graph
from chromabet.engine.ranking import TIE_TOLERANCE

MAX_NODES = 55
MAX_LEADERS = 15
MAX_TIED = MAX_NODES // 2
"""So many are drawn of the nodes that tie for the first rank, whatever `k` is. Each has room for a neighbor."""
MAX_LINKS = 125
ROUTES = 3
"""How many to show through each leader."""
ASPECT = 1.5
LENS = 0.35
NODE_ROOM, LINK_ROOM = 0.125, 0.035
"""As shares of the picture's height."""

Link = tuple[int, int]


@dataclass(frozen=True)
class Neighborhood:
    nodes: list[int]
    """Positions in the graph, best first. Links and places count within this list."""
    drawn: list[Link]
    spared: list[Link]
    """The other links among these nodes."""
    places: Floats


def neighborhood(graph: Graph, order: Sequence[int], scores: Floats, k: int) -> Neighborhood:
    """The surroundings of the first `k` in `order`, which lists every node, best first. Direction is ignored."""
    arcs = csr_array((np.ones(len(graph.indices)), graph.indices, graph.indptr), (graph.n_nodes,) * 2)
    links = arcs + arcs.T if graph.directed else arcs
    standing = np.argsort(order)
    tied = int(np.count_nonzero(scores >= scores.max() * (1 - TIE_TOLERANCE)))
    leaders = [at for at in order[: max(min(k, MAX_LEADERS), min(tied, MAX_TIED))] if scores[at] > 0]
    ends = Selection.of(graph)
    if ends.sources is not None and ends.targets is not None:
        chosen = _with_routes(graph, ends.sources, ends.targets, leaders)
    else:
        chosen = _grown(links, _joined(links, leaders), standing)
    nodes = sorted(chosen, key=standing.__getitem__)
    among = nx.from_scipy_sparse_array(links[nodes][:, nodes], edge_attribute=None)
    main = _main_links(among, np.sqrt(scores[nodes]))
    spared = [link for link in among.edges if not main.has_edge(*link)]
    return Neighborhood(nodes, list(main.edges), spared, _places(main))


def _joined(links: csr_array, leaders: list[int]) -> list[int]:
    """The leaders, each with its route to the best leader of its component if there is room for it."""
    chosen, waiting = dict.fromkeys(leaders), leaders
    while waiting:
        _, parents = breadth_first_order(links, waiting[0])
        for leader in waiting[1:]:
            route = dict.fromkeys(_ancestors(parents, leader))
            if len(chosen | route) <= MAX_NODES:
                chosen |= route
        waiting = [leader for leader in waiting[1:] if parents[leader] < 0]
    return list(chosen)


def _with_routes(graph: Graph, sources: Mask, targets: Mask, leaders: list[int]) -> list[int]:
    """The leaders, and while there is room, shortest paths through each in turn from a source to a target."""
    lengths = np.ones(len(graph.indices)) if graph.distances is None else graph.distances
    arcs = csr_array((lengths, graph.indices, graph.indptr.astype(np.int32)), (graph.n_nodes,) * 2)

    def routes(leader: int) -> Iterator[list[int]]:
        inward, before = dijkstra(arcs.T, indices=leader, return_predecessors=True)
        onward, after = dijkstra(arcs, indices=leader, return_predecessors=True)
        starts = np.flatnonzero(sources & (inward > 0) & np.isfinite(inward))
        for start in starts[np.argsort(inward[starts], kind="stable")].tolist():
            through = np.isclose(inward[start] + onward, dijkstra(arcs, indices=start), rtol=1e-9, atol=0)
            if len(found := np.flatnonzero(targets & through & (onward > 0) & np.isfinite(onward))):
                end = int(found[onward[found].argmin()])
                yield [start, *_ancestors(before, start), end, *_ancestors(after, end)]

    chosen = dict.fromkeys(leaders)
    for route in chain.from_iterable(
        zip_longest(*(islice(routes(at), ROUTES) for at in leaders), fillvalue=[])
    ):
        if len(wider := chosen | dict.fromkeys(route)) <= MAX_NODES:
            chosen = wider
    return list(chosen)


def _ancestors(parents: np.ndarray, node: int) -> Iterator[int]:
    while (node := int(parents[node])) >= 0:
        yield node


def _grown(links: csr_array, seeds: list[int], standing: np.ndarray) -> list[int]:
    """Add neighbors ring by ring. Nodes take turns, so that one hub cannot fill the picture."""
    chosen, ring = list(seeds), seeds
    while ring and len(chosen) < MAX_NODES:
        rows = (links.indices[links.indptr[at] : links.indptr[at + 1]] for at in ring)
        best = (row[np.argsort(standing[row])][: 2 * MAX_NODES].tolist() for row in rows)
        in_turn = dict.fromkeys(chain.from_iterable(zip_longest(*best)))
        ring = [at for at in in_turn if at is not None and at not in chosen][: MAX_NODES - len(chosen)]
        chosen += ring
    return chosen


def _main_links(among: nx.Graph, sizes: Floats) -> nx.Graph:
    nx.set_edge_attributes(among, {(u, v): sizes[u] + sizes[v] for u, v in among.edges}, "size")
    if among.number_of_edges() <= MAX_LINKS:
        return among
    main = nx.maximum_spanning_tree(among, "size")
    others = sorted(nx.difference(among, main).edges, key=lambda link: -among.edges[link]["size"])
    # Where links are this dense, even the most that would fit look like a knot.
    main.add_edges_from(others[: len(among) // 2])
    return main


def _places(graph: nx.Graph) -> Floats:
    """Kamada and Kawai's layout, which draws no random numbers, lying on its long side in an ASPECT by 1 box."""
    steps = nx.floyd_warshall_numpy(graph, weight=None)
    # Without a distance between them, components would fly apart.
    steps[np.isinf(steps)] = 0.7 * steps[np.isfinite(steps)].max() + 1
    wanted = {at: dict(enumerate(row)) for at, row in enumerate(steps)}
    places = np.array(list(nx.kamada_kawai_layout(graph, dist=wanted).values()))
    places -= places.mean(axis=0)
    places = places @ np.linalg.svd(places, full_matrices=False).Vh.T
    # A lens gives the crowded middle the room that long tails would take.
    places /= np.linalg.norm(places, axis=1, keepdims=True).clip(0.05) ** LENS
    spans = np.ptp(places, axis=0)
    # A path is a line, give or take rounding that must not be stretched.
    places = (places - places.min(axis=0) - spans / 2) / np.maximum(spans, spans.max() / 3) * (ASPECT, 1)
    return _spread(places, np.array(graph.edges))


def _spread(places: Floats, links: np.ndarray, rounds: int = 150) -> Floats:
    """Push nodes off each other, and off the links that would seem to be theirs."""
    for _ in range(rounds):
        starts, along = places[links[:, 0]], places[links[:, 1]] - places[links[:, 0]]
        offsets = places[:, None] - starts
        shares = ((offsets * along).sum(axis=2) / (along**2).sum(axis=1).clip(1e-9)).clip(0, 1)
        pushes = _push(places[:, None] - places, NODE_ROOM) + _push(
            offsets - shares[..., None] * along, LINK_ROOM
        )
        places = (places + pushes / 4).clip((-ASPECT / 2, -0.5), (ASPECT / 2, 0.5))
    return places


def _push(apart: Floats, room: float) -> Floats:
    """For each node, the sum of the moves that would each put it `room` away from something."""
    distances = np.linalg.norm(apart, axis=2, keepdims=True)
    return (apart / distances.clip(1e-6) * (room - distances).clip(0)).sum(axis=1)
