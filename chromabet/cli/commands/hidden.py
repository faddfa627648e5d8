"""`hidden`: the most connected baits of a graph whose edges must be tested for."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.options import GROUP, Command, FormatOption, Threads
from chromabet.cli.output import Format, describe, print_lines, show
from chromabet.cli.selection import Selected, gene_names
from chromabet.colored.selection import node_word
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import counted

app = Typer()
hidden = Typer(
    no_args_is_help=True,
    help="Find the baits with the most preys, by pooled tests.\n\n"
    "Example: chromabet hidden start lab.json --baits baits.txt --preys preys.txt -k 3",
)
app.add_typer(hidden, name="hidden")

Session = Annotated[Path, Argument(metavar="SESSION", help="The session's file.")]
MethodOption = Annotated[Literal["gmcv", "soe"], Option(help="Pool the preys, or test them one at a time.")]

_ANSWERS = dict.fromkeys(("yes", "y", "positive", "true", "1"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "negative", "false", "0"), False)


@dataclass
class PoolingOptions:
    k: Annotated[
        int, Option("-k", min=1, metavar="K", help="How many to find. Ties at the cut are added.")
    ] = 10
    seed: Annotated[int, Option(min=0, metavar="N", help="Shuffles the preys before they are pooled.")] = 0
    keep_order: Annotated[bool, Option("--keep-order", help="Pool the preys in the order given.")] = False

    def options(self) -> dict[str, Any]:
        return {"k": self.k, "seed": None if self.keep_order else self.seed}


Pooling = Annotated[PoolingOptions, GROUP]


@hidden.command(cls=Command)
def costs(
    *,
    baits: Annotated[str | None, Option(metavar="GENES", help="A,B or a file. By default, all.")] = None,
    preys: Annotated[str | None, Option(metavar="GENES", help="A,B or a file. By default, all.")] = None,
    pooling: Pooling,
    selection: Selected,
    form: FormatOption = Format.table,
) -> None:
    """Compare what pooled and single tests would cost, with a known graph giving the answers.

    Example: chromabet hidden costs --graph yeast.tsv.gz --directed
    """
    result = selection.run(cb.probe_costs, baits=_genes(baits), preys=_genes(preys), **pooling.options())
    options, tests = result.options, result.tests
    title = [
        describe(result.graph),
        f"To find the top {pooling.k} of {counted(options['baits'], 'bait')} on {counted(options['preys'], 'prey')}, "
        f"GMCV makes {counted(tests['gmcv'], 'test')} and SOE {tests['soe']:,}.",
    ]
    rows = result.costs
    if form is Format.table:
        totals = "gmcv", "soe", "gmcv_estimate", "soe_estimate"
        rows = [row | {key: round(row[key]) for key in totals} for row in rows]
    show(form, result.to_dict(), rows, list(rows[0]), title=title)


@hidden.command(cls=Command)
def join(
    *,
    near: Annotated[str | None, Option(metavar="GENES", help="The genes to be near: A,B or a file.")] = None,
    near_color: Annotated[str | None, Option(metavar="EXPR", help="Or the genes of these colors.")] = None,
    steps: Annotated[int, Option(min=1, metavar="D", help="How many links away a target may be.")] = 2,
    method: MethodOption = "gmcv",
    pooling: Pooling,
    selection: Selected,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """List the genes that have the most target genes within some steps.

    Example: chromabet hidden join --edges huri --near-color cancer --steps 2
    """
    if near is not None and near_color is not None:
        raise InputError("--near and --near-color each give the targets. Use one of them.")
    if near is None and near_color is None and selection.targets is None:
        raise InputError("A distance join needs targets. Give --near, --near-color, or --from and --to.")
    with selection.source() as source:
        graph, names = source.selection(), _genes(near) if near_color is None else source.nodes_of(near_color)
        result = cb.distance_join(
            source, names, steps=steps, method=method, threads=threads, **pooling.options()
        )
    title = [
        describe(graph),
        f"A {node_word(graph)}'s degree is how many of {counted(result.options['targets'], 'target')} lie "
        f"within {counted(steps, 'step')}. {method.upper()} would need {counted(result.tests, 'test')}.",
    ]
    rows = [row for row in result.ranking() if row["degree"] or form is not Format.table]
    show(form, result.to_dict(), rows, ["rank", "node", "degree"], title=title)
    if zeros := len(result.top()) - len(rows):
        print_lines([f"No target is that near the other {counted(zeros, node_word(graph))}."])


@hidden.command(cls=Command)
def start(
    *,
    session: Session,
    baits: Annotated[Path, Option(metavar="FILE", help="The list of genes to rank.")],
    preys: Annotated[Path, Option(metavar="FILE", help="The list of genes to test them against.")],
    method: MethodOption = "gmcv",
    pooling: Pooling,
    form: FormatOption = Format.table,
) -> None:
    """Begin a lab session in a new file.

    Example: chromabet hidden start lab.json --baits baits.txt --preys preys.txt -k 3
    """
    lists = cb.read_genes(baits), cb.read_genes(preys)
    _show_status(cb.LabSession.start(session, *lists, method=method, **pooling.options()), form, brief=True)


@hidden.command("next")
def next_tests(
    session: Session,
    whole_round: Annotated[
        bool, Option("--round", help="List all the experiments that can be done at once.")
    ] = False,
    form: FormatOption = Format.table,
) -> None:
    """Name the next experiment: a bait, and a pool of preys.

    Example: chromabet hidden next lab.json --round --format tsv
    """
    lab = cb.LabSession(session)
    rows = [asdict(each) for each in (lab.next_round() if whole_round else [lab.next()]) if each]
    title = "Does the bait interact with any prey of the pool? Answer with `hidden tell SESSION TEST yes|no`."
    if not rows:
        title = "No experiment is left. `hidden status` has the result."
    show(form, {"finished": not rows, "experiments": rows}, rows, ["test", "bait", "pool"], title=[title])


@hidden.command()
def tell(
    session: Session,
    answers: Annotated[list[str], Argument(metavar="TEST yes|no ...", help="Tests and their outcomes.")],
    form: FormatOption = Format.table,
) -> None:
    """Record the outcome of one experiment, or of several.

    Example: chromabet hidden tell lab.json TP53:4-7 yes MDM2:2-3 no
    """
    if len(answers) % 2:
        raise InputError("Each test needs an outcome. Write them in pairs, like TP53:4-7 yes MDM2:2-3 no.")
    told: dict[str, bool] = {}
    for test, word in zip(answers[::2], answers[1::2], strict=True):
        if (positive := _ANSWERS.get(word.casefold())) is None:
            raise InputError(f"The outcome of {test} is {word!r}. Write yes or no.")
        if told.setdefault(test, positive) != positive:
            raise InputError(f"{test} is given both yes and no. Keep the right one.")
    lab = cb.LabSession(session)
    lab.tell(told)
    _show_status(lab, form, brief=True)


@hidden.command()
def undo(
    session: Session,
    test: Annotated[str | None, Argument(help="By default, the last one told.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Take back a mistyped answer, and the later ones for the same bait.

    Example: chromabet hidden undo lab.json TP53:4-7
    """
    undone = cb.LabSession(session).undo(test)
    rows = [{"test": name, "positive": positive} for name, positive in undone.items()]
    show(
        form,
        {"undone": rows},
        rows,
        ["test", "positive"],
        title=[f"Took back {counted(len(rows), 'answer')}."],
    )


@hidden.command()
def status(session: Session, form: FormatOption = Format.table) -> None:
    """Show the bounds on each bait's degree, or the result once it is known.

    Example: chromabet hidden status lab.json
    """
    _show_status(cb.LabSession(session), form)


def _show_status(lab: "cb.LabSession", form: Format, *, brief: bool = False) -> None:
    document = lab.to_dict()
    line = (
        f"Top {document['options']['k']} of {counted(document['baits'], 'bait')} on "
        f"{counted(document['preys'], 'prey')}: {counted(document['tests'], 'test')} done"
    )
    if document["finished"]:
        show(form, document, document["ranking"], ["rank", "node", "degree"], title=[f"{line}. Finished."])
        return
    rows = [] if brief and form is Format.table else document["bounds"]
    title = [f"{line}, {document['due']:,} due now. `hidden next` names them."]
    show(form, document, rows, ["node", "at_least", "at_most"], title=title)


def _genes(text: str | None) -> list[str] | None:
    return None if text is None else list(dict.fromkeys(gene_names(text)))
