"""The three analyses and the label swap on a real store, with their cache."""

import numpy as np
import pytest

import chromabet as cb
from chromabet.api.reports.analyses import _cached_evidence
from chromabet.cypher.results import key_of

BOTH = "cancer|immune"
GENES = [f"G{number}" for number in range(40)]


def test_the_store_gives_what_memory_does_and_caches_it(demo_db, demo_files):
    found = demo_db.significance(BOTH, trials=200)
    in_memory = cb.significance(demo_db.select(), genes=demo_db.select(BOTH).nodes, trials=200)
    assert (found.ranking(), found.component) == (in_memory.ranking(), in_memory.component)
    assert found.significant[0] == demo_files.planted
    again = demo_db.significance("Immune|cancer", trials=200, k=3)
    assert (found.cached, again.cached, again.ranking()) == (False, True, found.ranking(3))
    assert not demo_db.significance(BOTH, trials=200, cache=False).cached
    assert not demo_db.significance(BOTH, trials=200, seed=1).cached
    assert demo_db.stability(BOTH, trials=9).ranking() == cb.stability(found.graph, trials=9).ranking()


def test_each_reading_is_tested_on_its_own_graph(demo_db, demo_files, files):
    # Without the genes' places, no link is left out and no gene is weighted.
    rows = [line.split("\t")[:-1] for line in demo_files.ids.read_text().splitlines()]
    demo_db.load_ids(files.table("unplaced.tsv", rows), name="ids")
    for selection in (
        {"colors": BOTH, "scope": "separate"},
        {"colors": "cancer", "scope": "touching"},
        {"colors": "cancer", "neighbors": 1, "without": [demo_files.planted]},
        {"sources": "cancer", "targets": "immune", "without": [demo_files.planted]},
        {"cypher": "MATCH (g:Gene) WHERE 'cancer' IN g.colors RETURN g"},
    ):
        found, graph = demo_db.significance(trials=5, k=None, **selection), demo_db.select(**selection)
        assert found.graph.summary() == graph.summary()
        observed = {row["node"]: row["observed"] for row in found.ranking()}
        assert observed == pytest.approx(dict(cb.betweenness(graph)))


def known_evidence(db, colors):
    return _cached_evidence(db._source(colors, {}))


def test_known_evidence_is_only_of_this_selection_in_this_network(demo_db, by_hand):
    assert known_evidence(demo_db, BOTH) == {}
    demo_db.significance(BOTH, trials=5)
    asked = {
        "significance": demo_db.significance(BOTH, trials=9, k=None),
        "stability": demo_db.stability(BOTH, trials=9),
        "enrich": demo_db.enrich(BOTH, sets={"cancer": demo_db.select("cancer").nodes}),
    }
    known = known_evidence(demo_db, BOTH)
    assert {name: each.to_dict() for name, each in known.items()} == {
        name: each.to_dict() | {"cached": True} for name, each in asked.items()
    }
    assert known_evidence(demo_db, "cancer") == {}
    by_hand(
        "MATCH (a:Gene)-[link:INTERACTS_WITH]->() WHERE 'nervous' IN a.colors WITH link LIMIT 1 DELETE link"
    )
    assert set(known_evidence(demo_db, BOTH)) == {"stability", "enrich"}
    assert not demo_db.significance(BOTH, trials=9).cached


def test_sets_may_use_old_names_and_ids(db, files):
    db.load_ids(files.ids(A="", B="OLDB", C="", D="", E=""))
    db.load_ppi(files.ppi("ppi", "A-B B-C C-D D-E"))
    found = db.enrich(sets=files.sets("sets", {"inner": ["OLDB", "B", "HGNC:3", "d"]}), k=3)
    assert [(row["size"], row["genes"]) for row in found.ranking()] == [(3, ["C", "B", "D"])]
    assert not db.enrich(sets={"inner": list("ABC")}, k=3).cached


@pytest.fixture
def load_study(db, files):
    def load(order=range(16), **options):
        rng = np.random.default_rng(0)
        values = 8 + rng.normal(size=(40, 3)) @ rng.normal(size=(3, 16)) / 2 + rng.normal(size=(40, 16)) / 4
        samples = [f"GSM{number}" for number in range(16)]
        rows = [
            ("!Series_title", "made up"),
            ("!Sample_geo_accession", *samples),
            ("!Sample_characteristics_ch1", *["tissue: tumor"] * 9, *["tissue: normal"] * 7),
            ("!series_matrix_table_begin",),
            ("gene", *samples),
            *zip(GENES, *values[:, order].T.tolist(), strict=True),
            ("!series_matrix_table_end",),
        ]
        db.load_geo(files.table("study.txt", rows), keep_variable=1, links=50, transform="none", **options)

    return load


def test_a_bootstrap_rebuilds_the_loaded_network(db, load_study):
    load_study(color="co", correlation="spearman", beta=3)
    study = db._source(None, {}).study()
    assert key_of(study.selection({"co": study.matrices["co"].expression.values}), {}) == key_of(
        db.select(), {}
    )
    rng = np.random.default_rng(0)
    assert {node for _ in range(20) for node in study.bootstrap(rng).nodes} > set(db.select().nodes)


def test_coexpression_is_bootstrapped_and_keyed_by_its_matrix(db, load_study):
    load_study(color="co")
    found, graph = db.stability(trials=20, threads=2), key_of(db.select(), {})
    assert found.options["method"] == "bootstrap"
    assert found.ranking() == db.stability(trials=20, threads=1, cache=False).ranking()
    assert found.overlap["kept"] < db.stability(method="drop", share=0.02, trials=20).overlap["kept"]
    assert db.stability(trials=20).cached
    load_study(order=range(15, -1, -1), color="co")
    assert key_of(db.select(), {}) == graph
    assert not db.stability(trials=20).cached


def test_compare_swaps_labels(db, load_study, cli):
    load_study(color="co", split_by="tissue")
    command = "compare", "--edges", "co_tumor", "--versus-edges", "co_normal"
    plain, tested = (cli(*command, *more, "--format", "json").json for more in ((), ("--trials", 19)))
    assert [row | old for row, old in zip(tested["ranking"], plain["ranking"], strict=True)] == tested[
        "ranking"
    ]
    first = tested["ranking"][0]
    assert tested["largest_change"]["observed"] == pytest.approx(abs(first["change"]))
    assert 0.05 <= first["p_value"] <= tested["largest_change"]["p_value"]
    ran = cli(*command, "--trials", 19)
    assert "in 19 swaps of the labels" in ran.out
    assert "Too few trials" in ran.err
    assert "Add --trials" in cli(*command, "--seed", 1).err

    load_study(color="apart", samples="normal")
    for other in "apart", "co_tumor", "co_normal|apart":
        with pytest.raises(cb.InputError, match="--split-by"):
            db.swap_labels(cb.compare(db.select(edges="co_tumor"), db.select(edges=other)))
