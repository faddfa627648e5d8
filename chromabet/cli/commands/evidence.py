"""`significance`, `stability` and `enrich`: whether to believe a ranking, and what it is for."""

import logging
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, Seed, TestedMeasure, Threads
from chromabet.cli.output import Format, describe, print_table, show
from chromabet.cli.selection import Cached
from chromabet.colored.nulls.pvalues import ALPHA
from chromabet.colored.provenance import cautions
from chromabet.colored.selection import node_word
from chromabet.engine.phrases import abridged, counted

log = logging.getLogger(__name__)

app = Typer()

Trials = Annotated[int, Option(min=1, metavar="N", help="How many random trials to run.")]
EveryGene = Annotated[bool, Option("--all", help="List every gene.")]


@app.command(cls=Command)
def significance(
    *,
    measure: TestedMeasure = "betweenness",
    null: Annotated[
        Literal["recolor", "rewire", "mean", "shuffle"] | None,
        Option(
            help="For single genes: draw degree-matched selections, shuffle the selection's own links, "
            "under --from and --to use the mean of all draws, or shuffle the labels behind a color from `load de`."
        ),
    ] = None,
    trials: Trials = 1000,
    seed: Seed = 0,
    k: Annotated[int, Option("-k", min=1, metavar="K", help="How many genes to list.")] = 10,
    every: EveryGene = False,
    selection: Cached,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Test whether a selection is more connected than chance, and which genes score more than expected.

    Example: chromabet significance "cancer|immune" --trials 1000
    """
    length = None if every else k
    found = selection.run(
        cb.significance, measure=measure, null=null, trials=trials, seed=seed, k=length, threads=threads
    )
    document, word = found.to_dict(), node_word(found.graph)
    passed = document["significant"]
    null_used = found.options["null"]
    genes = f"With q <= {ALPHA}: {abridged(passed) or 'none'} (of {document['tested']:,} tested)."
    if null_used == "mean" and not passed:
        genes = (
            f"No {word} passes on that bound. --null recolor tests them by trials, which takes far longer."
        )
    headline, _, evidence = found.verdict.partition(". ")
    title = [
        describe(found.graph),
        f"Verdict: {headline.lower()}. {evidence}",
        f"Null: {null_used}{'' if null_used == 'mean' else ', ' + counted(trials, 'trial')}. {document['method']}",
        genes,
        *cautions(found.graph, [row["node"] for row in found.ranking(k)]),
    ]
    show(form, document, document["ranking"], found.columns, title=title)
    warn_if_too_few(document, word)


def warn_if_too_few(document: dict[str, Any], word: str) -> None:
    if document["too_few_trials"]:
        log.warning(
            "Too few trials: with %s, no %s could reach q <= %g on its own. Use --trials %d or more.",
            *(f"{document['options']['trials']:,}", word, ALPHA, document["trials_needed"]),
        )


@app.command(cls=Command)
def stability(
    *,
    method: Annotated[
        Literal["bootstrap", "drop", "perturb"] | None,
        Option(
            help="Redraw the samples (the default where there are any), drop links (for the rest), or flip pairs."
        ),
    ] = None,
    share: Annotated[
        float | None, Option(metavar="P", help="The share of links to drop. By default, 0.1.")
    ] = None,
    epsilon: Annotated[
        float | None, Option(metavar="E", help="Flip each pair with probability E/n. By default, 0.5.")
    ] = None,
    trials: Trials = 100,
    seed: Seed = 0,
    k: Annotated[int, Option("-k", min=1, metavar="K", help="The size of the top to follow.")] = 10,
    every: EveryGene = False,
    selection: Cached,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Show each gene's rank interval, and how often it stays in the top k, when the data are drawn again.

    Example: chromabet stability --edges tumor --trials 100
    """
    found = selection.run(
        cb.stability,
        method=method,
        share=share,
        epsilon=epsilon,
        k=k,
        trials=trials,
        seed=seed,
        threads=threads,
    )
    document, overlap = found.to_dict(), found.overlap
    if every:
        document["ranking"] = found.to_frame().to_dict("records")
    title = [
        describe(found.graph),
        document["method"],
        f"In {counted(trials, 'trial')}, {overlap['kept']:.1f} of the top {overlap['top']} stayed there on average "
        f"(Jaccard index {overlap['jaccard']:.2f}). The rank interval holds 95% of the trials.",
    ]
    show(form, document, document["ranking"], found.columns, title=title)
    if found.curve and form is Format.table:
        print()
        print_table(list(found.curve[0]), [list(point.values()) for point in found.curve])


@app.command(cls=Command)
def enrich(
    *,
    sets: Annotated[
        Path | None, Option(metavar="FILE", help="Pathways or other gene sets, in GMT format.")
    ] = None,
    set_colors: Annotated[
        list[str] | None,
        Option(
            "--set-colors",
            metavar="PATTERN",
            help="Or stored node colors: 'HALLMARK_*', or a dataset's name.",
        ),
    ] = None,
    test: Annotated[
        Literal["top", "selection"],
        Option(
            help="The top genes against the selection, or the selection against the genes that were measured."
        ),
    ] = "top",
    k: Annotated[int, Option("-k", min=1, metavar="K", help="Test the top K genes, and ties.")] = 10,
    min_size: Annotated[
        int, Option(min=1, metavar="N", help="Test only sets with N or more genes in the background.")
    ] = 3,
    every: Annotated[bool, Option("--all", help="Show every set with a hit in the table too.")] = False,
    selection: Cached,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Test the top genes, or the whole selection, against pathways.

    Example: chromabet enrich immune --sets ReactomePathways.gmt
    """
    found = selection.run(
        cb.enrich, sets, set_colors=set_colors or (), test=test, k=k, min_size=min_size, threads=threads
    )
    document, tested = found.to_dict(), counted(len(found.backbone), node_word(found.graph))
    compared = f"Tested the top {tested} against the selection's {found.graph.n_nodes:,}."
    if test == "selection":
        among = "that were measured, whether linked or not" if found.graph.compared else "of the network"
        compared = f"Tested {tested} of the selection against the {document['background']:,} {among}."
    title = [
        describe(found.graph),
        compared,
        f"With q <= {ALPHA}: {len(found.significant):,} of {counted(document['tested'], 'set')}.",
    ]
    rows = found.ranking(10) if form is Format.table and not every else document["ranking"]
    if form is Format.table and test == "selection":
        rows = [row | {"genes": abridged(row["genes"], 4)} for row in rows]
    show(form, document, rows, found.columns, title=title)
