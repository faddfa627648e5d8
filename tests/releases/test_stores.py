"""A store that a release left, with a cached result of every analysis, opens whole."""

import json
from pathlib import Path

import pytest
import releases
from stores import connected

import chromabet as cb


@pytest.fixture(params=sorted(Path(__file__).parent.glob("*/store.json")), ids=lambda path: path.parent.name)
def answers(request, db, by_hand):
    """What the release answered to the questions that its store holds."""
    releases.restore(request.param, by_hand)
    return json.loads(request.param.with_name("answers.json").read_text())["answers"]


def as_far_as(old, new):
    """`new` without the keys that `old` lacks, and as if it had not come from the cache."""
    if isinstance(old, dict):
        return {key: False if key == "cached" and new[key] else as_far_as(old[key], new[key]) for key in old}
    return [as_far_as(*pair) for pair in zip(old, new, strict=True)] if isinstance(old, list) else new


def test_named_results_are_on_their_genes(answers, db):
    assert {result["name"] for result in db.results()} == {None, "mine", "near", "pair", "last"}
    assert not any(result["stale"] for result in db.results())
    rows = db.query("MATCH (g:Gene) WHERE g.betweenness_mine > 0 RETURN g.symbol, g.betweenness_mine")
    assert dict(row.values() for row in rows) == {
        row["node"]: row["betweenness"] for row in answers["Database.top"]["ranking"] if row["betweenness"]
    }
    rows = db.query("MATCH (:Result {name: 'pair'})-[:HAS_MEMBER]->(g) RETURN g.symbol AS gene ORDER BY gene")
    assert [row["gene"] for row in rows] == ["A", "D"]


def test_every_cached_answer_is_found_and_reads_as_it_did(answers, db):
    for name, call in releases.cached_questions(db).items():
        found = call()
        assert all(each.cached for each in (found.values() if name == "Database.sweep" else [found])), name
        assert as_far_as(answers[name], found.to_dict()) == answers[name], name


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("*/backup.zip")), ids=lambda path: path.parent.name
)
def test_a_backup_of_that_store_opens_whole(path, scratch_server):
    """The release itself wrote it, with `db backup`."""
    answers = json.loads(path.with_name("answers.json").read_text())["answers"]
    scratch_server.stop()
    cb.restore(path, replace=True, home=scratch_server.home)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHROMABET_HEAP", "1g")
        scratch_server.start()
    with connected({"CHROMABET_HOME": str(scratch_server.home)}) as db:
        test_named_results_are_on_their_genes(answers, db)
        test_every_cached_answer_is_found_and_reads_as_it_did(answers, db)


def test_its_associations_are_explained_without_their_rows(answers, db):
    found = db.why("B", "cancer", edges="net")
    assert [(row["trait"], row["p_value"], row["snp"]) for row in found.associations] == [
        ("EFO_1", 5e-8, None)
    ]
    assert "load the file again" in found.reason


def test_named_results_outlast_the_loads_that_do_not_change_them(answers, db, files):
    shown = (
        "MATCH (g:Gene) RETURN g.betweenness_mine, g.closeness_near, 'mine' IN coalesce(g.backbone_of, []), "
        "COUNT { (g)<-[:HAS_MEMBER]-({name: 'pair'}) } ORDER BY g.symbol"
    )
    before = db.query(shown)
    assert db.add_color("unrelated", genes=["A", "B"]).stale_results == {}
    # Other ids could change any selection, so each result is checked against its key.
    other_ids = files.table("more.tsv", [("hgnc_id", "symbol"), ("HGNC:999", "ELSEWHERE")])
    assert db.load_ids(other_ids).stale_results == {}
    assert db.query(shown) == before

    assert db.load_ppi(files.ppi("net", "A-B B-C C-D")).stale_results == {
        "mine": "chromabet top 'left|right' --edges net --name mine",
        "near": "chromabet top --edges net --measure closeness --name near",
        "pair": "chromabet group score --edges net --members A,D --name pair",
    }
    assert not any(value for row in db.query(shown) for value in row.values())
