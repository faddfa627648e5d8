"""A program that was written against a release keeps working. Each folder here records one release."""

import json
from pathlib import Path

import pytest
import releases
from releases import REQUIRED, UNSTATED

import chromabet as cb


@pytest.fixture(
    params=sorted(Path(__file__).parent.glob("*/surface.json")), ids=lambda path: path.parent.name
)
def released(request):
    return json.loads(request.param.read_text())


def breaks(old, new):
    """The parameters by which a call that fitted `old` would fail on `new`, or mean something else."""
    positional = [[name for name, (kind, _) in each.items() if kind != "KEYWORD_ONLY"] for each in (old, new)]
    moved = positional[0] if positional[1][: len(positional[0])] != positional[0] else []
    lost = [name for name in old if name not in new]
    demanded = [name for name, (_, default) in new.items() if default == REQUIRED and name not in old]
    defaults = {name: (old[name][1], new[name][1]) for name in old if name in new}
    changed = [
        name
        for name, (was, now) in defaults.items()
        if was not in (now, REQUIRED, UNSTATED) and now != UNSTATED
    ]
    return moved + lost + demanded + changed


def test_the_comparison_sees_each_kind_of_break():
    def old(graph, k=1, *, seed=0): ...

    for new, broken in [
        (lambda graph, k=1, *, seed=0, more=None: 0, []),
        (lambda graph, *, k=1, seed=0: 0, ["graph", "k"]),
        (lambda graph, k=1: 0, ["seed"]),
        (lambda graph, k=2, *, seed=0: 0, ["k"]),
        (lambda graph, k=1, *, seed=0, more: 0, ["more"]),
    ]:
        assert breaks(releases.parameters_of(old), releases.parameters_of(new)) == broken


def test_names_parameters_and_defaults(released):
    assert set(released["names"]) <= set(cb.__all__)
    now = releases.public_callables()
    found = {
        name: breaks(old, releases.parameters_of(now[name])) for name, old in released["callables"].items()
    }
    assert {name: broken for name, broken in found.items() if broken} == {}


def test_commands_and_flags(released):
    now = releases.command_line()
    for command, flags in released["commands"].items():
        for flag, old in flags.items():
            new = now[command][flag]
            assert set(old["choices"]) <= set(new["choices"]), (command, flag)
            assert old["required"] >= new["required"], (command, flag)
            assert old | {key: new[key] for key in ("choices", "required")} == new, (command, flag)
        assert [flag for flag, new in now[command].items() if new["required"] and flag not in flags] == []


def test_members_and_keys_of_results(released, db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    releases.write_inputs(tmp_path)
    for calls in releases.loads, releases.cached_questions, releases.other_calls:
        for name, call in calls(db).items():
            old, new = released["results"][name], releases.shape_of(call())
            assert old["class"] == new["class"]
            for part in "members", "keys", "columns":
                assert set(old[part]) - set(new[part]) == set(), (name, part)
            for method, parameters in old["methods"].items():
                assert breaks(parameters, new["methods"][method]) == [], method
    for command, keys in releases.printed_keys().items():
        assert set(released["printed"][command]) - set(keys) == set(), command


def test_defaults_that_a_signature_does_not_state(released, db, tmp_path, monkeypatch):
    """An option of a `TypedDict` that is left out acts as the release's default did."""
    monkeypatch.chdir(tmp_path)
    releases.write_inputs(tmp_path)

    def spelled_out(name, call):
        old = released["callables"][name.split()[0]]
        unstated = [key for key, (_, now) in releases.parameters_of(call.func).items() if now == UNSTATED]
        defaults = {key: old[key][1] for key in unstated if key in old and old[key][1] != UNSTATED}
        return call(**defaults | call.keywords)

    for name, call in releases.loads(db).items():
        call()
        assert spelled_out(name, call).status == "unchanged", name
    for name, call in releases.cached_questions(db).items():
        call()
        assert spelled_out(name, call).to_dict() == call().to_dict(), name
