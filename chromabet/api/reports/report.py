"""A selection's findings as one HTML page."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Unpack

from chromabet.api import checks
from chromabet.api.analyses.top import top
from chromabet.api.checks import AnyPath
from chromabet.api.database import Database
from chromabet.api.entry import entry_point
from chromabet.api.listings import describe_datasets
from chromabet.api.reports import analyses
from chromabet.api.reports.wording import Wording
from chromabet.api.sources import STORE_ONLY, InMemory, Selecting, Source, Stored, query_of
from chromabet.colored.provenance import cautions
from chromabet.colored.selection import node_word
from chromabet.cypher.results import key_of
from chromabet.engine.errors import InputError
from chromabet.engine.files import check_destination, explaining_failure, replacing
from chromabet.engine.graph import Graph
from chromabet.engine.parallel import thread_count
from chromabet.engine.progress import stage
from chromabet.report import provenance
from chromabet.report.contents import Contents
from chromabet.report.figures.style import FORMATS, PALETTE
from chromabet.report.page import render

MIN_TRIALS = 100
"""With fewer, "no more connected than chance" could be for lack of trials."""


@entry_point
def write_report(
    source: Graph | Database | Source,
    path: AnyPath,
    colors: str | None = None,
    *,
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

    The selection is always tested against degree-matched sets from the rest of `source`.
    Significance, stability and enrichment are shown if the store has them cached.

    Parameters
    ----------
    source
        The store, or a graph.
    path
        The page to write, whose name ends in `.html`.
    colors, **selection
        As in `Database.select`, or for a graph, `select`. By default, everything.
    title
        The page's heading. By default, it names the selection.
    k
        How many of the best nodes the figures name.
    thorough
        Work out significance and stability if they are not cached.
    sets
        A GMT file, against which to test the top `k`.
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
    path, k, threads = _checked_path(path), checks.whole_number("k", k), thread_count(threads)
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
    wanted: dict[str, Any] = {} if sets is None else {"enrich": {"sets": sets, "k": k}}
    if thorough:
        wanted |= {"significance": run, "stability": {"k": k, "seed": seed}}
    own = {"path": path.name, "title": title, "k": k, **run}

    def gather(source: Source) -> Contents:
        wording, graph = Wording(source), source.selection()
        scores, legend = top(graph, k=None, threads=threads), wording.legend(len(PALETTE))
        found = analyses.evidence(source, wanted, threads) if scores.backbone else {}
        datasets = source.read(describe_datasets) if isinstance(source, Stored) else []
        return Contents(
            graph=graph,
            scores=analyses.ranking(scores, legend),
            k=k,
            title=title,
            subject=wording.in_words(),
            word=node_word(graph),
            colors=list(legend),
            chance=analyses.chance(source, threads=threads, **run),
            notes=cautions(graph, [node for node, score in scores.top(k) if score > 0]),
            group=analyses.group(scores, k, threads),
            sweep=analyses.sweep(source, wording, scores, threads),
            significance=found.get("significance"),
            stability=found.get("stability"),
            enrichment=found.get("enrich"),
            inputs=provenance.inputs(datasets, source.network()[1].edges, files, found.get("enrich")),
            checksum=key_of(graph, {}),
            versions=provenance.versions(),
            command=provenance.commands(isinstance(source, Stored), given, found, own, arguments),
        )

    contents = _source_of(source, dict(given)).run(gather)
    with stage("Drawing"):
        page = render(contents, () if figures is None else FORMATS)
    for name, content in page.figures.items():
        _write(Path(figures or ".", name), content)
    _write(path, page.html.encode())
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


def _checked_path(given: AnyPath) -> Path:
    path = Path(given)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"{path}: a report is a web page. Name it *.html; --figures DIR saves PDF, SVG and PNG."
        )
    check_destination(path)
    return path


def _write(path: Path, content: bytes) -> None:
    with explaining_failure(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)
