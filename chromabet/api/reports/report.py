"""A selection's findings as one HTML page."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Unpack, get_args

from chromabet.api import checks
from chromabet.api.analyses.significance import Tested
from chromabet.api.analyses.top import top
from chromabet.api.checks import AnyPath
from chromabet.api.database import Database
from chromabet.api.entry import entry_point
from chromabet.api.gene_sets import SetsFile
from chromabet.api.reports import analyses
from chromabet.api.reports.files import checked_path, datasets_behind, write_file
from chromabet.api.reports.wording import Wording
from chromabet.api.sources import STORE_ONLY, InMemory, Selecting, Source, Stored, query_of
from chromabet.colored.flow import flow_lines
from chromabet.colored.provenance import cautions
from chromabet.colored.selection import node_word
from chromabet.cypher.results import key_of
from chromabet.engine.errors import InputError
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.progress import stage
from chromabet.report import provenance
from chromabet.report.contents import Contents
from chromabet.report.figures.style import FORMATS
from chromabet.report.page import render
from chromabet.report.palette import PALETTE

MIN_TRIALS = 100
"""With fewer, "no more connected than chance" could be for lack of trials."""


@entry_point
def write_report(
    source: Graph | Database | Source,
    path: AnyPath,
    colors: str | None = None,
    *,
    measure: Tested = "betweenness",
    title: str | None = None,
    k: int = 10,
    thorough: bool = False,
    sets: AnyPath | None = None,
    figures: AnyPath | None = None,
    trials: int = 1000,
    seed: int = 0,
    threads: int | None = None,
    inputs: Iterable[AnyPath] = (),
    arguments: Sequence[str] | None = None,
    **selection: Unpack[Selecting],
) -> Path:
    """Write one page, which works offline, on a selection from the store or from a graph.

    The selection is always tested as in `significance`, against the rest of `source`, and so are its genes
    where that is quick. Significance, stability and enrichment are also shown if the store has them cached.

    Parameters
    ----------
    source
        The store, or a graph.
    path
        The page to write, whose name ends in `.html`.
    colors, **selection
        As in `Database.select`, or for a graph, `select`. By default, everything.
    measure
        What to rank by: `"betweenness"`, or `"flow"` as in `flow`.
    title
        The page's heading. By default, it names the selection.
    k
        How many of the best nodes the figures name.
    thorough
        Work out significance and stability if they are not cached.
    sets
        A GMT file, against which to test the top `k`, and for a color from `Database.load_de`, all its genes.
    figures
        A folder in which also to save each figure as SVG, PDF and PNG.
    trials, seed
        For the tests against chance.
    threads
        As in `betweenness`.
    inputs
        Files that the graph or the selection came from. The page lists their checksums.
    arguments
        The selection as the command line takes it. With these, the page gives the shell commands that
        repeat it, and otherwise the Python.

    Returns
    -------
    pathlib.Path
        The page's path.
    """
    path, k, threads = (
        checked_path(path, " --figures DIR saves PDF, SVG and PNG."),
        checks.whole_number("k", k),
        thread_count(threads),
    )
    run = {"trials": checks.trials(trials, least=MIN_TRIALS), "seed": checks.seed(seed)}
    title = None if title is None else checks.label("A title", title)
    if figures is not None and Path(figures).exists() and not Path(figures).is_dir():
        raise InputError(f"{figures}: this is a file. The figures need a folder.")
    # These are read more than once, and may be iterators.
    files, given = (
        checks.node_list(inputs),
        dict[str, Any]({} if colors is None else {"colors": colors}, **selection),
    )
    given |= {key: checks.node_list(given[key]) for key in ("genes", "without") if given.get(key) is not None}
    checks.one_of("measure", measure, get_args(Tested))
    if measure == "flow" and sets is not None:
        raise InputError("--sets tests the top genes by betweenness. Leave out --measure flow, or --sets.")
    named = None if sets is None else SetsFile(sets)
    wanted: dict[str, Any] = {} if named is None else {"enrich": {"sets": named, "k": k}}
    if thorough and measure != "flow":
        wanted["stability"] = {"k": k, "seed": seed}
    by: dict[str, Any] = {"measure": measure} if measure == "flow" else {}
    own = {"path": path.name, "title": title, "k": k, **by, **run}

    def gather(selected: Source) -> Contents:
        source = selected.in_network() if measure == "flow" else selected
        wording, graph = Wording(source), source.selection()
        scores, legend = top(graph, k=None, threads=threads, **by), wording.legend(len(PALETTE))
        is_tested = thorough or analyses.is_quick_to_test(source, trials)
        tests = wanted | ({"significance": run | by} if is_tested else {})
        found = analyses.evidence(source, tests, threads) if scores.top(1) else {}
        pathways = analyses.pathways(source, named) if "enrich" in found else None
        typed = own | ({"sets": pathways["options"]["sets"]} if pathways else {})
        datasets = datasets_behind(source, legend) if isinstance(source, Stored) else []
        return Contents(
            graph=graph,
            scores=analyses.ranking(scores, legend),
            absent=analyses.absent(source),
            k=k,
            title=title,
            subject=wording.in_words(),
            word=node_word(graph),
            colors=list(legend),
            chance=analyses.chance(selected, found.get("significance"), threads=threads, **run),
            notes=(flow_lines(graph)[1:] if by else [])
            + cautions(graph, [node for node, score in scores.top(k) if score > 0]),
            group=analyses.group(scores, k, threads),
            sweep=analyses.sweep(source, wording, scores, threads),
            significance=found.get("significance"),
            stability=found.get("stability"),
            enrichment=found.get("enrich"),
            pathways=pathways,
            tinted=next(iter(graph.compared), None),
            studies=analyses.studies(source),
            inputs=provenance.inputs(datasets, source.network()[1].edges, files, found.get("enrich")),
            checksum=key_of(graph, {}),
            versions=provenance.versions(),
            command=provenance.commands(isinstance(source, Stored), given, found, typed, arguments),
        )

    contents = _source_of(source, dict(given)).run(gather)
    with stage("Drawing"):
        page = render(contents, () if figures is None else FORMATS)
    for name, content in page.figures.items():
        write_file(Path(figures or ".", name), content)
    write_file(path, page.html.encode())
    return path


def _source_of(source: Any, selection: Any) -> Source:
    colors = selection.pop("colors", None)
    if isinstance(source, Database):
        return source._source(colors, selection)
    if isinstance(source, Graph):
        if extra := [name for name in selection if name in STORE_ONLY]:
            raise InputError(f"A report on a graph has no option {extra[0]!r}, which selects from the store.")
        return InMemory(query_of(colors, selection), checks.a_graph(source))
    if not isinstance(source, Source):
        raise InputError(
            f"Expected a chromabet graph or Database to report on, not a {type(source).__name__}."
        )
    return source
