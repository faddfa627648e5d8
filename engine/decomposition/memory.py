"""The memory of SCB merges: blocks that were solved in one subgraph, kept for the next."""

from typing import NamedTuple

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Offsets, running_total, spans
from chromabet.engine.decomposition.fingerprints import Words

DEFAULT_CAPACITY = 2_000_000
"""Scores. They take 16 MB, and the index of their blocks at most 27 MB more."""


class _Entries(NamedTuple):
    """Blocks from oldest to newest. They never change, so memories can share them."""

    keys: Words
    starts: Offsets
    scores: Floats
    sorted_words: Words
    """The first word of each key, ascending."""
    by_word: Offsets
    """The block that each of `sorted_words` belongs to."""


class SolvedBlocks:
    """The scores of solved blocks, found again by their edges, distances and reach weights.

    Pass one to `solve`, which reads it and adds to it. `a | b` is a new memory with the blocks of
    both, and `len` counts blocks. Past `capacity` scores, one for each node of each block, the
    oldest blocks are forgotten. That costs time later, and never changes an answer.
    """

    def __init__(self, capacity: int = DEFAULT_CAPACITY) -> None:
        self.capacity = capacity
        none = np.empty(0, np.int64)
        self._entries = _Entries(
            np.empty((0, 2), np.uint64), running_total(none), np.empty(0), np.empty(0, np.uint64), none
        )

    def __len__(self) -> int:
        return len(self._entries.keys)

    def __repr__(self) -> str:
        return f"<SolvedBlocks: {len(self):,} blocks>"

    def __or__(self, other: "SolvedBlocks") -> "SolvedBlocks":
        if not isinstance(other, SolvedBlocks):
            return NotImplemented
        union, theirs = SolvedBlocks(max(self.capacity, other.capacity)), other._entries
        union._entries = self._entries
        union.add(theirs.keys, np.diff(theirs.starts), theirs.scores)
        return union

    def find(self, keys: Words) -> tuple[Offsets, Floats]:
        """Which of these fingerprints are known, and the scores of those blocks, one after another."""
        entries = self._entries
        if not len(entries.keys):
            return np.empty(0, np.int64), np.empty(0)
        nearest = entries.by_word.take(np.searchsorted(entries.sorted_words, keys[:, 0]), mode="clip")
        found = np.flatnonzero((entries.keys[nearest] == keys).all(axis=1))
        first, end = entries.starts[nearest[found]], entries.starts[nearest[found] + 1]
        return found, entries.scores[spans(first, end - first)]

    def add(self, keys: Words, node_counts: Indices | Offsets, scores: Floats) -> None:
        """Keep blocks, given their fingerprints, their sizes, and their scores one after another."""
        if not len(keys):
            return
        old = self._entries
        keys, scores = np.concatenate([old.keys, keys]), np.concatenate([old.scores, scores])
        counts = np.concatenate([np.diff(old.starts), node_counts], dtype=np.int64)
        # One block per first word: if two ever shared it, the older would only be solved again.
        _, from_end = np.unique(keys[::-1, 0], return_index=True)
        newest_first = len(keys) - 1 - np.sort(from_end)
        newest_first = newest_first[counts[newest_first] <= self.capacity]
        kept = newest_first[np.cumsum(counts[newest_first]) <= self.capacity][::-1]
        if len(kept) < len(keys):
            keys, scores = keys[kept], scores[spans(running_total(counts)[kept], counts[kept])]
        by_word = np.argsort(keys[:, 0])
        self._entries = _Entries(keys, running_total(counts[kept]), scores, keys[by_word, 0], by_word)
