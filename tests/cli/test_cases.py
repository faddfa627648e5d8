"""Files as people bring them, each through its own command. tests/loaders/test_meaning.py spells each kind anew."""

import gzip
import json
import os
import re
from operator import itemgetter

import pytest
from command_line import in_new_process
from stores import address_of, connected

from chromabet.cypher.address import open_driver

GRAPH = ("8 nodes, 8 links", "1 TP53 15.0000", "2 STAT3 11.0000")


def study(links, *others, genes=20, samples=8):
    return f"\n{links} links among {genes} genes, from the {samples} samples", f"mapped {genes} by", *others


def listed(genes, colors, *others):
    return f"kept {genes} genes\n", f"node colors {colors}\n", *others


PRINTED = {
    "adjacency-a": GRAPH,
    "ascii-locale-a": ("\n1 NF-\\u03baB 1.0",),
    "biogrid-dosage": ("skipped 4 rows: not physical", "2 genes, 1 link"),
    "blank-partner-a": (*GRAPH, "skipped 1 row"),
    "blank-symbol-a": study(19),
    "cytoscape-edge-table-a": GRAPH,
    "deg-table-a": listed(12, "deg"),
    "detection-columns-a": study(28, "Left 'S1.Detection'"),
    "extended-sif": ("8 genes, 4 links",),
    "gct-metadata-a": study(28, "skipped 2 rows"),
    "genes-as-probes-a": study(28),
    "genes-in-one-cell-a": listed(6, "Made-up syndrome 1, 900001 (3), Made-up syndrome 2, 900002 (3)"),
    "genes-in-one-cell-c": listed(12, "insulin signalling, lipid transport, T cell receptor"),
    "gml-name-a": GRAPH,
    "gmt-no-description-a": listed(15, "cytokine, damage, growth"),
    "graphml-desc-a": GRAPH,
    "hippie-v3": ("6 genes, 3 links", "'info' as the evidence"),
    "hippie-v3-mitab": ("4 genes, 2 links",),
    "invisible-characters-a": (*GRAPH, "removed invisible characters"),
    "joined-ids-a": study(23),
    "joined-ids-c": study(34, genes=24, samples=10),
    "joined-ids-e": listed(11, "cytokine, damage"),
    "letter-case-nodes-a": ("TP53 and Tp53, differ only by letter case",),
    "na-as-gene-a": listed(6, "deg", "skipped 3 rows: no gene"),
    "nonphysical-as-ppi-a": ("skipped 5 rows: not physical", "4 genes, 3 links"),
    "p-value-column-a": ("keeps the genes that are NOT significant",),
    "par-y-a": study(28),
    "platform-accessions-a": study(19),
    "platform-symbol-heading-a": study(19),
    "probe-as-gene-a": study(19, "skipped 4 rows: no gene"),
    "r-dotted-names-a": listed(10, "d", "4 by restoring a hyphen"),
    "second-header-row-a": study(19),
    "short-header-edges-a": GRAPH,
    "short-header-sets-a": listed(12, "0, 1, 2"),
    "short-header-sets-c": listed(10, "blue, brown"),
    "statistics-as-samples-a": study(19),
    "summary-rows-a": study(27, "skipped 4 rows: summary row"),
    "table-read-as-sif-a": GRAPH,
    "transposed-a": study(19),
    "two-series-tables_family": ("read 4 rows", "from the 5 samples"),
    "unique-suffix-a": listed(5, "d", "2 by dropping a suffix"),
}
REFUSED = {
    "mixed-units-a": ("'1,*count*'` for counts", "'1,*fpkm*'` for FPKM"),
    "mondo-ids": ("EFO_0000384",),
    "node-table-above-a": ("holds two tables",),
    "one-sample-file-a": ("seems to be one sample",),
    "scores-as-colors-a": ("holds values, not colors", "--min-value"),
    "scores-as-colors-c": ("'padj' holds values, not colors",),
}


@pytest.fixture(scope="module")
def by_name(cases, data, scratch, tmp_path_factory):
    """The cases. Of HGNC, which is slow to pull, the rows are loaded that share a name or id with their files."""
    files = cases / "files"
    words = set(re.findall(r"(?:NM_)?[A-Za-z0-9]+", " ".join(f.read_text("utf-8") for f in files.iterdir())))
    with gzip.open(data / "ids/hgnc_complete_set.tsv.gz", "rt", encoding="utf-8") as table:
        header, *rows = (line.split("\t") for line in table)
    names = ("symbol", "prev_symbol", "alias_symbol", "entrez_id", "ensembl_gene_id", "refseq_accession")
    cells = itemgetter(*map(header.index, names))
    rows = [row for row in rows if not words.isdisjoint(re.findall(r"(?<!-)\b\w+", " ".join(cells(row))))]
    ids = tmp_path_factory.mktemp("cases") / "hgnc.tsv"
    ids.write_text("".join(map("\t".join, [header, *rows])), "utf-8")
    with open_driver(address_of(scratch)) as driver, connected(scratch) as db:
        driver.execute_query("MATCH (n) DETACH DELETE n")
        db.load_ids(ids)
        yield {case["name"]: case for case in json.loads((files / "cases.json").read_text("utf-8"))}


def test_no_case_is_left_out(by_name):
    assert by_name.keys() == PRINTED.keys() | REFUSED.keys()


@pytest.mark.parametrize("name", PRINTED | REFUSED)
def test_case(by_name, cases, cli, monkeypatch, name):
    case = by_name[name]
    monkeypatch.chdir(cases / "files")
    for command in case.get("after", ()):
        assert cli(*command.split()).status == 0
    ran = (
        in_new_process(*case["command"], env=os.environ | case["env"])
        if "env" in case
        else cli(*case["command"])
    )
    text = re.sub("[ \t]+", " ", f"\n{ran.err}\n{ran.out}")
    assert ran.status == 2 * (name in REFUSED), text
    assert [words for words in (PRINTED | REFUSED)[name] if words not in text] == [], text
    assert not re.search("unknown|ambiguous", ran.out)
