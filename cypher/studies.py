"""The samples behind a selection's co-expression networks and behind its colors from `load de`, read from the store."""

from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from chromabet.colored.coexpression.recipe import Recipe
from chromabet.colored.differential.choosing import Cuts
from chromabet.colored.expressions import Color, atoms, needs_a_color
from chromabet.colored.graph import ColoredGraph, known_loci
from chromabet.colored.names import Gene
from chromabet.colored.selection import Query, compared_colors, select
from chromabet.cypher import catalog
from chromabet.cypher.datasets import Dataset, Part, digest_of, read_datasets, read_record
from chromabet.cypher.results import key_of
from chromabet.cypher.runner import Transaction
from chromabet.cypher.selections import Pulled

if TYPE_CHECKING:
    from chromabet.colored.differential.contrasts import Contrast
    from chromabet.colored.nulls.resampling import Study


def sampled_networks(tx: Transaction, pulled: Pulled) -> dict[str, tuple[Dataset, Part]]:
    """The matrix of each of the query's edge colors that has one, with its dataset."""
    edges = pulled.query.edges
    used = pulled.networks.keys() & (
        {atom.name for atom in atoms(edges)} if needs_a_color(edges) else pulled.networks
    )
    return {
        part.color: (dataset, part)
        for dataset in (read_datasets(tx) if used else ())
        for part in dataset.parts
        if part.type == "Expression" and part.color in used
    }


def read_contrasts(tx: Transaction, pulled: Pulled) -> "list[Contrast]":
    """Those of the query's colors from `load de` that came from samples. `pulled` must hold every gene."""
    compared = compared_colors(pulled.colored, pulled.query)
    sampled = [
        (part.color, dataset, part)
        for dataset in (read_datasets(tx) if compared else ())
        for part in dataset.parts
        if part.type == "Comparison" and part.color and part.color in compared
    ]
    if not sampled:
        return []
    from chromabet.colored.differential.contrasts import Contrast

    resolver, contrasts = catalog.resolver(tx), []
    position = {key: at for at, key in enumerate(pulled.colored.ids or ())}
    for color, dataset, part in sampled:
        table = read_record(tx, dataset.differences[color])
        genes = resolver.resolve_all(table.names, symbols=table.symbols, taxon=table.taxon)
        rows = np.array([position.get(gene.id, -1) for gene in genes], np.int32)
        contrasts.append(Contrast.of(color, read_record(tx, part), table, Cuts.of(dataset.options), rows))
    return contrasts


def read_study(tx: Transaction, pulled: Pulled) -> "Study | None":
    """None if no network or color has samples. `pulled` must hold the whole networks."""
    sampled, contrasts = sampled_networks(tx, pulled), read_contrasts(tx, pulled)
    if not sampled and not contrasts:
        return None
    from chromabet.colored.nulls.resampling import Matrix, Study

    if not sampled:
        return Study(pulled.colored, pulled.query, {}, contrasts)
    resolver, colored, matrices = catalog.resolver(tx), pulled.colored, {}
    for color, (dataset, part) in sampled.items():
        expression = read_record(tx, part)
        genes = resolver.resolve_all(expression.names)
        colored = _holding(colored, genes)
        position = {key: at for at, key in enumerate(colored.ids or ())}
        rows = np.array([position[gene.id] for gene in genes], np.int32)
        matrices[color] = Matrix(expression, _recipe(dataset, color), rows)
    return Study(colored, pulled.query, matrices, contrasts)


def content_of(study: "Study") -> list[Any]:
    """All that a resampled selection follows from, as JSON can hold it."""
    colored, query = study.colored, study.query

    def names(positions: np.ndarray) -> list[str]:
        return [str(colored.nodes[at]) for at in positions.tolist()]

    return [
        query.spelled(),
        query.reading,
        [names(np.flatnonzero(colored.matching(atom))) for atom in query.node_atoms],
        {
            color: [digest_of(m.expression), asdict(m.recipe), names(m.rows)]
            for color, m in study.matrices.items()
        },
        {
            c: key_of(select(colored, Query(edges=Color(c))), {})
            for c in colored.links
            if c not in study.matrices
        },
        *contents_of(study.contrasts, colored, query),
    ]


def contents_of(contrasts: "Sequence[Contrast]", colored: ColoredGraph, query: Query) -> list[Any]:
    """All that the query's nodes follow from, when they are chosen again from other labels or samples."""
    names = [*map(str, colored.nodes), ""]
    return [
        [
            [each.color, digest_of(each.samples), [names[at] for at in each.rows.tolist()]],
            [list(each.sizes.values()), each.t_cuts.round(9).tolist(), each.fold_cut],
            query.spelled(),
            [[names[at] for at in np.flatnonzero(colored.matching(atom))] for atom in query.node_atoms],
        ]
        for each in contrasts
    ]


def _recipe(dataset: Dataset, color: str) -> Recipe:
    """The options of the load, with the beta that it settled on."""
    options = {
        field.name: dataset.options[field.name] for field in fields(Recipe) if field.name in dataset.options
    }
    facts = dataset.counts["networks"][color]
    return Recipe(**options | ({"beta": facts["beta"]} if "beta" in facts else {}))


def _holding(colored: ColoredGraph, genes: list[Gene]) -> ColoredGraph:
    """A gene with no link and no color has no node in the store, but other samples may link it."""
    ids, taken = list(colored.ids or ()), set(colored.nodes)
    known = set(ids)
    new = {gene.id: gene for gene in genes if gene.id not in known}
    names = [f"{gene.symbol} ({key})" if gene.symbol in taken else gene.symbol for key, gene in new.items()]
    return replace(
        colored,
        nodes=[*colored.nodes, *names],
        ids=[*ids, *new],
        colors=[*(colored.colors or ()), *([] for _ in new)],
        loci=known_loci([*(colored.loci or [None] * len(ids)), *(gene.locus for gene in new.values())]),
    )
