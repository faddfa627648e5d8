"""Files of each kind, through the store and the commands."""

import gzip
import hashlib
import io
import sys
import zipfile
from functools import partial

import pytest
from loopback import web_server

import chromabet as cb
from chromabet.cypher import datasets

LINKS = (
    "MATCH (a)-[r:INTERACTS_WITH]->(b) RETURN a.symbol AS a, b.symbol AS b, properties(r) AS r ORDER BY a, b"
)
HGNC = [
    ("hgnc_id", "symbol", "prev_symbol", "entrez_id", "ensembl_gene_id", "uniprot_ids"),
    *(
        (f"HGNC:{n}", symbol, old, n, f"ENSG0000000000{n}", f"P0000{n}")
        for n, symbol, old in [(1, "AA", ""), (2, "BB", ""), (3, "SEPTIN2", "SEPT2")]
    ),
]
INFO = [
    ("#string_protein_id", "preferred_name", "protein_size"),
    ("9606.X1", "AA", 1),
    ("9606.X2", "BB", 1),
    ("9606.X3", "SEPT2", 1),
]
STRING = [
    ("protein1", "protein2", "combined_score"),
    ("9606.X1", "9606.X2", 950),
    ("9606.X2", "9606.X3", 900),
]


def pairs(graph):
    return {
        node: [graph.nodes[at] for at in graph.indices[graph.indptr[u] : graph.indptr[u + 1]]]
        for u, node in enumerate(graph.nodes)
    }


def test_every_id_system_gives_the_same_graph_in_any_order(db, files, by_hand, snapshot):
    names = {
        "symbols": ("AA", "bb", "2-Sep"),
        "entrez": (1, 2, 3),
        "ensembl": ("ENSG00000000001.5", "ENSG00000000002", "ENSG00000000003"),
        "uniprot": ("P00001-2", "P00002", "P00003"),
    }
    loads = [(db.load_ppi, files.ppi(color, [(a, b), (b, c)])) for color, (a, b, c) in names.items()]
    loads += [(db.load_ppi, files.table("string.tsv", STRING))]
    loads += [(db.load_ids, files.table("info.tsv", INFO)), (db.load_ids, files.table("hgnc.tsv", HGNC))]
    for load, path in loads:
        load(path)
    for color in [*names, "string"]:
        assert pairs(db.select(edges=color)) == {"AA": ["BB"], "BB": ["AA", "SEPTIN2"], "SEPTIN2": ["BB"]}
    forward = snapshot()
    by_hand("MATCH (n) DETACH DELETE n")
    for load, path in reversed(loads):
        load(path)
    assert snapshot() == forward


def test_evidence_merges_over_the_rows_of_a_pair(db, files, by_hand):
    rows = [
        ("gene1", "gene2", "score", "database", "pmids"),
        ("AA", "BB", 0.5, "MINT", "20|10"),
        ("2", "1", 0.8, "IntAct", "10"),
        ("AA", "AA", 1, "DIP", "30"),
        ("BB", "SEPT2", "", "", ""),
    ]
    db.load_ppi(files.table("lab.tsv", rows))
    db.load_ids(files.table("hgnc.tsv", HGNC))
    merged, bare = (
        {key: value for key, value in row["r"].items() if key != "load"} for row in by_hand(LINKS)
    )
    assert bare == {"color": "lab", "distance": 1}
    assert merged == bare | {"confidence": 0.8, "sources": ["IntAct", "MINT"], "pubmed_ids": ["10", "20"]}
    report = db.load_ppi(files.folder / "lab.tsv", weighted=True)
    assert (report.skipped, [row["r"]["distance"] for row in by_hand(LINKS)]) == ({"no score": 1}, [1.25])


def test_fields_that_hold_their_default_are_not_stored(db, files, by_hand):
    db.load_ppi(files.ppi("net", "A-B"))
    assert {row["field"] for row in by_hand("MATCH (p:Packed) RETURN p.field AS field")} == {
        "names",
        "tails",
        "heads",
    }
    record, _ = db._store.read(lambda tx: datasets.read_record(tx, datasets.read_datasets(tx)[0].parts[0]))
    assert (record.names, record.confidences, record.naming) == (["A", "B"], None, "genes")


