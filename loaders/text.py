"""The one place that opens input: bytes, however they were saved, become numbered lines.

A file is read once, in blocks. Its packing and encoding are told from its content, never from its name.
"""

import codecs
import hashlib
import io
import logging
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from chromabet.colored.records import MAX_NAME_LENGTH
from chromabet.colored.spellings import visible
from chromabet.engine.errors import InputError
from chromabet.loaders.packing.archives import SHEET
from chromabet.loaders.packing.sources import open_blocks, open_bytes
from chromabet.loaders.paths import AnyPath, Source

log = logging.getLogger(__name__)

Line = tuple[int, str]
"""A line's number, counted from 1, and its text without the line end."""
Block = tuple[int, list[str]]
"""Consecutive lines, after the number of the first."""

MAX_LINE_LENGTH = 16_000_000
"""Characters. The row of a hub in a METIS file, or of a gene over many samples, runs to megabytes."""
HEAD_LINES = 200
_BLOCK_BYTES = 1 << 18
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]

_SAVE_AS_TEXT = "Save the table as tab-separated text or CSV."
_UNPACK = "Unpack it first: only gzip and zip are read directly."
_NOT_TEXT = {
    rb"PK\x03\x04": "an archive or workbook inside an archive. Unpack it once.",
    rb"\xd0\xcf\x11\xe0": "an old Excel or Word file. Save the table as .xlsx or CSV.",
    rb"%PDF-\d": f"a PDF document. {_SAVE_AS_TEXT}",
    rb"\{\\rtf": f"a rich text document. {_SAVE_AS_TEXT}",
    rb"BZh\d1AY": f"packed with bzip2. {_UNPACK}",
    rb"\xfd7zXZ": f"packed with xz. {_UNPACK}",
    rb"\x28\xb5\x2f\xfd": f"packed with zstd. {_UNPACK}",
    rb"(?s).{257}ustar[\0 ]": f"a tar archive. {_UNPACK}",
    rb"\x1f\x8b": "gzipped twice. Unpack it once.",
    rb"(?i)\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)[\s>]": (
        "a web page, probably saved in place of the data. Download the file itself again."
    ),
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Run `git lfs pull`.",
}


class Lines:
    """A file's lines, to be gone through once, one by one or in `blocks`.

    `head` holds the first `HEAD_LINES` of them (fewer if they are huge), for telling the format.
    Looking at it uses up nothing.
    """

    def __init__(self, source: Source, blocks: Iterator[Block], name: str = "") -> None:
        self.source, self.path = source, Path(source)
        self.suffix = format_suffix(Path(name or source))
        self.head: list[Line] = []
        ahead = []
        for first, texts in blocks:
            ahead.append((first, texts))
            self.head += enumerate(texts[: HEAD_LINES - len(self.head)], first)
            if len(self.head) == HEAD_LINES or sum(len(text) for _, text in self.head) > MAX_LINE_LENGTH:
                break
        self.blocks: Iterator[Block] = chain(ahead, blocks)
        self._lines = chain.from_iterable(enumerate(texts, first) for first, texts in self.blocks)

    def __iter__(self) -> Iterator[Line]:
        """The lines not yet read: a second loop goes on where the first one stopped."""
        return self._lines

    def skip_while(self, is_skipped: Callable[[str], bool]) -> Line:
        """The first line that is not skipped, with which `blocks` then goes on. `(0, "")` if there is none."""
        for first, texts in self.blocks:
            for place, text in enumerate(texts):
                if not is_skipped(text):
                    self.blocks = chain([(first + place, texts[place:])], self.blocks)
                    return first + place, text
        return 0, ""

    def error(self, number: int | None, message: str) -> InputError:
        """An error to raise about one line, or about the whole file."""
        return InputError(f"{self.path}{f':{number}' if number else ''}: {message}")

    def check_name(self, number: int | None, name: str) -> str:
        """`name`, if a gene, node, trait or color may be called so."""
        if not name:
            raise self.error(number, "a name is missing. Fill it in or delete the row.")
        if len(name) > MAX_NAME_LENGTH:
            raise self.error(
                number,
                f"the name {quoted(name)} has {len(name):,} characters, past the limit of "
                f"{MAX_NAME_LENGTH:,}. Check the separators on this line, or shorten the name.",
            )
        if "\n" in name:
            raise self.error(number, f"the name {quoted(name)} runs over a line end. Check its quotes.")
        return name


