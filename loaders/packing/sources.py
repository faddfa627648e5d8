"""Where input comes from: a file, standard input (`-`), or a part of an archive (`data.zip/member.txt`)."""

import gzip
import hashlib
import io
import os
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from lzma import LZMAError
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile

from chromabet.engine.errors import InputError
from chromabet.engine.progress import Advance, stage
from chromabet.loaders.packing.archives import check_size, open_member
from chromabet.loaders.paths import STANDARD_INPUT, Source

_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_GZIP_MARK = b"\x1f\x8b"
_BUFFER_BYTES = 1 << 16


class _Metered(io.RawIOBase):
    """Passes bytes on, counting and hashing them: a pipe can be read only once."""

    def __init__(self, file: IO[bytes], advance: Advance) -> None:
        self.file, self.advance, self.digest = file, advance, hashlib.sha256()
        self.count = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.file.read(len(buffer))
        buffer[: len(data)] = data
        self.digest.update(data)
        self.count += len(data)
        self.advance(len(data))
        return len(data)


@contextmanager
def open_blocks(
    source: Source, block_bytes: int, max_bytes: int | None
) -> Iterator[tuple[str, Iterator[bytes]]]:
    """The name of what is read and its unpacked bytes, as one stage of progress."""
    if (text := source.content) is not None:
        source.sha256, held = hashlib.sha256(text).hexdigest(), io.BytesIO(text)
        yield "", iter(lambda: held.read(block_bytes) + held.readline(), b"")
        return
    path, member = _split_member(Path(source))
    piped, label = str(path) == STANDARD_INPUT, f"Reading {path.name}"
    with ExitStack() as stack:
        file = sys.stdin.buffer if piped else stack.enter_context(open_bytes(path))
        size = None if piped else path.stat().st_size or None
        with stage(label, size) as advance:
            metered = _Metered(file, advance)
            stream = io.BufferedReader(metered, _BUFFER_BYTES)
            zipped = stream.peek(4).startswith(_ZIP_MARKS)
            if member and not zipped:
                raise InputError(f"{source}: no such file: {path} is not a folder or an archive.")
            if not zipped:
                yield path.name, _unpacked(path, stream, metered, block_bytes, max_bytes)
            # A zip's directory is at its end, and a pipe cannot go back.
            copy = stack.enter_context(tempfile.TemporaryFile()) if zipped and not size else None
            while data := stream.read(_BUFFER_BYTES):
                if copy:
                    copy.write(data)
        source.sha256 = metered.digest.hexdigest()
        if zipped:
            chosen = open_member(path, copy or file, member, source.wanted_member, max_bytes)
            with chosen as (name, size, packed), stage(label, size) as advance:
                stream = io.BufferedReader(_Metered(packed, advance), _BUFFER_BYTES)
                yield name, _unpacked(path, stream, metered, block_bytes, max_bytes)


def open_bytes(path: Path) -> io.BufferedReader:
    try:
        if not path.is_dir():
            return path.open("rb")
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be opened ({reason}). Check the name and permissions.") from None
    raise InputError(f"{path}: this is a folder. Name a file in it.")


def _split_member(path: Path) -> tuple[Path, str | None]:
    # Path.is_file raises on a name that is too long.
    archive = next(filter(os.path.isfile, path.parents), None)
    return (path, None) if archive is None else (archive, path.relative_to(archive).as_posix())


def _unpacked(
    path: Path, file: "io.BufferedReader[Any]", on_disk: _Metered, block_bytes: int, max_bytes: int | None
) -> Iterator[bytes]:
    try:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(_GZIP_MARK) else file
        unpacked = 0
        while data := bytearray(stream.read(block_bytes)):
            # Half a character at a block's end would hide its encoding.
            while data[-1] > 0x7F and len(data) < 2 * block_bytes and (more := stream.read(4)):
                data += more
            unpacked += len(data)
            check_size(path, unpacked, on_disk.count, max_bytes)
            yield bytes(data)
    except (EOFError, zlib.error, gzip.BadGzipFile, BadZipFile, LZMAError):
        raise InputError(f"{path}: the packed data is cut short or damaged. Download it again.") from None
    except OSError as error:
        raise InputError(
            f"{path}: reading failed ({error.strerror or error}). Check the file and the disk."
        ) from None
