"""Every request goes to a server of the test's own, through the mirror setting."""

import gzip
import socket
import threading

import pytest
from loopback import closed_port, web_server

from chromabet.engine import downloads
from chromabet.engine.errors import ChromabetError, InputError
from chromabet.loaders.fetching.addresses import NAMED, Address
from chromabet.loaders.fetching.download import MIRROR, fetch_into

PACKED = gzip.compress(b"a\tb\n" * 100)


@pytest.fixture
def fetch(tmp_path, monkeypatch):
    monkeypatch.setattr(downloads, "RETRY_PAUSES", (0, 0))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")

    def from_port(port, name, **options):
        monkeypatch.setenv(MIRROR, f"http://me:secret@127.0.0.1:{port}/")
        return fetch_into(tmp_path, name, **options)

    return from_port


def test_a_file_is_downloaded_once_and_a_failed_refresh_keeps_it(fetch):
    answers = [503, b"old\n", 403, b"new\n"]
    with web_server(lambda path: answers.pop(0)) as (port, asked):
        path = fetch(port, "HuRI")
        assert (fetch(port, "huri"), path.read_bytes()) == (path, b"old\n")
        assert asked == ["/interactome-atlas.org/data/HuRI.tsv"] * 2
        with pytest.raises(ChromabetError, match="HTTP 403"):
            fetch(port, "huri", refresh=True)
        assert path.read_bytes() == b"old\n"
        assert fetch(port, "huri", refresh=True).read_bytes() == b"new\n"


@pytest.mark.parametrize(
    ("name", "answer", "message", "tries"),
    [
        ("string", PACKED[:-5], "cut short", 3),
        ("gwas", b"PK\x03\x04 and no more", "cut short", 3),
        ("hgnc", b"", "cut short", 3),
        ("hgnc", b"<!DOCTYPE html><p>Sign in", "web page", 1),
        ("hgnc", 404, "HTTP 404", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_nothing_but_a_whole_file_is_kept(fetch, tmp_path, name, answer, message, tries):
    with web_server(lambda path: answer) as (port, asked), pytest.raises(ChromabetError, match=message):
        fetch(port, name)
    assert len(asked) == tries
    assert {path.name for path in (tmp_path / name).iterdir()} <= {".lock"}


@pytest.mark.parametrize("length", [b"Content-Length: 8\r\n", b""])
def test_a_connection_that_breaks_off_is_tried_again(fetch, length):
    def serve(listener):
        for body in b"a\tb\nc", b"a\tb\nc\td\n":
            with listener.accept()[0] as connection:
                connection.recv(10_000)
                connection.sendall(b"HTTP/1.0 200 OK\r\n" + length + b"\r\n" + body)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, args=(listener,), daemon=True).start()
        assert fetch(listener.getsockname()[1], "huri").read_bytes() == b"a\tb\nc\td\n"


def test_no_connection_is_explained_without_the_mirrors_password(fetch):
    with closed_port() as port, pytest.raises(ChromabetError, match="connection failed") as raised:
        fetch(port, "huri")
    assert "secret" not in str(raised.value)


GEO = {
    "series/GSEnnn/GSE781/matrix/": b"GSE781-GPL96_series_matrix.txt.gz GSE781-GPL97_series_matrix.txt.gz",
    "series/GSEnnn/GSE781/matrix/GSE781-GPL97_series_matrix.txt.gz": PACKED,
    "series/GSE32nnn/GSE32062/matrix/": b'<a href="GSE32062_series_matrix.txt.gz">',
    "series/GSE32nnn/GSE32062/matrix/GSE32062_series_matrix.txt.gz": PACKED,
    "datasets/GDSnnn/GDS507/soft/GDS507.soft.gz": PACKED,
    "platforms/GPLnnn/GPL97/annot/GPL97.annot.gz": PACKED,
    "query/acc.cgi?targ=self&acc=GPL9999&form=text&view=full": b"^PLATFORM = GPL9999\n",
}


def test_geo_accessions(fetch):
    with web_server(lambda path: GEO.get(path.partition("/geo/")[2], 404)) as (port, _):
        names = [
            fetch(port, name).name for name in ("gse32062", "GSE781-GPL97", "GDS507", "GPL97", "GPL9999")
        ]
        assert [name.split(".")[0].removesuffix("_series_matrix") for name in names] == [
            *("GSE32062", "GSE781-GPL97", "GDS507", "GPL97", "GPL9999")
        ]
        for name, message in {
            "GSE781": "GSE781-GPL96, GSE781-GPL97",
            "GSE1": "no file",
            "../hgnc": "'hgnc'",
        }.items():
            with pytest.raises(InputError, match=message):
                fetch(port, name)


def test_ncbis_counts_of_an_rna_seq_series(fetch):
    file = "GSE164073_raw_counts_GRCh38.p13_NCBI.tsv.gz"
    address = f"/www.ncbi.nlm.nih.gov/geo/download/?type=rnaseq_counts&acc=GSE164073&format=file&file={file}"
    with web_server(lambda path: PACKED if path == address else 404) as (port, _):
        assert fetch(port, "gse164073-Counts").name == file
        with pytest.raises(InputError, match="supplementary files"):
            fetch(port, "GSE1-counts")
        with pytest.raises(InputError, match="nothing to fetch"):
            fetch(port, "GDS507-counts")


@pytest.mark.parametrize(
    ("name", "release"),
    [
        ("string", "protein.links.v12.0"),
        ("string-11.5", "protein.links.v11.5"),
        ("STRING-physical-v11", "protein.physical.links.v11.0"),
        ("string-info-11.5", "protein.info.v11.5"),
    ],
)
def test_a_version_of_string(fetch, name, release):
    address = f"/stringdb-downloads.org/download/{release}/9606.{release}.txt.gz"
    with web_server(lambda path: PACKED if path == address else 404) as (port, _):
        assert fetch(port, name).name == f"9606.{release}.txt.gz"
        with pytest.raises(InputError, match="Check the version"):
            fetch(port, "string-99.0")


def test_a_site_that_turns_us_away(tmp_path, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.delenv(MIRROR, raising=False)
    with web_server(lambda path: 403) as (port, asked):
        monkeypatch.setitem(NAMED, "huri", Address(url := f"http://127.0.0.1:{port}/HuRI.tsv", "HuRI.tsv"))
        with pytest.raises(ChromabetError, match=f"HTTP 403.*another network.*{url} in a browser"):
            fetch_into(tmp_path, "huri")
    assert len(asked) == 1
