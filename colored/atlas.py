"""Many sets of genes on one network: the module test, backbone and flow of each, and the bridge test of each pair.

The tests are those of `nulls/loci.py`, but each stops once its verdict is plain: Besag and Clifford,
"Sequential Monte Carlo p-values" (1991).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chromabet.colored.flow import Starts, in_mhc
from chromabet.colored.nulls.loci import MIN_LINKED_PAIRS, LocusNetwork, Members
from chromabet.colored.nulls.pvalues import ALPHA, q_values
from chromabet.colored.selection import Selection
from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Floats, Mask, Offsets
from chromabet.engine.betweenness import betweenness
from chromabet.engine.graph import Graph, build_graph
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.measures.flow import Walks
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.ranking import rank
from chromabet.engine.shuffling import bridges
from chromabet.engine.shuffling.draws import linked_groups

ENOUGH = 50
"""A test stops once so many trials have reached the observed value. Its p-value is then good to about 14%."""
MAX_PAIRED = 500
"""Of more sets, only the modules are paired, and at most so many: 124,750 pairs."""


@dataclass(frozen=True, eq=False)
class Work:
    """What every job needs."""

    network: LocusNetwork
    graph: Graph
    walks: Walks
    in_mhc: Mask
    sets: list[Offsets]
    trials: int
    seed: int

    @classmethod
    def of(cls, network: Selection, sets: list[Offsets], trials: int, seed: int) -> "Work":
        graph = Graph(range(network.n_nodes), network.indptr, network.indices, network.distances, False)
        return cls(LocusNetwork.of(network), graph, Walks.of(graph), in_mhc(network), sets, trials, seed)

    def members(self, at: int) -> Members:
        chosen = np.zeros(self.graph.n_nodes, np.bool_)
        chosen[self.sets[at]] = True
        return self.network.members(chosen)


def survey(
    network: Selection, sets: list[Offsets], *, k: int, trials: int, seed: int, threads: int | None
) -> Answer:
    """`sets` holds positions in ascending order.

    The details have a row for each set. The scores have a row for each pair: its two sets, its p-value, and for
    each of the two the loci, the observed count and the expected one.
    """
    work = Work.of(network, sets, trials, seed)
    task = Task(_examine, (work, k), jobs_by_count(len(sets), 1))
    found = gather("Testing the modules", task, threads=threads)
    p_values = np.array([test[-1] for test, *_ in found])
    rows: list[dict[str, Any]] = [
        dict(zip(("loci", "observed", "expected", "trials", "p_value"), test, strict=True))
        | {"q_value": q, "passed": q <= ALPHA and test[1] >= MIN_LINKED_PAIRS}
        | {"backbone": backbone, "top": top, "flow": flow}
        for (test, backbone, top, flow), q in zip(found, q_values(p_values).tolist(), strict=True)
    ]
    paired = list(range(len(sets)))
    if len(sets) > MAX_PAIRED:
        best = np.argsort(p_values, kind="stable").tolist()
        paired = sorted([at for at in best if rows[at]["passed"]][:MAX_PAIRED])
    return Answer(_bridges(work, paired, threads), {"sets": rows, "paired": len(paired)})


def sequential_p_value(reaching: Any, trials: Any) -> Any:
    return np.where(reaching >= ENOUGH, reaching / trials, (1 + reaching) / (1 + trials))


def _examine(work: Work, k: int, job: slice, _: None, stop: Stop) -> tuple[Any, ...]:
    genes = work.sets[job.start]
    inside = betweenness(_among(work.graph, genes), threads=1)
    starts = Starts.among(genes, work.network.loci, work.in_mhc)
    flow = work.walks.flow(starts.genes, starts.groups, 1)[0]
    top = _leading(flow, k)
    backbone = genes[_leading(inside, 1)].tolist()
    return module_test(work, job.start, stop), backbone, top, flow[top].tolist()


def _leading(scores: Floats, k: int) -> list[int]:
    scoring = np.flatnonzero(scores > 0)
    return [int(scoring[at]) for at, _ in rank(scores[scoring], range(len(scoring)), k)]


def _among(graph: Graph, nodes: Offsets) -> Graph:
    """The links among these nodes, found in time that does not grow with the network's links."""
    starts, counts = graph.indptr[nodes], graph.indptr[nodes + 1] - graph.indptr[nodes]
    arcs = np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)
    tails, kept = np.repeat(np.arange(len(nodes)), counts), np.isin(graph.indices[arcs], nodes)
    heads = np.searchsorted(nodes, graph.indices[arcs[kept]])
    return build_graph(
        range(len(nodes)),
        tails[kept],
        heads,
        None if graph.distances is None else graph.distances[arcs[kept]],
    )