def test_a_graph_that_is_not_of_genes_stays_apart_from_them(db, files, snapshot):
    db.load_ids(files.table("hgnc.tsv", HGNC))
    db.load_edges(files.table("genes.tsv", [("AA", "BB", 2), ("BB", "SEPT2", 4)]), weights="strength")
    before = snapshot()
    db.load_edges(files.table("club.txt", [(1, 2), (2, 3), (3, 4)]), color="club")
    db.load_edges(files.table("pod.txt", [("Zig", "AA"), ("AA", "Zap")]))
    db.load_sets(files.table("red.txt", [[1], [2], [3]]), names="plain")
    db.load_sets(files.table("young.txt", [["Zig"], ["BB"]]))
    db.add_color("saved", "red", edges="club")
    assert db.select(edges="genes").ids == ["HGNC:1", "HGNC:2", "HGNC:3"]
    assert db.select("saved", edges="club").ids == ["node:1", "node:2", "node:3"]
    assert db.select(edges="pod").ids == ["node:AA", "node:Zap", "node:Zig"]
    assert db.select("young", edges="pod").nodes == ["Zig"]
    for name in "club", "pod", "red", "young", "saved":
        db.unload(name)
    assert snapshot() == before
    db.load_edges(files.folder / "club.txt", names="genes")
    assert db.select(edges="club").nodes == ["4", "AA", "BB", "SEPTIN2"]


def test_a_plain_graph_takes_no_color_from_a_gene_of_the_same_name(db, files):
    db.load_ppi(files.ppi("entrez", "1-2"))
    db.load_sets(files.table("red.txt", [[1], [3]]))
    db.load_edges(files.table("club.txt", [(1, 3)]))
    assert db.select("red").ids == ["name:1", "node:3"]


COLORED = [
    ("source", "target", "color", "source_color", "target_color"),
    ("a", "b", "rail", "red", "red"),
    ("b", "c", "rail|road", "red", "red;Blue"),
    ("c", "d", "road", "", "blue"),
    ("d", "e", "road", "blue", ""),
    ("b", "d", "rail", "", ""),
]


QUESTIONS = [
    ["red"],
    ["RED|blue", "--scope", "separate"],
    ["blue&!red", "--scope", "touching"],
    ["--edges", "road"],
    ["red|blue", "--edges", "rail&!road"],
    ["--from", "red", "--to", "!red"],
]


def test_a_file_answers_color_queries_as_the_store_does(db, files, cli):
    path = files.table("map.tsv", COLORED)
    assert cli("load", "edges", path).status == 0
    for question in QUESTIONS:
        stored, direct = (
            cli("top", *question, *more, "--all", "--format", "json").json for more in ([], ["--graph", path])
        )
        assert stored["edges"] > 0
        for key in "nodes", "edges", "ranking":
            assert direct[key] == stored[key], question


def test_colors_from_an_attribute_or_a_second_file(data, files):
    football = cb.read_graph(data / "graphs/football.gml", node_colors="value")
    assert cb.select(football, "0|1").n_nodes == 9 + 8
    assert cb.select(cb.read_graph(data / "graphs/galFiltered.sif"), edges="pd").n_edges == 108
    karate = data / "graphs/karate.gml"
    assert cb.select(cb.read_graph(karate, node_colors=files.sets("sides", {"hi": "123"})), "hi").n_edges == 3
    for graph, message in (football, "The graph has 0, 1, 10"), (cb.read_graph(karate), "no node colors"):
        with pytest.raises(cb.InputError, match=message):
            cb.select(graph, "hi")


def test_a_dry_run_reports_and_writes_nothing(db, files, cli, by_hand, snapshot):
    path, unmapped = files.ppi("net", [("AA", "BB"), ("BB", "ZZ")]), files.folder / "unmapped.tsv"
    assert "Nothing was stored" in cli("load", "ppi", path, "--dry-run").out
    assert not by_hand("MATCH (n) RETURN n")
    db.load_ids(files.table("hgnc.tsv", HGNC))
    before = snapshot()
    tried = cli("load", "ppi", path, "--dry-run", "--unmapped", unmapped, "--format", "json").json
    assert (snapshot(), unmapped.read_text()) == (before, "name\treason\nZZ\tunknown\n")
    for target in (
        path,
        files.folder,
        files.folder / "absent" / "a.tsv",
        path / "a.tsv",
        files.folder / ("a" * 999),
    ):
        assert cli("load", "ppi", path, "--unmapped", target).status == 2
    assert tried == db.load_ppi(path).to_dict() | {"status": "dry run"}


@pytest.mark.skipif(sys.platform != "linux", reason="/dev/full stands for a disk that has filled up")
def test_a_load_succeeds_though_its_unmapped_names_cannot_be_written(db, files, cli):
    ran = cli("load", "ppi", files.ppi("net", "A-B"), "--unmapped", "/dev/full")
    assert (ran.status, len(db.datasets())) == (0, 1)
    assert "/dev/full: the unmapped names could not be written (No space" in ran.err


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (("9606.ENSP00000000233", "9606.ENSP00000000412"), "fetch string-info"),
        (("Trp53", "Mdm2"), "mouse"),
        (("AA", "1-Mar"), "into dates: 1-Mar"),
    ],
)
def test_names_that_fail_are_explained_whichever_file_comes_first(db, files, cli, names, cause):
    loads = ("ppi", files.ppi("net", [names])), ("ids", files.table("hgnc.tsv", HGNC))
    cli("load", *loads[0])
    assert all(cause in cli("load", *load).err for load in reversed(loads))


