import csv
import gzip
import io
import random

import pytest

from chromabet.engine.errors import InputError
from chromabet.loaders import text
from chromabet.loaders.interactions.filters import Filters
from chromabet.loaders.paths import Source
from chromabet.loaders.ppi import read_ppi

NO_PROTEIN = "a partner is not one protein"
SAMPLES = [
    ("biogrid.tab2.txt", {}, 50, {}),
    ("biogrid.tab3.txt", {}, 17, {"another organism": 33}),
    ("intact-10075675.mitab27.txt", {}, 3, {}),
    ("intact-19696444.mitab27.txt", {}, 11, {NO_PROTEIN: 2, "not physical": 2}),
    ("intact-brca2.mitab25.txt", {}, 10, {"another organism": 3, "no organism": 1}),
    ("string-v12.links.txt.gz", {}, 49, {}),
    ("string-v11.5.links.full.txt.gz", {}, 9, {}),
    ("string-web-export-13col.tsv", {}, 240, {}),
    ("string-web-export-15col.tsv", {}, 19, {}),
    ("hippie.txt", {}, 10, {}),
    ("omnipath-interactions.tsv.gz", {}, 930, {NO_PROTEIN: 70}),
    ("galFiltered.sif", {}, 251, {"not physical": 108}),
    ("galFiltered.sif", {"all_types": True}, 359, {}),
    ("tca_cycle.sif", {}, 24, {}),
]


def pairs(network):
    return [(network.names[a], network.names[b]) for a, b in zip(network.tails, network.heads, strict=True)]


def plain(network):
    return {
        name: value.tolist() if hasattr(value, "tolist") else value for name, value in vars(network).items()
    }


@pytest.mark.parametrize(("name", "options", "kept", "skipped"), SAMPLES)
def test_real_samples_as_they_are_and_from_a_spreadsheet(data, saved, name, options, kept, skipped):
    path, filters = data / "ppi/samples" / name, Filters(**options)
    network, tally = read_ppi(path, filters)
    assert (len(network.tails), tally.skipped, tally.rows) == (kept, skipped, kept + sum(skipped.values()))

    lines = (gzip.decompress if name.endswith(".gz") else bytes)(path.read_bytes()).decode().splitlines()
    resaved = io.StringIO()
    rows = [line.split("\t" if "\t" in line else " ") for line in lines]
    csv.writer(resaved, delimiter=";").writerows([["Exported for the lab"], [], *rows])
    assert plain(read_ppi(saved(resaved.getvalue().encode("utf-16")), filters)[0]) == plain(network)


def test_both_partners_must_be_of_the_organism(data):
    path = data / "ppi/samples/biogrid-bos-taurus.mitab25.txt"
    with pytest.raises(InputError, match="--taxon: the file has 9913"):
        read_ppi(path)
    network, _ = read_ppi(path, Filters(taxon=9913, all_types=True))
    assert len(network.tails) == path.read_text().count("taxid:9913\ttaxid:9913")
    assert (network.names[:2], network.symbols[:2], network.taxon) == (
        ["280906", "281119"],
        ["RB1", "DNMT1"],
        9913,
    )


def mitab(width, a, b, **cells):
    row = [a, b, *"-" * 7, "taxid:9606", "taxid:9606(human)", *"-" * 35]
    for name, cell in cells.items():
        row[int(name[1:]) - 1] = cell
    return "\t".join(row[:width]) + "\n"


@pytest.mark.parametrize("width", [36, 42, 46])
def test_mitab(saved, width):
    kept = {
        "c5": 'x:"odd|y:Z(gene name)"(note)|uniprotkb:TP53(gene name)',
        "c9": "imex:IM-1|pubmed:12|pubmed:unassigned3|mint:77",
        "c13": 'psi-mi:"MI:0469"(IntAct)',
        "c15": "author score:high|intact-miscore:0.56",
    }
    content = (
        mitab(width, "intact:EBI-1|uniprotkb:P04637-2", "uniprotkb:Q00987", **kept)
        + mitab(width, "uniprotkb:P11111", "uniprotkb:P22222", c36="true")
        + mitab(
            width,
            "uniprotkb:P11111",
            "uniprotkb:P33333",
            c12='psi-mi:"MI:0799"(additive genetic interaction)',
        )
        + mitab(width, "uniprotkb:P11111", "-")
    )
    network, tally = read_ppi(saved(content))
    assert (pairs(network), network.symbols) == ([("P04637-2", "Q00987")], ["TP53", ""])
    assert (network.sources, network.pubmed_ids, network.confidences) == ([["IntAct"]], [["12"]], [0.56])
    assert tally.skipped == {"shown not to interact": 1, "not physical": 1, "a partner has no id": 1}
    assert len(read_ppi(saved(content), Filters(all_types=True))[0].tails) == 2


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("protein1 protein2 combined_score\n1 2 700\n2 3 699\n", {}),
        ("protein1,protein2,combined_score\n1,2,700.0\n2,3,6.99E+02\n", {}),
        ("#node1;node2;combined_score\n1;2;0,700\n2;3;0,699\n", {}),
        ("A_HUMAN\t1\tB_HUMAN\t2\t0.7\t\nB_HUMAN\t2\tC_HUMAN\t3\t0.69\t\n", {}),
        ("Gene A,Gene B,Method,Confidence\n1,2,y2h,0.7\n2,3,y2h,0.2\n3,4,y2h,NA\n", {}),
        ("how sure,x,y\n70,1,2\n69,2,3\n", {"columns": ["X", "Y", "how sure"], "score_scale": 100}),
        ("1 2 0.7\n2 3 0.1\n", {"columns": ["1", "2", "3"]}),
    ],
)
def test_scores_have_one_scale(saved, content, options):
    columns, scale = options.get("columns"), options.get("score_scale")
    network, tally = read_ppi(saved(content), Filters(min_score=0.7, score_scale=scale), columns=columns)
    assert (pairs(network), network.confidences, network.distances) == ([("1", "2")], [0.7], None)
    assert tally.skipped["score below 0.7"] == 1
    weighted = Filters(min_score=0.7, score_scale=scale, weighted=True)
    assert read_ppi(saved(content), weighted, columns=columns)[0].distances == [1 / 0.7]


