"""The store's format, and the protocol that keeps readers and loads apart.

Neo4j lets a transaction see what others commit while it runs, and a large load takes many
transactions. So one `Store` node says whether a load is under way, and counts the loads begun:

- A load holds a lock on the `Lock` node, in an open transaction, from start to end. If its
  process dies, the connection closes and the server frees the lock.
- A reader that finds a load under way takes the lock too. That waits for a live load; what
  a dead one left is then swept away.
- Links are written side by side, each transaction holding one of a few other locks. A sweep
  first waits for those, so that no commit of a dead load lands behind it.
- A reader whose work overlapped the start of a load does it again.
"""

import logging
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from queue import SimpleQueue
from typing import TypeVar

from chromabet.cypher.loading.garbage import Transactions, sweep
from chromabet.cypher.runner import NO_TIME_LIMIT, Runner, Transaction
from chromabet.engine.errors import ChromabetError, StoreError
from chromabet.engine.progress import stage

log = logging.getLogger(__name__)
T = TypeVar("T")

FORMAT = 1
SPARE_BYTES = 100 * 10**6
"""No write begins with less free than this, which is more than any one transaction logs."""
MAX_WRITERS = 4
BYTES_PER_LINK = 400
"""In the store and its log together."""

READ_STATE = "MATCH (store:Chromabet {id: 'chromabet:store'}) RETURN properties(store) AS state"
CREATE_CONSTRAINT = "CREATE CONSTRAINT chromabet_id IF NOT EXISTS FOR (n:Chromabet) REQUIRE n.id IS UNIQUE"
CREATE_STORE = """
MERGE (:Chromabet:Lock {id: 'chromabet:lock'})
MERGE (store:Chromabet:Store {id: 'chromabet:store'})
ON CREATE SET store += {format: $format, revision: 0, turn: 0, loading: false, garbage: [], written: [], asked: 0}
"""
TAKE_LOCK = "MERGE (lock:Chromabet:Lock {id: 'chromabet:lock'}) SET lock.held = true REMOVE lock.held"
TAKE_WRITERS_LOCKS = """
UNWIND $writers AS writer
MERGE (lock:Chromabet:Lock {id: 'chromabet:lock:' + writer}) SET lock.held = true REMOVE lock.held
"""
# Writing to a node locks it, so the state that this returns holds until the transaction ends.
HOLD_STATE = """
MATCH (store:Chromabet {id: 'chromabet:store'}) SET store.held = true REMOVE store.held
RETURN properties(store) AS state
"""
BEGIN_TURN = """
MATCH (store:Chromabet {id: 'chromabet:store'})
SET store.turn = store.turn + 1, store.loading = true, store.garbage = store.garbage + $garbage
RETURN store.turn AS turn
"""


@dataclass(frozen=True)
class State:
    revision: int
    """How many changes of the data have taken effect."""
    turn: int
    """How many were begun."""
    loading: bool


class Store:
    def __init__(self, runner: Runner) -> None:
        self.runner = runner

    def read(
        self, work: Callable[[Transaction], T], *, timeout: float = NO_TIME_LIMIT
    ) -> tuple[T, int | None]:
        """Run `work` on one revision of the data. That revision is None in a database that we did not load."""
        while True:
            before = self._settled_state()
            try:
                with self.runner.transaction(write=False, timeout=timeout) as tx:
                    result = work(tx)
                    if _state(tx, READ_STATE) == before:
                        return result, None if before is None else before.revision
            except ChromabetError:
                if self._state() == before:
                    raise

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """Keep every other load out. Makes the store if there is none."""
        if (state := self._state()) is None:
            self._create()
        with ExitStack() as stack:
            holder = stack.enter_context(self.runner.transaction(write=True))
            with stage("Waiting for another load" if state and state.loading else "Locking the store"):
                holder.run(TAKE_LOCK)
            if (state := self._state()) and state.loading:
                log.info("Cleaning up after a load that was cut short.")
                turn = self.begin_turn([])
                with self.runner.transaction(write=True) as tx:
                    tx.run(TAKE_WRITERS_LOCKS, writers=list(range(MAX_WRITERS)))
                sweep(lambda: self.during(turn))
            yield

    def begin_turn(self, garbage: list[int], links: int = 0) -> int:
        """Announce a change of so many `links`, with the ids of those to delete should it not take effect."""
        self.require_room(links)
        with self.runner.transaction(write=True) as tx:
            return tx.one(BEGIN_TURN, garbage=garbage)["turn"]

    @contextmanager
    def during(self, turn: int) -> Iterator[Transaction]:
        """A transaction of a change. It fails if the lock was lost and another process has cleaned up."""
        with self.holding() as (tx, state):
            _check_turn(state, turn)
            yield tx

    def side_by_side(self, turn: int) -> Transactions:
        """Like `during`, for transactions of which several may run at once."""
        free = SimpleQueue[int]()
        for writer in range(MAX_WRITERS):
            free.put(writer)

        @contextmanager
        def transaction() -> Iterator[Transaction]:
            self.require_room()
            writer = free.get()
            try:
                with self.runner.transaction(write=True) as tx:
                    tx.run(TAKE_WRITERS_LOCKS, writers=[writer])
                    _check_turn(_state(tx, READ_STATE), turn)
                    yield tx
            finally:
                free.put(writer)

        return transaction

    @contextmanager
    def holding(self) -> Iterator[tuple[Transaction, State]]:
        """A transaction during which nobody else writes to the store."""
        self.require_room()
        with self.runner.transaction(write=True) as tx:
            if (state := _state(tx, HOLD_STATE)) is None:
                raise StoreError("The store was deleted while this command ran. Load the files again.")
            yield tx, state

    def require_room(self, links: int = 0) -> None:
        """Neo4j does not survive a full disk gracefully, so we stop well before one."""
        if (folder := self.runner.address.folder) is None:
            return
        needed, free = SPARE_BYTES + BYTES_PER_LINK * links, shutil.disk_usage(folder).free
        if free < needed:
            raise StoreError(
                f"The disk of {folder} has {free // 10**6:,} MB free, and this needs {needed // 10**6:,} MB. "
                "Make room, or set CHROMABET_HOME to another disk. What was stored is intact."
            )

    def _state(self) -> State | None:
        with self.runner.transaction(write=False) as tx:
            return _state(tx, READ_STATE)

    def _settled_state(self) -> State | None:
        while (state := self._state()) and state.loading:
            with self.exclusive():
                pass
        return state

    def _create(self, attempts: int = 5) -> None:
        try:
            for statement in CREATE_CONSTRAINT, CREATE_STORE:
                with self.runner.transaction(write=True) as tx:
                    tx.run(statement, format=FORMAT)
        except StoreError:
            # First loads that start together collide over the constraint, and one of them wins.
            if attempts == 1:
                raise
            time.sleep(0.3)
            self._create(attempts - 1)


def _check_turn(state: State | None, turn: int) -> None:
    if state is None or state.turn != turn:
        raise StoreError("This load lost its lock on the store, and was undone. Run it again.")


def _state(tx: Transaction, statement: str) -> State | None:
    rows = tx.run(statement)
    if not rows:
        return None
    state = rows[0]["state"]
    if state["format"] > FORMAT:
        raise StoreError(
            f"This database was written by a newer chromabet (format {state['format']}; "
            f"this version reads format {FORMAT}). Upgrade chromabet. Nothing was changed."
        )
    return State(state["revision"], state["turn"], state["loading"])
