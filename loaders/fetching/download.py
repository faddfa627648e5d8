"""Public data sets, downloaded into a cache."""

import gzip
import logging
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from pathlib import Path

import requests
from filelock import FileLock

from chromabet.engine.downloads import Downloader, DownloadError, TransientError
from chromabet.engine.errors import ChromabetError, InputError
from chromabet.engine.progress import stage
from chromabet.loaders.fetching.addresses import Address, addresses, canonical, if_absent

log = logging.getLogger(__name__)

MIRROR = "CHROMABET_DATA_MIRROR"
_WEB_PAGE = re.compile(rb"(?i)\s*(<\?xml|<!doctype html|<html)")


def fetch_into(cache: Path, name: str, *, refresh: bool = False) -> Path:
    """The file of that name in `cache`, downloaded unless it is there. A failed refresh keeps the old file."""
    name = canonical(name)
    folder = cache / name
    try:
        if not refresh and (kept := _kept(folder)):
            day = date.fromtimestamp(kept.stat().st_mtime)
            log.info("%s was downloaded on %s. --refresh gets it again.", name, day)
            return kept
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".lock"), requests.Session() as session:
            # Another command may have fetched it meanwhile.
            return (None if refresh else _kept(folder)) or _fetch(Downloader(session), name, folder)
    except OSError as error:
        raise ChromabetError(
            f"Cannot keep {name} in {folder}: {error.strerror or error}. Set CHROMABET_CACHE to another folder."
        ) from None


def _kept(folder: Path) -> Path | None:
    return max(folder.glob("[!.]*"), key=lambda path: path.stat().st_mtime, default=None)


def _fetch(downloader: Downloader, name: str, folder: Path) -> Path:
    def listing(url: str) -> str:
        with _explaining_failure(name, url):
            return downloader.page(_mirrored(url))

    def save(address: Address) -> Path:
        with _explaining_failure(name, address.url):
            check = partial(_check_whole, address.file)
            return downloader.save(_mirrored(address.url), folder / address.file, check)

    *others, last = addresses(name, listing)
    for address in others:
        with suppress(InputError):
            return save(address)
    return save(last)


def _mirrored(url: str) -> str:
    mirror = os.environ.get(MIRROR)
    return f"{mirror.rstrip('/')}/{url.removeprefix('https://')}" if mirror else url


@contextmanager
def _explaining_failure(name: str, url: str) -> Iterator[None]:
    """A file that the site lacks is bad input, if the user gave its accession or version."""
    try:
        yield
    except DownloadError as error:
        if error.status == 404 and (message := if_absent(name)):
            raise InputError(message) from None
        raise ChromabetError(
            f"Cannot download {name}: {error}. {_advice(error)} "
            f"You can also get it from {url} in a browser, and give its path to `load`."
        ) from None


def _advice(error: DownloadError) -> str:
    if error.pause:
        return "Run this again later."
    if os.environ.get(MIRROR):
        return f"Check {MIRROR}{', and the login in it' if error.status in (401, 403) else ''}."
    if error.status == 403:
        return (
            "The site, or a proxy on the way to it, turns this request away. "
            "Some block programs, or a whole network for a while: try later, or from another network."
        )
    return f"Check the network, or set {MIRROR}."


def _check_whole(name: str, draft: Path, framed: bool) -> None:
    """Packed files carry checksums. Text whose length was not `framed` by the server must end its last line."""
    with draft.open("rb") as file, stage(f"Checking {name}"):
        if _WEB_PAGE.match(file.read(1000)):
            # That is how GEO's query page answers for a platform that it does not have.
            raise DownloadError("a web page came, not the data", status=404 if name[:3] == "GPL" else None)
        file.seek(0)
        try:
            if name.endswith(".zip"):
                whole = zipfile.ZipFile(file).testzip() is None
            elif name.endswith(".gz"):
                whole = sum(map(len, iter(partial(gzip.GzipFile(fileobj=file).read, 1 << 20), b""))) > 0
            else:
                file.seek(max(draft.stat().st_size - 1, 0))
                whole = (end := file.read()) == b"\n" or (framed and end != b"")
        except (EOFError, NotImplementedError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile):
            whole = False
    if not whole:
        raise TransientError("what arrived is cut short or damaged")
