"""Sets of genes: GMT files, where each line is a named set, tables of genes and colors, and plain lists."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import repeat

from chromabet.colored.records import GeneSets, Tally
from chromabet.colored.spellings import NO_VALUE, genes_in
from chromabet.engine.phrases import abridged, counted
from chromabet.loaders.colors.gene_tables import Cut, Member, find_fields, members
from chromabet.loaders.differences import refuse_finished
from chromabet.loaders.graphs.edges import Positions
from chromabet.loaders.kinds import GENE_COLUMNS, GENE_LIST, GMT, TABLE, Kind, identify, not_a
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables.cells import SPACES, detect_delimiter, head_rows, read_rows, trimmed
from chromabet.loaders.tables.contents import are_genes, are_numbers, is_missing
from chromabet.loaders.tables.headings import names_colors, names_genes
from chromabet.loaders.tables.layout import read_table
from chromabet.loaders.tables.table import Table, note_titles
from chromabet.loaders.text import Lines, open_lines, quoted

log = logging.getLogger(__name__)

Fields = tuple[int, str, str, str]
"""Those of a `Member`. A plain tuple is made several times as quickly."""


def read_sets(
    path: AnyPath,
    *,
    color: str | None = None,
    min_value: float | None = None,
    max_value: float | None = None,
    columns: Sequence[str] | None = None,
    default_color: str = "genes",
) -> tuple[GeneSets, Tally]:
    """Read sets of any shape. Colors match without regard to case, so those that differ only in that are joined.

    A file that names no colors, like a list, is one set: `color`, else `default_color`. A table with
    values gives a gene the colors under which it has at least `min_value` and at most `max_value`.
    """
    tally, one_color = Tally(), color or default_color
    found: Iterable[Fields]
    cut = None if min_value is None and max_value is None else Cut(min_value, max_value)
    with open_lines(path) as lines:
        if not columns:
            refuse_finished(lines)
        is_table = columns and not lines.source.format
        kind = TABLE if is_table else identify(lines, GMT, TABLE, GENE_LIST, GENE_COLUMNS)
        if kind in (None, TABLE):
            table = read_table(lines, _is_header, columns)
            kind = kind or (TABLE if _is_headed(table) else _unheaded_kind(lines))
        if kind is TABLE:
            values = find_fields(table, columns, has_color=bool(color), has_cut=cut is not None)
            found, tally = members(table, values, one_color, cut), table.tally
        elif cut is not None or columns:
            raise lines.error(
                None, "--min-value, --max-value and --columns are for a table of genes. Leave them out."
            )
        elif kind is GENE_LIST:
            found = _listed(lines, tally, one_color)
        else:
            found = _gmt_members(lines, tally) if kind is GMT else _members_by_column(lines, tally)
        sets = _gather(lines, found, tally)
    if color is not None and sets.colors != [color]:
        raise lines.error(None, "the file names its own colors. Leave out --color, or use --prefix.")
    is_full_cross = all(len(members) == len(sets.names) for members in sets.members)
    if is_full_cross and cut is None and len(sets.colors) > 1 and len(sets.names) > 20 and kind is TABLE:
        raise lines.error(
            None,
            "every gene is listed under every color, so the colors tell nothing. "
            "Name the column of values third in --columns, and give --min-value.",
        )
    return sets, tally


def read_gene_list(path: AnyPath, *, columns: Sequence[str] | None = None) -> list[str]:
    """Read a column of gene names, alone or in a table, or one line of them. Each comes once, in file order."""
    with open_lines(path) as lines:
        if not columns:
            refuse_finished(lines)
        table = read_table(lines, _is_header, columns) if columns or identify(lines) is None else None
        if table and (columns or _is_headed(table)):
            found = members(table, find_fields(table, columns, has_color=True, has_cut=False), "genes", None)
            if "color" in table.columns:
                raise lines.error(
                    None, "the table has colors. To take all its genes, name their column in --columns."
                )
        else:
            found = _listed(lines, Tally(), "genes")
        return _gather(lines, found, Tally()).names


def _is_header(cells: list[str]) -> bool:
    """`x` is what R calls a lone column."""
    return cells == ["x"] or any(names_genes(cell) or names_colors(cell) for cell in cells)


def _is_headed(table: Table) -> bool:
    if not table.header_line or table.width < 2 or any(any(cells[table.width :]) for cells in table.sample):
        return False
    return any(map(names_genes, table.headings)) or any(
        are_numbers(table.column(at)) for at in range(table.width)
    )


def _gather(lines: Lines, found: Iterable[Fields], tally: Tally) -> GeneSets:
    positions, symbols, tidied = Positions[str](), dict[str, str](), dict[str, list[str]]()
    sets: dict[str, tuple[str, dict[int, None]]] = {}

    @cache
    def names_in(cell: str) -> list[str]:
        is_gap = cell.lower() in NO_VALUE
        if is_gap or lines.source.resolve is None:
            names = [] if is_gap and is_missing(cell, lines.source.resolve) else [cell]
        else:
            names = genes_in(cell)
        return names if names == [cell] else tidied.setdefault(cell, names)

    # A collection has millions of members, but few colors and cells. Each of those is checked once.
    set_of, places_of = dict[str, dict[int, None]](), dict[str, dict[int, None]]()
    for number, cell, symbol, color in found:
        if (places := places_of.get(cell)) is None:
            places = places_of[cell] = {
                positions[lines.check_name(number, gene)]: None for gene in names_in(cell)
            }
        if places:
            if color not in set_of:
                set_of[color] = sets.setdefault(color.casefold(), (lines.check_name(number, color), {}))[1]
            set_of[color] |= places
        if symbol and len(names := names_in(cell)) == 1 and symbol != names[0]:
            symbols.setdefault(names[0], lines.check_name(number, symbol))
    if not sets:
        raise lines.error(None, f"no gene gets a color ({tally}). Check the file and options.")
    for cell, names in list(tidied.items())[:1]:
        more = f", and tidied {counted(len(tidied) - 1, 'other cell')} too" * (len(tidied) > 1)
        log.info("%s: read %s as %s%s.", lines.path, quoted(cell), abridged(names, 3) or "no gene", more)
    return GeneSets(
        list(positions),
        [color for color, _ in sets.values()],
        [list(members) for _, members in sets.values()],
        symbols=[symbols.get(name, "") for name in positions] if symbols else None,
    )


def _gmt_members(lines: Lines, tally: Tally) -> Iterator[Fields]:
    """On each line a set's name, a description, then its genes. Some files leave out the description."""
    delimiter, seen = _delimiter(lines), set()
    seconds = [cells[1] for _, cells in head_rows(lines, delimiter) if cells[1:] and cells[1] not in cells[0]]
    could_be_genes = not any(" " in cell or "/" in cell for cell in seconds)
    start = 1 if could_be_genes and are_genes(seconds, lines.source.resolve) else 2
    second = "a gene too" if start == 1 else "a description"
    like = f", like {quoted(seconds[0])}," if seconds else ""
    log.info(
        "%s: took each line as a set's name and genes, and its second cell%s as %s.", lines.path, like, second
    )
    for number, cells in read_rows(lines.blocks, delimiter):
        tally.rows += 1
        color, genes = cells[0], list(filter(None, cells[start:]))
        if not genes:
            tally.skipped["no genes"] += 1
            continue
        if color.casefold() in seen:
            log.warning("%s:%d: joined %s to an earlier set of that name.", lines.path, number, quoted(color))
        seen.add(color.casefold())
        yield from zip(repeat(number), genes, repeat(""), repeat(color))


