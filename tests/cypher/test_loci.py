"""Genes have places, which come with every selection."""

from pathlib import Path

import pytest
import releases

import chromabet as cb
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.names import Gene, Match
from chromabet.cypher.studies import _holding
from chromabet.loaders.ids import read_ids

PLACES = {"A": "6p21.33", "B": "6p21.1-p12", "C": "Xp22.33 and Yp11.2", "D": "mitochondria", "E": "1q"}
LOCI = {"A": "6p21", "B": "6p21", "C": "Xp22", "D": None, "E": None}


def ids(files, places=PLACES, header=("hgnc_id", "symbol", "location")):
    rows = [(f"HGNC:{number}", *row) for number, row in enumerate(places.items(), start=1)]
    return files.table("ids.tsv", [header, *rows])


def loci_of(graph):
    return dict(zip(graph.nodes, graph.loci, strict=True))


@pytest.mark.parametrize("heading", ["location", "Chromosome", "Chromosome location"])
def test_a_locus_is_the_first_band_without_its_sub_band(files, heading):
    table, _ = read_ids(ids(files, header=("HGNC ID", "Approved symbol", heading)))
    assert table.loci == list(LOCI.values())


def test_every_kind_of_selection_has_them(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E"))
    db.load_sets(files.sets("sets", {"left": "ABC"}))
    assert db.top().graph.loci is None
    db.load_ids(ids(files))
    assert db.top().cached
    whole, left = db.select(), {gene: LOCI[gene] for gene in "ABC"}
    links = "MATCH (source:Gene)-->(target:Gene) RETURN source, target"
    for graph in whole, cb.reduce(whole), db.select(cypher=links):
        assert loci_of(graph) == LOCI
    for graph in db.select("left"), cb.select(whole, "left"), db.select(cypher="RETURN ['A', 'B', 'C']"):
        assert loci_of(graph) == left
    assert db.select(genes=["D", "E"]).loci is None
    db.unload("ids")
    assert db.query("MATCH (g:Gene) RETURN count(g.locus) AS placed") == [{"placed": 0}]


def test_gene_info_places_what_hgnc_does_not(db, files):
    rows = [(9606, 1, "A", "7q11.2"), (9606, 4, "D", "2q37.1|2q37")]
    db.load_ids(files.table("info.tsv", [("#tax_id", "GeneID", "Symbol", "map_location"), *rows]))
    db.load_ids(ids(files))
    db.load_ppi(files.ppi("net", "A-D"))
    assert loci_of(db.select()) == {"A": "6p21", "D": "2q37"}


def test_genes_that_only_a_matrix_has_keep_theirs():
    colored = ColoredGraph(["A"], ["HGNC:1"], [[]], {})
    assert _holding(colored, [Gene("HGNC:2", "B", Match.APPROVED, "1p36")]).loci == [None, "1p36"]


def test_loading_the_ids_again_places_the_genes_of_a_release(db, by_hand, files):
    releases.restore(Path(__file__).parents[1] / "releases/5837f80/store.json", by_hand)
    assert db.select(edges="net").loci is None
    path = files.ids(A="OLD", **dict.fromkeys("BCDEFGHIJKL", ""))
    header, *rows = path.read_text().splitlines()
    path.write_text("\n".join([header + "\tlocation", *(row + "\t6p21.3" for row in rows)]))
    assert db.load_ids(path).status == "replaced"
    scores = db.top("left|right", edges="net")
    assert scores.cached
    assert set(scores.graph.loci) == {"6p21"}


def test_the_real_tables_agree(data):
    hgnc, ncbi = (
        dict(zip(table.symbols, table.loci, strict=True))
        for table, _ in map(
            read_ids, (data / "ids/hgnc_complete_set.tsv.gz", data / "ids/Homo_sapiens.gene_info.gz")
        )
    )
    assert (hgnc["TNF"], ncbi["TNF"], hgnc["UGT1A8"], hgnc["MT-CO1"]) == ("6p21", "6p21", "2q37", None)
    both = [gene for gene in hgnc if hgnc[gene] and ncbi.get(gene)]
    assert sum(hgnc[gene] == ncbi[gene] for gene in both) > 0.99 * len(both) > 30_000
