"""What must change in the graph for it to follow from a new set of datasets.

Every record's names are resolved, which is quick. Its links and colors are read only if the change bears on them.
"""

import hashlib
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from chromabet.colored.derive import LinkSet, Node, association_links, colored_nodes, network_links
from chromabet.colored.names import Gene, Match, Resolver
from chromabet.colored.records import HUMAN, Associations, Record
from chromabet.cypher.datasets import RECORD_TYPES, Dataset, Part, read_colors, read_field, read_record
from chromabet.cypher.loading.differences import Measured, check_owners
from chromabet.cypher.loading.nodes import NodeChanges, read_nodes
from chromabet.cypher.loading.writing import NewLinks
from chromabet.cypher.packing import encode
from chromabet.cypher.runner import Transaction
from chromabet.engine.errors import InputError

COLORING = ("Associations", "GeneSets")


@dataclass
class Plan:
    datasets: list[Dataset] = field(default_factory=list)
    new_links: list[NewLinks] = field(default_factory=list)
    old_loads: dict[int, int] = field(default_factory=dict)
    """The ids of the links to delete, each with their number."""
    nodes: list[NodeChanges] = field(default_factory=list)
    genes: dict[str, list[Gene]] = field(default_factory=dict)
    """What each record's names mean, by its digest."""
    links: dict[str, LinkSet] = field(default_factory=dict)
    """The links of the records in hand, by digest, whether or not the graph has them already."""
    before: list[Dataset] = field(default_factory=list)
    measured: list[Measured] = field(default_factory=list)
    """The tables of differential expression whose properties must be written."""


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
        self.stored = {part.load: part.links for part in _parts(before) if part.load and part.link_type}
        self.resolver = Resolver(self._record(part) for part in _parts(after, ["IdTable"]))
        self.plan = Plan(before=before)
        # A gene set's unknown name may color a plain graph's vertex, unless a network has a gene of that name.
        linked = [gene for part in _parts(after, ["Network"]) for gene in self._genes(part)]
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

    def _field(self, part: Part, name: str) -> Any:
        record = self.in_hand.get(part.digest)
        return read_field(self.tx, part, name) if record is None else getattr(record, name)

    def _genes(self, part: Part) -> list[Gene]:
        if part.digest not in self.plan.genes:
            if part.type == "Associations":
                naming = {"names": self._field(part, "names"), "taxon": HUMAN}
            else:
                naming = {name: self._field(part, name) for name in ("names", "symbols", "taxon", "naming")}
            vertices = self.vertices if part.type == "GeneSets" else ()
            self.plan.genes[part.digest] = self.resolver.resolve_all(**naming, vertices=vertices)
        return self.plan.genes[part.digest]

    def _derive(self, dataset: Dataset, part: Part) -> Part:
        if part.type not in ("Network", "Differences", *COLORING):
            return part
        genes = self._genes(part)
        load = _load_id(dataset, part, genes)
        if part.type == "Differences" and part.load != load:
            self.plan.measured.append(Measured(str(part.color), self._record(part), genes))
        if part.type in ("GeneSets", "Differences"):
            return replace(part, load=load)
        # A stored record's links are read only if its names now mean other genes.
        if load in self.stored and part.digest not in self.in_hand:
            return part
        record = self._record(part)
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
        old, new = (_parts(each, COLORING) for each in (self.plan.before, self.plan.datasets))
        colors = {part: read_colors(self.tx, part, self.in_hand.get(part.digest)) for part in {*old, *new}}
        _check_colors(self.plan.datasets, set[str]().union(*(colors[part] for part in new)))
        check_owners(self.plan.datasets, colors)
        changed = set(old) ^ set(new) | {part for part in new if part.digest in self.in_hand}
        everything = not self._names_hold()
        involved = set(colors) if everything else _sharing_colors(changed, colors)

        genes, traits = colored_nodes(
            (self._record(part), self._genes(part)) for part in new if part in involved
        )
        known = {gene.id: gene for each in self.plan.genes.values() for gene in each}
        needed = {key for each in self.plan.new_links for key in each.links.linked_ids() if key in known}
        needed |= {gene.id for each in self.plan.measured for gene in each.genes}
        genes = {key: _uncolored(known[key]) for key in needed} | genes

        def plan(label: str, wanted: dict[str, Node], scope: list[str] | None, ids: set[str] | None) -> None:
            stored = read_nodes(self.tx, label, scope, ids)
            for key in stored.keys() - wanted:
                wanted[key] = _uncolored(known[key]) if key in known else stored[key]._replace(colors=[])
            self.plan.nodes.append(NodeChanges.between(label, scope, stored, wanted))

        if everything:
            plan("Gene", genes, None, None)
        else:
            ids = {gene.id for part in involved for gene in self._genes(part)}.union(genes)
            plan("Gene", genes, sorted(set[str]().union(*(colors[part] for part in involved))), ids)
        if everything or any(part.type == "Associations" for part in involved):
            plan("Trait", traits, None, None)

    def _names_hold(self) -> bool:
        """Whether the stored colors lie on the genes that their records' names mean now."""
        old, new = (
            {(dataset.key, part.digest) for dataset in each for part in _parts([dataset], ["IdTable"])}
            for each in (self.plan.before, self.plan.datasets)
        )
        return old == new and all(
            part.load == _load_id(dataset, part, self._genes(part))
            for dataset in self.plan.before
            for part in _parts([dataset], COLORING)
        )


def _uncolored(gene: Gene) -> Node:
    return Node(gene.symbol, [], gene.locus)


def _sharing_colors(changed: set[Part], colors: Mapping[Part, set[str]]) -> set[Part]:
    """These parts, and all that a chain of shared colors ties to them. Associations share their traits."""
    ties = {
        part: {*map(str.casefold, own), *[None] * (part.type == "Associations")}
        for part, own in colors.items()
    }
    involved, waiting = set(changed), list(changed)
    while waiting:
        own = ties[waiting.pop()]
        tied = [part for part in ties if part not in involved and not own.isdisjoint(ties[part])]
        involved.update(tied)
        waiting += tied
    return involved


def _parts(datasets: Iterable[Dataset], types: Container[str] = RECORD_TYPES) -> list[Part]:
    return [part for dataset in datasets for part in dataset.parts if part.type in types]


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
