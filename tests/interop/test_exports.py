"""Each format is read back by a library of its own ecosystem, never by the one that wrote it."""

import json
import math
import resource
from dataclasses import replace

import igraph
import networkx as nx
import openpyxl
import pandas as pd
import pytest
from ndex2.cx2 import RawCX2NetworkFactory
from scipy.spatial.distance import pdist

import chromabet as cb
from chromabet.api.sources import Source
from chromabet.colored.selection import Selection
from chromabet.interop.exports import cx2, spreadsheets

SUFFIXES = [".graphml", ".cx2", ".tsv", ".xlsx"]
FORMULA, MARKUP, HUB, DATE, ALONE = "=1+1", '<r>&"x"\t\'</r>', "TNFα", "SEPT2", "007"  # noqa: RUF001
LINKS = [(FORMULA, MARKUP, 0.1), (MARKUP, HUB, 0.2), (FORMULA, HUB, 0.3), (HUB, DATE, 1 / 8)]
SCORES = {HUB: 2.0, MARKUP: 1.0, ALONE: 0.0, FORMULA: 0.0, DATE: 0.0}
COLORS = {ALONE: [], FORMULA: ["@risk"], MARKUP: ["cancer"], HUB: ["cancer", "immune"], DATE: []}


@pytest.fixture
def graph():
    plain = cb.from_edges(LINKS, nodes=COLORS)
    ids = [f"HGNC:{at}" for at in range(plain.n_nodes)]
    return replace(Selection.of(plain), ids=ids, colors=list(COLORS.values()), query={"colors": "a&b"})


@pytest.fixture
def exported(tmp_path):
    def export(graph, suffix):
        cb.export(graph, path := tmp_path / f"out{suffix}")
        return path

    return export


def undirected(links):
    return {(frozenset(ends), distance) for *ends, distance in links}


def read_cx2(path):
    return RawCX2NetworkFactory().get_cx2network(str(path))


def read_tsv(path):
    return pd.read_csv(path, sep="\t", keep_default_na=False)


def test_networkx_and_igraph_read_the_graphml(graph, exported):
    path = exported(graph, ".graphml")
    read = nx.read_graphml(path)
    assert not read.is_directed()
    assert dict(read.nodes(data="betweenness")) == SCORES
    assert read.nodes[HUB] == {
        "name": HUB,
        "rank": 1,
        "betweenness": 2.0,
        "backbone": True,
        "degree": 3,
        "store_id": "HGNC:3",
        "colors": "cancer|immune",
    }
    assert undirected(read.edges(data="distance")) == undirected(LINKS)
    assert (read.graph["reading"], json.loads(read.graph["query"])) == ("within", {"colors": "a&b"})

    other = igraph.Graph.Read_GraphML(str(path))
    assert dict(zip(other.vs["name"], other.vs["betweenness"], strict=True)) == SCORES


def test_ndex2_reads_the_cx2_and_its_style_names_real_columns(graph, exported):
    read = read_cx2(exported(graph, ".cx2"))
    nodes = {at: node["v"] for at, node in read.get_nodes().items()}
    assert {node["name"]: node["betweenness"] for node in nodes.values()} == SCORES
    assert {node["name"]: node["colors"] for node in nodes.values()} == COLORS
    assert [node["name"] for node in nodes.values() if node["backbone"]] == [HUB]
    links = [
        (nodes[e["s"]]["name"], nodes[e["t"]]["name"], e["v"]["distance"]) for e in read.get_edges().values()
    ]
    assert undirected(links) == undirected(LINKS)
    assert (read.get_name(), read.get_status()) == ("a&b", {"success": True})

    mappings = read.get_visual_properties()["nodeMapping"]
    assert mappings["NODE_WIDTH"]["definition"]["map"][1]["max"] == 2.0
    for mapping in mappings.values():
        column = mapping["definition"]
        assert read.get_attribute_declarations()["nodes"][column["attribute"]]["d"] == column["type"]


