"""Traits by their synonyms, their other ids and their ancestors, in the store."""

import gzip

import pytest
from stores import IBD

import chromabet as cb
from chromabet.cypher.traits import read_names, trait_ancestors


@pytest.fixture
def known(db, files):
    """Migraine descends from Crohn's disease, under its new id, and that and breast carcinoma from `illness`."""
    db.load_ontology(
        files.obo(
            "terms",
            MONDO_9="name: illness",
            MONDO_2='name: Crohn disease|synonym: "ileitis" EXACT []|is_a: MONDO:9',
            EFO_1="is_a: MONDO:9",
            EFO_3="is_a: MONDO:2",
        )
    )
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E"))
    db.load_gwas(**files.gwas(EFO_1="AB", EFO_2="BC", EFO_3="CDE"))
    db.load_ontology(files.table("old.tsv", [("old_id", "replaced_by"), ("EFO_2", "MONDO_2")]))
    return db


def test_synonyms_new_ids_and_descendants_select(known, cli):
    for name in "EFO_2", "MONDO:2", "ileitis":
        assert known.select(f"trait:{name}").nodes == list("BC")
        assert known.select(f"trait:{name}+").nodes == list("BCDE")
    assert known.select("trait:illness+&!trait:EFO_2+").nodes == ["A"]
    assert known.select("trait:ileitis+", nodes="traits").nodes == ["Crohn's disease", "migraine"]
    assert known.top("trait:illness+", scope="separate").backbone == ["C"]
    assert known.sweep(["trait:ileitis+", "cancer"]).to_dict()["combinations"][-1]["nodes"] == 5

    ran = cli("top", "trait:ileitis", "--format", "json")
    assert ran.json["query"] == {"colors": "trait:EFO_2"}
    assert "Took trait:ileitis for trait:EFO_2 (Crohn's disease)." in ran.err
    assert "have 2 more genes: migraine. trait:EFO_2+ selects" in ran.err
    assert "more gene" not in cli("top", "trait:EFO_2|trait:EFO_3").err

    assert [
        (row["id"], row["genes"], row["with_descendants"], row.get("matched")) for row in known.traits("il")
    ] == [
        ("EFO_2", 2, 4, "ileitis"),
        ("MONDO_9", 0, 5, None),
    ]
    ancestors = known._store.read(lambda tx: trait_ancestors(read_names(tx)))[0]
    assert ancestors == {"EFO_1": set(), "EFO_2": set(), "EFO_3": {"EFO_2"}}


def test_a_named_result_does_not_outlive_the_ontology_that_it_used(known):
    known.top("trait:EFO_2+", name="mine")
    known.unload("old")
    assert known.select("trait:EFO_2+").nodes == list("BC")
    assert known.query("MATCH (g:Gene) WHERE g.betweenness_mine > 0 RETURN g") == []


def test_type_2_diabetes_is_found_without_an_ontology(real_db):
    first = real_db.traits("type 2 diabetes")[0]
    assert (first["id"], first["name"], first["genes"]) == ("EFO_0001360", "type ii diabetes mellitus", 120)
    assert "EFO_0004612" in [row["id"] for row in real_db.traits("cholesterol HDL")]


def test_ibd_by_its_old_ids_on_a_catalog_with_the_new_ones(db, data, files):
    new_ids = {"EFO_0003767": "MONDO_0005265", "EFO_0000384": "MONDO_0005011", "EFO_0000729": "MONDO_0005101"}
    header, *rows = gzip.decompress((data / "gwas/associations-2015-07-08.tsv.gz").read_bytes()).splitlines(
        True
    )
    text = b"".join([header, *(row for row in rows if any(old.encode() in row for old in new_ids))])
    for old, new in new_ids.items():
        text = text.replace(old.encode(), new.encode())
    (files.folder / "new.tsv").write_bytes(text)
    db.load_gwas(files.folder / "new.tsv", traits=files.gwas()["traits"])
    genes = db.add_color("renamed", "|".join(f"trait:{new}" for new in new_ids.values())).genes
    assert genes > 300
    with pytest.raises(cb.InputError, match="likely cause is that EFO has replaced"):
        db.add_color("ibd", IBD)

    db.load_ontology(data / "ontology/efo-obsoletes-2026.tsv.gz")
    assert db.add_color("ibd", IBD).genes == genes
    db.load_ontology(data / "ontology/efo-2.87-diseases.obo.gz")
    assert db.add_color("ibd", 'trait:"inflammatory bowel disease"+').genes == genes
