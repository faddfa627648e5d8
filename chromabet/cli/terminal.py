"""Notes and progress, on standard error."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

from chromabet.cli.output import harmless
from chromabet.engine import progress

if TYPE_CHECKING:
    from rich.progress import Progress

QUIET_SECONDS = 0.3
"""A stage that ends sooner is never shown."""


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        label = "warning: " if record.levelno >= logging.WARNING else ""
        # Looked up each time: while bars are shown, rich puts a stream here that prints above them.
        print(label + harmless(record.getMessage()), file=sys.stderr)


@contextmanager
def reporting() -> Iterator[None]:
    """Print the package's notes, and on a terminal, show its progress."""
    log, handler = logging.getLogger("chromabet"), _Notes()
    log.setLevel(logging.DEBUG if os.environ.get("CHROMABET_DEBUG") else logging.INFO)
    log.addHandler(handler)
    # Each failure of the driver reaches the user as our own message.
    logging.getLogger("neo4j").addHandler(logging.NullHandler())
    token = progress.display.set(partial(_show, _bars())) if sys.stderr.isatty() else None
    try:
        yield
    finally:
        log.removeHandler(handler)
        if token is not None:
            progress.display.reset(token)


def _bars() -> "Progress":
    from rich.console import Console
    from rich.progress import (
        BarColumn,
        Progress,
        SpinnerColumn,
        TaskProgressColumn,
        TextColumn,
        TimeElapsedColumn,
    )

    class Bars(Progress):
        def get_renderables(self) -> Iterable[Any]:
            yield self.make_tasks_table(task for task in self.tasks if (task.elapsed or 0) > QUIET_SECONDS)

    label = TextColumn("{task.description}", markup=False)
    columns = SpinnerColumn(), label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    return Bars(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)


@contextmanager
def _show(bars: "Progress", label: str, total: float | None) -> Iterator[progress.Advance]:
    task = bars.add_task(harmless(label), total=total)
    bars.start()
    try:
        yield partial(bars.advance, task)
    finally:
        bars.remove_task(task)
        if not bars.tasks:
            bars.stop()
