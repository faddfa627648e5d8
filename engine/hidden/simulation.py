"""The tests that a search would make, if the hidden graph were this known one.

Method: a bait's tests depend on the other baits only through the k-th degree, which is known here.
So each bait is played through alone. The counts are exactly those of `probing.search`.
Cost: O(1) for each test of GMCV, and for each edge under SOE.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from chromabet.engine.arrays import Offsets
from chromabet.engine.hidden.probing import Method, Progress, advanced
from chromabet.engine.jit.compiling import inlined, kernel

_advanced = inlined(advanced)


def simulate(baits: Iterable[Offsets], n_preys: int, min_degree: int, method: Method) -> Counter[int]:
    """The number of tests of each pool size. A bait is the ascending positions of its preys."""
    spare = n_preys - min_degree  # a bait is dropped once more preys than this are ruled out
    tests = np.zeros(n_preys + 1, np.int64)
    for preys in baits:
        if method == "gmcv":
            _play(preys, n_preys, spare, tests)
        else:
            met = np.count_nonzero(preys - np.arange(len(preys)) <= spare)
            tests[1] += min(spare + 1 + met, n_preys)
    return Counter({size: int(tests[size]) for size in np.flatnonzero(tests).tolist()})


@kernel
def _play(preys: Offsets, n_preys: int, spare: int, tests: Offsets) -> None:
    known = Progress(0, 1, 0, 0)
    while known.size and known.start - known.degree <= spare:
        tests[known.size] += 1
        positive = known.degree < len(preys) and preys[known.degree] < known.start + known.size
        known = _advanced(known, positive, n_preys, True)
