"""`significance`, `stability` and `enrich`: whether to believe a ranking, and what it is for."""

import logging
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, Seed, Threads
from chromabet.cli.output import Format, describe, print_table, show
from chromabet.cli.selection import Cached
from chromabet.colored.nulls.pvalues import ALPHA
from chromabet.colored.selection import node_word
from chromabet.engine.phrases import abridged, counted

log = logging.getLogger(__name__)

app = Typer()

Trials = Annotated[int, Option(min=1, metavar="N", help="How many random trials to run.")]
EveryGene = Annotated[bool, Option("--all", help="List every gene.")]


@app.command(cls=Command)
def significance(
    *,
    null: Annotated[
        Literal["recolor", "rewire"] | None,
        Option(help="Draw degree-matched selections (the default), or shuffle the selection's own links."),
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
    found = selection.run(cb.significance, null=null, trials=trials, seed=seed, k=length, threads=threads)
    document, word = found.to_dict(), node_word(found.graph)
    passed = document["significant"]
    title = [
        describe(found.graph),
        _component_line(found.component, word, found.graph.reading, trials),
        f"Null: {found.options['null']}, {counted(trials, 'trial')}. {document['method']}",
        f"With q <= {ALPHA}: {abridged(passed) or 'none'} (of {document['tested']:,} tested).",
    ]
    show(form, document, document["ranking"], found.columns, title=title)
    warn_if_too_few(document, word)


def warn_if_too_few(document: dict[str, Any], word: str) -> None:
    if document["too_few_trials"]:
        log.warning(
            "Too few trials: with %s, no %s could reach q <= %g on its own. Use --trials %d or more.",
            *(f"{document['options']['trials']:,}", word, ALPHA, document["trials_needed"]),
        )


def _component_line(test: dict[str, Any], word: str, reading: str, trials: int) -> str:
    line = (
        f"Largest component{' of the two sets' * (reading == 'between')}: {counted(test['observed'], word)}"
    )
    if test["p_value"] is None:
        return f"{line}. The selection is the whole network, so there are no other sets to compare it with."
    verdict = "more connected than chance" if test["p_value"] <= ALPHA else "no more connected than chance"
    if 1 / (trials + 1) > ALPHA:
        verdict = "too few trials to tell"
    return f"{line}, against {test['expected']:,.1f} for degree-matched sets (p = {test['p_value']:.3g}): {verdict}."


@app.command(cls=Command)
def stability(
    *,
    method: Annotated[
        Literal["bootstrap", "drop", "perturb"] | None,
        Option(
            help="Redraw the samples (the default for co-expression), drop links (for the rest), or flip pairs."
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
    sets: Annotated[Path, Option(metavar="FILE", help="Pathways or other gene sets, in GMT format.")],
    k: Annotated[int, Option("-k", min=1, metavar="K", help="Test the top K genes, and ties.")] = 10,
    min_size: Annotated[
        int, Option(min=1, metavar="N", help="Test only sets with N or more genes in the selection.")
    ] = 3,
    every: Annotated[bool, Option("--all", help="Show every set with a hit in the table too.")] = False,
    selection: Cached,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Test the top genes against pathways, with the selection as the background.

    Example: chromabet enrich immune --sets ReactomePathways.gmt
    """
    found = selection.run(cb.enrich, sets, k=k, min_size=min_size, threads=threads)
    document, word = found.to_dict(), node_word(found.graph)
    title = [
        describe(found.graph),
        f"Tested the top {counted(len(found.backbone), word)} against the selection's {found.graph.n_nodes:,}.",
        f"With q <= {ALPHA}: {len(found.significant):,} of {counted(document['tested'], 'set')}.",
    ]
    rows = found.ranking(10) if form is Format.table and not every else document["ranking"]
    show(form, document, rows, found.columns, title=title)
