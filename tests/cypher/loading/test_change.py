"""Datasets are the truth, and the graph follows from them."""

from itertools import permutations

import numpy as np
import pytest

import chromabet as cb
from chromabet.cypher.loading import change, garbage, writing


@pytest.fixture(params=["one transaction", "batches"])
def either_size(request, monkeypatch):
    if request.param == "batches":
        monkeypatch.setattr(change, "ONE_TRANSACTION_LINKS", 0)
        monkeypatch.setattr(writing, "LINK_BATCH", 2)
        monkeypatch.setattr(garbage, "DELETE_BATCH", 2)


def pairs(by_hand, color):
    rows = by_hand(
        "MATCH (a)-[:INTERACTS_WITH {color: $c}]->(b) RETURN a.symbol AS a, b.symbol AS b", c=color
    )
    return sorted("-".join(sorted(row.values())) for row in rows)


def test_the_public_model(db, files, by_hand):
    db.load_ids(files.ids(A="OLD", B=""))
    report = db.load_ppi(files.ppi("net", "OLD-B B-A A-OLD B-X Y-Y"))
    db.load_gwas(**files.gwas(EFO_1=["OLD", "A"]))

    assert (report.rows, report.links, report.merged, report.self_links, report.genes) == (5, 2, 1, 2, 3)
    assert report.unknown == ["X", "Y"]
    assert by_hand("MATCH (g:Gene:Chromabet) RETURN g.id AS id, g.symbol AS s, g.colors AS c ORDER BY s") == [
        {"id": "HGNC:1", "s": "A", "c": ["cancer"]},
        {"id": "HGNC:2", "s": "B", "c": []},
        {"id": "name:X", "s": "X", "c": []},
    ]
    assert pairs(by_hand, "net") == ["A-B", "B-X"]
    assert by_hand("MATCH (:Gene)-[a:ASSOCIATED_WITH]->(t:Trait) RETURN a.p_value AS p, t {.*} AS t") == [
        {"p": 5e-8, "t": {"id": "EFO_1", "name": "breast carcinoma", "colors": ["cancer"]}}
    ]
    assert by_hand("MATCH (n) WHERE NOT n:Chromabet RETURN n") == []


def test_the_order_of_loads_does_not_matter(db, files, by_hand, snapshot, either_size):
    loads = [
        lambda: db.load_ids(files.ids(A="OLD", B="", C="")),
        lambda: db.load_ppi(files.ppi("net", "OLD-B A-C A-OLD C-X")),
        lambda: db.load_gwas(**files.gwas(EFO_1=["OLD", "Z"], EFO_2=["A", "B"])),
    ]
    graphs = []
    for order in permutations(loads):
        by_hand("MATCH (n) DETACH DELETE n")
        for load in order:
            load()
        graphs.append(snapshot())
    assert pairs(by_hand, "net") == ["A-B", "A-C", "C-X"]
    assert all(graph == graphs[0] for graph in graphs)


def test_unload_removes_exactly_what_a_load_added(db, files, snapshot, either_size):
    db.load_ppi(files.ppi("net", "OLD-B B-C"))
    states = [snapshot()]
    db.load_ids(files.ids(A="OLD", B=""))
    states.append(snapshot())
    db.load_gwas(**files.gwas(EFO_1=["A", "Z"]))
    states.append(snapshot())
    db.load_sets(files.sets("sets", {"Cancer": ["B"], "other": ["Q"]}))
    assert db.colors()["nodes"] == {"cancer": 3, "other": 1}
    for name in "sets", "GWAS", "ids":
        db.unload(name)
        assert snapshot() == states.pop()
    db.unload("net")
    assert snapshot() == ([], [])


def test_loading_a_file_again_changes_nothing(db, files, by_hand):
    path, gwas = files.ppi("net", "A-B B-C"), files.gwas(EFO_1=["A"])
    assert [db.load_ppi(path).status, db.load_gwas(**gwas).status] == ["loaded"] * 2
    db.top(name="kept")
    everything = "MATCH (n) RETURN properties(n) AS n ORDER BY n.id"
    before = by_hand(everything)
    assert [db.load_ppi(path).status, db.load_gwas(**gwas).status] == ["unchanged"] * 2
    assert by_hand(everything) == before


