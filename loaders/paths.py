"""What the user gives for a file. This imports no reader, so it costs nothing to import."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

if TYPE_CHECKING:
    from chromabet.colored.names import Gene


@runtime_checkable
class Frame(Protocol):
    """A pandas frame or series, named without importing pandas."""

    @property
    def iloc(self) -> Any: ...


AnyPath = str | os.PathLike[str]
AnyTable = AnyPath | Frame
Resolve = Callable[[str], "Gene"]

STANDARD_INPUT = "-"


def printable(path: object) -> str:
    return str(path).encode(errors="replace").decode()


@dataclass
class Source:
    """A path with what is known about it. A reader takes it as it takes any path, and leaves its checksum."""

    path: AnyPath
    format: str | None = None
    encoding: str | None = None
    """These two are what the user says of it."""
    resolve: Resolve | None = None
    """What the loaded ids make of a name. Without it the file's names are plain text, and `NA` is one."""
    wanted_member: str | None = None
    """Part of the name of the file to take from an archive of several."""
    sha256: str | None = None
    """Of the bytes as they were read, as `sha256sum` prints it."""
    content: bytes | None = field(default=None, repr=False)
    """If the table is in memory, its text. `path` then only says what it is, in messages."""

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    def __str__(self) -> str:
        return os.fspath(self.path)
