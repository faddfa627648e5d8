"""The state of a resumable run: what it was asked, and how far each of its tasks has come.

A task is found again by its function's name and a digest of its arguments and jobs, and the file is of one
release. So saved work is never used for other work. Results are added in job order, so the sums after the
first k jobs are all that the rest needs, on any number of threads or ranks.

Telling the user that a checkpoint is of another run is a separate matter, settled before any work:
each analysis and each graph from the store leaves a mark, and a resumed run must leave the same ones.
"""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from chromabet.engine import context
from chromabet.engine.errors import InputError
from chromabet.engine.parallel import TaskOf
from chromabet.engine.resuming.digests import argument_digest, exact_digest
from chromabet.engine.resuming.encoding import decode, encode
from chromabet.engine.resuming.file import CheckpointFile, Record

log = logging.getLogger(__name__)

Result = TypeVar("Result")

MAX_BYTES = 256_000_000
"""Past this, the tasks that are quickest to repeat for their size are forgotten, but never the newest."""
MAX_BYTES_PER_SECOND = 10_000_000
"""So are those that make results faster than this."""
MIN_SECONDS, MAX_SECONDS = 1.0, 60.0
"""Between two saves. Within these bounds, a kill costs a tenth of the time run so far."""
MAX_SAVING_SHARE = 0.05


@contextmanager
def open_checkpoint(path: Path) -> Iterator[None]:
    """Save the tasks of the block to `path`, and resume them from it if it exists."""
    if context.journal.get() is not None:
        raise InputError("A checkpoint is already open. One covers all that runs inside it.")
    journal = Journal(CheckpointFile(path))
    token = context.journal.set(journal)
    try:
        yield
    finally:
        context.journal.reset(token)
        journal.save()


def leave_mark(**given: Any) -> None:
    """Tell the open checkpoint, if there is one, what the run works on. One of another run is refused."""
    if (journal := context.journal.get()) is not None:
        journal.mark(argument_digest(given))


class Journal:
    """Follows a run from the state in a file on, and writes newer states there from time to time."""

    def __init__(self, file: CheckpointFile) -> None:
        self._file, self._state = file, file.read()
        self._marked = 0
        self._changed = self._refused = self._resumed = False
        self._start = self._due = time.monotonic()

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._due

    def mark(self, digest: str) -> None:
        marks = self._state.marks
        if self._marked == len(marks):
            marks.append(digest)
            self._changed = True
        elif marks[self._marked] != digest:
            self._refused = True
            raise InputError(
                f"{self._file.path} is the checkpoint of a run with other data or options. "
                "Repeat that run exactly, or name another file, or delete this one to start anew."
            )
        self._marked += 1
        if self.is_due:
            self.save()

    def find(self, task: TaskOf[Any], sums: np.ndarray | None) -> "SavedTask | None":
        """What is saved of a task that starts from these sums, perhaps nothing yet. None if it cannot be."""
        try:
            key = exact_digest((task.function, task.arguments, task.jobs, sums))
        except TypeError as error:
            log.debug("This task cannot be saved: %s", error)
            return None
        record = self._state.records[key] = self._state.records.pop(key, Record())
        if record.done and not self._resumed:
            self._resumed = True
            log.info("Resuming from %s.", self._file.path)
        return SavedTask(self, record, len(task.jobs))

    def note_change(self) -> None:
        self._changed = True
        if self.is_due:
            self.save()

    def save(self) -> None:
        """Write the state, unless it may yet turn out to be that of another run."""
        if not self._changed or self._refused or self._marked < len(self._state.marks):
            return
        start = time.monotonic()
        self._forget_the_cheapest()
        self._file.write(self._state)
        self._changed, now = False, time.monotonic()
        pause = min(max(MIN_SECONDS, (now - self._start) / 10), MAX_SECONDS)
        self._due = now + max(pause, (now - start) / MAX_SAVING_SHARE)

    def _forget_the_cheapest(self) -> None:
        records = self._state.records
        excess = sum(record.size for record in records.values()) - MAX_BYTES
        for key in sorted(list(records)[:-1], key=lambda key: records[key].seconds / records[key].size):
            if excess <= 0 and records[key].size < records[key].seconds * MAX_BYTES_PER_SECOND:
                break
            excess -= records.pop(key).size


class SavedTask:
    """A running task's record in the journal. It keeps either the sums or each result."""

    def __init__(self, journal: Journal, record: Record, n_jobs: int) -> None:
        self._journal, self._record, self._n_jobs = journal, record, n_jobs
        self._began, self._room = time.monotonic() - record.seconds, MAX_BYTES - record.size
        self.done = record.done
        """The jobs that earlier runs have finished."""

    def restore_sums(self, sums: np.ndarray) -> None:
        if self._record.sums is not None:
            sums[...] = decode(self._record.sums)

    def restore_results(self) -> Iterator[Any]:
        return map(decode, self._record.results[: self.done])

    def keep_sums(self, sums: np.ndarray, done: int) -> None:
        """Take note of the sums of the first `done` jobs."""
        if done == self._n_jobs or self._journal.is_due:
            self._record.summed, self._record.sums = done, encode(sums)
            self._note_progress()

    def keep_result(self, result: Result) -> Result:
        """Take note of the next job's result, and pass it on."""
        if self._room > 0:
            text = encode(result)
            self._room -= len(text)
            if self._room > 0:
                self._record.results.append(text)
                self._note_progress()
            else:
                log.warning(
                    "The checkpoint cannot hold the rest of this stage. A resumed run repeats that part."
                )
        return result

    def _note_progress(self) -> None:
        self._record.seconds = time.monotonic() - self._began
        self._journal.note_change()
