import math

import pytest

from chromabet.colored.provenance import Place
from chromabet.engine.errors import InputError
from chromabet.loaders.gwas import read_gwas

HEADER = "MAPPED_GENE\tP-VALUE\tPVALUE_MLOG\tMAPPED_TRAIT\tMAPPED_TRAIT_URI\n"
MAPPINGS = (
    "EFO term\tEFO URI\tParent term\n"
    "melanoma\thttp://x/EFO_1\tCancer\n"
    "colitis, mild\thttp://x/EFO_2\tImmune system disorder\n"
    "colitis, mild\thttp://x/EFO_2\tOther disease\n"
)


@pytest.fixture
def read(saved):
    def read_rows(*rows, **options):
        return read_gwas(saved(HEADER + "\n".join(rows)), saved(MAPPINGS, "traits.tsv"), **options)

    return read_rows


def row(genes="A", p="1E-9", minus_log10="", names="", uris="http://x/EFO_1"):
    return "\t".join([genes, p, minus_log10, names, uris])


@pytest.mark.parametrize(
    ("cell", "genes"),
    [
        ("A, B,C", ["A", "B", "C"]),
        ("HLA-DRB1 - HLA-DQA1", ["HLA-DRB1", "HLA-DQA1"]),
        ("MYH7B; EDEM2 - PROCR;MYH7B", ["MYH7B", "EDEM2", "PROCR"]),
        ("MT-ND5 x ABHD2, RLBP1", ["MT-ND5", "ABHD2", "RLBP1"]),
        (" - A", ["A"]),
        ("No mapped genes; NR; A - NA, Intergenic", ["A"]),
    ],
)
def test_gene_cells(read, cell, genes):
    assert read(row(cell))[0].names == genes


@pytest.mark.parametrize(
    ("p", "minus_log10", "expected"),
    [
        ("5E-8", "", 8 - math.log10(5)),
        ("1,00E-09", "", 9),
        ("1E-971", "Infinity", 971),
        ("0", "400.5", 400.5),
        ("0", "Infinity", 323.306215),
    ],
)
def test_p_values(read, p, minus_log10, expected):
    assert read(row(p=p, minus_log10=minus_log10))[0].minus_log10_p.tolist() == pytest.approx([expected])


def test_a_pair_keeps_its_best_p_value(read):
    associations, _ = read(
        row(p="1E-9"), row(p="1E-20"), row(p="1E-10", uris="http://x/EFO_1, http://x/EFO_2")
    )
    assert associations.traits.tolist() == [0, 1]
    assert associations.minus_log10_p.tolist() == [20, 10]
    assert associations.trait_names == ["melanoma", "colitis, mild"]
    assert associations.trait_colors == [["cancer"], ["immune", "Immune system disorder", "Other disease"]]


def test_every_skipped_row_is_counted(read):
    bad = [row(p=p) for p in ("6E-8", "", "NS", "NaN", "5E12", "-1")] + [row("NR"), row(uris="")]
    _, tally = read(row(), *bad, row(p="0.00", minus_log10="6"))
    assert tally.rows == 10
    assert tally.skipped == {
        "p-value above 5e-08": 2,
        "no valid p-value": 5,
        "no mapped gene": 1,
        "no mapped trait": 1,
    }


def test_unmapped_traits_keep_their_genes(read, notes):
    associations, _ = read(
        row(names="pain, knee", uris="http://x/HP_1"),
        row(names="one, two", uris="http://x/HP_2, http://x/HP_3"),
        row(names="a, b, c", uris="http://x/HP_4, http://x/HP_5"),
    )
    assert associations.trait_names == ["pain, knee", "one", "two", "HP_4", "HP_5"]
    assert associations.trait_colors == [[]] * 5
    assert "lacks 5 of the 5 traits" in notes.text


def test_the_threshold(read):
    assert read(row(p="1E-5"), row("B", p="2E-5"), p_value=1e-5)[0].names == ["A"]
    with pytest.raises(InputError, match="raise `--p-value`"):
        read(row(p="1E-5"))
    for p_value in (0, 2, math.nan):
        with pytest.raises(InputError, match="p_value"):
            read(row(), p_value=p_value)


def test_swapped_files_are_named(saved):
    with pytest.raises(InputError, match="load gwas FILE --traits MAPPINGS"):
        read_gwas(saved(MAPPINGS, "traits.tsv"), saved(HEADER + row()))


def test_the_real_catalog(data):
    traits = data / "gwas/trait-mappings-2020-05-17.tsv.gz"
    associations, tally = read_gwas(data / "gwas/associations-2015-07-08.tsv.gz", traits)
    assert tally.rows == 21_335
    assert tally.skipped["no valid p-value"] == 367 + 3  # Empty, and above 1.
    assert associations.minus_log10_p.max() == pytest.approx(971 - math.log10(3))
    assert read_gwas(data / "gwas/associations-extract-spreadsheet.csv.gz", traits)[1].rows == 199


def test_the_layout_of_2012_finds_its_traits_by_their_reported_names(data):
    associations, tally = read_gwas(
        data / "gwas/associations-2012-03-07-nhgri.tsv.gz", data / "gwas/trait-mappings-2020-05-17.tsv.gz"
    )
    assert (tally.rows, tally.skipped["no valid p-value"]) == (7_463, 204 + 5 + 2)
    crohn = associations.trait_ids.index("EFO_0000384")
    assert associations.names.index("NOD2") in associations.genes[associations.traits == crohn]
    assert "reported:serum metabolites" in associations.trait_ids


