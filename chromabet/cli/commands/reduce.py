"""`reduce`: a selection without the links that shortest paths do not need."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, Threads
from chromabet.cli.output import Format, describe, show
from chromabet.cli.selection import Selected, connect
from chromabet.colored.selection import Selection
from chromabet.engine.errors import InputError
from chromabet.engine.files import check_destination

app = Typer()


@app.command(cls=Command)
def reduce(
    *,
    epsilon: Annotated[
        float, Option(metavar="E", help="0 keeps every distance (GRSP); else they may grow by 1+E (LGRSP).")
    ] = 0.0,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="Write an edge list.")
    ] = None,
    color: Annotated[str | None, Option(help="Store the result as this new edge color.")] = None,
    selection: Selected,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Drop the links that shortest paths do not need.

    Example: chromabet reduce --edges tumor --epsilon 0.2 --color tumor_small
    """
    if output is not None:
        check_destination(output)
    if selection.graph is None:
        options = selection.options()
        with connect() as db:
            before, after = db.reduce(epsilon=epsilon, color=color, threads=threads, **options)
    elif color is None:
        before = selection.read()
        after = cb.reduce(before, epsilon=epsilon, threads=threads)
    else:
        raise InputError("--color stores a part of the store's own networks. With --graph, use -o FILE.")
    if output is not None:
        cb.write_graph(after, output)
    row = {
        "method": "LGRSP" if epsilon else "GRSP",
        "epsilon": epsilon,
        "nodes": before.n_nodes,
        "edges_before": before.n_edges,
        "edges_after": after.n_edges,
        "dropped_share": 1 - after.n_edges / before.n_edges if before.n_edges else 0.0,
    }
    title = [f"Written to {output}."] * (output is not None) + [f"Stored as {color}."] * (color is not None)
    selected = Selection.of(before)
    document = selected.summary() | row | {"approximate": bool(epsilon)}
    show(form, document, [row], list(row), title=[describe(selected), *title])
