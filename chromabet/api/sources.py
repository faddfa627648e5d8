"""Where an analysis gets its graph and keeps its answer: a graph in memory, or the store.

Every analysis is a function of a source, in four steps. It selects its graph, states the options that are the
key to its answer, asks the source for that answer, and presents it as a result.
"""

import hashlib
import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Concatenate, Literal, ParamSpec, Self, TypedDict, TypeVar

import numpy as np

from chromabet.api import checks
from chromabet.api.result import Answered, Result
from chromabet.colored import in_memory
from chromabet.colored.expressions import parse
from chromabet.colored.graph import ColoredGraph
from chromabet.colored.selection import Query, Scope, Selection, chosen_nodes, node_word, select
from chromabet.cypher import catalog, groups, results
from chromabet.cypher.calls import Call
from chromabet.cypher.genes import IfUnknown, nodes_meant, resolve_genes
from chromabet.cypher.packing import encode
from chromabet.cypher.runner import NO_TIME_LIMIT, Transaction
from chromabet.cypher.selections import Pulled, pull_query
from chromabet.cypher.store import Store
from chromabet.cypher.studies import read_contrasts, read_study
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError, StoreError
from chromabet.engine.graph import Graph
from chromabet.engine.phrases import abridged
from chromabet.engine.progress import stage
from chromabet.engine.resuming.journal import leave_mark

if TYPE_CHECKING:
    from chromabet.colored.differential.contrasts import Contrast
    from chromabet.colored.nulls.recoloring import Coloring
    from chromabet.colored.nulls.resampling import Study
    from chromabet.engine.decomposition.memory import SolvedBlocks

log = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R", bound=Answered)

ATTEMPTS = 3
"""How often an analysis is run if loads keep changing its data."""
MAX_CACHED_NUMBERS = 5_000_000
"""A larger answer could exhaust the server's heap."""


class Selecting(TypedDict, total=False):
    """The options of a selection. `Database.select` describes them, and `Query` has their defaults."""

    edges: str | None
    scope: Scope
    sources: str | None
    targets: str | None
    genes: Iterable[Hashable] | None
    neighbors: int
    without: Iterable[Hashable] | None
    within: str | None
    nodes: Literal["genes", "traits"]
    min_shared: int
    cypher: str | None
    params: Mapping[str, Any] | None
    directed: bool
    query_timeout: float | None


STORE_ONLY = ("nodes", "min_shared", "cypher", "params", "directed", "query_timeout")


def query_of(colors: str | None, selection: Selecting) -> Query:
    """The checked query, with its names as the user wrote them."""
    given: dict[str, Any] = {"colors": colors, **selection}
    for name, value in list(given.items()):
        if name in ("colors", "edges", "sources", "targets", "within"):
            given[name] = parse(value)
        elif name in ("neighbors", "min_shared"):
            given[name] = checks.whole_number(name, value, least=int(name == "min_shared"))
        elif value is None and name not in ("scope", "nodes"):
            del given[name]
        elif name in ("genes", "without"):
            given[name] = frozenset(checks.distinct_nodes("genes", value))
        elif name == "query_timeout":
            given[name] = checks.number(name, value)
    return Query(**given)


def digest(content: Any) -> str:
    """A short hash, for a key, of what an answer follows from besides its graph."""
    return hashlib.sha256(encode(content)).hexdigest()[:16]


