"""The atlas's tests, held to the single ones, to chance and to planted findings."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from genomes import clustered, in_bands, made_genome, placed

import chromabet as cb
from chromabet.colored import atlas
from chromabet.colored.nulls.loci import LocusNetwork

RUN = {"seed": 3, "threads": None}


def survey(network, sets, trials=999, **options):
    positions = [np.sort([network.positions[gene] for gene in genes]).astype(np.int64) for genes in sets]
    found = atlas.survey(network, positions, k=3, trials=trials, **RUN | options)
    return found.details["sets"], found.scores


def masks(network, sets):
    return np.array([np.isin(network.nodes, genes) for genes in sets])


@pytest.mark.parametrize("weighted", [False, True])
def test_each_set_gets_what_the_single_analyses_give(monkeypatch, weighted):
    monkeypatch.setattr(atlas, "ENOUGH", 10**6)
    rng, network = np.random.default_rng(0), in_bands(made_genome())
    if weighted:
        links = [(u, v, rng.integers(1, 4)) for u, v in made_genome().edges]
        network = replace(network, distances=cb.from_edges(links, nodes=network.nodes).distances)
    sets = [clustered(rng, bands) for bands in (20, 60)]

    for genes, row in zip(sets, survey(network, sets, 300)[0], strict=True):
        single = LocusNetwork.of(network).module(masks(network, [genes]), trials=300, **RUN)
        assert {key: row[key] for key in single.keys() - {"saturated", "passed"}}.items() <= single.items()
        top = [(network.nodes[at], flow) for at, flow in zip(row["top"], row["flow"], strict=True)]
        assert sorted(top) == sorted(cb.flow(network, genes=genes).top(3))
        assert {network.nodes[at] for at in row["backbone"]} == set(
            cb.top(cb.select(network, genes=genes)).backbone
        )


@pytest.mark.parametrize("seed", range(4))
def test_shared_draws_give_the_chances_of_the_single_bridge_test(monkeypatch, seed):
    """The sets fill most of a small network, so that many stand-ins are drawn again."""
    monkeypatch.setattr(atlas, "ENOUGH", 10**6)
    network = placed(nx.gnm_random_graph(60, 70, seed=seed), lambda node: f"{node % 23}q1")
    sets = [np.flatnonzero(row).tolist() for row in np.random.default_rng(seed).random((3, 60)) < 0.4]

    for first, second, p_value, *sides in survey(network, sets, 8000)[1].tolist():
        pair = masks(network, [sets[int(first)], sets[int(second)]])
        single = LocusNetwork.of(network).bridge(*pair, trials=8000, **RUN)
        expected = [single[side][key] for side in ("from", "to") for key in ("loci", "observed", "expected")]
        assert sides == pytest.approx(expected, abs=0.08)
        assert p_value == pytest.approx(single["p_value"], abs=0.03)


def test_sets_that_only_cluster_raise_few_false_alarms_and_stop_early():
    rng = np.random.default_rng(1)
    rows, pairs = survey(in_bands(made_genome()), [clustered(rng, 25) for _ in range(100)])

    assert sum(row["p_value"] <= 0.05 for row in rows) <= 9
    assert not any(row["passed"] for row in rows)
    assert np.median([row["trials"] for row in rows]) < 200
    assert len(pairs) == 4950
    assert np.mean(pairs[:, 2] <= 0.05) <= 0.05


@pytest.fixture(scope="module")
def planted():
    """Sets 0 and 1 are modules, and only sets 1 and 2 are bridged."""
    rng, graph = np.random.default_rng(2), made_genome().copy()
    sets = [clustered(rng, 20) for _ in range(8)]
    for first, second in (0, 0), (1, 1), (1, 2):
        graph.add_edges_from(zip(*(rng.choice(sets[at], 60).tolist() for at in (first, second)), strict=True))
    return in_bands(graph), sets


def test_planted_modules_and_bridges_are_found_with_the_same_bits_on_any_threads(planted):
    rows, pairs = survey(*planted)

    assert [at for at, row in enumerate(rows) if row["passed"]] == [0, 1]
    assert pairs[pairs[:, 2] <= 0.001, :2].tolist() == [[1, 2]]
    alone = survey(*planted, threads=1)
    assert (alone[0], alone[1].tobytes()) == (rows, pairs.tobytes())


def test_of_too_many_sets_only_the_modules_are_paired(monkeypatch, planted):
    monkeypatch.setattr(atlas, "MAX_PAIRED", 7)

    assert survey(*planted)[1][:, :2].tolist() == [[0, 1]]


def test_a_checkpoint_gives_the_same_again(tmp_path, planted):
    found = []
    for _ in range(2):
        with cb.checkpoint(tmp_path / "run"):
            found.append(survey(*planted, trials=200))

    assert (found[0][0], found[0][1].tobytes()) == (found[1][0], found[1][1].tobytes())


def test_a_set_with_no_gene_or_one_passes_nothing():
    rows, pairs = survey(in_bands(made_genome()), [[], [7], [7, 300]])

    assert [(row["loci"], row["p_value"]) for row in rows[:2]] == [(0, 1), (1, 1)]
    assert (rows[0]["top"], rows[1]["backbone"], pairs[:, 2].tolist()) == ([], [], [1, 1, 1])
