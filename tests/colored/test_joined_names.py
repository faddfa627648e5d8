"""Names, by several id tables at once."""

from itertools import permutations

import pytest

from chromabet.colored.names import Match, Resolver
from chromabet.colored.records import IdTable
from chromabet.loaders.ids import read_ids


def table(*rows, taxon=9606):
    """Each row is `id symbol stable,ids previous aliases`, of which the last may be left out."""
    cells = [[*row.split(), "", "", ""][:5] for row in rows]
    ids, symbols, *lists = map(list, zip(*cells, strict=True))
    return IdTable(
        ids, symbols, *([cell.split(",") if cell else [] for cell in each] for each in lists), taxon
    )


HGNC = table("HGNC:1 NEW 11,ENSG00000000001 OLD", "HGNC:2 TWO 12")
NCBI = table("NCBIGene:11 OLD HGNC:1,11", "NCBIGene:13 TWO 13", "NCBIGene:14 LOC14 14,ENSG00000000004")
BIOMART = table(
    "ENSEMBL:ENSG00000000002 TWO ENSG00000000002", "ENSEMBL:ENSG00000000004 X ENSG00000000004,ENST4"
)
STRING = table(
    "STRING:9606.P1 OLD 9606.P1", "STRING:9606.P4 ENSG00000000004 9606.P4", "STRING:9606.P5 Y 9606.P5"
)


@pytest.mark.parametrize("tables", list(permutations([HGNC, NCBI, BIOMART, STRING])))
def test_rows_join_one_gene_in_any_order(tables):
    expected = {
        "HGNC:1": "NEW OLD 11 11.0 NCBIGene:11 ENSG00000000001.7 9606.P1",
        "HGNC:2": "TWO 12 ENSG00000000002",
        "NCBIGene:13": "13",
        "NCBIGene:14": "LOC14 X ENST4 9606.P4",
        "STRING:9606.P5": "Y 9606.P5",
    }
    resolver = Resolver(tables)
    for gene, names in expected.items():
        assert {name: resolver.resolve(name).id for name in names.split()} == dict.fromkeys(
            names.split(), gene
        )


def test_without_hgnc_the_next_authority_names_the_gene():
    assert Resolver([STRING, NCBI]).resolve("9606.P1")[:2] == ("NCBIGene:11", "OLD")


def test_organisms_stay_apart():
    resolver = Resolver([table("NCBIGene:9 Two 9", "NCBIGene:8 NEW 8", taxon=10090), HGNC])
    assert [resolver.resolve(name).id for name in ("Two", "TWO", "NEW")] == ["NCBIGene:9", "HGNC:2", "HGNC:1"]
    assert [resolver.resolve(name, 10090).id for name in ("NEW", "12")] == ["NCBIGene:8", "name:12"]


def test_a_files_own_symbol_stands_in_for_an_unknown_id():
    genes = Resolver([HGNC]).resolve_all(["11", "98", "99"], symbols=["TWO", "TWO", "Z"])
    assert [gene.id for gene in genes] == ["HGNC:1", "HGNC:2", "name:Z"]


@pytest.fixture(scope="module")
def hgnc(data):
    return read_ids(data / "ids/hgnc_complete_set.tsv.gz")[0]


def test_dates_are_repaired_where_one_gene_fits(hgnc):
    resolver = Resolver([hgnc])
    repaired = {
        "SEPTIN2": ["2-Sep", "Sep-02", "02. Sep", "2020-09-02", "02.09.2020"],
        "SEPTIN14": ["sep/14", "9/14/2020"],
        "MARCHF5": ["5-Mar"],
        "DELEC1": ["1-Dec"],
        "SELENOF": ["15-Sep"],
    }
    for symbol, dates in repaired.items():
        assert {resolver.resolve(date)[1:3] for date in dates} == {(symbol, Match.DATE)}
    assert {resolver.resolve(date).how for date in ("1-Mar", "2-Mar", "2002-09-01", "3/9/2020")} == {
        Match.AMBIGUOUS
    }


def test_strings_ids_mean_what_their_names_mean_and_hgncs_do_not_move(data, hgnc):
    info, ncbi = (
        read_ids(data / "ids" / name)[0]
        for name in ("9606.protein.info.v11.0.txt.gz", "Homo_sapiens.gene_info.gz")
    )
    resolver = Resolver([info, ncbi, hgnc])
    for symbol, ids in zip(info.symbols, info.stable_ids, strict=True):
        assert resolver.resolve(ids[0]).id == resolver.resolve(symbol).id
    assert [resolver.resolve(symbol).id for symbol in hgnc.symbols] == hgnc.ids
