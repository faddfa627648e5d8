"""The cache, and the properties that it leaves on nodes."""

import json

import pytest

import chromabet as cb
from chromabet.cypher import results
from chromabet.engine.scoring import Scoring


@pytest.fixture
def path_db(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E"))
    db.load_sets(files.sets("sets", {"a": "ABC", "b": "CDE"}))
    return db


@pytest.fixture
def written(by_hand):
    def read(name):
        rows = by_hand(
            "MATCH (g:Gene) WHERE g[$key] IS NOT NULL OR $name IN g.backbone_of "
            "RETURN g.symbol AS gene, g[$key] AS score, $name IN g.backbone_of AS backbone",
            key=f"betweenness_{name}",
            name=name,
        )
        return {row["gene"]: row["score"] for row in rows}, sorted(r["gene"] for r in rows if r["backbone"])

    return read


def test_scores_and_backbone_go_back_to_the_nodes(path_db, written, by_hand):
    path_db.top("a|b", k=1, name="both")
    assert written("both") == ({"A": 0, "B": 3, "C": 4, "D": 3, "E": 0}, ["C"])
    ((result,),) = (row.values() for row in by_hand("MATCH (r:Result {name: 'both'}) RETURN r"))
    assert json.loads(result["query"]) == {"colors": "a|b", "reading": "within"}
    assert json.loads(result["options"])["endpoints"] is False
    assert (result["backbone"], result["datasets"]) == (["C"], ["net", "sets"])
    assert result["checksums"] == [dataset["sha256"] for dataset in path_db.datasets()]


def test_the_same_question_is_read_from_the_cache(path_db):
    first = path_db.top("a|b")
    assert not first.cached
    for spelling in "a|b", "B|a", " b, A ", "(a|b)|a":
        again = path_db.top(spelling)
        assert again.cached
        assert again == first
    assert not path_db.top("a|b", endpoints=True).cached
    assert not path_db.top("a|b", cache=False).cached
    assert not path_db.top("a|b", method="brandes").cached


def test_a_name_moves_whole_to_its_new_result(path_db, written):
    path_db.top("a", name="kept")
    for name in None, "mine":
        path_db.top("a", name=name)
        path_db.top("b", name=name)
        assert written(name or "last") == ({"C": 0, "D": 1, "E": 0}, ["D"])
    assert written("kept") == ({"A": 0, "B": 1, "C": 0}, ["B"])


def test_a_load_withdraws_the_scores_that_it_changes_and_asking_again_restores_them(path_db, files, written):
    path_db.top("a", name="mine")
    path_db.top("b")
    path_db.load_ppi(files.ppi("unrelated", "X-Y"))
    assert written("last") == ({}, [])
    assert written("mine") == ({"A": 0, "B": 1, "C": 0}, ["B"])
    assert {result["name"]: result["stale"] for result in path_db.results()} == {"last": True, "mine": False}

    assert path_db.top("b").cached
    assert written("last") == ({"C": 0, "D": 1, "E": 0}, ["D"])

    path_db.load_ppi(files.ppi("shortcut", "A-C"))
    assert written("mine") == ({}, [])
    changed = path_db.top("a", name="mine")
    assert (changed.cached, changed.backbone, changed.top()) == (False, [], [])
    assert written("mine") == ({"A": 0, "B": 0, "C": 0}, [])


@pytest.mark.parametrize(
    ("edit", "backbone"),
    [
        ("MATCH ({symbol: 'A'})-[r]-() DELETE r", ["C", "D"]),
        ("MATCH (g {symbol: 'E'}) SET g.colors = []", ["B", "C"]),
        ("MATCH (a {symbol: 'A'}), (e {symbol: 'E'}) CREATE (a)-[:INTERACTS_WITH]->(e)", list("ABCDE")),
    ],
)
def test_edits_by_hand_never_get_the_old_answer(path_db, by_hand, edit, backbone):
    assert path_db.top("a|b").backbone == ["C"]
    by_hand(edit)
    assert path_db.top("a|b").backbone == backbone


def test_a_load_during_a_question_is_not_missed(path_db, files, written, monkeypatch):
    answer = Scoring.answer

    def overtaken(*arguments):
        path_db.load_ppi(files.ppi("more", "E-F F-G"))
        return answer(*arguments)

    monkeypatch.setattr(Scoring, "answer", overtaken)
    assert path_db.top(name="mine").backbone == ["D"]
    assert written("mine")[1] == ["D"]


def test_unnamed_results_do_not_pile_up(path_db, monkeypatch):
    monkeypatch.setattr(results, "UNNAMED_KEPT", 2)
    path_db.top("a", name="mine")
    for colors in "b", "a|b", "a&b", "!a":
        path_db.top(colors)
    kept = [(result["name"], result["query"]["colors"]) for result in path_db.results()]
    assert kept == [("last", "!a"), (None, "a&b"), ("mine", "a")]


def test_dropping_a_result_takes_its_properties(path_db, written):
    path_db.top("a", name="mine")
    path_db.top("a|b")
    with pytest.raises(cb.InputError, match="Did you mean 'mine'"):
        path_db.drop_results("last", "min")
    assert path_db.drop_results("mine") == 1
    assert written("mine") == ({}, [])
    assert written("last")[1] == ["C"]
    assert path_db.drop_results(path_db.results()[0]["key"]) == 1
    assert written("last") == ({}, [])
    assert not path_db.top("a").cached


def test_a_pruned_result_caches_only_what_is_exact(db, files, written):
    ring = [(f"R{at}", f"R{(at + 1) % 12}") for at in range(12)]
    square = [("R0", "S0"), ("S0", "S1"), ("S1", "S2"), ("S2", "S3"), ("S3", "S0")]
    db.load_ppi(files.ppi("net", ring + square))
    whole = cb.betweenness(db.select())

    pruned = db.top(k=1, method="blocks")
    assert not pruned.complete
    assert "S2" not in pruned
    assert written("last") == (pytest.approx({node: whole[node] for node in pruned}), ["R0"])
    with pytest.raises(cb.InputError, match="Only the top 1"):
        pruned.top(14)
    assert db.top(k=1).cached
    assert not db.top(k=14).cached
    assert db.top(k=1, method="blocks", name="mine").complete
    assert written("mine")[0] == pytest.approx(dict(whole))


def test_a_sweep_that_renews_a_stale_result_claims_no_properties(path_db, files, written):
    path_db.top("a")
    path_db.load_sets(files.sets("more", {"c": "AE"}))
    assert path_db.sweep(["a"])[("a",)].cached
    (result,) = path_db.results()
    assert (result["stale"], result["name"], result["property"]) == (False, None, None)
    assert written("last") == ({}, [])
