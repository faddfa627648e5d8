import pytest

from chromabet.engine.errors import InputError
from chromabet.loaders.ontology import read_ontology
from chromabet.loaders.ppi import read_ppi

OBO = r"""format-version: 1.2

[Term]
id: efo:EFO_1
name: colitis\, mild ! a comment
alt_id: EFO:7
synonym: "the \"gut\" one" EXACT [Wikipedia:Two words] {source="x"}
synonym: "belly ache" RELATED []
is_a: MONDO:2 {source="y"} ! gut disease
relationship: part_of MONDO:9
[Term]
id: MONDO:2

name: gut disease

[Typedef]
id: part_of
name: part of

[Term]
id: EFO:3
name: obsolete_bowel disease
is_obsolete: true
replaced_by: http://purl.obolibrary.org/obo/MONDO_2
"""


def pairs(ontology, field):
    return {(ontology.ids[a], ontology.ids[b]) for a, b in getattr(ontology, field).tolist()}


def test_an_obo_file_in_the_spellings_of_every_release(saved):
    ontology, tally = read_ontology(saved(OBO))
    assert tally.rows == 3
    assert dict(zip(ontology.ids, ontology.names, strict=True)) == {
        "EFO_1": "colitis, mild",
        "MONDO_2": "gut disease",
        "EFO_7": "",
        "EFO_3": "bowel disease",
    }
    assert (ontology.synonyms[0], ontology.loose_synonyms[0]) == (['the "gut" one'], ["belly ache"])
    assert pairs(ontology, "is_a") == {("EFO_1", "MONDO_2")}
    assert pairs(ontology, "replaced_by") == {("EFO_7", "EFO_1"), ("EFO_3", "MONDO_2")}


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("old_id\tlabel\treplaced_by\nEFO_1\tcolitis\tMONDO_2\nEFO_3\t\t\n", None),
        ('?cls\t?replCls\t?consCls\n<http://x/EFO_1>\t"MONDO:2"\t\n<http://x/EFO_3>\t\t"HP:4"\n', None),
        ("now,was\nMONDO:2,EFO:1\n,EFO:3\n", ["was", "now"]),
    ],
)
def test_a_table_of_obsolete_terms(saved, text, columns):
    ontology, tally = read_ontology(saved(text), columns=columns)
    assert (tally.rows, pairs(ontology, "replaced_by")) == (2, {("EFO_1", "MONDO_2")})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (OBO.replace("id: MONDO:2\n", ""), r":11: this \[Term\] has no id"),
        (OBO.replace("name: gut", "name gut"), ":11: .* not `tag: value`"),
        ("format-version: 1.2\n", "no term has"),
        ("A\tB\nC\tD\n", "not an ontology"),
    ],
)
def test_faults_are_named(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        read_ontology(saved(text))


def test_a_file_that_lacks_its_parents_may_be_cut_short(saved, notes):
    read_ontology(saved(OBO))
    assert "cut short" not in notes.text
    read_ontology(saved(OBO.partition("[Term]\nid: MONDO")[0]))
    assert "cut short" in notes.text


def test_other_readers_point_to_this_one(saved):
    with pytest.raises(InputError, match="load ontology"):
        read_ppi(saved(OBO))
