"""The file of a lab session: what was asked and what was answered, from which all else is replayed.

Users keep these files for months. Within one VERSION, the same contents must lead to the same tests.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from chromabet.api import checks
from chromabet.api.hidden.result import checked_options, distinct
from chromabet.engine.errors import ChromabetError, InputError
from chromabet.engine.files import write_whole
from chromabet.engine.hidden.probing import Method

FORMAT = "chromabet lab session"
VERSION = 1
LOCK_SECONDS = 60


@dataclass
class Notebook:
    k: int
    method: Method
    seed: int | None
    """For the record only: `preys` is already shuffled."""
    baits: list[str]
    preys: list[str]
    """In the order of pooling."""
    answers: dict[str, bool] = field(default_factory=dict)
    """By the name of the test, in the order in which they were told."""


def checked_notebook(k: Any, method: Any, seed: Any, baits: Any, preys: Any) -> Notebook:
    def names(what: str, given: Any) -> list[str]:
        labels = [checks.label(f"A name among the {what}", name) for name in checks.node_list(given)]
        return distinct(what, labels)

    options = checked_options(k, method, seed)
    return Notebook(**options, baits=names("baits", baits), preys=names("preys", preys))


def read_notebook(path: Path) -> Notebook:
    document = _read_document(path)
    if (version := document.get("version")) != VERSION:
        if not isinstance(version, int) or version < VERSION:
            raise damaged(path, f"its version is {version!r:.40}")
        raise InputError(
            f"{path}: this session has format version {version}, and this chromabet reads up to {VERSION}. "
            "Upgrade chromabet."
        )
    if lacking := [each.name for each in fields(Notebook) if each.name not in document]:
        raise damaged(path, f"it has no {lacking[0]!r}")
    try:
        notebook = checked_notebook(*(document[key] for key in ("k", "method", "seed", "baits", "preys")))
    except InputError as error:
        raise InputError(f"{path}: the session is damaged. {error}") from None
    notebook.answers = answers = document["answers"]
    if not isinstance(answers, dict) or not all(isinstance(answer, bool) for answer in answers.values()):
        raise damaged(path, "each of its answers should be true or false")
    return notebook


def _read_document(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such session. Begin one with `hidden start`.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the file of a lab session.") from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}:{error.lineno}: this is not JSON ({error.msg}). Give the file that `hidden start` wrote."
        ) from None
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path}: this is not a lab session. Give the file that `hidden start` wrote.")
    return document


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: the session is damaged: {cause}. Undo any edit by hand, or restore a copy.")


def write_notebook(path: Path, notebook: Notebook) -> None:
    """Replace the file in one step, keeping its permissions. The caller holds `locked(path)`."""
    document = {"format": FORMAT, "version": VERSION} | asdict(notebook)
    path = path.resolve()
    mode = path.stat().st_mode & 0o777 if path.exists() else None
    write_whole(path, json.dumps(document, indent=1, ensure_ascii=False).encode() + b"\n", mode=0o666)
    if mode is not None:
        path.chmod(mode)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Be the only one to change this session. The system frees the lock of a process that dies."""
    try:
        with FileLock(f"{path.resolve()}.lock", timeout=LOCK_SECONDS):
            yield
    except Timeout:
        raise ChromabetError(f"{path}: another process is changing this session. Try again.") from None
