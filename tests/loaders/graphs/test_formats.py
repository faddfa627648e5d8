import networkx as nx
import pytest
import scipy.io

import chromabet as cb
from chromabet.engine.errors import InputError
from chromabet.engine.graph import edge_list
from chromabet.loaders.graphs.read import read_edges


def links(graph):
    tails, heads, distances = edge_list(graph)
    return {(graph.nodes[a], graph.nodes[b], d) for a, b, d in zip(tails, heads, distances, strict=True)}


@pytest.mark.parametrize(
    ("name", "nodes", "records", "simple", "directed"),
    [
        ("YeastS.net", 2_361, 7_182, 6_646, False),
        ("USAir97.net", 332, 2_126, 2_126, False),
        ("worldcup.graphml", 79, 1_460, 506, True),
        ("chesapeake.mtx", 39, 170, 170, False),
        ("Ragusa16.mtx", 24, 81, 58, True),
        ("galFiltered.sif", 330, 359, 358, False),
        ("galFiltered.cx2.gz", 330, 359, 358, False),
        ("wntsignaling.cx", 32, 74, 50, False),
        ("WP5049.cx2", 45, 30, 29, False),
    ],
)
def test_real_files_are_known_without_their_names(data, saved, name, nodes, records, simple, directed):
    path = saved((data / "graphs" / name).read_bytes(), "download")
    edges = read_edges(path)
    assert (len(edges.names), len(edges.tails), edges.directed) == (nodes, records, directed)
    assert cb.read_graph(path, directed=False).n_edges == simple


def write_matrix(graph, path):
    with path.open("wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph), symmetry=None)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_pajek, nx.write_gml, write_matrix])
def test_what_other_libraries_write(tmp_path, write, directed):
    graph = nx.relabel_nodes(
        nx.gnp_random_graph(15, 0.2, seed=1, directed=directed), lambda node: str(node + 1)
    )
    nx.set_edge_attributes(graph, {edge: 0.5 + at for at, edge in enumerate(graph.edges)}, "weight")
    write(graph, tmp_path / "graph")
    read, expected = (
        cb.read_graph(tmp_path / "graph", weights="distance"),
        cb.from_networkx(graph, weight="weight"),
    )
    assert (read.nodes, links(read), read.directed) == (expected.nodes, links(expected), directed)


@pytest.mark.parametrize(
    "content",
    [
        "*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3\n",
        "*Vertices 3\n*Matrix\n0 5 0\n0 0 1\n0 1.0 0\n",
        '\n<?xml version="1.0" encoding="UTF-16"?><graphml><key id="d" for="edge" attr.name="weight">'
        '<default>1</default></key><graph><edge source="1" target="2" directed="true"><data key="d">5</data></edge>'
        '<edge source="2" target="3"/><node id="1"/><node id="2"/><node id="3"/></graph></graphml>',
    ],
)
def test_an_edge_among_arcs_runs_both_ways(saved, content):
    assert links(cb.read_graph(saved(content), weights="distance")) == {
        ("1", "2", 5),
        ("2", "3", 1),
        ("3", "2", 1),
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa">]>\n<graphml>&a;</graphml>', "defines entities"),
        ('<graphml>\n<graph><node id="a"/>', "XML is broken"),
        ('<?xml version="1.0"?>\n<gexf/>', ":2: this XML is 'gexf'"),
        ('{"elements": []}', "not CX"),
        ('[{"nodes": [', "JSON is broken"),
        ("*Vertices 2\n*Edges\n1 3\n", ":3: no node has the id '3'"),
        ("*Vertices 2000000000\n", "past the limit"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "promises 2 entries"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "square"),
        ("%%MatrixMarket matrix array real general\n1 1\n1\n", "sparse matrix"),
    ],
)
def test_bad_files_are_refused_with_the_cause(saved, content, message):
    with pytest.raises(InputError, match=message):
        cb.read_graph(saved(content))


@pytest.mark.parametrize(
    "content",
    [
        '[{"nodes":[{"@id":1},{"@id":2},{"@id":3}]},{"edges":[{"@id":1,"s":1,"t":2},{"@id":2,"s":2,"t":3}]},'
        '{"edgeAttributes":[{"po":1,"n":"directed","v":"true","d":"boolean"}]}]',
        '[{"CXVersion":"2.0"},{"nodes":[{"id":1},{"id":2},{"id":3}]},'
        '{"edges":[{"s":1,"t":2,"v":{"directed":true}},{"s":2,"t":3,"v":{"directed":false}}]}]',
    ],
)
def test_cx_is_directed_where_its_edges_say_so(saved, notes, content):
    edges = read_edges(saved(content))
    assert (edges.directed, edges.tails.tolist(), edges.heads.tolist()) == (True, [0, 1, 2], [1, 2, 1])
    assert "--directed" not in notes.text
    assert not read_edges(saved(content.replace("true", "false"))).directed
    assert "--directed" in notes.text


@pytest.mark.parametrize(
    "content",
    [
        "p sp 1000000 1\na 1 2 1\n",
        "%%MatrixMarket matrix coordinate pattern general\n1000000 1000000 1\n1 2\n",
        "*Vertices 1000000\n",
    ],
)
def test_declared_nodes_must_fit_the_free_memory(saved, monkeypatch, content):
    monkeypatch.setattr("chromabet.engine.memory.free_bytes", lambda: 10**8)
    with pytest.raises(InputError, match=r"1,000,000 nodes that are declared need \d+ MB of memory"):
        read_edges(saved(content))
