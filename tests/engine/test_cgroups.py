import psutil
import pytest

from chromabet.engine.memory import available_memory

GB = 2**30


@pytest.mark.parametrize(
    ("membership", "limits"),
    [
        ("0::/", {"memory.max": GB}),
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": GB}),
        ("5:cpu:/\n4:memory:/job", {"memory/job/memory.limit_in_bytes": GB}),
        ("4:memory:/hidden/from/the/container", {"memory/memory.limit_in_bytes": GB}),
    ],
)
def test_cgroup_limit(membership, limits, tmp_path):
    files = {"proc/self/cgroup": membership} | {f"sys/fs/cgroup/{name}": n for name, n in limits.items()}
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert available_memory(tmp_path) == GB


def test_no_cgroups(tmp_path):
    assert available_memory(tmp_path) == psutil.virtual_memory().total
