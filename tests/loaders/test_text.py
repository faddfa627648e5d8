import gzip
import hashlib
from contextlib import contextmanager

import pytest

from chromabet.engine import progress
from chromabet.engine.errors import InputError
from chromabet.loaders import text
from chromabet.loaders.packing import archives
from chromabet.loaders.paths import Source
from chromabet.loaders.text import open_lines, sha256_of

TEXT = "Zoë\tNA\n\nlast €\n"


def read(path):
    with open_lines(path) as lines:
        return list(lines)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_every_way_of_saving_gives_the_same_lines(saved, monkeypatch, encoding, line_end, pack):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 12)  # Blocks end within characters and line ends.
    path = saved(pack(TEXT.replace("\n", line_end).encode(encoding)))
    assert read(path) == [(1, "Zoë\tNA"), (2, ""), (3, "last €")]


def test_a_windows_byte_deep_in_a_file(saved):
    assert read(saved(b"row\n" * 100_000 + b"1\x962"))[-1] == (100_001, "1\u20132")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b" \r\n\n", "is empty"),
        (gzip.compress(b"a\tb\n" * 1000)[:-12], "cut short"),
        (b"\x1f\x8bnot gzip at all", "damaged"),
        (gzip.compress(gzip.compress(b"a")), "gzipped twice"),
        (b"\n<!DOCTYPE html>\n<html>", "web page"),
        (b"PK\x03\x04\x14\0", "Excel workbook"),
        (b"a\tb\nc\0\td\n", ":2: a NUL byte"),
        ("abc".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_not_whole_text_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(content))


@pytest.mark.parametrize("reader", [read, sha256_of])
def test_a_missing_file_and_a_folder_are_refused(tmp_path, reader):
    with pytest.raises(InputError, match="no such file"):
        reader(tmp_path / "absent")
    with pytest.raises(InputError, match="folder"):
        reader(tmp_path)


def test_an_endless_line_is_refused(saved):
    with pytest.raises(InputError, match=":2: the line is longer than the limit"):
        read(saved(gzip.compress(b"ok\n" + b"x" * (text.MAX_LINE_LENGTH + 1), 1)))


def test_too_much_text_is_refused(saved, monkeypatch):
    monkeypatch.setattr(archives, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read(saved(gzip.compress(b"a\n" * 501)))


def test_progress_adds_up_to_the_size_on_disk(saved):
    path, amounts = saved(gzip.compress(b"row\n" * 200_000)), []

    @contextmanager
    def display(label, total):
        yield amounts.append
        assert sum(amounts) == total

    token = progress.display.set(display)
    try:
        read(path)
    finally:
        progress.display.reset(token)
    assert sum(amounts) == path.stat().st_size


def test_the_checksum_is_of_the_packed_bytes(saved):
    content = gzip.compress(b"a\n")
    assert sha256_of(saved(content)) == hashlib.sha256(content).hexdigest()


@pytest.mark.parametrize("name", ["ATM€", "MDM2\u200bµ", "NF-κB", "№ 82 ㎡"])
def test_utf_8_is_never_taken_for_windows_text(saved, monkeypatch, name):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 16)
    for padding in range(16):
        lines = ["x" * padding, "IL6\tMDM2", f"{name},JAK2"]
        assert read(saved("\n".join(lines)))[-1] == (3, f"{name},JAK2".replace("\u200b", ""))


def test_any_other_encoding_can_be_named(saved, notes):
    path = saved("Жизнь\n".encode("cp1251"))
    assert read(Source(path, encoding="cp1251")) == [(1, "Жизнь")]
    assert read(path) != [(1, "Жизнь")]
    assert "give --encoding" in notes.text
    for encoding, message in ("utf-8", "not all in utf-8"), ("klingon", "cannot be"), ("hex", "cannot be"):
        with pytest.raises(InputError, match=message):
            read(Source(path, encoding=encoding))


def test_a_file_that_unpacks_far_past_its_size_is_refused_early(saved):
    with (
        pytest.raises(InputError, match="200 times its size"),
        open_lines(
            saved(gzip.compress(b"a" * 999 + b"\n" + b"abc\tdef\n".ljust(1000) * 10**4) * 900)
        ) as lines,
    ):
        for first, _ in lines.blocks:
            assert first < 50_000
