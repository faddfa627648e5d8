"""A file from which a killed run goes on."""

from pathlib import Path
from types import TracebackType

from chromabet.api.checks import AnyPath
from chromabet.api.entry import entry_point
from chromabet.engine.resuming.journal import open_checkpoint


class checkpoint:
    """Save the progress of the analyses in a `with` block to `path`, and resume from it if it exists.

    A run that was killed, and is started again, reaches the same bits with any number of threads or
    ranks. A checkpoint of other data or options, or a file that is no checkpoint, raises `InputError`
    and is left as it is. The file stays when the block ends.

    Parameters
    ----------
    path
        The checkpoint's file.

    Examples
    --------
    >>> with checkpoint("run.checkpoint"):          # doctest: +SKIP
    ...     scores = betweenness(graph)
    """

    def __init__(self, path: AnyPath) -> None:
        # Under MPI every rank needs the path, and rank 0 alone runs an entry point.
        self.path = self._checked(path)

    @entry_point
    def _checked(self, path: AnyPath) -> Path:
        return Path(path)

    def __repr__(self) -> str:
        return f"checkpoint({str(self.path)!r})"

    @entry_point
    def __enter__(self) -> None:
        self._open = open_checkpoint(self.path)
        self._open.__enter__()

    @entry_point
    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._open.__exit__(kind, error, trace)