def test_a_cx2_has_a_layout_in_which_no_nodes_overlap_and_links_are_short(exported):
    grid = nx.grid_2d_graph(8, 8)
    parts = nx.disjoint_union_all([grid, nx.star_graph(500), nx.path_graph(3), nx.empty_graph(20)])
    read = read_cx2(exported(cb.from_networkx(parts), ".cx2"))

    place = {int(node["v"]["name"]): (node["x"], node["y"]) for node in read.get_nodes().values()}
    assert pdist(list(place.values())).min() >= cx2.NODE_SIZES[1]
    linked = [math.dist(place[u], place[v]) for u, v in parts.edges if u < 64]
    assert sum(linked) / len(linked) < pdist([place[node] for node in range(64)]).mean() / 2


@pytest.mark.parametrize("suffix", [".graphml", ".cx2"])
@pytest.mark.parametrize("directed", [False, True])
def test_an_exported_graph_reads_back_with_its_direction(exported, suffix, directed):
    graph = cb.from_edges([("a", "b"), ("b", "c"), ("d", "b")], directed=directed)
    read = cb.read_graph(exported(graph, suffix))
    assert (read.directed, dict(cb.betweenness(read))) == (directed, dict(cb.betweenness(graph)))


def test_pandas_reads_the_tsv_best_first_with_formulas_disarmed(graph, exported):
    read = read_tsv(exported(graph, ".tsv"))
    assert read["name"].tolist() == [HUB, MARKUP, ALONE, f"'{FORMULA}", DATE]
    assert read["betweenness"].tolist() == list(SCORES.values())
    assert read["rank"].tolist() == [1, 2, 3, 3, 3]
    assert read["colors"].tolist() == ["cancer|immune", "cancer", "", "'@risk", ""]


def test_openpyxl_reads_the_workbook_and_every_name_is_text(graph, exported):
    book = openpyxl.load_workbook(exported(graph, ".xlsx"))
    heading, *rows = book["Nodes"].values
    assert heading[:4] == ("name", "rank", "betweenness", "backbone")
    assert [(row[0], row[2], row[3]) for row in rows] == [(n, s, n == HUB) for n, s in SCORES.items()]
    assert undirected(list(book["Links"].values)[1:]) == undirected(LINKS)
    assert dict(book["About"].values)["measure"] == "betweenness"
    assert {(cell.data_type, cell.number_format) for cell in book["Nodes"]["A"][1:]} == {("s", "@")}
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_a_long_question_is_spread_over_cells(graph, exported):
    query = {"genes": [f"GENE{number}" for number in range(5000)]}
    about = openpyxl.load_workbook(exported(replace(graph, query=query), ".xlsx"))["About"]
    (cells,) = [row[1:] for row in about.values if row[0] == "query"]
    assert len(cells) > 1 and json.loads("".join(cells)) == query


def test_link_scores_and_direction_go_on_the_links(exported):
    scores = cb.top(cb.from_edges([("c", "b"), ("b", "a"), ("a", "d")], directed=True), measure="edge", k=1)
    expected = [("b", "a", 4.0), ("a", "d", 3.0), ("c", "b", 3.0)]
    read = nx.read_graphml(exported(scores, ".graphml"))
    assert read.is_directed() and set(read.edges(data="edge_betweenness")) == set(expected)
    table = read_tsv(exported(scores, ".tsv"))[["source", "target", "edge_betweenness"]]
    assert list(table.itertuples(index=False, name=None)) == expected
    style = read_cx2(exported(scores, ".cx2")).get_visual_properties()
    assert style["edgeMapping"]["EDGE_WIDTH"]["definition"]["attribute"] == "edge_betweenness"


def test_a_top_k_that_skipped_scores_is_completed(exported):
    chain = nx.disjoint_union(nx.lollipop_graph(4, 300), nx.cycle_graph(50))
    graph = cb.from_networkx(chain)
    scores = cb.top(graph, k=1, method="blocks")
    assert not scores.complete
    read = read_tsv(exported(scores, ".tsv")).set_index("name")["betweenness"]
    assert read.to_dict() == pytest.approx(dict(cb.betweenness(graph)))


