"""Choosing samples, and grouping them, by their annotations."""

import logging
from collections import Counter, defaultdict

import numpy as np

from chromabet.colored.coexpression.measurements import Measurements
from chromabet.colored.coexpression.recipe import Recipe
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.phrases import abridged

log = logging.getLogger(__name__)

MIN_SAMPLES = 4
"""With three samples, a fifth of all unrelated pairs pass |r| = 0.95."""

Groups = dict[str | None, list[int]]
"""The columns of each group. A study that is not split is the one group `None`."""


def group_samples(measurements: Measurements, recipe: Recipe) -> Groups:
    """The samples that the recipe asks for, in groups that are each large enough to correlate."""
    columns = list(range(len(measurements.samples)))
    if recipe.samples:
        columns = sorted(
            set().union(*(matching(measurements, wanted, "--samples") for wanted in recipe.samples))
        )
    columns = without_failed(measurements, columns)
    if len(columns) < MIN_SAMPLES:
        fix = "Choose more with --samples." if recipe.samples else "Use a larger study."
        raise InputError(
            f"Too few samples: correlating genes takes at least {MIN_SAMPLES}, not {len(columns)}. {fix}"
        )
    return {None: columns} if recipe.split_by is None else _split(measurements, columns, recipe.split_by)


def _fold(text: str) -> str:
    """One spelling for texts that differ only in case and spacing."""
    return ":".join(" ".join(part.split()) for part in text.casefold().split(":"))


def matching(measurements: Measurements, wanted: str, flag: str) -> set[int]:
    """The columns with this id, or else with this whole annotation value. `flag` is the option that asked."""
    folded = _fold(wanted)
    if by_id := {column for column, name in enumerate(measurements.samples) if _fold(name) == folded}:
        return by_id
    by_name: dict[str, set[int]] = defaultdict(set)
    for column, annotations in enumerate(measurements.annotations):
        for name, value in annotations.items():
            if folded in (_fold(value), _fold(f"{name}:{value}")):
                by_name[_fold(name)].add(column)
    if not by_name:
        # No guess is offered: the value nearest to "Tumor" may well be "Non-Tumor".
        raise InputError(
            f"{flag} {wanted!r} is no sample's id or whole annotation value.\n{on_offer(measurements)}"
        )
    first, *others = by_name.values()
    if any(columns != first for columns in others):
        readings = (f"'{name}: {wanted}' ({len(columns)} samples)" for name, columns in by_name.items())
        raise InputError(
            f"{flag} {wanted!r} is the value of several annotations. Give {' or '.join(readings)}."
        )
    return first


def on_offer(measurements: Measurements) -> str:
    """Each annotation's values with their numbers of samples, then the sample ids."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for annotations in measurements.annotations:
        for name, value in annotations.items():
            counts[name][value] += 1
    lines = ["On offer:" if counts else "The samples have no annotations: add them with --annotations FILE."]
    for name, values in counts.items():
        shared = max(values.values()) > 1
        shown = (f"{value[:100]!r} ({count})" for value, count in values.most_common())
        lines.append(f"  {name}: {abridged(shown, 12 if shared else 2)}")
    return "\n".join([*lines, f"  sample ids: {abridged(measurements.samples)}"])


def without_failed(measurements: Measurements, columns: list[int]) -> list[int]:
    """Leave out the samples with under half the usual number of values."""
    observed = np.count_nonzero(~np.isnan(measurements.values), axis=0)
    enough = max(np.median(observed[columns]) / 2, 1) if columns else 1
    if failed := [measurements.samples[column] for column in columns if observed[column] < enough]:
        log.warning("Left out the samples that lack most of their values: %s.", abridged(failed))
    return [column for column in columns if observed[column] >= enough]


def by_annotation(
    measurements: Measurements, columns: list[int], name: str, flag: str
) -> tuple[dict[str, list[int]], list[str]]:
    """The columns that have each value of an annotation, and the samples that have none."""
    key = _fold(name)
    spelled: dict[str, str] = {}
    members: dict[str, list[int]] = defaultdict(list)
    unlabeled = []
    for column in columns:
        annotations = measurements.annotations[column]
        if value := next((value for other, value in annotations.items() if _fold(other) == key), None):
            members[spelled.setdefault(_fold(value), value)].append(column)
        else:
            unlabeled.append(measurements.samples[column])
    if not members:
        names = {other for column in columns for other in measurements.annotations[column]}
        raise InputError(
            f"{flag} {name!r} is not an annotation of the chosen samples."
            f"{did_you_mean(name, names)}\n{on_offer(measurements)}"
        )
    return members, unlabeled


def _split(measurements: Measurements, columns: list[int], name: str) -> Groups:
    members, unlabeled = by_annotation(measurements, columns, name, "--split-by")
    small = [f"{value!r} ({len(group)})" for value, group in members.items() if len(group) < MIN_SAMPLES]
    if len(small) == len(members):
        raise InputError(
            f"Too few samples: --split-by {name!r} gives no group of at least {MIN_SAMPLES}, only "
            f"{abridged(small)}. Split by another annotation, or not at all."
        )
    if unlabeled:
        log.warning("Left out the samples that have no %r: %s.", name, abridged(unlabeled))
    if small:
        log.warning("Left out the groups of fewer than %d samples: %s.", MIN_SAMPLES, abridged(small))
    return {
        value: members[value] for value in sorted(members, key=_fold) if len(members[value]) >= MIN_SAMPLES
    }
