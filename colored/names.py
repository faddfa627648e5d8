"""Which gene a name means.

A name resolves as an approved symbol or stable id, else as a previous symbol, else as an alias;
failing all three, the same again without regard to case; last, after a repair. The first kind of name that
matches decides. If it fits several genes, or nothing matches, the name stays a gene of its own.

Id tables are joined in order of their authority, never of their loading: HGNC, NCBI, Ensembl, STRING. A row
that shares an id or symbol with a known gene adds its names to that gene, and takes no name from another.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from enum import StrEnum
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from chromabet.colored.dates import symbols_behind
from chromabet.colored.records import HUMAN, IdTable, Naming
from chromabet.colored.spellings import NO_VALUE, genes_in, joined_names

UNRESOLVED_PREFIX = "name:"
VERTEX_PREFIX = "node:"
"""Of the id of a node that is not a gene. No id table ever applies to it."""
_AUTHORITIES = ("HGNC", "NCBIGene", "ENSEMBL", "STRING")

# The stable id inside a versioned Ensembl or RefSeq id, a UniProt isoform or chain, an Entrez id that
# became a float, or an id that names its database or, as STRING's do, its organism.
_DECORATED_ID = re.compile(
    r"(?:ensembl:)?(ENS[A-Z]*\d{11})(?:\.\d+)?|([NX][MR]_\d+)\.\d+"
    r"|(?:uniprot(?:kb)?:)?([A-Z]\d[A-Z\d]{3}\d(?:[A-Z][A-Z\d]{2}\d)?)(?:-\d+|-PRO_\d+)?"
    r"|(?:entrez|ncbigene):(\d+)|(\d+)\.0"
    r"|\d{3,}\.([A-Z].+)",
    re.IGNORECASE,
)
# Ids of one gene. A protein's id will not do for a join: several genes can encode one protein.
_GENE_ID = re.compile(r"HGNC:\d+|\d+|ENS[A-Z]*G\d+")
# What R, pandas and scanpy add to a name that comes again.
_SUFFIXED = re.compile(r"(\D.*?)(?:[.-]|_+)\d+")


class Match(StrEnum):
    """How a name found its gene, or why it found none. The surer ways come first."""

    APPROVED = "approved symbol or stable id"
    PREVIOUS = "previous symbol"
    ALIAS = "alias"
    OTHER_CASE = "other letter case"
    DATE = "repairing a date"
    JOINED = "splitting a joined name"
    HYPHEN = "restoring a hyphen"
    SUFFIX = "dropping a suffix"
    AMBIGUOUS = "ambiguous"
    UNKNOWN = "unknown"
    VERTEX = "not a gene"


UNMAPPED = (Match.UNKNOWN, Match.AMBIGUOUS)
_SURE = (Match.APPROVED, Match.PREVIOUS)
_DOUBT = {how: place for place, how in enumerate(Match)}


class Gene(NamedTuple):
    id: str
    symbol: str
    how: Match
    locus: str | None = None


Owners = dict[str, str | None]
"""The id of the gene that has each name; None where several have it."""


class Resolver:
    """Resolves names by some id tables. Where two of one authority disagree on a symbol, the first wins."""

    def __init__(self, tables: Iterable[IdTable]) -> None:
        self._tables: dict[int, list[IdTable]] = defaultdict(list)
        self._resolved: dict[int | None, dict[str, Gene]] = defaultdict(dict)
        """By taxon. The records of a store mostly name the same genes."""
        for table in sorted(tables, key=lambda table: (table.taxon != HUMAN, table.taxon, _authority(table))):
            self._tables[table.taxon].append(table)

    def resolve(self, name: str, taxon: int | None = None) -> Gene:
        """With no `taxon`, the surest match in any organism; a human gene before others that are as sure."""
        if name.startswith(VERTEX_PREFIX):
            return _vertex(name.removeprefix(VERTEX_PREFIX))
        found = (each.resolve(name) for key, each in self._organisms.items() if taxon in (None, key))
        return min(found, key=lambda gene: _DOUBT[gene.how], default=None) or _own_gene(name, Match.UNKNOWN)

    def resolve_all(
        self,
        names: Sequence[str],
        *,
        symbols: Sequence[str] | None = None,
        taxon: int | None = None,
        naming: Naming = "genes",
        vertices: Container[str] = (),
    ) -> list[Gene]:
        """What the names of one record mean: see its fields. A name that fits no gene may be one of `vertices`."""
        if naming == "plain":
            return [_vertex(name) for name in names]
        resolved = self._resolved[taxon]
        resolved |= {name: self.resolve(name, taxon) for name in names if name not in resolved}
        genes = [resolved[name] for name in names]
        if naming == "auto" and self._tables and 2 * sum(gene.how in _SURE for gene in genes) < len(genes):
            return [_vertex(name) for name in names]
        known = {name: gene for name, gene in zip(names, genes, strict=True) if gene.how in _SURE}
        for at, gene in enumerate(genes):
            if gene.how in UNMAPPED and symbols and symbols[at].lower() not in NO_VALUE:
                genes[at] = self.resolve(symbols[at], taxon)
            elif gene.how is Match.UNKNOWN and gene.symbol in vertices:
                genes[at] = _vertex(gene.symbol)
            # CAT-2 is not CAT, nor is CAND1.11 CAND1: such a suffix counts only beside the name that it repeats.
            elif (
                gene.how is Match.UNKNOWN and (found := _SUFFIXED.fullmatch(names[at])) and found[1] in known
            ):
                genes[at] = known[found[1]]._replace(how=Match.SUFFIX)
        return genes

    @cached_property
    def _organisms(self) -> dict[int, "_Organism"]:
        return {taxon: _Organism(tables) for taxon, tables in self._tables.items()}


class _Organism:
    """The genes of one organism, from its tables in order of authority."""

    def __init__(self, tables: list[IdTable]) -> None:
        self._symbols: dict[str, str] = {}
        self._loci: dict[str, str] = {}
        self._exact: dict[Match, Owners] = {Match.APPROVED: {}, Match.PREVIOUS: {}, Match.ALIAS: {}}
        self._folded: list[Owners] = []
        for _, peers in groupby(tables, _authority):
            self._add(list(peers))

    def resolve(self, name: str) -> Gene:
        for how, gene_id in self._matches(name):
            if gene_id is None:
                return _own_gene(name, Match.AMBIGUOUS)
            return Gene(gene_id, self._symbols[gene_id], how, self._loci.get(gene_id))
        return _own_gene(name, Match.UNKNOWN)

    def _matches(self, name: str) -> Iterator[tuple[Match, str | None]]:
        for how, owners, key in self._lookups(name):
            if key in owners:
                yield how, owners[key]
            # NA was once the symbol of XK, but only a symbol of today, like the fly's `na`, outweighs a gap.
            if name.lower() in NO_VALUE:
                return
        for how, names in _repairs(name):
            keys = [_bare(each).casefold() for each in names]
            for owners in self._without_case()[: None if how is Match.DATE else len(_SURE)]:
                if fitting := {owners[key] for key in keys if key in owners}:
                    yield how, fitting.pop() if len(fitting) == 1 else None

    def _lookups(self, name: str) -> Iterator[tuple[Match, Owners, str]]:
        for how, owners in self._exact.items():
            yield how, owners, name
        bare = _bare(name)
        yield Match.APPROVED, self._exact[Match.APPROVED], bare
        for owners in self._without_case():
            yield Match.OTHER_CASE, owners, name.casefold()
        yield Match.OTHER_CASE, self._without_case()[0], bare.casefold()

    def _without_case(self) -> list[Owners]:
        if not self._folded:
            for owners in self._exact.values():
                names = list(map(str.casefold, owners))
                folded = dict(zip(names, owners.values(), strict=True))
                pairs = zip(names, owners.values(), strict=True)
                folded |= {name: None for name, gene_id in pairs if folded[name] != gene_id}
                self._folded.append(folded)
        return self._folded

    def _add(self, tables: list[IdTable]) -> None:
        """Take in the tables of one authority."""
        joined = self._join(tables) if self._symbols else {}
        stable: Owners = {}
        symbols: Owners = {}
        previous: Owners = {}
        aliases: Owners = {}
        for table in tables:
            for at, (row_id, symbol) in enumerate(zip(table.ids, table.symbols, strict=True)):
                gene_id = joined.get(row_id, row_id)
                self._symbols.setdefault(gene_id, symbol)
                if table.loci and (locus := table.loci[at]):
                    self._loci.setdefault(gene_id, locus)
                symbols[row_id] = gene_id
                _claim(previous if row_id in joined else symbols, (symbol,), gene_id)
                _claim(stable, table.stable_ids[at], gene_id)
                _claim(previous, table.previous_symbols[at], gene_id)
                _claim(aliases, table.aliases[at], gene_id)
        # A symbol that is spelled like another gene's accession means the gene of that symbol.
        for how, owners in zip(self._exact, (stable | symbols, previous, aliases), strict=True):
            self._exact[how] = owners | self._exact[how]
        self._folded = []

    def _join(self, tables: list[IdTable]) -> dict[str, str]:
        """The known gene that each row is about, where there is one."""
        approved = self._exact[Match.APPROVED]
        with_entrez_id = {gene_id for name, gene_id in approved.items() if name.isdigit()}
        joined: dict[str, str] = {}
        for table in tables:
            for row_id, symbol, stable_ids in zip(table.ids, table.symbols, table.stable_ids, strict=True):
                own = [name for name in stable_ids if _GENE_ID.fullmatch(name)]
                gene_id = next(filter(None, map(approved.get, own)), None)
                if gene_id is None:
                    gene = self.resolve(symbol)
                    # A row with no gene id means what its symbol means. Two Entrez ids are two genes.
                    distinct = row_id.startswith("NCBIGene:") and gene.id in with_entrez_id
                    if gene.how not in UNMAPPED and (not own or (gene.how in _SURE and not distinct)):
                        gene_id = gene.id
                if gene_id is not None:
                    joined.setdefault(row_id, gene_id)
        return joined


def _bare(name: str) -> str:
    decorated = _DECORATED_ID.fullmatch(name)
    return next(filter(None, decorated.groups())) if decorated else name


def _repairs(name: str) -> Iterator[tuple[Match, list[str]]]:
    """Each way in which a name may have been spoiled, likeliest first, with the names that may lie behind it."""
    yield Match.DATE, symbols_behind(name)
    if len(names := genes_in(name)) == 1:
        yield Match.JOINED, joined_names(names[0])
        yield Match.HYPHEN, [re.sub(r"[._\u2010-\u2013\u2212]", "-", name)]
        stem = re.sub(r"^(\D.*?)(\.|_+)\d$", r"\1", names[0])
        yield Match.SUFFIX, [stem, stem.replace(".", "-")]


def _authority(table: IdTable) -> int:
    prefix = table.ids[0].partition(":")[0] if table.ids else ""
    return _AUTHORITIES.index(prefix) if prefix in _AUTHORITIES else len(_AUTHORITIES)


def _own_gene(name: str, why: Match) -> Gene:
    return Gene(UNRESOLVED_PREFIX + name, name, why)


def _vertex(name: str) -> Gene:
    return Gene(VERTEX_PREFIX + name, name, Match.VERTEX)


def _claim(owners: Owners, names: Iterable[str], gene_id: str | None) -> None:
    for name in names:
        if owners.setdefault(name, gene_id) != gene_id:
            owners[name] = None


def name_of(gene_id: str) -> str:
    """The name that resolves to this gene, and that later id tables may resolve better."""
    return gene_id.removeprefix(UNRESOLVED_PREFIX)
