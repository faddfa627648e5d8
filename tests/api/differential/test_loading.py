import csv

import pytest
from small_studies import DOWN, GENES, SHEET, UP, expression, study

from chromabet import InputError


def stored(by_hand):
    rows = by_hand("MATCH (g:Gene) WHERE g.log_fold_de IS NOT NULL RETURN properties(g) AS g")
    return {
        g["symbol"]: (g["log_fold_de"], g["q_value_de"], g["colors"]) for row in rows for g in row.values()
    }


def test_colors_and_properties_and_the_table_that_gives_the_same(db, by_hand, files, tmp_path):
    report = db.load_de(**study(files), output=tmp_path / "all.csv")
    assert (report.up, report.down, report.genes, report.node_colors) == (
        10,
        5,
        60,
        ["de", "de_down", "de_up"],
    )
    genes, values = stored(by_hand), expression()
    assert [genes[gene][0] for gene in GENES] == pytest.approx(values[:, :6].mean(1) - values[:, 6:].mean(1))
    colors = dict.fromkeys(UP, ("de", "de_up")) | dict.fromkeys(DOWN, ("de", "de_down"))
    assert {gene: tuple(row[2]) for gene, row in genes.items() if row[2]} == colors

    with (tmp_path / "all.csv").open() as file:
        assert next(csv.reader(file)) == ["gene", "log_fold", "t", "p_value", "q_value", "symbol"]
    assert db.load_de(tmp_path / "all.csv", color="de").status == "replaced"
    assert stored(by_hand) == genes
    assert db.load_de(tmp_path / "all.csv", color="de").status == "unchanged"


def test_load_order_does_not_matter_and_unloading_is_exact(db, by_hand, files, snapshot):
    def ids():
        db.load_ids(files.ids(NEW="G0|G59", G1=""))

    def other():
        db.load_de(**study(files) | {"color": "a `b`"}, top=3)

    ids()
    db.load_ppi(files.ppi("net", "G0-G1 G1-G30"))
    other()
    before = snapshot()
    db.load_de(**study(files))
    loaded = snapshot()
    # Of the two rows that mean NEW, the chosen one gives its properties.
    assert stored(by_hand)["NEW"][0] > 2
    db.unload("de")
    assert snapshot() == before
    db.unload("ids")
    db.unload("a `b`")
    db.load_de(**study(files))
    other()
    ids()
    assert snapshot() == loaded


def test_no_gene_passes(db, by_hand, files, cli):
    given = study(files)
    arguments = "load", "de", given["path"], "--annotations", given["annotations"], "--color", "de"
    by_patient = "--case", "p0", "--case", "p1", "--control", "p2", "--control", "p3"
    ran = cli(*arguments, *by_patient, "--format", "json")
    assert (ran.json["up"], ran.json["down"], ran.json["node_colors"], len(stored(by_hand))) == (0, 0, [], 60)
    assert "No gene passes" in ran.err and "--top" in ran.err
    ran = cli(*arguments, *by_patient, "--top", 7)
    assert db.colors()["nodes"]["de"] == 7
    assert "above 0.05 for 7 of the 7 genes" in ran.err and "4 cases with 4 controls" in ran.out


def test_an_incomplete_pair_is_named_and_left_out(db, files, caplog):
    report = db.load_de(**study(files, SHEET[:-1]), pair_by="patient")
    assert (report.comparison["cases"], report.comparison["pairs"]) == (5, 5)
    assert "T5 ('p5' has no control)" in caplog.text


def test_refusals_change_nothing(db, files, snapshot, tmp_path):
    given = study(files)
    db.load_de(**given, output=tmp_path / "all.tsv")
    db.load_sets(files.sets("mine", {"x_UP": ["G1"]}))
    before = snapshot()
    for options, message in [
        ({"case": None}, r"(?s)Say which samples.*tissue: 'tumor' \(6\), 'normal' \(6\)"),
        ({"case": "Tumour"}, "no sample's id or whole annotation value"),
        ({"case": "T1"}, "Too few samples: `case` picks 1"),
        ({"control": ["normal", "p1"]}, "share 1 sample: T1"),
        ({"pair_by": "tissue"}, "Too few pairs"),
        ({"pair_by": "patients"}, "Did you mean"),
        ({"top": 5, "q": 0.1}, "in place of"),
        ({"q": 5}, "at most 1"),
        ({"output": given["path"]}, "overwrite an input"),
        ({"path": tmp_path / "all.tsv"}, "finished table, which has no samples. Leave out `case`"),
        ({"name": "again"}, "'de' would be a color of two datasets"),
        ({"color": "x"}, "'x_UP' would be a color of two datasets"),
    ]:
        with pytest.raises(InputError, match=message):
            db.load_de(**given | options)
    assert snapshot() == before
