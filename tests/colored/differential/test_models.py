import math

import numpy as np
import pytest
from scipy.stats import kstest

from chromabet.colored.differential.choosing import Cuts
from chromabet.colored.differential.counts import expressed
from chromabet.colored.differential.models import Model, Regression
from chromabet.colored.differential.moderation import fit_prior
from chromabet.colored.records import Comparison, Differences


def slow_fit(values, cases, pairs, weights):
    """One gene's fold, precision and variance, from the design matrix. None if it has no test."""
    seen = ~np.isnan(values)
    design = np.column_stack([cases, *(pairs == pair for pair in set(pairs[seen]))])[seen].astype(float)
    if len(design) <= design.shape[1] or np.linalg.matrix_rank(design) < design.shape[1]:
        return None
    inverse = np.linalg.inv(design.T @ np.diag(weights[seen]) @ design)
    terms = inverse @ design.T @ (weights * values)[seen]
    squares = weights[seen] @ (values[seen] - design @ terms) ** 2
    return terms[0], 1 / inverse[0, 0], squares / (len(design) - design.shape[1])


@pytest.mark.parametrize("pairs", [[0] * 8, [0, 0, 1, 1, 2, 2, 3, 3], [0, 0, 0, 5, 5, 2, 2, 2]])
@pytest.mark.parametrize("kind", ["plain", "missing", "weighted"])
def test_matches_least_squares_on_the_design_matrix(pairs, kind):
    rng, pairs, cases = np.random.default_rng(0), np.array(pairs), np.arange(8) % 2 == 0
    values, weights = rng.normal(8, 1, (60, 8)), np.ones((60, 8))
    if kind == "missing":
        values[rng.random(values.shape) < 0.4] = np.nan
    if kind == "weighted":
        weights = rng.uniform(0.1, 5, values.shape)
    found = Regression(values, pairs, weights if kind == "weighted" else None).estimate(cases)
    expected = [slow_fit(row, cases, pairs, own) for row, own in zip(values, weights, strict=True)]
    assert np.broadcast_to(found.testable, len(expected)).tolist() == [each is not None for each in expected]
    table = np.column_stack(np.broadcast_arrays(*found[:3]))[[each is not None for each in expected]]
    assert table == pytest.approx(np.array([each for each in expected if each]))


def test_the_prior_is_the_one_that_the_variances_were_drawn_from():
    rng = np.random.default_rng(0)
    noise = rng.chisquare(6, 100_000) / 6
    prior = fit_prior(0.3 * 4 / rng.chisquare(4, 100_000) * noise, np.array([6.0]))
    assert prior == pytest.approx((0.3, 4), rel=0.03)
    assert fit_prior(np.full(10, 0.3), np.array([6.0])) == pytest.approx((0.3, math.inf))


def test_p_values_are_uniform_where_nothing_differs():
    rng, cases = np.random.default_rng(0), np.arange(6) < 3
    values = rng.normal(size=(5000, 6)) * np.sqrt(4 / rng.chisquare(4, (5000, 1)))
    values[:2000, 0] = np.nan
    fit = Model.of(Comparison(list("abcdef"), values, cases, np.zeros(6, np.int32))).fit(cases)
    assert kstest(fit.p_values(), "uniform").pvalue > 0.01


def test_a_gene_needs_reads_in_as_many_samples_as_the_smaller_group_has():
    counts = np.array([[10, 10, 0, 0], [50, 9, 0, 0], [0, 41, 60, 60]], float)
    assert expressed(counts, 2).tolist() == [True, False, True]


def test_cuts_include_their_ends_and_top_goes_by_t():
    folds, q, t = np.array(
        [[0.1 + 0.7 + 0.2 - 2e-16, -1, 0.9, 3, 3], [0.05, 0.01, 0, 0.06, np.nan], [1, -9, 5, 2, np.nan]]
    )
    table = Differences(list("abcde"), folds, q, t=t)
    assert Cuts().choose(table).tolist() == [True, True, False, False, False]
    assert Cuts(top=2).choose(table).tolist() == [False, True, True, False, False]
