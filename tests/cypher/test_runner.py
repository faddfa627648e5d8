"""Servers that are not ours: one that only lets us read, drops idle connections, or is a cluster."""

import select
import socket
import socketserver
import threading
from types import SimpleNamespace
from urllib.parse import urlsplit

import neo4j
import pytest
from stores import address_of

import chromabet as cb
from chromabet.api.sources import Stored
from chromabet.cypher import address

SCORES = {"A": 0, "B": 2, "C": 2, "D": 0}


@pytest.fixture
def path_db(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D"))
    return db


def test_a_user_who_may_only_read_gets_her_scores(path_db, files, monkeypatch, caplog):
    # The Community edition has no roles, but refuses a write in a session that was opened for reading.
    monkeypatch.setattr(neo4j, "WRITE_ACCESS", neo4j.READ_ACCESS)
    scores = path_db.top(name="mine")
    assert (dict(scores), scores.name, path_db.results()) == (SCORES, None, [])
    assert "The result was not stored" in caplog.text
    with pytest.raises(cb.StoreError, match="does not allow this to the user 'neo4j'"):
        path_db.load_ppi(files.ppi("more", "A-D"))


@pytest.fixture
def firewall(scratch):
    """A relay to the server. A connection that is no longer among those `known` breaks when it is next used."""
    target, known = urlsplit(address_of(scratch).uri), set()

    class Relay(socketserver.BaseRequestHandler):
        def handle(self):
            known.add(self)
            with socket.create_connection((target.hostname, target.port)) as server:
                other = {server: self.request, self.request: server}
                while data := (end := select.select(other, [], [])[0][0]).recv(1 << 16):
                    if self not in known:
                        return
                    other[end].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as relay:
        threading.Thread(target=relay.serve_forever, args=[0.01]).start()
        yield SimpleNamespace(uri=f"bolt://127.0.0.1:{relay.server_address[1]}", known=known)
        relay.shutdown()


@pytest.mark.parametrize(("idle_seconds", "is_stored"), [(0, True), (1000, False)])
def test_a_connection_that_is_dropped_during_the_work_loses_no_scores(
    path_db, scratch, firewall, monkeypatch, caplog, idle_seconds, is_stored
):
    save = Stored._saved
    monkeypatch.setattr(Stored, "_saved", lambda *given: firewall.known.clear() or save(*given))
    monkeypatch.setattr(address, "IDLE_SECONDS", idle_seconds)
    with cb.connect(firewall.uri, password=address_of(scratch).password) as db:
        assert dict(db.top(name="mine")) == SCORES
    assert (len(path_db.results()), "was not stored" not in caplog.text) == (is_stored, is_stored)


def test_behind_a_router_each_transaction_waits_for_the_one_before(db, scratch, files):
    direct = address_of(scratch)
    with cb.connect(direct.uri.replace("bolt", "neo4j"), password=direct.password) as routed:
        bookmarks = routed._store.runner.connect().execute_query_bookmark_manager
        routed.load_ppi(files.ppi("net", "A-B B-C C-D"))
        after_load = bookmarks.get_bookmarks()
        assert dict(routed.top()) == SCORES
        assert after_load and bookmarks.get_bookmarks() != after_load
        bookmarks.update_bookmarks([], ["of no transaction"])
        with pytest.raises(cb.StoreError, match=r"(?i)bookmark"):
            routed.colors()


def test_a_server_that_is_too_old_is_refused(scratch, monkeypatch):
    server = address_of(scratch)
    for agent in "Neo4j/5.26.0", "Neo4j/5.27-aura", "Neo4j/2025.01.0", "Neo4j/dev":
        address.check_version(server, agent)
    for version in "5.25", "5.9", "4.40":
        with pytest.raises(cb.StoreError, match=f"is version {version}, and chromabet needs 5.26 or newer"):
            address.check_version(server, f"Neo4j/{version}.1")
    monkeypatch.setattr(address, "MIN_VERSION", (2999, 1))
    with pytest.raises(cb.StoreError, match=r"^Neo4j at \S+ is version 20"):
        address.open_driver(server)
