"""Which nodes go into which test.

A design has layers, and each layer divides all the nodes into the same number of tests. It has
*strength* d if no d nodes together cover all the tests of another node.

Citation: Ufimtsev and Bhowmick's paper on group testing for high betweenness uses the Latin square,
and leaves the other two designs open. The Reed-Solomon design is Kautz and Singleton's.
"""

import math
from itertools import count
from typing import Literal, NamedTuple

import numpy as np

from chromabet.engine.arrays import Indices
from chromabet.engine.errors import InputError

Kind = Literal["latin", "reed-solomon", "random"]

MAX_PLACES = 10**8
"""The most places in tests, over all nodes and rounds."""


class Design(NamedTuple):
    places: Indices
    """In layer `j` of round `r`, node `i` is in test `places[r, j, i]` of that layer."""
    tests_per_layer: int

    @property
    def n_tests(self) -> int:
        return self.places.shape[0] * self.places.shape[1] * self.tests_per_layer

    def groups(self) -> list[Indices]:
        """The members of each test, by round and layer. A test may be empty."""
        groups: list[Indices] = []
        for layer in self.places.reshape(self.n_tests // self.tests_per_layer, -1):
            ends = np.cumsum(np.bincount(layer, minlength=self.tests_per_layer))
            groups += np.split(np.argsort(layer, kind="stable").astype(np.int32), ends[:-1])
        return groups


def make_design(kind: Kind, n: int, *, strength: int = 2, rounds: int = 1, seed: int = 0) -> Design:
    """A design for `n` nodes. The first round takes them in order, and each later one shuffles them.

    >>> [group.tolist() for group in make_design("latin", 4).groups()]
    [[0, 1], [2, 3], [0, 2], [1, 3], [0, 3], [1, 2]]
    """
    if kind == "latin" and strength != 2:
        raise InputError(f"A Latin square has strength 2, not {strength}. Use reed-solomon or random.")
    side = math.isqrt(max(n - 1, 0)) + 1
    n_layers, width = _smallest_code(n, strength) if kind == "reed-solomon" else (strength + 1, side)
    if (n_places := rounds * n_layers * max(n, width)) > MAX_PLACES:
        raise InputError(
            f"This design has {n_places:,} places in tests, past the limit of {MAX_PLACES:,}. "
            "Ask for fewer rounds or a lower strength."
        )
    rng = np.random.default_rng(seed)
    if kind == "latin":
        rows, columns = np.divmod(np.arange(n), side)
        first = np.array([rows, columns, (rows + columns) % side])
    elif kind == "reed-solomon":
        first = _polynomial_values(n, n_layers, width)
    else:
        first = np.array([rng.permutation(n) % side for _ in range(n_layers)])
    first = first.astype(np.int32)
    return Design(np.array([first, *(first[:, rng.permutation(n)] for _ in range(rounds - 1))]), width)


def _smallest_code(n: int, strength: int) -> tuple[int, int]:
    """The length and the prime of the Reed-Solomon code of this strength that needs the fewest tests.

    Two polynomials of degree g agree at no more than g points, so `strength * g + 1` points suffice.
    Degree 0 would be a test for each node, which is no group testing.
    """
    strength = min(strength, max(n - 1, 1))  # a node has no more others than that
    codes = []
    for degree in range(1, max(n.bit_length(), 2)):
        length = strength * degree + 1
        primes = filter(_is_prime, count(max(length, int(n ** (1 / (degree + 1))))))
        codes.append((length, next(prime for prime in primes if prime ** (degree + 1) >= n)))
    return min(codes, key=math.prod)


def _is_prime(number: int) -> bool:
    return all(number % factor for factor in range(2, math.isqrt(number) + 1))


def _polynomial_values(n: int, n_points: int, prime: int) -> np.ndarray:
    """The digits of a node's position, in base `prime`, are the coefficients of its polynomial."""
    points = np.arange(n_points)[:, None]
    values: np.ndarray = np.zeros((n_points, n), np.int64)
    rest, powers = np.arange(n), np.ones_like(points)
    while rest.any():
        rest, digits = np.divmod(rest, prime)
        values, powers = (values + digits * powers) % prime, powers * points % prime
    return values
