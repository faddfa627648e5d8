"""`path`: the shortest paths between two genes."""

import sys
from typing import Annotated

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption
from chromabet.cli.output import Format, describe, show
from chromabet.cli.selection import Selected
from chromabet.engine.phrases import counted

app = Typer()


@app.command(cls=Command)
def path(
    *,
    source: Annotated[str, Argument(help="The gene at which the paths start.")],
    target: Annotated[str, Argument(help="The gene at which they end.")],
    limit: Annotated[int, Option(min=0, metavar="N", help="How many paths to list. All are counted.")] = 10,
    selection: Selected,
    form: FormatOption = Format.table,
) -> None:
    """Show the shortest paths between two genes inside a selection.

    Example: chromabet path NOD2 STAT3 immune --edges string
    """
    found = selection.run(cb.shortest_paths, source, target, limit=limit)
    sys.set_int_max_str_digits(0)  # a count can pass the 4,300 digits that Python prints by default
    ends = f"from {found.source} to {found.target}"
    finding = f"No path leads {ends} inside this selection."
    if found.count:
        finding = f"{counted(found.count, 'shortest path')} {ends}, of length {found.length:.15g}."
        finding += f" The first {len(found.paths):,}:" * (0 < len(found.paths) < found.count)
    joint = " > " if found.graph.directed else " - "
    rows = [
        {"number": at, "path": joint.join(map(str, each))} for at, each in enumerate(found.paths, start=1)
    ]
    show(form, found.to_dict(), rows, ["number", "path"], title=[describe(found.graph), finding])