def test_an_organism_without_ids_is_named_as_the_cause(db, files, cli):
    db.load_ids(files.table("hgnc.tsv", HGNC))
    ran = cli("load", "ppi", files.ppi("cattle", [("AA", "BB")]), "--taxon", 9913, "--dry-run")
    assert "load ids FILE --taxon 9913" in ran.err


def test_standard_input(db, cli, monkeypatch):
    content = gzip.compress(b"A\tB\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert "--as" in cli("load", "ppi", "-").err
    assert cli("load", "ppi", "-", "--color", "piped").status == 0
    (dataset,) = db.datasets()
    assert (dataset["file"], dataset["sha256"], dataset["links"]) == (
        "-",
        hashlib.sha256(content).hexdigest(),
        1,
    )


def test_arguments_of_the_wrong_type_are_bad_input(db, files):
    path = files.ppi("net", "A-B")
    loads = db.load_ids, db.load_ppi, db.load_gwas, db.load_sets, db.load_edges, db.load_geo, cb.read_graph
    calls = [partial(load, wrong) for load in loads for wrong in (None, 3, [path])] + [
        partial(db.load_ppi, path, columns=3),
        partial(db.load_ppi, path, unmapped=True),
        partial(db.load_ppi, path, taxon=[9606]),
        partial(db.load_gwas, path, traits=3),
        partial(db.load_sets, path, prefix=3),
        partial(db.load_edges, path, node_colors=3),
        partial(db.load_geo, path, samples=3),
        partial(db.load_geo, path, platform=96),
        partial(db.load_geo, path, sample="tumor"),
    ]
    for call in calls:
        with pytest.raises(cb.InputError):
            call()


def test_a_platform_in_an_archive_is_recorded_with_its_checksum(db, files, cli):
    rows = [("probe", *"abcd"), ("1_at", 1, 2, 3, 4.5), ("2_at", 2, 3, 5, 9.5)]
    with zipfile.ZipFile(archive := files.folder / "all.zip", "w") as packed:
        packed.writestr("platform.txt", "ID\tSymbol\n1_at\tAA\n2_at\tBB\n")
    options = "--platform", archive / "platform.txt", "--keep-variable", 1, "--input-format", "table"
    assert cli("load", "geo", files.table("study.tsv", rows), *options).status == 0
    (dataset,) = db.datasets()
    assert dataset["options"]["platform"]["sha256"] == hashlib.sha256(archive.read_bytes()).hexdigest()
    assert (dataset["options"]["input_format"], dataset["links"]) == ("table", 1)


def test_fetch_starter_loads_the_example(db, files, cli, monkeypatch):
    gwas, archive = files.gwas(EFO_1=["AA", "BB"], EFO_2=["SEPT2"]), io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.write(gwas["path"], "associations.tsv")
    served = {
        "hgnc_complete_set.txt": files.table("hgnc", HGNC).read_bytes(),
        "HuRI.tsv": b"ENSG00000000001\tENSG00000000003\nENSG00000000002\tENSG00000000003\n",
        "9606.protein.info.v12.0.txt.gz": gzip.compress(files.table("info", INFO).read_bytes()),
        "9606.protein.links.v12.0.txt.gz": gzip.compress(
            files.table("links", [*STRING, ("9606.X1", "9606.X3", 899)]).read_bytes()
        ),
        "gwas-catalog-associations_ontology-annotated-full.zip": archive.getvalue(),
        "gwas-efo-trait-mappings.tsv": gwas["traits"].read_bytes(),
        "efo.obo": b"format-version: 1.2\n\n[Term]\nid: efo:EFO_1\nreplaced_by: MONDO:1\n",
    }
    with web_server(lambda path: served.get(path.rpartition("/")[2], 404)) as (port, asked):
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        monkeypatch.setenv("CHROMABET_DATA_MIRROR", f"http://127.0.0.1:{port}")
        monkeypatch.setattr("chromabet.api.loads.fetching.cache_folder", lambda: files.folder / "cache")
        assert cli("fetch", "starter").status == 0
        assert cli("fetch", "huri").out == f"{files.folder / 'cache/data/huri/HuRI.tsv'}\n"
        assert len(asked) == len(served)
    assert db.top("cancer|immune", edges="huri").top(1) == [("SEPTIN2", 1)]
    assert db.top("cancer|immune", edges="string").top(1) == [("BB", 1)]
    assert db.select("trait:MONDO_1", edges="huri").nodes == ["AA", "BB"]
