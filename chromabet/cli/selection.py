"""SELECTION: the arguments by which every analysis is told its graph."""

import importlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Concatenate, Literal, ParamSpec, TypeVar

from typer import Argument, Context, Option

import chromabet as cb
from chromabet.cli.options import GROUP, NoCache, Params, QueryTimeout, changed, parse_params
from chromabet.colored.expressions import listed_names
from chromabet.colored.selection import Selection
from chromabet.engine.errors import InputError

if TYPE_CHECKING:
    from chromabet.api.sources import Source

P = ParamSpec("P")
T = TypeVar("T")

_OF_TABLES = ("columns", "encoding")
_READING = ("weights", "input_format", "node_colors", "edge_colors")

Edges = Annotated[
    str | None, Option(metavar="EXPR", help="The edge colors to use, like huri or 'huri&string'.")
]
Without = Annotated[
    list[str] | None, Option(metavar="GENES", help="Leave these out: A,B or a file with a list.")
]
Within = Annotated[
    str | None,
    Option(metavar="EXPR", help="Keep only these colors' genes in the network, such as a tissue's."),
]
InputFormat = Annotated[
    str | None, Option(metavar="FORMAT", help="The file's format, if it is not recognized from its content.")
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The file's encoding, if it is neither Unicode nor Windows-1252.")
]
EdgeColors = Annotated[
    str | None, Option(metavar="NAME", help="A graph file's attribute or column of edge colors.")
]


@dataclass
class Narrowing:
    """The options that apply to any colors."""

    edges: Edges = None
    scope: Annotated[
        Literal["within", "separate", "touching"],
        Option(help="Links among the selected genes, inside each color, or with one end selected."),
    ] = "within"
    genes: Annotated[Path | None, Option(metavar="FILE", help="Select only the genes in this list.")] = None
    neighbors: Annotated[int, Option(min=0, metavar="N", help="Add the genes within N links.")] = 0
    without: Without = None
    within: Within = None
    nodes: Annotated[
        Literal["genes", "traits"], Option(help="Rank genes, or traits that are linked by shared genes.")
    ] = "genes"
    min_shared: Annotated[int, Option(min=1, metavar="N", help="Genes that two linked traits share.")] = 1
    columns: Annotated[
        str | None,
        Option(
            metavar="A,B[,WEIGHT]", help="The columns of --graph, or that of --genes, by heading or number."
        ),
    ] = None
    encoding: Encoding = None

    def options(self) -> dict[str, Any]:
        """What was given, as the API takes it."""
        options = changed(self)
        reading = {key: options.pop(key) for key in _OF_TABLES if key in options and "graph" not in options}
        if self.genes is not None:
            options["genes"] = cb.read_genes(self.genes, **reading)
        elif reading:
            raise InputError(
                f"{_flag(min(reading))} says how to read a file. It goes with --graph or --genes."
            )
        if self.without is not None:
            options["without"] = gene_names(*self.without)
        return options


@dataclass
class SelectionOptions(Narrowing):
    colors: Annotated[
        str | None, Argument(help="A color expression, like 'cancer|immune'. By default, everything.")
    ] = None
    sources: Annotated[
        str | None, Option("--from", metavar="EXPR", help="Count only the paths from these genes...")
    ] = None
    targets: Annotated[str | None, Option("--to", metavar="EXPR", help="...to these.")] = None
    cypher: Annotated[
        str | None, Option(metavar="QUERY", help="Cypher that returns source and target, or genes.")
    ] = None
    params: Params = None
    query_timeout: QueryTimeout = None
    graph: Annotated[Path | None, Option(metavar="FILE", help="A graph file, in place of the store.")] = None
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="Whether a file's or query's links have direction."),
    ] = None
    weights: Annotated[
        Literal["distance", "strength"] | None, Option(help="Use a graph file's weights, which mean this.")
    ] = None
    input_format: InputFormat = None
    node_colors: Annotated[
        str | None,
        Option(metavar="NAME|FILE", help="A graph file's attribute of node colors, or a file of sets."),
    ] = None
    edge_colors: EdgeColors = None

    def options(self) -> dict[str, Any]:
        """The arguments of `Database.select`."""
        if self.weights is not None and self.graph is None:
            raise InputError("--weights goes with --graph. The store and --cypher give distances themselves.")
        options = super().options()
        if self.graph is None and (extra := [key for key in _READING if key in options]):
            raise InputError(f"{_flag(extra[0])} says how to read a graph file. It goes with --graph.")
        return options | {"params": parse_params(self.params)} if self.params else options

    @contextmanager
    def source(self) -> Iterator["Source"]:
        """The file, or else the store."""
        from chromabet.api.sources import STORE_ONLY, InMemory, query_of

        options: Any = self.options()
        colors, name, cache = (
            options.pop("colors", None),
            options.pop("name", None),
            not options.pop("no_cache", False),
        )
        if (path := options.pop("graph", None)) is None:
            with connect() as db:
                yield db._source(colors, options, name=name, cache=cache)
            return
        if name is not None:
            raise InputError(
                "--name keeps the result in the store, which --graph does not use. Leave one out."
            )
        reading = {key: options.pop(key, None) for key in (*_READING, *_OF_TABLES, "directed")}
        if extra := sorted(options.keys() & STORE_ONLY):
            flag = _flag(extra[0])
            raise InputError(f"--graph takes its graph from the file, so {flag} has no place. Leave one out.")
        yield InMemory(query_of(colors, options), Selection.of(cb.read_graph(path, **reading)))

    def run(
        self, analysis: Callable[Concatenate["Source", P], T], /, *args: P.args, **options: P.kwargs
    ) -> T:
        with self.source() as source:
            return source.run(analysis, *args, **options)

    def as_typed(self, context: Context) -> list[str]:
        """The arguments that give this selection."""
        given = {key: value for key, value in changed(self).items() if key not in ("name", "no_cache")}
        words = [given.pop("colors")] if "colors" in given else []
        for option in context.command.params:
            if (value := given.get(option.name or "")) is None:
                continue
            if isinstance(value, bool):
                words.append((option.opts if value else option.secondary_opts)[0])
            else:
                for each in value if isinstance(value, list) else [value]:
                    words += option.opts[0], str(each)
        return words

    def read(self) -> Selection:
        return self.run(lambda source: source.selection(unlinked=True))


@dataclass
class CachedOptions(SelectionOptions):
    no_cache: NoCache = False


@dataclass
class NamedOptions(CachedOptions):
    name: Annotated[
        str | None, Option(help="Keep the result under this name. Scores stand on the genes as MEASURE_NAME.")
    ] = None


Selected = Annotated[SelectionOptions, GROUP]
Cached = Annotated[CachedOptions, GROUP]
Named = Annotated[NamedOptions, GROUP]


def connect() -> "cb.Database":
    """`chromabet.connect`, a fifth of a second sooner.

    The driver imports pandas if it can, to offer data frames. No command asks it for one.
    """
    if "pandas" not in sys.modules:
        sys.modules["pandas"] = None  # type: ignore[assignment]
        try:
            importlib.import_module("neo4j")
        finally:
            del sys.modules["pandas"]
    return cb.connect()


def _flag(option: str) -> str:
    return "--param" if option == "params" else "--" + option.replace("_", "-")


def gene_names(*texts: str) -> list[str]:
    """The names in each `A,B`, or in the file of that name."""
    return [name for text in texts for name in (cb.read_genes if is_file(text) else listed_names)(text)]


def is_file(text: str) -> bool:
    return os.path.isfile(text)  # noqa: PTH113 - Path.is_file raises on a list too long to be a path