def test_loading_a_name_again_replaces_it(db, files, by_hand, snapshot, either_size):
    new = files.ppi("new", "A-B B-D D-E")
    db.load_ppi(new, color="net")
    fresh = snapshot()
    db.load_ppi(files.ppi("old", "A-B B-C C-F"), color="NET")
    assert db.load_ppi(new, color="net").status == "replaced"
    assert snapshot() == fresh


def test_a_refused_load_changes_nothing(db, files, snapshot):
    db.load_ppi(files.ppi("net", "A-B"))
    db.load_gwas(**files.gwas(EFO_1=["A"]))
    before = snapshot()
    with pytest.raises(cb.InputError, match=r"broken.tsv:3"):
        db.load_ppi(files.ppi("broken", [("A", "C"), ("D",)]), color="net")
    with pytest.raises(cb.InputError, match="both a node color and an edge color"):
        db.load_ppi(files.ppi("other", "A-C"), color="Cancer")
    with pytest.raises(cb.InputError, match="both a node color and an edge color"):
        db.load_sets(files.sets("sets", {"NET": ["A"]}))
    with pytest.raises(cb.InputError, match="both hold the edge color"):
        db.load_ppi(files.ppi("other", "A-C"), color="net", name="second")
    with pytest.raises(cb.InputError, match="Did you mean 'net'"):
        db.unload("nett")
    assert snapshot() == before


def test_what_others_made_survives(db, files, by_hand, either_size):
    by_hand(
        "CREATE (:Gene {id: 'name:A', symbol: 'A'})-[:INTERACTS_WITH {color: 'net'}]->(:Gene {symbol: 'B'})"
    )
    db.load_ppi(files.ppi("net", "A-B B-C"))
    db.top(name="mine")
    by_hand(
        "MATCH (a:Chromabet {symbol: 'A'}), (c {symbol: 'C'}) CREATE (a)-[:INTERACTS_WITH {color: 'net'}]->(c)"
    )
    by_hand("MATCH (n:Dataset|Result) CREATE (:Note)-[:ABOUT]->(n)")
    db.drop_results("mine")
    db.unload("net")

    assert pairs(by_hand, "net") == ["A-B", "A-C"]
    assert by_hand("MATCH (:Note)-[r:ABOUT]->() RETURN count(r) AS n") == [{"n": 2}]
    assert by_hand("MATCH (g:Gene) WHERE NOT g:Chromabet RETURN g {.*} AS g ORDER BY g.symbol") == [
        {"g": {"id": "name:A", "symbol": "A"}},
        {"g": {"symbol": "B"}},
    ]
    assert db.datasets() == db.results() == []


def test_names_stay_text(db, files, by_hand):
    gene, color, name = "x'}) DETACH DELETE n //", 'a`b"c\\u0060', "r`}) SET n.hacked=1 //"
    db.load_ppi(files.ppi("net", [("A", gene), (gene, "B")]), color=color)
    assert db.top(edges='"' + color.replace('"', '""') + '"', name=name).backbone == [gene]
    assert by_hand(
        "MATCH (g:Gene) WHERE $n IN g.backbone_of RETURN g[$p] AS score", n=name, p=f"betweenness_{name}"
    ) == [{"score": 1.0}]
    db.unload(color)
    assert by_hand("MATCH (g:Gene) RETURN g") == []


def test_writers_that_deadlock_over_stored_links_lose_none(db, files, monkeypatch):
    """Most runs of these loads meet a deadlock or several."""
    monkeypatch.setattr(change, "ONE_TRANSACTION_LINKS", 0)
    monkeypatch.setattr(change, "usable_cores", lambda: range(4))
    monkeypatch.setattr(writing, "LINK_BATCH", 400)
    for seed in range(6):
        pairs = {
            frozenset(pair) for pair in np.random.default_rng(seed).integers(600, size=(3000, 2)).tolist()
        }
        links = [[f"G{end}" for end in pair] for pair in pairs if len(pair) == 2]
        db.load_ppi(files.ppi(f"net{seed}", links))
        assert db.colors()["edges"][f"net{seed}"] == len(links)
