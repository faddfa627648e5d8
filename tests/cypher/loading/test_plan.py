"""A change looks only at the colors that it bears on, and still leaves the graph that all datasets give."""

import random

import pytest

from chromabet.cypher.loading import nodes
from chromabet.cypher.runner import Transaction

COLORS = "MATCH (g:Gene) WHERE g.colors <> [] RETURN g.symbol AS gene, g.colors AS colors"
# Code points put the last two in this order, and UTF-16 in the other.
SPELLINGS = ["a", "A", "b", "Cancer", "STRASSE", "straße", "\uff21", "\U0001f9ec"]


@pytest.fixture
def sent(monkeypatch):
    """The parameters of every statement."""
    parameters, send = [], Transaction.verbatim
    monkeypatch.setattr(Transaction, "verbatim", lambda *given: parameters.append(given[2]) or send(*given))
    return parameters


def colors_by_definition(datasets):
    pairs = {(gene, color) for sets in datasets for color, genes in sets.items() for gene in genes}
    spelled = {color: max(c for _, c in pairs if c.casefold() == color.casefold()) for _, color in pairs}
    return {gene: sorted({spelled[c] for g, c in pairs if g == gene}) for gene, _ in pairs}


def test_any_sequence_of_changes_leaves_the_union_of_the_datasets(db, files, by_hand, monkeypatch):
    monkeypatch.setattr(nodes, "READ_BATCH", 4)
    monkeypatch.setattr(nodes, "WRITE_BATCH", 8)
    rng, loaded = random.Random(0), {}
    for _ in range(25):
        name = rng.choice(["one", "two", "three", "gwas"])
        if name in loaded and rng.random() < 0.4:
            db.unload(name)
            del loaded[name]
        elif name == "gwas":
            loaded[name] = {"cancer": rng.sample("PQRSTU", 2)}
            db.load_gwas(**files.gwas(EFO_1=loaded[name]["cancer"]), name=name)
        else:
            colors = {color.casefold(): color for color in rng.sample(SPELLINGS, 2)}.values()
            loaded[name] = {color: rng.sample("PQRSTU", 3) for color in colors}
            db.load_sets(files.sets(name, loaded[name]))
        expected = colors_by_definition(loaded.values())
        assert {row["gene"]: row["colors"] for row in by_hand(COLORS)} == expected
        assert by_hand("MATCH (g:Gene) RETURN count(g) AS n") == [{"n": len(expected)}]


def test_an_unrelated_change_neither_reads_nor_sends_other_colors(db, files, sent):
    ids = files.ids(A="", B="")
    db.load_ids(ids)
    db.load_sets(files.sets("large", {"theirs": "ABC"}))
    db.load_gwas(**files.gwas(EFO_1="AB"))
    sent.clear()
    db.load_sets(files.sets("small", {"mine": "A"}))
    db.load_ppi(files.ppi("net", "A-B"))
    assert db.load_ids(ids).status == "unchanged"
    db.unload("small")
    assert not {"members", "genes", "traits"} & {each.get("field") for each in sent}
    assert {tuple(each["scope"]) for each in sent if "scope" in each} == {("mine",), ()}


def test_colors_are_sent_in_messages_of_bounded_size(db, files, sent, monkeypatch):
    monkeypatch.setattr(nodes, "WRITE_BATCH", 10)
    db.load_sets(files.sets("sets", dict.fromkeys("pqrs", "ABCDEF")))
    assert [len(each["rows"]) for each in sent if "scoped" in each] == [2, 2, 2]


def test_a_load_mends_its_own_colors_and_new_ids_mend_all(db, files, by_hand):
    sets = files.sets("sets", {"a": "P"})
    db.load_sets(sets)
    by_hand("MATCH (g:Gene) SET g.colors = ['hers']")
    assert db.load_sets(sets).status == "replaced"
    assert by_hand(COLORS) == [{"gene": "P", "colors": ["a", "hers"]}]
    db.load_ids(files.ids(Q=""))
    assert by_hand(COLORS) == [{"gene": "P", "colors": ["a"]}]
