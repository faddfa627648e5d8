import logging

import networkx as nx
import pytest
from networkx_graphs import as_networkx
from verifiers import random_graph

import chromabet as cb
from chromabet.engine import scoring

THEIRS = {
    "closeness": lambda graph: nx.closeness_centrality(graph, distance="weight"),
    "harmonic": lambda graph: nx.harmonic_centrality(graph, distance="weight"),
    "degree": nx.degree_centrality,
    "edge": lambda graph: nx.edge_betweenness_centrality(graph, weight="weight", normalized=False),
}
CHAIN = [("a", "b"), ("b", "c"), ("c", "d")]


@pytest.fixture
def small_db(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E"))
    db.load_sets(files.sets("sets", {"left": "ABC", "right": "CDE"}))
    return db


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("measure", THEIRS)
def test_each_measure_is_that_of_networkx(measure, directed):
    for seed in range(30):
        graph = random_graph(seed, directed=directed, lengths=[1, 2, 3] if seed % 2 else None)
        expected = {key: float(score) for key, score in THEIRS[measure](as_networkx(graph)).items()}
        assert dict(cb.top(graph, k=None, measure=measure)) == pytest.approx(expected)


@pytest.mark.parametrize("directed", [False, True])
def test_edges_are_normalized_as_in_networkx(directed):
    graph = nx.gnp_random_graph(12, 0.3, seed=1, directed=directed)
    scores = cb.top(cb.from_networkx(graph), measure="edge", normalized=True)
    assert dict(scores) == pytest.approx(nx.edge_betweenness_centrality(graph))


def test_an_edge_is_found_either_way_round_unless_it_is_directed():
    scores = cb.top(cb.from_edges(CHAIN), k=1, measure="edge")
    assert scores["b", "c"] == scores["c", "b"] == 4
    assert not any(key in scores for key in [("a", "c"), ("a", "z"), "a", "bc"])
    assert scores.ranking() == [{"rank": 1, "node": "b - c", "score": 4, "source": "b", "target": "c"}]
    assert list(scores.to_frame()["node"]) == ["b - c", "a - b", "c - d"]
    assert ("c", "b") not in cb.top(cb.from_edges(CHAIN, directed=True), measure="edge")


@pytest.mark.parametrize(
    "options",
    [
        {"measure": "pagerank"},
        {"measure": "edge", "endpoints": True},
        {"measure": "closeness", "normalized": True},
        {"measure": "harmonic", "method": "blocks"},
        {"measure": "degree", "epsilon": 0.1},
        {"measure": "edge", "approximate": True},
    ],
)
def test_an_option_with_no_meaning_is_refused_by_name(options):
    with pytest.raises(cb.InputError, match=list(options)[-1]):
        cb.top(cb.from_edges(CHAIN), **options)


def test_a_long_run_is_announced_with_the_way_out(monkeypatch, caplog):
    monkeypatch.setattr(scoring, "LONG_SECONDS", 1e-4)
    ring, tree = cb.from_networkx(nx.cycle_graph(2000)), cb.from_networkx(nx.path_graph(2000))
    with caplog.at_level(logging.WARNING):
        cb.top(tree, threads=1)
        cb.top(ring, approximate=True, error=0.2, threads=1)
        assert not caplog.text
        cb.top(ring, threads=1)
    assert "--approximate" in caplog.text


def test_a_measure_is_cached_and_written_under_its_own_name(small_db, by_hand):
    small_db.top(name="kept")
    first, again = (small_db.top(measure="harmonic", name="near") for _ in range(2))
    assert (first.cached, again.cached, again["C"], again.backbone) == (False, True, 3, [])
    assert not small_db.top(measure="closeness").cached
    (gene,) = by_hand("MATCH (g:Gene {symbol: 'C'}) RETURN properties(g) AS g")
    written = {key: value for key, value in gene["g"].items() if "_" in key}
    assert written == {
        "betweenness_kept": 4,
        "harmonic_near": 3,
        "closeness_last": pytest.approx(4 / 6),
        "backbone_of": ["kept"],
    }


def test_edge_scores_are_cached_and_leave_the_genes_alone(small_db, snapshot):
    small_db.top()
    before = snapshot()
    first, again = (small_db.top(measure="edge", sources="left", targets="right") for _ in range(2))
    assert (first.cached, again.cached, again.name, snapshot()) == (False, True, None, before)
    assert dict(again) == {("A", "B"): 3, ("B", "C"): 6, ("C", "D"): 6, ("D", "E"): 3}
    with pytest.raises(cb.InputError, match="--name"):
        small_db.top(measure="edge", name="links")
    with pytest.raises(cb.InputError, match="--from"):
        small_db.top(measure="closeness", sources="left", targets="right")


def test_merge_sweep_and_the_command_line_take_a_measure(small_db, cli):
    parts = [small_db.top(color, measure="harmonic") for color in ("left", "right")]
    assert small_db.merge(*parts, k=1).top() == [("C", 3)]
    swept = cli("sweep", "left", "right", "--measure", "harmonic", "--format", "json").json
    best = [(row["node"], row["score"]) for each in swept["combinations"] for row in each["ranking"]]
    assert (best, swept["backbones"]) == ([("B", 2), ("D", 2), ("C", 3)], [])
    assert "B - C" in cli("sweep", "left", "right", "--measure", "edge").out
    assert "degree_last" in cli("top", "--measure", "degree").out
    assert "C - D  6.0000" in cli("top", "--measure", "edge").out


def test_a_column_has_one_name_in_all_frames_and_keeps_its_old_one():
    graph = cb.from_networkx(nx.karate_club_graph())
    every = cb.top(graph, measure="all").to_frame().set_index("node").sort_index()
    for result, name, old in [
        (cb.top(graph, measure="closeness"), "closeness", "score"),
        (cb.top(graph, measure="degree"), "degree", "degree"),
        (cb.significance(graph, trials=5), "betweenness", "observed"),
        (cb.stability(graph, trials=5), "betweenness", "betweenness"),
    ]:
        frame = result.to_frame().set_index("node").sort_index()
        assert list(frame[name]) == list(frame[old]) == pytest.approx(list(every[name]))
    sets = {"leaders": [0, 32, 33]}
    scored = cb.score_sets(graph, sets, trials=0).to_frame()
    assert list(scored["set"]) == list(scored["name"]) == list(cb.enrich(graph, sets).to_frame()["set"])
