"""The finished table of a test for differential expression: DESeq2, edgeR, limma, GEO2R, Seurat or scanpy."""

import logging
import math
from collections.abc import Sequence
from copy import copy
from itertools import tee

import numpy as np

from chromabet.colored.coexpression.samples import MIN_SAMPLES
from chromabet.colored.records import Differences, Tally
from chromabet.engine.arrays import Floats
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged, counted
from chromabet.loaders.geo.columns import is_id_heading
from chromabet.loaders.geo.platforms import how_to_fetch, map_probes, read_platforms
from chromabet.loaders.geo.probes import SYMBOL_HEADINGS, Dropped, Target, look_like_probes, target_of
from chromabet.loaders.interactions.collect import parse_scores
from chromabet.loaders.numbers import decimal_mark, read_numbers
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.contents import are_distinct, are_genes, are_numbers, are_row_numbers
from chromabet.loaders.tables.headings import find_column, heading_key, names_genes, statistic_columns
from chromabet.loaders.tables.layout import find_table, read_table
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)

NATURAL_FOLD = "avg_logFC"
"""Before version 4, Seurat gave natural logarithms."""
HEADINGS = {
    "fold": (
        *("log2FoldChange", "logFC", "avg_log2FC", "log2FC", "logfoldchanges", "log_fold", "log fold change"),
        NATURAL_FOLD,
    ),
    "q": (
        "padj",
        "FDR",
        "adj.P.Val",
        "p_val_adj",
        "pvals_adj",
        "q_value",
        "qval",
        "adjusted p value",
        "adj p value",
    ),
    "p": ("pvalue", "p_val", "pvals"),
    "t": ("t", "stat"),
}
ROLES = {
    "gene": "the genes",
    "symbol": "their symbols",
    "probe": "the probes",
    "fold": "the log2 fold changes",
    "q": "the adjusted p-values",
    "p": "the p-values",
    "t": "the test statistics",
}
_NOUNS = {"fold": "fold change", "q": "adjusted p-value", "p": "p-value", "t": "statistic"}
_USAGE = "GENE, or GENE,FOLD,ADJUSTED_P"


def find_finished(lines: Lines, columns: Sequence[str] | None) -> Table | None:
    """The table, if it has fold changes under a usual heading, or `columns` names them and the q-values."""
    if lines.source.format not in (None, "table"):
        return None
    table = find_table(lines, HEADINGS, required=["fold"])
    if table is None and columns and len(columns) == 3:
        table = read_table(lines, lambda cells: any(map(names_genes, cells)), columns)
        table.find(HEADINGS)
        # Three columns of an expression table are not a test's.
        q_cells = table.column(table.places(columns, _USAGE, range(1, table.width + 1))[-1])
        return table if all(not cell[:1].isdigit() or _is_share(cell) for cell in q_cells) else None
    return table


def _is_share(cell: str) -> bool:
    return cell.startswith("0") or "e-" in cell.lower() or cell.rstrip("0").rstrip(".,") == "1"


def has_samples(table: Table) -> bool:
    """Whether the values of the samples stand beside the statistics."""
    others = set(range(table.width)).difference(statistic_columns(table.headings), table.columns.values())
    return sum(are_numbers(table.column(place)) for place in others) >= MIN_SAMPLES


def refuse_finished(lines: Lines) -> None:
    """For the readers of lists, which would take every tested gene. A table of significant ones alone passes."""
    if table := find_table(copy(lines), HEADINGS, required=["fold", "q"]):
        lines.blocks, table.lines.blocks = tee(lines.blocks)
        if all((parse_scores(batch.columns["q"]) <= 0.05).all() for batch in table.batches()):
            return
        raise lines.error(
            table.header_line,
            "this is a table of differential expression. `chromabet load de FILE --color NAME` colors its genes "
            f"that differ, by {table.label(table.columns['fold'])} and {table.label(table.columns['q'])}. "
            "To read it as a plain list instead, name the column of the genes in --columns; for `load sets "
            "--max-value`, name that of the values after it.",
        )


