import datetime
import gzip
import hashlib
import io
import sys
import zipfile

import openpyxl
import pytest

from chromabet.engine.errors import InputError
from chromabet.loaders import ppi
from chromabet.loaders.packing import archives
from chromabet.loaders.paths import Source
from chromabet.loaders.text import open_lines


def read(path):
    with open_lines(path) as lines:
        return [text for _, text in lines]


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return buffer.getvalue()


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if title == "dates":
            sheet["A1"].number_format, sheet["A2"].number_format = "d-mmm", "mmm-yy"
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize(
    "pack",
    [
        bytes,
        gzip.compress,
        lambda text: zipped({"README.txt": "hello", "__MACOSX/._a": "", "d/": "", "d/a.tsv": text}),
        lambda text: zipped({"a.tsv.gz": gzip.compress(text)}),
        lambda text: workbook(data=[["NA", 7], ["007", 0.5]]),
    ],
)
def test_every_packing_gives_the_same_lines_and_its_own_checksum(saved, monkeypatch, pack, piped):
    content = pack(b"NA\t7\n007\t0.5\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    source = Source("-" if piped else saved(content))
    assert read(source) == ["NA\t7", "007\t0.5"]
    assert source.sha256 == hashlib.sha256(content).hexdigest()


def test_the_checksum_covers_what_a_reader_leaves_unread(saved):
    source = Source(saved(content := b"row\n" * 500_000))
    with open_lines(source):
        pass
    assert source.sha256 == hashlib.sha256(content).hexdigest()


def test_one_of_several_members_or_sheets_must_be_chosen(saved):
    archive = saved(zipped({"Mus_musculus-4.txt": "mouse", "Homo_sapiens-4.txt": "human"}), "all.zip")
    book = saved(workbook(first=[["one"]], second=[["two"]]), "book.xlsx")
    assert read(archive / "mus") == ["mouse"]
    assert read(Source(archive, wanted_member="Homo_sapiens")) == ["human"]
    assert read(book / "second") == ["two"]
    assert read(saved(workbook(README=[["About"]], hits=[["one"]]), "hits.xlsx")) == ["one"]
    for path in archive, book, archive / "rat":
        with pytest.raises(InputError, match="Say which to read"):
            read(path)
    with pytest.raises(InputError, match="not a folder or an archive"):
        read(saved("text") / "member")


def test_dates_are_read_as_they_show(saved):
    rows = [[datetime.datetime(2020, 9, 2)], [datetime.datetime(2003, 9, 1)], [datetime.datetime(2020, 3, 5)]]
    assert read(saved(workbook(dates=rows))) == ["2-Sep", "Sep-03", "2020-03-05"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a": "some text"})[:-10], "cut short"),
        (zipped({"a": "some text"}).replace(b"some", b"same"), "damaged"),
        (zipped({}), "no file with data"),
        (zipped({"a.zip": zipped({"a": "text"})}), "inside an archive"),
        (zipped({"mimetype": "", "content.xml": ""}), "office document"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_archives(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(content))


def test_a_huge_workbook_is_refused_unopened(saved, monkeypatch):
    monkeypatch.setattr(archives, "MAX_WORKBOOK_BYTES", 100)
    with pytest.raises(InputError, match="limit of 100 bytes"):
        read(saved(workbook(data=[["A"]])))


def test_the_ratio_of_unpacking_counts_both_layers_of_a_gzip_in_a_zip(saved):
    inner = gzip.compress(b"a" * 99 + b"\n", 0) * 1000 + gzip.compress((b"a" * 999 + b"\n") * 100) * 250
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("lines.txt.gz", inner)
    with pytest.raises(InputError, match="200 times its size"):
        read(saved(packed.getvalue()))


def test_an_archive_is_read_by_the_member_of_its_own_name(saved):
    members = {"human_adenovirus_e.txt": "virus", "human.txt": "human", "human_negative.txt": "none"}
    assert read(Source(saved(zipped(members), "human.zip"), wanted_member="Homo_sapiens")) == ["human"]


def test_interactions_may_be_larger_than_other_files(saved, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 5)
    path = saved(zipped({"human.txt": "A\tB\nB\tC\n"}))
    assert ppi.read_ppi(path)[0].names == ["A", "B", "C"]
    assert ppi.MAX_BYTES > 2 * 8.6e9


def with_rows(rows):
    """A workbook whose sheet has these rows, as XML."""
    with zipfile.ZipFile(io.BytesIO(workbook(data=[["A"]]))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    sheet = '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    return zipped(members | {"xl/worksheets/sheet2.xml": f"{sheet}{rows}</sheetData></worksheet>"})


def test_empty_cells_far_from_a_table_are_not_held(saved):
    rows = "".join(
        f'<row r="{n}"><c r="A{n}"><v>{n}</v></c><c r="XFD{n}" s="0"/></row>' for n in range(1, 2000)
    )
    assert read(saved(with_rows(rows + '<row r="90000"/>'))) == [str(n) for n in range(1, 2000)]


@pytest.mark.parametrize(("column", "row"), [("A", 900_000_000), ("XFD", 40_000)])
def test_a_value_far_from_a_table_is_refused(saved, column, row):
    rows = f'<row r="1"><c r="A1"><v>1</v></c></row><row r="{row}"><c r="{column}{row}"><v>2</v></c></row>'
    with pytest.raises(InputError, match="limit of 1,048,576 rows or 20,000,000 cells"):
        read(saved(with_rows(rows)))
