"""Selections through a real store, against the same rules applied to Python sets."""

import random
from itertools import combinations

import pytest

import chromabet as cb
from chromabet.engine.graph import edge_list

GENES = [f"G{number:02}" for number in range(16)]
# Each expression, and what it means for a gene's colors or a pair's.
NODE_QUERIES = {
    None: lambda has: True,
    "a|B": lambda has: "a" in has or "b" in has,
    "!a": lambda has: "a" not in has,
    "(a|b)&!c": lambda has: ("a" in has or "b" in has) and "c" not in has,
    'c|trait:"crohn\'s disease"': lambda has: "c" in has or "EFO_2" in has,
}
EDGE_QUERIES = {
    None: lambda has: True,
    "x": lambda has: "x" in has,
    "X|y": lambda has: "x" in has or "y" in has,
    "x&y": lambda has: {"x", "y"} <= has,
    "!x": lambda has: "x" not in has,
}


@pytest.fixture
def world(db, files):
    """Loads random colors and networks, and returns each gene's colors and each pair's."""
    rng = random.Random(1)
    members = {color: rng.sample(GENES, 6) for color in ("a", "b", "c", "EFO_2")}
    networks = {color: rng.sample(list(combinations(GENES[:14], 2)), 22) for color in "xyz"}
    db.load_sets(files.sets("sets", {color: members[color] for color in "abc"}))
    db.load_gwas(**files.gwas(EFO_2=members["EFO_2"]))
    for color, links in networks.items():
        db.load_ppi(files.ppi(color, links))
    pairs = {pair for links in networks.values() for pair in links}
    return (
        {gene: {color for color in members if gene in members[color]} for gene in GENES},
        {pair: {color for color in networks if pair in networks[color]} for pair in pairs},
    )


def links_of(graph):
    tails, heads, _ = edge_list(graph)
    return {(graph.nodes[u], graph.nodes[v]) for u, v in zip(tails, heads, strict=True)}


def test_the_server_filters_as_the_rules_say(db, world):
    gene_colors, pair_colors = world
    for colors, selects in NODE_QUERIES.items():
        chosen = {gene for gene, has in gene_colors.items() if selects(has)}
        for edges, keeps in EDGE_QUERIES.items():
            network = {pair for pair, has in pair_colors.items() if keeps(has)}
            contained = {gene for pair in network for gene in pair}

            within = db.select(colors, edges=edges)
            assert within.nodes == sorted(chosen & contained), (colors, edges)
            assert links_of(within) == {pair for pair in network if chosen.issuperset(pair)}, (colors, edges)
            touching = db.select(colors, edges=edges, scope="touching")
            assert links_of(touching) == {pair for pair in network if chosen.intersection(pair)}


def test_a_sweep_and_a_merge_equal_their_single_questions(db, world):
    found = db.sweep(["a", "b", "c", "x", "y"], k=2)
    assert len(found) == 7 * 3
    for colors, scores in found.items():
        nodes, edges = ("|".join(color for color in colors if color in kind) for kind in ("abc", "xy"))
        single = db.top(nodes, edges=edges, k=2)
        assert single.cached
        assert dict(scores) == pytest.approx(dict(cb.top(single.graph, k=None, method="brandes")))

    db.drop_results(everything=True)
    merged = db.merge(db.top("a", edges="x"), db.top("b", edges="y"))
    assert not merged.cached
    assert dict(merged) == pytest.approx(dict(found["a", "b", "x", "y"]))


