"""Saturated sets: groups that need each of their members, and gain from no other.

A set is *growing* if it scores above zero and above each subset with one member fewer, and those are all
growing too. The paper's search returns the growing sets that lie in no larger one. Its definition
differs: a set must score above every subset, and no superset at all may score higher.

Method: the search goes level by level, as Apriori does, and scores a set only if all its subsets are
growing. The definition is checked on the scores of all sets. Both leave out the nodes of no
betweenness, which add nothing to any set. Scores that differ by no more than rounding are equal.
Cost: O(k^3) for each set of k; there may be exponentially many, so both take a limit.
Citation: Maier and Simovici, "Saturated betweenness centrality sets of vertices in graphs".
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Mask, Offsets, running_total
from chromabet.engine.errors import InputError
from chromabet.engine.groups.problem import Problem
from chromabet.engine.groups.scorer import Scorer
from chromabet.engine.jobs import jobs_by_count, jobs_by_work
from chromabet.engine.memory import claim_memory
from chromabet.engine.progress import stage

SETS_AT_ONCE = 1 << 18
_FIX = "Select fewer nodes, or give fewer candidates."


class Sets(NamedTuple):
    """Sets of one size, one in each row of `members`."""

    members: Indices
    scores: Floats


class Found(NamedTuple):
    saturated: list[Sets]
    """By size, from 1. Each size that is here is complete."""
    growing: Sets | None = None
    """The growing sets of the next size, unless it is known that there are none."""
    tried: int = 0
    refused: int = 0
    """How many more sets the next level had to try, if that stopped the search."""


class _Level(NamedTuple):
    """The growing sets of one size in lexicographic order, with members as places among the candidates."""

    members: Indices
    scores: Floats
    subsets: Offsets
    """`subsets[i, j]` is the place, in the level before, of set i without its member j."""


def search(problem: Problem, candidates: Indices, max_size: int | None, limit: int) -> Found:
    """The paper's search. It stops before a level that would take it past `limit` sets."""
    nodes = candidates[problem.singles[candidates] > 0]
    places = np.arange(len(nodes), dtype=np.int32)[:, None]
    level = _Level(places, problem.singles[nodes], np.zeros(places.shape, np.int64))
    saturated: list[Sets] = []
    scorer, tried = None, len(nodes)
    while len(level.scores):
        growing, partners = Sets(nodes[level.members], level.scores), _partners(level)
        if len(saturated) == max_size:
            return Found(saturated, growing, tried)
        if tried + partners.sum() > limit:
            return Found(saturated, growing, tried, int(partners.sum()))
        scorer = scorer or Scorer.of(problem, nodes, _FIX)
        tried += int(partners.sum())
        level, maximal = _next_level(scorer, level, partners), np.ones(len(partners), np.bool_)
        maximal[level.subsets] = False
        saturated.append(Sets(growing.members[maximal], growing.scores[maximal]))
    return Found(saturated, None, tried)


def _partners(level: _Level) -> Offsets:
    """For each set, how many later ones differ from it only in the last member."""
    prefixes = level.subsets[:, -1]
    return np.searchsorted(prefixes, prefixes, side="right") - np.arange(len(prefixes)) - 1


def _next_level(scorer: Scorer, level: _Level, partners: Offsets) -> _Level:
    size, parts = level.members.shape[1] + 1, []
    noise = scorer.problem.noise[scorer.candidates]
    with stage(f"Sets of {size}", partners.sum()) as advance:
        for members, subsets, tried in _unions(level, partners, len(scorer.candidates)):
            scores = scorer.scores_of_rows(members)
            grows = scores > level.scores[subsets].max(axis=1) + noise[members].sum(axis=1)
            parts.append((members[grows], scores[grows], subsets[grows]))
            advance(tried)
    return _Level(*map(np.concatenate, zip(*parts, strict=True)))


def _unions(level: _Level, partners: Offsets, n: int) -> Iterator[tuple[Indices, Offsets, int]]:
    """In batches: the sets of the next size whose subsets are all in `level`, those, and the number tried."""
    keys = level.subsets[:, -1] * n + level.members[:, -1]
    before = running_total(partners)
    for run in jobs_by_work(partners, SETS_AT_ONCE):
        first = np.repeat(np.arange(run.start, run.stop), partners[run])
        tried = len(first)
        second = first + 1 + np.arange(tried) - (before[first] - before[run.start])
        last = level.members[second, -1]
        wanted = level.subsets[first, :-1] * n + last[:, None]
        places = np.minimum(np.searchsorted(keys, wanted.T).T, len(keys) - 1)
        whole = (keys[places] == wanted).all(axis=1)
        members = np.column_stack((level.members[first[whole]], last[whole]))
        yield members, np.column_stack((places[whole], second[whole], first[whole])), tried


def by_definition(problem: Problem, candidates: Indices, max_size: int | None, limit: int) -> Found:
    """The sets that meet the definition. It refuses if there are more than `limit` sets to score."""
    nodes = candidates[problem.singles[candidates] > 0]
    n = len(nodes)
    if n >= limit.bit_length():
        raise InputError(
            f"The strict definition needs the scores of all 2^{n} sets of the {n:,} nodes that lie on a shortest "
            f"path, and the limit is {limit:,} sets. Leave out --strict, select fewer nodes, or raise --limit."
        )
    claim_memory(40 * 2**n, f"The scores of 2^{n} sets", _FIX)
    scores = _all_scores(Scorer.of(problem, nodes, _FIX))
    noise = problem.noise[nodes].sum()
    found = np.flatnonzero(
        (scores > _best_of_others(scores, n) + noise)
        & (scores >= _best_of_others(scores[::-1], n)[::-1] - noise)
    )
    flags, saturated = _flags(found, n), []
    for size in range(1, min(n, max_size or n) + 1):
        chosen = flags.sum(axis=1) == size
        saturated.append(Sets(nodes[flags[chosen].nonzero()[1]].reshape(-1, size), scores[found[chosen]]))
    return Found(saturated, None, 2**n - 1)


def _flags(sets: Offsets, n: int) -> Mask:
    """Bit j of a set's number says whether it holds candidate j."""
    return (sets[:, None] >> np.arange(n) & 1).astype(np.bool_)


def _all_scores(scorer: Scorer) -> Floats:
    n = len(scorer.candidates)
    scores = np.empty(2**n)
    with stage("Scoring every set", len(scores)) as advance:
        for run in jobs_by_count(len(scores), SETS_AT_ONCE):
            flags = _flags(np.arange(run.start, run.stop), n)
            members = np.broadcast_to(np.arange(n, dtype=np.int32), flags.shape)[flags]
            scores[run] = scorer.scores(members, flags.sum(axis=1))
            advance(len(flags))
    return scores


def _best_of_others(scores: Floats, n: int) -> Floats:
    """For each set, the highest score of a proper subset, or 0. Reversing both turns subsets into supersets."""
    within, proper = scores.copy(), np.zeros(len(scores))
    for bit in range(n):
        without = within.reshape(-1, 2, 1 << bit)[:, 0]
        for best in proper, within:
            holding = best.reshape(-1, 2, 1 << bit)[:, 1]
            np.maximum(holding, without, out=holding)
    return proper
