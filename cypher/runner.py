"""Transactions on one server. The driver's failures leave here as `StoreError`.

Neo4j goes on using a plan that it made while the store was empty. So statements say `USING SCAN` where they
must look through a rare label, and not through every node of ours.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

from chromabet.cypher.address import Address, causes_of, open_driver
from chromabet.engine.errors import StoreError

# The driver takes long to import, and an analysis of a graph in memory has no use for it.
if TYPE_CHECKING:
    import neo4j
    from neo4j.exceptions import DriverError, Neo4jError

Job = TypeVar("Job")
T = TypeVar("T")

NO_TIME_LIMIT = 0
READERS = 4
"""With more at once, Python could not unpack what they return."""
_NOT_ALLOWED = ("ReadOnlyDatabase", "WriteOnReadOnlyAccessDatabase", "Security.Forbidden", "AccessMode")
_DEADLOCK = "Neo.TransientError.Transaction.DeadlockDetected"


class Deadlock(StoreError):
    """The server undid a transaction, since it and another were waiting for each other."""


class Transaction:
    def __init__(self, inner: neo4j.Transaction, runner: Runner) -> None:
        self._inner, self._runner = inner, runner

    def stream(self, statement: str, /, **parameters: Any) -> neo4j.Result:
        """Run one of our statements, in the dialect that it was written for."""
        return self.verbatim(f"CYPHER 5 {statement}", parameters)

    def run(self, statement: str, /, **parameters: Any) -> list[neo4j.Record]:
        return list(self.stream(statement, **parameters))

    def one(self, statement: str, /, **parameters: Any) -> neo4j.Record:
        """The row of a statement that always returns exactly one."""
        (row,) = self.run(statement, **parameters)
        return row

    def verbatim(self, query: str, parameters: dict[str, Any]) -> neo4j.Result:
        return self._inner.run(query, parameters)

    def read_each(self, read: Callable[[Transaction, Job], T], jobs: Sequence[Job]) -> list[T]:
        """Run short reads side by side, since Neo4j gives a transaction one thread. They see what is committed."""
        # A router could send each to another member of a cluster, and members lag differently.
        if len(jobs) <= 1 or self._runner.address.is_routed:
            return [read(self, job) for job in jobs]

        def apart(job: Job) -> T:
            with self._runner.transaction(write=False) as tx:
                return read(tx, job)

        with ThreadPoolExecutor(READERS) as pool:
            return list(pool.map(apart, jobs))


class Runner:
    """Owns the driver, which it opens at first need."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self._driver: neo4j.Driver | None = None

    def connect(self) -> neo4j.Driver:
        if self._driver is None:
            self._driver = open_driver(self.address)
        return self._driver

    def close(self) -> None:
        driver, self._driver = self._driver, None
        if driver is not None:
            driver.close()

    @contextmanager
    def transaction(self, *, write: bool, timeout: float = NO_TIME_LIMIT) -> Iterator[Transaction]:
        """Commit if the block ends well. Nothing is retried: a load that ran out of memory would do so again."""
        import neo4j
        from neo4j.exceptions import DriverError, Neo4jError

        mode = neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS
        try:
            driver = self.connect()
            # With bookmarks, a member of a cluster waits until it has all that we have written or read.
            bookmarks = driver.execute_query_bookmark_manager if self.address.is_routed else None
            session = driver.session(
                database=self.address.database,
                default_access_mode=mode,
                fetch_size=2000,
                bookmark_manager=bookmarks,
            )
            try:
                inner = session.begin_transaction(timeout=timeout)
                yield Transaction(inner, self)
                inner.commit()
            except KeyboardInterrupt:
                # A rollback would wait for the running statement. Hanging up ends it at once.
                self.close()
                raise
            finally:
                session.close()
        except (Neo4jError, DriverError) as error:
            if getattr(error, "code", None) == _DEADLOCK:
                raise Deadlock("Another program was writing to the same nodes. Run this again.") from error
            raise StoreError(self._explain(error)) from error

    def _explain(self, error: Neo4jError | DriverError) -> str:
        from neo4j.exceptions import IncompleteCommit, Neo4jError

        server = f"Neo4j at {self.address.uri}"
        if isinstance(error, IncompleteCommit):
            return f"{server} went away during a commit, which is stored whole or not at all. Run this again."
        if any(isinstance(cause, TimeoutError) for cause in causes_of(error)):
            return f"Timed out waiting for {server}. It may be too busy, or short of memory. Run this again."
        if not isinstance(error, Neo4jError):
            return f"Lost the connection to {server}. Check that it is running, and run this again."
        if "OutOfMemory" in (error.code or ""):
            return f"{server} ran out of memory. Give it a larger heap, or ask for less."
        if (error.code or "").endswith(_NOT_ALLOWED):
            return f"{server} does not allow this to the user {self.address.username!r}: {error.message}"
        if any(words in (error.message or "") for words in ("Could not append", "needs to be restarted")):
            return (
                f"{server} cannot write, most likely because its disk is full. "
                "Make room, and restart it: for the managed server, run `chromabet db stop`."
            )
        return f"{server} failed: {error.message}"
