"""The questions of recovery.py: each trait's genes of 2015, and the genes that later turned out to matter."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import chromabet as cb
from chromabet.colored.names import Resolver
from chromabet.colored.ontology import Hierarchy, Relations
from chromabet.colored.selection import Selection, locus_numbers
from chromabet.loaders.ids import read_ids
from chromabet.loaders.ontology import read_ontology

IDS = "ids/hgnc_complete_set.tsv.gz"
NETWORKS = {
    "STRING": "ppi/string-v11-human-symbols.tsv.gz",
    "BioGRID": "ppi/biogrid-human-symbols.tsv.gz",
    "HuRI": "ppi/HuRI.tsv.gz",
}
DRUGS, LATER = TRUTHS = "Drug targets", "Later GWAS"
PHASES = "Phase II", "Phase III", "Launched"
MIN_LOCI, MIN_TRUE, TOP = 10, 10, 100

ASSOCIATIONS = """
MATCH (gene:Gene)-[link:ASSOCIATED_WITH]->(trait:Trait)
RETURN trait.id AS trait, gene.symbol AS gene, link.minus_log10_p AS strength, link.in_gene AS in_gene,
    size(coalesce(link.pubmed_ids, [])) AS studies, link.row_traits AS row_traits
ORDER BY trait, gene
"""


@dataclass(frozen=True, eq=False)
class Case:
    """One trait on one network."""

    trait: str
    evidence: pd.DataFrame
    """A row for each of its genes, in the network or not."""
    network: Selection
    outside: np.ndarray
    """Flags the genes outside its loci, which are the ones to rank."""
    truths: dict[str, np.ndarray]
    """Flags the true ones among those, for each truth that has enough."""

    @property
    def genes(self) -> list[str]:
        return [gene for gene in self.evidence.index if gene in self.network.positions]

    def hits(self, scores: np.ndarray) -> dict[str, float]:
        """True genes in the top. Genes that tie at the cut share the places that are left."""
        scores = scores[self.outside]
        cut = np.partition(scores, -TOP)[-TOP]
        above, tied = scores > cut, scores == cut
        return {
            truth: true[above].sum() + true[tied].mean() * (TOP - above.sum())
            for truth, true in self.truths.items()
        }


def load(db: cb.Database, data: Path) -> None:
    db.load_ids(data / IDS)
    for name, file in NETWORKS.items():
        db.load_ppi(data / file, color=name)
    db.load_gwas(
        data / "gwas/associations-2015-07-08.tsv.gz", traits=data / "gwas/trait-mappings-2020-05-17.tsv.gz"
    )


def cases_of(db: cb.Database, data: Path) -> dict[str, list[Case]]:
    """For each network, the traits with enough loci in it, and enough true genes outside those."""
    evidence = pd.DataFrame(db.query(ASSOCIATIONS)).set_index("gene")
    truths = true_genes(data, set(evidence.trait))
    cases = defaultdict(list)
    for name in NETWORKS:
        network = db.select(edges=name)
        loci, nodes = locus_numbers(network), pd.Index(network.nodes)
        for trait, rows in evidence.groupby("trait"):
            own = np.unique(loci[nodes.isin(rows.index)])
            if len(own) >= MIN_LOCI:
                outside = ~np.isin(loci, own)
                flags = {truth: nodes[outside].isin(genes[trait]) for truth, genes in truths.items()}
                if enough := {truth: true for truth, true in flags.items() if true.sum() >= MIN_TRUE}:
                    cases[name].append(Case(trait, rows, network, outside, enough))
    return cases


def true_genes(data: Path, traits: set[str]) -> dict[str, dict[str, set[str]]]:
    """The truths know a trait by any id that has replaced its own."""
    obsolete, _ = read_ontology(data / "ontology/efo-obsoletes-2026.tsv.gz")
    hierarchy = Hierarchy([Relations(obsolete.ids, obsolete.is_a, obsolete.replaced_by)])
    drugs = table(data, "drug-targets-minikel2024").merge(table(data, "mesh-to-efo"), on="mesh_id")
    found = {}
    for truth, rows in (DRUGS, drugs[drugs.max_phase.isin(PHASES)]), (LATER, table(data, "gwas-sets-2024")):
        genes = rows.groupby("trait_id").gene_symbol.agg(set).to_dict()
        found[truth] = {
            trait: set().union(*(genes.get(key, ()) for key in hierarchy.same(trait))) for trait in traits
        }
    return found


def paper_counts(data: Path) -> pd.Series:
    return table(data, "pubmed-counts").groupby("gene_symbol").n_papers.max()


def table(data: Path, name: str) -> pd.DataFrame:
    """A file of truths, with its genes under the store's symbols."""
    rows = pd.read_csv(data / f"truth/{name}.tsv.gz", sep="\t", keep_default_na=False)
    if "gene_symbol" in rows:
        resolver = Resolver([read_ids(data / IDS)[0]])
        rows["gene_symbol"] = [gene.symbol for gene in resolver.resolve_all(list(rows.gene_symbol))]
    return rows
