"""What loaders make and the store keeps: a file's content, under the file's own gene names.

Records hold columns, not rows, so that millions of links cost no Python object each.
They are stored field by field: renaming a field changes the stored format. A field that holds its
default is not stored, so one with a default may be added, and no default may ever change.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Mask

MAX_NAME_LENGTH = 1000
"""Characters in the name of a gene, trait or color. Neo4j cannot index a key past 8 kB."""

UNWEIGHTED = "links"
"""The unit of distance of a network whose links all count 1."""

HUMAN = 9606
"""A taxon is an organism's number in the NCBI Taxonomy."""

Naming = Literal["genes", "plain", "auto"]
"""Whether a record's names are of genes or of plain vertices. `auto`: genes, unless the id tables lack most."""


@dataclass
class Tally:
    """What became of a file's rows. Each one is kept, or skipped for a reason that is counted here."""

    rows: int = 0
    skipped: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        return "; ".join(f"{what}: {count:,}" for what, count in [("rows", self.rows), *self.skipped.items()])


@dataclass(frozen=True, eq=False)
class IdTable:
    """Genes and the names that they go by. Every list has one entry per gene."""

    ids: list[str]
    """Prefixed by the table's authority: `HGNC:`, `NCBIGene:`, `ENSEMBL:` or `STRING:`."""
    symbols: list[str]
    stable_ids: list[list[str]]
    """Entrez, Ensembl, UniProt and RefSeq ids, bare of prefix and version, and `HGNC:` ids. Surest first."""
    previous_symbols: list[list[str]]
    aliases: list[list[str]]
    taxon: int = HUMAN
    loci: list[str | None] | None = None
    """Each gene's band without the sub-band, like `6p21`. None if the table places no gene."""


@dataclass(frozen=True, eq=False)
class Network:
    """Links as a file lists them, repeats and self-links included. The ends are positions in `names`."""

    names: list[str]
    tails: Indices
    heads: Indices
    distances: Floats | None = None
    correlations: Floats | None = None
    """Each link's r, in a co-expression network."""
    confidences: Floats | None = None
    """Each link's score, from 0 to 1. NaN where it has none."""
    evidence: Indices | None = None
    """Each link's position in `sources` and in `pubmed_ids`. Many links share one."""
    sources: list[list[str]] | None = None
    pubmed_ids: list[list[str]] | None = None
    symbols: list[str] | None = None
    """The symbol, or "", that the file gives beside each name. It stands in for a name that fits no gene."""
    taxon: int | None = None
    """If known, only this organism's id tables apply."""
    naming: Naming = "genes"


@dataclass(frozen=True, eq=False)
class Associations:
    """Genes tied to traits. Association `i` ties `names[genes[i]]` to `trait_ids[traits[i]]`."""

    names: list[str]
    trait_ids: list[str]
    """Like `EFO_0000384`: the last part of the trait's URI."""
    trait_names: list[str]
    trait_colors: list[list[str]]
    """Each trait's parent terms and disease classes."""
    genes: Indices
    traits: Indices
    minus_log10_p: Floats
    """Real p-values fall below the smallest float; their logarithms do not."""
    evidence: np.ndarray | None = None
    """The rows behind the associations, as `provenance.EVIDENCE`. None in what release 5837f80 stored."""
    snps: list[list[str]] | None = None
    """A haplotype has several."""
    studies: list[list[str]] | None = None
    """A PubMed id, the trait as the authors reported it, and their note on the p-value. Any may be empty."""


@dataclass(frozen=True, eq=False)
class Ontology:
    """Terms, with ids like a trait's. Each list has one entry per term, and each array holds positions in them."""

    ids: list[str]
    names: list[str]
    synonyms: list[list[str]]
    """Those that mean exactly the term."""
    loose_synonyms: list[list[str]]
    is_a: Indices
    """A row for each term and parent."""
    replaced_by: Indices
    """A row for each retired id and successor."""


@dataclass(frozen=True, eq=False)
class Expression:
    """A matrix with a row for each of `names` and a column for each of `samples`. NaN is a missing value."""

    names: list[str]
    samples: list[str]
    values: Floats


@dataclass(frozen=True, eq=False)
class GeneSets:
    """Node colors, each with its genes as positions in `names`."""

    names: list[str]
    colors: list[str]
    members: list[list[int]]
    symbols: list[str] | None = None
    taxon: int | None = None
    naming: Naming = "genes"
    """These three are as in a `Network`."""


@dataclass(frozen=True, eq=False)
class Differences:
    """A test of differential expression, with an entry for each of `names`. NaN is a missing value."""

    names: list[str]
    log_folds: Floats
    """To base 2, of the cases over the controls."""
    q_values: Floats
    p_values: Floats | None = None
    t: Floats | None = None
    """A finished table may lack these two."""
    chosen: Mask | None = None
    """The genes that count as different, once that is settled."""
    symbols: list[str] | None = None
    taxon: int | None = None
    naming: Naming = "genes"
    """These three are as in a `Network`."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """The samples behind some `Differences`, with a row of values on a log2 scale for each of its names."""

    samples: list[str]
    values: Floats
    cases: Mask
    pairs: Indices
    """The number of each sample's pair. Unpaired samples all have 0."""
    library_sizes: Floats | None = None
    """If the values are of read counts, each sample's reads after normalization."""


Record = IdTable | Network | Associations | Ontology | Expression | GeneSets | Differences | Comparison
