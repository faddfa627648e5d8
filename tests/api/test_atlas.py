"""The atlas on the store: what it takes, marks, caches and writes back."""

import pytest
from pages import Page
from small_files import URI

import chromabet as cb

WRITTEN = "MATCH (t:Trait) WHERE t.module_q_value IS NOT NULL RETURN t.id, t.module_p_value, t.module_q_value"


def written(db):
    return {key: tests for key, *tests in (row.values() for row in db.query(WRITTEN))}


def test_it_is_cached_and_written_on_the_traits_until_the_data_changes(demo_db, files, cli, tmp_path):
    found = demo_db.atlas(trials=200)
    assert len(found.to_frame()) == len(found.traits) > 10
    assert min(row["loci"] for row in found.traits) >= 10
    assert written(demo_db) == (tests := {r["id"]: [r["p_value"], r["q_value"]] for r in found.traits})
    assert found.genes[0]["leads"] == [r["id"] for r in found.traits if found.genes[0]["node"] in r["top"]]

    demo_db.load_sets(files.sets("mine", {"mine": ["SYNTH001"]}))
    assert written(demo_db) == {}
    again = cli("atlas", "--trials", 200, "--format", "json").json
    assert (again["cached"], again["traits"], again["bridges"]) == (True, found.traits, found.bridges)
    assert written(demo_db) == tests

    ran = cli("atlas", "--trials", 200, "-o", tmp_path / "atlas.html")
    assert ran.out.startswith(f"{len(tests)} traits with at least 10 loci")
    assert "chromabet atlas --min-loci 10" in Page(tmp_path / "atlas.html").text("command")
    demo_db.drop_results(everything=True)
    assert written(demo_db) == {}


def test_named_colors_get_the_tests_of_significance(demo_db):
    found = demo_db.atlas(["cancer|immune", "metabolic&!nervous"], trials=200)

    assert {row["id"] for row in found.traits} == {"cancer", "immune", "!nervous&metabolic"}
    cancer = next(row for row in found.traits if row["id"] == "cancer")
    single = demo_db.significance("cancer", trials=200).module
    assert single.pop("saturated") is False
    assert single.items() <= cancer.items()
    assert (len(found.bridges), written(demo_db)) == (3, {})
    assert found.plot().get_yticklabels()[0].get_text() == found.traits[0]["name"] + " *"


def test_traits_of_the_same_rows_or_of_one_descent_are_no_discovery(db, files):
    """A ring in which every trait's genes touch those of the next."""
    genes = [f"G{at}" for at in range(400)]
    ids = [(f"HGNC:{at + 1}", f"G{at}", f"{at % 20 + 1}q{at // 20 + 11}") for at in range(400)]
    db.load_ids(files.table("ids.tsv", [("hgnc_id", "symbol", "location"), *ids]))
    db.load_ppi(files.ppi("ring", zip(genes, genes[1:] + genes[:1], strict=True)))
    rows = [
        (genes[10 * step + at], "1E-9", f"t{at}", f"{URI}EFO_{at}")
        for at in range(1, 5)
        for step in range(12)
    ]
    rows.append(("G399", "1E-9", "t1, t2", f"{URI}EFO_1, {URI}EFO_2"))
    catalog = files.table(
        "catalog.tsv", [("MAPPED_GENE", "P-VALUE", "MAPPED_TRAIT", "MAPPED_TRAIT_URI"), *rows]
    )
    db.load_gwas(catalog, traits=files.gwas()["traits"])

    assert "No ontology is loaded" in db.atlas(trials=500).notes[0]
    db.load_ontology(files.obo("efo", EFO_2="name: t2", EFO_3="name: t3|is_a: EFO:2"))
    found = db.atlas(trials=500)

    assert (found.cached, found.notes) == (True, [])
    best = [row for row in found.bridges if row["p_value"] < 0.01]
    assert {(r["first"], r["second"]): (r["related"], r["passed"], r["shared"]) for r in best} == {
        ("EFO_1", "EFO_2"): ("same Catalog rows", False, ["G399"]),
        ("EFO_2", "EFO_3"): ("one descends from the other", False, []),
        ("EFO_3", "EFO_4"): (None, True, []),
    }


def test_what_is_missing_is_named_with_the_next_step(db, demo_files, cli):
    def refusal(*arguments):
        ran = cli("atlas", *arguments)
        assert ran.status == 2
        return ran.err

    assert "chromabet load ppi" in refusal()
    db.load_ppi(demo_files.ppi)
    assert "chromabet load ids" in refusal()
    db.load_ids(demo_files.ids)
    assert "chromabet load gwas" in refusal()
    db.load_gwas(demo_files.gwas, traits=demo_files.traits)
    assert "Lower --min-loci" in refusal("--min-loci", 99)
    assert "*.html" in refusal("-o", "atlas.pdf")
    with pytest.raises(cb.InputError, match="Unknown color 'cancr'"):
        db.atlas("cancr")


def test_the_catalog_of_2015_on_string(real_db, tmp_path):
    found = real_db.atlas(edges="string", trials=1000)

    by_id = {row["id"]: row for row in found.traits}
    assert len(by_id) == 148
    assert [by_id["EFO_0004612"][key] for key in ("loci", "observed", "passed")] == [59, 45, True]
    assert [by_id["EFO_0001073"][key] for key in ("loci", "observed", "passed")] == [12, 0, False]
    assert by_id["EFO_0001360"]["top"][:3] == ["NEUROG3", "HNF1B", "ONECUT1"]
    assert by_id["EFO_0004501"]["many_trait_genes"] == 11
    assert "--max-traits 3" in found.notes[0]
    assert found.write_page(tmp_path / "atlas.html").stat().st_size < 5_000_000
