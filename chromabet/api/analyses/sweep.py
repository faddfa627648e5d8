"""The rankings of unions of colors: of two results, or of every combination from one pull."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Unpack

from chromabet.api import checks
from chromabet.api.analyses.top import RankingSelection, Scores, split, top
from chromabet.api.entry import entry_point
from chromabet.api.result import Result, Row
from chromabet.api.sources import Stored
from chromabet.colored.combinations import Combination, chosen_combinations
from chromabet.colored.expressions import atoms, parse, spell, union
from chromabet.colored.palette import Palette
from chromabet.cypher import catalog
from chromabet.cypher.datasets import read_datasets
from chromabet.cypher.node_colors import NodeColors
from chromabet.cypher.selections import check_units, pull_query
from chromabet.cypher.traits import vocabulary
from chromabet.engine.errors import InputError
from chromabet.engine.progress import stage

if TYPE_CHECKING:
    from chromabet.api.database import Database

Colors = tuple[str, ...]


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result, Mapping[Colors, Scores]):
    """A read-only mapping from each combination, as a tuple of colors, to its `Scores`.

    Its table has a row for each ranked gene of each combination.

    Attributes
    ----------
    backbones
        The combinations of which each gene is the backbone. The gene with the most comes first.
    """

    _scores: dict[Colors, Scores]

    _figure = "sweep"

    def __getitem__(self, colors: Colors) -> Scores:
        return self._scores[colors]

    def __iter__(self) -> Iterator[Colors]:
        return iter(self._scores)

    def __len__(self) -> int:
        return len(self._scores)

    def __repr__(self) -> str:
        return f"<Sweep of {len(self):,} combinations>"

    @cached_property
    def backbones(self) -> dict[Hashable, list[Colors]]:
        found: dict[Hashable, list[Colors]] = {}
        for colors, scores in self.items():
            for node in scores.backbone:
                found.setdefault(node, []).append(colors)
        return dict(sorted(found.items(), key=lambda item: (-len(item[1]), str(item[0]))))

    def emergent(self, colors: Colors) -> list[Hashable]:
        """The backbone genes of a combination that are the backbone of none of its swept parts.

        Parameters
        ----------
        colors
            The combination.

        Returns
        -------
        list
            The genes. There are none if no part of the combination was swept.
        """
        whole = set(colors)
        if not any(set(other) < whole for other in self):
            return []
        return [
            node
            for node in self[colors].backbone
            if not any(set(part) < whole for part in self.backbones[node])
        ]

    @property
    def columns(self) -> list[str]:
        return ["combination", *next(iter(self.values())).columns]

    @property
    def _renamed(self) -> dict[str, str]:
        return next(iter(self.values()))._renamed

    def _rows(self) -> Iterator[Row]:
        return ({"combination": "|".join(c)} | row for c, scores in self.items() for row in scores.ranking())

    def to_dict(self) -> dict[str, Any]:
        return {
            "combinations": [
                {"colors": list(colors)} | scores.to_dict() | {"emergent": self.emergent(colors)}
                for colors, scores in self.items()
            ],
            "backbones": [
                {"node": node, "combinations": [list(colors) for colors in combinations]}
                for node, combinations in self.backbones.items()
            ],
        }


@entry_point
def sweep(
    self: "Database",
    colors: Iterable[str] | None = None,
    *,
    k: int | None = 1,
    max_size: int | None = None,
    only: Iterable[str | Sequence[str]] | None = None,
    thesis: bool = False,
    cache: bool = True,
    **options: Unpack[RankingSelection],
) -> Sweep:
    """Rank every union of some colors, and cache each. No node properties are written.

    Parameters
    ----------
    colors
        Node colors, edge colors or both; a whole expression may stand for one color. By default
        the disease classes, or if none is loaded, all node colors.
    k
        The length of each ranking.
    max_size
        The most colors of each kind in a combination.
    only
        Just these combinations, each a list of colors or a union like `"a|b"`.
    thesis
        Just each of the Catalog's parent terms, each disease class, and all the classes together.
    cache
        Whether cached rankings may be used.
    **options
        Those of `Database.select` and of `chromabet.top`.

    Returns
    -------
    Sweep
        A mapping from each combination to its scores.
    """
    if max_size is not None:
        checks.whole_number("max_size", max_size)
    names = [] if colors is None else checks.node_list(colors)
    listed = [
        each if isinstance(each, str) else checks.node_list(each)
        for each in checks.node_list(() if only is None else only)
    ]
    if thesis and (listed or names):
        raise InputError("--thesis picks its own combinations. Leave out the colors and --only.")
    selecting, ranking = split(options)
    if ranking.get("measure") == "flow":
        raise InputError("A sweep does not rank by flow. `chromabet atlas` does so for many colors at once.")
    if ranking.get("measure") == "all":
        raise InputError("A sweep ranks by one measure. Name it with --measure.")
    source = self._source(None, selecting, cache=cache)

    def analysis(source: Stored) -> Sweep:
        datasets = source.read(read_datasets)
        networks = [color for dataset in datasets for color in dataset.networks]
        texts = [*names, *(text for each in listed for text in ([each] if isinstance(each, str) else each))]
        named = [atom for text in texts for atom in atoms(parse(text)) if atom.name not in networks]
        loaded = sorted(source.read(lambda tx: NodeColors.read(tx, datasets).names(tx, named)), key=str.lower)
        palette = Palette(loaded, networks, source.read(catalog.trait_names), vocabulary(source.read))
        combinations = chosen_combinations(palette, loaded, names, max_size, listed, thesis)
        whole = Combination(
            *(sum((getattr(c, kind) for c in combinations), ()) for kind in ("nodes", "edges"))
        )
        if whole.edges and source.query.edges:
            raise InputError(
                "Edge colors are being swept, so --edges has no place. Leave out one of the two."
            )
        pulled = pull_query(source.read, whole.applied_to(source.query), checked=not whole.edges)
        check_units((union(each.edges) for each in combinations if each.edges), pulled.networks)
        source.blocks()
        found = {}
        with stage("Sweeping", len(combinations)) as advance:
            for each in combinations:
                part = source.part(pulled.select(each.applied_to(pulled.query)))
                found[tuple(each.names)] = replace(top(part, k=k, **ranking), _solved=None, _seconds={})
                advance(1)
        return Sweep(found)

    return source.run(analysis)


@entry_point
def merge(
    self: "Database", first: Scores, second: Scores, *, k: int | None = 10, name: str | None = None
) -> Scores:
    """Rank the union of two results' node colors, on the union of their edge colors.

    Blocks that either result solved, and that the union leaves as they were, are not solved again.

    Parameters
    ----------
    first, second
        Results of `Database.top` that differ only in their colors.
    k, name
        As in `Database.top`.

    Returns
    -------
    Scores
        What `Database.top` gives for that union. Its `plan` counts the blocks that were reused.
    """
    if not isinstance(first, Scores) or not isinstance(second, Scores):
        raise InputError("merge takes two results of `top`. For the union of two colors, ask for 'a|b'.")
    graphs = first.graph, second.graph
    if any(
        graph.ids is None or graph.reading == "between" or graph.query.keys() & {"cypher", "part_of"}
        for graph in graphs
    ):
        raise InputError(
            "Only results of color queries on the store merge, and not those with sources and targets."
        )
    rest = [{key: v for key, v in graph.query.items() if key not in ("colors", "edges")} for graph in graphs]
    if rest[0] != rest[1] or first.options != second.options or graphs[0].reading != graphs[1].reading:
        raise InputError("These results differ in more than their colors. Ask both with the same options.")
    colors, edges = (_union(graph.query.get(key) for graph in graphs) for key in ("colors", "edges"))
    selecting: Any = rest[0] | {"edges": edges, "scope": graphs[0].reading}
    source = self._source(colors, selecting, name=name)
    for solved in first._solved, second._solved:
        source.solved = source.blocks() if solved is None else source.blocks() | solved
    return source.run(top, k=k, **first.options)


def _union(texts: Iterable[str | None]) -> str | None:
    operands = [parse(text) for text in texts]
    return None if None in operands else spell(union(filter(None, operands)))
