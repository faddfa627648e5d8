"""Resuming and pausing, against a server of the test's own."""

import gzip
import socket
import threading
import time
from contextlib import contextmanager
from email.utils import formatdate
from types import SimpleNamespace

import pytest
import requests

from chromabet.engine import downloads
from chromabet.engine.downloads import Downloader, DownloadError

OLD, NEW = b"0123456789", b"abcdefghij"


def answer(status, body=b"", *, sent=None, **headers):
    """An answer that breaks off once `sent` bytes of its body have gone."""
    lines = [f"HTTP/1.0 {status} X", f"Content-Length: {len(body)}"]
    lines += [f"{name.replace('_', '-')}: {value}" for name, value in headers.items()]
    return "\r\n".join([*lines, "", ""]).encode() + body[:sent]


def rest(content, start, **options):
    span = f"bytes {start}-{len(content) - 1}/{len(content)}"
    return answer(206, content[start:], Content_Range=span, **options)


@contextmanager
def serving(*answers):
    """Gives an address that gives these answers in turn, and the byte from which each request asked."""
    starts = []

    def serve():
        for each in answers:
            with listener.accept()[0] as connection:
                starts.append(int(connection.recv(10_000).partition(b"bytes=")[2].partition(b"-")[0] or 0))
                connection.sendall(each)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/", starts


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    taken = []
    monkeypatch.setattr(downloads, "time", SimpleNamespace(sleep=taken.append))
    return taken


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with requests.Session() as session:
        yield (
            lambda url, **options: (
                Downloader(session, 5, **options).save(url, tmp_path / "file", lambda *_: None).read_bytes()
            )
        )


def test_a_download_goes_on_where_it_broke_off_also_in_a_later_command(save, tmp_path):
    answers = answer(200, OLD, sent=3, ETag="a"), rest(OLD, 3, sent=4, ETag="a"), rest(OLD, 7, ETag="a")
    with serving(*answers) as (url, starts):
        with pytest.raises(DownloadError, match="broke off"):
            save(url, pauses=[0])
        assert not (tmp_path / "file").exists()
        assert save(url) == OLD
    assert starts == [0, 3, 7]
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


@pytest.mark.parametrize(
    "second",
    [
        rest(NEW, 3, ETag="b", Last_Modified="May"),
        rest(NEW, 3, ETag="a", Last_Modified="June"),
        rest(NEW + b"k", 3, ETag="a", Last_Modified="May"),
        rest(OLD, 2, ETag="a", Last_Modified="May"),
        answer(416),
    ],
    ids=["tag", "date", "length", "another range", "past the end"],
)
def test_two_versions_of_a_file_are_never_joined(save, second):
    first = answer(200, OLD, sent=3, ETag="a", Last_Modified="May")
    with serving(first, second, answer(200, NEW)) as (url, starts):
        assert save(url) == NEW
    assert starts == [0, 3, 0]


def test_what_was_compressed_for_the_journey_starts_again(save):
    answers = (answer(200, gzip.compress(OLD), sent=sent, Content_Encoding="gzip") for sent in (20, None))
    with serving(*answers) as (url, starts):
        assert save(url) == OLD
    assert starts == [0, 0]


def test_the_pause_that_a_site_asks_for_is_kept(save, pauses):
    asked = 30, formatdate(time.time() + 100, usegmt=True), "soon"
    with serving(*(answer(429, Retry_After=each) for each in asked), answer(200, OLD)) as (url, _):
        assert save(url) == OLD
    assert pauses == [30, pytest.approx(100, abs=20), downloads.RETRY_PAUSES[2]]


def test_a_long_pause_is_named_and_not_waited_for(save, pauses):
    with serving(answer(503, Retry_After=3600)) as (url, _), pytest.raises(DownloadError, match="60 minutes"):
        save(url)
    assert pauses == []
