"""`screen`: group testing for genes of high betweenness."""

from dataclasses import asdict, dataclass
from typing import Annotated, Literal

from typer import Option, Typer

import chromabet as cb
from chromabet.cli.options import GROUP, Command, FormatOption, Threads
from chromabet.cli.output import Format, describe, show
from chromabet.cli.selection import Selected
from chromabet.colored.selection import node_word
from chromabet.engine.phrases import abridged, counted

app = Typer()


@dataclass
class Testing:
    threshold: Annotated[
        float | None,
        Option(metavar="SHARE", help="A test is positive from this share of the best score. Default: 0.55."),
    ] = None
    at_least: Annotated[
        int | None, Option(min=1, metavar="N", help="Lower the threshold from 0.85 until N are found.")
    ] = None
    design: Annotated[
        Literal["latin", "reed-solomon", "random"], Option(help="How genes are divided among tests.")
    ] = "latin"
    strength: Annotated[
        int, Option(min=1, metavar="D", help="How many high genes the design should tell apart.")
    ] = 2
    rounds: Annotated[
        int, Option(min=1, metavar="N", help="Repeat on shuffled genes, and keep what every round finds.")
    ] = 1
    cull: Annotated[bool, Option("--cull", help="Drop genes whose neighbors form a clique.")] = False
    verify: Annotated[bool, Option("--verify", help="Give the exact rank of each gene found.")] = False
    seed: Annotated[int, Option(min=0, metavar="N", help="For later rounds and the random design.")] = 0
    threads: Threads = None


@app.command(cls=Command)
def screen(
    *, testing: Annotated[Testing, GROUP], selection: Selected, form: FormatOption = Format.table
) -> None:
    """Look for genes of high betweenness by group testing. It can miss; `top` is exact, and quicker.

    Example: chromabet screen --edges huri --at-least 7 --verify
    """
    result = cb.screen(selection.read(), **asdict(testing))
    document = result.to_dict()
    show(
        form,
        document,
        document["candidates"],
        result.columns,
        title=[describe(result.graph), *_findings(result)],
    )


def _findings(result: "cb.Screen") -> list[str]:
    word, options = node_word(result.graph), result.options
    found = counted(len(result.found), word)
    lines = [f"{counted(result.tests, 'test')} found {found} at threshold {result.threshold:g}."]
    if result.culled:
        lines.append(f"Culled, as no shortest path passes through them: {abridged(result.culled)}.")
    if not result.found and options["at_least"] is None:
        lines.append("Lower --threshold, or let --at-least 7 do so.")
    if not options["verify"]:
        lines.append(f"A screen can miss high {word}s and find low ones: --verify gives their exact ranks.")
    elif result.recall is None:
        lines.append(f"No shortest path passes through any {word}.")
    else:
        missed = f" Missed: {abridged(result.missed)}." if result.missed else ""
        lines.append(f"Recall of the exact top {options['strength']}: {result.recall:.0%}.{missed}")
    return lines
