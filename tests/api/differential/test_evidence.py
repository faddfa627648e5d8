from itertools import pairwise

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
