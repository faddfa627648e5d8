import numpy as np
import pytest
from scipy.stats import false_discovery_control

from chromabet.colored.nulls.pvalues import Reference, q_values, single_test, trials_needed


@pytest.mark.parametrize("seed", range(10))
def test_verdicts_follow_their_definition(seed):
    rng = np.random.default_rng(seed)
    observed, classes = rng.integers(5, size=12) * 0.1, rng.integers(-2, 3, size=12)
    drawn, drawn_classes = rng.integers(5, size=(3, 40)) / 10, rng.integers(-4, 5, size=(3, 40))
    reference = Reference(observed, classes)
    found = reference.verdicts(map(reference.tally, drawn, drawn_classes), np.ones(12, bool))
    for gene in range(12):
        peers = drawn[drawn_classes == classes[gene]]
        everyone = np.r_[peers, observed[classes == classes[gene]]]
        assert found.p_values[gene] == np.mean(everyone.round(6) >= observed[gene].round(6))
        assert (found.expected[gene], found.draws[gene]) == pytest.approx((peers.mean(), len(peers)))
    assert found.q_values == pytest.approx(false_discovery_control(found.p_values))


def test_a_gene_that_no_draw_holds_is_no_finding():
    reference = Reference(np.array([7.0]), np.array([1]))
    found = reference.verdicts([reference.tally(np.zeros(5), np.zeros(5, int))], np.ones(1, bool))
    assert [each.item() for each in found] == [7, 7, 1, 1, 0]


@pytest.mark.parametrize(("share_of_needed", "passes"), [(1, True), (0.9, False)])
def test_the_trials_needed_let_a_lone_gene_pass(share_of_needed, passes):
    reference, tested = Reference(np.eye(6)[0], np.arange(6)), np.ones(6, bool)

    def after(trials):
        return reference.verdicts([reference.tally(np.zeros(6), np.arange(6))] * trials, tested)

    trials = int(share_of_needed * trials_needed(after(10), tested, 10))
    assert (after(trials).q_values[0] <= 0.05) == passes


def test_a_p_value_is_never_zero_and_ties_count_against_it():
    assert single_test(9, np.array([1, 2, 3]))["p_value"] == 1 / 4
    assert single_test(0.1 + 0.2, np.array([0.1, 0.2, 0.3]))["p_value"] == 2 / 4
    assert len(q_values(np.empty(0))) == 0
