"""Looking at what the store holds, and removing parts of it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from chromabet.api import checks
from chromabet.api.entry import entry_point
from chromabet.api.loads import named_results
from chromabet.cypher import catalog
from chromabet.cypher.datasets import read_datasets
from chromabet.cypher.genes import resolve_genes
from chromabet.cypher.loading.change import remove_dataset
from chromabet.cypher.results import drop, list_results
from chromabet.cypher.runner import Transaction
from chromabet.cypher.selections import time_limit
from chromabet.cypher.traits import find_traits
from chromabet.engine.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from chromabet.api.database import Database

RESULT_FIELDS = ("name", "query", "options", "nodes", "edges", "backbone", "stale", "property", "datasets")
SHORT_KEY = 12


class Rows(list[dict[str, Any]]):
    """The rows of a query, as a list of dicts.

    Attributes
    ----------
    columns
        The names of its columns, even if it has no rows.
    """

    columns: list[str]


@entry_point
def colors(self: "Database") -> dict[str, dict[str, int]]:
    """List the colors.

    Returns
    -------
    dict
        The number of genes of each node color, under `nodes`, and of links of each edge color, under `edges`.
    """
    return self._store.read(lambda tx: {"nodes": catalog.node_colors(tx), "edges": catalog.edge_colors(tx)})[
        0
    ]


@entry_point
def traits(self: "Database", words: str = "") -> list[dict[str, Any]]:
    """Find GWAS traits.

    Parameters
    ----------
    words
        All of these, in any order, must be in a trait's id and name, in a name that a study reported it under, or
        in a synonym from a loaded ontology. `2` and `ii` are alike. By default, every trait is listed.

    Returns
    -------
    list of dict
        Each trait's `id`, `name`, number of `genes` and `colors`. `matched` is the other name that has the words.
        With an ontology, `with_descendants` counts the genes of `trait:ID+`, and the terms that have genes only
        through their descendants are found too.
    """
    return self._store.read(lambda tx: find_traits(tx, words))[0]


@entry_point
def datasets(self: "Database") -> list[dict[str, Any]]:
    """List the loads.

    Returns
    -------
    list of dict
        Each dataset's name, kind, file, checksum, options and counts.
    """
    return self._store.read(describe_datasets)[0]


def describe_datasets(tx: Transaction) -> list[dict[str, Any]]:
    return [
        {key: getattr(dataset, key) for key in ("name", "kind", "file", "sha256", "options")}
        | dataset.counts
        | {
            "links": sum(part.links for part in dataset.parts),
            "edge_colors": {color: part.unit for color, part in dataset.networks.items()},
        }
        for dataset in read_datasets(tx)
    ]


@entry_point
def results(self: "Database") -> list[dict[str, Any]]:
    """List the cached results, the latest first.

    Returns
    -------
    list of dict
        A `stale` one is of earlier data, and has no node properties. The `backbone` of a group result holds
        the members of its first group.
    """
    return [
        {"key": stored["key"][:SHORT_KEY]} | {field: stored.get(field) for field in RESULT_FIELDS}
        for stored in self._store.read(list_results)[0]
    ]


@entry_point
def drop_results(self: "Database", *names: str, everything: bool = False) -> int:
    """Delete results, with their node properties.

    Parameters
    ----------
    *names
        Their names or keys, as `results` lists them.
    everything
        Delete them all.

    Returns
    -------
    int
        How many went.
    """
    stored, revision = self._store.read(list_results)
    dropped = list(stored) if everything else []
    for name in dict.fromkeys(map(str, names)):
        found = [each for each in stored if name in (each.get("name"), each["key"][:SHORT_KEY])]
        if not found:
            near = did_you_mean(name, (each["name"] for each in stored if each.get("name")))
            raise InputError(f"No result is named {name!r}.{near} `chromabet results` lists them.")
        dropped += [each for each in found if each not in dropped]
    if revision is not None:
        with self._store.holding() as (tx, _):
            drop(tx, dropped)
    return len(dropped)


@entry_point
def query(
    self: "Database",
    cypher: str,
    *,
    params: Mapping[str, Any] | None = None,
    query_timeout: float | None = None,
) -> Rows:
    """Run Cypher that only reads.

    Parameters
    ----------
    cypher
        The query.
    params
        A value for each `$name` in it.
    query_timeout
        Stop it after so many seconds.

    Returns
    -------
    Rows
        A dict for each row.
    """
    from chromabet.cypher.user_queries import read_rows

    seconds = None if query_timeout is None else checks.number("query_timeout", query_timeout)
    columns, values = read_rows(self._store, cypher, params or {}, time_limit(seconds))
    rows = Rows(dict(zip(columns, row, strict=True)) for row in values)
    rows.columns = columns
    return rows


@entry_point
def resolve(self: "Database", *names: str) -> list[str]:
    """Look up genes.

    Parameters
    ----------
    *names
        Symbols, old symbols, aliases or ids. One that fits no gene, or several, is an `InputError`.

    Returns
    -------
    list of str
        The approved symbol of each.
    """
    meanings, _ = self._store.read(lambda tx: resolve_genes(tx, map(str, names), "refuse"))
    return [meanings[str(name)].symbol for name in names]


@entry_point
def unload(self: "Database", name: str) -> None:
    """Remove a dataset, and exactly what it added to the graph.

    A named result that this changes is taken off the genes, with a warning that says how to renew it.

    Parameters
    ----------
    name
        As `datasets` lists it.
    """
    withdrawn = remove_dataset(self._store, checks.label("A dataset's name", name))
    named_results.warn_of(named_results.restore(self._store, withdrawn))
