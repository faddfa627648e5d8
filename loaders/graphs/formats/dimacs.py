"""DIMACS shortest-path graphs (`.gr`): `c` comments, one `p sp NODES ARCS`, then `a FROM TO LENGTH` lines."""

import numpy as np

from chromabet.loaders.graphs.edges import (
    Edges,
    Meaning,
    check_declared_nodes,
    numbered_names,
    to_distances,
    to_positions,
)
from chromabet.loaders.numbers import is_count
from chromabet.loaders.tables.cells import is_comment
from chromabet.loaders.text import Lines, quoted


def read_dimacs(lines: Lines, meaning: Meaning | None, both_ways: bool) -> Edges:
    """Read the arcs. The format declares them directed, so a two-way road is listed `both_ways` anyway."""
    header = n = m = 0
    tails, heads, distances = [], [], []
    for first, texts in lines.blocks:
        numbers: list[int] = []
        arcs: list[str] = []
        for number, text in enumerate(texts, first):
            words = text.split()
            if len(words) == 4 and words[0] == "a" and header:
                numbers.append(number)
                arcs += words
            elif (
                len(words) == 4 and words[:2] == ["p", "sp"] and all(map(is_count, words[2:])) and not header
            ):
                header, n, m = number, int(words[2]), int(words[3])
                check_declared_nodes(lines, number, n)
            elif words and not words[0].startswith("c") and not is_comment(text):
                expected = "a FROM TO LENGTH" if header else "p sp NODES ARCS"
                raise lines.error(
                    number, f"expected `{expected}`, got {quoted(text)}. Correct it, or put `c` before it."
                )
        tails.append(to_positions(lines, numbers, arcs[1::4], n))
        heads.append(to_positions(lines, numbers, arcs[2::4], n))
        if meaning:
            distances.append(to_distances(lines, numbers, arcs[3::4], meaning))
    if (found := sum(map(len, tails))) != m:
        raise lines.error(
            header, f"the header promises {m:,} arcs, but the file has {found:,}. Check that it is whole."
        )
    lengths = np.concatenate(distances) if meaning else None
    return Edges(
        numbered_names(n), np.concatenate(tails), np.concatenate(heads), lengths, True, directed=True
    )
