"""The `chromabet` command. Exit status 2 means bad input or usage, and 1 any other failure."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from chromabet.engine.errors import ChromabetError, InputError
from chromabet.engine.jit.ahead import compile_ahead
from chromabet.engine.mpi.joining import world
from chromabet.engine.mpi.launcher import launch

INTERRUPTED = 130


def main() -> None:
    # Imports make most of a short command's objects, and keep them: looking for garbage among
    # those, while running and again at exit, would cost a fifth of its time.
    gc.set_threshold(200_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a letter of NF-κB.
    try:
        _run_once(sys.argv[1:])
    finally:
        gc.freeze()


def _run_once(arguments: Sequence[str]) -> None:
    """Under MPI, rank 0 runs the command. The others take its jobs, and end with its status."""
    try:
        ranks = world()
    except InputError as error:
        if (place := launch()) and place.rank:
            sys.exit(2)
        _fail(str(error), 2)
    if ranks is None:
        if list(arguments[:1]) == ["top"] and "--help" not in arguments:
            compile_ahead()
        run(arguments)
    else:
        ranks.together("the command", lambda: run(arguments))


def run(arguments: Sequence[str]) -> None:
    try:
        from chromabet.cli.app import app_for
        from chromabet.cli.terminal import reporting

        with reporting():
            app_for(next(iter(arguments), None))(arguments, prog_name="chromabet")
    except InputError as error:
        _fail(error.on_command_line, 2)
    except ChromabetError as error:
        _fail(str(error), 1)
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would complain again when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _fail(f"{error.strerror or error}" + (f": {error.filename}" if error.filename else ""), 1)
    except MemoryError:
        _fail("This machine ran out of memory. Select less, or use fewer --threads.", 1)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _fail(message: str, status: int) -> NoReturn:
    from chromabet.cli.output import harmless

    print("error:", "\n".join(map(harmless, message.splitlines())), file=sys.stderr)
    sys.exit(status)
