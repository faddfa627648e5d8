"""What commands print, where, and with which status."""

import csv
import os
import pty
import select
import signal
import subprocess

import networkx as nx
import pytest
import typer
from command_line import COMMAND, in_new_process
from loopback import closed_port

from chromabet.cli.app import app_for


@pytest.fixture
def path_file(files):
    return files.ppi("path", [("a", "=1+1"), ("=1+1", "[red]\x1b[2J"), ("[red]\x1b[2J", "d"), ("d", "e")])


def test_top_of_a_file_needs_no_store(cli, path_file):
    found = cli("top", "--graph", path_file, "-k", 2, "--format", "json").json
    assert (found["nodes"], found["edges"], found["cached"]) == (5, 4, False)
    assert [(row["node"], row["betweenness"], row["rank"]) for row in found["ranking"]] == [
        ("[red]\x1b[2J", 4, 1),
        ("=1+1", 3, 2),
        ("d", 3, 2),
    ]
    assert not cli("db", "status", "--format", "json").json["running"]


def test_names_stay_text_in_tables_and_spreadsheets(cli, path_file):
    assert "[red]\\x1b[2J" in cli("top", "--graph", path_file).out
    rows = list(
        csv.DictReader(
            cli("top", "--graph", path_file, "--all", "--format", "tsv").out.splitlines(), delimiter="\t"
        )
    )
    assert [row["node"] for row in rows[1:]] == ["'=1+1", "d", "a", "e"]


def test_a_graph_file_can_be_narrowed_and_explained(cli, path_file):
    found = cli("top", "--graph", path_file, "--without", "a,e", "--explain", "--format", "json").json
    assert (found["nodes"], found["plan"]["components"]) == (3, 1)
    assert cli("top", "--graph", path_file, "--without", "a,e").out.startswith("without a, e: 3 nodes")
    assert "seconds:" in cli("top", "--graph", path_file, "--explain").out


def test_no_backbone_is_said(cli, files):
    assert "No backbone" in cli("top", "--graph", files.ppi("triangle", "a-b b-c c-a")).out


