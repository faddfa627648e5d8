import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chromabet.engine.errors import InputError
from chromabet.loaders.numbers import decimal_mark, parse_number, plain_id
from chromabet.loaders.tables.cells import read_rows
from chromabet.loaders.tables.layout import find_table
from chromabet.loaders.text import open_lines


def records(path):
    with open_lines(path) as lines:
        table = find_table(lines, {"gene": ("MAPPED_GENE",), "p": ("P-VALUE",)}, required=("gene", "p"))
        return [(row["gene"], row["p"]) for _, row in table.records()]


@given(
    rows=st.lists(st.lists(st.text('a ,;"\n\t', min_size=1), min_size=1, max_size=4), max_size=4),
    delimiter=st.sampled_from(",;"),
)
def test_reads_what_the_csv_module_writes(rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, quoting=csv.QUOTE_ALL, lineterminator="\n").writerows(rows)
    blocks = [(number, [line]) for number, line in enumerate(text.getvalue().split("\n"))]
    stripped = [[cell.strip() for cell in row] for row in rows]
    assert [cells for _, cells in read_rows(blocks, delimiter)] == list(filter(any, stripped))


@pytest.mark.parametrize(
    "content",
    [
        "MAPPED_GENE\tP-VALUE\nNA\t007\nB\t2\n",
        "Supplementary table 3\n\np value;Mapped gene;;\n007;NA;;\n;;;\n2;B;;\n",
        '"MAPPED_GENE", "P.VALUE"\n NA , "007"\n"B",2',
        "#MAPPED_GENE   P-VALUE\nNA 007\n#comment\nB 2\n",
        "MAPPED_GENE\tP-VALUE\nNA\t007\nMAPPED_GENE\tP-VALUE\nB\t2\n",
        'MAPPED_GENE\tSTUDY\tP-VALUE\nNA\t"Open quote\t007\nB\t5 ft 2"\t2\n',
        'MAPPED_GENE\tSTUDY\tP-VALUE\nNA\t"Two\nlines"\t007\nB\t"Quoted" start\t2\n',
        'MAPPED_GENE,P-VALUE,STUDY\nNA,007,"Two\nlines, one cell"\nB,2,\n',
    ],
)
def test_every_spelling_of_a_table_gives_the_same_cells(saved, content):
    assert records(saved(content)) == [("NA", "007"), ("B", "2")]


def test_a_row_with_too_many_cells_names_its_line(saved):
    with pytest.raises(InputError, match=":3: the header has 2 columns"):
        records(saved("MAPPED_GENE,P-VALUE\nA,1\nB, C,1\n"))


def test_a_table_cut_within_its_last_row_gets_a_warning(saved, notes):
    records(saved("MAPPED_GENE,P-VALUE,STUDY\nA,1,x\nB,1"))
    assert ":3: the last row lacks columns" in notes.text


@pytest.mark.parametrize(
    ("column", "value"),
    [
        (["0,5"], 0.5),
        (["1,00E-09"], 1e-9),
        (["1.234"], 1.234),
        (["1,234.5"], 1234.5),
        (["1.234,5"], 1234.5),
        (["1 234,5"], 1234.5),
        (["1,234,567"], 1234567),
        (["1,234", "0,5"], 1.234),
        (["1,234", "0.5"], 1234),
    ],
)
def test_a_column_settles_its_decimal_mark(column, value):
    assert parse_number(column[0], decimal_mark(column)) == value


@pytest.mark.parametrize(("cell", "message"), [("1,234", "thousands"), ("1_0", "not a"), ("1,2,3", "not a")])
def test_a_doubtful_number_is_refused(cell, message):
    with pytest.raises(ValueError, match=message):
        parse_number(cell)


@pytest.mark.parametrize(
    ("cell", "plain"),
    [("6.416E+03", "6416"), ("1e+05", "100000"), ("1.00287E+08", "1.00287E+08"), ("1.25e+01", "1.25e+01")],
)
def test_an_id_loses_its_exponent_only_if_no_digit_was_lost(cell, plain):
    assert plain_id(cell) == plain
