import numpy as np
import pytest
from group_verifiers import diamonds, everyone, random_problem, slow_scorer
from verifiers import assert_same_scores, graph_of, random_graph
from weighted_graphs import LENGTHS, large_graph

from chromabet.engine.errors import InputError
from chromabet.engine.graph import build_graph, degrees, edge_list
from chromabet.engine.groups import scorer, searches
from chromabet.engine.groups.matching import CLASS_SIZE, DegreeClasses
from chromabet.engine.groups.problem import Problem
from chromabet.engine.groups.scorer import Scorer
from chromabet.engine.groups.single import group_betweenness
from chromabet.engine.unweighted import dependencies as unweighted_plan
from chromabet.engine.weighted import dependencies as weighted_plan


def both_ways(problem, members):
    members = np.array(members, np.int32)
    tables = Scorer.of(problem, members, "")
    places = np.arange(len(members), dtype=np.int32)
    return [group_betweenness(problem, members), *tables.scores_of_rows(places[None])]


def check_against_enumeration(problem, seed):
    rng, nodes, slow = np.random.default_rng(seed), everyone(problem), slow_scorer(problem)
    groups = [rng.permutation(nodes)[:size] for size in range(len(nodes) + 1)]
    expected = [float(slow(group)) for group in groups]
    tables = Scorer.of(problem, nodes, "")
    assert_same_scores(tables.scores(np.concatenate(groups), np.arange(len(groups))), expected)
    for group, score in zip(groups, expected, strict=True):
        assert_same_scores(both_ways(problem, group), [score, score])
        others = np.setdiff1d(nodes, group)
        gains = [float(slow([*group, other]) - slow(group)) for other in others]
        assert_same_scores(tables.gains(group, others), gains)


@pytest.mark.parametrize("seed", range(120))
def test_scores_and_gains_match_path_enumeration(seed):
    check_against_enumeration(random_problem(seed), seed)


@pytest.mark.parametrize("min_sharing", [0.0, 33.0], ids=["lanes", "scalar"])
def test_one_group_matches_path_enumeration_in_the_kernels_of_large_graphs(min_sharing, monkeypatch):
    for name, value in {"TINY_WORK": 0, "LAYOUT_WORK_PER_ARC": 0, "MIN_SHARING": min_sharing}.items():
        monkeypatch.setattr(unweighted_plan, name, value)
    for name, value in {
        "TINY_WORK": 0,
        "LANE_NODES": range(2, 99),
        "LANE_SOURCES": 1,
        "LANE_CLOSENESS": 0,
    }.items():
        monkeypatch.setattr(weighted_plan, name, value)
    for seed in range(80):
        problem = random_problem(seed)
        nodes, slow = np.random.default_rng(seed).permutation(everyone(problem)), slow_scorer(problem)
        for group in nodes[:1], nodes[:2], nodes[::3]:
            assert_same_scores([group_betweenness(problem, group)], [float(slow(group))])


@pytest.mark.parametrize("kind", ["near ties", "one huge", "sums past 2^53"])
def test_lengths_tie_exactly_as_written(kind):
    for seed in range(8):
        check_against_enumeration(Problem(random_graph(seed, directed=seed % 2, lengths=LENGTHS[kind])), seed)


@pytest.mark.parametrize(
    ("edges", "members", "expected"),
    [
        ([(at, (at + 1) % 6) for at in range(6)], [0, 1, 4], 2),
        ([(at, at + 1) for at in range(5)], [2, 3], 4),
        ([(at, at + 1) for at in range(5)], [1, 2, 4], 3),
        ([(0, 1), (1, 2), (3, 4), (4, 5)], [1, 4], 2),
    ],
    ids=["ring", "adjacent members", "three on a path", "two components"],
)
def test_shapes_with_known_scores(edges, members, expected):
    assert both_ways(Problem(graph_of(6, edges)), members) == [expected, expected]


@pytest.mark.parametrize("lengths", [(), (1, 2)])
def test_counts_past_2_to_the_53_lose_nothing(lengths):
    members = [1, 2, 100, 301, 450, 452, 598]
    single, tabled = both_ways(Problem(diamonds(200, lengths)), members)
    assert tabled == pytest.approx(single, rel=1e-12)
    assert both_ways(Problem(diamonds(200, lengths)), [300]) == pytest.approx([300 * 300 + 1] * 2)


@pytest.mark.parametrize("lengths", [(), (1, 2)])
def test_counts_past_a_float_are_refused(lengths):
    problem, members = Problem(diamonds(1030, lengths)), np.array([3], np.int32)
    with pytest.raises(InputError, match="shortest paths"):
        group_betweenness(problem, members)
    with pytest.raises(InputError, match="shortest paths"):
        Scorer.of(problem, members, "")


@pytest.mark.parametrize("weighted", [False, True])
def test_many_jobs_give_the_same_bits_on_any_threads(weighted, monkeypatch):
    graph = large_graph(150, 300)
    graph = graph if weighted else build_graph(graph.nodes, *edge_list(graph)[:2])
    groups = np.arange(150, dtype=np.int32).reshape(-1, 6)
    expected = [float(slow(group)) for slow in [slow_scorer(Problem(graph))] for group in groups[:3]]
    for module in searches, scorer, unweighted_plan, weighted_plan:
        monkeypatch.setattr(module, "JOB_WORK", 1000)
    one, two = (
        [
            group_betweenness(problem, groups[0]),
            *Scorer.of(problem, groups.ravel(), "").scores_of_rows(groups),
        ]
        for problem in (Problem(graph, threads=1), Problem(graph, threads=2))
    )
    assert one == two
    assert_same_scores(one[:4], expected[:1] + expected)


def test_random_groups_match_in_degree_and_are_drawn_evenly():
    hubs = range(CLASS_SIZE)
    graph = graph_of(65, [(hub, leaf) for hub in hubs for leaf in range(10, 25 + hub)] + [(63, 64)])
    members = np.array([0, 1, 2, 40], np.int32)
    drawn = DegreeClasses(graph).draw(members, 3000, np.random.default_rng(0))
    assert all(len(set(row)) == 4 for row in drawn.tolist())
    assert (np.isin(drawn, hubs).sum(axis=1) == 3).all()
    assert (degrees(graph)[drawn[:, -1]] == 0).all()
    assert np.bincount(drawn.ravel())[:CLASS_SIZE] == pytest.approx([900] * CLASS_SIZE, rel=0.1)
