"""What every graph format is parsed into, and the rules that the formats share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np

from chromabet.colored.records import MAX_NAME_LENGTH
from chromabet.engine.arrays import Floats, Indices
from chromabet.engine.graph import pair_keys
from chromabet.engine.memory import claim_memory
from chromabet.loaders.numbers import decimal_mark, is_count, read_numbers
from chromabet.loaders.tables.table import Batch
from chromabet.loaders.text import Lines, quoted

Key = TypeVar("Key")
Meaning = Literal["distance", "strength"]
"""What a file's weights mean. A strength `s` is the distance `1/s`."""

MAX_DECLARED_NODES = 25_000_000
"""A header of a few bytes can ask for gigabytes. The largest DIMACS road network has 23.9 million nodes."""
_BYTES_PER_NODE = 200
"""Its name, its place in the graph and its score."""

_WEIGHT_NAMES = ("weight", "weights", "distance", "dist", "length", "cost", "strength", "value", "score")
COLOR_NAMES = ("color", "colors", "colour", "colours")


@dataclass(frozen=True, eq=False)
class Edges:
    """Edges as a file lists them, repeats and self-loops included. The ends are positions in `names`."""

    names: list[str]
    tails: Indices
    heads: Indices
    distances: Floats | None
    """Present if the weights were given a meaning and the file has them."""
    has_weights: bool
    directed: bool = False
    """Whether the format declares a direction."""
    node_colors: list[list[str]] | None = None
    edge_colors: list[list[str]] | None = None


class Positions(dict[Key, int]):
    """Numbers keys in the order in which they are first looked up."""

    def __missing__(self, key: Key) -> int:
        position = self[key] = len(self)
        return position


def number_ends(
    positions: Positions[str], lines: Lines, numbers: Sequence[int], cells: dict[str, list[str]]
) -> Indices:
    """The position of each edge's end `a`, then of its `b`. Edge `i` is on line `numbers[i]`."""
    names, known = [""] * (2 * len(numbers)), len(positions)
    names[0::2], names[1::2] = cells["a"], cells["b"]
    ends = np.fromiter(map(positions.__getitem__, names), np.int32, len(names))
    for place in np.flatnonzero(ends >= known).tolist():
        if not 0 < len(names[place]) <= MAX_NAME_LENGTH or "\n" in names[place]:
            lines.check_name(numbers[place // 2], names[place])
    return ends


def weight_name(keys: Iterable[str], meaning: Meaning | None) -> str | None:
    """Which of these lower-case headings or attributes holds the weight."""
    present = set(keys)
    return next((name for name in (meaning, *_WEIGHT_NAMES) if name in present), None)


def to_distances(lines: Lines, numbers: Sequence[int], cells: Sequence[str], meaning: Meaning) -> Floats:
    """The distances that these weights stand for. Weight `i` is on line `numbers[i]`."""
    if "" in cells:
        raise lines.error(
            numbers[cells.index("")], "this edge has no weight. Give it one, or leave out `--weights`."
        )
    mark = decimal_mark(cells) if "," in "".join(cells) else "."
    weights = np.array(read_numbers(lines, numbers, cells, mark, "weight"))
    with np.errstate(all="ignore"):
        distances = 1 / weights if meaning == "strength" else weights
    if len(bad := np.flatnonzero(~(np.isfinite(distances) & (distances > 0)))):
        raise lines.error(
            numbers[bad[0]],
            f"the weight {quoted(cells[bad[0]])} cannot be a {meaning}, which is a positive, finite "
            "number. Correct it, delete the edge, or leave out `--weights`.",
        )
    return distances


def check_declared_nodes(
    lines: Lines, number: int, n: int, limit: int = MAX_DECLARED_NODES, bytes_each: int = _BYTES_PER_NODE
) -> None:
    if n > limit:
        raise lines.error(
            number,
            f"{n:,} nodes are declared, past the limit of {limit:,}. "
            "Check this line, or use a part of the graph.",
        )
    what = f"{lines.path}:{number}: the {n:,} nodes that are declared"
    claim_memory(n * bytes_each, what, "Check this line, or use a part of the graph.")


def one_way_arc(tails: Indices, heads: Indices, distances: Floats | None) -> int | None:
    """The position of an arc that has no twin of the same length in the other direction, if there is one."""
    forward, backward = pair_keys(tails, heads, directed=True), pair_keys(heads, tails, directed=True)
    lengths = np.zeros(len(tails)) if distances is None else distances
    there, back = np.lexsort((lengths, forward)), np.lexsort((lengths, backward))
    for odd in np.flatnonzero((forward[there] != backward[back]) | (lengths[there] != lengths[back]))[:1]:
        return int(there[odd] if forward[there[odd]] <= backward[back[odd]] else back[odd])
    return None


def numbered_names(n: int) -> list[str]:
    return list(map(str, range(1, n + 1)))


def numbered_edges(
    lines: Lines, header: int, n: int, m: int, noun: str, batches: Iterable[Batch], meaning: Meaning | None
) -> Edges:
    """The `m` arcs among `n` numbered nodes that the line `header` promises."""
    check_declared_nodes(lines, header, n)
    parts = [(np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0))]
    for numbers, cells in batches:
        tails, heads = (to_positions(lines, numbers, cells[end], n) for end in "ab")
        parts.append(
            (tails, heads, to_distances(lines, numbers, cells["weight"], meaning) if meaning else np.empty(0))
        )
    tails, heads, distances = map(np.concatenate, zip(*parts, strict=True))
    if len(tails) != m:
        raise lines.error(
            header,
            f"the header promises {m:,} {noun}, but the file has {len(tails):,}. Check that it is whole.",
        )
    return Edges(numbered_names(n), tails, heads, distances if meaning else None, True, directed=True)


def to_positions(lines: Lines, numbers: Sequence[int], words: Sequence[str], n: int) -> Indices:
    """The positions of nodes that are numbered from 1 to `n`. Word `i` is on line `numbers[i]`."""
    try:
        nodes = np.fromiter(map(int, words), np.int32, len(words))
        if ((nodes >= 1) & (nodes <= n)).all():
            return nodes - 1
    except (ValueError, OverflowError):
        pass
    bad = next(i for i, word in enumerate(words) if not (is_count(word) and 1 <= int(word) <= n))
    raise lines.error(
        numbers[bad],
        f"{quoted(words[bad])} is not a node: the header numbers them 1 to {n:,}. Correct either.",
    )
