"""Each test runs a small copy of the package in new processes, as a user's commands would."""

import os
import shutil
import subprocess
import sys

import pytest

from chromabet.engine.jit import caching

ANSWER = """
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.part import part

@kernel
def answer():
    return part()

@kernel
def another():
    return 0

@kernel
def doubled(value):
    return value + value
"""
PART = """
from chromabet.engine.jit.compiling import inlined
from chromabet.engine.constant import VALUE

@inlined
def part():
    return VALUE
"""
PRELUDE = """
import logging, sys
logging.basicConfig(stream=sys.stdout, format="%(message).9s")
logging.getLogger("chromabet").setLevel("INFO")
from chromabet.engine.answer import another, answer, doubled
"""


@pytest.fixture
def engine(tmp_path):
    folder = tmp_path / "chromabet" / "engine"
    (folder / "jit").mkdir(parents=True)
    for name in (
        "arrays",
        "cgroups",
        "context",
        "errors",
        "files",
        "jit/__init__",
        "jit/caching",
        "jit/compiling",
        "jobs",
        "parallel",
        "progress",
    ):
        shutil.copy(caching.PACKAGE / "engine" / f"{name}.py", folder / f"{name}.py")
    files = {"../__init__": "", "__init__": "", "answer": ANSWER, "part": PART, "constant": "VALUE = 1"}
    for name, text in files.items():
        (folder / f"{name}.py").write_text(text)
    return folder


def run(engine, script="another(); print(answer())", **variables):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-c", PRELUDE + script]
    done = subprocess.run(command, cwd=engine.parents[1], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_compiles_and_says_so_once_until_an_imported_file_changes(engine):
    assert run(engine) == ["Compiling", "1"]
    (engine / "unrelated.py").write_text("VALUE = 3")
    assert run(engine) == ["1"]
    (engine / "constant.py").write_text("VALUE = 2")
    assert run(engine) == ["Compiling", "2"]


def test_a_cache_that_cannot_be_read_is_replaced(engine):
    run(engine)
    cut_short, outdated = engine.glob("__pycache__/*.nbc")
    cut_short.write_bytes(cut_short.read_bytes()[:500])
    outdated.write_bytes(b"0.1 another stamp\ncchromabet.engine.answer\nTypeThatIsGone\n.")
    assert run(engine) == ["Compiling", "1"]
    assert run(engine) == ["1"]


def test_a_signature_never_gets_the_code_of_another(engine):
    script = "print(doubled(1), doubled(0.25))"
    assert run(engine, script) == ["Compiling", "2", "0.5"]
    assert run(engine, script) == ["2", "0.5"]
    first, second = engine.glob("__pycache__/*.nbc")
    first.write_bytes(second.read_bytes())
    assert run(engine, script) == ["Compiling", "2", "0.5"]


def test_of_two_processes_that_need_a_kernel_one_compiles_it(engine):
    script = """
import subprocess, time
OTHER = "from chromabet.engine.answer import *; print(flush=True); answer(); print(answer.stats.cache_misses.total())"

def start_the_other(record):
    global other
    other = subprocess.Popen([sys.executable, "-B", "-c", OTHER], stdout=subprocess.PIPE, text=True)
    other.stdout.readline()
    time.sleep(0.5)

logging.getLogger("chromabet.engine.jit.compiling").addFilter(start_the_other)
print(answer(), other.communicate()[0])
"""
    assert run(engine, script) == ["1", "0"]


def test_works_with_nowhere_to_keep_a_cache(engine):
    blocked = engine / "__pycache__"
    blocked.write_text("a file, which not even root can make a folder in")
    assert run(engine, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == ["Compiling", "1"]


@pytest.mark.parametrize("call", ["answer()", "gather('test', in_a_thread, threads=1)"])
def test_ctrl_c_abandons_a_compilation_and_the_next_one_works(engine, call):
    script = f"""
import signal, threading, time
from chromabet.engine.parallel import Task, gather

in_a_thread = Task(lambda *_: answer(), (), [slice(0, 1)], local=True, interruptible=True)

def press(record):
    signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
    time.sleep(0.2)

logging.getLogger("chromabet.engine.jit.compiling").addFilter(press)
try:
    {call}
except KeyboardInterrupt:
    print("interrupted", len(answer.signatures), answer())
"""
    assert run(engine, script) == ["interrupted", "0", "1"]