@dataclass(eq=False)
class Source(ABC):
    query: Query
    name: str | None = field(default=None, kw_only=True)
    """Under which the store is to keep the result."""
    solved: "SolvedBlocks | None" = field(default=None, kw_only=True)
    """The blocks that earlier rankings solved, which need not be solved again."""
    seconds: dict[str, float] = field(default_factory=dict, kw_only=True)
    """The time spent in the store."""
    _selection: Selection | None = field(default=None, init=False)

    @staticmethod
    def of(graph: "Graph | Source") -> "Source":
        return graph if isinstance(graph, Source) else InMemory(Query(), checks.a_graph(graph))

    @abstractmethod
    def selection(self, *, unlinked: bool = False) -> Selection:
        """The graph that the query picks. Only with `unlinked` is that member of it sure to be complete."""

    @abstractmethod
    def network(self) -> tuple[ColoredGraph, Query]:
        """All that the query chooses from, and the query with its names bound. Ask before `selection`."""

    def bound(self) -> tuple[ColoredGraph, Query]:
        """As `network`, but it may lack what the selection does not need."""
        return self.network()

    @abstractmethod
    def node_colors(self) -> set[str]: ...

    @abstractmethod
    def nodes_of(self, expression: str) -> list[Hashable]:
        """The nodes that pass a color expression, outside the selection too."""

    @abstractmethod
    def nodes_by_color(self, colors: list[str]) -> Mapping[str, Iterable[Hashable]]: ...

    def colors_of_dataset(self, name: str) -> set[str]:
        """The node colors that it gives, if the store has one of this name."""
        return set()

    def resolve(self, names: Iterable[Hashable], if_unknown: IfUnknown) -> dict[Hashable, list[Hashable]]:
        """The nodes that each name means, which the selection may lack. Only stored genes have other names."""
        return {name: [name] for name in names}

    def members(self, names: Iterable[Hashable], or_else: str = "") -> list[Hashable]:
        """The selection's nodes of these names. It must have them all; `or_else` is a fix besides widening it."""
        graph = self.selection()
        return [graph.nodes[checks.position_of(graph, name)] for name in names]

    def study(self) -> "Study | None":
        """The samples behind the selection's co-expression networks and colors, if it has any."""
        return None

    def contrasts(self) -> "list[Contrast]":
        """The samples behind the selection's colors from `load de`. Only the store has them."""
        return []

    def coloring(self) -> "Coloring":
        """The selection as sets of its network's genes, from which a test against chance draws others."""
        from chromabet.colored.nulls.recoloring import Coloring

        (colored, query), graph = self.network(), self.selection()
        if query.sources is None and graph.sources is not None and graph.targets is not None:
            return Coloring.between(graph)
        return Coloring.of(colored, query)

    def part(self, selection: Selection) -> Self:
        """The source of another selection, whose answers are kept together with this one's."""
        part = copy(self)
        part._selection = selection
        return part

    def in_network(self) -> Self:
        """The source of the whole network with the selected nodes flagged, which is what flow ranks."""
        (colored, query), graph = self.network(), self.selection()
        if graph.selected is not None:
            return self
        if graph.reading != "within" or query.neighbors:
            raise InputError(
                "--measure flow walks the whole network from one selection. "
                "Leave out --scope, --neighbors, --from and --to."
            )
        network = select(colored, query.network)
        if graph.n_nodes == network.n_nodes:
            raise InputError(
                "Flow ranks the whole network from a part of it. Select that part by colors or with --genes."
            )
        kept = "query", "absent", "units", "compared", "many_trait_genes"
        asked: dict[str, Any] = {name: getattr(graph, name) for name in kept}
        selected = checks.mask_of(network, graph.nodes)
        return self.part(replace(network, reading="flow", selected=selected, **asked))

    def blocks(self) -> "SolvedBlocks":
        from chromabet.engine.decomposition.memory import SolvedBlocks

        self.solved = SolvedBlocks() if self.solved is None else self.solved
        return self.solved

    def answer(
        self,
        present: Callable[..., R],
        options: dict[str, Any],
        work: Callable[[], Answer],
        *,
        key: Callable[[], dict[str, Any]] | None = None,
        serves: Callable[[Answer], bool] = lambda answer: True,
    ) -> R:
        """The result on the selection: from the cache if there is one, and else from `work`.

        `key` gives all that the answer follows from besides the graph, if that is more than `options`.
        `serves` says whether a cached answer holds all that is asked.
        """
        return present(graph=self.selection(), options=options, _answer=work())

    def run(self, analysis: Callable[Concatenate[Self, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        """Call an analysis on this source, and keep what it answered."""
        return analysis(self, *args, **options)


@dataclass(eq=False)
class InMemory(Source):
    graph: Selection

    def selection(self, *, unlinked: bool = False) -> Selection:
        if self._selection is None:
            is_all = self.query == Query()
            self._selection = self.graph if is_all else in_memory.narrowed(self.graph, *self._network)
        return self._selection

    def network(self) -> tuple[ColoredGraph, Query]:
        return self._network

    def node_colors(self) -> set[str]:
        return set[str]().union(*self.graph.colors or ())

    def nodes_of(self, expression: str) -> list[Hashable]:
        return _chosen(*in_memory.bound_to(self.graph, Query(parse(expression))))

    def nodes_by_color(self, colors: list[str]) -> Mapping[str, Iterable[Hashable]]:
        sets: dict[str, list[Hashable]] = {color: [] for color in colors}
        for node, own in zip(self.graph.nodes, self.graph.colors or (), strict=True):
            for color in sets.keys() & own:
                sets[color].append(node)
        return sets

    @cached_property
    def _network(self) -> tuple[ColoredGraph, Query]:
        for node in self.query.without:
            checks.position_of(self.graph, node)
        return in_memory.bound_to(self.graph, self.query)


class DataChanged(StoreError):
    """A load took effect between two reads of one analysis."""


@dataclass(eq=False)
class Stored(Source):
    """A selection from the store. All reads during one attempt of `run` see one revision of the data."""

    store: Store
    cache: bool = True
    """Whether a cached answer may be used."""

    def __post_init__(self) -> None:
        self.name = None if self.name is None else checks.label("A result's name", self.name)
        self._worked_out: dict[str, Answer] = {}
        self._begin()

    def _begin(self) -> None:
        self._revisions: set[int | None] = set()
        self._needs: dict[str, Any] = {}
        self._pulled: Pulled | None = None
        self._contrasts: list[Contrast] | None = None
        self._selection = None
        self._unsaved: dict[str, results.Result] = {}

    def run(self, analysis: Callable[Concatenate[Self, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        # An iterator would be spent if the analysis had to run again.
        given: Any = {name: list(v) if isinstance(v, Iterator) else v for name, v in options.items()}
        for attempts_left in reversed(range(ATTEMPTS)):
            self._begin()
            try:
                result = analysis(self, *args, **given)
            except DataChanged:
                if not attempts_left:
                    raise
            else:
                try:
                    return self._saved(result, given)
                except DataChanged:
                    if not attempts_left:
                        log.warning(
                            "The data keeps changing. This result is of an earlier state, and was not stored."
                        )
                except StoreError as error:
                    log.warning("The result was not stored. %s", error)
                    break
            log.info("A load changed the data meanwhile. Asking again.")
        return result

    def answer(
        self,
        present: Callable[..., R],
        options: dict[str, Any],
        work: Callable[[], Answer],
        *,
        key: Callable[[], dict[str, Any]] | None = None,
        serves: Callable[[Answer], bool] = lambda answer: True,
    ) -> R:
        graph, keyed = self.selection(), options if key is None else key()
        hashed = results.key_of(graph, keyed)
        known = self.cached(hashed) if self.cache else []
        answer = next(filter(serves, known), None) or self._worked_out.get(hashed)
        if answer is None:
            answer = self._worked_out[hashed] = work()
        result = present(graph=graph, options=options, _answer=answer, cached=answer in known)
        self._unsaved[hashed] = results.Result(hashed, answer, graph, keyed, result._leaders())
        return result

    def cached(self, key: str) -> list[Answer]:
        return [] if None in self._revisions else self.read(lambda tx: results.find(tx, key))

    def _saved(self, result: T, arguments: dict[str, Any]) -> T:
        """Write the answers back, unless the data has changed since they were pulled."""
        if not self._unsaved:
            return result
        if (revision := next(iter(self._revisions))) is None:
            if self.name not in (None, results.LAST):
                log.warning("chromabet did not load this database, so it writes nothing to it.")
            return result
        if any(each.answer.scores.size > MAX_CACHED_NUMBERS for each in self._unsaved.values()):
            log.warning("This result is too large to cache, so it was not stored.")
            return result
        start, shown = time.perf_counter(), result._shown(self.name) if isinstance(result, Result) else None
        with stage("Writing the result"), self.store.holding() as (tx, state):
            if state.revision != revision:
                raise DataChanged
            unsaved = list(self._unsaved.values())
            results.save(tx, revision, unsaved, shown, Call.of(self.query, unsaved[0].options, arguments))
        self.seconds["write"] = time.perf_counter() - start
        named: Any = result
        return replace(named, name=shown.name) if isinstance(shown, results.Properties) else result

    def read(self, work: Callable[[Transaction], T], timeout: float = NO_TIME_LIMIT) -> T:
        found, revision = self.store.read(work, timeout=timeout)
        self._revisions.add(revision)
        if len(self._revisions) > 1:
            raise DataChanged("Loads keep changing the data while it is read. Ask again when they are done.")
        return found

    def pulled(self, **needs: bool) -> Pulled:
        """A pull that serves the query. `needs` are the flags of `pull_query`; none is met twice."""
        if self._pulled is None or any(needs[flag] > self._needs.get(flag, False) for flag in needs):
            start, self._needs = time.perf_counter(), self._needs | needs
            pulled = pull_query(self.read, self.query, **self._needs)
            if self._pulled is None:
                for note in pulled.notes:
                    log.info("%s", note)
                for warning in pulled.warnings:
                    log.warning("%s", warning)
            self._pulled, self._selection, self._contrasts = pulled, None, None
            self.seconds["pull"] = time.perf_counter() - start
        return self._pulled

    def selection(self, *, unlinked: bool = False) -> Selection:
        if self._selection is None or unlinked:
            self._selection = self.pulled(unlinked=unlinked).select()
            leave_mark(selection=self._selection)
        return self._selection

    def with_every_color(self) -> Selection:
        """A selection for the user to keep, and to narrow by any color."""
        self.pulled(unlinked=True, every_color=True)
        return self.selection(unlinked=True)

    def network(self) -> tuple[ColoredGraph, Query]:
        pulled = self.pulled(whole=True)
        return pulled.colored, pulled.query

    def bound(self) -> tuple[ColoredGraph, Query]:
        return self.pulled().colored, self.pulled().query

    def study(self) -> "Study | None":
        pulled = self.pulled(whole=True)
        return self.read(lambda tx: read_study(tx, pulled))

    def contrasts(self) -> "list[Contrast]":
        pulled = self.pulled(whole=True)
        if self._contrasts is None:
            self._contrasts = self.read(lambda tx: read_contrasts(tx, pulled))
        return self._contrasts

    def node_colors(self) -> set[str]:
        return set(self.read(catalog.node_colors))

    def nodes_of(self, expression: str) -> list[Hashable]:
        pulled = pull_query(self.read, Query(parse(expression), nodes=self.query.nodes), checked=False)
        return _chosen(pulled.colored, pulled.query)

    def nodes_by_color(self, colors: list[str]) -> Mapping[str, Iterable[Hashable]]:
        return self.read(lambda tx: groups.genes_of_colors(tx, colors))

    def colors_of_dataset(self, name: str) -> set[str]:
        return self.read(lambda tx: catalog.colors_of_dataset(tx, name))

    def resolve(self, names: Iterable[Hashable], if_unknown: IfUnknown) -> dict[Hashable, list[Hashable]]:
        graph, spelled = self.selection(), {name: str(name).strip() for name in names}
        others = [name for name in dict.fromkeys(spelled.values()) if name not in graph.positions]
        meant: dict[str, list[Hashable]] = {}
        if others and node_word(graph) == "gene":
            meant = nodes_meant(graph, self.read(lambda tx: resolve_genes(tx, others, if_unknown)))
        return {name: meant.get(text, [text]) for name, text in spelled.items()}

    def members(self, names: Iterable[Hashable], or_else: str = "") -> list[Hashable]:
        graph, meant = self.selection(), self.resolve(map(str, names), "refuse")
        for name, (node, *others) in meant.items():
            if others:
                raise InputError(f"{name} names several genes. Give one of them: {node}, {abridged(others)}.")
            if node not in graph.positions and node_word(graph) == "gene":
                gene = name if name == node else f"{name} ({node})"
                if node in self.selection(unlinked=True).unlinked:
                    raise InputError(f"{gene} has no link in the chosen networks. Try other --edges.")
                if or_else:
                    raise InputError(f"{gene} is not in this selection. {or_else}")
                raise InputError(
                    f"{gene} is outside this selection. Widen it: add colors, or try --neighbors 1."
                )
        return super().members(node for (node,) in meant.values())


def _chosen(colored: ColoredGraph, query: Query) -> list[Hashable]:
    return [colored.nodes[at] for at in np.flatnonzero(chosen_nodes(colored, query)).tolist()]
