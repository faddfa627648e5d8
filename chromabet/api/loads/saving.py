"""Keeping a selection in the store, as a dataset that is named as its new color."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses import reduce as reducing
from chromabet.api.entry import entry_point
from chromabet.api.loads.load import Content, put
from chromabet.api.loads.named_results import warn_of
from chromabet.api.loads.report import LoadReport
from chromabet.api.sources import Selecting, Stored
from chromabet.colored.names import name_of
from chromabet.colored.records import UNWEIGHTED, GeneSets, Network, Tally
from chromabet.colored.selection import Query, chosen_nodes, strangers
from chromabet.cypher.datasets import read_datasets
from chromabet.cypher.node_colors import NodeColors
from chromabet.cypher.runner import Transaction
from chromabet.cypher.selections import pull_query
from chromabet.engine.arrays import Floats
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph, edge_list, pair_keys

if TYPE_CHECKING:
    from chromabet.api.database import Database


@entry_point
def add_color(
    self: "Database", name: str, colors: str | None = None, **selection: Unpack[Selecting]
) -> LoadReport:
    """Save the genes that a selection holds now as a node color.

    Genes that no network contains are saved too, unless the selection asks about links.

    Parameters
    ----------
    name
        The new color. `unload` removes it.
    colors, **selection
        As in `Database.select`.

    Returns
    -------
    LoadReport
        How many genes were saved.
    """
    name, source = checks.label("A color", name), self._source(colors, selection)
    if (query := source.query).reading == "between":
        raise InputError(
            "--from and --to take the whole network, so they pick no genes. Give colors instead."
        )
    source.read(lambda tx: _check_free(tx, query, name, "color"))
    pulled = source.pulled(checked=False)
    graph = pulled.select()
    if query.edges or query.neighbors or query.within or graph.reading != "within":
        names = _names(graph)
    else:
        everyone = _names(pulled.colored)
        names = [everyone[at] for at in np.flatnonzero(chosen_nodes(pulled.colored, pulled.query))]
        names += strangers(pulled.colored, pulled.query)
    if not names:
        raise InputError("The selection holds no genes, so there is nothing to save.")
    content = Content(GeneSets(names, [name], [list(range(len(names)))]))
    return put(self._store, "color", name, None, Tally(len(names)), [content], graph.query)


@entry_point
def reduce(
    self: "Database",
    colors: str | None = None,
    *,
    epsilon: float = 0.0,
    color: str | None = None,
    threads: int | None = None,
    **selection: Unpack[Selecting],
) -> tuple[Graph, Graph]:
    """Drop the links of a selection that shortest paths do not need.

    Parameters
    ----------
    colors, **selection
        As in `Database.select`.
    epsilon, threads
        As in `chromabet.reduce`.
    color
        Store the links that remain as this new edge color.

    Returns
    -------
    tuple of Graph
        The selection before and after.
    """
    source = self._source(colors, selection)
    if color is not None:
        color = checks.label("A color", color)
        source.read(lambda tx: _check_free(tx, source.query, color, "reduced"))
    graph = source.selection(unlinked=True)
    reduced = reducing.reduce(graph, epsilon=epsilon, threads=threads)
    if color is not None:
        if not reduced.n_edges:
            raise InputError("The selection holds no links, so there is nothing to save.")
        tails, heads, distances = edge_list(reduced)
        network = Network(_names(graph), tails, heads, distances, _correlations(source, reduced))
        unit = " + ".join(graph.units) or (UNWEIGHTED if distances is None else "a query's distance")
        options = graph.query | {"reading": graph.reading, "epsilon": float(epsilon)}
        contents = [Content(network, color, unit)]
        warn_of(put(self._store, "reduced", color, None, Tally(len(tails)), contents, options).stale_results)
    return graph, reduced


def _correlations(source: Stored, graph: Graph) -> Floats | None:
    """The r of each edge, if all are co-expression links. Of several links the strongest is the shortest."""
    if source.query.cypher is not None or not graph.weighted:
        return None
    pulled = pull_query(source.read, source.query, checked=False, value="r")
    (tails, heads, r), _ = pulled.colored.network(pulled.query.edges)
    position = np.array([graph.positions.get(node, graph.n_nodes) for node in pulled.colored.nodes], np.int64)
    keys = pair_keys(position[tails], position[heads])
    order = np.lexsort((-np.abs(r), keys))
    wanted = pair_keys(*edge_list(graph)[:2])
    found = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return r[found] if (keys[found] == wanted).all() and not np.isnan(r[found]).any() else None


def _names(graph: Any) -> list[str]:
    """Names that will find these genes again under any ids."""
    ids = graph.ids or [None] * len(graph.nodes)
    return [name_of(key or str(node)) for node, key in zip(graph.nodes, ids, strict=True)]


def _check_free(tx: Transaction, query: Query, name: str, kind: str) -> None:
    """A saved color may replace an earlier one of its kind, but never a loaded file or a color from one."""
    if query.nodes != "genes":
        raise InputError("Only genes can be stored under a new color. Leave out --nodes traits.")
    if query.directed and kind == "reduced":
        raise InputError("Stored networks have no direction. Write a directed graph to a file instead.")
    datasets = read_datasets(tx)
    if not datasets:
        raise InputError("chromabet has loaded nothing into this database, so it writes nothing to it.")
    owner = next((dataset for dataset in datasets if dataset.key == name.casefold()), None)
    taken = name.casefold() in map(str.casefold, NodeColors.read(tx, datasets).names(tx, ()))
    if owner.kind != kind if owner else taken:
        raise InputError(f"{name!r} already names a color or a dataset. Pick another name.")
