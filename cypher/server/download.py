"""Fetches the pinned jars into the cache folder that all homes share.

jgo supplies the repository's address but does not fetch: it writes half files in place, only warns of a bad
checksum, and keeps retrying when there is no network.
"""

import hashlib
import logging
import os
from collections.abc import Sequence
from functools import partial
from multiprocessing.pool import ThreadPool
from pathlib import Path

import requests

from chromabet.cypher.server.cache import cache_folder
from chromabet.cypher.server.files import locked
from chromabet.cypher.server.pins import Pin, pinned_jars, pinned_version
from chromabet.engine.downloads import Downloader, DownloadError
from chromabet.engine.errors import StoreError
from chromabet.engine.progress import stage

log = logging.getLogger(__name__)

THREADS = 8
FIRST_ANSWER_SECONDS = 10
LATER_ANSWER_SECONDS = 30


def server_jars() -> Path:
    """The folder that holds exactly the pinned jars, downloaded if need be."""
    # Java loads the whole folder, so two lists of pins must never share one.
    digest = hashlib.sha256("".join(pin.sha256 for pin in pinned_jars()).encode()).hexdigest()
    folder = cache_folder() / f"neo4j-{pinned_version()}-{digest[:8]}"
    fetch_missing(pinned_jars(), folder)
    return folder


def fetch_missing(pins: Sequence[Pin], folder: Path) -> None:
    """Fetch the jars that `folder` lacks or holds damaged. A complete folder may be read-only."""
    try:
        if all(_is_intact(pin, folder / pin.filename) for pin in pins):
            return
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder, waiting="Waiting for another command's download of Neo4j"):
            missing = [pin for pin in pins if not _is_intact(pin, folder / pin.filename)]
            if not missing:
                return
            log.info("Downloading Neo4j Community %s into %s. This happens once.", pinned_version(), folder)
            _fetch_all(missing, folder)
    except OSError as error:
        raise StoreError(
            f"Cannot keep Neo4j's download in {folder}: {error.strerror or error}. "
            "Set CHROMABET_CACHE to a folder that you can write to, with 200 MB free."
        ) from error


def _is_intact(pin: Pin, path: Path) -> bool:
    try:
        with path.open("rb") as jar:
            return hashlib.file_digest(jar, "sha256").hexdigest() == pin.sha256
    except FileNotFoundError:
        return False


def _fetch_all(pins: Sequence[Pin], folder: Path) -> None:
    # Unlike an executor's, this pool's threads are not waited for: Ctrl-C ends a stalled download.
    with (
        stage("Downloading Neo4j", total=len(pins)) as advance,
        requests.Session() as session,
        ThreadPool(THREADS) as pool,
    ):
        # The first jar goes alone and once, so that having no network costs one request.
        pool.apply(_fetch, (Downloader(session, FIRST_ANSWER_SECONDS, pauses=()), folder, pins[0]))
        advance(1)
        fetch = partial(_fetch, Downloader(session, LATER_ANSWER_SECONDS), folder)
        for _ in pool.imap_unordered(fetch, pins[1:]):
            advance(1)


def _fetch(downloader: Downloader, folder: Path, pin: Pin) -> None:
    from jgo.constants import MAVEN_CENTRAL_URL

    def check(draft: Path, framed: bool) -> None:
        if not _is_intact(pin, draft):
            raise DownloadError("what arrived does not have the pinned checksum")

    repository = (os.environ.get("CHROMABET_MAVEN_MIRROR") or MAVEN_CENTRAL_URL).rstrip("/")
    try:
        downloader.save(f"{repository}/{pin.repository_path}", folder / pin.filename, check)
    except DownloadError as error:
        raise _failure(pin, str(error)) from None


def _failure(pin: Pin, cause: str) -> StoreError:
    if os.environ.get("CHROMABET_MAVEN_MIRROR"):
        source, fix = "the mirror", "Check the network and CHROMABET_MAVEN_MIRROR"
    else:
        source, fix = "the Maven repository", "Check the network, or name a mirror in CHROMABET_MAVEN_MIRROR"
    return StoreError(
        f"Cannot download Neo4j ({pin.filename}) from {source}: {cause}. "
        f"{fix}. To use a server of your own instead, set NEO4J_URI."
    )
