import numpy as np
import pytest
from scipy.stats import binom
from verifiers import (
    assert_same_scores,
    graph_of,
    random_flags,
    random_graph,
    slow_betweenness,
    slow_dependencies,
)
from weighted_graphs import large_graph

from chromabet.engine.betweenness import betweenness
from chromabet.engine.graph import build_graph, edge_list
from chromabet.engine.measures import sampling, two_sided
from chromabet.engine.measures.intervals import Sample, surprise_bars
from chromabet.engine.measures.sampling import sampled_betweenness


def hubs_and_noise(directed):
    """Three stars in a row, with a few more edges: some scores are large, and sources differ widely."""
    rng = np.random.default_rng(0)
    edges = [(0, 1), (1, 2), *((node, node % 3) for node in range(3, 400)), *rng.integers(400, size=(150, 2))]
    return graph_of(400, edges + [(v, u) for u, v in edges[:300]], directed=directed)


@pytest.fixture(params=["sources", "pairs"])
def drawn(request, monkeypatch):
    """Make even a small graph draw pairs, in several jobs."""
    if request.param == "pairs":
        monkeypatch.setattr(sampling, "MIN_PAIRS", 1)
        monkeypatch.setattr(sampling, "PAIR_ARC_COST", 0.01)
        monkeypatch.setattr(sampling, "PAIRS_PER_JOB", 100)
    return request.param


def from_both_ends(graph, sources, targets, weights):
    sides = two_sided.sides_of(graph)
    scratch, never = two_sided.new_scratch(sides), np.zeros(1, np.bool_)
    return two_sided.pair_dependencies(sides, sources, targets, weights, scratch, never)[0]


@pytest.mark.parametrize("directed", [False, True])
def test_searches_from_both_ends_match_the_definition(directed):
    for seed in range(60):
        graph = random_graph(seed, directed=directed, max_nodes=25)
        n = graph.n_nodes
        starts, ends = np.random.default_rng(seed).integers(1, 9, (2, n)).astype(float)
        sources, targets = np.divmod(np.arange(n * n), max(n, 1))
        found = from_both_ends(graph, sources, targets, starts[sources] * ends[targets])
        assert_same_scores(found, slow_dependencies(graph, starts, ends))


def test_a_pair_may_have_more_paths_than_a_float_holds():
    """Joints 0, 4, 8, ... are each linked to the next by three middle nodes."""
    n = 4 * 1500 + 1
    graph = graph_of(n, [(v, v - v % 4 + step) for v in range(n) if v % 4 for step in (0, 4)])
    expected = np.where(np.arange(n) % 4, 1 / 3, 1.0)
    expected[[0, -1]] = 0
    assert_same_scores(from_both_ends(graph, np.array([0]), np.array([n - 1]), np.ones(1)), expected)


@pytest.mark.parametrize("between", [False, True])
@pytest.mark.parametrize("kind", ["undirected", "directed", "weighted"])
def test_the_intervals_cover_every_score_and_are_as_narrow_as_asked(kind, between, drawn):
    graph = large_graph(300, 450) if kind == "weighted" else hubs_and_noise(kind == "directed")
    n, missed = graph.n_nodes, 0
    ends = {"sources": np.arange(n) % 3 > 0, "targets": np.arange(n) % 4 > 0} if between else {}
    exact, pairs = betweenness(graph, **ends), (n - 1) * (n - 2) / (1 if graph.directed else 2)
    for seed in range(20):
        estimates, sample = sampled_betweenness(graph, error=0.2, confidence=0.9, seed=seed, **ends)
        low, high = sample.intervals(estimates, surprise_bars(graph, sample.risk))
        assert 0 < sample.sources < sample.population
        assert bool(sample.pairs) == (drawn == "pairs" and kind != "weighted")
        assert ((low <= estimates) & (estimates <= high)).all()
        assert np.maximum(high - estimates, estimates - low).max() <= 0.2 * pairs * (1 + 1e-9)
        missed += bool(((exact < low) | (exact > high)).any())
    assert missed <= 2


@pytest.mark.parametrize(("whole", "rate"), [(3, 0.5), (40, 0.1), (1000, 0.02), (1000, 0.7)])
def test_the_bound_holds_and_is_nearly_met_where_every_term_is_all_or_nothing(whole, rate):
    seen, risk = np.arange(whole + 1.0), 0.2
    sample = Sample(0, whole, rate, unit=1.0, margin=1e5, risk=risk)
    low, high = sample.intervals(seen / rate, np.full(whole + 1, np.log(1 / risk)))
    chances = binom.pmf(seen, whole, rate)
    assert risk / 20 < chances[high < whole].sum() <= risk
    assert chances[low > whole].sum() <= risk


@pytest.mark.parametrize(("share", "pairs"), [(0.001, 5000), (0.02, 2000), (0.3, 200)])
def test_the_bound_holds_for_pairs_that_are_drawn_with_replacement(share, pairs):
    seen, risk, population = np.arange(pairs + 1.0), 0.2, 1e6
    sample = Sample(0, 0, pairs / population, unit=1.0, margin=1e7, risk=risk, pairs=pairs)
    low, high = sample.intervals(seen / sample.rate, np.full(pairs + 1, np.log(1 / risk)))
    chances = binom.pmf(seen, pairs, share)
    assert risk / 20 < chances[high < share * population].sum() <= risk
    assert risk / 20 < chances[low > share * population].sum() <= risk


@pytest.mark.parametrize("directed", [False, True])
def test_a_graph_that_needs_every_source_gets_exact_scores(directed):
    for seed in range(25):
        graph = random_graph(seed, directed=directed, lengths=[1, 2] if seed % 2 else None)
        ends = dict(zip(("sources", "targets"), random_flags(seed, graph.n_nodes), strict=True))
        estimates, sample = sampled_betweenness(graph, error=0.01, confidence=0.95, seed=0, **ends)
        assert (sample.rate, sample.sources) == (1, sample.population)
        assert_same_scores(estimates, slow_betweenness(graph, **ends))


def test_the_seed_decides_the_sample_and_threads_do_not(drawn):
    graph = build_graph(range(2000), *edge_list(large_graph(2000, 6000))[:2])
    first, again, other = (
        sampled_betweenness(graph, error=0.05, confidence=0.95, seed=seed, threads=threads)[0]
        for seed, threads in [(1, 1), (1, 2), (2, 1)]
    )
    assert (first == again).all()
    assert (first != other).any()
