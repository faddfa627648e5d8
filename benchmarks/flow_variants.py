"""Other definitions of flow, which `recovery.py --variants` tries against the product's.

They use what the product knows of a trait, and no truth or paper count. The plain `Variant()` is the product's.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import groupby

import numpy as np
import pandas as pd
from recovery_cases import Case
from scipy import sparse

from chromabet.colored.flow import MHC
from chromabet.colored.provenance import MANY_TRAITS
from chromabet.colored.selection import Selection
from chromabet.engine.measures.flow import ONWARD, STEPS

Matrix = sparse.csr_array
Weights = Callable[[pd.DataFrame], pd.Series]


def alike(evidence: pd.DataFrame) -> pd.Series:
    return pd.Series(1.0, evidence.index)


@cache
def adjacency(network: Selection, over: Selection) -> Matrix:
    """The links of `network` among the genes of `over`."""
    at = pd.Index(over.nodes).get_indexer(network.nodes)
    tails, heads = np.repeat(at, np.diff(network.indptr)), at[network.indices]
    kept = (tails >= 0) & (heads >= 0)
    return Matrix((np.ones(kept.sum(), np.float32), (tails[kept], heads[kept])), shape=(over.n_nodes,) * 2)


def scaled(links: Matrix, factors: np.ndarray) -> Matrix:
    """Each link times the factors of both its ends."""
    return links.multiply(factors[:, None]).multiply(factors).tocsr()


def plain(own: Matrix, others: Mapping[str, Matrix]) -> Matrix:
    return own


def hubs_damped(own: Matrix, others: Mapping[str, Matrix]) -> Matrix:
    return scaled(own, np.maximum(own.sum(axis=1), 1) ** -0.5)


def without_baits(own: Matrix, others: Mapping[str, Matrix]) -> Matrix:
    degrees = own.sum(axis=1)
    return scaled(own, (degrees <= np.quantile(degrees, 0.99)).astype(np.float32))


def by_shared_partners(own: Matrix, others: Mapping[str, Matrix]) -> Matrix:
    """A link counts by the cosine of its ends' neighborhoods, which is low for a sticky bait."""
    blocks = (own[at : at + 1000] for at in range(0, own.shape[0], 1000))
    shared = sparse.vstack([block.multiply(block @ own) for block in blocks], format="csr")
    return hubs_damped(own, others).multiply(shared + 2 * own).tocsr()


def all_networks(own: Matrix, others: Mapping[str, Matrix]) -> Matrix:
    return sum(others.values()).sign()


def all_networks_evenly(own: Matrix, others: Mapping[str, Matrix]) -> Matrix:
    return sum(links / links.nnz * own.nnz for links in others.values())


def string_alone(own: Matrix, others: Mapping[str, Matrix]) -> Matrix:
    return others["STRING"]


COMBINING = all_networks, all_networks_evenly, string_alone
"""These change the data, and not the definition."""


@dataclass(frozen=True)
class Variant:
    links: Callable[[Matrix, Mapping[str, Matrix]], Matrix] = plain
    shares: Weights = alike
    """How a locus shares its unit among its genes."""
    evidence: Weights = alike
    """A locus weighs as much as its best gene."""
    onward: float = ONWARD
    degree_power: float = 1
    visits_power: float = 1
    """Below 1, many faint loci count for more than two near ones."""

    def visits(self, steps: np.ndarray) -> np.ndarray:
        """`steps` holds where the walks of each locus are after 0 to STEPS steps."""
        shares = self.onward ** np.arange(STEPS + 1) * np.r_[[1 - self.onward] * STEPS, 1]
        return np.tensordot(shares.astype(np.float32), steps, 1)

    def score(self, visits: np.ndarray, degrees: np.ndarray, weights: np.ndarray) -> np.ndarray:
        terms = (visits**self.visits_power).astype(float)
        pairs = ((terms @ weights) ** 2 - np.square(terms) @ weights**2) / 2
        return pairs / degrees ** (self.visits_power * self.degree_power)


def by_p_value(evidence: pd.DataFrame) -> pd.Series:
    return np.log(evidence.strength)


VARIANTS = {
    "The product's": Variant(),
    "Loci weighted by log(-log p)": Variant(evidence=by_p_value),
    "Loci weighted by -log p": Variant(evidence=lambda rows: rows.strength),
    "Loci weighted by their studies": Variant(evidence=lambda rows: rows.studies),
    "Rows of many traits count a tenth": Variant(
        evidence=lambda rows: 1 - 0.9 * (rows.row_traits > MANY_TRAITS)
    ),
    "Shorter walks (0.3)": Variant(onward=0.3),
    "Longer walks (0.85)": Variant(onward=0.85),
    "Not over the degree": Variant(degree_power=0),
    "Over the root of the degree": Variant(degree_power=0.5),
    "Over the degree to the power 1.5": Variant(degree_power=1.5),
    "Over the square of the degree": Variant(degree_power=2),
    "Roots of the visits": Variant(visits_power=0.5),
    "Roots, over the degree to the power 1.5": Variant(visits_power=0.5, degree_power=1.5),
    "Roots, over the root of the degree": Variant(visits_power=0.5, degree_power=0.5),
    "A gene that holds its SNP counts thrice": Variant(shares=lambda rows: 1 + 2 * rows.in_gene),
    "Hubs' links damped": Variant(hubs_damped),
    "Without the top 1% of hubs": Variant(without_baits),
    "Links weighted by shared partners": Variant(by_shared_partners),
    "Shared partners, roots and p-values": Variant(by_shared_partners, evidence=by_p_value, visits_power=0.5),
    "All three networks": Variant(all_networks),
    "All three, of equal total weight": Variant(all_networks_evenly),
    "STRING's links in place of its own": Variant(string_alone),
}
"""Those that share their links and `shares` stand together, and so share their walks."""


def rankings(cases: list[Case], networks: Mapping[str, Selection]) -> Iterator[tuple[str, Case, np.ndarray]]:
    """Each variant's scores for each case. The cases are of one network."""
    network = cases[0].network
    others = {name: adjacency(each, network) for name, each in networks.items()}
    for (links_of, shares), group in groupby(VARIANTS, lambda n: (VARIANTS[n].links, VARIANTS[n].shares)):
        links, names = links_of(adjacency(network, network), others).astype(np.float32), list(group)
        degrees = np.maximum(links.sum(axis=1), np.float32(1e-9))
        for case in cases:
            rows = case.evidence.loc[case.genes]
            at = np.array([network.positions[gene] for gene in rows.index])
            loci = np.array([network.loci[each] or network.nodes[each] for each in at])
            rows, at, loci = rows[loci != MHC], at[loci != MHC], pd.factorize(loci[loci != MHC])[0]
            steps = np.zeros((STEPS + 1, network.n_nodes, loci.max() + 1), np.float32)
            steps[0, at, loci] = shares(rows)
            steps[0] /= steps[0].sum(axis=0)
            for step in range(STEPS):
                steps[step + 1] = links @ (steps[step] / degrees[:, None])
            visits = {}
            for name in names:
                variant, weights = VARIANTS[name], np.zeros(loci.max() + 1)
                np.maximum.at(weights, loci, variant.evidence(rows).to_numpy(float))
                if variant.onward not in visits:
                    visits[variant.onward] = variant.visits(steps)
                yield name, case, variant.score(visits[variant.onward], degrees.astype(float), weights)
