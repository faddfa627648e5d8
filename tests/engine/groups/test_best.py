from itertools import combinations, count
from types import SimpleNamespace

import numpy as np
import pytest
from group_verifiers import everyone, random_problem, slow_scorer
from verifiers import graph_of

from chromabet.engine import memory
from chromabet.engine.groups import best, tables
from chromabet.engine.groups.best import exact_group, greedy_group
from chromabet.engine.groups.problem import Problem
from chromabet.engine.groups.scorer import Scorer
from chromabet.engine.groups.single import group_betweenness


def assert_gains_are_right(found, slow):
    prefixes = [float(slow(found.members[:size])) for size in range(len(found.members) + 1)]
    assert found.gains == pytest.approx(np.diff(prefixes).tolist(), abs=1e-10)


@pytest.mark.parametrize("seed", range(60))
def test_greedy_takes_the_first_node_of_highest_gain(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(best, "ROUND_BYTES", 0)
    problem = random_problem(seed)
    candidates, slow, expected = everyone(problem)[seed % 3 :], slow_scorer(problem), []
    while left := [node for node in candidates.tolist() if node not in expected]:
        expected.append(max(left, key=lambda node: slow([*expected, node])))
    if expected:
        found = greedy_group(problem, candidates, len(expected))
        assert found.members == expected
        assert_gains_are_right(found, slow)


@pytest.mark.parametrize("seed", range(100))
def test_exact_equals_the_best_of_all_groups(seed):
    problem = random_problem(seed, max_nodes=9)
    candidates, slow = everyone(problem)[seed % 2 :], slow_scorer(problem)
    for k in range(1, len(candidates) + 1):
        found = exact_group(problem, candidates, k)
        assert len(set(found.members) & set(candidates)) == k
        assert slow(found.members) == max(map(slow, combinations(candidates, k)))
        assert found.upper_bound == found.score
        assert_gains_are_right(found, slow)


@pytest.mark.parametrize("seed", range(40))
def test_the_bound_holds_at_every_branch(seed):
    problem = random_problem(seed, max_nodes=7)
    nodes, slow = everyone(problem), slow_scorer(problem)
    scorer = Scorer.of(problem, nodes, "")
    for size, k in combinations(range(len(nodes) + 1), 2):
        for group in combinations(nodes, size):
            members = np.array(group, np.int32)
            branch = best._branch(scorer, k, members, [float(slow(group))], np.setdiff1d(nodes, members))
            for at, bound in enumerate(branch.bounds):
                reached = max(slow(group + rest) for rest in combinations(branch.others[at:], k - size))
                assert reached <= bound + 1e-10


def test_a_timeout_at_any_moment_leaves_a_true_gap(monkeypatch):
    problem = Problem(graph_of(12, [(at, (at + 1) % 12) for at in range(12)]))
    nodes, slow = everyone(problem), slow_scorer(problem)
    optimum, gaps = max(map(slow, combinations(nodes, 3))), []
    for ticks in range(1, 250, 4):
        monkeypatch.setattr(best, "time", SimpleNamespace(monotonic=count().__next__))
        found = exact_group(problem, nodes, 3, ticks)
        assert found.score == pytest.approx(float(slow(found.members)))
        assert found.upper_bound >= optimum - 1e-10
        gaps.append(found.upper_bound - found.score)
    assert gaps[0] > 0 == gaps[-1]


def test_greedy_works_where_square_tables_would_not_fit(monkeypatch):
    problem = Problem(graph_of(400, [(at, at // 3) for at in range(400)] + [(200, 399)]))
    for module in best, memory:
        monkeypatch.setattr(module, "free_bytes", lambda: tables.bytes_needed(400, 400, 400) // 20)
    found = greedy_group(problem, everyone(problem), 4)
    assert found.score == pytest.approx(group_betweenness(problem, np.array(found.members, np.int32)))
