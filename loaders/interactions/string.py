"""STRING: the `protein.links` files in any detail, and the website's exports."""

import logging
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import compress, repeat
from operator import itemgetter

from chromabet.loaders import kinds
from chromabet.loaders.interactions.collect import Collector, below, parse_scores
from chromabet.loaders.interactions.databases import headed
from chromabet.loaders.tables.table import Batch, Table, mixed_separators

log = logging.getLogger(__name__)

_COLUMNS: dict[str, tuple[str, ...]] = {
    "a": ("node1_string_id", "node1_external_id", "protein1", "node1"),
    "b": ("node2_string_id", "node2_external_id", "protein2", "node2"),
    "symbol_a": ("node1",),
    "symbol_b": ("node2",),
    "score": ("combined_score",),
}


def read_string(collector: Collector) -> Iterator[Batch]:
    lines, filters = collector.lines, collector.filters
    header = kinds.find_links_header(lines)
    if header and _mixes_separators(header[1]):
        raise mixed_separators(lines, *header)
    table = headed(collector, kinds.STRING, _COLUMNS, "score")
    scores = table.column(table.columns["score"])
    if filters.score_scale is None and any(
        score > 1 and score % 1 == 0 for score in parse_scores(scores).tolist()
    ):
        collector.scale = 1000
    if filters.min_score is None:
        log.info(
            "%s: all of STRING's links are kept, weak ones too. --min-score 0.7 keeps the sure ones.",
            lines.path,
        )
    has_taxa = any(map(_taxon, table.column(table.columns["a"])))
    can_sieve = filters.min_score and table.columns["score"] == table.width - 1
    for batch in table.batches(partial(_strong, collector, table) if can_sieve else None):
        if has_taxa:
            batch.columns["taxon_a"] = list(map(_taxon, batch.columns["a"]))
            batch.columns["taxon_b"] = list(map(_taxon, batch.columns["b"]))
        yield batch


def _mixes_separators(header: str) -> bool:
    """As when a column is added in a spreadsheet that has not split the lines at their spaces."""
    return bool(re.search(r"(?i)protein[12] +\w", header) and re.search("[,;]", header))


@lru_cache(maxsize=1 << 16)
def _taxon(protein: str) -> str:
    taxon, _, rest = protein.partition(".")
    return taxon if rest and taxon.isdigit() else ""


def _strong(
    collector: Collector, table: Table, numbers: Sequence[int], texts: list[str]
) -> tuple[Sequence[int], list[str]]:
    """Drop the weak links, which are most of a file, by their last cell alone."""
    least = collector.filters.min_score or 0.0
    # A file that was cut short ends in another cell than the score.
    if not texts or texts[-1].count(table.delimiter) != table.width - 1:
        return numbers, texts
    last_cells = list(map(itemgetter(2), map(str.rpartition, texts, repeat(table.delimiter))))
    doubtful_or_strong = {cell: not _is_weak(cell, least, collector.scale) for cell in set(last_cells)}
    kept = list(map(doubtful_or_strong.__getitem__, last_cells))
    collector.tally.skipped[below(least)] += kept.count(False)
    return list(compress(numbers, kept)), list(compress(texts, kept))


@lru_cache(maxsize=4096)
def _is_weak(cell: str, least: float, scale: float) -> bool:
    return len(cell) < 5 and cell.isdecimal() and int(cell) / scale < least
