"""`why`: where a gene came from, and what its score is made of."""

import math
from typing import Annotated, Any

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, TestedMeasure, Threads
from chromabet.cli.output import Format, describe, print_lines, print_table, show
from chromabet.cli.selection import Cached
from chromabet.colored.selection import node_word
from chromabet.engine.phrases import abridged

app = Typer()

_PLACES = {True: "inside", False: "beside", None: None}
_PAIRS = {
    "betweenness": "A path comes to it from one partner, and goes on to another.",
    "flow": "Walks from two loci meet at it.",
}


@app.command(cls=Command)
def why(
    *,
    gene: Annotated[str, Argument(help="The gene, by any of its names or ids.")],
    measure: TestedMeasure = "betweenness",
    k: Annotated[int, Option("-k", min=1, metavar="K", help="How many rows each table lists.")] = 10,
    every: Annotated[bool, Option("--all", help="List every row.")] = False,
    selection: Cached,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Say why a gene is in a selection, and why it ranks where it does.

    Example: chromabet why STAT3 immune --edges string
    """
    length = None if every else k
    found = selection.run(cb.why, gene, measure=measure, k=length, threads=threads)
    title = [describe(found.graph), found.reason]
    if form is not Format.table:
        show(form, found.to_dict(), found.links, found.columns, title=[*title, found.standing])
        return
    print_lines(title)
    _print_rows([_association(row) for row in found.associations], length)
    print_lines(["", found.standing])
    word = node_word(found.graph)
    _print_rows(
        [{word if key == "node" else key: v for key, v in row.items()} for row in found.links], length
    )
    if found.pairs is None:
        print_lines(["", "This graph is too large to trace the pairs that it joins. Select a part of it."])
    elif found.pairs and found.score:
        share = sum(row["score"] for row in found.pairs) / found.score
        what = _PAIRS[measure]
        print_lines(["", f"{what} These pairs make up {100 * share:.3g}% of its score."])
        _print_rows([{key: _brief(value) for key, value in row.items()} for row in found.pairs], length)


def _association(row: dict[str, Any]) -> dict[str, Any]:
    return {
        "trait": row["trait_name"],
        "snp": row["snp"],
        "lies": _PLACES[row["in_gene"]],
        "p_value": _p_value(row["minus_log10_p"]),
        "pubmed": row["pubmed"],
        "row_traits": row["row_traits"],
        "reported_as": " ".join(filter(None, (row["reported_trait"], row["note"]))),
    }


def _p_value(minus_log10_p: float) -> str:
    """Also one that is too small for a float."""
    exponent = math.ceil(round(minus_log10_p, 9))
    return f"{10 ** (exponent - minus_log10_p):.3g}e-{exponent}"


def _brief(value: Any) -> Any:
    return abridged(value, 3) if isinstance(value, list) else value


def _print_rows(rows: list[dict[str, Any]], length: int | None) -> None:
    if not rows:
        return
    shown = rows[:length]
    columns = [key for key in rows[0] if any(row[key] not in (None, "", []) for row in shown)]
    print()
    print_table(columns, [[row[key] for key in columns] for row in shown])
    if len(rows) > len(shown):
        print_lines([f"--all lists {len(rows) - len(shown):,} more."])