PLACED = (
    "REGION|CHR_ID|CHR_POS|REPORTED GENE(S)|MAPPED_GENE|P-VALUE|MAPPED_TRAIT|MAPPED_TRAIT_URI\n"
    "1p1|1|30000000|CDKN2A/B, NR|A; B - C|1E-9|one|x/T1\n"
    "6p21.32|6|32,000,000|F7/F10|D|1E-9|one|x/T1\n"
    "|1;6|5;26000000|CTRB1/2|E x F|1E-9|two|x/T2\n"
    "6p21.33|||Intergenic|G|1E-9|two|x/T2\n"
    "6q1|6|90000000|H|H - HLA-B|1E-9|two|x/T2\n"
).replace("|", "\t")
PARENTS = "EFO term,EFO URI,Parent term\none,x/T1,Cancer\ntwo,x/T2,Other\n"


@pytest.mark.parametrize(
    ("options", "genes", "skipped"),
    [
        ({}, "A B C D E F G H HLA-B", {}),
        ({"intergenic": False}, "A D E F G", {"intergenic": 1}),
        ({"exclude_mhc": True}, "A B C H HLA-B", {"in the MHC region": 3}),
        ({"genes": "reported"}, "CDKN2A CDKN2B F7 F10 CTRB1 CTRB2 H", {"no reported gene": 1}),
    ],
)
def test_which_genes_count(saved, options, genes, skipped):
    associations, tally = read_gwas(saved(PLACED), saved(PARENTS, "traits.csv"), **options)
    assert (associations.names, tally.skipped) == (genes.split(), skipped)


@pytest.mark.parametrize(
    "table",
    [
        "trait\tcolor\nT1\tred\nOther\tblue\nT9\tgrey\n",
        "Mine\nColour;Trait\nred;ONE\nblue;http://x/T2\ngrey;T9",
    ],
)
def test_the_users_own_colors_replace_the_classes(saved, notes, table):
    own = saved(table, "own.txt")
    associations, _ = read_gwas(saved(PLACED), saved(PARENTS, "traits.csv"), trait_colors=own)
    assert associations.trait_colors == [["red"], ["blue"]]
    assert "has these traits: 'T9'" in notes.text
    with pytest.raises(InputError, match="after `--trait-colors`"):
        read_gwas(saved(PLACED), saved("trait,color\nT1,red\n", "own.txt"))
    with pytest.raises(InputError, match="need colors"):
        read_gwas(saved(PLACED), None)


def test_a_parent_term_that_is_not_reported_is_no_color(saved, notes):
    associations, _ = read_gwas(saved(PLACED), saved(PARENTS.replace("Other", "NR"), "traits.csv"))
    assert associations.trait_colors == [["cancer"], []]
    assert "lacks" not in notes.text


CITED = (
    "PUBMEDID|DISEASE/TRAIT|REPORTED GENE(S)|MAPPED_GENE|SNPS|P-VALUE|P-VALUE (TEXT)|MAPPED_TRAIT_URI\n"
    "11|Panel|A, Z|A, A|rs1|1E-9|(HDL)|x/T1, x/T2, x/T3, x/T4, x/T4\n"
    "22|One|B|A - B; C; C|rs2; rs3; rs4|1E-20||x/T1\n"
    "|One|NR|D x C|NR|1E-10||x/T1\n"
).replace("|", "\t")


def evidence_of(record):
    return [
        (
            *(record.names[record.genes[at]], record.trait_ids[record.traits[at]], line, row_traits),
            *(record.snps[snps], record.studies[study], Place(place).in_gene, minus_log10_p),
        )
        for at, line, row_traits, snps, study, place, minus_log10_p in record.evidence.tolist()
    ]


def test_each_association_keeps_its_rows(saved, notes):
    associations, _ = read_gwas(saved(CITED), saved(PARENTS, "traits.csv"))
    assert evidence_of(associations) == [
        *(("A", f"T{n}", 2, 4, ["rs1"], ["11", "Panel", "(HDL)"], True, 9) for n in (1, 2, 3, 4)),
        ("A", "T1", 3, 1, ["rs2"], ["22", "One", ""], False, 20),
        ("B", "T1", 3, 1, ["rs2"], ["22", "One", ""], False, 20),
        ("C", "T1", 3, 1, ["rs3", "rs4"], ["22", "One", ""], True, 20),
        *((gene, "T1", 4, 1, [], ["", "One", ""], True, 10) for gene in "DC"),
    ]
    assert "kept 1 row with more than 3 traits (up to 4), from PubMed 11." in notes.text
    assert "the only evidence for 3 associations" in notes.text


def test_only_the_catalogs_mapping_places_a_snp(saved):
    def places(**options):
        record, _ = read_gwas(saved(CITED), saved(PARENTS, "traits.csv"), **options)
        return {row[0]: row[6] for row in evidence_of(record)}

    assert places(genes="reported") == {"A": True, "Z": None, "B": False}
    assert set(places(columns=["MAPPED_GENE", "P-VALUE"]).values()) == {None}


def test_rows_with_many_traits_can_be_left_out(saved, notes):
    path, parents = saved(CITED), saved(PARENTS, "traits.csv")
    associations, tally = read_gwas(path, parents, max_traits=3)
    assert (associations.trait_ids, tally.skipped) == (["T1"], {"more than 3 traits": 1})
    assert "--max-traits" not in notes.text
    assert read_gwas(path, parents, max_traits=4)[1].skipped == {}
