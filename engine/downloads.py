"""Downloads over HTTP, of Neo4j's jars and of public data alike.

A file gets its name only once it is known to be whole. Until then it is a hidden draft, and a download
that broke off goes on from the draft's end, also in a later command. The caller must be the only writer.
"""

import logging
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import requests
import urllib3

from chromabet.engine.progress import stage

log = logging.getLogger(__name__)
T = TypeVar("T")

CONNECT_SECONDS = 5
ANSWER_SECONDS = 60
"""How long a server may keep us waiting for its next bytes."""
RETRY_PAUSES = (1, 4, 10)
MAX_PAUSE_SECONDS = 120
"""A server that asks for a longer pause is not waited for."""
_BLOCK_BYTES = 1 << 16


class DownloadError(Exception):
    """Its text is the cause. That never quotes the address, since a mirror's may hold a password."""

    def __init__(self, cause: str, *, status: int | None = None, pause: float = 0) -> None:
        super().__init__(cause)
        self.status, self.pause = status, pause


class TransientError(DownloadError):
    """Worth another try, though not before the `pause` that the server asked for."""


Check = Callable[[Path, bool], None]
"""Raises a `DownloadError` unless a draft is whole. It is told whether the server vouched for the length."""


class Downloader:
    """Keeps its connections from one request to the next. Threads may share it."""

    def __init__(
        self, session: requests.Session, patience: float | None = None, pauses: Sequence[float] | None = None
    ) -> None:
        self._session = session
        self._timeout = CONNECT_SECONDS, patience or ANSWER_SECONDS
        self._pauses = RETRY_PAUSES if pauses is None else pauses

    def page(self, url: str) -> str:
        def read() -> str:
            with self._response(url) as response:
                return response.text

        return self._retrying(read)

    def save(self, url: str, path: Path, check: Check) -> Path:
        """Make `path` the file at `url`. If that fails, `path` stays as it was."""
        return self._retrying(lambda: self._save(url, path, check))

    def _retrying(self, attempt: Callable[[], T]) -> T:
        for usual in self._pauses:
            try:
                return attempt()
            except TransientError as error:
                pause = max(usual, error.pause)
                log.info("The download failed: %s. Trying again in %.0f s.", error, pause)
                time.sleep(pause)
        return attempt()

    def _save(self, url: str, path: Path, check: Check) -> Path:
        draft = _Draft(path)
        framed = self._receive(url, draft)
        try:
            check(draft.path, framed)
        except DownloadError:
            draft.discard()
            raise
        draft.path.replace(path)
        draft.discard()
        return path

    def _receive(self, url: str, draft: "_Draft") -> bool:
        """Complete the draft, and say whether the server marked where the file ends."""
        with self._response(url, start=draft.size()) as response:
            if response.status_code == 200:
                draft.begin(response)
            if response.status_code == 200 or draft.is_continued_by(response):
                return draft.append(response)
        draft.discard()  # The file has changed since the draft was begun.
        return self._receive(url, draft)

    @contextmanager
    def _response(self, url: str, start: int = 0) -> Iterator[requests.Response]:
        headers = {"Accept-Encoding": "identity", "User-Agent": "chromabet"}
        if start:
            headers["Range"] = f"bytes={start}-"
        try:
            with self._session.get(url, headers=headers, stream=True, timeout=self._timeout) as response:
                if response.status_code not in ((200, 206, 416) if start else (200,)):
                    raise _refusal(response)
                yield response
        # The libraries' own messages quote the URL.
        except requests.exceptions.SSLError:
            raise DownloadError("the site's certificate is not trusted (see REQUESTS_CA_BUNDLE)") from None
        except ValueError:
            raise DownloadError("the address is not an http:// or https:// URL") from None
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            raise TransientError("no answer came") from None
        except (requests.RequestException, urllib3.exceptions.HTTPError):
            raise TransientError("the connection failed or broke off") from None


class _Draft:
    """The bytes that have come so far. A note beside them says of which version of the file they are."""

    def __init__(self, destination: Path) -> None:
        self.name = destination.name
        self.path = destination.with_name(f".{self.name}.part")
        self._note = destination.with_name(f".{self.name}.version")

    def size(self) -> int:
        """How much need not be sent again."""
        return self.path.stat().st_size if self._note.exists() and self.path.exists() else 0

    def discard(self) -> None:
        self._note.unlink(missing_ok=True)
        self.path.unlink(missing_ok=True)

    def begin(self, response: requests.Response) -> None:
        self.discard()
        # A range counts the bytes as sent, so what was compressed for the journey cannot be resumed.
        if (length := response.raw.length_remaining) and not self._needs_decoding(response):
            self._note.write_bytes(_version(response, length))

    def is_continued_by(self, response: requests.Response) -> bool:
        span, _, length = response.headers.get("Content-Range", "").partition("/")
        return (
            length.isdecimal()
            and span == f"bytes {self.size()}-{int(length) - 1}"
            and self._note.read_bytes() == _version(response, int(length))
        )

    def append(self, response: requests.Response) -> bool:
        body, start = response.raw, self.size()
        total = None if body.length_remaining is None else start + body.length_remaining
        with self.path.open("ab") as file, stage(f"Downloading {self.name}", total) as advance:
            advance(start)
            # urllib3 raises if the body is shorter than was promised.
            for block in body.stream(_BLOCK_BYTES, decode_content=self._needs_decoding(response)):
                file.write(block)
                advance(len(block))
            file.flush()
            os.fsync(file.fileno())
        return total is not None or body.chunked

    def _needs_decoding(self, response: requests.Response) -> bool:
        # Some servers label a .gz file as encoded. It is kept as it is.
        encoding = response.headers.get("Content-Encoding", "identity")
        return encoding != "identity" and not self.name.endswith(".gz")


def _version(response: requests.Response, length: int) -> bytes:
    return f"{length} {response.headers.get('ETag')} {response.headers.get('Last-Modified')}".encode()


def _refusal(response: requests.Response) -> DownloadError:
    status = response.status_code
    cause = f"the answer was HTTP {status}"
    if status not in (408, 429) and status < 500:
        return DownloadError(cause, status=status)
    pause = 0.0
    with suppress(urllib3.exceptions.InvalidHeader):
        pause = urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    if pause > MAX_PAUSE_SECONDS:
        return DownloadError(
            f"{cause}, and the site asks for a pause of {pause / 60:.0f} minutes", status=status, pause=pause
        )
    return TransientError(cause, status=status, pause=pause)
