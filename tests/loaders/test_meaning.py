"""Files as people bring them, read by what their columns mean. A bar stands for a tab."""

import numpy as np
import pytest

import chromabet as cb
from chromabet.colored.names import Resolver
from chromabet.colored.records import IdTable
from chromabet.engine.errors import InputError
from chromabet.loaders.geo.read import read_expression
from chromabet.loaders.graphs.read import read_edges
from chromabet.loaders.gwas import read_gwas
from chromabet.loaders.ids import read_ids
from chromabet.loaders.interactions.filters import Filters
from chromabet.loaders.paths import Source
from chromabet.loaders.ppi import read_ppi
from chromabet.loaders.sets import read_gene_list, read_sets

GENES = ["INS", "INSR", "IRS1", "AKT1", "FOXO1", "APOE", "APOB", "LDLR", "LCK", "FYN", "LAT", "CD4"]
OTHERS = ["XK", "ID1", "ID2"]
ENSEMBL = {gene: f"ENSG{at:011}" for at, gene in enumerate(GENES + OTHERS, 1)}
IDS = Resolver(
    [
        IdTable(
            [f"HGNC:{at}" for at in range(len(ENSEMBL))],
            list(ENSEMBL),
            [[str(900 + at), each, f"NM_{at:06}"] for at, each in enumerate(ENSEMBL.values())],
            [["NA"] * (gene == "XK") for gene in ENSEMBL],
            [[f"OLD{gene}"] for gene in ENSEMBL],
        )
    ]
)
SAMPLES = ["s1", "s2", "s3", "s4"]
VALUES = np.random.default_rng(0).uniform(4, 12, (len(GENES), len(SAMPLES))).round(2)
PATH = [("INS", "INSR"), ("INSR", "IRS1"), ("IRS1", "AKT1")]


@pytest.fixture
def file(saved):
    """A file of genes, with the ids above loaded."""

    def save(text, name="input.txt", format=None):
        return Source(saved(text.replace("|", "\t").replace("¦", "|"), name), format, resolve=IDS.resolve)

    return save


def rows(pattern, header=""):
    return header + "".join(pattern.format(a=a, b=b, at=at) + "\n" for at, (a, b) in enumerate(PATH, 1))


def pairs(links):
    return [(links.names[a], links.names[b]) for a, b in zip(links.tails, links.heads, strict=True)]


LINK_TABLES = [
    rows("{a},{b},pp,TRUE,1.25", "source,target,interaction,directed,value\n"),
    rows("{a}|interacts with|{b}|0.5", "from|relation|to|weight\n"),
    rows('"{at}","{a} (pp) {b}","false","pp"', '"SUID","name","selected","interaction"\n'),
    rows("{at},pp,{a} (pp) {b},false", "SUID,interaction,name,selected\n"),
    rows("{at} {a} {b} 0.5", "fromNode toNode weight\n"),
    rows('"{at}0"|"{a}"|"{b}"', '"gene1"|"gene2"\n'),
    rows("{a}|{b}", "gene1|gene2\n") + "LCK|\n|FYN\n#N/A|LAT\nTotal|3\n",
    rows("{at},{a},{b}", ",0,1\n"),
    rows("{a},{b}", "0,1\n"),
    ",INS,INSR,IRS1,AKT1\nINS,False,True,False,False\nINSR,False,False,True,False\nIRS1,False,False,False,True\n",
    "|LCK\n" + rows("{a}|{b}"),
    rows("{a} pp {b}").replace(" ", "|") + "|pp|LCK\nFYN|pp|\n",
    rows("\u200e{a}\u200b|{b}\xad"),
    "```csv\n" + rows("{a},{b}", "source,target\n") + "```\n",
    rows("{a}|interacts-with|{b}|HPRD|1", "PARTICIPANT_A|INTERACTION_TYPE|PARTICIPANT_B|SOURCES|PMID\n")
    + "\nPARTICIPANT|PARTICIPANT_TYPE\nINS|ProteinReference\n",
    ",INS,INSR,IRS1,AKT1\nINS,0,1,0,0\nINSR,0,0,1,0\nIRS1,0,0,0,1\nAKT1,0,0,0,0\n",
    "INS INSR IRS1 AKT1\nINS 0 1 0 0\nINSR 0 0 1 0\nIRS1 NA 0 0 1\nAKT1 0.0 0 0 0\n",
    "gene|INS|INSR|IRS1|AKT1\nINS|0.0E+00|2||\nINSR|||.5|\nIRS1||||1\nAKT1||||\n",
]


