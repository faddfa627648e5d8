import doctest
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from contraction import contracted

import chromabet as cb
from chromabet.api.analyses import screen as screening
from chromabet.colored.selection import Selection
from chromabet.engine.betweenness import betweenness
from chromabet.engine.screening.designs import make_design

TWO_CLIQUES = cb.from_edges(
    [*combinations(range(8), 2), *combinations(range(8, 16), 2), (4, 8)], nodes=range(16)
)


def ranks(result):
    return sorted(row["rank"] for row in result.to_dict()["candidates"])


def test_the_example_holds():
    assert doctest.testmod(screening) == (0, 2)


@pytest.mark.parametrize(
    ("name", "tests", "threshold", "high", "n_low"),
    [
        ("karate", 18, 0.55, [1, 2, 3, 4], 0),
        ("chesapeake", 21, 0.30, [1, 2], 0),
        ("celegans_metabolic", 66, 0.35, [1, 2, 4, 10], 2),  # two nodes tie for ranks 10 and 11
        ("lesmis", 27, 0.45, [1, 10], 3),
    ],
)
def test_the_papers_small_graphs(data, name, tests, threshold, high, n_low):
    graph = cb.read_graph(data / "graphs" / f"{name}.graph")
    result = cb.screen(graph, threshold=threshold, verify=True)
    assert result.tests == tests
    assert ranks(result)[: len(high)] == high
    assert [rank > 11 for rank in ranks(result)[len(high) :]] == [True] * n_low
    assert result.recall == (1 if 2 in high else 0.5)

    groups = make_design("latin", graph.n_nodes).groups()
    scores = np.array([betweenness(contracted(graph, group))[-1] for group in groups])
    cleared = {at for test in np.flatnonzero(scores < threshold * scores.max()) for at in groups[test]}
    assert set(result.found) == {node for at, node in enumerate(graph.nodes) if at not in cleared}


def test_culling_and_rounds_each_drop_false_positives(data):
    graph = cb.read_graph(data / "graphs" / "lesmis.graph")
    plain, exact = cb.screen(graph, threshold=0.45), cb.betweenness(graph)
    culled = cb.screen(graph, threshold=0.45, cull=True)
    assert culled.culled == [node for node in plain.found if exact[node] == 0] != []
    assert culled.found == [node for node in plain.found if exact[node] > 0]
    repeated = cb.screen(graph, threshold=0.45, rounds=3)
    assert repeated.tests == 3 * plain.tests
    assert set(exact.backbone) <= set(repeated.found) < set(plain.found)


def test_the_descent_stops_at_the_first_threshold_that_finds_enough(data):
    graph = cb.read_graph(data / "graphs" / "karate.graph")
    result = cb.screen(graph, at_least=3)
    assert result.threshold == 0.55
    assert result.found == cb.screen(graph).found
    assert len(cb.screen(graph, threshold=0.6).found) < 3


@pytest.mark.parametrize("design", ["latin", "reed-solomon", "random"])
def test_every_design_finds_the_bridge_of_the_papers_figure(design):
    result = cb.screen(TWO_CLIQUES, design=design, at_least=2, cull=True, verify=True)
    assert (sorted(result.found), result.recall, result.missed) == ([4, 8], 1, [])
    assert result.to_frame()["betweenness"].tolist() == [56, 56]


@pytest.mark.parametrize("edges", [[], [(1, 2)], [(1, 2), (2, 3), (1, 3)]])
def test_a_graph_without_paths_finds_nothing(edges):
    result = cb.screen(cb.from_edges(edges), at_least=1, cull=True, verify=True)
    assert (result.found, result.recall) == ([], None)
    assert list(result.to_frame()) == ["node", "level", "rank", "betweenness"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": 55}, "like 0.55"),
        ({"threshold": 0}, "above 0"),
        ({"threshold": float("nan")}, "finite"),
        ({"threshold": 0.5, "at_least": 3}, "Leave out"),
        ({"at_least": 0}, "at_least is 0"),
        ({"design": "greek"}, "latin, reed-solomon, random"),
        ({"strength": 3}, "strength 2, not 3"),
        ({"rounds": 0}, "rounds is 0"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.screen(TWO_CLIQUES, **options)


def test_the_between_reading_is_refused():
    with pytest.raises(cb.InputError, match="--from and --to"):
        cb.screen(replace(Selection.of(TWO_CLIQUES), reading="between"))
