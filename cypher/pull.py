"""Pulling a colored graph out of Neo4j.

The server does the filtering, and links arrive as one row of lists per color and batch. They
are named by `id()`, which is the fastest key and holds until a node is deleted. A pull that a
load overlaps is done again.
"""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from chromabet.colored.differential.choosing import properties_of
from chromabet.colored.expressions import And, Atom, Color, Expr, Not, Or, Trait
from chromabet.colored.graph import NO_LINKS, Change, ColoredGraph, Links, known_loci
from chromabet.cypher.runner import READERS, Transaction
from chromabet.engine.arrays import Mask, Offsets
from chromabet.engine.errors import InputError
from chromabet.engine.progress import stage

LINK_TYPES = ("INTERACTS_WITH", "COEXPRESSED_WITH")
BATCH_GENES, MAX_BATCHES = 500, 16
"""Links are pulled for batches of genes, side by side. Batches that each carry the whole focus are few."""

TRAIT_GENES = """
UNWIND keys($traits) AS trait UNWIND $traits[trait] AS id
MATCH (:Chromabet:Trait {id: id})<-[:ASSOCIATED_WITH]-(gene:Chromabet:Gene)
RETURN trait, collect(DISTINCT gene.id) AS genes
"""
GENES = """
MATCH (gene:Chromabet:Gene) WHERE id(gene) % $parts = $part
WITH gene SKIP 0 // Only this part's genes have their colors read.
WHERE gene.id IS NOT NULL AND {test}
RETURN collect([
    toString(coalesce(gene.symbol, gene.id)), gene.id, id(gene),
    [color IN coalesce(gene.colors, []) WHERE NOT color IN $hidden], toStringOrNull(gene.locus),
    [name IN $properties | toFloatOrNull(gene[name])]
]) AS genes
"""
LINKS = """
UNWIND $genes AS key
MATCH (gene) WHERE id(gene) = key
CALL (gene) {{
    MATCH (gene)-[link:{types}]-{arrow}(other) WHERE {test} AND ($colors IS NULL OR link.color IN $colors)
    RETURN link, other
}}
RETURN link.color AS color, collect(key), collect(id(other)), collect(coalesce(link.{value}, $missing))
"""
CONTAINED = """
UNWIND $genes AS key
MATCH (gene) WHERE id(gene) = key AND EXISTS {{
    (gene)-[link:{types}]-(other:Chromabet:Gene) WHERE other <> gene AND ($color IS NULL OR link.color = $color)
}}
RETURN collect(key) AS genes
"""
TRAITS = """
MATCH (trait:Chromabet:Trait)<-[:ASSOCIATED_WITH]-(gene:Chromabet:Gene)
RETURN coalesce(trait.name, trait.id) AS name, trait.id AS id, coalesce(trait.colors, []) AS colors,
    collect(DISTINCT id(gene)) AS genes
"""


@dataclass(frozen=True)
class Request:
    """The part of the store to pull. None means no limit."""

    focus: Expr | None
    listed: frozenset[Any] | None
    """Gene symbols, which narrow the focus further."""
    around: bool
    """Whether to take every link that touches the focus, and not just those inside it."""
    edge_colors: list[str] | None
    link_types: Sequence[str]
    traits: dict[str, list[str]]
    """The traits whose genes must be known, each with the ids that it stands for."""
    hidden: list[str]
    """The node colors to leave on the server."""
    value: Literal["distance", "r"] = "distance"
    measured: Sequence[str] = ()
    """The colors from `load de`, whose fold changes come along."""


def pull(tx: Transaction, request: Request) -> ColoredGraph:
    """The genes, in order of symbol, and their links."""
    with stage("Pulling the graph"):
        trait_genes = genes_of_traits(tx, request.traits)
        narrowed = request.focus is not None or request.listed is not None
        inside = narrowed and not request.around
        focus = _genes(tx, request.focus, request.listed, trait_genes, request)
        genes = _genes(tx, None, None, {}, request) if narrowed and request.around else focus
        symbols, ids, keys, colors, loci, values = ([gene[column] for gene in genes] for column in range(6))
        names = distinct_names(symbols, ids)

        position = {key: at for at, key in enumerate(ids)}
        puller = _LinkPuller(tx, request, np.array(keys, np.int64))
        links = puller.links([gene[2] for gene in focus], inside=inside, both_ways=narrowed and not inside)
        return ColoredGraph(
            names,
            ids,
            colors,
            links,
            also_contains=puller.contained(links) if inside else {},
            traits={
                trait: [position[key] for key in members if key in position]
                for trait, members in trait_genes.items()
            },
            loci=known_loci(loci),
            changes={
                color: {
                    name: Change(*own[2 * at : 2 * at + 2])
                    for name, own in zip(names, values, strict=True)
                    if own[2 * at] is not None
                }
                for at, color in enumerate(request.measured)
            },
        )


def genes_of_traits(tx: Transaction, traits: dict[str, list[str]]) -> dict[str, list[str]]:
    """The ids of each trait's genes, given the loaded ids that it stands for."""
    rows = tx.run(TRAIT_GENES, traits=traits) if traits else []
    return {trait: [] for trait in traits} | {row["trait"]: row["genes"] for row in rows}


