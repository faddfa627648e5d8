from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from chromabet.colored.differential.choosing import Cuts, colors_of
from chromabet.colored.differential.contrasts import Contrast, masks_of
from chromabet.colored.differential.models import Model
from chromabet.colored.expressions import Color, parse
from chromabet.colored.graph import ColoredGraph, Links
from chromabet.colored.nulls.chance import against_other_selections
from chromabet.colored.nulls.labels import Relabeling, against_shuffled_labels
from chromabet.colored.nulls.pvalues import q_values
from chromabet.colored.nulls.recoloring import Coloring
from chromabet.colored.records import Comparison, Differences
from chromabet.colored.selection import Query, select
from chromabet.engine.graph import edge_list

N, PATHWAY, SAMPLES = 240, 12, 12
CASES = np.arange(SAMPLES) < SAMPLES // 2
NAMES = [f"s{at}" for at in range(SAMPLES)]
UNPAIRED, PAIRED = np.zeros(SAMPLES, np.int32), np.arange(SAMPLES, dtype=np.int32) % (SAMPLES // 2)


def network():
    """Pathways of twelve genes, with few links between them."""
    g = nx.planted_partition_graph(N // PATHWAY, PATHWAY, 0.4, 0.004, seed=0)
    tails, heads = np.array(g.edges, np.int32).T
    return ColoredGraph(list(range(N)), None, None, {"net": Links(tails, heads, np.ones(len(tails)))})


NETWORK = network()


def expression(seed):
    """A pathway's genes rise and fall together, whatever the labels."""
    rng = np.random.default_rng(seed)
    return (
        np.repeat(rng.normal(size=(N // PATHWAY, SAMPLES)), PATHWAY, axis=0)
        + rng.normal(size=(N, SAMPLES)) / 2
    )


def compared(values, cuts, pairs=UNPAIRED, cases=CASES, sizes=None):
    samples = Comparison(NAMES[: len(cases)], values, cases, pairs, sizes)
    fit = Model.of(samples).fit(cases)
    table = Differences(
        list(map(str, range(N))), fit.log_fold, q_values(fit.p_values()), fit.p_values(), fit.t
    )
    table = replace(table, chosen=cuts.choose(table))
    return Contrast.of("de", samples, table, cuts, np.arange(N, dtype=np.int32)), table


def relabeling(values, query=Query(Color("de")), **design):  # noqa: B008
    contrast, table = compared(values, Cuts(top=24), **design)
    given = {Color(c): table.chosen & (sign * table.log_folds >= 0) for c, sign in colors_of("de").items()}
    colored = replace(NETWORK, given=given | {Color("odd"): np.arange(N) % 2 == 1})
    return Relabeling.of(Coloring.of(colored, query), [contrast], colored, query)


@pytest.mark.parametrize("cuts", [Cuts(), Cuts(0.2, 0), Cuts(1, 1.5), Cuts(top=30)])
@pytest.mark.parametrize("pairs", [UNPAIRED, PAIRED])
def test_the_real_labels_give_the_real_lists(cuts, pairs):
    values = expression(0) + np.outer(np.linspace(-3, 4, N), CASES)
    values[::3, 0] = np.nan
    contrast, table = compared(values, cuts, pairs)
    lists = contrast.shuffled({name: at for at, name in enumerate(NAMES)})
    assert 0 < table.chosen.sum() < N
    for color, sign in colors_of("de").items():
        assert (
            sorted(lists[Color(color)])
            == np.flatnonzero(table.chosen & (sign * table.log_folds >= 0)).tolist()
        )


def test_labels_stay_inside_their_pairs_and_every_split_comes_up():
    values, cases, pairs = expression(0)[:, :6], np.arange(6) < 3, np.arange(6, dtype=np.int32) % 3

    def top(labels, pairs):
        return frozenset(np.flatnonzero(compared(values, Cuts(top=24), pairs, labels)[1].chosen))

    for design, splits in (pairs, 4), (0 * pairs, 10):
        contrast, rng = compared(values, Cuts(top=24), design, cases)[0], np.random.default_rng(0)
        halves = [np.isin(range(6), half) for half in combinations(range(6), 3)]
        possible = {top(half, design) for half in halves if set(design[half]) == set(design)}
        places = (dict(zip(NAMES, rng.random(SAMPLES), strict=True)) for _ in range(80))
        assert {frozenset(contrast.shuffled(each)[Color("de")]) for each in places} == possible
        assert contrast.splits == len(possible) == splits


@pytest.mark.parametrize(
    "query",
    [
        Query(parse("de&odd"), neighbors=1),
        Query(parse("de_up|de_down"), scope="separate"),
        Query(parse("de_up"), scope="touching", without=frozenset(range(20))),
    ],
)
def test_a_shuffle_is_read_as_the_query_would_select_it(query):
    found = relabeling(expression(1), query)
    sets = np.stack([found.draw(np.random.default_rng(seed)) for seed in range(3)], axis=1)
    drawn = found.coloring.read_sets(sets)
    tails, heads, _ = edge_list(drawn.graph)
    for seed in range(3):
        places = dict(zip(sorted(NAMES), np.random.default_rng(seed).random(SAMPLES), strict=True))
        given = found.colored.given | masks_of(found.contrasts[0].shuffled(places), N)
        graph = select(replace(NETWORK, given=given), query)
        nodes, own = np.array(found.coloring.network.nodes)[drawn.nodes], drawn.trials[tails] == seed
        assert nodes[drawn.trials == seed].tolist() == graph.nodes
        assert np.array_equal(
            nodes[[tails[own], heads[own]]], np.array(graph.nodes)[list(edge_list(graph)[:2])]
        )


def test_labels_that_mean_nothing_seldom_pass_though_they_beat_random_genes():
    passed = fooled = 0
    gene_p_values = []
    for seed in range(60):
        found = relabeling(expression(seed), pairs=(UNPAIRED, PAIRED)[seed % 2])
        run = {"trials": 19, "seed": seed, "threads": 1}
        module, (verdicts, tested) = against_shuffled_labels(found, genes=True, **run)
        passed += module["passed"]
        fooled += against_other_selections(found.coloring, **run)["component"]["p_value"] <= 0.05
        gene_p_values += verdicts.p_values[tested].tolist()
    # At a true rate of 5%, 60 lists give more than 6 alarms one time in 35.
    assert passed <= 6 and fooled >= 30
    assert np.mean(np.array(gene_p_values) <= 0.05) <= 0.06


def test_pathways_that_do_differ_pass_with_the_same_bits_on_any_threads():
    linked = nx.bfs_tree(nx.Graph(zip(*NETWORK.links["net"][:2], strict=True)), 0)
    values = expression(0) + 6 * np.outer(np.isin(range(N), list(linked)[:24]), CASES)
    one, two = (
        against_shuffled_labels(relabeling(values), genes=True, trials=199, seed=0, threads=n) for n in (1, 2)
    )
    assert (one[0]["observed"], one[0]["passed"], one[0]["shuffled"]["splits"]) == (24, True, 462)
    assert one[0] == two[0] and np.array_equal(one[1][0], two[1][0])


@pytest.mark.parametrize(("pairs", "sizes"), [(UNPAIRED, None), (PAIRED, np.linspace(1e6, 3e6, SAMPLES))])
def test_a_resample_keeps_the_clear_genes_and_changes_the_doubtful(pairs, sizes):
    # Patients differ far more than the groups do, so a resample that broke the pairs would lose the clear genes.
    values = expression(0) + 8 * np.outer(np.arange(N) < 10, CASES) + 20 * pairs
    contrast, rng = compared(values, Cuts(top=24), pairs, sizes=sizes)[0], np.random.default_rng(0)
    lists = [frozenset(contrast.resampled(rng)[Color("de")]) for _ in range(20)]
    assert {len(each) for each in lists} == {24} and len(set(lists)) > 15
    assert all(sum(gene in each for each in lists) >= 15 for gene in range(10))
