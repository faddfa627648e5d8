import psutil
import pytest

from chromabet.engine import parallel
from chromabet.engine.cgroups import core_limit
from chromabet.engine.memory import available_memory

GB = 2**30


def write_groups(root, membership, limits):
    files = {"proc/self/cgroup": membership} | {f"sys/fs/cgroup/{name}": n for name, n in limits.items()}
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(f"{content}\n")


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
    write_groups(tmp_path, membership, limits)
    assert available_memory(tmp_path) == GB


def test_no_cgroups(tmp_path):
    assert available_memory(tmp_path) == psutil.virtual_memory().total
    assert core_limit(tmp_path) is None


@pytest.mark.parametrize(
    ("membership", "limits", "cores"),
    [
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/pod/app", {"pod/app/cpu.max": "800000 100000", "pod/cpu.max": "250000 100000"}, 3),
        ("3:cpu,cpuacct:/hidden", {"cpu/cpu.cfs_quota_us": 400000, "cpu/cpu.cfs_period_us": 100000}, 4),
        ("3:cpu:/\n2:cpuset:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, None),
    ],
)
def test_cpu_quota(membership, limits, cores, tmp_path):
    write_groups(tmp_path, membership, limits)
    assert core_limit(tmp_path) == cores


def test_a_quota_caps_the_threads(monkeypatch):
    monkeypatch.setattr(parallel, "core_limit", lambda: 1)
    assert parallel.thread_count(None) == parallel.thread_count(8) == 1
