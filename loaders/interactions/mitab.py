"""PSI-MITAB 2.5 to 2.8. A cell is a list of `database:value(text)`, joined by `|`, any part of it quoted."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from chromabet.loaders import kinds
from chromabet.loaders.interactions.collect import Collector
from chromabet.loaders.interactions.databases import by_position
from chromabet.loaders.tables.table import Batch

_PLACES = {
    "a": 0, "b": 1, "pubmed": 8, "taxon_a": 9, "taxon_b": 10, "type": 11, "sources": 12, "score": 14,
    "molecule_a": 20, "molecule_b": 21, "negative": 35,
    "other_ids_a": 2, "other_ids_b": 3, "symbol_a": 4, "symbol_b": 5,
}  # fmt: skip
_QUOTED = r'"(?:\\.|[^"\\])*+"'
_ITEM = re.compile(rf'({_QUOTED}|[^|:"]*+):({_QUOTED}|[^|(]*+)(?:\(((?:{_QUOTED}|[^|])*)\))?(?:\||$)')
_GENE_DATABASES = ("uniprot", "entrez", "ensembl", "hgnc")
"""How their names begin."""
_NOT_PROTEINS = {"chebi", "pubchem", "chembl", "chembl compound", "complex portal", "rnacentral"}
_ACCESSION = re.compile(
    r"(?i)\d+|ENS[A-Z]*\d{11}(\.\d+)?|[A-Z]\d[A-Z\d]{3}\d([A-Z][A-Z\d]{2}\d)?(-\w+)?|HGNC:\d+"
)
_SCORES = ("intact-miscore", "miscore", "mentha-score", "hippie")
"""Those that run from 0 to 1. Authors' own scores have no common scale."""


class _Item(NamedTuple):
    database: str
    value: str
    text: str


def read_mitab(collector: Collector) -> Iterator[Batch]:
    for batch in by_position(collector, kinds.MITAB, _PLACES, 11).batches():
        columns = batch.columns
        for end in "ab":
            fields = end, f"symbol_{end}", f"molecule_{end}"
            partners = list(map(_partner, columns[f"other_ids_{end}"], *map(columns.__getitem__, fields)))
            for place, field in enumerate(fields):
                columns[field] = [partner[place] for partner in partners]
        columns["pubmed"] = list(map(_pubmed_ids, columns["pubmed"]))
        columns["sources"] = list(map(_sources, columns["sources"]))
        columns["score"] = list(map(_score, columns["score"]))
        yield batch


def _items(cell: str) -> list[_Item]:
    found = ([part.strip().strip('"') for part in item] for item in _ITEM.findall(cell))
    return [_Item(database.lower(), value, text) for database, value, text in found]


@lru_cache(maxsize=1 << 16)
def _partner(other_ids: str, ids: str, aliases: str, molecule: str) -> tuple[str, str, str]:
    """The name to go by, the gene's symbol, and the kind of molecule."""
    own, others = _items(ids), _items(other_ids)
    of_genes = [item for item in own + others if item.database.startswith(_GENE_DATABASES)]
    symbols = [item.value for item in _items(aliases) + others if item.text.lower() == "gene name"]
    # BioGRID gives the symbol as the first of its other Entrez ids.
    symbols += [item.value for item in others if "entrez" in item.database and not item.value.isdigit()]
    names = [item.value for item in of_genes if _ACCESSION.fullmatch(item.value)] + symbols
    names += [item.value if item in of_genes else ":".join(item[:2]) for item in own]
    if own and own[0].database in _NOT_PROTEINS:
        molecule = own[0].database
    return next(iter(names), ""), next(iter(symbols), ""), molecule


@lru_cache(maxsize=4096)
def _pubmed_ids(cell: str) -> str:
    return "|".join(item.value for item in _items(cell) if item.database == "pubmed")


@lru_cache(maxsize=4096)
def _sources(cell: str) -> str:
    """HIPPIE names them bare, as it did its scores before version 3."""
    return "|".join(item.text or item.value for item in _items(cell)) if ":" in cell else cell


@lru_cache(maxsize=4096)
def _score(cell: str) -> str:
    is_score = bool(re.fullmatch(r"0[.,]\d+|[01]|1[.,]0+", cell))
    return next((item.value for item in _items(cell) if item.database in _SCORES), cell * is_score)
