"""Why a gene is in a selection, and what its score is made of."""

from collections import Counter
from dataclasses import replace
from itertools import compress

import pytest
from stores import IBD
from verifiers import random_flags, random_graph, shortest_paths

import chromabet as cb
from chromabet.colored.selection import Selection
from chromabet.engine.measures import joins

HEADER = "MAPPED_GENE", "SNPS", "PUBMEDID", "P-VALUE", "MAPPED_TRAIT_URI"
MANY = "EFO_1, EFO_2, EFO_3, EFO_4"
ROWS = [
    ("A", "rs1", 11, "1E-9", "EFO_2"),
    ("A", "rs5", 11, "1E-9", "EFO_1"),
    ("OLD - C", "rs2", 22, "3E-971", "EFO_2"),
    ("B", "rs3", 33, "1E-8", "EFO_2, EFO_3"),
    ("B, D", "rs4", 44, "1E-10", MANY),
    ("E, LONE", "rs6", 55, "1E-8", "EFO_2"),
]


def slow_pairs(graph, node):
    def counts(s, t):
        return graph.sources is None or (graph.sources[s] and graph.targets[t])

    pairs = Counter()
    for (s, t), paths in shortest_paths(graph).items():
        if counts(s, t) if graph.directed else s < t and (counts(s, t) or counts(t, s)):
            for path in (path for path in paths if node in path[1:-1]):
                around = path[path.index(node) - 1], path[path.index(node) + 1]
                pairs[around if graph.directed else tuple(sorted(around))] += 1 / len(paths)
    return pairs


@pytest.mark.parametrize("lengths", [None, (0.1, 0.2, 0.3), (1 / 7, 2 / 7, 4 / 7)])
@pytest.mark.parametrize("directed", [False, True])
def test_the_pairs_are_those_of_the_listed_paths(directed, lengths):
    listed = 0
    for seed in range(12):
        graph = Selection.of(random_graph(seed, directed=directed, lengths=lengths, max_nodes=9))
        if seed % 2:
            sources, targets = random_flags(seed, graph.n_nodes)
            graph = replace(graph, reading="between", sources=sources, targets=targets)
        # The verifier reads lengths as decimals, in which sevenths do not add up.
        exact = replace(graph, distances=(graph.distances * 70).round()) if graph.weighted else graph
        for node in graph.nodes:
            found = cb.why(graph, node, k=None)
            pairs = {(row["first"], row["second"]): row["score"] for row in found.pairs}
            assert pairs == pytest.approx(dict(slow_pairs(exact, node)))
            assert sum(pairs.values()) == pytest.approx(found.score)
            listed += len(pairs)
    assert listed > 30


def test_a_graph_too_large_to_trace_still_gives_the_rank(monkeypatch):
    monkeypatch.setattr(joins, "MAX_WORK", 1)
    found = cb.why(cb.from_edges([("a", "b"), ("b", "c")]), "b")
    assert (found.rank, found.partners, found.pairs) == (1, ["a", "c"], None)


@pytest.fixture
def cited(db, files):
    db.load_ids(files.ids(A="", B="OLD", **dict.fromkeys(["C", "D", "E", "X", "LONE"], "")))
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E A-X X-E"))
    db.load_gwas(files.table("cited.tsv", [HEADER, *ROWS]), traits=files.gwas()["traits"])
    return db


def test_a_stored_gene_is_explained_under_every_reading(cited, cli):
    cited.top("cancer")
    document = cli("why", "OLD", "trait:EFO_2", "--format", "json").json
    assert [
        [row[key] for key in ("trait", "snp", "p_value", "pubmed", "in_gene", "row_traits")]
        for row in document["associations"]
    ] == [
        ["EFO_2", "rs2", 0.0, "22", False, 1],
        ["EFO_2", "rs4", 1e-10, "44", True, 4],
        ["EFO_2", "rs3", 1e-8, "33", True, 2],
    ]
    assert (document["node"], document["rank"], document["partners"]) == ("B", 2, ["C", "A"])
    assert document["pairs"] == [{"first": "A", "second": "C", "score": 3.0}]
    assert document["links"][0]["networks"] == ["net"]
    assert next(each for each in cited.results() if each["name"] == "last")["query"]["colors"] == "cancer"

    printed = cli("why", "C", "immune").out
    assert "3e-971" in printed
    assert "No SNP of these lies inside it" in printed
    assert [row["snp"] for row in cited.why("A", "cancer|nervous").associations] == ["rs5"]
    assert len(cited.why("A").associations) == 2

    lone = cited.why("LONE", "immune")
    assert (lone.rank, lone.associations[0]["snp"]) == (None, "rs6")
    assert "--measure flow" in cli("why", "X", "immune").err
    assert "No gene is named" in cli("why", "NOSUCH", "immune").err
    assert cited.why("X", "immune", neighbors=1).role == "neighbor"
    roles = [cited.why(gene, sources="cancer", targets="nervous").role for gene in "ABC"]
    assert roles == ["from", "shared", "connector"]

    met = cited.why("X", "immune", measure="flow", k=None)
    assert (met.role, met.associations) == ("connector", [])
    assert {met.pairs[0]["first"], met.pairs[0]["second"]} == {"A", "E"}
    assert sum(row["score"] for row in met.pairs) == pytest.approx(cited.top("immune", measure="flow")["X"])


def test_results_that_lean_on_rows_of_many_traits_say_so(cited, files, cli):
    queries = "trait:EFO_2", "cancer", "nervous", "cancer|immune", "cancer&immune", "immune&!cancer"
    resting = [cited.top(query).to_dict().get("many_trait_genes", []) for query in queries]
    assert resting == [["D"], ["B", "D"], ["D"], ["D"], ["B", "D"], []]
    ran = cli("top", "trait:EFO_2")
    assert "ties 1 of the 6 selected genes" in ran.err
    assert "more than 3 traits: D." in ran.out
    assert "more than 3 traits" in cited.why("D", "immune").reason

    before = [cited.select(query).nodes for query in queries[:-1]]
    ran = cli(
        "load", "gwas", files.folder / "cited.tsv", "--traits", files.gwas()["traits"], "--max-traits", 3
    )
    assert "more than 3 traits" in ran.out
    for query, nodes, lost in zip(queries, before, resting, strict=False):
        assert cited.select(query).nodes == list(compress(nodes, [node not in lost for node in nodes]))
    assert "traits" not in cli("top", "trait:EFO_2").err


def test_lipc_leads_a_liver_enzyme_for_one_row_on_cholesterol(real_db):
    found = real_db.why("LIPC", "trait:EFO_0004736", edges="string")
    (row,) = found.associations
    assert (found.rank, row["pubmed"], row["row_traits"], row["note"]) == (1, "20139978", 12, "(HDL)")
    assert "LIPC" in found.graph.many_trait_genes
    assert "own locus holds 7 of them" in real_db.why("UGT1A8", "trait:EFO_0001073", edges="string").standing
    assert not real_db.select(IBD, edges="string").many_trait_genes
