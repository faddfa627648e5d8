"""The combinations of colors that a sweep asks about."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from math import comb
from typing import Any

from chromabet.colored.diseases import DISEASE_CLASSES
from chromabet.colored.expressions import Color, Expr, Or, atoms, parse, spell, union
from chromabet.colored.palette import Palette
from chromabet.colored.selection import Query
from chromabet.engine.errors import InputError

log = logging.getLogger(__name__)

MAX_COMBINATIONS = 2047


@dataclass(frozen=True)
class Combination:
    """The union of some node colors, on the union of some edge colors. Either kind may be left out."""

    nodes: tuple[Expr, ...]
    edges: tuple[Expr, ...]

    @property
    def names(self) -> list[str]:
        return [part.name if isinstance(part, Color) else spell(part) for part in self.nodes + self.edges]

    def applied_to(self, query: Query) -> Query:
        colors = union(self.nodes) if self.nodes else query.colors
        return replace(query, colors=colors, edges=union(self.edges) if self.edges else query.edges)


def every_combination(whole: Combination, max_size: int | None) -> list[Combination]:
    """Each choice of at least one of the node colors and one of the edge colors, the smallest first.

    `max_size` bounds the number of colors of each kind.
    """

    def sizes(colors: Sequence[Expr]) -> range:
        return range(1, min(len(colors), max_size or len(colors)) + 1) if colors else range(1)

    def subsets(colors: Sequence[Expr]) -> Iterator[tuple[Expr, ...]]:
        return (subset for size in sizes(colors) for subset in combinations(colors, size))

    counts = [sum(comb(len(colors), size) for size in sizes(colors)) for colors in (whole.nodes, whole.edges)]
    _check_count(counts[0] * counts[1])
    found = [Combination(nodes, edges) for nodes in subsets(whole.nodes) for edges in subsets(whole.edges)]
    return sorted(found, key=lambda each: len(each.nodes) + len(each.edges))


def _check_count(count: int) -> None:
    if count > MAX_COMBINATIONS:
        shown = f"{count:,}" if count < 10**18 else f"about 2^{count.bit_length()}"
        raise InputError(
            f"That is {shown} combinations, past the limit of {MAX_COMBINATIONS:,}. "
            "Name fewer colors, bound their number with --max-size, or list the combinations with --only."
        )


def chosen_combinations(
    palette: Palette, loaded: list[str], names: list[str], max_size: int | None, only: list[Any], thesis: bool
) -> list[Combination]:
    """Those that the options of `Database.sweep` ask for, where the node colors are those `loaded`."""
    classes = [spell(Color(name)) for name in DISEASE_CLASSES if name in loaded]
    if thesis:
        if not classes:
            raise InputError("--thesis needs the disease classes. Load them with `chromabet load gwas`.")
        terms = [spell(Color(term)) for terms in DISEASE_CLASSES.values() for term in terms if term in loaded]
        only = [[color] for color in terms + classes] + [classes]
    if not only:
        whole = _combination(palette, names or classes or [spell(Color(name)) for name in loaded])
        if len(whole.names) == 1 and isinstance((whole.nodes + whole.edges)[0], Or):
            log.info("%s counts as one color. To combine its parts, give each on its own.", whole.names[0])
        return every_combination(whole, max_size)

    _check_count(len(only))
    listed = [_combination(palette, _operands(each) if isinstance(each, str) else each) for each in only]
    if len({(bool(each.nodes), bool(each.edges)) for each in listed}) > 1:
        raise InputError(
            "Each combination in --only must name the same kinds: node colors, edge colors or both."
        )
    if names:
        swept = set(_combination(palette, names).names)
        if strangers := sorted({name for each in listed for name in each.names} - swept):
            raise InputError(f"--only names {strangers[0]!r}, which is not among the swept colors. Add it.")
    if max_size and any(max(len(each.nodes), len(each.edges)) > max_size for each in listed):
        raise InputError(f"A listed combination has more than {max_size} colors. Leave out --max-size.")
    return list({frozenset(each.names): each for each in listed}.values())


def _operands(text: str) -> list[str]:
    expr = parse(text)
    return [spell(part) for part in expr.operands] if isinstance(expr, Or) else [text]


def _combination(palette: Palette, texts: Iterable[str]) -> Combination:
    nodes: dict[Any, None] = {}
    edges: dict[Any, None] = {}
    for expr in filter(None, map(parse, texts)):
        if palette.is_edge_color(atoms(expr)[0].name):
            edges[palette.bind_edges(expr)] = None
        else:
            nodes[palette.bind_nodes(expr)] = None
    if not nodes and not edges:
        raise InputError("There are no colors to sweep. Load some, or name edge colors.")
    return Combination(tuple(nodes), tuple(edges))
