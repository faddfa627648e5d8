"""What must change in the graph for it to follow from a new set of datasets."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from chromabet.colored.derive import LinkSet, Node, association_links, colored_nodes, network_links
from chromabet.colored.names import Gene, Match, Resolver
from chromabet.colored.records import HUMAN, Associations, GeneSets, Record
from chromabet.cypher.datasets import Dataset, Part, read_field, read_record
from chromabet.cypher.loading.differences import Measured, check_owners
from chromabet.cypher.loading.writing import NewLinks, NodeChanges, read_nodes
from chromabet.cypher.packing import encode
from chromabet.cypher.runner import Transaction
from chromabet.engine.errors import InputError


@dataclass
class Plan:
    datasets: list[Dataset] = field(default_factory=list)
    new_links: list[NewLinks] = field(default_factory=list)
    old_loads: dict[int, int] = field(default_factory=dict)
    """The ids of the links to delete, each with their number."""
    nodes: list[NodeChanges] = field(default_factory=list)
    recolored: frozenset[str] = frozenset()
    """The stored node colors that gain or lose nodes, case-folded."""
    genes: dict[str, list[Gene]] = field(default_factory=dict)
    """What each record's names mean, by its digest."""
    links: dict[str, LinkSet] = field(default_factory=dict)
    """The links of the records in hand, by digest, whether or not the graph has them already."""
    before: list[Dataset] = field(default_factory=list)
    measured: list[Measured] = field(default_factory=list)


def make_plan(
    tx: Transaction, before: list[Dataset], after: list[Dataset], in_hand: Mapping[str, Record]
) -> Plan:
    """`in_hand` holds, by digest, the records that need not be read from the store."""
    return _Planner(tx, before, sorted(after, key=lambda dataset: dataset.key), in_hand).plan


class _Planner:
    def __init__(
        self, tx: Transaction, before: list[Dataset], after: list[Dataset], in_hand: Mapping[str, Record]
    ) -> None:
        self.tx, self.in_hand = tx, in_hand
        self.stored = {part.load: part.links for part in _parts(before) if part.load is not None}
        self.resolver = Resolver(self._record(part) for part in _parts(after) if part.type == "IdTable")
        self.coloring: list[tuple[Associations | GeneSets, list[Gene]]] = []
        self.plan = Plan(before=before)
        for part in _parts(after):
            if part.type == "Network" and part.digest not in self.plan.genes:
                self.plan.genes[part.digest] = self._resolve(part)
        # A gene set's unknown name may color a plain graph's vertex, unless a network has a gene of that name.
        linked = [gene for genes in self.plan.genes.values() for gene in genes]
        self.vertices = {gene.symbol for gene in linked if gene.how is Match.VERTEX}
        self.vertices -= {gene.symbol for gene in linked if gene.how is Match.UNKNOWN}
        for dataset in after:
            parts = tuple(self._derive(dataset, part) for part in dataset.parts)
            self.plan.datasets.append(replace(dataset, parts=parts))
        kept = {part.load for part in _parts(self.plan.datasets)}
        self.plan.old_loads = {load: links for load, links in self.stored.items() if load not in kept}
        self._plan_nodes()

    def _record(self, part: Part) -> Any:
        return self.in_hand.get(part.digest) or read_record(self.tx, part)

    def _resolve(self, part: Part, record: Any = None) -> list[Gene]:
        if isinstance(record := record or self.in_hand.get(part.digest), Associations):
            return self.resolver.resolve_all(record.names, taxon=HUMAN)
        naming = {
            name: read_field(self.tx, part, name) if record is None else getattr(record, name)
            for name in ("names", "symbols", "taxon", "naming")
        }
        return self.resolver.resolve_all(**naming, vertices=self.vertices if part.type == "GeneSets" else ())

    def _derive(self, dataset: Dataset, part: Part) -> Part:
        if part.type == "Differences":
            table = self._record(part)
            self.plan.genes[part.digest] = measured = self._resolve(part, table)
            self.plan.measured.append(Measured(str(part.color), table, measured))
            return replace(part, load=_load_id(dataset, part, measured))
        if part.type not in ("Network", "Associations", "GeneSets"):
            return part
        # A stored network's links are read only if its names now mean other genes.
        record = None if part.type == "Network" else self._record(part)
        if record is not None:
            self.plan.genes[part.digest] = self._resolve(part, record)
            self.coloring.append((record, self.plan.genes[part.digest]))
        genes = self.plan.genes[part.digest]
        if isinstance(record, GeneSets):
            return part

        load = _load_id(dataset, part, genes)
        if load in self.stored and part.digest not in self.in_hand:
            return part
        record = record or self._record(part)
        if isinstance(record, Associations):
            links, link_type = association_links(record, genes), "ASSOCIATED_WITH"
        else:
            links = network_links(record, genes)
            link_type = "INTERACTS_WITH" if record.correlations is None else "COEXPRESSED_WITH"
        self.plan.links[part.digest] = links
        if load not in self.stored:
            self.plan.new_links.append(NewLinks(link_type, part.color or dataset.name, load, links))
        return replace(part, link_type=link_type, load=load, links=len(links))

    def _plan_nodes(self) -> None:
        genes, traits = colored_nodes(self.coloring)
        _check_colors(self.plan.datasets, {color for node in genes.values() for color in node.colors})
        plain = {
            gene.id: Node(gene.symbol, [], gene.locus) for each in self.plan.genes.values() for gene in each
        }
        check_owners(self.plan.measured, (record for record, _ in self.coloring))
        genes = {gene.id: plain[gene.id] for each in self.plan.measured for gene in each.genes} | genes
        for new in self.plan.new_links:
            for linked in new.links.linked_ids():
                if linked in plain:
                    genes.setdefault(linked, plain[linked])
        for label, wanted in ("Gene", genes), ("Trait", traits):
            stored = read_nodes(self.tx, label)
            uncolored = {key: plain.get(key, node._replace(colors=[])) for key, node in stored.items()}
            self.plan.nodes.append(NodeChanges.between(label, stored, uncolored | wanted))
            changed = {
                color.casefold()
                for key, _, colors, _ in self.plan.nodes[-1].updated
                for color in set(colors).symmetric_difference(
                    stored[key].colors or () if key in stored else ()
                )
            }
            existing = set[str]().union(*(node.colors or () for node in stored.values()))
            self.plan.recolored |= changed.intersection(map(str.casefold, existing))


def _parts(datasets: Iterable[Dataset]) -> list[Part]:
    return [part for dataset in datasets for part in dataset.parts]


def _load_id(dataset: Dataset, part: Part, genes: list[Gene]) -> int:
    """An id that follows from all that the links follow from: equal ids mean there is nothing to rebuild."""
    origin = encode([dataset.name, part.color, part.digest, [gene.id for gene in genes]])
    return int.from_bytes(hashlib.sha256(origin).digest()[:8]) >> 1


def _check_colors(datasets: list[Dataset], node_colors: set[str]) -> None:
    folded = {color.casefold() for color in node_colors}
    owners: dict[str, str] = {}
    for dataset in datasets:
        for color in dataset.networks:
            if color.casefold() in folded:
                raise InputError(
                    f"{color!r} would name both a node color and an edge color. "
                    "Give the network another --color, or the node colors a --prefix."
                )
            if (owner := owners.setdefault(color.casefold(), dataset.name)) != dataset.name:
                raise InputError(
                    f"The datasets {owner!r} and {dataset.name!r} would both hold the edge color {color!r}. "
                    "Pick another --color, or replace the loaded one by giving its name to --as."
                )
