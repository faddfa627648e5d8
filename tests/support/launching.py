"""Running commands and scripts under the real mpiexec of this environment."""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
from command_line import Ran

MPIEXEC = str(Path(sys.executable).with_name("mpiexec"))
PATIENCE = 400
"""Seconds after which a job counts as hung, and mpiexec ends it. A cold compilation must fit."""

PRELUDE = """
import os, sys, time
import numpy as np
import chromabet as cb
from chromabet.engine.mpi.joining import world
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Task, gather

RANK = int(os.environ.get("PMI_RANK", 0))

def on_rank_0(function):
    return world().together(function.__name__, function) if world() else function()

def run_jobs(work, count, *arguments, **options):
    return gather("test", Task(work, arguments, jobs_by_count(count, 1), **options), threads=1)

def say(*words):
    os.write(1, (" ".join(map(str, words)) + "\\n").encode())
"""


def start(ranks, *command, **variables):
    """With `ranks` None, there is no launcher."""
    launcher = [] if ranks is None else [MPIEXEC, "-n", str(ranks)]
    return subprocess.Popen(
        [*launcher, *map(str, command)],
        env=os.environ | {"MPIEXEC_TIMEOUT": str(PATIENCE)} | variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(job):
    out, err = job.communicate(timeout=PATIENCE + 30)
    return Ran(job.returncode, out, err)


def launch(ranks, *command, **variables):
    return finish(start(ranks, *command, **variables))


def script(text):
    return sys.executable, "-c", PRELUDE + textwrap.dedent(text)


def jobs_by_rank(notes):
    """Totals from the notes of a run with CHROMABET_DEBUG."""
    stages = [line.split(", ") for line in re.findall(r"Jobs by rank: \[(.*)\]", notes)]
    return np.array(stages, int).sum(axis=0).tolist() if stages else []


def write_random_graph(path, nodes, edges, seed=0):
    rows = np.random.default_rng(seed).integers((0, 0, 1), (nodes, nodes, 200), (edges, 3))
    path.write_text("".join(f"n{tail}\tn{head}\t{weight}\n" for tail, head, weight in rows))
    return path
