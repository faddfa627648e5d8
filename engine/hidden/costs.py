"""What tests cost, and the paper's estimate of a whole search from the degrees alone.

Method: the estimate takes a bait's preys to be evenly spread. It departs from the paper twice. Where
that rounds the number of doublings at random, this takes the mean. And Lemma 7 as printed subtracts
2^s - 1 preys for each edge, which goes below zero; this subtracts the gap that its proof uses.
Citation: Wang, Lo and Yiu, "Identifying the most connected vertices in hidden bipartite graphs using
group testing", section 5.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from chromabet.engine.hidden.probing import Method

Cost = Callable[[int], float]
"""The price of one test, given the size of its pool."""

MODELS: dict[str, Cost] = {
    "constant": lambda size: 1.0,
    "log": lambda size: max(1.0, math.log2(size)),
    "sqrt": math.sqrt,
    "linear": float,
}


def total_cost(tests: Mapping[int, int], cost: Cost) -> float:
    """The price of `tests[size]` tests of each pool size."""
    return math.fsum(count * cost(size) for size, count in tests.items())


def estimate(degrees: Iterable[int], n_preys: int, min_degree: int, method: Method, cost: Cost) -> float:
    """The expected cost of finding all the baits of at least `min_degree`."""
    of_bait = _gmcv if method == "gmcv" else _soe
    return math.fsum(
        count * of_bait(degree, n_preys, min_degree, cost) for degree, count in Counter(degrees).items()
    )


def _soe(degree: int, n_preys: int, min_degree: int, cost: Cost) -> float:
    if degree >= min_degree:
        return n_preys * cost(1)
    return (n_preys - min_degree + 1) * (n_preys + 1) / (n_preys - degree + 1) * cost(1)


def _gmcv(degree: int, n_preys: int, min_degree: int, cost: Cost) -> float:
    to_rule_out = min(n_preys - min_degree + 1, n_preys)
    if degree == 0:
        return _doubling(to_rule_out, cost)
    doublings, fraction = divmod(math.log2(n_preys / degree), 1)
    per_edge = _finding_one(int(doublings), cost)
    if fraction:
        per_edge += fraction * (_finding_one(int(doublings) + 1, cost) - per_edge)
    if degree >= min_degree:
        return degree * per_edge
    # Edges are (n_preys - degree) / degree preys apart. Whole numbers keep the floor exact.
    edges_met, rest = divmod(to_rule_out * degree, n_preys - degree)
    return edges_met * per_edge + _doubling(rest // degree, cost)


def _finding_one(doublings: int, cost: Cost) -> float:
    """Lemma 5: up to a pool of `2**doublings` preys, and down again."""
    return 2 * _doubling(2**doublings - 1, cost) + cost(2**doublings)


def _doubling(n_preys: int, cost: Cost) -> float:
    """Ruling out this many preys in a row."""
    return sum(cost(2**step) for step in range(n_preys.bit_length()))
