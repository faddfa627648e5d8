import numpy as np
import pandas as pd
import pytest
from small_studies import GENES, SAMPLES, SHEET, expression, study

from chromabet import InputError
from chromabet.loaders.frames import frame_text, sets_text
from chromabet.loaders.geo.read import read_expression
from chromabet.loaders.paths import Source
from chromabet.loaders.ppi import read_ppi
from chromabet.loaders.sets import read_sets

MATRIX = pd.DataFrame(expression(), GENES, SAMPLES)
SAMPLE_FRAME = pd.DataFrame(SHEET[1:], columns=SHEET[0]).set_index("sample").rename_axis(None)


def source(frame, **options):
    return Source("frame", content=frame_text(frame, **options))


def test_every_load_makes_of_a_frame_what_it_makes_of_the_file(db, files, by_hand):
    loads = {
        db.load_ids: {"path": files.ids(NEW="G0", G1="")},
        db.load_ppi: {"path": files.ppi("net", "G0-G1 G1-G2"), "color": "net"},
        db.load_edges: {"path": files.ppi("more", "G3-G1 G4-G2"), "color": "more"},
        db.load_gwas: files.gwas(EFO_1=["G1", "G2"]),
        db.load_sets: {"path": files.table("sets.tsv", [("gene", "color"), ("G1", "red"), ("G2", "blue")])},
        db.load_de: study(files),
        db.load_geo: {key: study(files)[key] for key in ("path", "annotations")}
        | {"color": "co", "samples": "tumor", "links": 9},
    }
    for load, given in loads.items():
        load(**given)
    records = "MATCH (d:Dataset) RETURN d.name AS name, d.digests AS digests ORDER BY name"
    before = by_hand(records)
    for load, given in loads.items():
        frames = {key: pd.read_csv(path, sep="\t") for key, path in given.items() if hasattr(path, "stem")}
        db.unload(name := given.get("color", given["path"].stem))
        load(**given | frames, name=name)
    assert by_hand(records) == before and len(before) == len(loads)


def test_an_expression_frame_with_a_frame_of_samples_and_a_frame_of_results(db):
    report = db.load_de(MATRIX, annotations=SAMPLE_FRAME, case="tumor", control="normal", pair_by="patient")
    assert (report.dataset, report.up, report.down, report.comparison["pairs"]) == ("de", 10, 5, 6)
    results = pd.DataFrame({"log2FoldChange": [2, -3, 4], "padj": [0.01, 0.001, np.nan]}, [7157, 672, 1])
    assert db.load_de(results, color="table", dry_run=True).unknown == ["1", "672", "7157"]
    # Without a name of its own, it must not take the first one's place.
    with pytest.raises(InputError, match=r"already named 'de'.*`name`"):
        db.load_de(results)


def test_sets_as_a_dict_or_a_list(db):
    report = db.load_sets({"a b": ["G1", "G2"], "c": {"G2", 7157}, "none": []})
    assert (report.dataset, report.skipped) == ("a b+c+none", {"no gene": 1})
    db.load_sets(["G1", "#2", "G1"], color="mine")
    db.load_sets(pd.Series(["G5"]), color="one")
    assert db.colors()["nodes"] == {"a b": 2, "c": 2, "mine": 2, "one": 1}
    for bad, message in (7, "path is 7"), ([("G1", "red")], "not .'G1', 'red'."), ({}, "no gene|no rows"):
        with pytest.raises(InputError, match=message):
            db.load_sets(bad, color="x" if bad else None)


@pytest.mark.parametrize(
    ("frame", "genes"),
    [
        (MATRIX / 3, GENES),
        ((MATRIX / 3).rename_axis("gene").reset_index()[::-1][::-1].set_axis(range(0, 180, 3)), GENES),
        ((MATRIX / 3).set_axis(range(1000, 1060)), list(map(str, range(1000, 1060)))),
    ],
)
def test_a_matrix_keeps_its_genes_and_every_bit(frame, genes):
    measurements, _ = read_expression(source(frame, rows_are_genes=True))
    assert (measurements.genes, measurements.samples) == (genes, SAMPLES)
    assert np.array_equal(measurements.values, expression() / 3)


def test_row_numbers_gaps_and_odd_names():
    pairs = pd.DataFrame([(9, 9), (7157, 672), (672, None), (1956, 7157)]).iloc[[1, 2, 3]]
    assert frame_text(pairs) == b"7157\t672\n672\t\n1956\t7157\n"
    names = ["#1", '"x', "a\tb", "NA", "%2"]
    odd = pd.DataFrame({"protein1": names, "protein2": pd.Categorical(["TP53"] * 5)})
    assert set(read_ppi(source(odd))[0].names) == {*names, "TP53"}
    text, columns = sets_text({1: ["A", "B"], 2: "C"})
    sets, _ = read_sets(Source("sets", content=text), columns=columns)
    assert (sets.names, sets.colors, sets.members) == (["A", "B", "C"], ["1", "2"], [[0, 1], [2]])
