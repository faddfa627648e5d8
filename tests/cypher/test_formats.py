"""What an earlier release stored opens whole.

`format-1.json` lists every node and relationship of a small store of format 1. Never change it.
"""

from pathlib import Path

import pytest
from releases import restore


@pytest.fixture
def format_1(db, by_hand):
    restore(Path(__file__).with_name("format-1.json"), by_hand)
    return db


def test_its_colors_and_results_are_there(format_1):
    assert format_1.colors() == {
        "nodes": {"cancer": 2, "immune": 1, "Immune system disorder": 1, "pathway": 3, "saved": 3},
        "edges": {"co": 4, "net": 4, "roads": 2, "small": 3},
    }
    assert [result["name"] for result in format_1.results()] == [None, "pair", "last", "mine"]
    assert format_1.query("MATCH (g) WHERE 'mine' IN g.backbone_of RETURN g.betweenness_mine AS b") == [
        {"b": 4}
    ]
    scores = format_1.top(edges="net")
    assert scores.cached
    assert scores == {"A": 0, "B": 3, "C": 4, "D": 3, "X": 0}
    assert format_1.top(edges="co").backbone == ["B", "D"]


def test_its_records_and_matrix_can_be_read(format_1):
    assert format_1.resolve("OLD") == ["A"]
    assert len(format_1.stability(edges="co", trials=3).to_frame()) == 4
    format_1.unload("ids")
    assert format_1.select("cancer", edges="net").nodes == ["B", "OLD"]
    assert format_1.query("MATCH ({symbol: 'OLD'})-[r:INTERACTS_WITH]-() RETURN r.confidence AS c") == [
        {"c": 0.9}
    ]


def test_it_unloads_to_nothing(format_1, snapshot):
    names = [dataset["name"] for dataset in format_1.datasets()]
    assert names == ["co", "gwas", "ids", "net", "roads", "saved", "sets", "small"]
    for name in names:
        format_1.unload(name)
    assert snapshot() == ([], [])
