import numpy as np
import pytest
from verifiers import random_graph
from weighted_graphs import LENGTHS, large_graph, written_edges

from chromabet.engine.graph import arc_tails, build_graph
from chromabet.engine.weighted import detours
from chromabet.engine.weighted.rows import Rows
from chromabet.engine.weighted.ties import with_lengths


def unbeaten(graph):
    def flag(lengths, rule):
        rows = Rows(graph.indptr, graph.indices, lengths)
        return detours.unbeaten_arcs(rows, rule, directed=graph.directed, threads=None)

    return set(map(tuple, np.c_[arc_tails(graph), graph.indices][with_lengths(graph, flag)].tolist()))


def slow_unbeaten(graph):
    rows = [{} for _ in graph.nodes]
    for (tail, head), length in written_edges(graph).items():
        rows[tail][head] = length
        if not graph.directed:
            rows[head][tail] = length
    kept = set()
    for tail, row in enumerate(rows):
        usable = [node for node in sorted(row) if len(rows[node]) <= detours.MAX_ROW_RATIO * len(row)]
        nearest = sorted(usable, key=row.get)[: detours.NEAREST]
        for head, length in row.items():
            if all(row[node] + rows[node][head] >= length for node in nearest if head in rows[node]):
                kept.add((tail, head))
    return kept if graph.directed else kept & {(head, tail) for tail, head in kept}


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("nearest", [1, 3])
def test_drops_just_the_arcs_that_a_near_neighbor_beats(monkeypatch, nearest, directed):
    monkeypatch.setattr(detours, "NEAREST", nearest)
    monkeypatch.setattr(detours, "ARCS_PER_JOB", 50)
    graphs = [random_graph(seed, directed=directed, lengths=LENGTHS["decimals"]) for seed in range(30)]
    for graph in [*graphs, large_graph(40, 600, directed=directed)]:
        assert unbeaten(graph) == slow_unbeaten(graph)


@pytest.mark.parametrize(("leaves", "stays"), [(10, False), (100, True)])
def test_a_leaf_does_not_read_the_row_of_a_huge_star(leaves, stays):
    graph = build_graph(range(leaves + 1), [0] * leaves + [1], [*range(1, leaves + 1), 2], [1] * leaves + [5])
    assert ((1, 2) in unbeaten(graph)) == stays
