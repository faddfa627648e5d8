"""The module and bridge tests: their counts, their false alarms and their power."""

import networkx as nx
import numpy as np
import pytest
from genomes import BAND_SIZE, clustered, in_bands, made_genome, placed
from real_networks import colored_network, query
from stores import IBD

import chromabet as cb
from chromabet.colored.nulls.loci import LocusNetwork
from chromabet.colored.nulls.recoloring import Coloring

RUN = {"trials": 199, "seed": 0, "threads": None}


@pytest.fixture
def genome():
    return made_genome()


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_the_counts_are_those_of_the_definition(seed, directed):
    rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(60, 150, seed=seed, directed=directed)
    place = {node: None if node < 9 else f"{node % 11}q2" for node in graph}
    network, sets = LocusNetwork.of(placed(graph, place.get)), rng.random((2, 60)) < 0.3
    locus = {node: band or node for node, band in place.items()}
    apart = [pair for u, v in graph.edges if locus[u] != locus[v] for pair in ((u, v), (v, u))]

    for rows in sets, sets.any(axis=0)[None]:
        pairs = {frozenset((locus[u], locus[v])) for u, v in apart if (rows[:, u] & rows[:, v]).any()}
        found = network.module(rows, **RUN)
        assert (found["observed"], found["loci"]) == (
            len(pairs),
            len({locus[u] for u in graph if sets[:, u].any()}),
        )

    found, own = network.bridge(*sets, **RUN), sets & ~sets[::-1]
    assert found["shared"] == np.flatnonzero(sets.all(axis=0)).tolist()
    for side, (moved, fixed) in ("from", own), ("to", own[::-1]):
        assert found[side]["observed"] == len({locus[u] for u, v in apart if moved[u] and fixed[v]})
    assert found["p_value"] == max(found["from"]["p_value"], found["to"]["p_value"])


def test_sets_that_only_cluster_on_the_genome_seldom_pass(genome):
    network, rng = in_bands(genome), np.random.default_rng(0)
    found = [cb.significance(network, genes=clustered(rng, 40), trials=99, seed=seed) for seed in range(60)]
    assert sum(each.passed for each in found) <= 5
    assert sum(bool(each.significant) for each in found) <= 5
    assert "could not allow" not in found[0].verdict

    blind = [
        cb.significance(cb.from_networkx(genome), genes=each.graph.nodes, trials=99) for each in found[:10]
    ]
    assert sum(bool(each.significant) or each.passed for each in blind) >= 5
    assert blind[0].module is None
    assert "could not allow for loci" in blind[0].verdict


def test_a_planted_module_and_its_hub_are_found(genome):
    genes = clustered(np.random.default_rng(1), 30)
    hub, *others = [gene for gene in genes if gene % BAND_SIZE == 0][:21]
    graph = genome.copy()
    graph.add_edges_from([*((hub, other) for other in others), *zip(others[::2], others[1::2], strict=False)])
    found = cb.significance(in_bands(graph), genes=genes)
    assert found.passed and found.module["passed"]
    assert found.significant[0] == hub
    assert found.ranking()[0]["locus"] == f"{hub // BAND_SIZE}p1"


@pytest.mark.parametrize("null", ["recolor", "rewire"])
def test_one_locus_is_no_module_and_its_hub_no_finding(genome, null):
    graph = genome.copy()
    graph.add_edges_from((5, other) for other in range(10) if other != 5)
    found = cb.significance(in_bands(graph), genes=range(10), null=null)
    assert found.component["p_value"] < 0.01
    assert (found.passed, found.module["loci"], found.significant) == (False, 1, [])


def test_a_few_linked_pairs_are_no_module_whatever_their_p_value():
    found = cb.significance(placed(nx.cycle_graph(400), lambda node: f"{node}p1"), genes=range(4))
    assert (found.module["observed"], found.passed) == (3, False)
    assert found.module["p_value"] < 0.01
    assert found.verdict.startswith("Too few links")


def test_a_selection_of_nearly_all_bands_is_called_so(genome):
    found = cb.significance(in_bands(genome), genes=range(0, len(genome), 7), trials=20)
    assert found.module["saturated"]
    assert "little power" in found.verdict


def test_a_module_is_no_bridge_to_other_sets_but_planted_links_are(genome):
    rng, graph = np.random.default_rng(2), genome.copy()
    module = clustered(rng, 25)
    graph.add_edges_from(rng.choice(module, (150, 2)).tolist())

    def bridge(other):
        network = in_bands(graph)
        return LocusNetwork.of(network).bridge(
            *(np.isin(network.nodes, each) for each in (module, other)), **RUN
        )

    assert sum(bridge(clustered(rng, 25))["passed"] for _ in range(60)) <= 5
    other = clustered(rng, 25)
    graph.add_edges_from(zip(rng.choice(module, 30).tolist(), rng.choice(other, 30).tolist(), strict=True))
    assert bridge(other)["passed"]
    found = cb.significance(in_bands(graph), sources=module, targets=other, null="mean")
    assert found.passed
    assert set(found.bridge["shared"]) == set(module) & set(other)


def real(data, colors=None, **ends):
    coloring = Coloring.of(colored_network(data, "string"), query("string", colors, **ends))
    return LocusNetwork.of(coloring.network), coloring.sets


@pytest.mark.parametrize(
    ("colors", "loci", "pairs", "expected", "passed"),
    [
        (IBD, 92, 133, 64.4, True),
        ("trait:EFO_0004612", 59, 45, 15.9, True),
        ("trait:EFO_0000685", 61, 12, 10.6, False),
        ("trait:EFO_0001073", 12, 0, 0.15, False),
        ("trait:EFO_0004330", 3, 1, 0.01, False),
    ],
)
def test_reference_modules(data, colors, loci, pairs, expected, passed):
    network, sets = real(data, colors)
    found = network.module(sets, trials=2000, seed=0, threads=None)
    assert (found["loci"], found["observed"], found["passed"]) == (loci, pairs, passed)
    assert found["expected"] == pytest.approx(expected, rel=0.05, abs=0.06)


@pytest.mark.parametrize(
    ("trait", "shared", "touching", "expected", "passed"),
    [
        ("EFO_0003885", 10, (12, 27), (7.7, 15.9), True),
        ("EFO_0004339", 6, (39, 42), (41.0, 44.2), False),
        ("EFO_0004330", 0, (0, 0), (1.2, 1.7), False),
    ],
)
def test_reference_bridges(data, trait, shared, touching, expected, passed):
    network, sets = real(data, sources=IBD, targets=f"trait:{trait}")
    found = network.bridge(*sets, trials=2000, seed=0, threads=None)
    assert (len(found["shared"]), found["passed"]) == (shared, passed)
    assert (found["to"]["observed"], found["from"]["observed"]) == touching
    assert (found["to"]["expected"], found["from"]["expected"]) == pytest.approx(expected, rel=0.05, abs=0.15)


def test_clustered_sets_of_real_genes_seldom_pass(data):
    network, _ = real(data, IBD)
    rng, passed = np.random.default_rng(0), 0
    bands = [np.flatnonzero(network.loci == band) for band in np.unique(network.loci[network.is_placed])]
    for seed in range(200):
        chosen = np.zeros(network.graph.n_nodes, bool)
        for band in rng.choice(len(bands), (30, 150)[seed % 2], replace=False):
            # Symbols are in order, so paralogs stand side by side.
            chosen[bands[band][rng.integers(len(bands[band])) :][: rng.integers(1, 6)]] = True
        passed += network.module(chosen[None], trials=99, seed=seed, threads=1)["passed"]
    assert passed <= 14