@pytest.mark.parametrize("text", LINK_TABLES)
def test_every_table_of_links_gives_the_same_graph_and_network(file, text):
    source = file(text)
    assert pairs(read_edges(source.path)) == pairs(read_ppi(source)[0]) == PATH


@pytest.mark.parametrize("read", [read_edges, read_ppi])
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "name|id\nINS|n1\nINSR|n2\nLCK|n3\n\nsource|target\nn1|n2\nn2|n3\n",
            ":6: the file holds two tables",
        ),
        (rows("{a}|{b}", "source|target\n") + "\nnode|type\nINS|hormone\n", ":6: the file holds two tables"),
        (rows("{a}|0.0{at}"), "column 2 holds scores"),
        (rows("{a}|TRUE", "Treffer|bestätigt\n").replace("TRUE", "0.5"), "'bestätigt' holds scores"),
        (rows("{a}|TRUE"), "column 2 holds scores"),
        (",HLA.A,INS,LCK\nHLA-A,0,1,0\nINS,1,0,1\nLCK,0,1,0\n", "headed 'HLA-A'.*check.names"),
        (rows("{a} pp {b} 0.{at}"), "--columns"),
        (rows("{a},{b},0.{at}", "source,target\n"), "the header has 2 columns"),
    ],
)
def test_tables_of_links_with_two_readings_are_refused(file, read, text, message):
    with pytest.raises(InputError, match=message):
        read(file(text))


def test_columns_overrule_the_headings_of_a_graph(file, notes):
    source = file(rows("x,y,{a},{at},{b}", "source,target,left one,km,right one\n"))
    for columns in ["left one", "RIGHT_ONE", "km"], ["3", "5", "4"], ["left one", "5", "k*"]:
        edges = read_edges(source, columns=columns, weights="distance")
        assert (pairs(edges), edges.distances.tolist()) == (PATH, [1, 2, 3])
    assert "took 'left one', 'right one' as the two ends; 'km' as the distances. Left 'source'" in notes.text
    with pytest.raises(InputError, match="GML graph, which has no columns"):
        read_edges(file("graph [ node [ id 1 ] ]"), columns=["1", "2"])


@pytest.mark.parametrize("first", [("C4orf3", "CXorf5"), ("ID1", "ID2"), ("Lck", "Fyn")])
def test_a_first_row_of_two_genes_is_no_header(file, first):
    body = list(zip(GENES[:8], ENSEMBL.values(), strict=False))
    assert pairs(read_ppi(file("".join(f"{a}|{b}\n" for a, b in [first, *body])))[0]) == [first, *body]


def test_the_ids_tell_an_unknown_header_and_the_columns_of_genes(file):
    assert pairs(read_ppi(file(rows("{a}|{b}", "KOEDER|BEUTE\n")))[0]) == PATH
    assert pairs(read_ppi(file(rows("Y2H|{a}|{at}|{b}", "wie|wer|wann|wen\n")))[0]) == PATH


def test_a_first_row_that_only_looked_like_a_header_is_kept(saved):
    body = [(str(at), str(at + 1)) for at in range(300)] + [("hub", "7")]
    edges = read_edges(saved("".join(f"{a} {b}\n" for a, b in [("hub", "rim"), *body])))
    assert sorted(pairs(edges)) == sorted([("hub", "rim"), *body])


def test_na_is_a_gap_among_genes_and_a_name_in_a_graph(file, notes):
    source = file(rows("{a}|{b}") + "NA|LCK\nFYN|NaN\n")
    network, tally = read_ppi(source)
    assert (pairs(network), tally.skipped) == (PATH, {"a partner has no id": 2})
    assert "NA" in cb.read_graph(source.path).nodes
    assert "a node is called NA" in notes.text


