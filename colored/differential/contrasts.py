"""The genes that a comparison would have chosen, had its samples been labeled otherwise, or been others.

Method: the model is fitted again, and each color takes as many genes as it really has: those highest in
min(|t| / t_cut, |log fold| / fold_cut). Under the real labels these are the real genes. The cuts themselves would
choose no gene under shuffled labels, and too many from a resample, whose repeated samples agree too well.
"""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.special import stdtrit

from chromabet.colored.differential.choosing import Cuts, colors_of
from chromabet.colored.differential.models import Fit, Model, Regression
from chromabet.colored.expressions import Atom, Color
from chromabet.colored.records import Comparison, Differences
from chromabet.engine.arrays import Floats, Indices, Mask, Offsets

Lists = dict[Atom, Indices]
"""The nodes of each color."""


@dataclass(frozen=True, eq=False)
class Contrast:
    """A color from `load de`, with the samples that it came from."""

    color: str
    model: Model
    rows: Indices
    """The node that each row measures, or -1. Several rows may resolve to one gene."""
    sizes: Mapping[str, int]
    """How many rows each of the colors that are to be chosen again has."""
    t_cuts: Floats
    """One for all rows, or where missing values vary the degrees of freedom, one for each."""
    fold_cut: float

    @classmethod
    def of(cls, color: str, samples: Comparison, table: Differences, cuts: Cuts, rows: Indices) -> "Contrast":
        assert table.chosen is not None
        assert table.p_values is not None
        model, signs = Model.of(samples), np.sign(table.log_folds[table.chosen])
        sizes = {name: int(np.count_nonzero(sign * signs >= 0)) for name, sign in colors_of(color).items()}
        if cuts.top is not None:
            return cls(color, model, rows, sizes, np.ones(1), 0.0)
        p_cut = table.p_values[table.q_values <= cuts.q].max(initial=1e-100)
        t_cuts = np.fmax(-stdtrit(model.fit(samples.cases).freedom, p_cut / 2), 1e-9)
        return cls(color, model, rows, sizes, t_cuts, cuts.log_fold)

    @property
    def samples(self) -> Comparison:
        return self.model.samples

    @property
    def splits(self) -> int:
        """The ways to part the samples into the two groups. Swapping all the labels is no other way."""
        totals, cases = (np.bincount(self.samples.pairs, each) for each in (None, self.samples.cases))
        ways = math.prod(math.comb(int(n), int(k)) for n, k in zip(totals, cases, strict=True))
        return ways // 2 if (2 * cases == totals).all() else ways

    def only(self, named: Container[Atom]) -> "Contrast":
        return replace(self, sizes={name: size for name, size in self.sizes.items() if Color(name) in named})

    def shuffled(self, places: Mapping[str, float]) -> Lists:
        """With the labels dealt out again inside each pair, in the order of the samples' random `places`."""
        pairs, cases = self.samples.pairs, np.empty_like(self.samples.cases)
        dealt = np.lexsort((np.array([places[name] for name in self.samples.samples]), pairs))
        cases[dealt] = self.samples.cases[np.argsort(pairs, kind="stable")]
        return self.lists(self.model.fit(cases))

    def resampled(self, rng: Generator) -> Lists:
        """With whole pairs drawn with replacement, or if there are none, the samples of each group."""
        old = self.samples
        if old.pairs.any():
            drawn = [np.flatnonzero(old.pairs == pair) for pair in _redrawn(rng, np.unique(old.pairs))]
            pairs = np.repeat(np.arange(len(drawn), dtype=np.int32), list(map(len, drawn)))
        else:
            drawn, pairs = (
                [_redrawn(rng, np.flatnonzero(each)) for each in (old.cases, ~old.cases)],
                old.pairs,
            )
        at, trend = np.concatenate(drawn), self.model.trend
        trend = trend and replace(trend, sizes=trend.sizes[at])
        names = [old.samples[column] for column in at]
        new = Comparison(names, old.values[:, at], old.cases[at], pairs, trend.sizes if trend else None)
        return self.lists(Model(new, Regression(new.values, pairs), trend).fit(new.cases))

    def lists(self, fit: Fit) -> Lists:
        merit = np.abs(fit.t) / self.t_cuts
        if self.fold_cut:
            merit = np.minimum(merit, np.abs(fit.log_fold) / self.fold_cut)
        lists = Lists()
        for name, size in self.sizes.items():
            sign = colors_of(self.color)[name]
            nodes = self.rows[_highest(sign * np.sign(fit.t) * merit if sign else merit, size)]
            lists[Color(name)] = nodes[nodes >= 0]
        return lists


def masks_of(lists: Lists, size: int) -> dict[Atom, Mask]:
    masks = {color: np.zeros(size, np.bool_) for color in lists}
    for color, nodes in lists.items():
        masks[color][nodes] = True
    return masks


def _redrawn(rng: Generator, items: Offsets | Indices) -> Offsets:
    return rng.choice(items, len(items))


def _highest(values: Floats, count: int) -> Offsets:
    return np.argpartition(-values, max(count - 1, 0))[:count]
