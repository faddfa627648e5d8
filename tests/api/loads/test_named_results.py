"""A change keeps the named results that it does not alter, and says how to renew the others."""

import io
import shlex
import sys

import pytest

from chromabet.cypher.loading.reach import Reach

SHOWN = """
MATCH (n:Gene|Trait)
RETURN n.id AS id, [key IN keys(n) WHERE key ENDS WITH '_' + $name | n[key]] AS scores,
    $name IN coalesce(n.backbone_of, []) AS backbone,
    COLLECT { MATCH (n)<-[link:HAS_MEMBER]-({name: $name}) RETURN link.groups } AS groups
ORDER BY id
"""
GENES_OF = "MATCH (g:Gene) WHERE $color IN g.colors RETURN g"


@pytest.fixture
def path_db(db, files):
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E E-F"))
    db.load_sets(files.sets("sets", {"a": "ABC", "b": "DEF"}))
    db.load_gwas(**files.gwas(EFO_1="BCD"))
    return db


@pytest.fixture
def shown(by_hand):
    def read(name):
        return [row for row in by_hand(SHOWN, name=name) if row["scores"] or row["backbone"] or row["groups"]]

    return read


def questions(db, files):
    gmt = files.sets("groups", {"one": "BC", "two": "E"})
    return {
        "a": lambda **name: db.top("A", edges="net", endpoints=True, **name),
        "all": lambda **name: db.top(measure="degree", **name),
        "trait": lambda **name: db.top("trait:EFO_1", edges="net", scope="touching", **name),
        "it's": lambda **name: db.top(sources="a", targets="b", without=["F"], edges="net", **name),
        "listed": lambda **name: db.top(genes=["C", "D", "E"], edges="net", **name),
        "cypher": lambda **name: db.top(cypher=GENES_OF, params={"color": "b"}, edges="net", **name),
        "pair": lambda **name: db.score_group("b", members={"D", "E"}, edges="net", **name),
        "best": lambda **name: db.best_group(k=1, candidates="a", edges="net", **name),
        "file": lambda **name: db.score_sets(sets=gmt, trials=0, edges="net", **name),
        "colors": lambda **name: db.score_sets(set_colors=["b*"], trials=0, edges="net", **name),
    }


def test_only_the_results_that_change_go_and_their_commands_renew_them(
    path_db, files, shown, cli, monkeypatch
):
    db, asked = path_db, questions(path_db, files)
    for name, ask in asked.items():
        ask(name=name)
    for change, expected in [
        (lambda: db.add_color("unrelated", genes=["A", "X"]), set()),
        (lambda: db.load_ppi(files.ppi("other", "A-F")), {"all"}),
        (lambda: db.load_sets(files.sets("more", {"A": "D", "bee": "A"})), {"a", "it's", "best", "colors"}),
        (lambda: db.load_gwas(**files.gwas(EFO_1="BC")), {"trait"}),
        (lambda: db.load_ppi(files.ppi("net", "A-B B-C C-D D-E E-F B-D C-E D-F")), set(asked)),
    ]:
        before = {name: shown(name) for name in asked}
        stale = change().stale_results
        assert set(stale) == expected
        assert {name: shown(name) for name in asked} == before | {name: [] for name in stale}
        assert {each["name"] for each in db.results() if each["stale"]} == expected
        for name, command in stale.items():
            words = shlex.split(command)
            start = words.index("chromabet")
            listed = "\n".join(words[2 : max(start - 1, 0)]).encode()
            monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(listed)))
            assert (ran := cli(*words[start + 1 :])).status == 0, (command, ran.err)
            renewed = shown(name)
            assert renewed and asked[name](name=name).cached and shown(name) == renewed, command


def test_scores_move_with_their_genes_to_new_ids(path_db, files, shown):
    path_db.top("a", name="mine")
    assert path_db.load_ids(files.ids(B="")).stale_results == {}
    assert [(row["id"], row["scores"], row["backbone"]) for row in shown("mine")] == [
        ("HGNC:1", [1], True),
        ("name:A", [0], False),
        ("name:C", [0], False),
    ]


def test_an_unrelated_color_does_not_even_ask_again(path_db, files, monkeypatch):
    path_db.top("a|trait:EFO_1", name="mine")
    verdicts, touches = [], Reach.touches
    monkeypatch.setattr(Reach, "touches", lambda *given: verdicts.append(touches(*given)) or verdicts[-1])
    path_db.add_color("unrelated", "b")
    path_db.unload("unrelated")
    assert verdicts == [False, False]


def test_load_and_unload_print_the_command(path_db, files, cli):
    path_db.top("a", name="mine")
    for arguments, stream in (("load", "ppi", files.ppi("more", "A-C")), "out"), (("unload", "more"), "err"):
        said = getattr(cli(*arguments), stream)
        assert "The result mine is of the earlier data" in said
        assert "chromabet top a --name mine" in said
        path_db.top("a", name="mine")
