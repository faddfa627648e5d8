"""How long work reports on itself. Each stage is logged; a display may also follow it live."""

import logging
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from chromabet.engine.context import display

log = logging.getLogger(__name__)

Advance = Callable[[float], None]
"""Reports that this much more of a stage is done. Safe to call from any thread."""
Display = Callable[[str, float | None], AbstractContextManager[Advance]]


@contextmanager
def stage(label: str, total: float | None = None) -> Iterator[Advance]:
    """Mark a stretch of work that is `total` units long, or of unknown length."""
    start = time.perf_counter()
    show = display.get()
    with show(label, total) if show else nullcontext(lambda amount: None) as advance:
        yield advance
    log.debug("%s: %.3f s", label, time.perf_counter() - start)
