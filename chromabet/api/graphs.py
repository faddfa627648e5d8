"""Graphs that need no database: from a file, from edges or from networkx, and parts of them."""

import os
from collections.abc import Hashable, Iterable
from typing import Any, Literal

import numpy as np

from chromabet.api import checks
from chromabet.api.checks import AnyPath, Columns
from chromabet.api.entry import entry_point
from chromabet.api.sources import InMemory, Selecting, query_of
from chromabet.colored.selection import Query, Scope
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, build_graph


@entry_point
def read_graph(
    path: AnyPath,
    *,
    weights: Literal["distance", "strength"] | None = None,
    directed: bool | None = None,
    input_format: str | None = None,
    node_colors: AnyPath | None = None,
    edge_colors: str | None = None,
    columns: Columns = None,
    encoding: str | None = None,
) -> Graph:
    """Read a graph file, or standard input if `path` is `-`. Its nodes are strings, in the file's order.

    Parameters
    ----------
    path
        The file, which may be gzipped, zipped or a workbook.
    weights
        What the file's weights mean. A strength `s` becomes the distance `1/s`. By default they are not used.
    directed
        By default, links are undirected unless the format declares a direction.
    input_format
        `edges`, `metis`, `dimacs`, `mtx`, `sif`, `gml`, `graphml`, `cx` or `pajek`. By default, it is recognized.
    node_colors, edge_colors
        The attribute or column that holds the colors for `select`; by default `color`.
        `node_colors` may also be a file of sets, such as `Database.load_sets` takes.
    columns
        In a table, the headings or numbers of the two ends, and perhaps of the weight.
    encoding
        The file's encoding, like `"gbk"`, if it is not UTF-8, UTF-16, UTF-32 or Windows-1252.

    Returns
    -------
    Graph
        All of the file's nodes, isolated ones too.
    """
    from chromabet.loaders.graphs.attributes import ColorNames
    from chromabet.loaders.graphs.read import read_edges, to_graph
    from chromabet.loaders.graphs.records import colored_by_file, with_colors
    from chromabet.loaders.paths import Source

    in_file = isinstance(node_colors, os.PathLike) or os.path.isfile(node_colors or "")  # noqa: PTH113
    names = ColorNames(None if in_file or node_colors is None else str(node_colors), edge_colors)
    source, picked = Source(path, input_format, encoding), checks.columns(columns)
    edges = read_edges(source, weights=weights, directed=directed, colors=names, columns=picked)
    if in_file and node_colors is not None:
        edges = colored_by_file(edges, node_colors)
    return with_colors(to_graph(path, edges), edges)


@entry_point
def read_genes(path: AnyPath, *, columns: Columns = None, encoding: str | None = None) -> list[str]:
    """Read a list of genes.

    Parameters
    ----------
    path
        A file with one column of names, or a table with a column that is headed as genes.
    columns
        The heading or number of the genes' column, where that is not plain.
    encoding
        As in `read_graph`.

    Returns
    -------
    list of str
        The names, as the file spells them.
    """
    from chromabet.loaders.paths import Source
    from chromabet.loaders.sets import read_gene_list

    return read_gene_list(Source(path, encoding=encoding), columns=checks.columns(columns))


@entry_point
def write_graph(graph: Graph, path: AnyPath) -> None:
    """Write a graph as a tab-separated edge list.

    Parameters
    ----------
    graph
        The graph to write.
    path
        The file, which is gzipped if its name ends in `.gz`.
    """
    from chromabet.loaders.graphs.write import write_edge_list

    write_edge_list(checks.a_graph(graph), path)


@entry_point
def from_edges(edges: Any, *, nodes: Iterable[Hashable] | None = None, directed: bool = False) -> Graph:
    """Make a graph from its edges. Self-loops are ignored, and repeated edges collapse to the shortest.

    Parameters
    ----------
    edges
        `(u, v)` or `(u, v, distance)` rows, as a list or an array.
    nodes
        Nodes that come first, and may be isolated.
    directed
        Whether an edge leads only from `u` to `v`.

    Returns
    -------
    Graph
        Its nodes are the caller's own objects: those of `nodes`, then the rest in order of appearance.

    Examples
    --------
    >>> from_edges([("a", "b"), ("b", "c"), ("b", "a")], nodes=["z"])
    <Graph: 4 nodes, 2 edges, undirected>
    """
    if hasattr(edges, "itertuples"):
        edges = edges.itertuples(index=False)
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise InputError(f"edges is {edges!r:.60}. Give rows like (u, v); for a file, use read_graph.")
    try:
        first = [] if nodes is None else checks.node_list(nodes)
        positions = {node: at for at, node in enumerate(dict.fromkeys(first))}
        if isinstance(edges, np.ndarray) and edges.dtype.kind in "iuf" and edges.size:
            ends, distances = _array_edges(edges, positions)
        else:
            ends, distances = _listed_edges(edges, positions)
    except TypeError as error:
        raise InputError(f"A node must be hashable, like a string or a number: {error}.") from None
    return build_graph(list(positions), ends[0::2], ends[1::2], distances, directed=bool(directed))


