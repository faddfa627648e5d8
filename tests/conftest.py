import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["stores", "command_line"]

# A job that a shell put in the background ignores Ctrl-C, as would its children. Some tests press it.
signal.signal(signal.SIGINT, signal.default_int_handler)

# As in the command line. Frequent searches for garbage would take a tenth of the tests' time.
gc.set_threshold(200_000)

SHARED = Path(__file__).resolve().parents[2] / "shared"
# The tests start many servers and give each little work, so Java's optimizer would not repay its time,
# nor would a collector with several threads.
QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"

# The same examples on every run, and no deadline: the first one may compile a kernel.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and all processes of a parallel run must name their tests alike."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In a parallel run, one process loads the real files, and a module's tests stay together and in order.

    The long ones start first, so that both processes end together. But those that start many servers wait for the
    archive of Java's classes, which the very first leaves behind.
    """

    def turn(item):
        if item.path.name == "test_classes.py":
            return 0
        if "real" in item.fixturenames:
            return 1
        return 2 if {"cypher", "mpi", "cli", "releases"}.intersection(item.path.parts[-3:]) else 3

    items.sort(key=turn)
    for item in items:
        item.add_marker(pytest.mark.xdist_group("real" if "real" in item.fixturenames else item.path))


@pytest.fixture(scope="session", autouse=True)
def away_from_the_users_data(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("NEO4J_")] + ["CHROMABET_PORT"]:
            patch.delenv(name, raising=False)
        patch.setenv("CHROMABET_HOME", str(tmp_path_factory.mktemp("unused-home")))
        patch.setenv("CHROMABET_JAVA_OPTIONS", QUICK_START)
        yield


def shared_folder(name):
    if not (SHARED / name).is_dir():
        pytest.skip(f"../shared/{name} is absent")
    return SHARED / name


@pytest.fixture(scope="session")
def data():
    """The folder of real files."""
    return shared_folder("data")


@pytest.fixture(scope="session")
def cases():
    """The folder of inputs with exact answers."""
    return shared_folder("cases")
