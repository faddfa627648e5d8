"""`top`: the backbone of one selection."""

import logging
import shlex
from collections.abc import Sequence
from typing import Annotated, Any

from typer import Context, Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, Scoring, changed
from chromabet.cli.output import Format, describe, print_lines, show
from chromabet.cli.selection import Named
from chromabet.colored.flow import flow_lines
from chromabet.colored.provenance import cautions
from chromabet.colored.selection import node_word
from chromabet.engine.phrases import abridged, counted

log = logging.getLogger(__name__)

SHOWN_COLORS = 3
LONG_NAMES = {"edge": "edge betweenness", "mcc": "maximal clique centrality (MCC)", "core": "core number"}

app = Typer()


@app.command(cls=Command)
def top(
    *,
    context: Context,
    k: Annotated[
        int, Option("-k", min=1, metavar="K", help="How many to list. Ties at the cut are added.")
    ] = 10,
    every: Annotated[bool, Option("--all", help="List every score.")] = False,
    selection: Named,
    scoring: Scoring,
    explain: Annotated[bool, Option("--explain", help="Show the plan and the time of each stage.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Rank the genes of a selection by betweenness, or by another measure.

    Example: chromabet top "cancer|immune" --edges huri
    """
    scores = selection.run(cb.top, k=None if every else k, **changed(scoring))
    _show(scores, form, explain=explain, typed=selection.as_typed(context))


def _show(scores: "cb.Scores", form: Format, *, explain: bool = False, typed: Sequence[str] = ()) -> None:
    document: dict[str, Any] = scores.to_dict() | ({"plan": scores.plan} if explain else {})
    title = [describe(scores.graph), *_findings(scores, document)]
    rows, columns = document["ranking"], scores.columns
    zeros = 0
    if form is Format.table:
        if scores.k is not None and scores.measure != "all":
            # A short ranking can end in a tie of thousands at zero.
            rows = [row for row in rows if row[columns[2]] > 0]
            zeros = len(document["ranking"]) - len(rows)
        rows, columns = _for_reading(scores, rows)
    show(form, document, rows, columns, title=title)
    if zeros:
        print_lines([f"The other {counted(zeros, _ranked_word(scores))} tie at 0."])
    if explain and form is not Format.json:
        for line in _plan_lines(scores.plan):
            print_lines([line]) if form is Format.table else log.info("%s", line)
    if document.get("mcc_refused"):
        log.warning("%s The other measures are complete.", document["mcc_refused"])
    if scores.measure != "flow":
        _warn_if_scattered(scores, document, typed)
    for flag, ends in ("--from", scores.graph.sources), ("--to", scores.graph.targets):
        if ends is not None and not ends.any():
            log.warning("%s selects nothing that the chosen networks contain, so no path counts.", flag)


def _findings(scores: "cb.Scores", document: dict[str, Any]) -> list[str]:
    word = node_word(scores.graph)
    if scores.measure == "flow":
        lines = flow_lines(scores.graph)
    elif scores.measure == "all":
        lines = _hub_lines(scores, document)
    elif scores.measure != "betweenness":
        lines = [f"Measure: {LONG_NAMES.get(scores.measure, scores.measure)}."]
    elif scores.backbone:
        lines = [f"Backbone: {abridged(scores.backbone)}."]
    else:
        lines = [f"No backbone: no {'sampled ' * scores.approximate}shortest path passes through any {word}."]
    if scores.measure != "edge":
        lines += cautions(
            scores.graph, [node for node, score in scores.top(min(scores.k or 10, 10)) if score > 0]
        )
    if "sources_used" in document:
        lines.append(_sampling_line(scores, document))
    if "epsilon" in scores.options:
        kept = counted(document["edges_after"], "link")
        lines.append(
            f"Approximate: these are the scores on the {kept} that epsilon {scores.options['epsilon']:g} keeps."
        )
    if "overlap" in document:
        lines.append(f"They find {document['overlap']:.0%} of the exact top 10.")
    if not scores.complete:
        lines.append(
            f"Only {len(scores):,} scores were needed for this top {scores.k}; --all works out the rest."
        )
    if scores.name is not None and len(scores):
        source = "Read from the cache, and written" if scores.cached else "Written"
        written = "betweenness" if scores.measure == "all" else scores.measure
        lines.append(f"{source} to the {word}s as {written}_{scores.name}.")
    return lines


def _hub_lines(scores: "cb.Scores", document: dict[str, Any]) -> list[str]:
    word, shared, k = node_word(scores.graph), document["in_top_of_all"], document["k"]
    measures = "the four measures other than MCC" if document["mcc_refused"] else "all five measures"
    lines = [f"In the top {k} of {measures}: {abridged(shared, 20) or 'no ' + word}."]
    if not shared and (most := max((len(row["top_of"]) for row in document["ranking"]), default=0)) > 1:
        nearest = [row["node"] for row in document["ranking"] if len(row["top_of"]) == most]
        lines[0] += f" In that of {most}: {abridged(nearest, 20)}."
    if scores.k is not None:
        lines.append(
            f"Ranked by betweenness below is each {word} in the top {k} of betweenness, degree, closeness or MCC."
        )
    return lines


def _sampling_line(scores: "cb.Scores", document: dict[str, Any]) -> str:
    error, confidence = scores.options["error"], scores.options["confidence"]
    if not scores.approximate:
        return f"Exact: an error of {error:g} needed every source."
    drawn = f"{document['sources_used']:,} of {counted(document['sources_total'], 'source')}"
    if "pairs_used" in document:
        drawn = counted(document["pairs_used"], "random pair")
    return (
        f"Approximate: from {drawn}. "
        f"With {100 * confidence:.10g}% confidence, every score lies between its low and high, "
        f"and within {error:g} on the normalized scale."
    )


def _for_reading(scores: "cb.Scores", rows: list[dict[str, Any]]) -> tuple[list[dict[str, Any]], list[str]]:
    """Plainer headings, and few colors: first those that the query names."""
    headings = {"node": _ranked_word(scores)} | (
        {} if scores.measure == "all" else {scores.columns[2]: "score"}
    )
    has_colors = scores.measure != "all" and any(row.get("colors") for row in rows)
    hidden = {"source", "target"} | (set() if has_colors else {"colors"})
    counts = {"mcc"} | ({"score"} if scores.measure in ("mcc", "core") else set())
    columns = sorted(
        (column for column in scores.columns if column not in hidden), key=("colors", "top_of").__contains__
    )
    asked = " ".join(str(scores.graph.query.get(key, "")) for key in ("colors", "from", "to"))

    def cell(row: dict[str, Any], column: str) -> Any:
        if column in counts and row[column] is not None:
            return int(row[column]) if row[column] < 2**53 else row[column]
        if column != "colors":
            return row[column]
        return abridged(sorted(row[column], key=lambda color: (color not in asked, len(color))), SHOWN_COLORS)

    readable = [{headings.get(column, column): cell(row, column) for column in columns} for row in rows]
    return readable, [headings.get(column, column) for column in columns]


def _plan_lines(plan: dict[str, Any]) -> list[str]:
    facts = [f"  {key.replace('_', ' ')}: {value}" for key, value in plan.items() if key != "seconds"]
    stages = ", ".join(f"{name} {seconds:.3f}" for name, seconds in plan["seconds"].items())
    return ["", "Plan", *facts, f"  seconds: {stages}"]


def _warn_if_scattered(scores: "cb.Scores", document: dict[str, Any], typed: Sequence[str]) -> None:
    graph, largest = scores.graph, document["largest_component"]
    if graph.n_nodes and 2 * largest >= graph.n_nodes:
        return
    word = node_word(graph)
    finding = "Nothing was selected."
    if graph.n_nodes:
        finding = (
            f"This selection is scattered: the largest of its {counted(document['components'], 'component')} "
            f"holds {largest:,} of its {counted(graph.n_nodes, word)}, and paths count only inside a component."
        )
    widening = " To widen it, add colors or --edges, try --neighbors 1, or load GWAS with a looser --p-value."
    finding += widening if word == "gene" and "cypher" not in graph.query else ""
    is_a_part = graph.query.keys() & {"colors", "genes"} and "neighbors" not in graph.query
    if typed and is_a_part and graph.n_nodes and graph.reading == "within":
        command = shlex.join(["chromabet", "top", *typed, "--measure", "flow"])
        finding += f" To rank the {word}s that join its parts through the whole network, run: {command}"
    log.warning("%s", finding)


def _ranked_word(scores: "cb.Scores") -> str:
    return "link" if scores.measure == "edge" else node_word(scores.graph)
