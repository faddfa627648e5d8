"""The file of a checkpoint.

Its first line names the format and its version, the second is the SHA-256 of the rest, and the rest is JSON.
"""

import hashlib
import json
import logging
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from chromabet.engine.errors import InputError
from chromabet.engine.files import write_whole

log = logging.getLogger(__name__)

HEADING = b"chromabet checkpoint, format "
FORMAT = 1


@dataclass
class Record:
    """The first jobs of a task: the sums that `summed` of them made, or else the result of each."""

    seconds: float = 0.0
    summed: int = 0
    sums: str | None = None
    results: list[str] = field(default_factory=list)

    @property
    def done(self) -> int:
        return self.summed + len(self.results)

    @property
    def size(self) -> int:
        return 100 + len(self.sums or "") + sum(map(len, self.results))


@dataclass
class State:
    marks: list[str] = field(default_factory=list)
    records: dict[str, Record] = field(default_factory=dict)


class CheckpointFile:
    """Reads and writes a `State`. A file that this release did not write is refused, and left as it is."""

    def __init__(self, path: Path) -> None:
        self.path = path
        # The run may change the working folder, and a link must stay a link.
        self._file = path.resolve()
        self._has_written = self._has_warned = False

    def read(self) -> State:
        if not self._file.parent.is_dir():
            raise InputError(
                f"{self.path}: there is no folder {self.path.parent}. Make it, or choose another."
            )
        if not self._file.exists():
            return State()
        stranger = InputError(f"{self.path} exists and is not a chromabet checkpoint. Name another file.")
        if not self._file.is_file():
            raise stranger
        try:
            with self._file.open("rb") as file:
                if file.read(len(HEADING)) != HEADING:
                    raise stranger
                found, checksum, content = file.readline().strip(), file.readline().strip(), file.read()
        except OSError as error:
            raise InputError(f"{self.path} cannot be read: {error.strerror}. Name another file.") from None
        anew = "Delete it to start anew, or name another file."
        if found != b"%d" % FORMAT:
            raise InputError(
                f"{self.path} is a checkpoint in a format that this chromabet does not read. {anew}"
            )
        if checksum != _checksum(content):
            raise InputError(f"The checkpoint {self.path} is damaged. {anew}")
        saved = json.loads(content)
        if saved["chromabet"] != version("chromabet"):
            raise InputError(
                f"{self.path} is from chromabet {saved['chromabet']}, which may add up otherwise. {anew}"
            )
        return State(saved["marks"], {key: Record(**fields) for key, fields in saved["records"].items()})

    def write(self, state: State) -> None:
        records = {key: vars(record) for key, record in state.records.items() if record.done}
        content = json.dumps(
            {"chromabet": version("chromabet"), "marks": state.marks, "records": records}
        ).encode()
        try:
            write_whole(
                self._file, b"%b%d\n%b\n%b" % (HEADING, FORMAT, _checksum(content), content), mode=0o666
            )
            self._has_written = True
        except OSError as error:
            problem = f"The checkpoint {self.path} cannot be written: {error.strerror}."
            if not self._has_written and not records:
                raise InputError(f"{problem} Name another file.") from None
            # A full disk must not cost the work that is done.
            if not self._has_warned:
                log.warning("%s The run goes on, and will try again.", problem)
            self._has_warned = True


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest().encode()
