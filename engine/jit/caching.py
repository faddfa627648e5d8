"""Compiled kernels on disk, in files that cannot go stale or be mixed up. Numba's own cache can do both.

It checks a function against its own file only, though the machine code also holds the functions and
constants of other files. Here the check covers every chromabet module that the kernel's module imports
at its top level, directly or not. And its index and numbered files are written one after another, so that
two processes can leave a signature pointing at the code of another. Here each file stands alone.
"""

import ast
import hashlib
import pickle
import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from chromabet.engine.files import replacing

PACKAGE = Path(__file__).parents[2]
MAX_WAIT_SECONDS = 60
"""For another process's compiler, which may have been suspended."""
_IMPORT = re.compile(rb"^(?:from chromabet\S* import (?:\([^)]*\)|.*)|import chromabet.*)", re.MULTILINE)


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = f"{numba.__version__} {_fingerprint(Path(function.__code__.co_filename))}\n"
        self._cache_file = _Files(Path(self.cache_path), self._impl.filename_base, stamp.encode())

    def load_overload(self, signature: Any, target: Any) -> Any:
        # Numba would first import all that its compiler knows, scipy's BLAS too. Finished code needs only its runtime.
        rtsys.initialize(target)
        return self._load_overload(signature, target)

    @contextmanager
    def taking_turns(self, signature: Any, target: Any, interrupted: Callable[[], bool]) -> Iterator[None]:
        """Wait while another process compiles this signature, and have others wait while this one does."""
        key = self._index_key(signature, target.codegen())
        with ExitStack() as stack:
            if not self._cache_file.has(key):
                from filelock import FileLock, Timeout

                lock = FileLock(self._cache_file.path(key).with_suffix(".lock"))
                deadline = time.monotonic() + MAX_WAIT_SECONDS
                with suppress(OSError, NotImplementedError):  # Without a lock, both compile it.
                    while not (lock.is_locked or interrupted() or time.monotonic() > deadline):
                        with suppress(Timeout):
                            stack.enter_context(lock.acquire(timeout=0.1, poll_interval=0.02))
            yield

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # a full disk must not cost the answer
            super().save_overload(signature, compiled)


class _Files(NamedTuple):
    """A kernel's files, one for each key: a signature and a processor. Numba calls `load` and `save`."""

    folder: Path
    name: str
    stamp: bytes

    def has(self, key: object) -> bool:
        with suppress(OSError), self.path(key).open("rb") as file:
            return file.readline() == self.stamp
        return False

    def load(self, key: object) -> Any:
        with suppress(OSError, EOFError, pickle.UnpicklingError), self.path(key).open("rb") as file:
            if file.readline() == self.stamp:  # an outdated file may name types that are gone
                saved_key, code = pickle.load(file)
                return code if saved_key == key else None
        return None

    def save(self, key: object, code: Any) -> None:
        with replacing(self.path(key)) as file:
            file.write(self.stamp + dumps((key, code)))

    def path(self, key: object) -> Path:
        return self.folder / f"{self.name}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc"


@cache
def _fingerprint(source: Path) -> str:
    """A hash of a source file and of all that it imports from this package."""
    found, waiting = {source}, [source]
    while waiting:
        new = _imported_sources(waiting.pop()) - found
        found |= new
        waiting += new
    return hashlib.sha256(b"".join(sorted(path.read_bytes() for path in found))).hexdigest()


@cache
def _imported_sources(source: Path) -> frozenset[Path]:
    names = []
    # Parsing whole files would take a tenth of a short command's time.
    for statement in ast.parse(b"\n".join(_IMPORT.findall(source.read_bytes()))).body:
        if isinstance(statement, ast.Import):
            names += [alias.name for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom) and statement.module:
            names += [statement.module, *(f"{statement.module}.{alias.name}" for alias in statement.names)]
    ours = (name.split(".")[1:] for name in names if name.startswith("chromabet."))
    return frozenset(
        path for parts in ours if (path := PACKAGE.joinpath(*parts).with_suffix(".py")).is_file()
    )
