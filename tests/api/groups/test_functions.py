import tracemalloc

import networkx as nx
import numpy as np
import pytest

import chromabet as cb
from chromabet.engine import memory

PATH = cb.from_edges([("TP53", "MDM2"), ("MDM2", "EGFR"), ("EGFR", "KRAS"), ("KRAS", "BRAF")])
KARATE = cb.from_networkx(nx.karate_club_graph())


def test_a_repeated_member_counts_once_and_a_lone_name_is_a_group():
    groups = [["MDM2", "EGFR", "MDM2"], ("EGFR", "MDM2"), "EGFR", set()]
    assert [cb.group_betweenness(PATH, group) for group in groups] == [2, 2, 4, 0]
    assert cb.GroupScorer(PATH).score_many(iter(groups)).tolist() == [2, 2, 4, 0]
    assert cb.GroupScorer(PATH).score_many([]).tolist() == []


def test_rows_of_an_array_are_groups_of_nodes():
    scorer, groups = cb.GroupScorer(KARATE, candidates=[33, 0, 2]), np.array([[33, 0], [2, 2]])
    assert scorer.score_many(groups) == pytest.approx([cb.group_betweenness(KARATE, row) for row in groups])


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: cb.group_betweenness(PATH, ["TP35"]), "Did you mean 'TP53'"),
        (lambda: cb.GroupScorer(PATH).score(["EGFR", "TP35"]), "Did you mean 'TP53'"),
        (lambda: cb.GroupScorer(PATH).score([["EGFR"]]), "no node"),
        (lambda: cb.GroupScorer(PATH).score_many("EGFR"), "list of groups"),
        (lambda: cb.GroupScorer(PATH, candidates=["EGFR"]).score(["KRAS"]), "'KRAS' is not among"),
        (lambda: cb.group_betweenness(nx.path_graph(3), [1]), "from_networkx"),
        (lambda: cb.best_group(PATH, 0), "k is 0"),
        (lambda: cb.best_group(PATH, 6), "only 5 nodes"),
        (lambda: cb.best_group(PATH, 2, candidates=["EGFR"]), "only 1 candidate"),
        (lambda: cb.best_group(PATH, 1, candidates=["X"]), "none of the 1 candidate: X"),
        (lambda: cb.best_group(PATH, 2, timeout=1), "Add --exact"),
        (lambda: cb.best_group(PATH, 2, exact=True, timeout=-1), "timeout is -1"),
        (lambda: cb.saturated_sets(PATH, max_size=0), "max_size is 0"),
        (lambda: cb.saturated_sets(PATH, strict=True, include_next=True), "Leave one out"),
        (lambda: cb.saturated_sets(KARATE, strict=True, limit=1000), r"2\^22 sets"),
        (lambda: cb.score_sets(PATH, {"a": ["7157"]}), "same kind of name"),
        (lambda: cb.score_sets(PATH, [["EGFR"]]), "a dict"),
        (lambda: cb.score_sets(PATH, {"a": ["EGFR"]}, trials=-1), "trials is -1"),
    ],
)
def test_refusals(ask, message):
    with pytest.raises(cb.InputError, match=message):
        ask()


def test_a_scorer_takes_the_memory_that_it_states_and_refuses_more_than_is_free(monkeypatch):
    graph = cb.from_networkx(nx.barabasi_albert_graph(300, 2, seed=0))
    needed = cb.GroupScorer.bytes_needed(graph)
    cb.GroupScorer(graph)  # compiling takes memory of its own
    monkeypatch.setattr("chromabet.engine.groups.searches.JOB_WORK", 10_000)
    tracemalloc.start()
    cb.GroupScorer(graph, threads=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak == pytest.approx(needed, rel=0.2)

    monkeypatch.setattr(memory, "free_bytes", lambda: needed - 1)
    with pytest.raises(cb.InputError, match=r"300 nodes need 2\.88 MB"):
        cb.GroupScorer(graph)
    assert cb.GroupScorer(graph, candidates=[0, 1]).score([0]) == pytest.approx(cb.betweenness(graph)[0])


def test_steps_show_gains_and_the_share_of_paths():
    found = cb.best_group(PATH, 2)
    assert found.steps == [
        {"node": "EGFR", "gain": 4, "betweenness": 4, "share": 4 / 6},
        {"node": "BRAF", "gain": -2, "betweenness": 2, "share": 2 / 3},
    ]
    assert not found.optimal
    exact = cb.best_group(PATH, 2, exact=True)
    assert (set(exact.members), exact.score, exact.share, exact.optimal) == ({"MDM2", "KRAS"}, 3, 1, True)
    assert cb.best_group(PATH, 1, endpoints=True).to_frame()["share"].tolist() == [0.8]


def test_absent_candidates_are_reported(caplog):
    assert cb.best_group(PATH, 1, candidates=["TP53", "KRAS", "ALK"]).members == ["KRAS"]
    assert "lacks 1 of the 3 candidates: ALK" in caplog.text


def test_a_search_at_its_limit_keeps_the_sizes_that_it_finished(caplog):
    whole, cut = cb.saturated_sets(KARATE), cb.saturated_sets(KARATE, limit=4000)
    assert (whole.complete, whole.complete_up_to, cut.complete, cut.complete_up_to) == (True, None, False, 3)
    assert cut.tried <= 4000 < whole.tried
    assert cut and cut == [each for each in whole if len(each.members) <= 3]
    assert "Every saturated set of at most 3 members is listed" in caplog.text
    more = cb.saturated_sets(KARATE, limit=4000, include_next=True).to_frame()
    assert set(more["size"][~more["saturated"]]) == {4}


@pytest.mark.parametrize("edges", [[], [(0, 1), (1, 2), (0, 2)]])
@pytest.mark.parametrize("strict", [False, True])
def test_no_betweenness_means_no_saturated_set(edges, strict):
    assert cb.saturated_sets(cb.from_edges(edges), strict=strict) == []


def test_a_set_is_ranked_by_what_its_degrees_do_not_explain():
    # Two cliques, joined by a path whose nodes have the degree of those in many triangles.
    network = nx.barbell_graph(30, 2)
    for start in range(100, 400, 3):
        nx.add_cycle(network, range(start, start + 3))
    graph, sets = cb.from_networkx(network), {"clique": range(5), "bridge": [30, 31, "gone"], "none": ["x"]}
    found = cb.score_sets(graph, sets, trials=200)
    bridge, *_ = rows = found.sets
    assert [row["name"] for row in rows] == ["bridge", "none", "clique"]
    assert (bridge["size"], bridge["absent"], bridge["betweenness"]) == (2, 1, 900)
    assert bridge["expected"] < 50 and bridge["excess"] == 900 - bridge["expected"]
    assert 1 / 201 <= bridge["p_value"] < 0.05 and bridge["q_value"] == 2 * bridge["p_value"]
    assert [row["p_value"] for row in rows[1:]] == [1, 1]
    assert cb.score_sets(graph, {"bridge": [31, 30]}, trials=200).sets[0]["expected"] == bridge["expected"]
    assert cb.score_sets(graph, sets, trials=0).to_frame()["betweenness"].tolist() == [900, 0, 0]


def test_the_seed_decides_the_random_groups():
    expected = [cb.score_sets(KARATE, {"a": [0, 5]}, seed=seed).sets[0]["expected"] for seed in (1, 1, 2)]
    assert expected[0] == expected[1] != expected[2]
