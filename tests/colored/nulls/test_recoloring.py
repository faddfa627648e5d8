from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import chromabet as cb
from chromabet.colored.expressions import parse
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.nulls.recoloring import Coloring
from chromabet.colored.nulls.trials import score, score_each
from chromabet.colored.selection import Query, select
from chromabet.engine.graph import build_graph, degrees
from chromabet.engine.shuffling.draws import Urn, degree_strata

QUERIES = [
    Query(parse("a|b")),
    Query(parse("a&!b"), neighbors=1),
    Query(parse("a|b"), scope="separate"),
    Query(parse("a|b"), scope="separate", neighbors=1),
    Query(parse("a"), scope="touching"),
    Query(sources=parse("a"), targets=parse("b")),
    Query(sources=parse("a"), targets=parse("b"), neighbors=1),
]


def colored_graph(rng, *, directed):
    graph = build_graph(
        range(60), *rng.integers(60, size=(2, 150)), rng.integers(1, 3, 150), directed=directed
    )
    return ColoredGraph.of(graph, [[color for color in "ab" if rng.random() < 0.25] for _ in range(60)])


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("query", QUERIES)
def test_a_draw_is_the_same_query_on_shuffled_colors(query, directed):
    rng = np.random.default_rng(0)
    colored = colored_graph(rng, directed=directed)
    coloring, draws = Coloring.of(colored, query), []
    stand_ins = np.vstack([coloring.genes, coloring.urn.draw(0, slice(0, 5))])
    drawn = coloring.read(stand_ins)
    for trial, row in enumerate(stand_ins):
        moved = dict(zip(row.tolist(), (colored.colors[at] for at in coloring.genes), strict=True))
        draws.append(
            wanted := select(replace(colored, colors=[moved.get(at, []) for at in range(60)]), query)
        )
        own = drawn.trials == trial
        assert drawn.nodes[own].tolist() == wanted.nodes
        arcs = np.repeat(own, np.diff(drawn.graph.indptr))
        assert np.array_equal(drawn.graph.indices[arcs] - own.argmax(), wanted.indices)
        assert drawn.scores()[own].tolist() == pytest.approx(list(cb.betweenness(wanted).values()))
    for together, graph in zip(score_each(draws), draws, strict=True):
        assert together == pytest.approx(score(graph))


def test_colors_move_evenly_within_a_stratum_and_never_out_of_it():
    degree = degrees(cb.from_networkx(nx.barabasi_albert_graph(500, 3, seed=0)))
    strata = degree_strata(degree)
    donors = Urn.of(strata, np.arange(500)).draw(0, slice(0, 500))
    assert (np.sort(donors) == np.arange(500)).all()
    assert (strata[donors] == strata).all()
    assert (degree[donors] <= 1.2 * degree).all()
    assert (donors == np.arange(500)).sum(axis=1).mean() == pytest.approx(strata.max() + 1, rel=0.05)


@pytest.mark.parametrize("query", QUERIES[:2] + QUERIES[4:6])
def test_counting_loci_weighs_each_pair_by_its_ends_and_drops_the_links_inside_one(query):
    rng = np.random.default_rng(1)
    colored = colored_graph(rng, directed=False)
    coloring = Coloring.of(replace(colored, loci=[f"{at % 7}p1" for at in range(60)]), query).by_locus()
    for row in coloring.genes, *coloring.urn.draw(0, slice(0, 2)):
        locus = dict(zip(row.tolist(), (coloring.genes % 7).tolist(), strict=True))
        weight = {node: 1 / list(locus.values()).count(place) for node, place in locus.items()}
        drawn = coloring.read(row[None])
        graph = nx.relabel_nodes(cb.to_networkx(drawn.graph), dict(enumerate(drawn.nodes.tolist())))
        assert not any(u % 7 == v % 7 for u, v in graph.edges)
        ends = [set(graph), set(graph)]
        if query.reading == "between":
            ends = [set(row[flags].tolist()) for flags in coloring.sets[:, coloring.genes]]
        else:
            assert not any(locus.get(u, -1) == locus.get(v, -2) for u, v in graph.edges)
        wanted = dict.fromkeys(graph, 0.0)
        for u, v in {tuple(sorted((u, v))) for u in ends[0] for v in ends[1] if nx.has_path(graph, u, v)}:
            paths = list(nx.all_shortest_paths(graph, u, v, weight="distance"))
            for node in (node for path in paths for node in path[1:-1]):
                wanted[node] += weight.get(u, 1) * weight.get(v, 1) / len(paths)
        assert drawn.scores().tolist() == pytest.approx(list(wanted.values()))


@pytest.mark.parametrize("directed", [False, True])
def test_the_closed_form_is_the_mean_of_many_draws(directed):
    rng = np.random.default_rng(0)
    colored = replace(colored_graph(rng, directed=directed), loci=[f"{at % 19}p1" for at in range(60)])
    coloring = Coloring.of(colored, QUERIES[5]).by_locus()
    drawn = coloring.read(coloring.urn.draw(0, slice(0, 1500)))
    mean = drawn.scores().reshape(1500, 60).mean(axis=0)
    assert coloring.expected_between(None) == pytest.approx(mean, rel=0.08, abs=0.02 * mean.mean())
