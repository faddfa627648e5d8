"""How many groups of one set touch each of many other sets, in random draws that all those pairs share.

Method: the stand-ins of the moved set are drawn once, from all nodes. For each fixed set, the members that it
shares are passed over, and a stand-in that falls inside it is drawn again. By symmetry, that gives the same
chances as a draw that avoided the fixed set from the start.
Cost: for each pair, the size of the moved set in each trial.
"""

from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Indices, Mask, Offsets
from chromabet.engine.jit.compiling import inlined, kernel

TALLY = GROUPS, OBSERVED, TRIALS, SUM, REACHING = range(5)
"""The columns of a tally: the groups that are not shared, how many of them touch the fixed set, the trials so far,
the sum of their counts, and how many of these reached the observed one."""


class Moved(NamedTuple):
    """A set, group by group. Member `j` draws from `pool[firsts[j]:ends[j]]`."""

    nodes: Offsets
    groups: Offsets
    pool: Indices
    firsts: Offsets
    ends: Offsets


def tally_touching(
    indptr: Offsets,
    indices: Indices,
    moved: Moved,
    drawn: Indices,
    fixed: tuple[Offsets, Offsets],
    tallies: Offsets,
    enough: int,
    rng: np.random.Generator,
) -> None:
    """Add the rows of `drawn` to the tally of each fixed set, until `enough` have reached its observed count.

    `fixed` holds where each set starts, and then all their nodes.
    """
    is_moved, is_fixed, is_near = np.zeros((3, len(indptr) - 1), np.bool_)
    is_moved[moved.nodes] = True
    rows = np.vstack((moved.nodes.astype(np.int32), drawn))
    taken, columns = np.full(len(is_moved), -1), np.empty_like(moved.nodes)
    _tally(
        indptr,
        indices,
        moved,
        rows,
        *fixed,
        tallies,
        enough,
        rng,
        is_moved,
        is_fixed,
        is_near,
        taken,
        columns,
    )


@kernel
def _tally(
    indptr: Offsets,
    indices: Indices,
    moved: Moved,
    rows: Indices,
    starts: Offsets,
    members: Offsets,
    tallies: Offsets,
    enough: int,
    rng: np.random.Generator,
    is_moved: Mask,
    is_fixed: Mask,
    is_near: Mask,
    taken: Offsets,
    columns: Offsets,
) -> None:
    """The first of `rows` is the real set."""
    for other in range(len(tallies)):
        if tallies[other, REACHING] >= enough:
            continue
        _flag(indptr, indices, members[starts[other] : starts[other + 1]], is_moved, is_fixed, is_near, True)
        size = groups = 0
        for column in range(len(moved.nodes)):
            if not is_fixed[moved.nodes[column]]:
                groups += size == 0 or moved.groups[column] != moved.groups[columns[size - 1]]
                columns[size] = column
                size += 1
        for trial in range(len(rows)):
            stamp, is_stamped, count, counted = other * len(rows) + trial, False, 0, -1
            for column in columns[:size]:
                node = rows[trial, column]
                if is_fixed[node]:
                    if not is_stamped:
                        is_stamped = True
                        for each in columns[:size]:
                            taken[rows[trial, each]] = stamp
                    first, end = moved.firsts[column], moved.ends[column]
                    while is_fixed[node] or taken[node] == stamp:
                        node = moved.pool[first + int(rng.random() * (end - first))]
                    taken[node] = stamp
                if is_near[node] and moved.groups[column] != counted:
                    count, counted = count + 1, moved.groups[column]
            if trial == 0:
                tallies[other, GROUPS], tallies[other, OBSERVED] = groups, count
                continue
            tallies[other, TRIALS] += 1
            tallies[other, SUM] += count
            tallies[other, REACHING] += count >= tallies[other, OBSERVED]
            if tallies[other, REACHING] >= enough:
                break
        _flag(indptr, indices, members[starts[other] : starts[other + 1]], is_moved, is_fixed, is_near, False)


@inlined
def _flag(
    indptr: Offsets, indices: Indices, fixed: Offsets, is_moved: Mask, is_fixed: Mask, is_near: Mask, to: bool
) -> None:
    for node in fixed:
        is_fixed[node] = to
        if not is_moved[node]:
            for arc in range(indptr[node], indptr[node + 1]):
                is_near[indices[arc]] = to
