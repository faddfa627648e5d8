"""Graphs and scores for other tools: files for Cytoscape and spreadsheets, and other libraries' objects."""

import logging
from collections.abc import Hashable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.top import Scores, betweenness, top
from chromabet.api.checks import AnyPath
from chromabet.api.entry import entry_point
from chromabet.api.graphs import from_edges
from chromabet.colored.selection import Selection
from chromabet.engine.errors import ChromabetError, InputError, did_you_mean
from chromabet.engine.graph import Graph, build_graph
from chromabet.engine.phrases import abridged
from chromabet.interop.annotated import Annotated, Column, values_of
from chromabet.interop.exports.files import check_export_path, write_export

if TYPE_CHECKING:
    import igraph
    import networkx as nx
    import pandas as pd
    from scipy.sparse import csr_array

log = logging.getLogger(__name__)


@entry_point
def export(graph: Graph | Scores, path: AnyPath) -> None:
    """Write a graph with its scores and colors. The file appears whole or not at all.

    Parameters
    ----------
    graph
        The `Scores` of a graph, or a plain graph, which is scored by betweenness first.
    path
        Its name gives the format: `.graphml` or `.cx2` for Cytoscape, `.tsv` for the ranking alone, or `.xlsx`
        for sheets of the nodes, the links and what was asked.
    """
    check_export_path(path := Path(path), graph.graph if isinstance(graph, Scores) else checks.a_graph(graph))
    write_export(_annotated(graph if isinstance(graph, Scores) else betweenness(graph)), path)


@entry_point
def to_networkx(graph: Graph | Scores) -> "nx.Graph":
    """Convert a graph to networkx.

    Parameters
    ----------
    graph
        A graph, or the `Scores` of one, which go along as attributes.

    Returns
    -------
    networkx.Graph or networkx.DiGraph
        It has the same node objects. A weighted edge has the attribute `distance`.
    """
    import networkx as nx

    annotated = _annotated(graph)
    nodes = annotated.graph.nodes
    converted = nx.DiGraph() if annotated.graph.directed else nx.Graph()
    converted.add_nodes_from(zip(nodes, annotated.each_node(), strict=True))
    converted.add_edges_from((nodes[u], nodes[v], values) for u, v, values in annotated.each_link())
    return converted


@entry_point
def to_igraph(graph: Graph | Scores) -> "igraph.Graph":
    """Convert a graph to igraph.

    Parameters
    ----------
    graph
        A graph, or the `Scores` of one, which go along as attributes.

    Returns
    -------
    igraph.Graph
        Its vertices have the nodes as `name`. A weighted edge has the attribute `distance`.
    """
    try:
        import igraph
    except ImportError:
        raise ChromabetError("to_igraph needs igraph. Install it with `pip install igraph`.") from None

    annotated = _annotated(graph)
    return igraph.Graph(
        annotated.graph.n_nodes,
        list(zip(*annotated.ends(), strict=True)),
        directed=annotated.graph.directed,
        vertex_attrs={"name": list(annotated.graph.nodes)} | values_of(annotated.nodes),
        edge_attrs=values_of(annotated.links),
    )


@entry_point
def from_igraph(graph: Any, *, weight: str | None = None) -> Graph:
    """Convert an igraph graph, keeping its direction.

    Parameters
    ----------
    graph
        The igraph graph.
    weight
        The edge attribute that holds the distance.

    Returns
    -------
    Graph
        Its nodes are the vertices' `name`s, else their numbers.
    """
    if not hasattr(graph, "get_edgelist"):
        raise InputError(f"Expected an igraph graph, not a {type(graph).__name__}.")
    named = "name" in graph.vertex_attributes()
    nodes = _distinct(graph.vs["name"] if named else range(graph.vcount()), "vertices")
    edges = graph.get_edgelist()
    columns = [[nodes[edge[end]] for edge in edges] for end in (0, 1)]
    if weight is not None and graph.ecount():
        _check_known("edge attribute", weight, graph.edge_attributes())
        columns.append(graph.es[weight])
    return from_edges(zip(*columns, strict=True), nodes=nodes, directed=graph.is_directed())


