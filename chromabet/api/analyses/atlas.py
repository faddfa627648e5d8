"""Every disease at once: which are modules, which genes lead them, and which pairs are bridged."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from chromabet.api import checks
from chromabet.api.analyses.diseases import Diseases, every_trait, named_colors
from chromabet.api.checks import AnyPath
from chromabet.api.entry import entry_point
from chromabet.api.reports.files import checked_path, datasets_behind, write_file
from chromabet.api.result import Answered, Row
from chromabet.api.sources import Stored, digest
from chromabet.colored.nulls.pvalues import ALPHA, beat_every_trial, q_values_among
from chromabet.colored.selection import Selection
from chromabet.cypher.results import Modules, key_of
from chromabet.engine.answers import Answer
from chromabet.engine.errors import InputError
from chromabet.engine.parallel import thread_count
from chromabet.engine.phrases import counted

if TYPE_CHECKING:
    from chromabet.api.database import Database

MIN_TRIALS = 100


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Atlas(Answered):
    """Many traits or colors on one network. Its table has a row for each of them.

    Attributes
    ----------
    graph
        The whole network.
    traits
        A row for each trait or color, the lowest p-value first: its `genes` in the network and their `loci`, the
        `observed` and `expected` linked pairs of loci, the `p_value`, `q_value` and whether it `passed`, its
        `backbone`, and its `top` genes with their `flow`. `many_trait_genes` counts the genes that it has only
        through Catalog rows of many traits.
    bridges
        A row for each tested pair, the lowest p-value first: the ids `first` and `second`, the `shared` genes, the
        `p_value`, `q_value` and whether it `passed`. Where the two are `related`, that says how, and the pair comes
        last, has no q-value and does not pass.
    genes
        A row for each gene that `leads` some traits by flow, or is the `backbone_of` some. The gene that leads
        most comes first.
    notes
        Sentences on what the tests could not tell.
    """

    _diseases: Diseases
    _datasets: list[dict[str, Any]] = field(default_factory=list)

    _figure = "atlas"
    _columns = (
        "id name genes absent many_trait_genes loci observed expected trials p_value q_value passed "
        "backbone top flow"
    )

    def __repr__(self) -> str:
        passed = (sum(row["passed"] for row in rows) for rows in (self.traits, self.bridges))
        found = ", ".join(map(counted, passed, ("module", "bridge")))
        return f"<Atlas of {counted(len(self.traits), self._diseases.word)}: {found}>"

    @cached_property
    def traits(self) -> list[Row]:
        rows = [
            {"id": each.id, "name": each.name, "genes": len(each.genes), "absent": each.absent}
            | {"many_trait_genes": each.many_trait_genes}
            | found
            | {key: self._names(found[key]) for key in ("backbone", "top")}
            for each, found in zip(self._diseases.sets, self._answer.details["sets"], strict=True)
        ]
        return sorted(rows, key=lambda row: (row["p_value"], row["expected"] - row["observed"], row["name"]))

    @cached_property
    def bridges(self) -> list[Row]:
        sets, table = self._diseases.sets, self._answer.scores
        pairs = [(first, second) for first, second in table[:, :2].astype(int).tolist()]
        related = [self._diseases.related.get(pair) for pair in pairs]
        q_values = q_values_among(table[:, 2], np.array([how is None for how in related], np.bool_))
        genes = [set(each.genes.tolist()) for each in sets]
        rows = [
            {
                "first": sets[first].id,
                "second": sets[second].id,
                "shared": self._names(sorted(genes[first] & genes[second])),
                "p_value": numbers[0],
                "q_value": None if how else q,
                "passed": q <= ALPHA,
                "related": how,
                "from": _side(*numbers[1:4]),
                "to": _side(*numbers[4:]),
            }
            for (first, second), how, q, numbers in zip(
                pairs, related, q_values.tolist(), table[:, 2:].tolist(), strict=True
            )
        ]
        return sorted(rows, key=lambda row: (bool(row["related"]), row["p_value"], -_excess(row)))

    @cached_property
    def genes(self) -> list[Row]:
        found: dict[Hashable, Row] = defaultdict(lambda: {"leads": [], "backbone_of": []})
        for trait in self.traits:
            for key, role in ("top", "leads"), ("backbone", "backbone_of"):
                for node in trait[key]:
                    found[node][role].append(trait["id"])
        loci, positions = self.graph.loci or (), self.graph.positions
        rows = [{"node": node, "locus": loci[positions[node]]} | roles for node, roles in found.items()]
        return sorted(rows, key=lambda row: (-len(row["leads"]), -len(row["backbone_of"]), row["node"]))

    @cached_property
    def notes(self) -> list[str]:
        notes, trials = list(self._diseases.notes), self.options["trials"]
        if (paired := self._answer.details["paired"]) < len(self.traits):
            notes.append(
                f"There are too many pairs to test them all, so only {counted(paired, 'module')} "
                f"{'was' if paired == 1 else 'were'} paired. "
                "Name the traits that you wish to compare, or raise --min-loci."
            )
        for what, rows in ("module", self.traits), ("bridge", self.bridges):
            if unsettled := sum(
                beat_every_trial(row["p_value"], trials) and (row["q_value"] or 0) > ALPHA for row in rows
            ):
                notes.append(
                    f"{counted(unsettled, f'{what} test')} beat all {trials:,} trials, but did not pass among so many "
                    "tests. More --trials could tell."
                )
        return notes

    def to_dict(self) -> dict[str, Any]:
        return self.graph.summary() | self._fields("options cached notes traits bridges genes")

    @entry_point
    def write_page(self, path: AnyPath) -> Path:
        """Write one page, which works offline, where colleagues can look up a disease or a gene.

        Parameters
        ----------
        path
            The page to write, whose name ends in `.html`.

        Returns
        -------
        pathlib.Path
            The page's path.
        """
        from chromabet.report.atlas import render

        path, selected = checked_path(path), {each.id: each.genes for each in self._diseases.sets}
        word, checksum = self._diseases.word, key_of(self.graph, {})
        write_file(
            path, render(self.to_dict(), self.graph, selected, word, self._datasets, checksum).encode()
        )
        return path

    def _rows(self) -> Iterable[Row]:
        return self.traits

    def _names(self, positions: Sequence[int]) -> list[Hashable]:
        return [self.graph.nodes[at] for at in positions]

    def _shown(self, name: str | None) -> Modules:
        tests = zip(self._diseases.sets, self._answer.details["sets"], strict=True)
        return Modules(
            {key: (row["p_value"], row["q_value"]) for each, row in tests for key in each.own_traits}
        )


def _side(loci: float, observed: float, expected: float) -> Row:
    return {"loci": int(loci), "observed": int(observed), "expected": expected}


def _excess(bridge: Row) -> float:
    return float(min(bridge[side]["observed"] - bridge[side]["expected"] for side in ("from", "to")))


@entry_point
def atlas(
    self: "Database",
    colors: str | Iterable[str] | None = None,
    *,
    edges: str | None = None,
    within: str | None = None,
    without: Iterable[Hashable] | None = None,
    min_loci: int = 10,
    k: int = 10,
    trials: int = 10_000,
    seed: int = 0,
    cache: bool = True,
    threads: int | None = None,
) -> Atlas:
    """Test every trait for a module and every pair for a bridge, and rank the genes of each.

    Each `Trait` in the store gets `module_p_value` and `module_q_value`, until the data changes.

    Parameters
    ----------
    colors
        The colors or traits to take, as a list or a union like `"cancer|immune"`. By default, every trait with
        enough loci.
    edges, within, without
        The network, as in `Database.select`.
    min_loci
        The fewest loci in the network that a trait may have, unless it is named.
    k
        How many top genes by flow to list for each.
    trials, seed
        The most random sets that a test draws, and their seed. A test stops early once it plainly fails.
    cache
        Whether a cached atlas may be used.
    threads
        As in `betweenness`.

    Returns
    -------
    Atlas
        The traits, the pairs and the leading genes. `write_page` makes a page of them.
    """
    named = [] if colors is None else [colors] if isinstance(colors, str) else checks.node_list(colors)
    union = "|".join(f"({text})" for text in named) if len(named) > 1 else next(iter(named), None)
    run = {"k": checks.whole_number("k", k), "trials": checks.trials(trials, least=MIN_TRIALS)}
    run |= {"seed": checks.seed(seed)}
    min_loci, threads = checks.whole_number("min_loci", min_loci), thread_count(threads)

    def analysis(source: Stored) -> Atlas:
        pulled = source.pulled(whole=True)
        network = replace(pulled.select(pulled.query.network), query=pulled.query.spelled())
        if not network.loci:
            raise InputError(
                "The atlas counts loci, but the places of the network's genes are unknown. Load HGNC's or NCBI's table "
                "with `chromabet load ids FILE`, again if an earlier release loaded it."
            )
        is_named = pulled.query.colors is not None
        diseases = named_colors(source, network) if is_named else every_trait(source, network, min_loci)
        sets = [each.genes for each in diseases.sets]

        def work() -> Answer:
            from chromabet.colored.atlas import survey

            return survey(network, sets, threads=threads, **run)

        def present(graph: Selection, **answered: Any) -> Atlas:
            datasets = datasets_behind(source, (), traits=not is_named)
            return Atlas(graph=graph, _diseases=diseases, _datasets=datasets, **answered)

        options = run if is_named else {"min_loci": min_loci} | run
        given = digest([list(network.loci), [genes.tolist() for genes in sets]])
        return source.part(network).answer(
            present, options, work, key=lambda: {"analysis": "atlas", **options, "given": given}
        )

    selection: Any = {"edges": edges, "within": within, "without": without}
    return self._source(union, selection, cache=cache).run(analysis)
