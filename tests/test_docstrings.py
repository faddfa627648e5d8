"""Everything public says what it takes and what it gives, and every example in the source holds."""

import dataclasses
import doctest
import importlib
import inspect
import pkgutil
import re
from functools import cached_property

import pytest
from releases import public_callables

import chromabet as cb

CLASSES = [kind for name in cb.__all__ if inspect.isclass(kind := getattr(cb, name))]
WITH_EXAMPLES = [
    module.name
    for module in pkgutil.walk_packages(cb.__path__, "chromabet.")
    if ">>>" in module.module_finder.find_spec(module.name).loader.get_source(module.name)
]


def entries(docstring, heading):
    """The names that a section of a NumPy-style docstring describes."""
    section = re.search(rf"^{heading}\n-+\n((?:.+\n?)+)", docstring or "", re.MULTILINE)
    lines = re.findall(r"^(\S.*)\n +\S", section[1] if section else "", re.MULTILINE)
    return {name.strip("* ") for line in lines for name in line.split(",")}


@pytest.mark.parametrize(("name", "function"), public_callables().items())
def test_parameters_and_returns_are_described(name, function):
    signature = inspect.signature(function)
    docstring = inspect.getdoc(getattr(cb, name) if function.__name__ == "__init__" else function)
    described, taken = entries(docstring, "Parameters"), signature.parameters.keys() - {"self"}
    for each in signature.parameters.values():
        if each.kind is each.VAR_KEYWORD and each.name not in described:
            taken = taken - {each.name} | each.annotation.__args__[0].__annotations__.keys()
    assert described == taken
    assert bool(entries(docstring, "Returns")) == (signature.return_annotation is not None)


@pytest.mark.parametrize("kind", CLASSES, ids=lambda kind: kind.__name__)
def test_attributes_are_described(kind):
    members = {name for name in dir(kind) if isinstance(getattr(kind, name), property | cached_property)}
    members |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    members -= {"indptr", "indices", "distances", "positions"}  # a graph's arrays are not public
    described = set().union(
        *(entries(inspect.cleandoc(base.__doc__ or ""), "Attributes") for base in kind.__mro__)
    )
    assert {name for name in members if not name.startswith("_")} - described == set()


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_examples_hold(name):
    assert doctest.testmod(importlib.import_module(name)).failed == 0


def test_every_result_can_be_named_in_an_annotation():
    waiting = [cb.Result]
    for kind in waiting:
        waiting += kind.__subclasses__()
    assert [kind.__name__ for kind in waiting if hasattr(kind, "_figure") and kind not in CLASSES] == []
