"""The tables of BioGRID, OmniPath and HIPPIE, SIF, and any other table of interactions."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from chromabet.colored.spellings import NO_VALUE
from chromabet.loaders import kinds
from chromabet.loaders.graphs.formats.sif import sif_rows
from chromabet.loaders.graphs.links import find_links, link_batches, report_links
from chromabet.loaders.interactions.collect import ROLES, Collector
from chromabet.loaders.numbers import plain_id
from chromabet.loaders.tables.headings import names_colors
from chromabet.loaders.tables.layout import read_table
from chromabet.loaders.tables.table import Batch, Table

_BIOGRID: dict[str, tuple[str, ...]] = {
    "a": ("Entrez Gene Interactor A",),
    "b": ("Entrez Gene Interactor B",),
    "symbol_a": ("Official Symbol Interactor A",),
    "symbol_b": ("Official Symbol Interactor B",),
    "taxon_a": ("Organism ID Interactor A", "Organism Interactor A"),
    "taxon_b": ("Organism ID Interactor B", "Organism Interactor B"),
    "type": ("Experimental System Type",),
    "sources": ("Source Database",),
    "pubmed": ("Publication Source", "Pubmed ID"),
}
"""`Score` is left out: it is each study's own measure, on no common scale."""
_OMNIPATH: dict[str, tuple[str, ...]] = {
    "a": ("source",),
    "b": ("target",),
    "symbol_a": ("source_genesymbol",),
    "symbol_b": ("target_genesymbol",),
    "taxon_a": ("ncbi_tax_id_source",),
    "taxon_b": ("ncbi_tax_id_target",),
    "molecule_a": ("entity_type_source",),
    "molecule_b": ("entity_type_target",),
    "type": ("type",),
    "sources": ("sources",),
    "pubmed": ("references",),
}
_HIPPIE = {"a": ("entrez_A",), "b": ("entrez_B",), "score": ("score",), "sources": ("info",)}
"""Since version 3."""
_TAXON_A = (
    "taxid a",
    "taxon a",
    "taxid 1",
    "taxon 1",
    "taxid interactor a",
    "organism a id",
    "organism id interactor a",
)
_TAXON_B = (
    "taxid b",
    "taxon b",
    "taxid 2",
    "taxon 2",
    "taxid interactor b",
    "organism b id",
    "organism id interactor b",
)
_USUAL = {
    "score": (
        "confidence",
        "score",
        "confidence score",
        "combined score",
        "miscore",
        "probability",
        "weight",
    ),
    "type": (
        "interaction type",
        "experimental system type",
        "type",
        "network group",
        "interaction",
        "experimental system",
    ),
    "symbol_a": ("official symbol interactor a", "official symbol a", "symbol a"),
    "symbol_b": ("official symbol interactor b", "official symbol b", "symbol b"),
    "negative": ("negative", "is negative"),
    "positive": ("interacts", "is interaction", "interaction", "label"),
    "taxon_a": (*_TAXON_A, "taxid", "taxon"),
    "taxon_b": (*_TAXON_B, "taxid", "taxon"),
    "sources": ("sources", "source database", "database", "databases", "source", "interaction data source"),
    "pubmed": ("pubmed", "pubmed id", "pubmed ids", "pmid", "pmids", "references", "interaction pubmed id"),
}
_MAX_COLUMNS = 46
"""Those of PSI-MITAB 2.8."""
_SIF_BATCH = 10_000


def read_any_table(collector: Collector, columns: Sequence[str] | None) -> Iterator[Batch]:
    """`columns` names the two partners, and perhaps the score. Other fields are known by their headings."""
    table = find_links(collector.lines, columns)
    table.tally, weight = collector.tally, table.columns.pop("weight", None)
    if columns and weight is not None:
        table.columns["score"] = weight
    elif weight is not None and not table.header_line and table.lines is collector.lines:
        raise collector.lines.error(
            table.first_line,
            f"there are {table.width} columns. Name those of the two genes, and perhaps a score, like "
            "`--columns 1,2,3`. For weights, use `chromabet load edges FILE`.",
        )
    if not columns and "b" in table.columns and names_colors(table.headings[table.columns["b"]]):
        raise table.lines.error(
            table.header_line,
            f"{table.label(table.columns['b'])} heads colors, not genes. Use `chromabet load sets FILE`, "
            "or give `--columns 1,2` to link them all the same.",
        )
    if "row" not in table.columns:
        table.find(_USUAL, among_others=True)
    collector.scale_is_known = collector.filters.score_scale is not None
    yield from link_batches(table)
    report_links(table, ROLES)


