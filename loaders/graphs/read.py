"""A graph file of any format that we read becomes edges, and those a `Graph`."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import get_args

import numpy as np

from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, build_graph
from chromabet.engine.phrases import counted
from chromabet.loaders import kinds
from chromabet.loaders.graphs.attributes import ANY_COLORS, ColorNames
from chromabet.loaders.graphs.edge_list import read_edge_list
from chromabet.loaders.graphs.edges import Edges, Meaning
from chromabet.loaders.graphs.formats.cx import read_cx
from chromabet.loaders.graphs.formats.dimacs import read_dimacs
from chromabet.loaders.graphs.formats.gml import read_gml
from chromabet.loaders.graphs.formats.graphml import read_graphml
from chromabet.loaders.graphs.formats.matrix_market import read_matrix_market
from chromabet.loaders.graphs.formats.metis import is_metis, read_metis
from chromabet.loaders.graphs.formats.pajek import read_pajek
from chromabet.loaders.graphs.formats.sif import read_sif
from chromabet.loaders.graphs.links import SIGNATURE
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.text import Lines, open_lines

log = logging.getLogger(__name__)

_WITH_ATTRIBUTES = {
    kinds.GML: read_gml,
    kinds.GRAPHML: read_graphml,
    kinds.CX: read_cx,
    kinds.PAJEK: read_pajek,
}
_NUMBERED = {kinds.METIS: read_metis, kinds.DIMACS: read_dimacs, kinds.MATRIX_MARKET: read_matrix_market}
_KINDS = (kinds.EDGE_LIST, *_NUMBERED, kinds.SIF, *_WITH_ATTRIBUTES)
_BY_SUFFIX = {".gml": kinds.GML, ".gr": kinds.DIMACS}


def read_edges(
    path: AnyPath,
    *,
    weights: Meaning | None = None,
    directed: bool | None = None,
    colors: ColorNames = ANY_COLORS,
    columns: Sequence[str] | None = None,
) -> Edges:
    """Read the edges as the file lists them.

    Nodes are named by strings, in file order, and stay even if they have no edge. The file's weights
    are used only if `weights` says what they mean. `directed=None` follows the format's declaration.
    `columns` names those of the two ends in a table, and perhaps of the weight.
    """
    if weights not in (None, *get_args(Meaning)):
        raise InputError(
            f"weights is {weights!r}. Say what the file's weights mean: 'distance' or 'strength'."
        )
    with open_lines(path) as lines:
        kind = _kind(lines, columns)
        if kind is kinds.EDGE_LIST:
            edges = read_edge_list(lines, columns, weights, colors)
        elif kind in _WITH_ATTRIBUTES:
            edges = _WITH_ATTRIBUTES[kind](lines).to_edges(weights, colors)
        elif kind in _NUMBERED:
            edges = _NUMBERED[kind](lines, weights, bool(directed))
        else:
            edges = read_sif(lines)
    if not edges.names:
        raise lines.error(None, "the graph has no nodes. Check the file.")
    if weights and not edges.has_weights:
        raise lines.error(None, "the edges have no weights. Leave out `--weights`.")
    if (colors.nodes and edges.node_colors is None) or (colors.edges and edges.edge_colors is None):
        raise lines.error(
            None, "this format has no such attributes. Leave out --node-colors and --edge-colors."
        )
    if edges.has_weights and not weights:
        log.info("%s: the weights are not used. To use them, give `--weights distance` or `strength`.", path)
    if kind is kinds.CX and directed is None and not edges.directed:
        log.info(
            "%s: no edge is marked as directed. To follow them one way, use `--graph FILE --directed`.", path
        )
    if kind not in _NUMBERED:
        _warn_of_names(path, edges.names)
    return edges if directed is None else replace(edges, directed=directed)


def to_graph(path: AnyPath, edges: Edges) -> Graph:
    """The simple graph, with a note on the edges that it does not keep."""
    graph = build_graph(edges.names, edges.tails, edges.heads, edges.distances, directed=edges.directed)
    loops = int(np.count_nonzero(edges.tails == edges.heads))
    if loops:
        log.info("%s: ignored %s.", path, counted(loops, "self-loop"))
    if repeats := len(edges.tails) - loops - graph.n_edges:
        how = ("" if graph.directed else ", in either direction") + ", keeping the shortest" * graph.weighted
        log.info("%s: merged %s%s.", path, counted(repeats, "repeated edge"), how)
    return graph


def _warn_of_names(path: AnyPath, names: list[str]) -> None:
    """Of those that may be one node, or none. pandas saves whole numbers as floats once their column has had a gap."""
    known = set(names)
    twins = {"'.0'": [(name[:-2], name) for name in names if name.endswith(".0") and name[:-2] in known]}
    if len(set(map(str.casefold, names))) < len(names):
        firsts = {name.casefold(): name for name in reversed(names)}
        twins["letter case"] = [(first, name) for name in names if (first := firsts[name.casefold()]) != name]
    for difference, pairs in twins.items():
        if pairs:
            log.warning(
                "%s: %s, like %s and %s, differ only by %s and are read as different nodes. "
                "If they are not, spell them alike.",
                *(path, counted(len(set().union(*pairs)), "name"), *pairs[0], difference),
            )
    for mark in sorted(known & {"NA", "N/A", "NaN", "nan", "NULL"}):
        log.warning("%s: a node is called %s. If that marks a missing name, delete its rows.", path, mark)


def _kind(lines: Lines, columns: Sequence[str] | None) -> kinds.Kind:
    if columns:
        kind = kinds.identify(lines, *_KINDS) if lines.source.format else kinds.looks_like(lines)
        if kind in (*_NUMBERED, *_WITH_ATTRIBUTES):
            raise lines.error(None, f"this is {kind.name}, which has no columns. Leave out --columns.")
        return kinds.EDGE_LIST
    if lines.source.format is None and lines.head[0][1].startswith(SIGNATURE):
        return kinds.EDGE_LIST
    kind = kinds.identify(lines, *_KINDS) or _BY_SUFFIX.get(lines.suffix)
    return kind or (kinds.METIS if is_metis(lines) else kinds.EDGE_LIST)