@entry_point
def to_pandas(graph: Graph | Scores) -> "pd.DataFrame":
    """Convert a graph to a table of its edges. An isolated node has no row.

    Parameters
    ----------
    graph
        A graph, or the `Scores` of one, which go along as attributes.

    Returns
    -------
    pandas.DataFrame
        A row for each edge, with `source`, `target` and perhaps `distance`.
    """
    import pandas as pd

    annotated = _annotated(graph)
    return pd.DataFrame(annotated.link_table(list(annotated.graph.nodes)))


@entry_point
def from_pandas(
    frame: "pd.DataFrame",
    *,
    source: Hashable = "source",
    target: Hashable = "target",
    weight: Hashable | None = None,
    nodes: Iterable[Hashable] | None = None,
    directed: bool = False,
) -> Graph:
    """Make a graph from a table of its edges.

    Parameters
    ----------
    frame
        A row for each edge.
    source, target, weight
        The columns of its two ends, and of its distance if it has one.
    nodes, directed
        As in `from_edges`.

    Returns
    -------
    Graph
        Its nodes are the values of the two columns.
    """
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a pandas DataFrame, not a {type(frame).__name__}.")
    columns = []
    for name in [source, target] if weight is None else [source, target, weight]:
        _check_known("column", name, list(frame.columns))
        if (column := frame[name]).ndim > 1:
            raise InputError(f"Several columns are named {name!r}. Rename all but one.")
        if column.isna().any():
            raise InputError(f"Row {column.isna().idxmax()} has no {name!r}. Fill it in, or drop that row.")
        columns.append(column.tolist())
    return from_edges(zip(*columns, strict=True), nodes=nodes, directed=directed)


@entry_point
def to_scipy(graph: Graph) -> "csr_array":
    """Convert a graph to its adjacency matrix.

    Parameters
    ----------
    graph
        The graph.

    Returns
    -------
    scipy.sparse.csr_array
        In the order of `graph.nodes`. An entry is the distance from its row to its column.

    Examples
    --------
    >>> to_scipy(from_edges([("a", "b", 2.5)])).toarray().tolist()
    [[0.0, 2.5], [2.5, 0.0]]
    """
    from scipy.sparse import csr_array

    entries = graph.distances if checks.a_graph(graph).weighted else np.ones(len(graph.indices))
    # scipy.sparse.csgraph takes only narrow indices.
    indptr = graph.indptr.astype(np.int32) if len(graph.indices) < 2**31 else graph.indptr
    return csr_array((entries, graph.indices, indptr), shape=(graph.n_nodes,) * 2, copy=True)


@entry_point
def from_scipy(
    matrix: Any,
    *,
    nodes: Iterable[Hashable] | None = None,
    weights: Literal["distance", "strength"] | None = None,
    directed: bool | None = None,
) -> Graph:
    """Make a graph from an adjacency matrix, sparse or dense. Zeros and the diagonal are not edges.

    Parameters
    ----------
    matrix
        A square scipy or numpy array.
    nodes
        A name for each row. By default, its number.
    weights
        What the entries mean. A strength `s` becomes the distance `1/s`. By default they are not used.
    directed
        Whether an entry leads only from its row to its column. It must be given unless the matrix is symmetric.

    Returns
    -------
    Graph
        A node for each row.
    """
    if weights is not None:
        checks.one_of("weights", weights, ("distance", "strength"))
    n, rows, columns, entries = _entries(matrix)
    names = list(range(n)) if nodes is None else _distinct(nodes, "rows")
    if len(names) != n:
        raise InputError(f"The matrix has {n:,} rows, and `nodes` {len(names):,} names. Give one for each.")
    if len(bad := np.flatnonzero(~(np.isfinite(entries) & (entries > 0)) if weights else np.isnan(entries))):
        raise InputError(
            f"The entry in row {rows[bad[0]]}, column {columns[bad[0]]} is {entries[bad[0]]}. "
            "Make it a positive, finite number, or 0 for no edge."
        )
    if directed is None and not _symmetric(rows, columns, entries if weights else np.ones(len(rows))):
        raise InputError(
            "The matrix is not symmetric. Give directed=True, or directed=False to link a pair by either entry."
        )
    if weights is None and (entries != 1).any():
        log.info("The matrix has weights, which are not used. `weights` says what they mean.")
    distances = None if weights is None else entries if weights == "distance" else 1 / entries
    return build_graph(names, rows, columns, distances, directed=bool(directed))


