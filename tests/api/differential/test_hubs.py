import csv

import networkx as nx
import pytest
from small_studies import expression, study

import chromabet as cb

KARATE = nx.karate_club_graph()


def test_each_column_is_that_measures_own_score():
    graph = cb.from_networkx(KARATE)
    frame = cb.top(graph, measure="all").to_frame().set_index("node")
    for measure in "betweenness", "closeness", "mcc", "core":
        assert frame[measure].to_dict() == dict(cb.top(graph, k=None, measure=measure))
    assert frame["degree"].to_dict() == dict(KARATE.degree)
    assert frame["core"].to_dict() == nx.core_number(KARATE)


@pytest.mark.parametrize("k", [1, 3, 5])
def test_which_are_in_the_top_of_all(k):
    found = cb.top(cb.from_networkx(KARATE), measure="all", k=k)
    frame = found.to_frame().set_index("node")
    in_top = (
        frame[["betweenness", "degree", "closeness", "mcc", "core"]].rank(method="min", ascending=False) <= k
    )
    assert set(found.to_dict()["in_top_of_all"]) == set(frame.index[in_top.all(axis=1)])
    assert {row["node"] for row in found.ranking()} == set(frame.index[in_top.iloc[:, :4].any(axis=1)])


def test_past_the_limit_of_mcc_the_other_measures_still_come(cli, tmp_path):
    nx.write_edgelist(nx.lollipop_graph(161, 2), path := tmp_path / "dense.txt", data=False)
    ran = cli("top", "--graph", path, "--measure", "all", "-k", 1, "--format", "json")
    (best,) = ran.json["ranking"]
    assert (best["node"], best["mcc"], best["core"], ran.json["in_top_of_all"]) == ("160", None, 160, ["160"])
    assert "MCC is past its limit" in ran.err
    assert "other than MCC: 160." in cli("top", "--graph", path, "--measure", "all", "-k", 1).out
    assert cli("top", "--graph", path, "--measure", "mcc").status == 2


def test_tables_and_exports_carry_the_fold_changes(db, files, cli, tmp_path):
    db.load_ppi(files.ppi("net", "G0-G1 G1-G10 G10-G0 G10-G30 G10-OTHER"))
    db.load_de(**study(files) | {"color": "a <b"})
    folds = expression()[:, :6].mean(1) - expression()[:, 6:].mean(1)
    first, again = (db.top('"a <b"', neighbors=1, measure="all") for _ in range(2))
    assert (again.cached, again.ranking(), again.backbone) == (True, first.ranking(), ["G10"])
    assert {row["node"]: row["log_fold"] for row in again.ranking()} == {
        f"G{at}": pytest.approx(folds[at]) for at in (0, 1, 10, 30)
    } | {"OTHER": None}

    for name in "out.graphml", "out.cx2", "out.tsv", "out.xlsx":
        cb.export(again, tmp_path / name)
    nodes = nx.read_graphml(tmp_path / "out.graphml").nodes
    assert (nodes["G10"]["log_fold_a <b"], nodes["G10"]["mcc"]) == (pytest.approx(folds[10]), 4)
    assert nodes["G10"]["q_value_a <b"] < 0.05 and "log_fold_a <b" not in nodes["OTHER"]
    assert "log_fold_a <b" in (tmp_path / "out.cx2").read_text()
    with (tmp_path / "out.tsv").open() as file:
        assert "q_value_a <b" in next(csv.reader(file, delimiter="\t"))
