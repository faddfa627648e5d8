import pytest

from chromabet.engine.errors import InputError
from chromabet.loaders.ids import read_ids

COMPLETE = (
    "hgnc_id\tsymbol\tstatus\talias_symbol\tprev_symbol\tentrez_id\tensembl_gene_id\tuniprot_ids\n"
    'HGNC:1\tAAA\tApproved\t"NaN|A-1"\tNA\t7\tENSG01\t"P1|P2"\n'
    "HGNC:2\tBBB\tEntry Withdrawn\t\t\t\t\t\n"
    "HGNC:3\tCCC\tApproved\n"
)
CUSTOM = (
    "Approved symbol,HGNC ID,Previous symbols,Alias symbols,NCBI Gene ID,Ensembl gene ID,"
    "UniProt ID(supplied by UniProt)\n"
    'AAA,1,NA,"NaN, A-1",7.0,ENSG01.12,"P1, P2"\nBBB~withdrawn,2,,,,,\nCCC,3,,,NA,#N/A,\n'
)


@pytest.mark.parametrize("content", [COMPLETE, CUSTOM])
def test_both_downloads_give_the_same_genes(saved, content):
    genes, tally = read_ids(saved(content))
    assert vars(genes) == {
        "ids": ["HGNC:1", "HGNC:3"],
        "symbols": ["AAA", "CCC"],
        "stable_ids": [["7", "ENSG01", "P1", "P2"], []],
        "previous_symbols": [["NA"], []],
        "aliases": [["NaN", "A-1"], []],
        "taxon": 9606,
        "loci": None,
    }
    assert (tally.rows, tally.skipped) == (3, {"withdrawn": 1})


def test_a_repeated_row_is_counted(saved):
    assert read_ids(saved(COMPLETE + "HGNC:3\tCCC\tApproved\n"))[1].skipped["repeated"] == 1


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("HGNC:1\tZZZ", ":5: HGNC:1 has other names on line 2"),
        ("MGI:4\tDDD", ":5: 'MGI:4' is not an HGNC id"),
        ("HGNC:4\t", ":5: a name is missing"),
        ("HGNC:4\t" + "D" * 1001, ":5: the name .* past the limit of 1,000"),
    ],
)
def test_a_bad_row_names_its_line(saved, row, message):
    with pytest.raises(InputError, match=message):
        read_ids(saved(COMPLETE + row))


@pytest.mark.parametrize(
    ("name", "rows", "withdrawn"), [("hgnc_complete_set", 43_882, 0), ("hgnc-custom-2017", 45_406, 4_418)]
)
def test_real_tables(data, name, rows, withdrawn):
    genes, tally = read_ids(data / f"ids/{name}.tsv.gz")
    assert (tally.rows, tally.skipped["withdrawn"], len(genes.ids)) == (rows, withdrawn, rows - withdrawn)
    assert "NaN" in genes.aliases[genes.symbols.index("SCN11A")]
    assert {"6774", "P40763"} <= set(genes.stable_ids[genes.ids.index("HGNC:11364")])


@pytest.mark.parametrize(
    ("name", "rows", "genes", "symbol", "ids"),
    [
        ("Homo_sapiens.gene_info.gz", 61_649, 61_649 - 73 - 1, "A1BG", ["HGNC:5", "1", "ENSG00000121410"]),
        (
            "9606.protein.info.v11.0.txt.gz",
            19_566,
            19_556,
            "ARF5",
            ["9606.ENSP00000000233", "ENSP00000000233"],
        ),
        ("biomart-export.csv.gz", 5_197, 564, "DLEU2L", ["ENSG00000116652", "ENST00000371086"]),
    ],
)
def test_tables_of_other_authorities(data, name, rows, genes, symbol, ids):
    table, tally = read_ids(data / "ids" / name)
    assert (tally.rows, len(table.ids), table.symbols[0]) == (rows, genes, symbol)
    assert table.stable_ids[0][: len(ids)] == ids


def test_another_organism_needs_its_taxon(saved):
    path = saved("#tax_id\tGeneID\tSymbol\tLocusTag\tSynonyms\n559292\t852\tGAL1\tYBR020W\t-\n")
    with pytest.raises(InputError, match="--taxon: the file has 559292"):
        read_ids(path)
    table, _ = read_ids(path, taxon=559292)
    assert (table.ids, table.stable_ids, table.aliases) == (["NCBIGene:852"], [["852", "YBR020W"]], [[]])


def test_refseq_and_mane_accessions_are_stable_ids(saved):
    path = saved("hgnc_id\tsymbol\trefseq_accession\tmane_select\nHGNC:1\tAAA\tNM_01\tENST07.2|NM_02.4\n")
    assert read_ids(path)[0].stable_ids == [["NM_01", "ENST07", "NM_02"]]
