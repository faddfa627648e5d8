"""A table of links, for a graph or a network of interactions: which columns hold the two ends, and its rows.

The fields are `a` and `b`, the ends, and perhaps `weight`. Two other shapes give the same rows: Cytoscape's
table of edges, whose `edge` is like `A (interacts with) B`, and an adjacency matrix, whose `row` names one end.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, repeat

from chromabet.colored.records import Tally
from chromabet.colored.spellings import NO_VALUE
from chromabet.loaders.graphs.edges import COLOR_NAMES, Meaning, weight_name
from chromabet.loaders.kinds import advice_by_shape
from chromabet.loaders.numbers import decimal_mark, is_count, is_number, read_numbers
from chromabet.loaders.tables.cells import detect_delimiter
from chromabet.loaders.tables.contents import FLAGS, are_genes, are_numbers, are_scores, is_missing, is_word
from chromabet.loaders.tables.headings import as_r_name, end_columns, heading_key
from chromabet.loaders.tables.layout import read_table
from chromabet.loaders.tables.table import Batch, Table
from chromabet.loaders.text import Lines, quoted

SIGNATURE = "# chromabet edge list"
"""Opens the files that we write, whose layout is then not guessed, however odd their names."""
NO_PARTNER = "a partner has no id"

_ROLES = {"a": "the two ends", "b": "the two ends", "edge": "both ends of each link", "row": "the nodes"}
_NETWORKX_DATA = re.compile(r"\s\{(?:'.*)?\}\s*$")
_CYTOSCAPE_EDGE = re.compile(r"(.+?) \(([^()]+)\) (.+)")
_GAPS = {spelling for mark in NO_VALUE for spelling in (mark, mark.upper(), mark.title())} | {"NaN"}
_PICK = (
    "Name their columns, and perhaps a weight's, like `--columns 1,2,3`, or head them `source` and `target`."
)


def find_links(lines: Lines, columns: Sequence[str] | None, meaning: Meaning | None = None) -> Table:
    """The table with its fields. One that leaves a doubt is refused."""
    if lines.head[0][1].startswith(SIGNATURE) and not columns:
        width = 2 + any(text.endswith("\tdistance") for _, text in lines.head[1:2])
        table, places = Table(lines, "\t", [""] * width, 3, verbatim=True), list(range(width))
    elif any(_NETWORKX_DATA.search(text[:1000]) for _, text in lines.head if not text.startswith("#")):
        blocks = ((first, list(map(_without_networkx_data, texts))) for first, texts in lines.blocks)
        lines = Lines(lines.source, blocks)
        table = Table(lines, detect_delimiter(lines), [""] * 3, 1)
        places = [0, 1, 2][: 2 + any(table.column(2))]
    else:
        table = read_table(lines, _is_header, columns)
        table.headings += [""] * (2 - table.width)
        if columns:
            places = table.places(columns, "two columns of names and perhaps one of numbers", range(2, 4))
        elif is_adjacency_matrix(table):
            table.columns, table.needed = {"row": 0}, table.width
            return table
        elif _is_bare_matrix(table):
            raise lines.error(
                table.first_line,
                "this may be an adjacency matrix without names, or a list of edges. Name the matrix's rows and "
                "columns, or give `--columns 1,2` for edges.",
            )
        else:
            places = _ends(table)
            places += _weight(table, places, meaning)
    table.columns = dict(zip(("a", "b", "weight"), places, strict=False))
    if places[0] == places[1]:
        table.columns["edge"] = table.columns.pop("a")
        del table.columns["b"]
    # Under a header it is plain which cells a short row lacks. Without one it may be a list of neighbors.
    table.needed = max(places[:2]) + 1 if table.header_line else table.width
    return table


def is_adjacency_matrix(table: Table) -> bool:
    names = table.column(0)
    is_square = len(names) > 1 and {*map(as_r_name, names)} <= {*map(as_r_name, table.headings[1:])}
    entries = {cell.lower() for cells in table.sample[:5] for cell in cells[1:]}
    return is_square and not any(map(is_word, entries - FLAGS.keys()))


def _is_bare_matrix(table: Table) -> bool:
    """Whether it is symmetric, with zeros down its diagonal. A larger one has too many columns for edges."""
    columns = [table.column(at) for at in range(table.width)]
    is_symmetric = table.width == 3 and not table.header_line and columns == table.sample
    return is_symmetric and not any(column[at].strip("0.") for at, column in enumerate(columns))


def link_batches(table: Table) -> Iterator[Batch]:
    """The rows, as the fields `a` and `b` and any others."""
    first = {field: [table.headings[place]] for field, place in table.columns.items()}
    recurs, last = False, None
    for batch in _matrix_batches(table) if "row" in table.columns else table.batches():
        if "edge" in batch.columns:
            found = [_CYTOSCAPE_EDGE.fullmatch(cell) or ("",) * 4 for cell in batch.columns["edge"]]
            batch.columns.update(a=[x[1] for x in found], b=[x[3] for x in found], type=[x[2] for x in found])
        elif table.is_guessed and table.width == 2:
            recurs |= any(name in batch.columns[end] for name in table.headings for end in "ab")
        last = batch if batch.numbers else last
        yield batch
    if last and not table.header_line and not last.columns["b"][-1]:
        raise table.lines.error(last.numbers[-1], "a name is missing from the last row. Is the file whole?")
    if recurs:  # What looked like a header has names that further rows have too.
        table.tally.rows += 1
        table.is_guessed, table.header_line, table.first_line = False, 0, table.header_line
        table.sample.insert(0, table.headings)
        table.headings = ["", ""]
        yield Batch([table.first_line], first)


def with_both_ends(lines: Lines, batch: Batch, tally: Tally) -> Batch:
    tails, heads = batch.columns["a"], batch.columns["b"]
    marks = _GAPS.intersection(tails) | _GAPS.intersection(heads)
    if not (gaps := {mark for mark in marks if is_missing(mark, lines.source.resolve)}):
        return batch
    kept = [gaps.isdisjoint(ends) for ends in zip(tails, heads, strict=True)]
    tally.skipped[NO_PARTNER] += kept.count(False)
    return where(batch, kept)


def where(batch: Batch, kept: list[bool]) -> Batch:
    columns = {field: list(compress(cells, kept)) for field, cells in batch.columns.items()}
    return Batch(list(compress(batch.numbers, kept)), columns)


def report_links(table: Table, roles: dict[str, str], row: str = "an edge") -> None:
    matrix = dict.fromkeys(range(1, table.width), "an adjacency matrix") if "row" in table.columns else {}
    table.report({**_ROLES, **matrix, **roles}, row=row)


def _is_header(cells: list[str]) -> bool:
    is_known = end_columns(cells) or (len(cells) > 2 and heading_key(cells[-1]) in COLOR_NAMES)
    return bool(is_known or "shared name" in cells) and not any(map(is_number, cells))


def _without_networkx_data(text: str) -> str:
    """The line with its dictionary, like `{'weight': 3}`, replaced by the weight in it or by an empty cell."""
    if (data := _NETWORKX_DATA.search(text)) is None:
        return text
    weight = re.search(r"'weight': (?:np\.\w+\()?([^,)}]+)", data[0])
    return f'{text[: data.start()]} "{weight[1] if weight else ""}"'


def _ends(table: Table) -> list[int]:
    """By the headings, else by what the cells are, else by position."""
    lines, every = table.lines, range(table.width)
    if ends := end_columns(table.headings):
        return list(ends)
    for place in every if table.header_line and table.sample else ():
        if 2 * sum(bool(_CYTOSCAPE_EDGE.fullmatch(cell)) for cell in table.column(place)) > len(table.sample):
            return [place, place]
    if table.width == 4 and (lines.suffix == ".cedge" or _is_cedge(table)):
        return [1, 2]
    named = [place for place in every if table.headings[place] or not table.header_line]
    keys = [heading_key(table.headings[place]) for place in named]
    if len(named) > 2 and table.header_line and (resolve := lines.source.resolve):
        genes = [place for place in named[:20] if are_genes(table.column(place), resolve)]
        linked = [len({resolve(row[place]).id for place in genes}) == 2 for row in table.sample]
        if len(genes) == 2 and 2 * sum(linked) > len(linked):  # An id and a symbol of one gene are no link.
            return genes
    is_weighted = (
        len(named) == 3 and keys[0] not in ("id", "edge") and any(map(is_number, table.column(named[2])))
    )
    is_colored = len(keys) == 3 and keys[2] in COLOR_NAMES
    if len(named) == 2 or is_weighted or is_colored or weight_name(keys[2:3], None):
        left, right = (table.column(place) for place in named[:2])
        if (are_scores(left) or are_scores(right)) and not (are_numbers(left) and are_numbers(right)):
            raise lines.error(
                table.first_line,
                f"{table.label(named[are_scores(right)])} holds scores, not the names of nodes. To link them "
                "all the same, give `--columns 1,2`. For genes with their scores, use `chromabet load sets FILE`.",
            )
        return named[:2]
    problem = f"{quoted(' '.join(next(iter(table.sample), [])))} is more than two names and a weight"
    raise lines.error(
        table.header_line or table.first_line,
        f"{'the header does not tell which are the two ends' if table.header_line else problem}. {_PICK}"
        + " Part names that hold spaces with tabs." * (table.delimiter == " ")
        + advice_by_shape(lines, "graph"),
    )


def _is_cedge(table: Table) -> bool:
    """A road network's file has an edge's number, its two nodes and its length."""
    numbers, tails, heads = (table.column(place) for place in range(3))
    counting = [str(number) for number in range(len(numbers) + 1)]
    is_numbered = len(numbers) >= 10 and numbers == counting[:-1] and tails != counting[1:]
    return is_numbered and all(map(is_count, tails + heads))


def _weight(table: Table, ends: list[int], meaning: Meaning | None) -> list[int]:
    keys = {heading_key(each): at for at, each in reversed(list(enumerate(table.headings))) if at not in ends}
    if name := weight_name(keys, meaning):
        return [keys[name]]
    numeric = [
        place
        for place in range(max(ends) + 1, table.width)
        if any(map(is_number, table.column(place)))
        and not heading_key(table.headings[place]).endswith(COLOR_NAMES)
    ]
    if meaning and len(numeric) > 1:
        raise table.lines.error(
            table.header_line,
            f"several columns could hold the weights. For {table.label(numeric[0])} give `--columns "
            f"{ends[0] + 1},{ends[1] + 1},{numeric[0] + 1}`, and for {table.label(numeric[1])} end that in "
            f"{numeric[1] + 1}.",
        )
    return numeric[:1]


def _matrix_batches(table: Table) -> Iterator[Batch]:
    """A link for each entry that is neither 0 nor missing."""
    names = set(table.headings[1:])
    for number, (name, *cells) in table.rows():
        if name not in names:
            raise table.lines.error(
                number,
                f"no column is headed {quoted(name)}. Spell both alike: in R, with check.names = FALSE.",
            )
        distinct = list(set(cells))
        texts = [FLAGS.get(cell.lower(), cell) for cell in distinct]
        values = read_numbers(table.lines, repeat(number), texts, decimal_mark(texts) or ".", "entry")
        links = {cell for cell, value in zip(distinct, values, strict=True) if abs(value) > 0}
        kept = list(map(links.__contains__, cells))
        heads, weights = list(compress(table.headings[1:], kept)), list(compress(cells, kept))
        yield Batch([number] * len(heads), {"a": [name] * len(heads), "b": heads, "weight": weights})
