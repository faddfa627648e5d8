"""Which samples are the cases, which the controls, and which belong to one pair."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from chromabet.colored.coexpression.measurements import Measurements
from chromabet.colored.coexpression.samples import by_annotation, matching, on_offer, without_failed
from chromabet.engine.arrays import Indices, Mask
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged, counted

log = logging.getLogger(__name__)

MIN_GROUP = 2
"""One sample cannot show how much its group varies."""


class Groups(NamedTuple):
    columns: list[int]
    cases: Mask
    pairs: Indices
    """These two have an entry for each of `columns`, as in a `Comparison`."""


def find_groups(
    measurements: Measurements, case: Sequence[str], control: Sequence[str], pair_by: str | None
) -> Groups:
    """Each of `case` and `control` is a sample's id or a whole annotation value. Several mean their union."""
    if not case or not control:
        raise InputError(
            "Say which samples to compare, with --case VALUE and --control VALUE.\n" + on_offer(measurements)
        )
    cases, controls = (
        set[int]().union(*(matching(measurements, value, flag) for value in values))
        for flag, values in (("--case", case), ("--control", control))
    )
    if both := sorted(cases & controls):
        raise InputError(
            f"--case and --control share {counted(len(both), 'sample')}: "
            f"{abridged(measurements.samples[column] for column in both)}. Give values that no sample has both of."
        )
    columns = without_failed(measurements, sorted(cases | controls))
    for flag, group in ("--case", cases), ("--control", controls):
        if (size := len(group.intersection(columns))) < MIN_GROUP:
            raise InputError(
                f"Too few samples: {flag} picks {size}, and a test takes at least {MIN_GROUP} in each group. "
                "Give it again to add the samples of another value."
            )
    pairs = [columns] if pair_by is None else _pairs(measurements, columns, cases, pair_by)
    pair_of = {column: number for number, pair in enumerate(pairs) for column in pair}
    columns = sorted(pair_of)
    return Groups(columns, np.isin(columns, list(cases)), np.array([pair_of[at] for at in columns], np.int32))


def _pairs(measurements: Measurements, columns: list[int], cases: set[int], name: str) -> list[list[int]]:
    """The samples that share a value, where these hold both a case and a control. There may be more than two."""
    members, unlabeled = by_annotation(measurements, columns, name, "--pair-by")
    whole = {value: pair for value, pair in members.items() if 0 < len(cases.intersection(pair)) < len(pair)}
    if sum(len(pair) - 1 for pair in whole.values()) < MIN_GROUP:
        raise InputError(
            f"Too few pairs: --pair-by {name!r} gives {len(whole)} with both a case and a control, and a paired "
            f"test takes at least {MIN_GROUP}. Its values are {abridged(map(repr, members))}. Name an annotation "
            "that both samples of a pair share, or add one with --annotations FILE."
        )
    if unlabeled:
        log.warning("Left out the samples that have no %r: %s.", name, abridged(unlabeled))
    if lone := [
        f"{measurements.samples[column]} ({value!r} has no {'control' if column in cases else 'case'})"
        for value, pair in members.items()
        if value not in whole
        for column in pair
    ]:
        log.warning("Left out %s whose pair is incomplete: %s.", counted(len(lone), "sample"), abridged(lone))
    return list(whole.values())