def test_names_that_differ_only_in_case_get_a_warning(saved, notes):
    assert cb.read_graph(saved("AKT1,INS\nAkt1,LCK\n")).n_nodes == 4
    assert "2 names, like AKT1 and Akt1, differ only by letter case" in notes.text


@pytest.mark.parametrize(
    "text",
    [
        'graph [ node [ id 0 name "INS" ] node [ id 1 label "LCK" name "x" ] edge [ source 0 target 1 ] ]',
        '<graphml><graph><desc>mine</desc><node id="a"><desc>INS</desc></node><node id="b"><desc>x</desc>'
        '<data key="label">LCK</data></node><edge source="a" target="b"><desc>y</desc></edge></graph></graphml>',
    ],
)
def test_name_and_desc_stand_in_for_a_label(saved, text):
    assert pairs(read_edges(saved(text))) == [("INS", "LCK")]


def test_a_general_matrix_that_is_symmetric_is_undirected(saved, notes):
    text = "%%MatrixMarket matrix coordinate real general\n3 3 4\n1 2 5\n2 1 5\n2 3 1\n3 2 {}\n"
    assert cb.betweenness(cb.read_graph(saved(text.format(1)), weights="distance"))["2"] == 1
    assert "`general`, but symmetric" in notes.text
    assert cb.read_graph(saved(text.format(1)), directed=True).n_edges == 4
    assert cb.read_graph(saved(text.format(2)), weights="distance").directed
    assert "not symmetric" in notes.text


MITAB = "entrez gene:1|entrez gene:2|-|-|-|-|-|-|pubmed:7|taxid:9606|taxid:9606|{}|{}|-|{}\n"


@pytest.mark.parametrize("number", [2366, 2371, 2376, 2377, 2378, 2383, 2384, 2399])
def test_genetic_types_are_not_physical_by_their_number_alone(file, number):
    text = "".join(MITAB.format(f'psi-mi:"MI:{each:04}"', "-", "-") for each in (915, number))
    assert read_ppi(file(text))[1].skipped == {"not physical": 1}


def test_genemania_keeps_its_physical_group(file):
    groups = ["Physical Interactions", "Co-expression", "Pathway", "Shared protein domains", "Predicted"]
    text = "Entity 1|Entity 2|Weight|Network group|Network\n" + "".join(
        f"INS|LCK|0.1|{g}|x\n" for g in groups
    )
    assert read_ppi(file(text))[1].skipped == {"not physical": 4}


@pytest.mark.parametrize(
    "text",
    [
        "uniprot_accession_A|uniprot_name_A|entrez_A|uniprot_accession_B|uniprot_name_B|entrez_B|score|info\n"
        "P1|A_HUMAN|1|P2|B_HUMAN|2|0.8|experiments:x;pmids:7;sources:MINT,HPRD\n",
        MITAB.format("-", "MINT¦HPRD", "hippie:0.80"),
        MITAB.format("-", "MINT¦HPRD", "0.8"),
        "PARTICIPANT_A|INTERACTION_TYPE|PARTICIPANT_B|INTERACTION_DATA_SOURCE|INTERACTION_PUBMED_ID|score\n"
        "1|in-complex-with|2|HPRD;MINT|7|0.8\n1|controls-expression-of|3|CTD|8|0.9\n",
    ],
)
def test_hippie_and_pathway_commons_keep_their_evidence(file, text):
    network, _ = read_ppi(file(text), Filters(min_score=0.5))
    assert (pairs(network), network.confidences) == ([("1", "2")], [0.8])
    assert (network.sources, network.pubmed_ids) == ([["HPRD", "MINT"]], [["7"]])