def test_the_ends_of_counted_paths_are_marked(graph, exported):
    read = nx.read_graphml(exported(cb.betweenness(graph, sources=[FORMULA], targets=[DATE]), ".graphml"))
    assert [node for node, flag in read.nodes(data="is_source") if flag] == [FORMULA]
    assert (read.graph["reading"], read.nodes[MARKUP]["betweenness"]) == ("between", 0.5)


def test_an_empty_graph_exports(exported):
    empty = cb.from_edges([])
    assert len(nx.read_graphml(exported(empty, ".graphml"))) == 0
    assert read_cx2(exported(empty, ".cx2")).get_nodes() == {}
    assert read_tsv(exported(empty, ".tsv")).empty
    assert openpyxl.load_workbook(exported(empty, ".xlsx"))["Nodes"].max_row == 1


@pytest.mark.parametrize(
    ("links", "name", "message"),
    [
        ([(1, 2)], "out.csv", "one of .graphml, .cx2, .tsv, .xlsx"),
        ([(1, 2)], "nowhere/out.tsv", "there is no folder"),
        ([(1, 2)], "x" * 300 + ".tsv", "cannot be written"),
        ([(1, "1")], "out.tsv", "both '1' as text"),
        ([("a\0", "b")], "out.graphml", "cannot be exported"),
        ([("a" * 40_000, "b")], "out.xlsx", "A cell holds 32,767"),
    ],
    ids=["suffix", "folder", "long name", "twins", "control", "long cell"],
)
def test_a_refusal_leaves_no_file(tmp_path, links, name, message):
    with pytest.raises(cb.InputError, match=message):
        cb.export(cb.from_edges(links), tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_more_rows_than_a_sheet_holds_are_refused(graph, exported, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MAX_SHEET_ROWS", graph.n_nodes)
    with pytest.raises(cb.InputError, match="holds 4 rows, and this graph has 5 nodes"):
        exported(graph, ".xlsx")


def test_a_graph_too_large_for_a_sheet_is_refused_before_it_is_scored(files, cli, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MAX_SHEET_ROWS", 3)
    monkeypatch.setattr(Source, "answer", lambda *_, **__: pytest.fail("the graph was scored"))
    path, workbook = files.ppi("net", "A-B B-C"), files.folder / "net.xlsx"
    assert "has 3 nodes" in cli("export", "--graph", path, "-o", workbook).err
    with pytest.raises(cb.InputError, match="has 3 nodes"):
        cb.export(cb.read_graph(path), workbook)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_write_that_runs_out_of_room_leaves_the_old_file(graph, exported, suffix):
    old = (path := exported(graph, suffix)).read_bytes()
    larger = cb.betweenness(cb.from_networkx(nx.path_graph(500)))
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        with pytest.raises(cb.InputError, match="cannot be written"):
            exported(larger, suffix)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert list(path.parent.iterdir()) == [path] and path.read_bytes() == old


def test_the_command_exports_what_top_ranks(demo_db, cli, tmp_path):
    said = cli("export", "cancer|immune", "-o", tmp_path / "demo.cx2", "--format", "json").json
    ranked = cli("top", "cancer|immune", "--all", "--format", "json").json
    read = read_cx2(said["file"])
    nodes = [node["v"] for node in read.get_nodes().values()]
    assert {node["name"]: (node["betweenness"], node["colors"]) for node in nodes} == {
        row["node"]: (row["betweenness"], row["colors"]) for row in ranked["ranking"]
    }
    assert len(read.get_edges()) == said["edges"] == ranked["edges"] > 0


def test_the_command_takes_a_file_and_checks_the_name_first(cli, tmp_path):
    (links := tmp_path / "links.tsv").write_text("a\tb\nb\tc\n")
    ran = cli("export", "--graph", links, "--measure", "harmonic", "-o", tmp_path / "out.TSV")
    assert "reading: within" in ran.out
    assert read_tsv(tmp_path / "out.TSV")["harmonic"].tolist() == [2.0, 1.5, 1.5]
    refused = cli("export", "--graph", tmp_path / "absent.tsv", "-o", tmp_path / "out.pdf")
    assert refused.status == 2 and "must say the format" in refused.err
