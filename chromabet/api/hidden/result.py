"""What every search of a hidden graph is asked, and what it answers."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, get_args

import numpy as np

from chromabet.api import checks
from chromabet.api.result import Result, Row
from chromabet.colored.selection import Selection
from chromabet.engine.errors import InputError
from chromabet.engine.hidden.costs import MODELS, Cost, total_cost
from chromabet.engine.hidden.probing import Method
from chromabet.engine.ranking import rank


@dataclass(frozen=True, eq=False, repr=False)
class MostConnected(Result):
    """The baits with the most preys, ties included, and the tests that it took to be sure of them.

    Attributes
    ----------
    tests
        The number of tests.
    pool_sizes
        The number of tests of each pool size.
    cost
        What they cost together.
    graph
        That of a distance join, and else None.
    """

    _top: list[tuple[Hashable, int]]
    pool_sizes: dict[int, int]
    cost: float
    graph: Selection | None = None

    _figure = "degrees"
    _columns = "rank node degree"

    def __repr__(self) -> str:
        best = ", ".join(f"{bait} {degree}" for bait, degree in self._top[:3])
        return f"<MostConnected after {self.tests:,} tests: {best}>"

    @property
    def tests(self) -> int:
        return sum(self.pool_sizes.values())

    def top(self) -> list[tuple[Hashable, int]]:
        """The baits, highest first. Ties are in order of name.

        Returns
        -------
        list of tuple
            Each bait with its exact degree.
        """
        return self._top

    def ranking(self) -> list[Row]:
        """The same as `top`, as rows.

        Returns
        -------
        list of dict
            Rows with `rank`, `node` and `degree`.
        """
        ranks: dict[int, int] = {}
        return [
            {"rank": ranks.setdefault(degree, place), "node": bait, "degree": degree}
            for place, (bait, degree) in enumerate(self._top, 1)
        ]

    _rows = ranking

    def to_dict(self) -> dict[str, Any]:
        found = self._fields("options tests cost") | {"ranking": self.ranking()}
        return found if self.graph is None else self.graph.summary() | found


def result_of(
    options: dict[str, Any], baits: Sequence[Hashable], degrees: Any, tests: Mapping[int, int], cost: Cost
) -> MostConnected:
    """The result of a search. For a bait outside the top k, `degrees` may hold a lower bound."""
    ranked = rank(np.array(degrees, float), baits, options["k"])
    top = [(baits[at], int(degrees[at])) for at, _ in ranked]
    return MostConnected(top, dict(sorted(tests.items())), total_cost(tests, cost), options=options)


def checked_options(k: Any, method: Any, seed: Any) -> dict[str, Any]:
    checks.one_of("method", method, get_args(Method))
    seed = None if seed is None else checks.seed(seed)
    return {"k": checks.whole_number("k", k), "method": method, "seed": seed}


def distinct(what: str, nodes: Any) -> list[Any]:
    """The baits or the preys as a list, which is not empty and has no repeats."""
    listed, repeated = checks.listed_with_repeats(what, nodes)
    if repeated:
        raise InputError(f"The {what} hold {repeated[0]!r} more than once. List each of them once.")
    if not listed:
        raise InputError(f"There are no {what}. Give at least one.")
    return listed


def shuffled(preys: list[Any], seed: int | None) -> list[Any]:
    """The preys in the order in which they are pooled. Without a seed, that is the order given."""
    if seed is None:
        return preys
    return [preys[at] for at in np.random.default_rng(seed).permutation(len(preys)).tolist()]


def cost_model(cost: str | Cost) -> tuple[str, Cost]:
    """The name of a cost model, and its function."""
    if not callable(cost):
        checks.one_of("cost", cost, MODELS)
        return cost, MODELS[cost]

    @cache
    def checked(size: int) -> float:
        return checks.number(f"The cost of a pool of {size}", cost(size), zero=True)

    checked(1)  # a broken model should fail before any test is paid for
    return "custom", checked
