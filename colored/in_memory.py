"""Color queries on a graph that is in memory already, such as one from a file."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from chromabet.colored.expressions import Atom, Trait, atoms
from chromabet.colored.graph import ColoredGraph, Links
from chromabet.colored.palette import Palette
from chromabet.colored.selection import Query, Selection, select
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.phrases import abridged

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False, repr=False)
class Layered(Selection):
    """A graph that still knows the links of each edge color. Those that have none are under ""."""

    layers: Mapping[str, Links] = field(default_factory=dict)


def bound_to(graph: Selection, query: Query) -> tuple[ColoredGraph, Query]:
    """What `select` takes, for a query whose names are as the user wrote them."""
    layers = graph.layers if isinstance(graph, Layered) else {}
    node_colors, edge_colors = set[str]().union(*graph.colors or ()), set(layers) - {""}
    _check_known("node", query.node_atoms, node_colors, edge_colors)
    _check_known("edge", atoms(query.edges), edge_colors, node_colors)
    colored = replace(ColoredGraph.of(graph, graph.colors, graph.loci), changes=graph.changes)
    if query.edges is not None:
        colored = replace(colored, links=layers, also_contains={})
    return colored, Palette(node_colors, edge_colors, {}).bind(query)


def narrowed(graph: Selection, colored: ColoredGraph, query: Query) -> Selection:
    """The part of `graph` that a query picks, once both have been through `bound_to`."""
    if graph.reading == "between":
        raise InputError("A graph that was selected with sources and targets cannot be narrowed further.")
    if unknown := sorted(map(str, (query.genes or frozenset()).difference(graph.nodes))):
        log.warning(
            "The graph lacks %d of the %d listed names: %s",
            len(unknown),
            len(query.genes or ()),
            abridged(unknown),
        )
    part = select(colored, query)
    ids = None if graph.ids is None else [graph.ids[graph.positions[node]] for node in part.nodes]
    # The later query overwrites the earlier one's keys, and alone would claim more than was selected.
    earlier = {"part_of": graph.query | {"reading": graph.reading}} if graph.query else {}
    hidden = graph.hidden_colors - {atom.name for atom in query.node_atoms}
    part = replace(part, compared=part.compared or graph.compared)
    return replace(
        part, ids=ids, query=graph.query | part.query | earlier, units=graph.units, hidden_colors=hidden
    )


def _check_known(kind: str, named: list[Atom], known: set[str], of_other_kind: set[str]) -> None:
    """The palette's own refusals point to the store's commands, which know nothing of this graph."""
    either = {color.casefold() for color in known | of_other_kind}
    for atom in named:
        if isinstance(atom, Trait):
            raise InputError("Only the store knows traits. Select by them there, and not in a graph file.")
        if atom.name.casefold() in either:
            continue
        if not known:
            raise InputError(
                f"The graph has no {kind} colors, so {atom.name!r} selects nothing. Give its file a `color` "
                f"attribute, or name another with --{kind}-colors."
            )
        near = did_you_mean(atom.name, known)
        raise InputError(
            f"Unknown {kind} color {atom.name!r}.{near} The graph has {abridged(sorted(known), 12)}."
        )
