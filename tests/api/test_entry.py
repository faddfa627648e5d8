"""A careless call of anything public is refused with its cause."""

import ast
import contextlib
import inspect
import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from releases import parameters_of, public_callables

import chromabet as cb
from chromabet.api.entry import in_python

PATH = cb.from_edges([("a", "b"), ("b", "c")])


def functions_of(owner):
    members = ((name, getattr(owner, name)) for name in dir(owner) if not name.startswith("_"))
    return {name: each for name, each in members if inspect.isroutine(each) and names_its_options(each)}


def names_its_options(function):
    parameters = inspect.signature(function).parameters.values()
    return not any(each.kind is each.VAR_KEYWORD and each.annotation is Any for each in parameters)


def test_every_function_refuses_an_option_that_it_lacks():
    for name, function in functions_of(cb).items():
        with pytest.raises(cb.InputError, match=f"{name} has no option 'misspelled'"):
            function(misspelled=1)


def test_every_method_of_the_store_refuses_one(db):
    for name, method in functions_of(db).items():
        with pytest.raises(cb.InputError, match=f"Database.{name} has no option 'misspelled'"):
            method(misspelled=1)


def test_the_refusal_offers_the_near_option(db, tmp_path):
    for call, hint in [
        (lambda: db.select(edge="huri"), "Did you mean 'edges'"),
        (lambda: db.top(normalised=True), "Did you mean 'normalized'"),
        (lambda: db.best_group(k=2, exakt=True), "Did you mean 'exact'"),
        (lambda: db.load_ppi("x", dryrun=True), "Did you mean 'dry_run'"),
        (lambda: db.select(_needs_links=False), "no option"),
        (lambda: cb.GroupScorer(PATH, thread=1), "Did you mean 'threads'"),
        (lambda: cb.reduce(PATH, k=1), "It takes graph, epsilon, threads"),
        (
            lambda: cb.write_report(PATH, tmp_path / "a.html", cypher="RETURN 1"),
            "graph has no option 'cypher'",
        ),
    ]:
        with pytest.raises(cb.InputError, match=hint):
            call()


def test_a_value_of_another_kind_is_named(db):
    for call, cause in [
        (lambda: db.traits(None), "words is None. Give text"),
        (lambda: db.top(["a", "b"]), "Give a color expression"),
        (lambda: db.query("RETURN $x", params=[1]), "Give a dict"),
        (lambda: cb.read_graph(None), "Give a file's path"),
        (lambda: cb.export(PATH, "a\0.tsv"), "Give a file's path"),
        (lambda: cb.betweenness(PATH, endpoints="no"), "Give True or False"),
        (lambda: cb.select(PATH, genes=[["a"]]), "hashable"),
        (lambda: cb.shortest_paths(PATH, ["a"], "c"), "Give a name"),
        (lambda: cb.knockout(PATH, [("a", [])]), "hashable"),
    ]:
        with pytest.raises(cb.InputError, match=cause):
            call()


def test_flags_and_nodes_may_come_from_numpy():
    assert cb.betweenness(PATH, endpoints=np.True_)["b"] == cb.betweenness(PATH, endpoints=1)["b"] == 3
    assert type(cb.knockout(PATH, np.array(["b"])).members[0]) is str


def test_help_names_the_options_that_are_passed_on():
    assert all(
        f"`{name}`" in cb.Database.top.__doc__ for name in ("edges", "cypher", "measure", "Database.select")
    )


@pytest.mark.parametrize(
    ("call", "in_python", "on_command_line"),
    [
        (
            lambda: cb.best_group(PATH, 1, timeout=1),
            "timeout stops the exact search. Add `exact=True`,",
            "Add --exact,",
        ),
        (lambda: cb.stability(PATH, epsilon=1), "Add `method='perturb'`.", "Add --method perturb."),
        (lambda: cb.stability(PATH, share=2), "share is 2.", "--share is 2."),
        (lambda: cb.enrich(PATH, {"s": ["a"]}), "or use `min_size=1`.", "or use --min-size 1."),
        (lambda: cb.select(PATH, sources="a"), "sources and `targets` go together", "--from and --to go"),
        (lambda: cb.shortest_paths(PATH, "--from", "c"), "has no node '--from'.", "has no node '--from'."),
    ],
)
def test_an_error_names_the_argument_in_python_and_the_flag_on_the_command_line(
    call, in_python, on_command_line
):
    with pytest.raises(cb.InputError) as refusal:
        call()
    assert in_python in str(refusal.value)
    assert on_command_line in refusal.value.on_command_line


def test_every_flag_that_a_message_names_is_an_argument_in_python():
    arguments = {name for each in public_callables().values() for name in parameters_of(each)}
    strays = set()
    for module, path in modules_below_the_command_line():
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "InputError":
                texts = (part.value for part in ast.walk(node) if isinstance(part, ast.Constant))
                text = re.sub(r"`[^`]*`", "", "".join(each for each in texts if isinstance(each, str)))
                flags = re.findall(r"(?<![^\s(])--[a-z][a-z-]*[a-z]", text)
                strays |= {(module, f) for f in flags if in_python(f, {}) not in arguments}
    assert strays == set()


def modules_below_the_command_line():
    for folder in "api", "colored", "cypher", "engine", "interop", "loaders", "report":
        yield from ((path.name, path) for path in (Path(cb.__file__).parent / folder).rglob("*.py"))


def test_mypy_flags_a_misspelled_option_of_everything_public(tmp_path):
    from mypy import api

    calls = []
    for name, function in public_callables().items():
        owner, _, method = name.rpartition(".")
        receiver = f"cast(cb.{owner}, None).{method}" if owner else f"cb.{name}"
        calls.append(f"{receiver}(misspelled=1)")
        assert not any(
            p.annotation is Any and p.kind is p.VAR_KEYWORD
            for p in inspect.signature(function).parameters.values()
        )
    script = tmp_path / "careless.py"
    script.write_text("\n".join(["from typing import cast", "import chromabet as cb", *calls]))
    with contextlib.chdir(Path(__file__).parents[2]):
        report = api.run([str(script)])[0]
    flagged = {
        int(line) for line in re.findall(r':(\d+): error: Unexpected keyword argument "misspelled"', report)
    }
    assert [call for line, call in enumerate(calls, start=3) if line not in flagged] == []
