"""What happens before any server runs."""

import subprocess
import sys

import pytest
from loopback import closed_port, silent_port

from chromabet.cypher.server import java
from chromabet.cypher.server.managed import ManagedServer, default_home
from chromabet.cypher.server.pins import pinned_version
from chromabet.engine.errors import StoreError


@pytest.fixture
def server(tmp_path):
    server = ManagedServer(tmp_path / "home")
    yield server
    server.stop()


def plant(server, name, text):
    path = server.status().password_file.parent / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def test_default_home(monkeypatch, tmp_path):
    monkeypatch.setenv("CHROMABET_HOME", str(tmp_path))
    assert default_home() == tmp_path
    monkeypatch.setenv("CHROMABET_HOME", "")
    assert default_home().name == "chromabet"


def test_status_and_stop_create_nothing(server):
    status = server.status()
    assert (status.running, status.uri, status.pid, status.version) == (False, None, None, pinned_version())
    assert not server.stop()
    assert not server.home.exists()


def test_reused_pid_is_neither_trusted_nor_signalled(server):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as bystander:
        plant(server, "pid", str(bystander.pid))
        assert not server.status().running
        assert not server.stop()
        bystander.communicate(b"\n")
    assert bystander.returncode == 0


@pytest.mark.parametrize("text", ["", "0", "-1", "\0\0\0", "9" * 30])
def test_damaged_pid_file(text, server):
    plant(server, "pid", text)
    assert not server.status().running


def test_taken_pinned_port(server, monkeypatch):
    with silent_port() as port, pytest.raises(StoreError, match=f"Port {port} is taken"):
        monkeypatch.setenv("CHROMABET_PORT", str(port))
        server.start()


def test_unwritable_home(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(StoreError, match="CHROMABET_HOME"):
        ManagedServer(tmp_path / "file" / "home").start()


def test_newer_data_is_refused(server):
    plant(server, "data/neo4j-version", "2999.01.0")
    with pytest.raises(StoreError, match=r"belongs to Neo4j 2999\.01\.0"):
        server.start()
    assert server.status().version == "2999.01.0"


def test_lost_password(server):
    plant(server, "data/databases/system/neostore", "")
    with pytest.raises(StoreError, match=r"password file .* is missing"):
        server.start()
    assert not server.status().password_file.exists()


def test_no_network_on_first_use(server, monkeypatch, tmp_path):
    monkeypatch.setenv("CHROMABET_CACHE", str(tmp_path / "cache"))
    with closed_port() as port, pytest.raises(StoreError, match="Cannot download Neo4j"):
        monkeypatch.setenv("CHROMABET_MAVEN_MIRROR", f"http://127.0.0.1:{port}")
        server.start()


def test_no_server_runs_until_its_password_is_set(server):
    plant(server, "data/dbms", "a file, where the folder of the password's hash belongs")
    for _ in range(2):
        with pytest.raises(StoreError, match=r"Cannot run Neo4j.*dbms"):
            server.start()
    assert not server.status().log_file.exists()


def test_server_that_dies_while_starting_is_quoted(server, monkeypatch):
    plant(server, "data/databases/system/neostore", "")
    plant(server, "password", "long-enough")
    monkeypatch.setattr(java, "SERVER_CLASS", "org.example.Absent")
    with pytest.raises(StoreError, match=r"could not start: .*org\.example\.Absent.*console\.log"):
        server.start()
