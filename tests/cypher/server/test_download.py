import hashlib
import signal
import subprocess
import sys
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from loopback import closed_port, silent_port, web_server

from chromabet.cypher.server import download
from chromabet.cypher.server.download import fetch_missing
from chromabet.cypher.server.pins import Pin, pinned_jars
from chromabet.engine import downloads
from chromabet.engine.errors import StoreError

CONTENT = {f"part{n}-1.0.jar": b"jar %d" % n for n in range(12)}
PINS = [
    Pin(hashlib.sha256(content).hexdigest(), "org.example", name.split("-")[0], "1.0")
    for name, content in CONTENT.items()
]


def intact(path):
    return CONTENT[path.rpartition("/")[2]]


def jars_in(folder):
    return {jar.name: jar.read_bytes() for jar in folder.glob("*.jar")}


@pytest.fixture
def mirror(monkeypatch):
    @contextmanager
    def serve(answer):
        with web_server(answer) as (port, asked):
            monkeypatch.setenv("CHROMABET_MAVEN_MIRROR", f"http://127.0.0.1:{port}/maven/")
            yield asked

    monkeypatch.setattr(downloads, "RETRY_PAUSES", (0, 0))
    return serve


def test_pinned_jars_can_share_a_folder():
    assert len({pin.filename for pin in pinned_jars()}) == len(pinned_jars())


def test_many_commands_download_each_jar_once(mirror, tmp_path):
    with mirror(intact) as asked, ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: fetch_missing(PINS, tmp_path), range(4)))
    assert jars_in(tmp_path) == CONTENT
    assert len(asked) == len(PINS)
    assert asked[0] == "/maven/org/example/part0/1.0/part0-1.0.jar"


def test_only_missing_and_damaged_jars_are_fetched(mirror, tmp_path):
    for name, content in CONTENT.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "part3-1.0.jar").write_bytes(b"ja")
    (tmp_path / "part4-1.0.jar").rename(tmp_path / "part4-1.0.jar.part")
    with mirror(intact) as asked:
        fetch_missing(PINS, tmp_path)
    assert jars_in(tmp_path) == CONTENT
    assert len(asked) == 2


def test_corrupt_jar_is_never_kept(mirror, tmp_path):
    with (
        mirror(lambda path: b"<html>Please sign in" if "part5" in path else intact(path)),
        pytest.raises(StoreError, match=r"part5-1\.0\.jar.*pinned checksum"),
    ):
        fetch_missing(PINS, tmp_path)
    assert jars_in(tmp_path).items() < CONTENT.items()


def test_passing_failure_is_retried(mirror, tmp_path):
    with mirror(lambda path: 503 if "part5" in path and asked.count(path) < 2 else intact(path)) as asked:
        fetch_missing(PINS, tmp_path)
    assert jars_in(tmp_path) == CONTENT
    assert max(Counter(asked).values()) == 2


def test_wrong_mirror_costs_one_request(mirror, tmp_path):
    with mirror(lambda path: 404) as asked, pytest.raises(StoreError, match="HTTP 404"):
        fetch_missing(PINS, tmp_path)
    assert len(asked) == 1


@pytest.mark.parametrize(("peer", "cause"), [(closed_port, "connection failed"), (silent_port, "no answer")])
def test_no_network(peer, cause, monkeypatch, tmp_path, caplog):
    caplog.set_level("WARNING", "chromabet")  # a command that ran in this process leaves it at INFO
    monkeypatch.setattr(download, "FIRST_ANSWER_SECONDS", 0.2)
    with peer() as port, pytest.raises(StoreError, match=f"{cause}.*CHROMABET_MAVEN_MIRROR") as caught:
        monkeypatch.setenv("CHROMABET_MAVEN_MIRROR", f"http://me:hush@127.0.0.1:{port}")
        fetch_missing(PINS, tmp_path)
    assert "hush" not in str(caught.value)
    assert not caplog.records


def test_unwritable_cache(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="CHROMABET_CACHE"):
        fetch_missing(PINS, tmp_path / "file" / "cache")


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL])
def test_interrupted_download_resumes(interruption, mirror, tmp_path):
    stalled, released = threading.Event(), threading.Event()

    def stall(path):
        if "part5" in path:
            stalled.set()
            released.wait()
        return intact(path)

    script = f"""
import pathlib, signal, sys
from chromabet.cypher.server.download import Pin, fetch_missing
signal.signal(signal.SIGINT, signal.default_int_handler)
fetch_missing({PINS!r}, pathlib.Path(sys.argv[1]))
"""
    with mirror(stall) as asked:
        client = subprocess.Popen([sys.executable, "-c", script, tmp_path], stderr=subprocess.DEVNULL)
        try:
            assert stalled.wait(60)
            client.send_signal(interruption)
            assert client.wait(download.LATER_ANSWER_SECONDS / 2) == -interruption
        finally:
            client.kill()
            released.set()
        fetch_missing(PINS, tmp_path)
    assert jars_in(tmp_path) == CONTENT
    assert asked.count(asked[0]) == 1
