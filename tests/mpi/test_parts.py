import pickle

import pytest

import chromabet as cb
from chromabet.engine.mpi import launcher
from chromabet.engine.mpi.launcher import Launch
from chromabet.engine.mpi.messages import Outcome, Pickled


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


def test_an_exception_that_cannot_travel_keeps_its_message():
    class Local(Exception):
        pass

    with pytest.raises(cb.ChromabetError, match="Local: the cause"):
        Pickled.of(Outcome.of_failure(Local("the cause"), 1)).load().result()


def test_public_functions_keep_their_help_and_can_be_pickled():
    assert cb.betweenness.__doc__.startswith("The exact betweenness")
    assert pickle.loads(pickle.dumps(cb.betweenness)) is cb.betweenness