def test_a_backbone_that_emerges_only_when_colors_meet(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E E-F F-G"))
    db.load_sets(files.sets("sets", {"left": "ABC", "right": "DEFG"} | {f"s{n}": "A" for n in range(10)}))
    found = db.sweep(["left", "right"])
    assert found.backbones == {
        "B": [("left",)],
        "D": [("left", "right")],
        "E": [("right",)],
        "F": [("right",)],
    }
    assert [found.emergent(colors) for colors in found] == [[], [], ["D"]]

    assert list(db.sweep(["left", "right"], max_size=1)) == [("left",), ("right",)]
    assert list(db.sweep(only=["right,left", ["LEFT"]])) == [("left", "right"), ("left",)]
    with pytest.raises(cb.InputError, match="4,095 combinations"):
        db.sweep()


def test_a_sweep_warns_once_and_only_of_units_that_it_mixes(db, files, caplog):
    db.load_ppi(files.ppi("plain", "A-B B-C"))
    db.load_edges(files.table("roads.tsv", [("A", "C", 3), ("C", "D", 2)]), weights="distance", names="genes")
    db.load_sets(files.sets("sets", {"a": "ABC", "b": "BCD"}))
    db.sweep(["plain", "roads"], max_size=1)
    assert "different units" not in caplog.text
    db.sweep(["a", "b", "plain", "roads"])
    assert caplog.text.count("different units") == 1


def test_a_list_of_genes_with_neighbors_and_without_hubs(db, files):
    db.load_ids(files.ids(A="OLD", B="", HUB="", LONER=""))
    db.load_ppi(files.ppi("net", "A-B B-C C-D A-HUB D-HUB"))
    listed = db.select(genes=["OLD", "c", "C", "LONER"])
    assert (listed.nodes, listed.absent) == (["A", "C"], 2)
    assert db.select(genes=["A"], neighbors=1).nodes == ["A", "B", "HUB"]
    assert db.select(genes=["A"], neighbors=2, without=["hub"]).nodes == ["A", "B", "C"]
    with pytest.raises(cb.InputError, match="Did you mean 'HUB'"):
        db.select(without=["HUBB"])


def test_traits_as_nodes(db, files, by_hand):
    db.load_gwas(**files.gwas(EFO_1="ABX", EFO_2="ABC", EFO_3="C"))
    assert db.top(nodes="traits", name="t").backbone == ["Crohn's disease"]
    assert by_hand("MATCH (t:Trait) WHERE t.betweenness_t > 0 RETURN t.id AS id") == [{"id": "EFO_2"}]
    assert db.select("cancer|nervous", nodes="traits").nodes == ["breast carcinoma", "migraine"]
    assert links_of(db.select(nodes="traits", min_shared=2)) == {("Crohn's disease", "breast carcinoma")}
    assert db.select(nodes="traits", without=["EFO_2"]).n_edges == 0
    assert db.sweep(nodes="traits")["cancer", "immune", "nervous"].backbone == ["Crohn's disease"]
    assert db.traits("CROHN") == [
        {"id": "EFO_2", "name": "Crohn's disease", "genes": 3, "colors": ["Immune system disorder", "immune"]}
    ]


def test_saving_a_selection_as_a_color(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C"))
    db.load_gwas(**files.gwas(EFO_1="AZ", EFO_2="B"))
    assert db.add_color("mine", "trait:EFO_1|immune").genes == 3
    assert db.select("MINE").nodes == ["A", "B"]
    assert db.add_color("mine", cypher="RETURN 'C'").status == "replaced"
    assert db.select("mine").nodes == ["C"]
    for taken in "net", "Cancer", "gwas":
        with pytest.raises(cb.InputError, match="already names"):
            db.add_color(taken, "immune")
    db.unload("mine")
    assert "mine" not in db.colors()["nodes"]


def test_mistaken_names_are_answered_with_the_right_ones(db, files):
    db.load_ppi(files.ppi("huri", "A-B"))
    db.load_gwas(**files.gwas(EFO_1="A"))
    for selection, hint in [
        ({"colors": "cancr"}, "Did you mean 'cancer'"),
        ({"colors": "huri"}, "--edges"),
        ({"colors": "EFO_1"}, "trait:"),
        ({"colors": "trait:breast"}, "Did you mean 'breast carcinoma'"),
        ({"edges": "hury"}, "Did you mean 'huri'"),
        ({"edges": "cancer"}, "colors genes"),
        ({"sources": "cancer"}, "go together"),
        ({"colors": "!cancer", "scope": "separate"}, "plain union"),
    ]:
        with pytest.raises(cb.InputError, match=hint):
            db.select(**selection)


def test_a_shared_symbol_means_all_its_nodes_and_an_id_just_one(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D"))
    db.load_sets(files.sets("sets", {"a": "ABC"}))
    db.load_edges(files.table("club.tsv", ["Cx", "xy"]), names="plain")
    assert db.select(edges="net", without="C").nodes == ["A", "B", "D"]
    assert db.select(edges="net", genes=["B", "C"]).ids == ["name:B", "name:C"]
    for vertex in "node:C", "C (node:C)":
        assert db.select(without=vertex).ids == ["name:A", "name:B", "name:C", "name:D", "node:x", "node:y"]
        assert db.select("a", without=vertex).nodes == ["A", "B", "C"]
    assert db.select(cypher="MATCH (g:Gene {id: 'node:C'}) RETURN g").ids == ["node:C"]


def test_a_gene_that_a_query_returns_in_two_forms_is_one_node(db, files):
    db.load_ids(files.ids(A="OLD", B="", C="", D=""))
    db.load_ppi(files.ppi("net", "A-B B-C C-D"))
    mixed = "MATCH (a)-[:INTERACTS_WITH]->(b) RETURN a AS source, b.symbol AS target"
    assert dict(db.top(cypher=mixed)) == {"A": 0, "B": 2, "C": 2, "D": 0}
    assert db.select(cypher=mixed, genes=["OLD", "B"]).nodes == ["A", "B"]


def test_a_result_records_all_that_narrowed_it(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E"))
    db.load_sets(files.sets("sets", {"a": "ABC", "b": "CDE"}))
    nothing = db.top("a", genes=[]), db.top("b", genes=[])
    assert db.merge(*nothing).graph.nodes == []
    part = cb.top(cb.select(db.select("a"), "b"))
    assert part.graph.query == {"colors": "b", "part_of": {"colors": "a", "reading": "within"}}
    with pytest.raises(cb.InputError, match="on the store"):
        db.merge(part, part)


def test_careless_arguments_are_refused_and_store_nothing(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C"))
    db.load_sets(files.sets("sets", {"a": "A", "b": "C"}))
    for call, cause in [
        (lambda: db.add_color("new", sources="a", targets="b"), "whole network"),
        (lambda: db.reduce("a|b", color="new"), "no links"),
        (lambda: db.merge("a", "b"), "two results"),
        (lambda: db.sweep(only=[5]), "is text"),
        (lambda: db.query(None), "Give text"),
        (lambda: db.resolve(["A"]), "No gene is named"),
        (lambda: db.drop_results(["last"]), "No result is named"),
    ]:
        with pytest.raises(cb.InputError, match=cause):
            call()
    assert [dataset["name"] for dataset in db.datasets()] == ["net", "sets"]
    assert db.query("RETURN 1 AS one", query_timeout=1e30) == [{"one": 1}]


@pytest.mark.parametrize(
    "selection",
    [
        {},
        {"colors": "a|b"},
        {"colors": "a|b", "scope": "separate", "neighbors": 1},
        {"colors": "a", "scope": "touching"},
        {"colors": "a", "neighbors": 2},
        {"sources": "a", "targets": "b"},
    ],
)
def test_a_tissue_narrows_the_network_under_every_reading(db, files, selection):
    db.load_ppi(files.ppi("net", "A-X X-B A-P P-Q Q-B X-R A-C C-D"))
    db.load_sets(files.sets("sets", {"a": "AC", "b": "BD", "liver": "ABDPQR"}))
    held = db.select(within="liver", **selection)
    for same in (
        db.select(without=["C", "X"], **selection),
        cb.select(db.select(), within="liver", **selection),
    ):
        assert (held.nodes, held.indices.tolist()) == (same.nodes, same.indices.tolist())
    assert held.query["within"] == "liver"
    assert db.significance(within="liver", trials=5, **selection).graph.nodes == held.nodes
    if "sources" in selection:
        assert (db.top(**selection).backbone, db.top(within="liver", **selection).backbone) == (
            ["X"],
            ["P", "Q"],
        )


def test_listed_names_that_a_graph_lacks_are_named(caplog):
    assert cb.select(cb.from_edges([("a", "b")]), genes=["a", "zz", "yy"]).nodes == ["a"]
    assert "lacks 2 of the 3 listed names: yy, zz" in caplog.text
