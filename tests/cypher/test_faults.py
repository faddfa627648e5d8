"""The client or the server is killed in the middle of a change. Afterwards the store is the old one or the new."""

import os
import shutil
import signal
from itertools import count

import psutil
import pytest

import chromabet as cb
from chromabet.cypher import results, store
from chromabet.cypher.address import open_driver
from chromabet.cypher.loading import change, garbage, writing
from chromabet.cypher.runner import Transaction

CHANGES = {
    "load": lambda db, files: db.load_ppi(files.ppi("more", "A-X X-Y Y-Z")),
    "replacement": lambda db, files: db.load_ppi(files.ppi("new", "A-D D-E E-F"), color="net"),
    "unload": lambda db, files: db.unload("net"),
    "write-back": lambda db, files: db.top(name="mine", endpoints=True),
}
VISIBLE = """
MATCH (n) WHERE NOT n:Store AND NOT n:Lock
RETURN n {.*, asked: null, question: null, revision: null, details: null} AS node,
    COLLECT { MATCH (n)-[r]->(m) RETURN [m.id, properties(r)] ORDER BY m.id, r.load } AS links
ORDER BY n.id
"""


@pytest.fixture(autouse=True)
def in_batches(monkeypatch):
    monkeypatch.setattr(change, "ONE_TRANSACTION_LINKS", 0)
    monkeypatch.setattr(writing, "LINK_BATCH", 2)
    monkeypatch.setattr(garbage, "DELETE_BATCH", 2)


class Trial:
    """One change, with the states before and after it, and the statements that it takes."""

    def __init__(self, server, files, name):
        self.server, self.files, self.change = server, files, CHANGES[name]
        self.old = self.reset()
        self.statements = self.run(kill=None, at=None)
        self.new = self.state()
        assert self.new != self.old

    def reset(self):
        with open_driver(self.server.start()) as driver:
            driver.execute_query("MATCH (n) DETACH DELETE n")
            driver.execute_query(
                "CREATE (:Gene {id: 'hers'})-[:INTERACTS_WITH {color: 'net'}]->(:Gene {id: 'too'})"
            )
        with cb.connect(home=self.server.home) as db:
            db.load_ppi(self.files.ppi("net", "A-B B-C C-D"))
            db.top(name="mine")
        return self.state()

    def run(self, kill, at):
        """Make the change, and call `kill` before its statement number `at`."""
        sent, send, numbers = [], Transaction.verbatim, count()

        def counting(tx, statement, parameters):
            if next(numbers) == at:
                kill()
            sent.append(statement)
            return send(tx, statement, parameters)

        with pytest.MonkeyPatch.context() as patch, cb.connect(home=self.server.home) as db:
            patch.setattr(Transaction, "verbatim", counting)
            self.change(db, self.files)
        return sent

    def place_of(self, statement):
        return next(at for at, sent in enumerate(self.statements) if sent.endswith(statement))

    def state(self):
        with cb.connect(home=self.server.home) as db:
            return db.query(VISIBLE)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("name", CHANGES)
def test_killing_the_client(scratch_server, files, name):
    trial, outcomes = Trial(scratch_server, files, name), set()
    for at in range(len(trial.statements) - 1, 0, -3):
        trial.reset()
        if not (child := os.fork()):
            try:
                trial.run(lambda: os.kill(os.getpid(), signal.SIGKILL), at)
            finally:
                os._exit(1)
        assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL
        state = trial.state()
        assert state in (trial.old, trial.new), at
        outcomes.add(state == trial.new)
    assert outcomes == ({False} if name == "write-back" else {False, True})


@pytest.mark.parametrize("name", CHANGES)
def test_killing_the_server(scratch_server, files, name, caplog):
    trial = Trial(scratch_server, files, name)
    if name == "write-back":
        moments = {trial.place_of(results.WRITE_SCORES): trial.old, trial.place_of(results.SAVE): trial.old}
    else:
        switch = trial.place_of(change.SWITCH)
        midway = (trial.place_of(store.BEGIN_TURN) + switch) // 2
        moments = {midway: trial.old, switch: trial.old, len(trial.statements) - 1: trial.new}

    def kill():
        java = psutil.Process(scratch_server.status().pid)
        java.kill()
        java.wait()

    for at, expected in moments.items():
        trial.reset()
        if name == "write-back":
            trial.run(kill, at)
            assert "not stored. Lost the connection" in caplog.messages[-1]
            caplog.clear()
        else:
            with pytest.raises(cb.StoreError, match=r"Lost the connection|Cannot reach|went away"):
                trial.run(kill, at)
        assert trial.state() == expected, trial.statements[at]


def test_nothing_is_written_to_a_disk_that_is_nearly_full(scratch_server, files, monkeypatch, caplog):
    trial = Trial(scratch_server, files, "load")
    trial.reset()
    monkeypatch.setattr(store, "SPARE_BYTES", shutil.disk_usage(scratch_server.home).total)
    for name, attempt in CHANGES.items():
        with cb.connect(home=scratch_server.home) as db:
            if name == "write-back":
                assert attempt(db, files).top(1) == [("B", 5), ("C", 5)]
                assert "Make room" in caplog.text
            else:
                with pytest.raises(cb.StoreError, match="Make room"):
                    attempt(db, files)
        assert trial.state() == trial.old
