import os
import subprocess

import pytest

from chromabet.engine.mpi import launcher


@pytest.mark.parametrize(("task", "is_rank"), [("shell", False), ("script", True), ("this process", True)])
def test_a_command_in_an_interactive_shell_is_a_rank_only_under_a_second_srun(task, is_rank, monkeypatch):
    keyboard, terminal = os.openpty()
    # The leader of a new session takes the first terminal that it opens.
    command = f"exec 3<>{os.ttyname(terminal) if task == 'shell' else os.devnull}; echo; read line"
    with subprocess.Popen(
        ["sh", "-c", command], stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
    ) as process:
        process.stdout.readline()
        pid = os.getpid() if task == "this process" else process.pid
        variables = {"PTY_PORT": 9, "PROCID": 0, "STEP_NUM_TASKS": 4, "TASK_PID": pid}
        monkeypatch.setattr(os, "environ", {f"SLURM_{name}": str(value) for name, value in variables.items()})
        place = launcher.launch.__wrapped__()
    os.close(terminal)
    os.close(keyboard)
    assert place == (launcher.Launch(0, 4) if is_rank else None)