def test_the_quick_way_through_string_keeps_what_a_plain_filter_keeps(saved, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 300)
    rng = random.Random(0)
    rows = [
        (f"9606.P{rng.randrange(40)}", f"9606.P{rng.randrange(40)}", rng.randrange(150, 1000))
        for _ in range(500)
    ]
    body = "".join(f"{a} {b} {score}\n" + "\n" * (score % 50 == 0) for a, b, score in rows)
    network, tally = read_ppi(saved("protein1 protein2 combined_score\n" + body), Filters(min_score=0.4))
    assert pairs(network) == [(a, b) for a, b, score in rows if score >= 400]
    assert tally.rows == len(rows)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("A\tB\n", {"min_score": 0.5}, "no confidence scores"),
        ("A\tB\n", {"min_score": 700}, "700 is 0.7"),
        ("gene1,gene2,score\nA,B,12\n", {"min_score": 0.5}, ":2: .* --score-scale"),
        ("protein1 protein2 combined_score\nA B 900\nA C\n", {}, ":3: expected 3 columns"),
    ],
)
def test_refusals(saved, content, options, message):
    with pytest.raises(InputError, match=message):
        read_ppi(saved(content), Filters(**options))


def test_a_stated_format_overrules_the_content(saved):
    path = saved("A binds B C\n")
    assert pairs(read_ppi(Source(path, "sif"))[0]) == [("A", "B"), ("A", "C")]
    with pytest.raises(InputError, match="Give biogrid, mitab"):
        read_ppi(Source(path, "gml"))


@pytest.mark.parametrize("entrez", ["55607", "55607.0", "55.607", "55\u00a0607"])
def test_hippie_with_a_gap_in_its_first_row_and_dressed_numbers(saved, entrez):
    network, _ = read_ppi(saved(f"\t1\tB_HUMAN\t2\t0.5\t\nB_HUMAN\t2\tC_HUMAN\t{entrez}\t7,6E-01\t\n"))
    assert (pairs(network), network.confidences.tolist()) == ([("1", "2"), ("2", "55607")], [0.5, 0.76])


@pytest.mark.parametrize("min_score", [None, 0.4])
@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("protein1 protein2 combined_score\n9606.A 9606.B 900\n9606.B, 9606.C, 900\n", 3),
        ("protein1 protein2 combined_score\n9606.A, 9606.B 900\n9606.B 9606.C 900\n", 2),
        ("protein1 protein2,combined_score\n9606.A 9606.B,900\n", 1),
        ("protein1 protein2 combined_score,Remarks\n9606.A 9606.B 900,checked\n", 1),
    ],
)
def test_string_lines_that_mix_spaces_and_commas_are_refused(saved, content, line, min_score):
    with pytest.raises(InputError, match=f":{line}: .* mixes separators"):
        read_ppi(saved(content), Filters(min_score=min_score))


def test_a_comma_inside_a_name_stays(saved):
    assert pairs(read_ppi(saved("ARG5,6 ARG1\nARG1 ARG3\nARG3 ARG4\n"))[0])[0] == ("ARG5,6", "ARG1")


def test_a_first_row_without_a_score_is_no_title(saved):
    network, _ = read_ppi(saved("A_HUMAN\t1\tB_HUMAN\t2\tn/a\t\nB_HUMAN\t2\tC_HUMAN\t3\t0.5\t\n"))
    assert pairs(network) == [("1", "2"), ("2", "3")]


@pytest.mark.parametrize("pubmed", ["12,345,678", "12.345.678", "12\u00a0345\u00a0678", "12345678.0"])
def test_a_pubmed_id_is_not_split_at_its_thousands_marks(saved, pubmed):
    assert read_ppi(saved(f"gene1\tgene2\tpmid\nA\tB\t{pubmed}\n"))[0].pubmed_ids == [["12345678"]]


def test_genes_without_an_entrez_id_stay_apart(saved):
    header = "BioGRID Interaction ID,Entrez Gene Interactor A,Entrez Gene Interactor B,Official Symbol Interactor A,"
    header += "Experimental System Type,Organism Interactor A,Organism Interactor B\n"
    rows = "1,NaN,7,AA,physical,9606,9606\n2,NaN,7,BB,physical,9606,9606\n"
    assert pairs(read_ppi(saved(header + rows))[0]) == [("AA", "7"), ("BB", "7")]


def test_semicolons_inside_quotes_are_no_delimiter(saved):
    network, _ = read_ppi(saved('A_HUMAN,1,B_HUMAN,2,0.5,"pmids:7,8;sources:MINT"\n' * 2))
    assert (network.pubmed_ids, network.sources) == ([["7", "8"]], [["MINT"]])
