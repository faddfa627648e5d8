"""`compare` and `knockout`: what differs between two graphs."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.commands.evidence import warn_if_too_few
from chromabet.cli.options import (
    GROUP,
    Command,
    Endpoints,
    FormatOption,
    NoCache,
    Seed,
    Threads,
    changed,
)
from chromabet.cli.output import Format, describe, show
from chromabet.cli.selection import Selected, connect, gene_names
from chromabet.colored.selection import node_word
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged, counted

app = Typer()

Length = Annotated[int, Option("-k", min=1, metavar="K", help="How many changes to list, ties added.")]
Every = Annotated[bool, Option("--all", help="List every change.")]


@dataclass
class Versus:
    """What the second selection has in place of the first one's option of the same name."""

    versus_colors: Annotated[str | None, Argument(help="The second selection's color expression.")] = None
    versus_edges: Annotated[str | None, Option(metavar="EXPR", help="Its edge colors.")] = None
    versus_genes: Annotated[Path | None, Option(metavar="FILE", help="Its gene list.")] = None
    versus_cypher: Annotated[str | None, Option(metavar="QUERY", help="Its Cypher query.")] = None
    versus_graph: Annotated[Path | None, Option(metavar="FILE", help="Its graph file.")] = None


@app.command(cls=Command)
def compare(
    *,
    k: Length = 10,
    every: Every = False,
    selection: Selected,
    versus: Annotated[Versus, GROUP],
    trials: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Test co-expression against N swaps of the samples' labels."),
    ] = None,
    seed: Seed = 0,
    no_cache: NoCache = False,
    endpoints: Endpoints = False,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Rank the genes that two selections could both hold by their change in normalized betweenness.

    The second selection is the first, but for a second color expression and the --versus options.

    Example: chromabet compare --edges tumor --versus-edges normal
    """
    differences = {name.removeprefix("versus_"): value for name, value in changed(versus).items()}
    if not differences:
        raise InputError(
            "Say what to compare with: a second color expression, or --versus-edges, --versus-genes, "
            "--versus-cypher or --versus-graph."
        )
    if trials is None and (seed or no_cache):
        raise InputError("--seed and --no-cache apply to swapped labels. Add --trials.")
    if trials is not None and (selection.graph or versus.versus_graph):
        raise InputError("--trials swaps the labels of samples, and a graph file has none. Leave it out.")
    graphs = selection.read(), replace(selection, **differences).read()
    found = cb.compare(*graphs, k=None if every else k, endpoints=endpoints, threads=threads)
    title = [
        f"First: {describe(found.first)}",
        f"Second: {describe(found.second)}",
        f"Compared {counted(found.compared, node_word(found.first))} that both could hold. Left out "
        f"{len(found.only_first):,} that only the first could, and {len(found.only_second):,} only the second.",
        "Scores are normalized, and a change is second minus first."
        if found.ranking()
        else "No score changed.",
    ]
    if trials is None:
        show(form, found.to_dict(), found.ranking(), found.columns, title=title)
        return
    with connect() as db:
        tested = db.swap_labels(found, trials=trials, seed=seed, threads=threads, cache=not no_cache)
    document, test = tested.to_dict(), tested.largest_change
    title.append(
        f"Largest change: {test['observed']:.3g}, against {test['expected']:.3g} "
        f"in {counted(trials, 'swap')} of the labels (p = {test['p_value']:.3g})."
    )
    show(form, document, document["ranking"], tested.columns, title=title)
    warn_if_too_few(document, "gene")


@app.command(cls=Command)
def knockout(
    *,
    members: Annotated[list[str], Option(metavar="GENES", help="Remove these: A,B or a file with a list.")],
    k: Length = 10,
    every: Every = False,
    selection: Selected,
    endpoints: Endpoints = False,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Show what removing genes changes: the pairs cut off, and whose score rose or fell most.

    Example: chromabet knockout immune --members STAT3,JAK2
    """
    genes = gene_names(*members)
    found = selection.run(cb.knockout, genes, k=None if every else k, endpoints=endpoints, threads=threads)
    title = [
        describe(found.graph),
        f"Removing {abridged(found.members)} cuts off {found.pairs_cut_off:,} of the "
        f"{counted(found.pairs_before, 'connected pair')} of other {node_word(found.graph)}s.",
    ]
    rows = [
        {"score": way} | row for way, some in (("rose", found.rose), ("fell", found.fell)) for row in some
    ]
    show(
        form,
        found.to_dict(),
        rows,
        ["score", *found.columns],
        title=title + ["No score changed."] * (not rows),
    )
