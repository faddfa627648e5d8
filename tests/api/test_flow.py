"""Flow: the score against its definition, its test against chance, and its way through the store."""

from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from real_networks import colored_network, query
from stores import IBD

import chromabet as cb
from chromabet.colored.flow import Starts
from chromabet.colored.selection import Selection, select
from chromabet.engine.graph import degrees
from chromabet.engine.shuffling.draws import Urn, degree_strata


def placed(graph, place, weight=None):
    return replace(Selection.of(cb.from_networkx(graph, weight=weight)), loci=[place(node) for node in graph])


def visits_by_definition(graph, groups):
    """Each group's visits to each node, and the degrees."""
    links = nx.to_numpy_array(graph, weight="strength")
    links = np.maximum(links, links.T)
    links /= links.max()
    degree, found = links.sum(axis=0), {}
    for name, genes in groups.items():
        visits = start = np.isin(list(graph), genes) / len(genes)
        for _ in range(8):
            visits = 0.4 * start + 0.6 * links @ (visits / np.where(degree, degree, 1))
        found[name] = visits * (degree > 0)
    return found, np.where(degree, degree, 1)


def flow_by_definition(graph, groups):
    visits, degree = visits_by_definition(graph, groups)
    return sum(a * b for a, b in combinations(visits.values(), 2)) / degree


def by_locus(genes, place):
    return {place(u) or str(u): [v for v in genes if (place(v) or v) == (place(u) or u)] for u in genes}


@pytest.mark.parametrize("kind", ["plain", "weighted", "directed"])
@pytest.mark.parametrize("seed", range(4))
def test_scores_and_joined_loci_are_those_of_the_definition(kind, seed):
    rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(90, 140, seed, directed=kind == "directed")
    for *_, link in graph.edges(data=True):
        link["length"] = rng.uniform(0.1, 5) if kind == "weighted" else 1
        link["strength"] = 1 / link["length"]

    def place(node):
        return None if node < 9 else f"{node % 30}p21"

    genes = rng.choice(90, 45, replace=False).tolist()
    groups = {name: members for name, members in by_locus(genes, place).items() if name != "6p21"}
    network = placed(graph, place, "length" if kind == "weighted" else None)
    found = cb.flow(network, genes=genes, k=None)
    assert list(found.values()) == pytest.approx(flow_by_definition(graph, groups), rel=1e-12, abs=0)
    assert dict(cb.flow(network, genes=genes, threads=1)) == dict(found)

    visits = visits_by_definition(graph, groups)[0]
    for row in found.ranking():
        most = sorted((each[row["node"]] for each in visits.values() if each[row["node"]]), reverse=True)
        assert [visits[locus][row["node"]] for locus in row["joins"]] == pytest.approx(most[:3])
        assert row["role"] == ("selected" if row["node"] in genes else "connector")


@pytest.mark.parametrize(
    ("colors", "best"),
    [
        (IBD, {"ATG16L1": 0.00240185, "IRGM": 0.00216815, "NOD2": 0.000692019}),
        ("trait:EFO_0001360", {"NEUROG3": 0.00027363, "HNF1B": 0.000255374, "ONECUT1": 0.000251751}),
    ],
)
def test_reference_values(data, colors, best):
    colored = colored_network(data, "string")
    genes = select(colored, query("string", colors)).nodes
    assert dict(cb.flow(select(colored, query("string")), genes=genes, k=3).top()) == pytest.approx(
        best, 1e-5
    )


def test_one_locus_has_no_flow_and_the_whole_network_is_refused():
    network = placed(nx.path_graph(9), lambda node: f"{node // 3}q1")
    assert cb.flow(network, genes=[0, 1, 2]).top() == []
    with pytest.raises(cb.InputError, match="Select that part"):
        cb.top(network, measure="flow")
    with pytest.raises(cb.InputError, match="Leave out `scope`"):
        cb.significance(network, genes=[0, 4], scope="touching", measure="flow")


def test_expected_flows_are_the_means_over_the_draws_that_lack_the_gene():
    graph, genes, trials = nx.connected_watts_strogatz_graph(40, 4, 0.3, seed=1), [0, 11, 12, 21, 22, 33], 30

    def place(node):
        return f"{node % 11}q1"

    graph.remove_edges_from([(u, v) for u, v in graph.edges if place(u) == place(v)])
    found = cb.significance(placed(graph, place), genes=genes, measure="flow", trials=trials, k=None)
    starts = Starts.of(found.graph)
    draws = Urn.of(degree_strata(degrees(found.graph)), starts.genes).draw(0, slice(0, trials))
    for row in found.ranking()[::4]:
        node, flows = row["node"], []
        stays = np.array([node in genes and place(gene) == place(node) for gene in starts.genes])
        for drawn in draws[~(draws[:, ~stays] == node).any(axis=1)]:
            members = np.where(stays, starts.genes, drawn)
            flows.append(
                flow_by_definition(graph, {g: members[starts.groups == g] for g in starts.groups})[node]
            )
        assert (row["draws"], row["expected"]) == (len(flows), pytest.approx(np.mean(flows)))
        reaching = sum(each >= row["observed"] * (1 - 1e-9) for each in flows)
        assert row["p_value"] == pytest.approx((1 + reaching) / (1 + len(flows)))


def test_random_sets_give_few_small_p_values_and_a_planted_connector_passes():
    rng, graph = np.random.default_rng(0), nx.powerlaw_cluster_graph(120, 2, 0.3, seed=0)
    network, p_values = placed(graph, lambda node: f"{node}q1"), []
    for seed in range(30):
        genes = rng.choice(120, 12, replace=False).tolist()
        found = cb.significance(network, genes=genes, measure="flow", trials=199, seed=seed, k=None)
        p_values += [row["p_value"] for row in found.ranking()]
    assert np.mean(np.array(p_values) <= 0.05) <= 0.065

    graph.add_edges_from((120, gene) for gene in genes[:7])
    found = cb.significance(placed(graph, lambda node: f"{node}q1"), genes=genes, measure="flow", trials=3000)
    assert 120 in found.significant


def test_the_store_caches_it_and_writes_it_back(db, files, cli):
    db.load_ppi(files.ppi("net", "A-X B-X C-X X-Y Y-D"))
    db.load_sets(files.sets("sets", {"left": "ABC", "other": "ABD"}))
    first = db.top("left", measure="flow", k=None, name="mine")
    again = db.top("left", measure="flow", k=None)
    assert (first.cached, again.cached, again.ranking()) == (False, True, first.ranking())
    assert db.query("MATCH (g:Gene {symbol: 'X'}) RETURN g.flow_mine AS flow") == [{"flow": first["X"]}]
    assert not db.top("other", measure="flow").cached
    assert cb.to_networkx(first).nodes["X"]["joins"] == ["A", "B", "C"]

    assert "run: chromabet top left --edges net --measure flow" in cli("top", "left", "--edges", "net").err
    shown = cli("top", "left", "--edges", "net", "--measure", "flow")
    assert "connector" in shown.out and "Places are unknown" in shown.out
    assert "scattered" not in shown.err
