import numpy as np
import pytest

from chromabet.engine.jobs import jobs_by_count, jobs_by_work


@pytest.mark.parametrize(
    ("work", "together", "runs"),
    [
        ([], 1, []),
        ([0, 0], 1, [(0, 2)]),
        ([5, 5, 25, 1, 4, 1], 1, [(0, 2), (2, 3), (3, 5), (5, 6)]),
        ([4] * 7, 2, [(0, 4), (4, 6), (6, 7)]),
    ],
)
def test_a_run_starts_wherever_the_work_before_it_passes_a_multiple(work, together, runs):
    assert jobs_by_work(np.array(work, np.int64), 10, together=together) == [slice(*run) for run in runs]


def test_jobs_grow_rather_than_pass_their_greatest_number():
    assert jobs_by_work(np.ones(90), 10, max_jobs=3) == [slice(0, 30), slice(30, 60), slice(60, 90)]
    assert len(jobs_by_work(np.ones(90), 10, max_jobs=20)) == 9


def test_jobs_of_a_fixed_size_end_with_the_items():
    assert jobs_by_count(5, 2) == [slice(0, 2), slice(2, 4), slice(4, 5)]
    assert jobs_by_count(0, 2) == []