def by_color(source, **options):
    sets, _ = read_sets(source, **options)
    genes = IDS.resolve_all(sets.names, symbols=sets.symbols)
    return {
        color: [genes[at].symbol for at in members]
        for color, members in zip(sets.colors, sets.members, strict=True)
    }


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('"gene" "module"\n"4" "INS" "0"\n"2" "INSR" "0"\n"7" "LCK" "1"\n', {}),
        ('"module"\n"INS" "0"\n"INSR" "0"\n"LCK" "1"\n', {}),
        (
            "p_val|avg_log2FC|pct.1|cluster|gene\nINS|1e-9|2.5|.3|0|INS\nINSR|0|1.5|1|0|INSR\nLCK|0|1|1|1|LCK\n",
            {},
        ),
        ("INS|0\nINSR|0\nLCK|1\n", {}),
        ("Term,Genes\n0,INS;INSR\n1,LCK;LCK;LCK\n", {}),
        ("Term|P-value|Genes\n0|0.01|INS;INSR\n1|0.02|LCK\n", {}),
        ("ID|geneID\n0|INS/INSR/INS\n1|LCK\n", {"columns": ["geneID", "ID"]}),
        ("#Phenotype|Gene Symbols\n0|INS, OLDINS, X9\n0|INSR\n1|LCK, OLDFYN\n", {}),
        ("gene|set\nINS, INSR|0\nLCK|1\nNA|1\nFYN|NA\n", {}),
        ("Treffer|Art|Notiz\nINS|0|a\nINSR|0|b\nLCK|1|c\n", {"columns": ["1", "Art"]}),
        ('set|genes\n0|c("INS", "INSR")\n1|c("LCK")\n', {}),
        ("set|genes\n0|['INS', 'INSR']\n1|['LCK']\n", {}),
        ("gene|0|1\nINS|yes|no\nINSR|yes|no\nLCK|no|yes\n", {"min_value": 1}),
        ("id|gene|class\n1|INS|0\n2|INSR|0\n3|LCK|1\n", {}),
        ("gene|0|1\nINS|TRUE|FALSE\nINSR|TRUE|FALSE\nLCK|FALSE|TRUE\n", {"min_value": 1}),
        (f"ensembl|symbol|set\n{ENSEMBL['INS']}|NA|0\nNA|INSR|0\nENSG99|LCK|1\nNA|NA|1\n", {}),
    ],
)
def test_every_table_of_genes_gives_the_same_colors(file, text, options):
    assert by_color(file(text), **options) == {"0": ["INS", "INSR"], "1": ["LCK"]}


@pytest.mark.parametrize(
    "text", ["0|INS|INSR\n1|LCK\n", "0||INS,1.0|INSR,0.25\n1||LCK,1.0|NA\n", "0|INS|INS|INSR\n1|LCK|LCK\n"]
)
def test_gmt_files_without_descriptions_or_with_weights(file, text):
    assert by_color(file(text, "sets.gmt")) == {"0": ["INS", "INSR"], "1": ["LCK"]}


DESEQ = '"","baseMean","log2FoldChange","padj"\n"INS",10.5,-2.5,1e-9\n"LCK",7.25,3,0.4\n'
UNADJUSTED = DESEQ.replace("padj", "pvalue")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (DESEQ, ["1"]),
        (DESEQ.replace('"",', ""), ["1"]),
        (DESEQ.replace("0.4", "0.04"), None),
        (UNADJUSTED, None),
        (UNADJUSTED.replace('"",', ""), None),
        ("pvalue,logFC,\n0.01,2.5,INS\n0.02,1.5,LCK\n", None),
        ("wie|Treffer|logFC\nhoch|INS|1.5\ntief|LCK|-1.5\n", None),
        ('"x"\n"1" "INS"\n"2" "LCK"\n', None),
        ("symbol,n\nINS,1\nNA,2\n#N/A,3\nLCK,4\n", ["symbol"]),
        ("INS\nNA\nLCK\n", None),
    ],
)
def test_a_table_that_names_no_colors_is_one_set(file, text, columns):
    assert by_color(file(text), color="hits", columns=columns) == {"hits": ["INS", "LCK"]}
    assert read_gene_list(file(text), columns=columns) == ["INS", "LCK"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("INS|2.5\nLCK|-1\n", {}, "column 2 holds values, not colors. Give `--columns 1`.*--min-value"),
        ("INS|25\nLCK|11\nFYN|3\n", {}, "holds values, not colors"),
        ("gene|hit\nINS|TRUE\nLCK|FALSE\n", {}, r"--min-value \(1 for TRUE\)"),
        ("gene|hit\nINS|T\nLCK|F\n", {}, r"--min-value \(1 for TRUE\)"),
        ("gene|hit\nINS|Yes\nLCK|No\n", {}, "holds values, not colors"),
        ("gene|p\nINS|<0.001\nLCK|< 0.001\nFYN|0.3\n", {}, "holds values, not colors"),
        ("gene|mutated\nINS|45%\nLCK|3 %\n", {}, "holds values, not colors"),
        ("up|down\nINS|LCK\nAKT1|FYN\nLDLR|LAT\n", {}, "--input-format columns.*--columns 1,2.*load ppi"),
        ("gene|FDR\nINS|0.01\nLCK|0.5\n", {"columns": ["gene", "FDR"]}, "significant ones with --max-value"),
        (UNADJUSTED, {"min_value": 1}, "1,2 for 'baseMean', 1,3 for 'log2FoldChange'"),
    ],
)
def test_scores_are_no_colors(file, text, options, message):
    with pytest.raises(InputError, match=message):
        read_sets(file(text), **options)