def read_differences(
    table: Table, *, platform: AnyPath | None = None, columns: Sequence[str] | None = None
) -> tuple[Differences, Tally]:
    """A row for each gene: of several, the one of lowest adjusted p-value."""
    _find_fields(table, columns, has_platform=platform is not None)
    table.needed = 1
    table.report(ROLES)
    numbers: list[int] = []
    cells: dict[str, list[str]] = {field: [] for field in table.columns}
    for batch in table.batches():
        numbers += batch.numbers
        for field, column in batch.columns.items():
            cells[field] += column
    values = {field: _numbers(table, field, numbers, cells[field]) for field in HEADINGS if field in cells}
    if "cluster" in cells:
        _check_one_comparison(table, cells["cluster"])

    targets, tally = _targets(table, cells, platform), table.tally
    best: dict[str, int] = {}
    for row in np.lexsort((-np.abs(values["fold"]), values.get("p", values["q"]), values["q"])).tolist():
        if isinstance(gene := targets[row], Dropped):
            tally.skipped[gene.value] += 1
        elif math.isnan(values["fold"][row]):
            tally.skipped["no fold change"] += 1
        elif best.setdefault(table.lines.check_name(numbers[row], gene), row) != row:
            tally.skipped["the gene has a row of lower adjusted p-value"] += 1
    if not best:
        raise table.lines.error(None, f"no row has both a gene and a fold change ({tally}). Check the file.")
    names = sorted(best)
    rows = [best[name] for name in names]
    kept = {field: column[rows] for field, column in values.items()}
    symbols = (
        [_symbol(table, numbers[row], cells["symbol"][row]) for row in rows] if "symbol" in cells else None
    )
    folds = _log2_folds(table, kept["fold"])
    return Differences(names, folds, kept["q"], kept.get("p"), kept.get("t"), symbols=symbols), tally


def _find_fields(table: Table, columns: Sequence[str] | None, *, has_platform: bool) -> None:
    picked = table.places(columns, _USAGE, range(1, 4, 2)) if columns else []
    table.columns |= dict(zip(("gene", "fold", "q"), picked, strict=False))
    if "q" not in table.columns:
        raise table.lines.error(
            table.header_line,
            "the table has fold changes, but no adjusted p-values under a usual heading, like padj, FDR or adj.P.Val. "
            "Save it with them, or name the columns with --columns GENE,FOLD,ADJUSTED_P.",
        )
    for field in () if picked[1:] else ("fold", "q"):
        if [*map(heading_key, table.headings)].count(heading_key(table.headings[table.columns[field]])) > 1:
            raise table.lines.error(
                table.header_line,
                f"several columns are headed {table.label(table.columns[field])}. "
                "Give the numbers of one comparison's in --columns GENE,FOLD,ADJUSTED_P.",
            )
    table.find({"cluster": ["cluster", "group", "contrast", "comparison"]}, among_others=True)
    if not picked:
        table.columns |= _gene_fields(table)
    if has_platform:
        table.columns.setdefault("probe", table.columns["gene"])
        table.columns = {field: at for field, at in table.columns.items() if field not in ("gene", "symbol")}


def _gene_fields(table: Table) -> dict[str, int]:
    """The rows' own names, and the symbols beside them. Probes and row numbers give way to those."""
    free = sorted(
        set(range(table.width)).difference(statistic_columns(table.headings), table.columns.values())
    )
    headings = [heading if at in free else "?" for at, heading in enumerate(table.headings)]
    cells = {at: table.column(at) for at in free}
    symbol = find_column(headings, *SYMBOL_HEADINGS, "gene name")
    if symbol is None or 2 * sum(" " in cell for cell in cells[symbol]) > len(table.sample):
        symbol = None
    named = [0] * (not headings[0]) + [
        at for at in free if names_genes(headings[at]) or is_id_heading(headings[at])
    ]
    # R and pandas head the row names with nothing. They are worth less than a column that says what it is.
    if (
        len(named) > 1
        and not headings[0]
        and (named[1] != symbol or are_row_numbers(sorted(cells[0], key=_padded)))
    ):
        named = named[1:]
    others = [at for at in free if any(cells[at]) and not are_numbers(cells[at]) and are_distinct(cells[at])]
    known = [
        at for at in free if not are_numbers(cells[at]) and are_genes(cells[at], table.lines.source.resolve)
    ]
    if not (fitting := named or known or others):
        raise table.lines.error(
            table.header_line,
            "no column names the genes. Save the table with its row names, or name their column in --columns.",
        )
    gene = fitting[0]
    if symbol in (None, gene):
        return {"gene": gene}
    assert symbol is not None
    # GEO2R heads an array's probes with ID, and they may be plain numbers.
    is_probe = look_like_probes(cells[gene]) or heading_key(headings[gene]) in ("id", "idref", "probeid")
    return {"probe": gene, "gene": symbol} if is_probe else {"gene": gene, "symbol": symbol}


