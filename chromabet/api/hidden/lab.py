"""A search of a hidden graph in which each test is an experiment, and the answers come days later."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from chromabet.api.checks import AnyPath
from chromabet.api.entry import entry_point
from chromabet.api.hidden.result import (
    MostConnected,
    result_of,
    shuffled,
)
from chromabet.api.hidden.session_file import (
    Notebook,
    checked_notebook,
    damaged,
    locked,
    read_notebook,
    write_notebook,
)
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.hidden.costs import MODELS
from chromabet.engine.hidden.probing import Method, Progress, advanced, contenders


@dataclass(frozen=True)
class Experiment:
    """Does `bait` interact with at least one prey of `pool`?

    Attributes
    ----------
    test
        Its name, like `TP53:4-7`: the bait, and the places of the pool in the session's order of preys.
    bait, pool
        The bait, and the preys.
    """

    test: str
    bait: str
    pool: list[str]


class LabSession:
    """A search that lives in a file. Every call reads it afresh, so people and processes can share it.

    `LabSession.start` begins one, and `LabSession(path)` takes it up again.

    Parameters
    ----------
    path
        The session's file.

    Examples
    --------
    >>> session = LabSession.start("screen.json", baits, preys, k=3)            # doctest: +SKIP
    >>> while experiments := session.next_round():                              # doctest: +SKIP
    ...     session.tell({each.test: run(each.bait, each.pool) for each in experiments})
    >>> session.result().top()                                                  # doctest: +SKIP
    """

    def __init__(self, path: AnyPath) -> None:
        # Under MPI every rank needs the path, and rank 0 alone runs an entry point.
        self.path = self._opened(path)

    @entry_point
    def _opened(self, path: AnyPath) -> Path:
        self.path = Path(path)
        self._replay()
        return self.path

    def __repr__(self) -> str:
        return f"LabSession({str(self.path)!r})"

    @classmethod
    @entry_point
    def start(
        cls,
        path: AnyPath,
        baits: Iterable[str],
        preys: Iterable[str],
        *,
        k: int = 10,
        method: Method = "gmcv",
        seed: int | None = 0,
    ) -> "LabSession":
        """Begin a session in a new file.

        Parameters
        ----------
        path
            The file, which must not exist yet.
        baits, preys, k, method, seed
            As in `most_connected`. Baits and preys are names.

        Returns
        -------
        LabSession
            The session, with no answers yet.
        """
        path, notebook = Path(path), checked_notebook(k, method, seed, baits, preys)
        notebook.preys = shuffled(notebook.preys, notebook.seed)
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}. Make it, or choose another.")
        with locked(path):
            if path.exists():
                raise InputError(f"{path} exists, and may hold answers. Choose another name, or delete it.")
            write_notebook(path, notebook)
        return cls(path)

    @entry_point
    def next(self) -> Experiment | None:
        """The next experiment. Asking changes nothing.

        Returns
        -------
        Experiment or None
            None when the answer is known.
        """
        replay = self._replay()
        return next(map(replay.experiment, replay.due()), None)

    @entry_point
    def next_round(self) -> list[Experiment]:
        """All the experiments that are needed whatever the others show. They can be done at once.

        Returns
        -------
        list of Experiment
            Empty when the answer is known.
        """
        replay = self._replay()
        return [replay.experiment(bait) for bait in replay.due()]

    @entry_point
    def tell(self, answers: Mapping[str, bool]) -> None:
        """Record outcomes. Either all are recorded, or none is. Telling the same answer again does no harm.

        Parameters
        ----------
        answers
            For each test by name, whether it was positive.
        """
        if not isinstance(answers, Mapping):
            raise InputError(f"answers is {answers!r:.60}. Give a mapping like {{'TP53:4-7': True}}.")
        with locked(self.path):
            replay = self._replay()
            for test, positive in answers.items():
                replay.tell(test, positive)
            write_notebook(self.path, replay.notebook)

    @entry_point
    def undo(self, test: str | None = None) -> dict[str, bool]:
        """Take back an answer, and the later ones for the same bait, whose tests the wrong one chose.

        Parameters
        ----------
        test
            Its name. By default, the last one told.

        Returns
        -------
        dict
            All the answers that went.
        """
        with locked(self.path):
            replay = self._replay()
            answers = replay.notebook.answers
            if not answers:
                raise InputError("No answer has been told yet, so there is none to undo.")
            test = list(answers)[-1] if test is None else test
            tests = replay.answered[replay.bait_of(test)]
            if test not in tests:
                raise InputError(f"{test!r} has no answer to undo.{did_you_mean(test, tests)}")
            undone = {later: answers.pop(later) for later in tests[tests.index(test) :]}
            write_notebook(self.path, replay.notebook)
        return undone

    @entry_point
    def result(self) -> MostConnected | None:
        """The most connected baits.

        Returns
        -------
        MostConnected or None
            None while experiments remain.
        """
        return self._replay().result()

    @entry_point
    def to_dict(self) -> dict[str, Any]:
        """The state of the session.

        Returns
        -------
        dict
            What `chromabet hidden status --format json` prints.
        """
        replay = self._replay()
        notebook, result = replay.notebook, replay.result()
        bounds = [
            {"node": bait, "at_least": known.degree, "at_most": len(notebook.preys) - known.ruled_out}
            for bait, known in zip(notebook.baits, replay.known, strict=True)
        ]
        return {
            "options": replay.options,
            "baits": len(notebook.baits),
            "preys": len(notebook.preys),
            "tests": len(notebook.answers),
            "due": len(replay.due()),
            "finished": result is not None,
            "ranking": None if result is None else result.ranking(),
            "bounds": sorted(bounds, key=lambda row: (row["at_least"], row["at_most"]), reverse=True),
        }

    def _replay(self) -> "_Replay":
        replay = _Replay(read_notebook(self.path))
        if strays := replay.notebook.answers.keys() - {test for tests in replay.answered for test in tests}:
            raise damaged(self.path, f"its other answers do not lead to the test {min(strays)!r}")
        return replay


class _Replay:
    """What a notebook's answers imply. A bait's tests depend on its own answers alone."""

    def __init__(self, notebook: Notebook) -> None:
        self.notebook = notebook
        self.options = {"k": notebook.k, "method": notebook.method, "seed": notebook.seed}
        self.positions = {bait: at for at, bait in enumerate(notebook.baits)}
        self.known = [Progress()] * len(notebook.baits)
        self.answered: list[list[str]] = [[] for _ in notebook.baits]
        self.sizes: Counter[int] = Counter()
        for bait in range(len(notebook.baits)):
            while self.known[bait].size and (test := self._next_test(bait)) in notebook.answers:
                self._advance(bait, test)

    def due(self) -> list[int]:
        return [bait for bait in contenders(self.known, self.notebook.k) if self.known[bait].size]

    def experiment(self, bait: int) -> Experiment:
        known = self.known[bait]
        pool = self.notebook.preys[known.start : known.start + known.size]
        return Experiment(self._next_test(bait), self.notebook.baits[bait], pool)

    def result(self) -> MostConnected | None:
        if self.due():
            return None
        options, degrees = self.options | {"cost": "constant"}, [known.degree for known in self.known]
        return result_of(options, self.notebook.baits, degrees, self.sizes, MODELS["constant"])

    def bait_of(self, test: Any) -> int:
        if not isinstance(test, str) or ":" not in test:
            raise InputError(f"{test!r:.60} is not the name of a test. Give one from `next`, like TP53:4-7.")
        if (bait := test.rpartition(":")[0]) not in self.positions:
            raise InputError(f"This session has no bait {bait!r}.{did_you_mean(bait, self.positions)}")
        return self.positions[bait]

    def tell(self, test: Any, positive: Any) -> None:
        bait, answers = self.bait_of(test), self.notebook.answers
        if not isinstance(positive, bool | np.bool_):
            raise InputError(f"The answer to {test} is {positive!r:.60}. Give True or False.")
        if test in answers:
            if answers[test] != positive:
                raise InputError(f"{test} already has the opposite answer. If that was wrong, undo it first.")
            return
        if not self.known[bait].size:
            raise InputError(f"{test!r} is no test of this session: that bait's degree is already known.")
        if test != (expected := self._next_test(bait)):
            raise InputError(f"{test!r} is not that bait's next test, which is {expected}. Check the name.")
        answers[test] = bool(positive)
        self._advance(bait, test)

    def _next_test(self, bait: int) -> str:
        start, size = self.known[bait][:2]
        last = f"-{start + size}" if size > 1 else ""
        return f"{self.notebook.baits[bait]}:{start + 1}{last}"

    def _advance(self, bait: int, test: str) -> None:
        notebook, known = self.notebook, self.known[bait]
        self.sizes[known.size] += 1
        self.answered[bait].append(test)
        positive, pooling = notebook.answers[test], notebook.method == "gmcv"
        self.known[bait] = advanced(known, positive, len(notebook.preys), pooling)
