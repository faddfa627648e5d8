"""Flow between the loci of a selection. `engine/measures/flow.py` defines the score."""

from typing import NamedTuple

import numpy as np

from chromabet.colored.selection import Selection, locus_numbers, node_word
from chromabet.engine.arrays import Mask, Offsets
from chromabet.engine.phrases import counted

MHC = "6p21"
"""Its many genes are associated with many traits, and inherited together. No walk starts there."""


class Starts(NamedTuple):
    """Where walks start."""

    genes: Offsets
    """In order of their loci."""
    groups: Offsets
    """Numbers each gene's locus, from 0."""

    @classmethod
    def among(cls, genes: Offsets, loci: Offsets, in_mhc: Mask) -> "Starts":
        genes = genes[~in_mhc[genes]]
        genes = genes[np.argsort(loci[genes], kind="stable")]
        return cls(genes, np.unique(loci[genes], return_inverse=True)[1])

    @classmethod
    def of(cls, network: Selection) -> "Starts":
        assert network.selected is not None
        return cls.among(np.flatnonzero(network.selected), locus_numbers(network), in_mhc(network))

    def names(self, network: Selection) -> list[str]:
        """Each locus by its band, or where that is unknown, by its gene."""
        firsts = self.genes[np.unique(self.groups, return_index=True)[1]].tolist()
        return [(network.loci and network.loci[at]) or str(network.nodes[at]) for at in firsts]


def in_mhc(network: Selection) -> Mask:
    return np.array([locus == MHC for locus in network.loci or [None] * network.n_nodes], np.bool_)


def flow_lines(network: Selection) -> list[str]:
    """Sentences on what a ranking by flow is of."""
    starts, word = Starts.of(network), node_word(network)
    loci, genes = len(starts.names(network)), counted(len(starts.genes), f"selected {word}")
    if loci < 2:
        return [
            f"Measure: flow. It needs two loci or more, and the {genes} here give {loci}, so all score 0."
        ]
    what = f"two of the {loci:,} loci of the {genes}" if network.loci else f"two of the {genes}"
    lines = [f"Measure: flow, which is how often short walks from {what} meet at a {word}."]
    if network.selected is not None and (left_out := network.selected.sum() - len(starts.genes)):
        lines.append(f"No walk starts in the MHC ({MHC}), which holds {left_out:,} more.")
    if not network.loci and word != "trait":
        lines.append("Places are unknown, so neighbors on a chromosome count as separate loci.")
    return lines