def test_a_table_of_all_tested_genes_is_no_list_however_it_is_sorted(file):
    with pytest.raises(InputError, match="load de"):
        read_gene_list(file("gene|logFC|FDR\n" + "INS|2|0.01\n" * 50_000 + "LCK|0.1|0.9\n"))


def test_a_lower_cut_on_p_values_gets_a_warning(file, notes):
    assert by_color(file(DESEQ), columns=["1", "padj"], min_value=0.05) == {"genes": ["LCK"]}
    assert "NOT significant" in notes.text
    by_color(file(UNADJUSTED))
    assert "every listed gene counts, whatever its 'pvalue'" in notes.text


def test_an_upper_cut_keeps_the_significant_genes(file, notes):
    assert by_color(file(DESEQ), columns=["1", "padj"], max_value=0.05) == {"genes": ["INS"]}
    assert "NOT significant" not in notes.text
    sets, tally = read_sets(file("gene|n\nINS|1\nLCK|2\nFYN|3\nSRC|4\n"), min_value=2, max_value=3)
    assert (sets.names, tally.skipped) == (["LCK", "FYN"], {"value below 2 or above 3": 2})


@pytest.mark.parametrize("read", [read_sets, read_gene_list])
def test_a_table_of_differential_expression_is_sent_to_its_own_load(file, read):
    with pytest.raises(InputError, match=r"chromabet load de FILE.*'log2FoldChange' and 'padj'"):
        read(file(DESEQ))


def matrix(header="gene|{s}", row="{gene}|{v}", sample="{s}", value="{v}", below=""):
    def cells(at, gene):
        values = "|".join(value.format(v=v, p=v / 100) for v in VALUES[at])
        return row.format(gene=gene, ensembl=ENSEMBL[gene], entrez=900 + at, at=at, v=values)

    top = header.format(s="|".join(sample.format(s=each) for each in SAMPLES))
    return "\n".join([top, *(cells(*each) for each in enumerate(GENES)), below])


def series(table):
    return f"!Series_title|x\n!series_matrix_table_begin\n{table}!series_matrix_table_end\n"


TRANSPOSED = "".join(
    "|".join(map(str, cells)) + "\n" for cells in [["case", *GENES], *np.c_[SAMPLES, VALUES.T].tolist()]
)