def pull_traits(tx: Transaction) -> tuple[list[str], list[str], list[list[str]], list[list[int]]]:
    """Every trait's name, id, colors and genes, in order of name. A gene is an arbitrary number."""
    rows = sorted(tuple(row) for row in tx.run(TRAITS))
    names, ids, colors, genes = map(list, zip(*rows, strict=True)) if rows else ([], [], [], [])
    return distinct_names(names, ids), ids, colors, genes


def distinct_names(names: list[str], ids: Sequence[str]) -> list[str]:
    """The names, with the id added to any that several nodes share."""
    counts = Counter(names)
    return [name if counts[name] == 1 else f"{name} ({key})" for name, key in zip(names, ids, strict=True)]


def _genes(
    tx: Transaction,
    focus: Expr | None,
    listed: frozenset[Any] | None,
    trait_genes: dict[str, list[str]],
    request: Request,
) -> list[list[Any]]:
    properties = [name for color in request.measured for name in properties_of(color)]
    parameters = {"hidden": request.hidden, "properties": properties}

    def parameter(values: list[str]) -> str:
        parameters[name := f"p{len(parameters)}"] = values
        return f"${name}"

    def test(expr: Expr) -> str:
        if isinstance(expr, Not):
            return f"(NOT {test(expr.operand)})"
        if isinstance(expr, And):
            return f"({' AND '.join(map(test, expr.operands))})"
        # All the names of a union share one test, so that the server plans few distinct statements.
        operands = expr.operands if isinstance(expr, Or) else (expr,)
        colors = [x.name for x in operands if isinstance(x, Color)]
        ids = parameter([key for x in operands if isinstance(x, Trait) for key in trait_genes[x.key]])
        tests = [f"gene.id IN {ids}"]
        if colors:
            tests.append(f"any(color IN coalesce(gene.colors, []) WHERE color IN {parameter(colors)})")
        return f"({' OR '.join(tests + [test(x) for x in operands if not isinstance(x, Atom)])})"

    tests = [] if focus is None else [test(focus)]
    tests += [] if listed is None else [f"gene.symbol IN {parameter(list(listed))}"]
    # Collections of sets give the genes millions of colors, which the server then sifts on several threads.
    statement, parts = GENES.format(test=" AND ".join(tests) or "true"), READERS if request.hidden else 1
    found = tx.read_each(
        lambda tx, part: tx.one(statement, parts=parts, part=part, **parameters), range(parts)
    )
    return sorted(gene for row in found for gene in row["genes"])


def _joined(parts: Iterable[Links]) -> Links:
    return Links(*map(np.concatenate, zip(NO_LINKS, *parts, strict=True)))


class _LinkPuller:
    def __init__(self, tx: Transaction, request: Request, keys: Offsets) -> None:
        self.tx, self.request, self.keys = tx, request, keys
        self.types = "|".join(kind for kind in LINK_TYPES if kind in request.link_types)
        # The last entry stands for every node that is not one of the genes.
        self.position = np.full(keys.max(initial=0) + 2, -1, np.int32)
        self.position[keys] = np.arange(len(keys))

    def links(self, starts: list[int], *, inside: bool, both_ways: bool) -> dict[str, Links]:
        statement = LINKS.format(
            types=self.types,
            arrow="" if both_ways else ">",
            test="id(other) IN $ends" if inside else "true",
            value=self.request.value,
        )
        parameters = {
            "ends": starts if inside else None,
            "colors": self.request.edge_colors,
            "missing": 1.0 if self.request.value == "distance" else np.nan,
        }
        size = max(BATCH_GENES, math.ceil(len(starts) / MAX_BATCHES) if inside else 0)
        parts = self.tx.read_each(
            lambda tx, genes: self._unpack(tx.stream(statement, genes=genes, **parameters)),
            [starts[at : at + size] for at in range(0, len(starts), size)],
        )
        colors = [*(self.request.edge_colors or [""]), *(color for part in parts for color in part)]
        return {
            color: _joined(part.get(color, NO_LINKS) for part in parts) for color in dict.fromkeys(colors)
        }

    def _unpack(self, rows: Iterable[Sequence[Any]]) -> dict[str, Links]:
        parts: dict[str, list[Links]] = {}
        for color, tails, heads, values in rows:
            try:
                distances = np.asarray(array("d", values))
            except TypeError:
                raise InputError(
                    f"A link of color {color!r} has a {self.request.value} that is not a number. "
                    "Correct it in Cypher, or unload the network and load it again."
                ) from None
            ends = self._positions(tails), self._positions(heads)
            parts.setdefault(str(color), []).append(Links(*ends, distances).where(ends[1] >= 0))
        return {color: _joined(each) for color, each in parts.items()}

    def contained(self, links: dict[str, Links]) -> dict[str, Mask]:
        """For each network, the genes that it links only to genes outside the focus."""
        everything = _joined(links.values())
        networks = {"": everything} if self.request.edge_colors is None else links
        found = {}
        for color, (tails, heads, _) in networks.items():
            unlinked = np.ones(len(self.keys), np.bool_)
            unlinked[tails[tails != heads]] = unlinked[heads[tails != heads]] = False
            statement = CONTAINED.format(types=self.types)
            row = self.tx.one(statement, genes=self.keys[unlinked].tolist(), color=color or None)
            found[color] = np.isin(self.keys, row["genes"])
        return found

    def _positions(self, keys: list[int]) -> Any:
        return self.position[np.minimum(array("q", keys), len(self.position) - 1)]