def _members_by_column(lines: Lines, tally: Tally) -> Iterator[Member]:
    """Each column is a set, under its color."""
    if not (rows := head_rows(lines)):
        raise not_a(lines, GENE_COLUMNS, "the colors in its first row")
    table = Table(lines, detect_delimiter(lines), trimmed(rows[0][1]), rows[0][0] + 1, rows[0][0], needed=1)
    table.tally = tally
    table.report(dict.fromkeys(range(table.width), "the genes of as many colors"))
    for number, cells in table.rows():
        yield from (
            Member(number, gene, "", color) for gene, color in zip(cells, table.headings, strict=True) if gene
        )


def _delimiter(lines: Lines) -> str:
    return "\t" if (delimiter := detect_delimiter(lines)) == SPACES else delimiter


def _unheaded_kind(lines: Lines) -> Kind:
    """GMT only where that is clear: any table has names in its third column."""
    every = [trimmed(cells) for _, cells in head_rows(lines, _delimiter(lines))]
    rows = [cells for cells in every if len(cells) > 2]
    ragged = len(set(map(len, rows))) > 1 and len({cells[0] for cells in rows}) == len(rows)
    if rows and all(re.match(r"(?i)https?:|na$|$", cells[1]) for cells in rows):
        return GMT
    if ragged and any(not cell for cells in rows for cell in cells[:1] + cells[2:]):
        raise lines.error(None, "if each column is a set under its name, give `--input-format columns`.")
    if ragged:
        return GMT
    several = sum(len(" ".join(cells).split()) > 1 for cells in every[1:])
    return GENE_LIST if len(every) <= 1 or 2 * several < len(every) - 1 else TABLE


def _listed(lines: Lines, tally: Tally, color: str) -> Iterator[Member]:
    """One gene on each line, or all on one. Gene names hold no spaces, so opening lines that do are titles."""
    delimiter = next((mark for mark in "\t;," if any(mark in text for _, text in lines.head)), "\t")
    rows = [(number, trimmed(cells)) for number, cells in read_rows(lines.blocks, delimiter)]
    names = [(number, " ".join(cells).strip()) for number, cells in rows]
    start = next((place for place, (_, text) in enumerate(names[:10]) if len(text.split()) == 1), 0)
    if len(rows) == 1 and not (len(rows[0][1]) == 1 and names_genes(names[0][1])):
        names = [(rows[0][0], name) for name in names[0][1].split()]
    elif all(" " in next(filter(None, cells)) or ":" in cells[0] for _, cells in rows[:start]):
        note_titles(lines, names[:start])
        names = names[start:]
    if names and (names[0][1].lower() == "x" or names_genes(names[0][1])):
        number, heading = names.pop(0)
        log.info("%s:%d: read %s as the header, not as a gene.", lines.path, number, quoted(heading))
    if not names:
        raise lines.error(None, "the list has no genes. Write one name on each line.")
    for number, name in names:
        if len(name.split()) > 1 and not names_genes(name):
            raise lines.error(
                number, f"{quoted(name)} is more than one name. Keep one column, with a gene on each line."
            )
        tally.rows += 1
        if is_missing(name, lines.source.resolve):
            tally.skipped["no gene"] += 1
        else:
            yield Member(number, name, "", color)
    log.info("%s:%d: took a list of genes that begins with %s.", lines.path, names[0][0], quoted(names[0][1]))
