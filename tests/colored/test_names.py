import pytest

from chromabet.colored.names import Match, Resolver
from chromabet.colored.records import IdTable
from chromabet.colored.spellings import genes_in

TABLE = IdTable(
    ids=["HGNC:1", "HGNC:2", "HGNC:3"],
    symbols=["ALPHA", "BETA", "C1orf2"],
    stable_ids=[["11", "ENSG00000000011", "P00011"], ["22"], []],
    previous_symbols=[["BETA", "OLD", "TWICE"], ["TWICE"], []],
    aliases=[["SHARED"], ["OLD", "NICK"], ["SHARED", "TWICE"]],
)


@pytest.mark.parametrize(
    ("name", "gene_id", "how"),
    [
        ("BETA", "HGNC:2", Match.APPROVED),
        ("HGNC:3", "HGNC:3", Match.APPROVED),
        ("22", "HGNC:2", Match.APPROVED),
        ("ENSG00000000011.7", "HGNC:1", Match.APPROVED),
        ("P00011-2", "HGNC:1", Match.APPROVED),
        ("OLD", "HGNC:1", Match.PREVIOUS),
        ("NICK", "HGNC:2", Match.ALIAS),
        ("C1ORF2", "HGNC:3", Match.OTHER_CASE),
        ("SHARED", "name:SHARED", Match.AMBIGUOUS),
        ("TWICE", "name:TWICE", Match.AMBIGUOUS),
        ("NA", "name:NA", Match.UNKNOWN),
    ],
)
def test_the_first_kind_of_name_that_matches_decides(name, gene_id, how):
    gene = Resolver([TABLE]).resolve(name)
    assert (gene.id, gene.how) == (gene_id, how)
    assert gene.symbol == dict(zip(TABLE.ids, TABLE.symbols, strict=True)).get(gene_id, name)


SPOILED = IdTable(
    ids=["HGNC:1", "HGNC:2", "HGNC:3", "HGNC:4", "HGNC:5"],
    symbols=["XK", "HLA-C", "NKX3-2", "CAT", "SCN11A"],
    stable_ids=[["7504", "ENSG00000047597", "NM_021083"], ["1"], ["2"], ["847", "P04040"], []],
    previous_symbols=[["NA"], [], [], ["OLDCAT"], []],
    aliases=[[], [], [], [], ["NaN"]],
)


@pytest.mark.parametrize(
    ("names", "symbol", "how"),
    [
        ("NM_021083;NM_021083.4", "XK", Match.APPROVED),
        ("ENSG00000047597|XK;XK|7504;ENSG00000047597.12_XK;XK (7504);XK:ENSG00000047597", "XK", Match.JOINED),
        ("ENSG00000047597|NA;?|7504", "XK", Match.JOINED),
        ("sp|P04040|CATA_HUMAN;OLDCAT|847", "CAT", Match.JOINED),
        ("HLA.C;HLA_C;hla.c;HLA\u2013C", "HLA-C", Match.HYPHEN),
        ("NKX3.2", "NKX3-2", Match.HYPHEN),
        ("CAT.1;CAT_2;CAT__1;CAT,1.0;CAT,1", "CAT", Match.SUFFIX),
        ("HLA.C.1", "HLA-C", Match.SUFFIX),
        ("ENSG00000047597.7_PAR_Y", "XK", Match.SUFFIX),
        ("XK|847", None, Match.AMBIGUOUS),
        ("NA;na;NaN;nan;CAT-2;CAT.11;847.1;AC007056.4-2;XK,CAT;XK|CAT;CAT (mouse)", None, Match.UNKNOWN),
    ],
)
def test_spoiled_names_are_repaired_only_where_one_gene_fits(names, symbol, how):
    resolver = Resolver([SPOILED])
    for name in names.split(";"):
        assert resolver.resolve(name)[1:3] == (symbol or name, how), name


def test_a_hyphen_marks_a_repeat_beside_the_name_that_it_repeats():
    genes = Resolver([SPOILED]).resolve_all(["CAT-1", "CAT", "NKX3-2", "XK-1"])
    assert [gene.symbol for gene in genes] == ["CAT", "CAT", "NKX3-2", "XK-1"]


def test_na_is_xk_only_by_the_id_beside_it():
    genes = Resolver([SPOILED]).resolve_all(["7504", "98", "99"], symbols=["NA"] * 3)
    assert [gene.symbol for gene in genes] == ["XK", "98", "99"]


@pytest.mark.parametrize(
    ("cell", "genes"),
    [
        ("INS;INSR; IRS1", "INS INSR IRS1"),
        ("HBA1 /// HBA2 /// HBA1", "HBA1 HBA2"),
        ("['CD4', 'LCK']", "CD4 LCK"),
        ("CD4|LCK", "CD4 LCK"),
        ("3039|3040", "3039 3040"),
        ("3039,1", "3039 1"),
        ("CD4|920", "CD4|920"),
        ("CD4,0.25", "CD4"),
        ("HGNC:1", "HGNC:1"),
        ("CD4\u200b", "CD4"),
        ("CD4;NA", "CD4"),
        ("#N/A", ""),
    ],
)
def test_the_genes_in_a_cell(cell, genes):
    assert genes_in(cell) == genes.split()
