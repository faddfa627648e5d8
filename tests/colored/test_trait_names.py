import networkx as nx
import numpy as np
import pytest

from chromabet.colored.expressions import atoms, parse
from chromabet.colored.ontology import Hierarchy, Relations
from chromabet.colored.trait_names import Label, TraitNames, Vocabulary, Wording
from chromabet.engine.errors import InputError

LOADED = {
    "EFO_1": "type i diabetes mellitus",
    "EFO_2": "type ii diabetes mellitus",
    "EFO_3": "Crohn's disease",
    "EFO_4": "count of CD4+",
    "EFO_12": "vitamin B12",
}
TERMS = [
    Label(Wording.TERM, "MONDO_9", "diabetes"),
    Label(Wording.TERM, "MONDO_7", "gout"),
    Label(Wording.TERM, "MONDO_6", "vitamin B12"),
    Label(Wording.SYNONYM, "MONDO_2", "T2D"),
    Label(Wording.SYNONYM, "MONDO_7", "T2D"),
    Label(Wording.SYNONYM, "EFO_1", "DM"),
    Label(Wording.SYNONYM, "MONDO_2", "DM"),
    Label(Wording.LOOSE_SYNONYM, "EFO_3", "ileitis"),
]


def relations(is_a, replaced_by, others=()):
    ids = sorted({*others, *(term for pair in is_a + replaced_by for term in pair)})
    return Relations(
        ids, *(np.searchsorted(ids, np.array(each, str)).reshape(-1, 2) for each in (is_a, replaced_by))
    )


HIERARCHY = Hierarchy(
    [
        relations([("EFO_1", "MONDO_9"), ("MONDO_2", "MONDO_9")], [], ["MONDO_6", "MONDO_7"]),
        relations([], [("EFO_2", "MONDO_2"), ("EFO_8", "EFO_1"), ("EFO_8", "MONDO_2")]),
    ]
)
PLAIN, KNOWING = TraitNames(LOADED), TraitNames(LOADED, Vocabulary(lambda: HIERARCHY, lambda: TERMS))


@pytest.mark.parametrize(
    ("names", "text", "ids"),
    [
        (PLAIN, "http://x/efo_2", "EFO_2"),
        (PLAIN, "Type 2 diabetes mellitus", "EFO_2"),
        (PLAIN, "crohn disease", "EFO_3"),
        (PLAIN, "count of CD4+", "EFO_4"),
        (KNOWING, "mondo:2", "EFO_2"),
        (KNOWING, "t2d", "EFO_2"),
        (KNOWING, "diabetes+", "EFO_1 EFO_2"),
        (KNOWING, "EFO_3+", "EFO_3"),
    ],
)
def test_what_a_name_selects(names, text, ids):
    (bound,) = atoms(names.bind(parse(f"trait:{text}")))
    assert bound.ids == tuple(ids.split())
    assert names.bind(bound).ids == bound.ids


@pytest.mark.parametrize(
    ("names", "text", "cause"),
    [
        (PLAIN, "MONDO_2", "likely cause is that EFO has replaced.*load ontology"),
        (PLAIN, "EFO_2+", "only an ontology"),
        (PLAIN, "diabetes type 2", "Did you mean 'type ii diabetes mellitus'[?]"),
        (KNOWING, "MONDO_5", "mistyped, or newer"),
        (KNOWING, "diabetes", "select them with trait:MONDO_9[+]"),
        (KNOWING, "gout+", r"MONDO_7 \(gout\) or its descendants"),
        (KNOWING, "MONDO_6", "trait:EFO_12 .* has the same name"),
        (KNOWING, "DM", "several traits: trait:EFO_1 .*trait:EFO_2"),
        (KNOWING, "EFO_8", "split it into trait:EFO_1 .*trait:EFO_2"),
        (KNOWING, "ileitis", 'Did you mean "Crohn\'s disease"'),
    ],
)
def test_a_refusal_names_the_cause(names, text, cause):
    with pytest.raises(InputError, match=cause):
        names.bind(parse(f"trait:{text}"))


@pytest.mark.parametrize(
    ("names", "words", "ids"),
    [
        (PLAIN, "diabetes 2 TYPE", "EFO_2"),
        (PLAIN, "type 1", "EFO_1"),
        (PLAIN, "type i", "EFO_1"),
        (PLAIN, "b 12", "EFO_12"),
        (PLAIN, "EFO:3", "EFO_3"),
        (KNOWING, "diabetes", "EFO_1 EFO_2 MONDO_9"),
        (KNOWING, "MONDO_2", "EFO_2"),
        (KNOWING, "gout", ""),
    ],
)
def test_search(names, words, ids):
    assert sorted(names.search(words)) == ids.split()


@pytest.mark.parametrize("seed", range(10))
def test_the_hierarchy_is_that_of_the_graph_with_replacements_merged(seed):
    rng, ids = np.random.default_rng(seed), [f"T_{at:02}" for at in range(20)]
    is_a = [tuple(map(str, pair)) for pair in rng.choice(ids, (14, 2))]
    replaced = [(str(old), str(rng.choice(ids))) for old in rng.choice(ids, 6, replace=False)]
    hierarchy = Hierarchy([relations(is_a, replaced[:3], ids), relations([], replaced[3:], ids)])
    same, graph = nx.empty_graph(ids), nx.empty_graph(ids, nx.DiGraph)
    same.add_edges_from(replaced)
    graph.add_edges_from(is_a)
    merged = nx.quotient_graph(graph, list(nx.connected_components(same)))
    for block in merged:
        for term in block:
            assert hierarchy.same(term) == block
            assert hierarchy.below(term) == block.union(*nx.ancestors(merged, block))
            assert hierarchy.above(term) == block.union(*nx.descendants(merged, block))