@entry_point
def from_py2neo(
    subgraph: Any, *, name: str | None = None, weight: str | None = None, directed: bool = False
) -> Graph:
    """Convert a py2neo `Subgraph`, path or relationship. Genes that chromabet stored keep their colors.

    Parameters
    ----------
    subgraph
        What py2neo returned.
    name
        The property that names a node. By default its `symbol`, `name` or `id`, as in a Cypher selection.
    weight
        The property of a relationship that holds its distance: in chromabet's store, `"distance"`.
    directed
        Whether a relationship leads only from its start to its end.

    Returns
    -------
    Graph
        Its nodes and relationships.
    """
    from chromabet.interop.py2neo_objects import contents_of

    names, ids, colors, links = contents_of(subgraph, name, weight)
    graph = from_edges(links, nodes=names, directed=directed)
    return replace(Selection.of(graph), ids=ids, colors=colors) if any(ids) else graph


def _annotated(given: Graph | Scores) -> Annotated:
    from importlib.metadata import version

    if not isinstance(given, Scores):
        return Annotated.of(checks.a_graph(given))
    scores = given if given.complete else top(given.graph, k=None, **given.options)
    graph, on_links = scores.graph, scores.measure == "edge"
    score = scores._score_name
    # Iterating gives the graph's own order, and the ranking another.
    ranking = replace(scores, k=None).ranking()
    by_key = {(row["source"], row["target"]) if on_links else row["node"]: row for row in ranking}
    rows = [by_key[key] for key in scores]
    scored = {
        "rank": Column(int, [row["rank"] for row in rows]),
        score: Column(float, [row[scores.columns[2]] for row in rows]),
    }
    others = [name for name in ("low", "high", "closeness", "mcc", "core") if name in scores.columns]
    scored |= {name: Column(float, [row[name] for row in rows]) for name in others}
    if scores.measure == "flow":
        scored["joins"] = Column(list, [row["joins"] for row in rows])
    if score == "betweenness":
        backbone = set(scores.backbone)
        scored["backbone"] = Column(bool, [node in backbone for node in graph.nodes])

    about = {"name": graph.query.get("colors", "chromabet"), **graph.summary()}
    about |= {"measure": scores.measure, "options": scores.options, "approximate": scores.approximate}
    plain = replace(Annotated.of(graph), score=score, about=about | {"chromabet": version("chromabet")})
    return (
        replace(plain, links=scored | plain.links) if on_links else replace(plain, nodes=scored | plain.nodes)
    )


def _check_known(what: str, name: Hashable, known: list[Any]) -> None:
    if name not in known:
        raise InputError(
            f"There is no {what} {name!r}.{did_you_mean(str(name), map(str, known))} "
            f"Name one of these: {abridged(map(repr, known), 10) or 'there are none'}."
        )


def _distinct(names: Iterable[Hashable], owners: str) -> list[Hashable]:
    names, shared = checks.listed_with_repeats(f"names of the {owners}", names)
    if shared:
        raise InputError(f"Several {owners} are named {shared[0]!r:.60}. Give each a name of its own.")
    return names


def _entries(matrix: Any) -> tuple[int, Any, Any, Any]:
    """The size of a square matrix, and the row, column and value of each edge in it, row by row."""
    from scipy.sparse import coo_array

    try:
        square = coo_array(matrix, copy=True)
        square.sum_duplicates()
        entries = square.data.astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"Expected a matrix of real numbers, not {matrix!r:.60}.") from None
    if square.shape != (square.shape[0],) * 2:
        raise InputError(f"The matrix has shape {square.shape}. Give a square one; for rows, use from_edges.")
    edges = (square.row != square.col) & (entries != 0)
    return square.shape[0], square.row[edges], square.col[edges], entries[edges]


def _symmetric(rows: Any, columns: Any, entries: Any) -> bool:
    """Up to rounding, which leaves even numpy's correlation matrices a little lopsided."""
    across, down = np.lexsort((columns, rows)), np.lexsort((rows, columns))
    mirrored = np.array_equal(rows[across], columns[down]) and np.array_equal(columns[across], rows[down])
    return mirrored and np.allclose(entries[across], entries[down], rtol=1e-12, atol=0)
