"""Options that several commands take, each declared once."""

import inspect
import json
from contextlib import nullcontext
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from typer import Option, Typer
from typer.core import TyperCommand
from typer.main import get_command

import chromabet as cb
from chromabet.cli.output import Format
from chromabet.engine.errors import InputError

GROUP = Option(hidden=True, parser=str)
"""Marks a command's parameter as a dataclass of options, which `Command` lists in its place."""

FormatOption = Annotated[Format, Option("--format", help="How to print the result.")]
Threads = Annotated[int | None, Option(min=1, metavar="N", help="Threads to use. By default, all cores.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same result.")]
Endpoints = Annotated[bool, Option("--endpoints", help="Count each path at its two ends too.")]
NoCache = Annotated[bool, Option("--no-cache", help="Work the result out even if it is cached.")]
TestedMeasure = Annotated[Literal["betweenness", "flow"], Option(help="What to rank the genes by.")]
Params = Annotated[
    list[str] | None,
    Option("--param", metavar="NAME=VALUE", help="A value for $NAME in the query: JSON, or else text."),
]
QueryTimeout = Annotated[
    float | None, Option(metavar="SECONDS", help="Stop the Cypher query after this long.")
]


@dataclass
class ScoringOptions:
    """How a selection is ranked."""

    measure: Annotated[
        Literal["betweenness", "closeness", "harmonic", "degree", "edge", "flow", "mcc", "core", "all"],
        Option(
            help="What to rank by. `edge` is the betweenness of links. "
            "`flow` ranks the whole network by the short walks between the selection's loci. "
            "`mcc` is maximal clique centrality, `core` the core number, and `all` gives the hub measures side by side."
        ),
    ] = "betweenness"
    endpoints: Endpoints = False
    normalized: Annotated[bool, Option("--normalized", help="Divide by the number of pairs.")] = False
    method: Annotated[
        Literal["auto", "brandes", "blocks"], Option(help="Force plain Brandes, or the decomposition.")
    ] = "auto"
    epsilon: Annotated[
        float, Option(metavar="E", help="Approximate: let distances grow by a factor of 1+E (LGRSP).")
    ] = 0.0
    overlap: Annotated[bool, Option("--overlap", help="With --epsilon, compare with the exact top 10.")] = (
        False
    )
    approximate: Annotated[
        bool, Option("--approximate", help="Sample paths, and give each score an interval.")
    ] = False
    error: Annotated[
        float | None, Option(metavar="E", help="The largest error in a normalized score. By default, 0.01.")
    ] = None
    confidence: Annotated[
        float | None, Option(metavar="P", help="The chance that all intervals hold. By default, 0.95.")
    ] = None
    seed: Annotated[int | None, Option(min=0, metavar="N", help="The sample's seed. By default, 0.")] = None
    threads: Threads = None


Scoring = Annotated[ScoringOptions, GROUP]


@dataclass
class _Resuming:
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Save progress here, and resume from it after a kill.")
    ] = None


class Command(TyperCommand):
    """A command that takes groups of options. If it has `--threads`, it also gets `--checkpoint`."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        parameters = inspect.signature(settings["callback"]).parameters
        marked = {name: get_args(each.annotation) for name, each in parameters.items()}
        self.groups = {name: _parser(parts[0]) for name, parts in marked.items() if GROUP in parts}
        self.params = [
            each
            for own in self.params
            for each in (self.groups[own.name].params if own.name in self.groups else [own])
        ]
        if any(each.name == "threads" for each in self.params):
            self.params += _parser(_Resuming).params

    def invoke(self, context: Any) -> Any:
        given, path = context.params, context.params.pop("checkpoint", None)
        for name, group in self.groups.items():
            given[name] = group.callback(**{each.name: given.pop(each.name) for each in group.params})
        with nullcontext() if path is None else cb.checkpoint(path):
            return super().invoke(context)


@cache
def _parser(group: Any) -> Any:
    """A command whose options are a group's fields, and whose callback returns the group."""
    app = Typer(add_completion=False)
    app.command()(group)
    return get_command(app)


def changed(group: Any) -> dict[str, Any]:
    """The options of a group that differ from their defaults."""
    values = ((field, getattr(group, field.name)) for field in fields(group))
    return {field.name: value for field, value in values if value != field.default}


def parse_params(pairs: list[str] | None) -> dict[str, Any]:
    params = {}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        if not equals or not name:
            raise InputError(f"--param {pair!r} has no name and value. Write it as NAME=VALUE.")
        try:
            # NaN is a gene's alias, and not JSON.
            params[name] = json.loads(text, parse_constant=str)
        except (ValueError, RecursionError):
            params[name] = text
    return params
