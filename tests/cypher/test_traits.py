"""The rows behind associations, as the store keeps them."""

import pytest

from chromabet.cypher.traits import shared_rows

HEADER = "MAPPED_GENE", "SNPS", "PUBMEDID", "P-VALUE", "MAPPED_TRAIT_URI"
ROWS = [
    ("A", "rs1", 11, "1E-9", "EFO_1, EFO_2, EFO_3"),
    ("OLD - B", "rs2", 22, "1E-20", "EFO_2, EFO_1"),
    ("C", "", "", "1E-8", "EFO_3"),
]


@pytest.fixture
def cited(db, files):
    db.load_gwas(files.table("cited.tsv", [HEADER, *ROWS]), traits=files.gwas()["traits"])
    db.load_ids(files.ids(A="OLD", B="", C=""))
    return db


def test_a_link_keeps_the_rows_of_all_its_genes_names(cited):
    rows = cited.query(
        "MATCH (g)-[a:ASSOCIATED_WITH]->(t) WHERE t.id <> 'EFO_2' "
        "RETURN g.symbol, t.id, a.p_value, a.snps, a.pubmed_ids, a.in_gene, a.row_traits ORDER BY g.symbol, t.id"
    )
    assert [tuple(row.values()) for row in rows] == [
        ("A", "EFO_1", 1e-20, ["rs1", "rs2"], ["11", "22"], True, 2),
        ("A", "EFO_3", 1e-9, ["rs1"], ["11"], True, 3),
        ("B", "EFO_1", 1e-20, ["rs2"], ["22"], False, 2),
        ("C", "EFO_3", 1e-8, None, None, True, 1),
    ]


def test_traits_that_share_rows(cited):
    shared, _ = cited._store.read(shared_rows)
    assert shared == {("EFO_1", "EFO_2"): 2, ("EFO_1", "EFO_3"): 1, ("EFO_2", "EFO_3"): 1}
