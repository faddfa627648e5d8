"""The colors of a large collection are pulled and shown only where a question names them."""

import csv

import pytest

import chromabet as cb
from chromabet.cypher import catalog
from chromabet.cypher.node_colors import MAX_SHOWN_COLORS

LINKS = "MATCH (source)-[:INTERACTS_WITH]->(target) RETURN source, target"
FIRST, SECOND, *_ = SETS = [f"SET_{number:03}_{'X' * 400}" for number in range(MAX_SHOWN_COLORS + 1)]


@pytest.fixture
def collected(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D"))
    db.load_sets(files.sets("few", {"mine": "ABC"}))
    db.load_sets(files.sets("many", dict.fromkeys([*SETS, "MINE"], "ABC")))
    return db


def test_a_question_gets_the_colors_that_it_names_and_those_of_small_datasets(
    collected, by_hand, monkeypatch
):
    by_hand("MATCH (g {symbol: 'B'}) SET g.colors = g.colors + 'hers'")
    assert collected.top("hers").graph.nodes == ["B"]
    monkeypatch.delattr(catalog, "node_colors")  # Loaded colors take no search of the genes.
    for question, expected in [
        ({"colors": "mine"}, ["mine", "hers"]),
        ({"colors": FIRST.lower()}, [FIRST, "mine", "hers"]),
        ({"within": SECOND}, [SECOND, "mine", "hers"]),
        ({"cypher": LINKS}, ["mine", "hers"]),
    ]:
        scores = collected.top(**question)
        assert scores.ranking()[0]["colors"] == scores.graph.colors[1] == expected
    assert collected.sweep([FIRST, "mine"])[(FIRST,)].backbone == ["B"]


def test_a_selected_graph_keeps_them_all_and_exports_those_that_matter(collected, tmp_path, cli):
    graph = collected.select("mine")
    assert graph.colors[0] == [*SETS, "mine"]
    assert cb.top(cb.select(graph, FIRST)).ranking()[0]["colors"] == [FIRST, "mine"]
    cb.export(cb.betweenness(graph), tmp_path / "nodes.tsv")
    with (tmp_path / "nodes.tsv").open() as file:
        assert {row["colors"] for row in csv.DictReader(file, delimiter="\t")} == {"mine"}
    assert cli("export", "mine", "-o", tmp_path / "all.xlsx").status == 0
