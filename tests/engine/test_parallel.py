import threading
import time
from contextlib import nullcontext

import numpy as np
import pytest

from chromabet.engine import parallel, progress
from chromabet.engine.errors import InputError
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.parallel import Part, Task, add_up, gather, stream, thread_count


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    monkeypatch.setattr(parallel.os, "sched_getaffinity", lambda _: range(4), raising=False)


def numbered(work, count, **options):
    """A task of `work(number, scratch, stop)`, which may be a closure."""
    return Task(lambda job, *rest: work(job.start, *rest), (), jobs_by_count(count, 1), local=True, **options)


def test_thread_counts():
    assert [thread_count(threads) for threads in (None, 1, 3, 1000)] == [4, 1, 3, 4]


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_bad_thread_counts_are_refused(threads):
    with pytest.raises(InputError, match="whole number"):
        thread_count(threads)


def test_results_come_in_job_order_though_the_first_ends_last():
    second_done = threading.Event()

    def work(job, scratch, stop):
        assert second_done.wait(60) if job == 0 else True
        if job == 1:
            second_done.set()
        return job

    assert gather("test", numbered(work, 50), threads=None) == list(range(50))


def test_few_results_wait_to_be_taken():
    started = []
    with stream("test", numbered(lambda job, *_: started.append(job) or job, 100), threads=2) as results:
        for _, job in results:
            time.sleep(0.001)
            assert max(started) < job + 2 * parallel.JOBS_IN_FLIGHT_PER_THREAD


def test_each_thread_keeps_its_own_scratch_from_job_to_job():
    made = []

    def scratch():
        made.append(threading.get_ident())
        return threading.get_ident()

    task = numbered(lambda job, owner, stop: owner == threading.get_ident(), 60, scratch=scratch)
    assert all(gather("test", task, threads=None))
    assert len(made) == len(set(made))


@pytest.mark.parametrize("interruptible", [False, True])
def test_a_single_job_gets_a_thread_only_if_it_must_be_interruptible(interruptible):
    task = numbered(lambda *_: threading.current_thread(), 1, interruptible=interruptible)
    [thread] = gather("test", task, threads=None)
    assert (thread is not threading.current_thread()) == interruptible


def test_a_result_is_added_to_all_the_sums_or_to_its_own_rows():
    results, sums = [np.ones(3), Part(slice(1, 3), np.array([10.0, 20.0]))], np.full(3, 100.0)
    add_up("test", numbered(lambda job, *_: results[job], 2), sums, threads=None)
    assert sums.tolist() == [101, 111, 121]


def test_a_closure_is_refused_where_ranks_or_checkpoints_could_take_it():
    with pytest.raises(TypeError, match="module-level"):
        Task(lambda *_: 0, (), jobs_by_count(2, 1))


def test_progress_moves_by_each_job():
    steps = []
    token = progress.display.set(lambda label, total: nullcontext(steps.append))
    gather(
        "test", Task(lambda *_: None, (), [slice(0, 1), slice(1, 3), slice(3, 6)], local=True), threads=None
    )
    progress.display.reset(token)
    assert sorted(steps) == [1, 2, 3]


def test_a_failure_stops_the_other_jobs():
    started, threads_before = [], threading.active_count()

    def work(job, scratch, stop):
        started.append(job)
        if job == 0:
            raise InputError("bad job")
        while not stop[0]:
            time.sleep(0.001)

    with pytest.raises(InputError, match="bad job"):
        gather("test", numbered(work, 1000), threads=2)
    assert len(started) <= 2 * parallel.JOBS_IN_FLIGHT_PER_THREAD
    assert threading.active_count() == threads_before
