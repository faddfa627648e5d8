import pickle
from functools import partial

import numpy as np
import pytest

import chromabet as cb
from chromabet.engine.components import _sort_by_head
from chromabet.engine.mpi import launcher
from chromabet.engine.mpi.launcher import Launch
from chromabet.engine.mpi.parcels import Outcome, Shelf, dumps, loads


@pytest.mark.parametrize(
    ("variables", "place"),
    [
        ("", None),
        ("PMI_RANK=2 PMI_SIZE=3", Launch(2, 3)),
        ("PMI_RANK=0 PMI_SIZE=1", None),
        ("PMI_RANK=2 PMI_SIZE=3 CHROMABET_MPI=off", None),
        ("OMPI_COMM_WORLD_RANK=1 OMPI_COMM_WORLD_SIZE=4 PMIX_RANK=1", Launch(1, 4)),
        ("SLURM_PROCID=0 SLURM_NTASKS=8", None),
        ("SLURM_PROCID=0 SLURM_NTASKS=8 SLURM_STEP_NUM_TASKS=1 PMIX_RANK=0", None),
        ("SLURM_PROCID=5 SLURM_STEP_NUM_TASKS=8", Launch(5, 8)),
        ("SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2 PMI_RANK=9 PMI_SIZE=16", Launch(9, 16)),
        ("PMIX_RANK=3", Launch(3, None)),
        ("SLURM_PTY_PORT=9 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4", None),
        ("SLURM_PTY_PORT=9 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=4 PMI_RANK=0 PMI_SIZE=4", None),
        ("SLURM_PTY_PORT=9 SLURM_PROCID=0 PMI_RANK=0 PMI_SIZE=4 MPI_LOCALNRANKS=4", Launch(0, 4)),
        ("SLURM_PTY_PORT=9 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=4", Launch(1, 4)),
    ],
)
def test_launchers_are_known_by_their_variables(monkeypatch, variables, place):
    monkeypatch.setattr(launcher.os, "environ", dict(pair.split("=") for pair in variables.split()))
    assert launcher.launch.__wrapped__() == place
    assert launcher.launch.__wrapped__() is None  # as a child process would ask


def test_a_large_array_travels_once_until_it_changes_and_goes_when_rank_0_drops_it():
    here, there, array = Shelf(), Shelf(), np.zeros(10_000)

    def sent(value):
        parcel = here.pack(value)
        return len(parcel.arrays), len(parcel.gone), there.unpack(pickle.loads(pickle.dumps(parcel)))

    assert sent([array, array])[:2] == (1, 0)
    assert sent({"again": array})[:2] == (0, 0)
    array[5] = 1
    new, _, copy = sent(array)
    assert (new, copy.sum()) == (1, 1)
    del array
    assert sent(None)[:2] == (0, 1)


def test_closures_travel_with_their_variables_and_kernels_by_name():
    script = {"__name__": "chromabet.engine.components"}
    exec(
        "def outer(step):\n def up(n, *, by=2):\n  return up(n - 1) + step * by if n else 0\n return up",
        script,
    )
    closure, kernel = loads(dumps((partial(script["outer"](5), 3), _sort_by_head)))
    assert closure() == 30
    assert kernel is _sort_by_head


def test_an_exception_that_cannot_travel_keeps_its_message():
    class Local(Exception):
        pass

    with pytest.raises(cb.ChromabetError, match="Local: the cause"):
        loads(dumps(Outcome.of_failure(Local("the cause"), 1))).result()


def test_public_functions_keep_their_help_and_can_be_pickled():
    assert cb.betweenness.__doc__.startswith("The exact betweenness")
    assert pickle.loads(pickle.dumps(cb.betweenness)) is cb.betweenness
