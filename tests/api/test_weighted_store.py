"""Co-expression in the store: its distances, units and reductions."""

import numpy as np
import pytest

import chromabet as cb

GENES = [f"G{number}" for number in range(40)]


@pytest.fixture
def expression():
    rng = np.random.default_rng(0)
    return 8 + rng.normal(size=(len(GENES), 2)) @ rng.normal(size=(2, 12)) / 2 + rng.normal(size=(40, 12)) / 4


@pytest.fixture
def geo_db(db, files, expression):
    rows = [("gene", *(f"S{n}" for n in range(12))), *zip(GENES, *expression.T.tolist(), strict=True)]
    db.load_geo(files.table("study.tsv", rows), color="co", keep_variable=1, links=200)
    return db


def test_links_carry_their_correlation_and_distance(geo_db, by_hand, expression):
    rows = by_hand(
        "MATCH (a)-[l:COEXPRESSED_WITH {color: 'co'}]->(b) RETURN a.symbol, b.symbol, l.r, l.distance"
    )
    r = np.corrcoef(expression)
    edges = []
    for a, b, stored_r, distance in (row.values() for row in rows):
        assert stored_r == pytest.approx(r[GENES.index(a), GENES.index(b)])
        assert distance == pytest.approx(abs(stored_r) ** -6)
        edges.append((a, b, distance))
    assert len(edges) == 200
    assert dict(geo_db.top(k=None)) == pytest.approx(dict(cb.betweenness(cb.from_edges(edges))))


def test_coexpression_does_not_change_what_a_query_without_edges_takes(geo_db, files, caplog):
    geo_db.load_ppi(files.ppi("ppi", "G1-G2 G2-X"))
    with caplog.at_level("INFO"):
        assert geo_db.top() == geo_db.top(edges="ppi") == {"G1": 0, "G2": 1, "X": 0}
    assert caplog.text.count("Using the interaction networks: ppi.") == 1


def test_networks_in_different_units_must_be_named(geo_db, files, caplog):
    geo_db.load_ppi(files.ppi("ppi", "G1-G2 G2-X"))
    geo_db.load_edges(files.table("roads.tsv", [("G1", "X", 3)]), weights="distance", names="genes")
    with pytest.raises(cb.InputError, match=r"co in 1/\|r\|\^6.*--edges"):
        geo_db.top()
    geo_db.unload("roads")
    for one_unit in "co", "ppi&!co", "!ppi":
        geo_db.select(edges=one_unit)
    assert "different units" not in caplog.text
    assert "X" in geo_db.select(edges="co|ppi").nodes
    assert "different units" in caplog.text


def test_a_reduction_is_stored_as_a_new_edge_color(geo_db, by_hand):
    before, after = geo_db.reduce(edges="co", color="small")
    assert geo_db.colors()["edges"] == {"co": before.n_edges, "small": after.n_edges}
    assert after.n_edges < before.n_edges
    assert dict(geo_db.top(edges="small", k=None)) == pytest.approx(dict(geo_db.top(edges="co", k=None)))
    twins = """
    MATCH (a)-[new:COEXPRESSED_WITH {color: 'small'}]->(b)-[old {color: 'co'}]-(a)
    WHERE new.r = old.r AND new.distance = old.distance RETURN count(*) AS n
    """
    assert by_hand(twins) == [{"n": after.n_edges}]
    assert {unit for each in geo_db.datasets() for unit in each["edge_colors"].values()} == {"1/|r|^6"}
    with pytest.raises(cb.InputError, match="already names"):
        geo_db.reduce(edges="co", color="co")


def test_a_ranking_on_a_spanner_is_marked_and_cached_apart(geo_db):
    exact = geo_db.top()
    rough = geo_db.top(epsilon=1.0, overlap=True)
    assert (exact.approximate, rough.approximate, rough.cached) == (False, True, False)
    assert dict(rough) == pytest.approx(dict(cb.betweenness(cb.reduce(exact.graph, epsilon=1.0))))
    found, wanted = ({node for node, _ in each.top(10)} for each in (rough, exact))
    assert rough.to_dict()["overlap"] == len(found & wanted) / len(wanted)
    assert geo_db.top() == exact
