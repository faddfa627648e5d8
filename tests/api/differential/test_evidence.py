from itertools import pairwise
from math import comb

import pytest
from small_studies import GENES, SHEET, study

import chromabet as cb

WARNING = "even if the samples' labels mean nothing"


@pytest.fixture
def linked(db, files):
    """The fifteen changed genes form a chain, and the others are linked in twos."""
    db.load_ppi(files.ppi("net", [*pairwise(GENES[:15]), *list(pairwise(GENES[15:]))[::2]]))
    return db


def test_a_color_from_samples_is_tested_by_shuffling_and_resampling(linked, files, cli):
    linked.load_de(**study(files))
    found, again = (linked.significance("de", trials=99) for _ in range(2))
    assert (found.options["null"], found.module["observed"]) == ("shuffle", 15)
    assert 5 < found.module["expected"] < 12 and found.passed == (found.module["p_value"] <= 0.05)
    assert "labels are shuffled (p" in found.verdict and WARNING not in found.verdict
    assert (again.cached, again.verdict, found.ranking(1)[0]["observed"]) == (True, found.verdict, 49)
    for options in {"null": "recolor"}, {"measure": "flow"}:
        assert linked.significance("de", trials=99, **options).module == found.module
    assert "does not shuffle" in linked.significance(sources="de_up", targets="de_down", trials=20).verdict
    assert WARNING in cb.significance(linked.select(), "de", trials=20).verdict

    stable = linked.stability("de", trials=5, k=1).to_dict()
    assert (stable["options"]["method"], stable["overlap"]["kept"]) == ("bootstrap", 1)
    assert "chose as many genes again" in stable["method"]

    # The same genes from other samples are another question.
    linked.load_de(**study(files), pair_by="patient")
    ran = cli("significance", "de", "--trials", 99, "--format", "json").json
    assert (ran["cached"], ran["module"]["observed"]) == (False, 15) and "inside each pair" in ran["verdict"]
    assert not linked.stability("de", trials=5, k=1).cached


def test_three_against_three_is_undecided(linked, files):
    linked.load_de(**study(files, SHEET[:4] + SHEET[-3:]))
    found = linked.significance("de", trials=99)
    assert found.passed is None and "too few samples" in found.verdict and "only 10 ways" in found.verdict


def test_a_list_from_a_table_carries_the_warning(linked, files, tmp_path):
    linked.load_de(**study(files), output=tmp_path / "all.tsv", dry_run=True)
    linked.load_de(tmp_path / "all.tsv", color="de")
    assert WARNING in linked.significance("de_up", trials=20).verdict
    assert linked.stability("de", trials=2).options["method"] == "drop"
    with pytest.raises(cb.InputError, match="made from samples"):
        linked.significance("de", null="shuffle")


def test_the_selection_is_enriched_against_the_measured_genes_linked_or_not(db, files, cli):
    db.load_ppi(files.ppi("net", "G0-G1 G1-G2 G2-G30 G30-UNMEASURED"))
    db.load_de(**study(files))
    sets = {
        "hit": ["G0", "G1", "G9", "G40", "UNMEASURED"],
        "missed": GENES[20:30],
        "small": ["G0", "UNMEASURED"],
    }
    db.load_sets(files.sets("pathways", sets))
    p_value = (comb(15, 3) * 45 + comb(15, 4)) / comb(60, 4)
    expected = {"set": "hit", "size": 4, "overlap": 3, "expected": 1, "genes": ["G0", "G1", "G9"]}
    expected |= {"p_value": pytest.approx(p_value), "q_value": pytest.approx(2 * p_value)}
    for given in {"sets": sets}, {"set_colors": "PATHWAYS"}, {"set_colors": ["hit", "mis*"]}:
        assert db.enrich("de", test="selection", **given).ranking() == [expected]
    ran = cli("enrich", "de", "--test", "selection", "--set-colors", "pathways", "--format", "json").json
    assert (ran["background"], len(ran["backbone"]), ran["ranking"]) == (60, 15, [expected])

    # Any other selection stands against its network.
    (row,) = db.enrich("hit", test="selection", set_colors="de").ranking()
    assert (row["size"], row["overlap"], row["p_value"]) == (3, 2, pytest.approx(0.7))
    assert db.enrich("de", set_colors="de_up").backbone == ["G1"]
    for options, message in ({"test": "selection", "sets": sets}, "holds all of the network"), ({}, "either"):
        with pytest.raises(cb.InputError, match=message):
            db.enrich(**options)