@pytest.mark.parametrize(
    "text",
    [
        matrix("Hybridization REF|{s}\ngene_id|rsem|rsem|rsem|rsem"),
        matrix("gene|{s}\n|tumor|tumor|normal|normal"),
        matrix("|tumor||normal|\nHugo|{s}"),
        matrix("sample|{s}\ngene||||"),
        matrix("#1.3\n12|4|1|1\nid|is_lm|{s}\nage|na|61|45|70|38", "{gene}|1|{v}"),
        matrix("|logFC|t|P.Value|adj.P.Val|B|{s}", "{gene}|1.5|9.5|0.1|0.2|3.5|{v}"),
        matrix("gene|{s}|log2FC_a_vs_b|a_vs_b.padj", "{gene}|{v}|-1.5|0.5"),
        matrix(sample="{s}|{s}.Detection", value="{v}|{p}"),
        matrix("rank|gene|{s}|score|FC|SD", "{at}|{gene}|{v}|7.5|2.5|3.5"),
        matrix("gene|{s}\ngroup|0|0|1|1", below="Sum of reads|9|9|9|9\nlib.size|9|9|9|9\nMedian|9|9|9|9\n"),
        matrix(sample="{s}|{s}.p", value="{v}|{p}"),
        matrix(below="_ambiguous|9|9|9|9\n__not_aligned|9|9|9|9\nGrand Total|9|9|9|9\n"),
        matrix(row="{ensembl}.3¦{gene}|{v}"),
        matrix(row="{gene}_{ensembl}|{v}"),
        matrix(row="{ensembl}.7_PAR_Y|{v}"),
        matrix(row="NM_{at:06}.2|{v}"),
        matrix("Hugo_Symbol|Entrez_Gene_Id|{s}", "|{entrez}|{v}"),
        matrix("Sonde|Name des Gens|{s}", "x{at}|{gene}|{v}"),
        series(matrix("ID_REF|{s}")),
        "^DATASET = GDS1\n!dataset_table_begin\n"
        + matrix("ID_REF|IDENTIFIER|{s}", "{at}_at|{gene}|{v}", below="99_x_at|99_x_at|1|2|3|4\n")
        + "!dataset_table_end\n",
        TRANSPOSED,
    ],
)
def test_every_table_of_expression_gives_the_same_matrix(file, text):
    measurements, tally = read_expression(file(text))
    assert [IDS.resolve(name).symbol for name in measurements.genes] == GENES
    assert (measurements.samples, measurements.values.tolist()) == (SAMPLES, VALUES.tolist())
    assert tally.rows == len(GENES) + tally.skipped.total()


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("GB_ACC", "NM_{at:06}"), ("Description|GeneName", "a long title|{gene}"), ("Ziel", "{gene}")],
)
def test_a_platform_names_its_genes_under_any_heading(file, heading, cell):
    platform = f"ID|{heading}\n" + "".join(
        f"7{at}|{cell}\n".format(at=at, gene=g) for at, g in enumerate(GENES)
    )
    study = file(series(matrix("ID_REF|{s}", "7{at}|{v}")))
    measurements, _ = read_expression(study, platform=file(platform, "platform.txt"))
    assert [IDS.resolve(name).symbol for name in measurements.genes] == GENES


def test_a_series_without_values_points_to_ncbis_counts(file):
    with pytest.raises(InputError, match="chromabet fetch GSE7-counts"):
        read_expression(file("!Series_geo_accession|GSE7\n" + series("ID_REF|GSM1\n")))


def test_a_series_may_hold_tables_of_its_own(file):
    own = "!series_table_begin = {}\nID|AGE\np1|40\n!series_table_end\n"
    sample = "^SAMPLE = GSM{0}\n!sample_table_begin\nID_REF|VALUE\nINS|{0}\nLCK|7\n!sample_table_end\n"
    text = "^SERIES = GSE1\n" + own.format("a") + own.format("b") + sample.format(1) + sample.format(2)
    assert read_expression(file(text))[0].values.tolist() == [[1, 2], [7, 7]]


@pytest.mark.parametrize(
    ("sample", "choices"),
    [
        ("{s}_TPM|{s}_reads", "`--columns '1,\\*TPM\\*'` for TPM or `--columns '1,\\*reads\\*'` for counts"),
        ("{s}xFPKM|{s}xCount", "for FPKM or .* for counts"),
        ("CPM_normalized_{s}|raw_count_{s}", "for normalized values or .* for counts"),
        ("FPKM.{s}|{s}", "for FPKM or `--columns '1,3,5,7,9'` for no stated unit"),
    ],
)
def test_columns_in_several_units_are_not_one_study(file, sample, choices):
    source = file(matrix(sample=sample, value="{v}|500"))
    with pytest.raises(InputError, match=choices):
        read_expression(source)
    for columns in ["gene", "*P*M*"], ["1", "2", "4", "6", "8"]:
        assert read_expression(source, columns=columns)[0].values.tolist() == VALUES.tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (matrix("Name|Length|EffectiveLength|TPM|NumReads"), "seems to be one sample"),
        (matrix(below="\ngene|s5|s6|s7|s8\nINS|1|2|3|4\n"), ":15: the file holds two tables"),
        (LINK_TABLES[-3], "rows and columns have the same names"),
    ],
)
def test_tables_that_are_no_study_are_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_expression(file(text))


