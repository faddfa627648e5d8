from itertools import pairwise

from matplotlib.colors import to_rgb
from pages import Page
from small_studies import GENES, study

import chromabet as cb


def test_a_color_from_samples_gets_a_volcano_tints_and_its_own_tests(db, files, tmp_path):
    db.load_ppi(files.ppi("net", [*pairwise(GENES), ("G0", "OTHER")]))
    db.load_de(**study(files))
    sets = files.sets("sets", {"first": GENES[:12], "last": GENES[40:]})
    page = Page(cb.write_report(db, tmp_path / "de.html", "de", neighbors=1, sets=sets, trials=100, k=1))

    assert {"up (10)", "down (5)", "not chosen (45)", "G7"} <= set(page.labels("volcano"))
    folds = {row["Gene"]: row["Log2 fold change"] for row in page.table("ranking")}
    assert (folds["G1"][0], folds["G11"][0], folds["OTHER"]) == ("+", "-", "")
    for at, gene in enumerate(folds):
        style = next(page.element(f"slice-{at}-0").iter("use")).get("style")
        red, _, blue = to_rgb(style.partition("fill: ")[2][:7])
        assert (red - blue > 0.2, blue - red > 0.2) == (gene in GENES[:10], gene in GENES[10:15]), gene
    assert page.text("chance").count("labels are shuffled") == 1
    assert "6 cases (tumor) with 6 controls (normal)" in page.text("methods")
    assert "100 shuffles" in page.text("methods") and "loc" not in page.text("methods")
    assert [(row["Set"], row["Measured"]) for row in page.table("pathways")] == [("first", "12")]
    assert len(set(page.ids)) == len(page.ids)
    assert db.top("de", measure="all").plot().get_xlabel() == "Betweenness"
