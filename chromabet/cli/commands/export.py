"""`export`: a selection with its scores, as a file for Cytoscape or a spreadsheet."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, Scoring, changed
from chromabet.cli.output import Format, describe, print_lines, show
from chromabet.cli.selection import Cached

if TYPE_CHECKING:
    from chromabet.api.sources import Source

app = Typer()


@app.command(cls=Command)
def export(
    *,
    output: Annotated[
        Path,
        Option("-o", "--output", metavar="FILE", help="A name that ends in .graphml, .cx2, .tsv or .xlsx."),
    ],
    selection: Cached,
    scoring: Scoring,
    form: FormatOption = Format.table,
) -> None:
    """Write a selection with its scores and colors, for Cytoscape or a spreadsheet.

    Example: chromabet export "cancer|immune" --edges huri -o backbone.cx2
    """
    from chromabet.interop.exports.files import check_export_path

    def score(source: "Source") -> "cb.Scores":
        check_export_path(output, source.selection())
        return cb.top(source, k=None, **changed(scoring))

    check_export_path(output)
    scores = selection.run(score)
    cb.export(scores, output)
    document = {"file": str(output), **scores.graph.summary(), "measure": scores.measure}
    if form is Format.table:
        print_lines([describe(scores.graph), f"Written to {output}."])
    else:
        show(form, document, [document], ["file", "nodes", "edges", "reading", "measure"])
