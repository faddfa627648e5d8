"""Loads that die or overlap, and stores that are not ours to touch."""

import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import chromabet as cb
from chromabet.cypher import address
from chromabet.cypher.loading import change
from chromabet.cypher.store import FORMAT

# A real load that stops for good at one of its steps, to be killed there.
STUCK_LOAD = """
import sys, time
import chromabet as cb
from chromabet.cypher.loading import change, writing

path, step, limit = sys.argv[1:]
change.ONE_TRANSACTION_LINKS = int(limit)

def stick(*_):
    print("stuck", flush=True)
    time.sleep(600)

setattr(change, step, stick)
cb.connect().load_ppi(path, color="net")
"""


@pytest.fixture
def stuck_load():
    started = []

    def start(path, step, limit):
        process = subprocess.Popen(
            [sys.executable, "-c", STUCK_LOAD, path, step, str(limit)], stdout=subprocess.PIPE
        )
        started.append(process)
        assert process.stdout.readline() == b"stuck\n"
        return process

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.mark.parametrize(
    ("step", "limit", "takes_effect"),
    [("sweep", 1000, False), ("withdraw_all", 0, False), ("sweep", 0, True)],
    ids=["small", "large, before the switch", "large, after the switch"],
)
def test_a_killed_load_leaves_the_old_state_or_the_new(
    db, files, snapshot, stuck_load, step, limit, takes_effect
):
    old, new = files.ppi("old", "A-B B-C"), files.ppi("new", "A-D D-E E-F")
    db.load_ppi(new, color="net")
    new_state = snapshot()
    db.load_ppi(old, color="net")
    old_state = snapshot()

    stuck_load(new, step, limit).kill()
    links = db.query("MATCH ()-[r:INTERACTS_WITH]->() RETURN count(r) AS n")
    assert links == [{"n": 3 if takes_effect else 2}]
    assert snapshot() == (new_state if takes_effect else old_state)


def test_a_command_waits_for_a_live_load(db, files, stuck_load):
    db.load_ppi(files.ppi("old", "A-B B-C"), color="net")
    process = stuck_load(files.ppi("new", "A-D D-E E-F"), "withdraw_all", 0)
    with ThreadPoolExecutor() as pool:
        colors = pool.submit(db.colors)
        time.sleep(1)
        waited = not colors.done()
        process.kill()
        assert waited
        assert colors.result()["edges"] == {"net": 2}


def test_loads_at_once_all_arrive(db, files):
    def load(number):
        with cb.connect() as own:
            own.load_ppi(files.ppi(f"net{number}", f"A-B B-G{number}"))

    with ThreadPoolExecutor() as pool:
        list(pool.map(load, range(4)))
    assert db.colors()["edges"] == {f"net{number}": 2 for number in range(4)}
    assert db.select().n_nodes == 6


def test_a_read_that_a_load_overlaps_is_done_again(db, files):
    db.load_ppi(files.ppi("first", "A-B"))
    seen = []

    def count_twice(tx):
        before = tx.one("MATCH (g:Gene) RETURN count(g)")[0]
        if not seen:
            with cb.connect() as other:
                other.load_ppi(files.ppi("second", "C-D"))
        seen.append((before, tx.one("MATCH (g:Gene) RETURN count(g)")[0]))
        return seen[-1]

    assert db._store.read(count_twice) == ((4, 4), 2)
    assert seen == [(2, 4), (4, 4)]


def test_a_load_that_lost_its_lock_stops(db, files, by_hand, monkeypatch):
    db.load_ppi(files.ppi("old", "A-B"), color="net")
    chunks_of = change.chunks_of

    def overtaken(*arguments):
        by_hand("MATCH (store:Store) SET store.turn = store.turn + 1")
        return chunks_of(*arguments)

    monkeypatch.setattr(change, "ONE_TRANSACTION_LINKS", 0)
    monkeypatch.setattr(change, "chunks_of", overtaken)
    with pytest.raises(cb.StoreError, match="lost its lock"):
        db.load_ppi(files.ppi("new", "A-C C-D"), color="net")
    assert db.colors()["edges"] == {"net": 1}


def test_cleaning_up_waits_for_a_dead_loads_last_commit(db, files, by_hand):
    db.load_ppi(files.ppi("net", "A-B"))
    late = "MATCH (a:Gene)-[:INTERACTS_WITH]->(b) CREATE (b)-[:INTERACTS_WITH {color: 'net', load: 7}]->(a)"
    transactions = db._store.side_by_side(db._store.begin_turn([7]))
    with ThreadPoolExecutor() as pool, transactions() as tx:
        tx.run(late)
        cleaning = pool.submit(db.colors)
        while not (cleaning.done() or by_hand("SHOW TRANSACTIONS WHERE status STARTS WITH 'Blocked'")):
            time.sleep(0.02)
    assert cleaning.result()["edges"] == {"net": 1}
    assert by_hand("MATCH ()-[link {load: 7}]->() RETURN link") == []
    with pytest.raises(cb.StoreError, match="lost its lock"), transactions():
        pass


def test_ctrl_c_ends_a_running_query_and_the_connection_lives_on(db):
    forever = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN sum(a % b)"
    timer = threading.Timer(1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        db.query(forever)
    assert db.query("RETURN 1 AS one") == [{"one": 1}]


def test_a_newer_format_is_refused_untouched(db, files, by_hand, snapshot):
    path = files.ppi("net", "A-B B-C")
    db.load_ppi(path)
    assert by_hand("MATCH (store:Store) RETURN store.format AS format") == [{"format": 1}]
    by_hand("MATCH (store:Store) SET store.format = $format", format=FORMAT + 1)
    before = snapshot()
    for command in db.colors, db.top, lambda: db.query("RETURN 1"), lambda: db.load_ppi(path, color="other"):
        with pytest.raises(cb.StoreError, match="newer chromabet"):
            command()
    assert snapshot() == before


def test_nothing_is_written_to_a_database_that_we_did_not_load(db, by_hand):
    by_hand("CREATE (:Gene {symbol: 'A'})-[:BINDS]->(:Gene {symbol: 'B'})-[:BINDS]->(:Gene {symbol: 'C'})")
    everything = "MATCH (n) RETURN properties(n) AS n ORDER BY n.symbol"
    before = by_hand(everything)
    links = "MATCH (source)-[:BINDS]->(target) RETURN source, target"

    scores = db.top(cypher=links, name="mine")
    assert (scores.backbone, scores.name) == (["B"], None)
    assert db.top(cypher="MATCH (g:Gene) RETURN g").backbone == ["B"]
    assert db.colors() == {"nodes": {}, "edges": {}}
    assert db.drop_results(everything=True) == 0
    for refused in db.top, lambda: db.unload("x"), lambda: db.add_color("x", cypher=links):
        with pytest.raises(cb.InputError):
            refused()
    assert by_hand(everything) == before


def test_a_server_that_takes_nothing_in_is_a_timeout(scratch_server, monkeypatch):
    monkeypatch.setattr(address, "SEND_SECONDS", 0.2)
    java = psutil.Process(scratch_server.status().pid)
    with cb.connect(home=scratch_server.home) as db, pytest.raises(cb.StoreError, match="Timed out"):
        try:
            with db._store.runner.transaction(write=False) as tx:
                java.suspend()
                tx.run("RETURN size($text)", text="x" * 50_000_000)
        finally:
            java.resume()
