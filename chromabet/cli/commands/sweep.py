"""`sweep`: the backbone of every combination of colors."""

from typing import Annotated

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.options import GROUP, Command, FormatOption, NoCache, Scoring, changed
from chromabet.cli.output import Format, print_table, show
from chromabet.cli.selection import Narrowing, connect
from chromabet.colored.selection import node_word
from chromabet.engine.phrases import abridged, counted

app = Typer()


@app.command(cls=Command)
def sweep(
    *,
    colors: Annotated[
        list[str] | None, Argument(help="Node colors, edge colors or both. By default, the disease classes.")
    ] = None,
    k: Annotated[int, Option("-k", min=1, metavar="K", help="How many to list for each combination.")] = 1,
    max_size: Annotated[int | None, Option(min=1, metavar="N", help="Combine at most N colors.")] = None,
    only: Annotated[
        list[str] | None, Option(metavar="A,B", help="Just this combination. Give it once for each.")
    ] = None,
    thesis: Annotated[bool, Option("--thesis", help="Each parent term, each class, and the whole.")] = False,
    narrowing: Annotated[Narrowing, GROUP],
    scoring: Scoring,
    no_cache: NoCache = False,
    form: FormatOption = Format.table,
) -> None:
    """Find the backbone of every union of some colors.

    Example: chromabet sweep cancer immune nervous --edges huri
    """
    options = narrowing.options() | changed(scoring)
    with connect() as db:
        found = db.sweep(
            colors, k=k, max_size=max_size, only=only, thesis=thesis, cache=not no_cache, **options
        )
    document, first = found.to_dict(), next(iter(found.values()))
    ranked = [column for column in first.columns if column not in ("degree", "colors")]
    columns = ["colors", "nodes", "edges", "absent", *ranked] + ["emergent"] * (
        first.measure == "betweenness"
    )
    rows = [
        each | row | {"colors": "|".join(each["colors"]), "emergent": row.get("node") in each["emergent"]}
        for each in document["combinations"]
        for row in [row for row in each["ranking"] if row[ranked[2]] > 0] or [{}]
    ]
    title = f"{counted(len(found), 'combination')}, reading: {first.graph.reading}."
    title += f" Measure: {first.measure}." * (first.measure != "betweenness")
    title += " The scores are approximate." * any(scores.approximate for scores in found.values())
    show(form, document, rows, columns, title=[title])
    if form is Format.table and found.backbones:
        print()
        _print_backbones(found, node_word(first.graph))


def _print_backbones(found: "cb.Sweep", word: str) -> None:
    rows = []
    for node, combinations in found.backbones.items():
        meeting = ["|".join(colors) for colors in combinations if node in found.emergent(colors)]
        alone = [colors[0] for colors in combinations if len(colors) == 1]
        rows.append([str(node), len(combinations), abridged(alone, 3), abridged(meeting, 3)])
    print_table([word, "backbone of", "alone in", "emerges in"], rows)
