"""Random sets of nodes that match a given set by degree, their links, and the count of their linked groups.

Method: nodes of like degree form a stratum. A draw gives each node of the set a distinct stand-in from its
stratum, by the first steps of a Fisher-Yates shuffle.
Cost: a draw takes time in the size of the set, and a count in the sum of its degrees.
"""

from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Mask, Offsets
from chromabet.engine.jit.compiling import kernel

STRATUM_NODES = 100
STRATUM_SPAN = 1.2
"""A stratum takes in higher degrees until it has so many nodes, but none past this multiple of its lowest."""


def degree_strata(degree: Offsets) -> Offsets:
    """Each node's stratum. A hub that has no peer is alone in its own, and so stands in for itself."""
    values, value_of, counts = np.unique(degree, return_inverse=True, return_counts=True)
    opens, lowest, size = np.zeros(len(values), np.int64), 0, STRATUM_NODES
    for at, (value, count) in enumerate(zip(values.tolist(), counts.tolist(), strict=True)):
        if size >= STRATUM_NODES or value > STRATUM_SPAN * lowest:
            opens[at], lowest, size = 1, value, 0
        size += count
    return np.cumsum(opens)[value_of] - 1


class Urn(NamedTuple):
    """The nodes that may be drawn, stratum by stratum. Member `j` draws from `pool[slots[j]:ends[j]]`."""

    pool: Indices
    slots: Offsets
    ends: Offsets

    @classmethod
    def of(cls, strata: Offsets, members: Offsets, free: Mask | None = None) -> "Urn":
        """For stand-ins of `members`, among the nodes that are `free`, as the members themselves must be."""
        pool = np.argsort(strata, kind="stable").astype(np.int32)
        pool = pool if free is None else pool[free[pool]]
        own = strata[members]
        order, earlier = np.argsort(own, kind="stable"), np.empty(len(own), np.int64)
        earlier[order] = np.arange(len(own)) - np.searchsorted(own[order], own[order])
        first, end = (np.searchsorted(strata[pool], own, side) for side in ("left", "right"))
        return cls(pool, first + earlier, end)

    def draw(self, seed: int, trials: slice, stream: int = 0) -> Indices:
        """A row of stand-ins for each of these trials. Draws of another `stream` are independent."""
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(stream, trials.start)))
        chances = rng.random((trials.stop - trials.start, len(self.slots)))
        drawn = np.empty(chances.shape, np.int32)
        _draw(self.pool.copy(), self.slots, self.ends, chances, drawn)
        return drawn


@kernel
def _draw(pool: Indices, slots: Offsets, ends: Offsets, chances: Floats, drawn: Indices) -> None:
    for trial in range(len(drawn)):
        for member in range(len(slots)):
            slot = slots[member]
            picked = slot + int(chances[trial, member] * (ends[member] - slot))
            pool[slot], pool[picked] = pool[picked], pool[slot]
            drawn[trial, member] = pool[slot]


def linked_groups(
    indptr: Offsets, indices: Indices, drawn: Indices, groups: Offsets, kinds: Offsets, may_link: Mask
) -> Offsets:
    """For each row of nodes of an undirected graph, how many pairs of groups have a link between them.

    `groups` numbers the group of each column, from 0 and in ascending order. A link counts only if `may_link`
    holds for the `kinds` of its two columns.
    """
    counts, columns = np.zeros(len(drawn), np.int64), np.full(len(indptr) - 1, -1, np.int32)
    _count(indptr, indices, drawn, groups, kinds, may_link, columns, np.full(len(groups), -1), counts)
    return counts


@kernel
def _count(
    indptr: Offsets,
    indices: Indices,
    drawn: Indices,
    groups: Offsets,
    kinds: Offsets,
    may_link: Mask,
    columns: Indices,
    counted_by: Offsets,
    counts: Offsets,
) -> None:
    size = len(groups)
    for trial in range(len(drawn)):
        for column in range(size):
            node, mark = drawn[trial, column], trial * size + groups[column]
            # Only earlier columns are in the table yet, so each pair of groups is seen from its later one.
            for arc in range(indptr[node], indptr[node + 1]):
                other = columns[indices[arc]]
                if other < 0 or groups[other] == groups[column] or counted_by[groups[other]] == mark:
                    continue
                if may_link[kinds[column], kinds[other]]:
                    counted_by[groups[other]] = mark
                    counts[trial] += 1
            columns[node] = column
        for column in range(size):
            columns[drawn[trial, column]] = -1


class Incidence(NamedTuple):
    """Compressed rows of each node's links, whichever way they point, and of their other ends."""

    starts: Offsets
    links: Offsets
    others: Indices

    def around(self, inside: Mask, *, both_ends: bool) -> Offsets:
        """The links with one end `inside`, or both, each once. Cell i * n + v of that is node v of the i-th draw.

        The three rows hold the first cell of each link's draw, the link, and its other end's cell.
        """
        cells, n = np.flatnonzero(inside), len(self.starts) - 1
        found = np.empty((int((self.starts[cells % n + 1] - self.starts[cells % n]).sum()), 3), np.int64)
        return found[: _list_links(*self, cells, inside, both_ends, found)].T


@kernel
def _list_links(
    starts: Offsets,
    links: Offsets,
    others: Indices,
    cells: Offsets,
    inside: Mask,
    both_ends: bool,
    found: Offsets,
) -> int:
    count = 0
    for cell in cells:
        node = cell % (len(starts) - 1)
        for arc in range(starts[node], starts[node + 1]):
            other = cell - node + others[arc]
            if other > cell if inside[other] else not both_ends:
                found[count, 0], found[count, 1], found[count, 2] = cell - node, links[arc], other
                count += 1
    return count
