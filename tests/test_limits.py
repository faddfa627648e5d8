"""Input past a limit is refused by a process that could not have held it."""

import gzip
import os
import resource
import sys
import zipfile

import pytest
from command_line import in_new_process

CAP = 1500 * 10**6

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")


def refusal(*arguments):
    ran = in_new_process(
        *arguments,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        # Each thread reserves address space that it never uses.
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"},
    )
    assert ran.status == 2, ran.err
    return ran.err


def test_a_line_of_four_gigabytes(tmp_path):
    path = tmp_path / "line.txt.gz"
    path.write_bytes(gzip.compress(b"a" * 10**7) * 400)
    assert "16,000,000" in refusal("top", "--graph", path)


def test_an_archive_that_unpacks_past_the_limit(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.txt", "a b\n")
        archive.getinfo("edges.txt").file_size = 9 * 10**9
    assert "8,000,000,000" in refusal("top", "--graph", path)


@pytest.mark.parametrize(
    ("name", "text", "limit"),
    [
        ("big.graph", "2000000000 1\n2\n1\n", "25,000,000"),
        ("big.gr", "p sp 2000000000 1\na 1 2 1\n", "25,000,000"),
        (
            "big.mtx",
            "%%MatrixMarket matrix coordinate pattern general\n2000000000 2000000000 1\n1 2\n",
            "25,000,000",
        ),
        ("big.net", "*Vertices 2000000000\n*Edges\n1 2\n", "2,000,000"),
    ],
)
def test_a_header_that_declares_two_billion_nodes(tmp_path, name, text, limit):
    (tmp_path / name).write_text(text)
    assert limit in refusal("top", "--graph", tmp_path / name)


def test_a_header_that_declares_more_nodes_than_the_memory_holds(tmp_path):
    (tmp_path / "big.gr").write_text("p sp 25000000 1\na 1 2 1\n")
    assert "25,000,000 nodes that are declared need" in refusal("top", "--graph", tmp_path / "big.gr")


def test_one_line_repeated_for_nine_gigabytes(tmp_path):
    path = tmp_path / "lines.txt.gz"
    path.write_bytes(gzip.compress(b"a\tb\n" * 2_500_000) * 900)
    assert "200 times its size" in refusal("top", "--graph", path)


def test_a_deeply_nested_expression(db):
    assert "32 deep" in refusal("top", "(" * 50_000 + "a" + ")" * 50_000)


def test_too_many_combinations(db, files):
    db.load_sets(files.sets("sets", {f"set{number}": "AB" for number in range(40)}))
    assert "1,099,511,627,775 combinations" in refusal("sweep")


def test_tables_larger_than_memory(files):
    ring = files.ppi("ring", [(f"n{at}", f"n{(at + 1) % 9000}") for at in range(9000)])
    sets = files.sets("sets", {"one": ["n1", "n2", "n3"]})
    assert "of memory" in refusal("group", "score", "--graph", ring, "--sets", sets, "--threads", 1)