def test_columns_name_the_fields_of_ids_and_associations(file):
    genes, _ = read_ids(file("Kürzel|Nummer|prev_symbol\nINS|HGNC:7|OLD\n"), columns=["Nummer", "1"])
    assert (genes.ids, genes.symbols, genes.previous_symbols) == (["HGNC:7"], ["INS"], [["OLD"]])
    colors = file("trait|color\nEFO_1|red\ngout|blue\n", "own.txt")
    for trait, color in ("EFO_1", "red"), ("Gout", "blue"):
        source = file(f"what|nearest|P\n{trait}|INS|1e-9\n{trait}|LCK|0.1\n")
        associations, _ = read_gwas(source, None, trait_colors=colors, columns=["nearest", "P", "what"])
        assert (associations.names, associations.trait_colors) == (["INS"], [[color]])


def test_a_pubmed_id_may_have_thousands_marks(file):
    source = file("MAPPED_GENE|P-VALUE|MAPPED_TRAIT_URI|PUBMEDID\nINS|1e-9|EFO_1|27,863,252\n")
    associations, _ = read_gwas(source, None, trait_colors=file("trait|color\nEFO_1|red\n", "own.txt"))
    assert associations.studies[0][0] == "27863252"


def test_genetic_rows_and_other_organisms_go_from_a_trimmed_biogrid_table(file):
    text = "INTERACTOR_A|INTERACTOR_B|OFFICIAL_SYMBOL_A|EXPERIMENTAL_SYSTEM|ORGANISM_B_ID\n"
    text += "E1|LCK|INS|Two-hybrid|9606\nE2|LCK|FYN|Dosage Rescue|9606\nE3|Lck|LAT|Two-hybrid|10090\n"
    network, tally = read_ppi(file(text))
    assert (pairs(network), network.symbols) == ([("E1", "LCK")], ["INS", ""])
    assert tally.skipped == {"not physical": 1, "another organism": 1}


def test_genes_with_their_colors_are_no_interactions(file):
    source = file("gene|tissue\nINS|pancreas\nLCK|thymus\nFYN|thymus\n")
    with pytest.raises(InputError, match=r"'tissue' heads colors.*load sets"):
        read_ppi(source)
    assert len(read_ppi(source, columns=["1", "2"])[0].tails) == len(read_edges(source).tails) == 3


def test_a_few_genes_across_many_samples_are_transposed(file):
    text = "who|INS|LCK|FYN|LAT|age\n" + "".join(f"p{at}|1|2|3|{at}|50\n" for at in range(20))
    measurements, tally = read_expression(file(text))
    assert (measurements.genes, len(measurements.samples)) == (["INS", "LCK", "FYN", "LAT"], 20)
    assert tally.skipped == {"describes the samples": 1}


def test_probes_under_samples_that_are_named_for_genes_are_not_transposed(file):
    text = (
        "|".join(["probe", "symbol", *GENES])
        + "\n"
        + "".join(f"{at}_at|LCK" + "|5" * 12 + "\n" for at in range(3))
    )
    assert read_expression(file(text))[0].samples == GENES


def test_raw_values_beside_normalized_ones_are_not_one_study(file):
    with pytest.raises(InputError, match="several units"):
        read_expression(file(matrix(sample="norm_{s}|raw_{s}", value="{v}|500")))
    tissues = read_expression(file(matrix(sample="norm_{s}|tumor_{s}", value="{v}|{v}")))[0]
    assert tissues.values.shape == (len(GENES), 8)


@pytest.mark.parametrize("text", ["0 1 0\n1 0 1\n0 1 0\n", "0.0,2.5,0.0\n2.5,0.0,1.0\n0.0,1.0,0.0\n"])
def test_a_matrix_without_names_is_not_taken_for_edges(saved, text):
    with pytest.raises(InputError, match="adjacency matrix without names"):
        cb.read_graph(saved(text, "three.txt"))
