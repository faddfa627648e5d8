import json
import os
import signal
import time
from contextlib import suppress

import psutil
import pytest
from command_line import COMMAND
from launching import finish, jobs_by_rank, launch, start, write_random_graph


def jobs_saved(path):
    if not path.exists():
        return 0
    return sum(record["summed"] for record in json.loads(path.read_text().split("\n")[2])["records"].values())


def kill_once_something_is_saved(job, path):
    while not jobs_saved(path):
        assert job.poll() is None, finish(job).err
        time.sleep(0.02)
    for process in [*psutil.Process(job.pid).children(recursive=True), job]:
        with suppress(ProcessLookupError):
            os.kill(process.pid, signal.SIGKILL)
    assert finish(job).out == ""


@pytest.mark.parametrize(("killed", "resumed"), [(None, 3), (3, 2)])
def test_a_killed_run_resumes_to_the_same_bits_on_other_ranks(tmp_path, cli, killed, resumed):
    graph, path = write_random_graph(tmp_path / "graph.tsv", 9000, 36000), tmp_path / "run"
    command = "top", "--graph", graph, "--all", "--format", "tsv"
    whole = cli(*command, "--checkpoint", tmp_path / "whole")
    # Saving after every job makes the moment of the kill independent of the machine's speed.
    eager = "from chromabet.engine.resuming import journal as j; j.MAX_SECONDS, j.MAX_SAVING_SHARE = 0, 1e9"
    main = COMMAND[0], "-c", f"{eager}; import chromabet.__main__"
    kill_once_something_is_saved(start(killed, *main, *command, "--threads", 1, "--checkpoint", path), path)
    saved = jobs_saved(path)

    ran = launch(resumed, *COMMAND, *command, "--checkpoint", path, CHROMABET_DEBUG="1")
    assert (ran.status, ran.out) == (0, whole.out)
    assert sum(jobs_by_rank(ran.err)) == jobs_saved(tmp_path / "whole") - saved > 0
    assert path.stat().st_size < 2 * 8 * 9000


def test_ranks_refuse_a_strange_file_with_one_message(tmp_path):
    graph = write_random_graph(tmp_path / "graph.tsv", 20, 40)
    before = graph.read_bytes()
    ran = launch(2, *COMMAND, "top", "--graph", graph, "--checkpoint", graph)
    assert (ran.status, ran.out, ran.err.count("not a chromabet checkpoint")) == (2, "", 1)
    assert graph.read_bytes() == before