def format_suffix(path: Path) -> str:
    """The suffix that names a file's format: `.gml` for `Karate.GML.gz`."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


def quoted(text: str) -> str:
    """Text from a file, cut short and made safe to show in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def open_lines(path: AnyPath, max_bytes: int | None = None) -> Iterator[Lines]:
    """Read a text file or a workbook, plain, gzipped or zipped. No line holds NUL, CR or LF."""
    source = path if isinstance(path, Source) else Source(path)
    with open_blocks(source, _BLOCK_BYTES, max_bytes) as (name, blocks):
        encoding = "utf-8" if name == SHEET else source.encoding
        lines = Lines(source, _split(Path(path), _decode(Path(path), blocks, encoding)), name)
        if not any(text.strip() for _, text in lines.head):
            what = "is empty" if len(lines.head) < HEAD_LINES else f"opens with {HEAD_LINES} empty lines"
            raise lines.error(None, f"the file {what}. Download or save it again.")
        yield lines


def sha256_of(path: AnyPath) -> str:
    """The checksum of the file as it lies on disk, as `sha256sum` prints it."""
    with open_bytes(Path(path)) as file:
        if not file.seekable():
            raise InputError(f"{path}: a pipe can be read only once. Save its content to a file.")
        return hashlib.file_digest(file, "sha256").hexdigest()


def _decode(path: Path, blocks: Iterator[bytes], encoding: str | None) -> Iterator[str]:
    start = next(blocks, b"")
    for signature, what in _NOT_TEXT.items():
        if re.match(signature, start.removeprefix(codecs.BOM_UTF8)):
            raise InputError(f"{path}: this is {what}")
    decoder = None
    try:
        for data in chain([start], blocks):
            if decoder is None and (encoding or not data.isascii() or b"\0" in data):
                encoding = encoding or _encoding_of(path, data)
                "".encode(encoding)  # Only this refuses a codec that is not for text, like `hex`.
                decoder = codecs.getincrementaldecoder(encoding)()
            yield decoder.decode(data) if decoder else data.decode()
        yield decoder.decode(b"", final=True) if decoder else ""
    except LookupError:
        raise InputError(f"--encoding cannot be {encoding!r}. Give one like utf-8, latin-1 or gbk.") from None
    except UnicodeError:
        raise InputError(
            f"{path}: the text is cut short, damaged or not all in {encoding or 'one encoding that is known'}. "
            "Name its encoding with --encoding, or save it again as UTF-8."
        ) from None


def _encoding_of(path: Path, data: bytes) -> str:
    from charset_normalizer import from_bytes

    fitting = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
    # The library's own ranking takes sound UTF-8 for Windows-1252 if a symbol like € stands beside a name.
    best = min(fitting, key=lambda match: match.encoding != "utf_8" or b"\0" in data, default=None)
    if best is None:
        raise UnicodeError
    if best.encoding != "utf_8" and not best.bom:
        log.info(
            "%s: read the text as %s. If its letters come out wrong, give --encoding.", path, best.encoding
        )
    return best.encoding


def _split(path: Path, texts: Iterator[str]) -> Iterator[Block]:
    number, unfinished, is_noted = 1, "", False
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    for text in (line_ends.decode(text or "", final=text is None) for text in chain(texts, [None])):
        if "\0" in text:
            number += text.count("\n", 0, text.index("\0"))
            raise InputError(
                f"{path}:{number}: a NUL byte: the file is binary, damaged or cut short. Save it again as text."
            )
        # Files that were joined with `cat` have byte-order marks in the middle too.
        lines = text.replace("\ufeff", "").split("\n")
        lines[0] = unfinished + lines[0]
        if len(lines[0]) > MAX_LINE_LENGTH:
            raise InputError(
                f"{path}:{number}: the line is longer than the limit of {MAX_LINE_LENGTH:,} characters. "
                "Check that this is the right file, with one record on each line."
            )
        if not all(part.isascii() and "\x1b" not in part for part in (text, unfinished)):
            seen = [line if line.isascii() and "\x1b" not in line else visible(line) for line in lines]
            if not is_noted and (is_noted := seen != lines):
                first = number + list(map(str.__eq__, seen, lines)).index(False)
                log.info("%s:%d: removed invisible characters, or joined accents to letters.", path, first)
            lines = seen
        unfinished = lines.pop()
        if lines:
            yield number, lines
            number += len(lines)
    if unfinished:
        yield number, [unfinished]
