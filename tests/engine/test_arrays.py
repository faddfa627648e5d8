import numpy as np

from chromabet.engine.arrays import running_total, spans


def test_running_totals_and_spans():
    counts = np.array([2, 0, 3])
    assert running_total(counts).tolist() == [0, 2, 2, 5]
    assert spans(np.array([7, 4, 1]), counts).tolist() == [7, 8, 1, 2, 3]
