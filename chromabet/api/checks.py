"""Checks on the arguments of public functions."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

import numpy as np

from chromabet.colored.records import MAX_NAME_LENGTH
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Mask
from chromabet.engine.errors import InputError, bad_argument, did_you_mean
from chromabet.engine.graph import Graph
from chromabet.loaders.paths import AnyPath as AnyPath

Columns = str | Sequence[str | int] | None
"""Headings or numbers, in a list or parted by commas."""

MAX_TRIALS = 1_000_000


def whole_number(name: str, value: Any, *, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise bad_argument(name, value, f"Give a whole number of {least} or more.")
    return int(value)


def length(k: Any) -> int | None:
    """The length of a ranking. None is all of it."""
    return None if k is None else whole_number("k", k)


def trials(value: Any, *, least: int = 1) -> int:
    if whole_number("trials", value, least=least) > MAX_TRIALS:
        raise InputError(f"{value:,} trials are past the limit of {MAX_TRIALS:,}. Ask for fewer.")
    return int(value)


def seed(value: Any) -> int:
    return whole_number("seed", value, least=0)


def number(name: str, value: Any, *, zero: bool = False) -> float:
    """A finite number above zero, or if `zero` is set, at least zero."""
    finite = isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
    if not finite or value < 0 or (value == 0 and not zero):
        raise bad_argument(name, value, f"Give a finite number {'of 0 or more' if zero else 'above 0'}.")
    return float(value)


def share(name: str, value: Any, like: float) -> float:
    if number(name, value) >= 1:
        raise bad_argument(name, value, f"Give a share between 0 and 1, like {like}.")
    return float(value)


def one_of(name: str, value: Any, choices: Iterable[str]) -> None:
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise bad_argument(name, value, f"Give one of {', '.join(choices)}.")


def label(what: str, text: Any) -> str:
    """The name of a color, dataset or result, without the spaces around it."""
    if (
        not isinstance(text, str)
        or not text.strip().isprintable()
        or not 0 < len(text.strip()) <= MAX_NAME_LENGTH
    ):
        raise InputError(
            f"{what} cannot be {text!r:.80}. Give 1 to {MAX_NAME_LENGTH:,} printable characters."
        )
    return text.strip()


def a_graph(graph: Any) -> Selection:
    if not isinstance(graph, Graph):
        raise InputError(
            f"Expected a chromabet graph, not a {type(graph).__name__}. "
            "Make one with read_graph, from_edges, from_networkx or Database.select."
        )
    return Selection.of(graph)


def not_empty(graph: Selection) -> Selection:
    if not graph.n_nodes:
        raise InputError(
            "The selection is empty, so there is nothing to test. Select more, or other --edges."
        )
    return graph


def all_pairs(graph: Selection, reason: str) -> Selection:
    """Refuse the reading `between`."""
    if graph.reading == "between":
        raise InputError(f"{reason} Leave out --from and --to.")
    return graph


def node_list(nodes: Any) -> list[Any]:
    """A single name is a list of one, not a list of its letters. An array gives plain Python values."""
    nodes = nodes.tolist() if isinstance(nodes, np.ndarray) else nodes
    return [nodes] if isinstance(nodes, str | bytes) or not isinstance(nodes, Iterable) else list(nodes)


def distinct_nodes(what: str, nodes: Any) -> list[Any]:
    """Each node once, in the order given."""
    return list(dict.fromkeys(listed_with_repeats(what, nodes)[0]))


def listed_with_repeats(what: str, nodes: Any) -> tuple[list[Any], list[Any]]:
    """The nodes as a list, and those that stand in it more than once."""
    listed = node_list(nodes)
    try:
        return listed, [node for node, count in Counter(listed).items() if count > 1]
    except TypeError as error:
        raise InputError(f"The {what} must be hashable, like strings or numbers: {error}.") from None


def position_of(graph: Graph, node: Any) -> int:
    with suppress(KeyError, TypeError):
        return graph.positions[node]
    # Looking for near names among millions would take minutes.
    near = did_you_mean(str(node), map(str, graph.nodes)) if graph.n_nodes <= 100_000 else ""
    raise InputError(f"The graph has no node {node!r}.{near}")


def mask_of(graph: Graph, nodes: Any) -> Mask:
    mask = np.zeros(graph.n_nodes, np.bool_)
    mask[[position_of(graph, node) for node in node_list(nodes)]] = True
    return mask


def columns(given: Columns) -> list[str] | None:
    if given is None:
        return None
    return [str(each).strip() for each in (given.split(",") if isinstance(given, str) else node_list(given))]