def _padded(cell: str) -> str:
    return cell.zfill(20)


def _targets(table: Table, cells: dict[str, list[str]], platform: AnyPath | None) -> list[Target]:
    if platform is not None:
        return map_probes(table.lines, cells["probe"], read_platforms(platform), "")
    genes = cells["gene"]
    if look_like_probes(genes):
        raise table.lines.error(
            None,
            f"the rows are probes, like {quoted(genes[0])}, and no column names their genes. {how_to_fetch('')}",
        )
    targets = list(map(target_of, cells.get("probe", genes), genes))
    for row, symbol in enumerate(cells.get("symbol", ())):
        if targets[row] is Dropped.NO_GENE:
            targets[row] = target_of(symbol, symbol)
    return targets


def _symbol(table: Table, number: int, cell: str) -> str:
    return table.lines.check_name(number, gene) if isinstance(gene := target_of("", cell), str) else ""


def _numbers(table: Table, field: str, numbers: list[int], cells: list[str]) -> Floats:
    values = np.array(read_numbers(table.lines, numbers, cells, decimal_mark(cells), _NOUNS[field]))
    if field in ("p", "q") and len(bad := np.flatnonzero((values < 0) | (values > 1))):
        raise table.lines.error(
            numbers[bad[0]],
            f"the {_NOUNS[field]} {quoted(cells[bad[0]])} is not between 0 and 1. Correct it, or check --columns.",
        )
    return values


def _check_one_comparison(table: Table, groups: list[str]) -> None:
    """Seurat's FindAllMarkers tests each cluster against the rest. A column that says up or down is no such thing."""
    distinct = list(dict.fromkeys(groups))
    is_cluster = heading_key(table.headings[table.columns["cluster"]]) != "group"
    if len(distinct) > 1 and (
        is_cluster or not any(each.lower().startswith(("up", "down")) for each in distinct)
    ):
        raise table.lines.error(
            table.header_line,
            f"the table holds {len(distinct):,} comparisons, one for each {table.label(table.columns['cluster'])} "
            f"({abridged(distinct)}). Keep the rows of one, and load each under its own --color.",
        )


def _log2_folds(table: Table, folds: Floats) -> Floats:
    path, place = table.lines.path, table.columns["fold"]
    if heading_key(table.headings[place]) == heading_key(NATURAL_FOLD):
        log.info(
            "%s: %s is a natural logarithm in Seurat, so it was turned to base 2.", path, table.label(place)
        )
        folds = folds / math.log(2)
    if (infinite := np.isinf(folds)).all():
        raise InputError(f"{path}: every fold change is infinite. Check the column {table.label(place)}.")
    if infinite.any():
        largest = np.abs(folds[~infinite]).max()
        log.warning(
            "%s: for %s the fold change is infinite, and was set to the largest finite one, %.3g up or down.",
            *(path, counted(int(infinite.sum()), "gene"), largest),
        )
        folds = folds.clip(-largest, largest)
    if (
        len(folds) >= 100
        and folds.min() > 0
        and find_column([table.headings[place]], *HEADINGS["fold"]) is None
    ):
        log.warning(
            "%s: no value of %s is negative. It must be a logarithm, not a ratio.", path, table.label(place)
        )
    return folds
