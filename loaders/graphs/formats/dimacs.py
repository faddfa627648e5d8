"""DIMACS shortest-path graphs (`.gr`): `c` comments, one `p sp NODES ARCS`, then `a FROM TO LENGTH` lines."""

from collections.abc import Iterator

from chromabet.loaders.graphs.edges import Edges, Meaning, numbered_edges
from chromabet.loaders.numbers import is_count
from chromabet.loaders.tables.cells import is_comment
from chromabet.loaders.tables.table import Batch
from chromabet.loaders.text import Lines, quoted

_EXPECTED = "expected `{}`, got {}. Correct it, or put `c` before it."


def read_dimacs(lines: Lines, meaning: Meaning | None, both_ways: bool) -> Edges:
    """Read the arcs. The format declares them directed, so a two-way road is listed `both_ways` anyway."""
    header, text = lines.skip_while(_is_remark)
    words = text.split()
    if len(words) != 4 or words[:2] != ["p", "sp"] or not all(map(is_count, words[2:])):
        raise lines.error(header, _EXPECTED.format("p sp NODES ARCS", quoted(text)))
    return numbered_edges(lines, header, int(words[2]), int(words[3]), "arcs", _arcs(lines, header), meaning)


def _is_remark(text: str) -> bool:
    return text.lstrip()[:1] in ("", "c") or is_comment(text)


def _arcs(lines: Lines, header: int) -> Iterator[Batch]:
    for first, texts in lines.blocks:
        numbers, arcs = list[int](), list[str]()
        for number, text in enumerate(texts, first):
            if len(words := text.split()) == 4 and words[0] == "a":
                numbers.append(number)
                arcs += words
            elif number != header and not _is_remark(text):
                raise lines.error(number, _EXPECTED.format("a FROM TO LENGTH", quoted(text)))
        yield Batch(numbers, {"a": arcs[1::4], "b": arcs[2::4], "weight": arcs[3::4]})