def read_biogrid(collector: Collector) -> Iterator[Batch]:
    for batch in headed(collector, kinds.BIOGRID, _BIOGRID, "type", "taxon_a", "taxon_b").batches():
        for end in "ab":
            names = batch.columns[end] = list(map(_entrez_id, batch.columns[end]))
            # A few genes have no Entrez id.
            for row, symbol in enumerate(batch.columns.get(f"symbol_{end}", ())):
                names[row] = names[row] or symbol
        yield batch


def read_omnipath(collector: Collector) -> Iterator[Batch]:
    for batch in headed(collector, kinds.OMNIPATH, _OMNIPATH).batches():
        for end in "ab":
            complexes = ["complex" * name.upper().startswith("COMPLEX:") for name in batch.columns[end]]
            batch.columns.setdefault(f"molecule_{end}", complexes)
        yield batch


def read_hippie(collector: Collector) -> Iterator[Batch]:
    """Entry name and Entrez id of each partner, the score, then `experiments:...;pmids:...;sources:...`."""
    for batch in by_position(
        collector, kinds.HIPPIE, {"a": 1, "b": 3, "score": 4, "sources": 5}, 5
    ).batches():
        batch.columns.update({end: list(map(_entrez_id, batch.columns[end])) for end in "ab"})
        evidence = batch.columns["sources"]
        batch.columns["pubmed"] = [_part(cell, "pmids") for cell in evidence]
        batch.columns["sources"] = [_part(cell, "sources") for cell in evidence]
        yield batch


def read_sif(collector: Collector) -> Iterator[Batch]:
    def pairs() -> Iterator[tuple[int, str, str, str]]:
        for number, (source, *rest) in sif_rows(collector.lines, collector.tally):
            collector.tally.skipped["a lone name"] += not rest
            yield from ((number, source, rest[0], target) for target in rest[1:])

    rows = pairs()
    while some := list(islice(rows, _SIF_BATCH)):
        numbers, sources, relations, targets = map(list, zip(*some, strict=True))
        yield Batch(numbers, {"a": sources, "type": relations, "b": targets})


def headed(
    collector: Collector, kind: kinds.Kind, wanted: Mapping[str, tuple[str, ...]], *required: str
) -> Table:
    """The table whose header has the partners and the `required` fields, which every row must reach."""
    table = kinds.table_of(collector.lines, kind, wanted, "a", "b", *required)
    table.needed = 1 + max(table.columns[field] for field in ("a", "b", *required))
    table.tally, table.has_comments = collector.tally, True
    report_links(table, ROLES)
    return table


def by_position(collector: Collector, kind: kinds.Kind, places: dict[str, int], needed: int) -> Table:
    """The table of a format that knows its columns by position. Later versions have more of them."""
    table = read_table(collector.lines, lambda cells: re.search(r"(?i)^[^:]*interactor", "".join(cells[:1])))
    if table.width < needed:
        raise kinds.not_a(collector.lines, kind, f"at least {needed} columns")
    table.tally, table.needed = collector.tally, needed
    table.find(_HIPPIE if kind is kinds.HIPPIE else {})
    table.columns = {field: place for field, place in places.items() if place < table.width} | table.columns
    report_links(table, ROLES, "")
    table.columns = places | table.columns
    table.headings += [""] * (_MAX_COLUMNS - table.width)
    return table


def _entrez_id(cell: str) -> str:
    """Read as a name, the `NaN` that pandas leaves for a missing id would join all such genes into one."""
    return "" if cell.lower() in NO_VALUE else plain_id(cell)


def _part(evidence: str, name: str) -> str:
    found = re.search(rf"(?i)(?:^|;){name}:([^;]*)", evidence)
    return found[1] if found else ""
