"""The tables of BioGRID, OmniPath and HIPPIE, and SIF."""

import re
from collections.abc import Iterator
from itertools import islice

from chromabet.colored.spellings import NO_VALUE
from chromabet.loaders import kinds
from chromabet.loaders.graphs.formats.sif import sif_rows
from chromabet.loaders.graphs.headers import end_columns
from chromabet.loaders.graphs.layout import Layout
from chromabet.loaders.interactions.collect import Collector
from chromabet.loaders.interactions.rows import Batch, Field, batches, headed
from chromabet.loaders.numbers import plain_id
from chromabet.loaders.tables import is_comment, note_titles, split_cells
from chromabet.loaders.text import Lines

_BIOGRID: dict[Field, tuple[str, ...]] = {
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
_OMNIPATH: dict[Field, tuple[str, ...]] = {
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
_SIF_BATCH = 10_000


def read_biogrid(collector: Collector) -> Iterator[Batch]:
    layout, places = headed(collector.lines, kinds.BIOGRID, _BIOGRID, "type", "taxon_a", "taxon_b")
    for batch in batches(collector.lines, layout, places, collector.tally):
        for end in "ab":
            names = batch.columns[end] = list(map(_entrez_id, batch.columns[end]))
            # A few genes have no Entrez id.
            for row, symbol in enumerate(batch.columns.get(f"symbol_{end}", ())):
                names[row] = names[row] or symbol
        yield batch


def read_omnipath(collector: Collector) -> Iterator[Batch]:
    layout, places = headed(collector.lines, kinds.OMNIPATH, _OMNIPATH)
    for batch in batches(collector.lines, layout, places, collector.tally):
        for end in "ab":
            complexes = ["complex" * name.upper().startswith("COMPLEX:") for name in batch.columns[end]]
            batch.columns.setdefault(f"molecule_{end}", complexes)
        yield batch


def read_hippie(collector: Collector) -> Iterator[Batch]:
    """Entry name and Entrez id of each partner, the score, then `experiments:...;pmids:...;sources:...`."""
    layout = without_header(
        collector.lines, kinds.HIPPIE, kinds.HIPPIE_ROW, "an entry name and id twice, then a score", 6
    )
    for batch in batches(
        collector.lines, layout, {"a": 1, "b": 3, "score": 4, "sources": 5}, collector.tally
    ):
        batch.columns.update({end: list(map(_entrez_id, batch.columns[end])) for end in "ab"})
        evidence = batch.columns["sources"]
        batch.columns["pubmed"] = [_part(cell, "pmids") for cell in evidence]
        batch.columns["sources"] = [_part(cell, "sources") for cell in evidence]
        yield batch


def read_sif(collector: Collector) -> Iterator[Batch]:
    def pairs() -> Iterator[tuple[int, str, str, str]]:
        for number, (source, *rest) in sif_rows(collector.lines):
            collector.tally.skipped["a lone name"] += not rest
            yield from ((number, source, rest[0], target) for target in rest[1:])

    rows = pairs()
    while some := list(islice(rows, _SIF_BATCH)):
        numbers, sources, relations, targets = map(list, zip(*some, strict=True))
        yield Batch(numbers, {"a": sources, "type": relations, "b": targets})


def without_header(lines: Lines, kind: kinds.Kind, row: tuple[str, ...], needs: str, width: int) -> Layout:
    """The layout of a format that knows its columns by position. A header, if any, is passed over."""
    found = kinds.find_row(lines, *row)
    if found is None:
        raise kinds.not_a(lines, kind, f"on each line {needs}")
    number, delimiter, cells = found
    # The first rows may lack, or misspell, a cell by which the format is known.
    while number > 1 and _is_row(split_cells(lines.head[number - 2][1], delimiter), row):
        number -= 1
    above = [line for line in lines.head[: number - 1] if line[1].strip("\t;, ") and not is_comment(line[1])]
    headings = split_cells(above[-1][1], delimiter) if above else []
    is_header = len(headings) >= len(row) and end_columns(headings[:4]) is not None
    if titles := above[: -1 if is_header else None]:
        note_titles(lines, titles)
    return Layout(delimiter, number, max(len(cells), width), last_needed=len(row) - 1)


def _is_row(cells: list[str], patterns: tuple[str, ...]) -> bool:
    """Whether at most one cell is amiss, among several that are as they should be."""
    fits = [bool(re.fullmatch(pattern, cell)) for pattern, cell in zip(patterns, cells, strict=False) if cell]
    return len(cells) >= len(patterns) and fits.count(False) <= 1 and fits.count(True) >= 3


def _entrez_id(cell: str) -> str:
    """Read as a name, the `NaN` that pandas leaves for a missing id would join all such genes into one."""
    return "" if cell.lower() in NO_VALUE else plain_id(cell)


def _part(evidence: str, name: str) -> str:
    found = re.search(rf"(?i)(?:^|;){name}:([^;]*)", evidence)
    return found[1] if found else ""
