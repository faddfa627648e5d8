"""A report's selection in words, and the colors of its legend."""

from collections import Counter
from collections.abc import Mapping

from chromabet.api.sources import Source, Stored
from chromabet.colored.diseases import DISEASE_CLASSES
from chromabet.colored.expressions import Color, Expr, Or, Trait, atoms, is_union, parse, spell
from chromabet.colored.selection import node_word
from chromabet.cypher import catalog
from chromabet.engine.arrays import Mask
from chromabet.engine.phrases import abridged, counted


class Wording:
    def __init__(self, source: Source) -> None:
        self.colored, self.graph = source.network()[0], source.selection()
        names: Mapping[str, str] = {}
        if isinstance(source, Stored) and self.colored.traits:
            names = source.read(catalog.trait_names)
        uses = Counter(names.values())
        self.trait_names = {
            key: name if uses[name] == 1 else f"{name} ({key})" for key, name in names.items()
        }

    def in_words(self) -> str:
        """Like "cancer and immune, in the network “huri”". Empty for a whole graph."""
        asked = self.graph.query
        if "from" in asked:
            what = f"the paths from {self._named(asked['from'])} to {self._named(asked['to'])}"
        elif "colors" in asked:
            what = self._named(asked["colors"])
        else:
            what = counted(len(asked["genes"]), f"listed {node_word(self.graph)}") if "genes" in asked else ""
        network = f"the network “{asked['edges']}”" if "edges" in asked else ""
        held = f", held to {self._named(asked['within'])}" if "within" in asked else ""
        return (", in ".join(part for part in (what, network) if part) or "the network" * bool(held)) + held

    def legend(self, most: int) -> dict[str, Mask]:
        """The colors worth showing, with their nodes: those that the query names, or else the graph's own."""
        graph = self.graph
        if graph.sources is not None and graph.targets is not None:
            ends = {"from": graph.sources, "to": graph.targets}
            return {
                f"{end} {self._named(graph.query.get(end))}".strip(): flags for end, flags in ends.items()
            }
        held = sorted(set[str]().union(*graph.colors or ()))
        named = atoms(parse(graph.query.get("colors")), negated=False)
        shown = named or [Color(name) for name in [c for c in DISEASE_CLASSES if c in held] or held]
        if len(shown := list(dict.fromkeys(shown))) > most:
            return {}
        inside = {node: at for at, node in enumerate(self.colored.nodes)}
        places = [inside[node] for node in graph.nodes]
        found = {self.label(atom): self.colored.matching(atom)[places] for atom in shown}
        return {name: flags for name, flags in found.items() if flags.any()}

    def label(self, part: Expr) -> str:
        if isinstance(part, Trait):
            return self.trait_names.get(part.name, part.name) + " with its descendants" * part.descendants
        return part.name if isinstance(part, Color) else spell(part)

    def _named(self, text: str | None) -> str:
        if (expr := parse(text)) is None or not is_union(expr):
            return text or ""
        *others, last = map(self.label, expr.operands if isinstance(expr, Or) else [expr])
        if len(others) > 5:
            return abridged([*others, last])
        return f"{', '.join(others)} and {last}" if others else last
