"""Tables that give genes colors.

| Shape | Each row |
|---|---|
| long | a gene, perhaps a color, and perhaps a value |
| matrix | a gene, then its value under each color |
"""

import logging
import math
import re
from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import NamedTuple

from chromabet.colored.names import Match
from chromabet.colored.spellings import genes_in
from chromabet.engine.phrases import abridged
from chromabet.loaders.kinds import GMT, not_a
from chromabet.loaders.numbers import decimal_mark, read_numbers
from chromabet.loaders.tables.contents import (
    FLAGS,
    SUMMARY,
    are_distinct,
    are_flags,
    are_genes,
    are_numbers,
    are_row_numbers,
    are_scores,
    is_missing,
)
from chromabet.loaders.tables.headings import (
    end_columns,
    names_colors,
    names_genes,
    names_p_values,
    statistic_columns,
)
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)

_USAGE = "GENE, GENE,COLOR, GENE,VALUE or GENE,COLOR,VALUE"


class Member(NamedTuple):
    line: int
    gene: str
    symbol: str
    color: str


class Cut(NamedTuple):
    """The least and the most value that give a gene a color."""

    least: float | None
    most: float | None

    def passes(self, value: float) -> bool:
        return (self.least is None or value >= self.least) and (self.most is None or value <= self.most)

    def missed(self) -> str:
        sides = {"below": self.least, "above": self.most}
        return "value " + " or ".join(f"{side} {end:g}" for side, end in sides.items() if end is not None)


def find_fields(table: Table, columns: Sequence[str] | None, *, has_color: bool, has_cut: bool) -> list[int]:
    """Take the fields `gene`, `symbol` and `color`, and return the columns of values.

    `has_color` and `has_cut` tell whether the user gave `--color`, and `--min-value` or `--max-value`.
    """
    statistics = statistic_columns(table.headings)
    if columns:
        gene, *others = table.places(columns, _USAGE, range(1, 4))
        cells = table.column(others[0]) if len(others) == 1 else []
        is_value = cells and (
            others[0] in statistics or are_scores(cells) or (has_cut and are_numbers(cells))
        )
        colors, values = ([], others) if is_value else (others[:1], others[1:])
        genes = [gene]
    else:
        genes = _gene_columns(table)
        colors, values = _colors_and_values(table, genes, statistics, has_color)
        values = values or (statistics if has_cut else [])
        if len(colors) > 1 or (len(values) > 1 and (colors or values == statistics)):
            gene, rivals = genes[0] + 1, colors if len(colors) > 1 else values
            given = f"{gene},{colors[0] + 1}" if len(colors) == 1 else gene
            readings = (f"{given},{place + 1} for {table.label(place)}" for place in rivals)
            raise table.lines.error(
                table.header_line,
                f"several columns could hold the {'colors' if rivals is colors else 'values'}. "
                f"Give --columns {abridged(readings, 6)}; or just {gene}, for one color of all the genes.",
            )
        if statistics and not values:
            message = "%s: every listed gene counts, whatever its %s. To keep fewer, use `chromabet load de`."
            log.warning(message, table.lines.path, table.label(statistics[-1]))
    # Of an id and a symbol, the id is the surer.
    symbols = [place for place in genes if re.search("(?i)name|symbol", table.headings[place])]
    gene = next((place for place in genes if place not in symbols), genes[0])
    places = {"gene": [gene], "symbol": [place for place in symbols if place != gene], "color": colors}
    table.columns = {field: found[0] for field, found in places.items() if found}
    table.needed = 1
    return values


def _gene_columns(table: Table) -> list[int]:
    """Those that are headed so, unless the ids show that others hold the genes; else by the table's shape."""
    cells, resolve = [table.column(place) for place in range(table.width)], table.lines.source.resolve
    texts = [place for place, column in enumerate(cells) if any(column) and not are_numbers(column)]
    headed = [
        at for at, heading in enumerate(table.headings) if names_genes(heading) and not are_scores(cells[at])
    ]
    headed = [at for at in headed if not (cells[at][:2] in (["0", "1"], ["1", "2"]) and len(headed) > 1)]
    known = [place for place in texts if len(texts) > 1 and are_genes(cells[place], resolve)]
    if not end_columns(table.headings):
        if fitting := [
            at for at in headed if not known or at in known or at not in texts or are_distinct(cells[at])
        ]:
            return fitting if not known or set(known) & set(fitting) else known[:1]
        if len(known) == 1 or (known and table.header_line and table.width > 2):
            return known[:1]
        if len(known) == table.width == 2 and all(map(are_distinct, cells)):
            raise table.lines.error(
                table.first_line,
                "both columns hold genes. If each is a set under its name, give `--input-format columns`. If "
                "the second names the colors, give `--columns 1,2`. For pairs, use `chromabet load ppi FILE`.",
            )
        if table.header_line and len(texts) == 1 and table.width > 2:
            return texts
        if table.header_line and (texts in ([0], []) or not table.headings[0]):
            return [1 if not table.headings[0] and are_row_numbers(cells[0]) and 1 in texts else 0]
        if table.width == 2 or (table.width == 3 and 2 not in texts):
            for place in 0, 1:
                if are_scores(cells[place]) or names_colors(table.headings[place]):
                    return [1 - place]
            # The two ends of links are the same sort of name. Else there are fewer colors than genes.
            left, right = ({re.sub(r"\d{4,}", "0", name) for name in column if name} for column in cells[:2])
            if left.isdisjoint(right):
                return [int(len(set(cells[0])) < len(set(cells[1])))]
    raise not_a(
        table.lines,
        GMT,
        "on each line a name, a description and genes; nor is it a table headed `gene` and `color`",
    )