def test_reduce_writes_a_file_that_reads_back(cli, files, tmp_path):
    roads = files.table("roads.tsv", [("a", "b", 1), ("b", "c", 1), ("a", "c", 2.5), ("c", "d", 1)])
    small = tmp_path / "small.tsv"
    found = cli("reduce", "--graph", roads, "--weights", "distance", "-o", small, "--format", "json").json
    assert (found["edges_before"], found["edges_after"], found["reading"]) == (4, 3, "within")
    again = cli("top", "--graph", small, "--weights", "distance", "--format", "json").json
    assert again["backbone"] == ["b", "c"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["top", "--graph", "missing.tsv"], "missing.tsv"),
        (["top", "--graph", "x", "--name", "n"], "--name"),
        (["top", "--graph", "x", "--cypher", "RETURN 1"], "--cypher"),
        (["top", "--weights", "distance"], "--weights"),
        (["top", "-k", "0"], "-k"),
        (["query", "RETURN $x", "--param", "x"], "NAME=VALUE"),
        (["results", "drop"], "--all"),
        (["frobnicate"], "No such command"),
    ],
)
def test_bad_usage_is_status_2_with_a_message(cli, arguments, cause):
    ran = cli(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert cause in ran.err


def test_every_command_has_an_example_in_its_help():
    waiting = [typer.main.get_command(app_for())]
    for command in waiting:
        assert "chromabet " in command.help.partition("Example")[2], command.name
        waiting += getattr(command, "commands", {}).values()


@pytest.mark.parametrize("group", [[], ["load"], ["group"], ["hidden"], ["db"]])
def test_no_summary_of_a_command_is_cut_short(cli, group):
    listing = cli(*group, "--help").out.partition("Commands:")[2]
    assert listing.endswith(".\n") and "..." not in listing


def test_a_session_on_the_store(cli, db, demo_files):
    assert "p-value above 5e-08" in cli("load", "gwas", demo_files.gwas, "--traits", demo_files.traits).out
    assert cli("load", "ppi", demo_files.ppi, "--color", "net", "--format", "json").json["status"] == "loaded"
    assert cli("load", "ids", demo_files.ids, "--as", "names").out.startswith("Loaded names.")
    colors = cli("colors", "--format", "json").json
    assert list(colors["edges"]) == ["net"]
    assert {"cancer", "cardiovascular", "immune", "metabolic", "nervous"} < set(colors["nodes"])

    table = cli("top", "cancer|immune").out.splitlines()
    assert table[4].split() == ["rank", "gene", "score", "degree", "locus", "colors"]
    assert table[5].split()[:2] == ["1", demo_files.planted]
    assert cli("top", "IMMUNE,cancer", "--format", "json").json["cached"]
    ask = "MATCH (g:Gene) WHERE $name IN g.backbone_of RETURN g.symbol AS gene"
    assert cli("query", ask, "--param", "name=last", "--format", "json").json["rows"] == [
        {"gene": demo_files.planted}
    ]

    assert cli("colors", "add", "both", "cancer|immune").status == 0
    assert cli("sweep", "both", "nervous", "--format", "json").json["combinations"][0]["cached"]
    assert demo_files.planted in cli("sweep", "cancer", "immune").out
    trait = cli("traits", "--format", "json").json["traits"][0]
    assert trait["id"] in cli("traits", *trait["name"].split()).out
    assert demo_files.planted in cli("results").out
    assert cli("results", "drop", "--all").status == cli("unload", "both").status == 0
    assert cli("results", "--format", "json").json == {"results": []}
    assert [line.split()[1] for line in cli("datasets").out.splitlines()[1:]] == ["ids", "ppi", "gwas"]


def test_a_format_may_stand_before_a_subcommand(cli, db, files):
    db.load_ppi(files.ppi("net", "A-B B-C"))
    assert cli("colors", "--format", "json", "add", "all", "--edges", "net").json["genes"] == 3
    db.top()
    assert cli("results", "--format", "json", "drop", "--all").json == {"dropped": 1}


@pytest.mark.parametrize(
    "command",
    [
        "top",
        "reduce",
        "screen",
        "path a c",
        "knockout --members b",
        "group score --members b",
        "hidden costs",
        "hidden join --near a",
        "stability --trials 2",
    ],
)
def test_every_result_names_its_reading_and_counts_the_absent(cli, files, command):
    graph, genes = files.ppi("net", "a-b b-c c-d"), files.table("genes.txt", "abcz")
    found = cli(*command.split(), "--graph", graph, "--genes", genes, "--format", "json").json
    assert (found["reading"], found["nodes"], found["edges"], found["absent"]) == ("within", 3, 2, 1)


def test_a_cached_top_imports_nothing_heavy(demo_db):
    demo_db.top("cancer")
    ran = in_new_process(
        "top", "cancer", "--format", "json", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    )
    assert ran.json["cached"]
    imported = {line.rpartition("|")[2].strip() for line in ran.err.splitlines()}
    assert "neo4j.api" in imported
    assert not imported & {"numba.core", "scipy.sparse", "pandas.core", "networkx.classes", "rich.console"}


def test_a_server_of_ones_own(cli, scratch_server, monkeypatch, tmp_path):
    monkeypatch.setenv("CHROMABET_HOME", str(scratch_server.home))
    address = scratch_server.start()
    assert cli("db", "status", "--format", "json").json["uri"] == address.uri
    assert address.password not in cli("db", "status").out

    monkeypatch.setenv("CHROMABET_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NEO4J_URI", address.uri)
    monkeypatch.setenv("NEO4J_PASSWORD", address.password)
    assert cli("query", "RETURN 1 AS one").out.split() == ["one", "1"]
    assert cli("db", "stop").status == 0
    assert cli("db", "status", "--format", "json").json["running"]
    assert not (tmp_path / "home").exists()

    monkeypatch.setenv("NEO4J_PASSWORD", "not-the-password")
    ran = cli("colors")
    assert (ran.status, ran.err.count("\n")) == (1, 1)
    assert "NEO4J_PASSWORD" in ran.err
    with closed_port() as port:
        monkeypatch.setenv("NEO4J_URI", f"bolt://127.0.0.1:{port}")
        assert cli("colors").status == 1
        assert not cli("db", "status", "--format", "json").json["running"]


def test_long_work_shows_progress_on_a_terminal_and_stops_on_ctrl_c(tmp_path):
    nx.write_edgelist(nx.random_regular_graph(4, 200_000, seed=0), tmp_path / "big.txt", data=False)
    screen, terminal = pty.openpty()
    command = [*COMMAND, "top", "--graph", tmp_path / "big.txt"]
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        try:
            os.close(terminal)
            shown = b""
            while b"Betweenness" not in shown:
                assert select.select([screen], [], [], 120)[0]
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 130
        finally:
            process.kill()
            os.close(screen)


def test_selections_that_miss_the_mark_say_so(cli, db, files, tmp_path):
    db.load_ppi(files.ppi("net", "A-B B-C"))
    db.load_sets(files.sets("sets", {"a": "A", "z": "Z"}))
    empty = cli("top", "z")
    assert "0 genes" in empty.out
    assert "betweenness_last" not in empty.out
    assert "--to selects nothing" in cli("top", "--from", "a", "--to", "z").err
    assert "a|z counts as one color" in cli("sweep", "a,z").err
    assert cli("reduce", "--color", "small", "-o", tmp_path / "nowhere" / "small.tsv").status == 2
    assert db.colors()["edges"] == {"net": 2}
