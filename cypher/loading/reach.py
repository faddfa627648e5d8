"""Which results a change may have altered. In doubt it may: those are asked for again after the change."""

from dataclasses import dataclass

from chromabet.colored.expressions import Trait, atoms, needs_a_color, parse
from chromabet.cypher.calls import Call
from chromabet.cypher.datasets import Dataset
from chromabet.cypher.loading.nodes import NodeChanges

NODE_EXPRESSIONS = ("colors", "sources", "targets", "within")
UNDERSTOOD = {*NODE_EXPRESSIONS, "edges", "scope", "genes", "without", "neighbors", "nodes", "min_shared"}
"""The options of a selection whose inputs are known here. A Cypher query, for one, can read anything."""


@dataclass(frozen=True)
class Reach:
    """What a change alters. Colors are case-folded."""

    node_colors: frozenset[str]
    """Those that gain or lose nodes."""
    only_new_colors: bool
    edge_colors: frozenset[str]
    traits: bool
    names: bool
    """Whether names may have come to mean something else."""

    @classmethod
    def between(cls, before: list[Dataset], after: list[Dataset], nodes: list[NodeChanges]) -> "Reach":
        old, new = ({part for dataset in each for part in dataset.parts} for each in (before, after))
        types = {part.type for part in old ^ new}
        return cls(
            frozenset(str(color).casefold() for each in nodes for color in each.recolored),
            not any(each.were_there for each in nodes),
            frozenset(part.color.casefold() for part in old ^ new if part.type == "Network" and part.color),
            traits="Associations" in types,
            names=bool(
                types - {"Network", "Expression", "GeneSets", "Associations", "Differences", "Comparison"}
            ),
        )

    def touches(self, call: Call) -> bool:
        selection, options = call.selection, call.options
        if self.names or selection.keys() - UNDERSTOOD:
            return True
        if options.get("set_colors") or isinstance(options.get("candidates"), str):
            return True
        if call.lacks and (self.traits or not self.only_new_colors):
            return True
        if selection.get("nodes") == "traits":
            return self.traits or bool(self.node_colors)
        for atom in (atom for key in NODE_EXPRESSIONS for atom in atoms(parse(selection.get(key)))):
            if self.traits if isinstance(atom, Trait) else atom.name.casefold() in self.node_colors:
                return True
        if not needs_a_color(edges := parse(selection.get("edges"))):
            return bool(self.edge_colors)
        return any(atom.name.casefold() in self.edge_colors for atom in atoms(edges))