def _colors_and_values(
    table: Table, genes: list[int], statistics: list[int], has_color: bool
) -> tuple[list[int], list[int]]:
    others = {
        place: table.column(place)
        for place, heading in enumerate(table.headings)
        if place not in genes + statistics and (heading or not table.header_line) and heading.lower() != "id"
    }
    numeric = [place for place, cells in others.items() if are_numbers(cells)]
    flags = [place for place, cells in others.items() if are_flags(cells)]
    colors = [
        at for at, cells in others.items() if names_colors(table.headings[at]) and not are_scores(cells)
    ]
    for place, cells in () if colors or (has_color and table.header_line) else others.items():
        if place in numeric:  # Without a heading, numbers are colors if they repeat as those of clusters do.
            is_color = place < 2 and not table.header_line and 2 * len(set(cells)) <= len(cells) + 1 > 2
        else:  # Text that differs in every row describes the genes, as does a remark beside statistics.
            is_color = len({*cells, ""}) > 1 + bool(statistics)
            is_color &= not (table.header_line and len(cells) > 5 and are_distinct(cells))
        colors += [place] * (is_color and not are_scores(cells))
    return colors, [place for place in numeric + flags * (not colors) if place not in colors]


def members(table: Table, values: list[int], one_color: str, cut: Cut | None) -> Iterator[Member]:
    """`one_color` is the color of a table that names none."""
    lines, tally, resolve = table.lines, table.tally, table.lines.source.resolve
    _check_values(table, values, cut)
    by_heading = "color" not in table.columns and len(values) > 1
    roles = {"gene": "the genes", "symbol": "their symbols", "color": "the colors"}
    table.report(
        roles | dict.fromkeys(values, "the values of as many colors" if by_heading else "the values")
    )
    mark = decimal_mark(cell for place in values for cell in table.column(place))
    places, genes = table.columns, table.column(table.columns["gene"])
    # clusterProfiler lists genes as `A/B/C`. Elsewhere a slash is part of a name.
    has_slashes = resolve is not None and any(cell.replace("///", "").count("/") > 1 for cell in genes)
    has_aliases = _lists_aliases(lines, genes)
    for number, cells in table.rows():
        gene, symbol = (cells[places[field]] if field in places else "" for field in ("gene", "symbol"))
        gene, symbol = gene * (not is_missing(gene, resolve)), symbol * (not is_missing(symbol, resolve))
        color = cells[places["color"]] if "color" in places else one_color
        texts = [FLAGS.get(cells[place].lower(), cells[place]) for place in values]
        found = dict(zip(values, read_numbers(lines, repeat(number), texts, mark, "value"), strict=True))
        passing = [place for place, value in found.items() if cut and cut.passes(value)]
        if not (gene or symbol) or not color or (resolve and color == "NA"):
            tally.skipped["no color" if gene or symbol else "no gene"] += 1
        elif values and SUMMARY.fullmatch(gene):
            tally.skipped["summary row"] += 1
        elif cut and not passing:
            tally.skipped["no value" if all(map(math.isnan, found.values())) else cut.missed()] += 1
        else:
            gene = gene.replace("/", ";") if has_slashes else gene.partition(",")[0] if has_aliases else gene
            for each in [table.headings[place] for place in passing] if by_heading else [color]:
                yield Member(number, gene or symbol, symbol, each)


def _check_values(table: Table, values: list[int], cut: Cut | None) -> None:
    lines = table.lines
    if cut and not values:
        raise lines.error(
            None,
            "the table has no column of values. Leave out --min-value and --max-value, or give --columns.",
        )
    p_values = [table.label(place) for place in values if names_p_values(table.headings[place])]
    if not cut and values:
        picked = ",".join(
            str(table.columns[field] + 1) for field in ("gene", "color") if field in table.columns
        )
        fix = "say which count with --min-value" + " (1 for TRUE)" * are_flags(table.column(values[0]))
        raise lines.error(
            None,
            f"{table.label(values[0])} holds values, not colors. Give `--columns {picked}` to take every row, "
            f"or {'keep the significant ones with --max-value 0.05' if p_values else fix}.",
        )
    if p_values and cut and cut.most is None:
        log.warning(
            "%s: %s holds p-values, so --min-value keeps the genes that are NOT significant. For those that "
            "are, give --max-value, or use `chromabet load de`.",
            *(lines.path, p_values[0]),
        )


def _lists_aliases(lines: Lines, cells: list[str]) -> bool:
    """Whether the cells are like OMIM's `TP53, P53, LFS1`: a symbol, then names that are no gene's symbol."""
    resolve, lists = (
        lines.source.resolve,
        [names for cell in cells if "," in cell and (names := genes_in(cell))[1:]],
    )
    if resolve is None or not lists:
        return False
    firsts, others = [names[0] for names in lists], [name for names in lists for name in names[1:]]
    shares = [
        sum(resolve(name).how is Match.APPROVED for name in each) / len(each) for each in (firsts, others)
    ]
    if has_aliases := shares[0] > 0.5 and shares[1] < 0.25:
        message = "%s: in cells like %s the later names are aliases, so only the first is taken."
        log.info(message, lines.path, quoted(", ".join(lists[0])))
    return has_aliases