@entry_point
def from_networkx(graph: Any, *, weight: Hashable | None = None) -> Graph:
    """Convert any networkx graph, keeping its node objects and its direction.

    Parameters
    ----------
    graph
        The networkx graph.
    weight
        The edge attribute that holds the distance. As in networkx, an edge without it has 1.

    Returns
    -------
    Graph
        The same graph, without self-loops and repeated edges.
    """
    if not hasattr(graph, "is_directed") or not hasattr(graph, "edges"):
        raise InputError(f"Expected a networkx graph, not a {type(graph).__name__}.")
    if weight is None:
        return from_edges(graph.edges(), nodes=graph, directed=graph.is_directed())
    if graph.number_of_edges() and not any(weight in data for *_, data in graph.edges(data=True)):
        raise InputError(f"No edge has the attribute {weight!r}. Check its spelling, or leave `weight` out.")
    return from_edges(graph.edges(data=weight, default=1), nodes=graph, directed=graph.is_directed())


@entry_point
def select(
    graph: Graph,
    colors: str | None = None,
    *,
    edges: str | None = None,
    scope: Scope = "within",
    sources: str | None = None,
    targets: str | None = None,
    genes: Iterable[Hashable] | None = None,
    neighbors: int = 0,
    without: Iterable[Hashable] | None = None,
    within: str | None = None,
) -> Graph:
    """Part of a graph, by the colors that its file or the store gave it, or by a list of `genes`.

    Parameters
    ----------
    graph
        The graph to select from. For `edges`, it must be as `read_graph` returned it.
    colors, edges, scope, sources, targets, genes, neighbors, without, within
        As in `Database.select`.

    Returns
    -------
    Graph
        The part, which remembers how it was selected.

    Examples
    --------
    >>> import chromabet as cb
    >>> select(cb.from_edges([("a", "b"), ("b", "c"), ("c", "d")]), genes=["a"], neighbors=1).nodes
    ['a', 'b']
    """
    options = Selecting(
        edges=edges,
        scope=scope,
        sources=sources,
        targets=targets,
        genes=genes,
        neighbors=neighbors,
        without=without,
        within=within,
    )
    source = InMemory(query_of(colors, options), checks.a_graph(graph))
    return graph if source.query == Query() else source.selection()


def _listed_edges(edges: Iterable[Any], positions: dict[Hashable, int]) -> tuple[Any, Any]:
    ends: list[int] = []
    distances: list[float] = []
    weighted = False
    for number, row in enumerate(edges.tolist() if isinstance(edges, np.ndarray) else edges):
        if isinstance(row, str | bytes | dict) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise InputError(f"Edge {number} is {row!r:.60}. Give (u, v) or (u, v, distance).")
        u, v, *rest = row
        if u is None or v is None or u != u or v != v:
            raise InputError(f"Edge {number} is {row!r:.60}: one of its ends is missing. Drop that row.")
        ends += positions.setdefault(u, len(positions)), positions.setdefault(v, len(positions))
        weighted |= bool(rest)
        try:
            distances.append(float(rest[0]) if rest else 1.0)
        except (TypeError, ValueError, OverflowError):
            raise InputError(
                f"Edge {number} has the distance {rest[0]!r:.60}. Give a positive number."
            ) from None
    return np.array(ends, np.int64), distances if weighted else None


def _array_edges(edges: np.ndarray, positions: dict[Hashable, int]) -> tuple[Any, Any]:
    """The same for a numeric array, with no Python object per edge."""
    if edges.ndim != 2 or edges.shape[1] not in (2, 3):
        raise InputError(f"The array of edges has shape {edges.shape}. Give it 2 or 3 columns.")
    labels = edges[:, :2].ravel()
    if labels.dtype.kind == "f":
        if not np.isfinite(labels).all():
            raise InputError(
                f"Edge {np.isfinite(labels).argmin() // 2} lacks one of its ends. Drop that row."
            )
        # A column of distances makes floats of the nodes too.
        if (labels == np.round(labels)).all() and np.abs(labels).max() < 2**53:
            labels = labels.astype(np.int64)
    if labels.dtype.kind in "iu" and labels.min() >= 0 and labels.max() < 2 * len(labels):
        values, codes = np.arange(int(labels.max()) + 1), labels
    else:
        values, codes = np.unique(labels, return_inverse=True)
    first = np.full(len(values), len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    appearing = codes[np.sort(first[first < len(codes)])]
    position = np.empty(len(values), np.int64)
    position[appearing] = [positions.setdefault(node, len(positions)) for node in values[appearing].tolist()]
    return position[codes], edges[:, 2] if edges.shape[1] == 3 else None
