"""What a load read, kept, merged and could not map."""

from collections import Counter
from dataclasses import asdict, dataclass, field
from typing import Any, cast

from chromabet.colored.differential.choosing import gene_sets
from chromabet.colored.names import Match
from chromabet.colored.records import (
    Associations,
    Comparison,
    Differences,
    GeneSets,
    IdTable,
    Ontology,
    Record,
)
from chromabet.cypher.datasets import Dataset
from chromabet.cypher.loading.change import Outcome


@dataclass(frozen=True, repr=False)
class LoadReport:
    """What a load read, kept, merged and could not map.

    Attributes
    ----------
    dataset, kind
        The dataset's name, and the kind of load.
    status
        `loaded`, `replaced`, `unchanged` if the store already held exactly this, or `dry run`.
    rows, skipped
        Each of the file's rows was kept, or is counted in `skipped` under its reason.
    genes, traits
        How many of each were kept.
    links
        Distinct links, or associations of a gene with a trait.
    merged, self_links
        Listed links that repeat another one, and those from a gene to itself.
    node_colors, edge_colors
        The colors that the dataset gives.
    matched
        How many names found their gene in each way.
    unknown, ambiguous
        The names that fit no gene, and those that fit several. Each stays a gene of its own.
    networks
        For each co-expression network, how it was built.
    stale_results
        The named results that the load has changed, and so taken off the genes, each with the command that
        renews it. The other named results stay.
    up, down
        After `Database.load_de`, how many of the chosen genes are higher in the cases, and how many lower.
    comparison
        If that compared samples: the numbers of `cases`, `controls` and `pairs`, the `transform`, and `prior_df`,
        the degrees of freedom that the other genes lend to each one's variance (None for infinitely many).
    """

    dataset: str
    kind: str
    status: str
    rows: int
    skipped: dict[str, int]
    genes: int
    links: int
    merged: int
    self_links: int
    traits: int
    node_colors: list[str]
    edge_colors: list[str]
    matched: dict[str, int]
    unknown: list[str]
    ambiguous: list[str]
    networks: dict[str, dict[str, Any]]
    stale_results: dict[str, str]
    up: int = 0
    down: int = 0
    comparison: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The report as plain data.

        Returns
        -------
        dict
            What `chromabet load` prints with `--format json`.
        """
        return asdict(self)

    def __repr__(self) -> str:
        stale = f"; stale results: {', '.join(self.stale_results)}" if self.stale_results else ""
        return (
            f"<LoadReport: {self.dataset} {self.status}, {self.genes:,} genes, {self.links:,} links{stale}>"
        )


def report_on(
    dataset: Dataset, records: dict[str, Record], outcome: Outcome, stale: dict[str, str]
) -> LoadReport:
    plan = outcome.plan
    genes = {
        name: gene
        for digest, record in records.items()
        if digest in plan.genes and not isinstance(record, IdTable | Ontology | Comparison)
        for name, gene in zip(record.names, plan.genes[digest], strict=True)
    }
    link_sets = [plan.links[part.digest] for part in dataset.parts if part.digest in plan.links]
    gene_ids = {gene.id for gene in genes.values()}
    if link_sets:
        gene_ids &= {linked for links in link_sets for linked in links.linked_ids()}
    node_colors: set[str] = set()
    traits = 0
    for record in records.values():
        if isinstance(record, IdTable):
            gene_ids.update(record.ids)
        elif isinstance(record, GeneSets):
            node_colors.update(record.colors)
        elif isinstance(record, Associations):
            node_colors.update(*record.trait_colors)
            traits += len(record.trait_ids)
        elif isinstance(record, Ontology):
            traits += len(record.ids)
    signs: Counter[bool] = Counter()
    for color, part in dataset.differences.items():
        sets = gene_sets(cast(Differences, records[part.digest]), color)
        for name, rows in zip(sets.colors[1:], sets.members[1:], strict=True):
            signs[name.endswith("_up")] = len({plan.genes[part.digest][row].id for row in rows})
    ways = Counter(gene.how for gene in genes.values())
    return LoadReport(
        dataset=dataset.name,
        kind=dataset.kind,
        status=outcome.status,
        rows=dataset.counts["rows"],
        skipped=dataset.counts["skipped"],
        genes=len(gene_ids),
        links=sum(map(len, link_sets)),
        merged=sum(links.merged for links in link_sets),
        self_links=sum(links.self_links for links in link_sets),
        traits=traits,
        node_colors=sorted(node_colors, key=str.casefold),
        edge_colors=list(dataset.networks),
        matched={
            str(how): ways[how] for how in Match if ways[how] and how not in (Match.UNKNOWN, Match.AMBIGUOUS)
        },
        unknown=sorted({gene.symbol for gene in genes.values() if gene.how is Match.UNKNOWN}),
        ambiguous=sorted({gene.symbol for gene in genes.values() if gene.how is Match.AMBIGUOUS}),
        networks=dataset.counts.get("networks", {}),
        stale_results=stale,
        up=signs[True],
        down=signs[False],
        comparison=dataset.counts.get("comparison", {}),
    )