def module_test(work: Work, at: int, stop: Stop) -> tuple[int, int, float, int, float]:
    """A set's loci, their linked pairs, the mean of those in the trials, the trials, and the p-value."""
    graph, members = work.network.graph, work.members(at)
    counting = members.groups, np.zeros_like(members.groups), np.ones((1, 1), np.bool_)
    observed = int(linked_groups(graph.indptr, graph.indices, members.themselves, *counting)[0])
    draws = (members.urn.draw(work.seed, job) for job in members.jobs(work.trials))
    counts = np.empty(0, np.int64)
    for part in (drawn[rows] for drawn in draws for rows in jobs_by_count(len(drawn), 4 * ENOUGH)):
        counts = np.append(counts, linked_groups(graph.indptr, graph.indices, part, *counting))
        if len(reaching := np.flatnonzero(counts >= observed)[:ENOUGH]) == ENOUGH:
            counts = counts[: reaching[-1] + 1]
            break
        if stop[0]:
            break
    p_value = float(sequential_p_value(len(reaching), len(counts)))
    return members.n_loci, observed, float(counts.mean()), len(counts), p_value


def _bridges(work: Work, paired: Sequence[int], threads: int | None) -> Floats:
    if len(paired) < 2:
        return np.empty((0, 9))
    fixed = (
        np.cumsum([0, *(len(work.sets[at]) for at in paired)]),
        np.concatenate([work.sets[at] for at in paired]),
    )
    task = Task(_move, (work, list(paired), fixed), jobs_by_count(len(paired), 1))
    tallies = np.array(gather("Testing the bridges", task, threads=threads))
    first, second = np.triu_indices(len(paired), 1)
    sides = tallies[first, second].T, tallies[second, first].T
    p_values = np.maximum(
        *(sequential_p_value(side[bridges.REACHING], side[bridges.TRIALS]) for side in sides)
    )
    counts = [
        column
        for side in sides
        for column in (side[bridges.GROUPS], side[bridges.OBSERVED], side[bridges.SUM] / side[bridges.TRIALS])
    ]
    return np.column_stack((np.take(paired, first), np.take(paired, second), p_values, *counts))


def _move(
    work: Work, paired: list[int], fixed: tuple[Offsets, Offsets], job: slice, _: None, stop: Stop
) -> Offsets:
    """The tallies of one set's draws against every paired set."""
    members, graph, strata = work.members(paired[job.start]), work.network.graph, work.network.strata
    firsts = np.searchsorted(strata[members.urn.pool], strata[members.genes])
    moved = bridges.Moved(members.genes, members.groups, members.urn.pool, firsts, members.urn.ends)
    tallies, rng = np.zeros((len(paired), len(bridges.TALLY)), np.int64), np.random.default_rng(work.seed)
    for trials in members.jobs(work.trials):
        if stop[0] or tallies[:, bridges.REACHING].min() >= ENOUGH:
            break
        drawn = members.urn.draw(work.seed, trials, stream=1)
        bridges.tally_touching(graph.indptr, graph.indices, moved, drawn, fixed, tallies, ENOUGH, rng)
    return tallies
