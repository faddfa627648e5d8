from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pytest

from chromabet.engine.resuming.digests import argument_digest, exact_digest
from chromabet.engine.resuming.encoding import decode, encode


@dataclass
class Solver:
    data: list
    threads: int = 1

    @cached_property
    def total(self):
        return sum(self.data)

    def solve(self):
        pass


def values():
    square = np.arange(4.0).reshape(2, 2)
    return [
        *(1, 1.0, "1", [1, 2], [2, 1], (1, 2), range(2), slice(2), {"threads": 1}, {"threads": 2}),
        *(square, square.T, square.ravel(), square.astype(np.float32), np.zeros(0), np.zeros(1, "i4,f8")),
        *(encode, decode, partial(encode, 1), partial(encode, value=1)),
        *(partial(max, 1), partial(max, 2), Solver([1]).solve, Solver([2]).solve),
        *(np.random.default_rng(0), np.random.default_rng(1)),
    ]


def test_equal_values_have_one_digest_and_others_another():
    digests = list(map(exact_digest, values()))
    assert digests == list(map(exact_digest, values()))
    assert len(set(digests)) == len(digests)


def test_a_closure_has_no_digest():
    with pytest.raises(TypeError):
        exact_digest([partial(lambda: 1)])


def test_threads_and_what_is_cached_do_not_count():
    used = Solver([1], threads=8)
    assert used.total == 1
    assert exact_digest(used) == exact_digest(Solver([1]))


def test_the_order_of_a_list_of_arguments_does_not_count():
    assert argument_digest({"genes": ["a", "b"]}) == argument_digest({"genes": ["b", "a"]})
    assert argument_digest({"genes": ["a", "b"]}) != argument_digest({"genes": ["a", "c"]})


@pytest.mark.parametrize(
    "value",
    [
        [None, True, 2**70, 0.1 + 0.2, -0.0, float("inf"), "é"],
        (np.int32(1), np.float64(0.1), np.ones((2, 3), np.float32), np.ones(2, "u8,f8")),
        (np.zeros(2), np.zeros(0, np.int32), np.zeros(0)),
    ],
)
def test_results_come_back_with_their_types_and_bits(value):
    assert exact_digest(decode(encode(value))) == exact_digest(value)


@pytest.mark.parametrize("value", [object(), np.array([None]), {"array": 1}])
def test_what_would_need_a_pickle_is_not_encoded(value):
    with pytest.raises(TypeError):
        encode(value)
