"""A home from its first start, through a backup, to the idle stop. Each start is slow, so they share a story."""

import json
import os
import signal
import subprocess
import time
import zipfile
from types import SimpleNamespace

import psutil
import pytest
from command_line import COMMAND

import chromabet as cb
from chromabet.cypher.server.managed import ManagedServer

IDLE_SECONDS = 1.5


@pytest.fixture
def home(tmp_path, monkeypatch):
    home = tmp_path / "home"
    monkeypatch.setenv("CHROMABET_HOME", str(home))
    yield home
    cb.stop_server(home=home)


def servers_of(home):
    flag = f"--home-dir={ManagedServer(home).folder.path}"
    return [
        process for process in psutil.process_iter(["cmdline"]) if flag in (process.info["cmdline"] or ())
    ]


def test_cold_start_backup_restore_and_idle_stop(home, files, tmp_path, monkeypatch):
    monkeypatch.setenv("CHROMABET_IDLE_MINUTES", str(IDLE_SECONDS / 60))
    path, archive = files.ppi("net", "A-B B-C"), tmp_path / "backup.zip"

    # Eight commands at once start one server, and agree on who loaded the file.
    command = [*COMMAND, "load", "ppi", path, "--format", "json"]
    started = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(8)]
    cb.start_server()
    statuses = sorted(json.loads(process.communicate()[0])["status"] for process in started)
    assert statuses == ["loaded"] + ["unchanged"] * 7
    assert len(servers_of(home)) == 1

    time.sleep(2 * IDLE_SECONDS)
    ManagedServer(home).stop_if_unused(since=time.time())
    assert cb.server_status()["running"], "start_server keeps it up"
    with cb.connect() as db:
        db.top(name="mine")
        datasets = db.datasets()
        with pytest.raises(cb.StoreError, match="Another program is connected"):
            cb.backup(archive)
    time.sleep(0.2)
    cb.backup(archive)
    password = ManagedServer(home).folder.password()
    with zipfile.ZipFile(archive) as packed:
        assert not any(password.encode() in packed.read(name) for name in packed.namelist())

    damaged = tmp_path / "damaged.zip"
    content = bytearray(archive.read_bytes())
    with zipfile.ZipFile(archive) as packed:
        largest = max(packed.infolist(), key=lambda member: member.compress_size)
    content[largest.header_offset + largest.compress_size // 2] ^= 0xFF
    damaged.write_bytes(content)
    with pytest.raises(cb.InputError, match="damaged"):
        cb.restore(damaged, replace=True)
    with pytest.raises(cb.InputError, match="--replace"):
        cb.restore(archive)
    cb.restore(archive, replace=True)

    (draft := ManagedServer(home).folder.new_backup_draft(archive)).touch()
    with cb.connect() as db:
        assert not draft.exists(), "a start removes what a killed backup left"
        assert db.datasets() == datasets
        assert db.query("MATCH (g:Gene) WHERE g.betweenness_mine > 0 RETURN g.symbol AS s") == [{"s": "B"}]
        time.sleep(2 * IDLE_SECONDS)
        assert db.top().cached, "a connected client keeps it up"
    deadline = time.monotonic() + 60
    while cb.server_status()["running"]:
        assert time.monotonic() < deadline
        time.sleep(0.2)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_the_next_backup_removes_what_a_killed_one_left(home, tmp_path):
    (database := ManagedServer(home).folder.data / "databases" / "neo4j").mkdir(parents=True)
    (database / "nodes").write_text("some")
    if not (child := os.fork()):
        try:
            zipfile.ZipFile.write = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
            cb.backup(tmp_path / "monday.zip")
        finally:
            os._exit(1)
    os.waitpid(child, 0)
    assert len(list(tmp_path.glob(".*.partial"))) == 1
    cb.backup(home / "tuesday.zip")
    assert list(tmp_path.iterdir()) == [home]


@pytest.mark.parametrize(("kind", "is_warned"), [("nfs4", True), ("lustre", True), ("ext4", False)])
def test_a_first_start_warns_of_a_network_file_system(home, monkeypatch, caplog, kind, is_warned):
    mounts = {home.parent: kind, "/": "nfs", f"{home}less": "nfs"}
    listed = [SimpleNamespace(mountpoint=str(place), fstype=each) for place, each in mounts.items()]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: listed)
    monkeypatch.setenv("CHROMABET_HEAP", "too little to start with")
    with pytest.raises(cb.InputError, match="CHROMABET_HEAP"):
        cb.start_server()
    assert (f"{home} is on a network file system ({kind})" in caplog.text) == is_warned


@pytest.mark.parametrize(
    ("manifest", "member", "cause"),
    [
        (None, "notes.txt", "not a file that"),
        ({"format": 2, "neo4j": "2026.08.1"}, "databases/neo4j/a", "newer chromabet"),
        ({"format": 1, "neo4j": "2999.01.0"}, "databases/neo4j/a", "newer chromabet"),
        ({"format": 1, "neo4j": "2026.08.1"}, "databases/neo4j/../../../a", "not a file that"),
    ],
)
def test_other_files_are_not_restored(home, tmp_path, cli, manifest, member, cause):
    with zipfile.ZipFile(tmp_path / "other.zip", "w") as archive:
        if manifest:
            archive.writestr("chromabet-backup.json", json.dumps(manifest))
        archive.writestr(member, "")
        archive.writestr("transactions/neo4j/log", "")
    ran = cli("db", "restore", tmp_path / "other.zip")
    assert ran.status == 2
    assert cause in ran.err
    assert not home.exists()


def test_there_is_nothing_to_back_up_in_a_new_home_or_on_ones_own_server(home, cli, monkeypatch):
    assert "no database" in cli("db", "backup", home.parent / "backup.zip").err
    monkeypatch.setenv("NEO4J_URI", "bolt://127.0.0.1:1")
    assert "neo4j-admin" in cli("db", "backup", home.parent / "backup.zip").err
