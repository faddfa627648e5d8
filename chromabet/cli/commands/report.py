"""`report`: a selection's findings as one HTML page."""

import os
from pathlib import Path
from typing import Annotated

from typer import Context, Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, Seed, TestedMeasure, Threads
from chromabet.cli.output import Format, show_row
from chromabet.cli.selection import Selected, SelectionOptions

app = Typer()


@app.command(cls=Command)
def report(
    *,
    context: Context,
    output: Annotated[Path, Option("-o", "--output", metavar="FILE", help="The page to write, *.html.")],
    measure: TestedMeasure = "betweenness",
    figures: Annotated[
        Path | None, Option(metavar="DIR", help="Also save each figure here as SVG, PDF and PNG.")
    ] = None,
    title: Annotated[
        str | None, Option(help="The page's heading. By default, it names the selection.")
    ] = None,
    k: Annotated[int, Option("-k", min=1, metavar="K", help="How many genes the figures name.")] = 10,
    thorough: Annotated[
        bool, Option("--thorough", help="Work out significance and stability if they are not cached.")
    ] = False,
    sets: Annotated[
        Path | None, Option(metavar="FILE", help="Test the top K against these gene sets (GMT).")
    ] = None,
    trials: Annotated[
        int, Option(metavar="N", help="Random selections for the tests against chance.")
    ] = 1000,
    seed: Seed = 0,
    selection: Selected,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Write one HTML page with the finding, its figures and its methods. It works offline.

    Example: chromabet report "cancer|immune" --thorough -o report.html
    """
    with selection.source() as source:
        cb.write_report(
            source,
            output,
            measure=measure,
            title=title,
            k=k,
            thorough=thorough,
            sets=sets,
            figures=figures,
            trials=trials,
            seed=seed,
            threads=threads,
            inputs=_files(selection),
            arguments=selection.as_typed(context),
        )
    lines = [f"The report is in {output}.", *[f"Its figures are in {figures}."] * (figures is not None)]
    show_row(form, {"file": str(output), "figures": None if figures is None else str(figures)}, lines)


def _files(selection: SelectionOptions) -> list[Path]:
    named = [selection.graph, selection.genes, selection.node_colors, *(selection.without or ())]
    return [Path(each) for each in named if each is not None and os.path.isfile(each)]  # noqa: PTH113 - A,B may be too long for Path
