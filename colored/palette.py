"""The colors and traits that exist, and what a user's name for one means."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from chromabet.colored.expressions import Atom, Color, Expr, Trait, bind, union
from chromabet.colored.selection import Query
from chromabet.colored.trait_names import NO_VOCABULARY, TraitNames, Vocabulary
from chromabet.engine.errors import InputError, did_you_mean


class Palette:
    """Matches names without regard to case, and refuses an unknown one with the near names."""

    def __init__(
        self,
        node_colors: Iterable[str],
        edge_colors: Iterable[str],
        trait_names: Mapping[str, str],
        vocabulary: Vocabulary = NO_VOCABULARY,
    ) -> None:
        self._unread_node_colors = node_colors
        self._edge_colors = _by_folded_name((color, color) for color in edge_colors)
        self.traits = TraitNames(trait_names, vocabulary)

    @cached_property
    def _node_colors(self) -> dict[str, list[str]]:
        """Read at first need: listing them can take a scan of every gene, which a query of traits is spared."""
        return _by_folded_name((color, color) for color in self._unread_node_colors)

    def is_edge_color(self, name: str) -> bool:
        return name.casefold() in self._edge_colors

    def bind(self, query: Query) -> Query:
        return replace(
            query,
            colors=self.bind_nodes(query.colors),
            edges=self.bind_edges(query.edges),
            sources=self.bind_nodes(query.sources),
            targets=self.bind_nodes(query.targets),
            within=self.bind_nodes(query.within),
        )

    def bind_nodes(self, expr: Expr | None) -> Expr | None:
        return None if expr is None else bind(expr, self._node_atom)

    def bind_edges(self, expr: Expr | None) -> Expr | None:
        return None if expr is None else bind(expr, self._edge_atom)

    def _node_atom(self, atom: Atom) -> Expr:
        if isinstance(atom, Trait):
            return self.traits.bind(atom)
        if found := self._node_colors.get(atom.name.casefold()):
            return union(map(Color, found))
        if self.is_edge_color(atom.name):
            raise InputError(f"{atom.name!r} is an edge color. Pick its links with --edges {atom.name!r}.")
        if self.traits.loaded_as(atom.name):
            raise InputError(f'{atom.name!r} is a trait, not a color. Write trait:"{atom.name}".')
        raise _unknown("color", atom.name, self._node_colors)

    def _edge_atom(self, atom: Atom) -> Expr:
        if isinstance(atom, Color) and (found := self._edge_colors.get(atom.name.casefold())):
            return union(map(Color, found))
        if isinstance(atom, Trait) or atom.name.casefold() in self._node_colors:
            raise InputError(f"{atom.name!r} colors genes, not links. Give it without --edges.")
        raise _unknown("edge color", atom.name, self._edge_colors)


def _by_folded_name(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for name, meaning in pairs:
        found[name.casefold()].append(meaning)
    return dict(found)


def _unknown(kind: str, name: str, known: dict[str, list[str]]) -> InputError:
    near = did_you_mean(name, (spellings[0] for spellings in known.values()))
    return InputError(f"Unknown {kind} {name!r}.{near} `chromabet colors` lists the colors.")
