"""`group score`, `group best` and `group saturated`: what several genes control together."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, Threads
from chromabet.cli.output import Format, describe, show
from chromabet.cli.selection import Named, gene_names, is_file
from chromabet.colored.selection import node_word
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import counted

TABLE_ROWS = 200
"""A table for people stops here. TSV and JSON hold every set."""

app, group_app = Typer(), Typer(no_args_is_help=True)
app.add_typer(group_app, name="group")

Candidates = Annotated[
    str | None,
    Option(metavar="COLORS|GENES", help="Choose only among a color expression, A,B or a file with a list."),
]
Endpoints = Annotated[bool, Option("--endpoints", help="Also count the pairs with an end in the group.")]


@group_app.callback()
def group() -> None:
    """Score groups of genes, find the best one, or list the saturated ones.

    Example: chromabet group best "cancer|immune" -k 5
    """


@group_app.command(cls=Command)
def score(
    *,
    members: Annotated[
        str | None, Option(metavar="GENES", help="One group: A,B or a file with a list.")
    ] = None,
    sets: Annotated[Path | None, Option(metavar="FILE", help="Rank the sets of this GMT file.")] = None,
    set_colors: Annotated[
        list[str] | None,
        Option("--set-colors", metavar="PATTERN", help="Rank the node colors that fit, like 'HALLMARK_*'."),
    ] = None,
    trials: Annotated[
        int | None,
        Option(min=0, metavar="N", help="Random groups to compare each set with. By default, 100."),
    ] = None,
    seed: Annotated[int, Option(min=0, metavar="N", help="The seed of the random groups.")] = 0,
    selection: Named,
    endpoints: Endpoints = False,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Score one group, or rank many sets beside random groups of their size and degrees.

    Example: chromabet group score --edges huri --members MEOX2,LNX1,UBQLN2
    """
    if sum(each is not None for each in (members, sets, set_colors)) != 1:
        raise InputError("Say what to score with one of --members, --sets and --set-colors.")
    if members is None:
        ranked = selection.run(
            cb.score_sets,
            sets=sets,
            set_colors=set_colors or (),
            trials=100 if trials is None else trials,
            seed=seed,
            endpoints=endpoints,
            threads=threads,
        )
        _show_sets(ranked, form)
        return
    if trials is not None:
        raise InputError(
            "--trials goes with --sets or --set-colors. Put the group in a GMT file to compare it."
        )
    if not (names := gene_names(members)):
        raise InputError("--members is empty. Give names like A,B, or a file with a list.")
    found = selection.run(cb.score_group, members=names, endpoints=endpoints, threads=threads)
    document = found.to_dict()
    show(form, document, [document], ["betweenness", "share", "members"], title=_title(found))


@group_app.command(cls=Command)
def best(
    *,
    k: Annotated[int, Option("-k", min=1, metavar="K", help="The number of members.")],
    exact: Annotated[bool, Option("--exact", help="Prove the group best, by branch and bound.")] = False,
    timeout: Annotated[
        float | None, Option(metavar="SECONDS", help="Stop --exact with the best so far, and its gap.")
    ] = None,
    candidates: Candidates = None,
    selection: Named,
    endpoints: Endpoints = False,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Find the K genes that together lie on the most shortest paths.

    Example: chromabet group best --edges huri -k 5 --candidates cancer
    """
    among = _candidates(candidates)
    found = selection.run(
        cb.best_group,
        k=k,
        exact=exact,
        timeout=timeout,
        candidates=among,
        endpoints=endpoints,
        threads=threads,
    )
    kind = "Best group" if found.optimal else "Best group before the timeout" if exact else "Greedy group"
    proof = f"at most {found.upper_bound:.4f} (gap {found.gap:.4f})"
    lines = [
        f"{kind} of {k}: betweenness {found.score:.4f}, covering {found.share:.1%} of the paths.",
        "No group scores more." if found.optimal else f"The best group scores {proof}.",
    ]
    heading = node_word(found.graph) if form is Format.table else "node"
    rows = [step | {heading: step["node"]} for step in found.steps]
    show(form, found.to_dict(), rows, [heading, "gain", "betweenness", "share"], title=_title(found, *lines))


@group_app.command(cls=Command)
def saturated(
    *,
    max_size: Annotated[
        int | None, Option(min=1, metavar="N", help="List sets of at most N members.")
    ] = None,
    include_next: Annotated[
        bool, Option("--include-next", help="Add the sets of the next size that are saturated or lie in one.")
    ] = False,
    strict: Annotated[
        bool, Option("--strict", help="Follow the paper's definition: no superset at all scores higher.")
    ] = False,
    limit: Annotated[
        int | None, Option(min=1, metavar="N", help="The most sets to look at. By default, 10 million.")
    ] = None,
    candidates: Candidates = None,
    selection: Named,
    endpoints: Endpoints = False,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """List the groups that need each of their members, and gain from no other.

    Example: chromabet group saturated cancer --edges huri --max-size 4 --include-next
    """
    found = selection.run(
        cb.saturated_sets,
        max_size=max_size,
        include_next=include_next,
        strict=strict,
        candidates=_candidates(candidates),
        limit=limit or 10_000_000,
        endpoints=endpoints,
        threads=threads,
    )
    settled = found.n_saturated
    sizes = "" if found.complete_up_to is None else f" of at most {counted(found.complete_up_to, 'member')}"
    lines = [
        f"{counted(settled, 'saturated set')}{sizes}, by the paper's {'definition' if strict else 'search'}."
    ]
    if found.complete_up_to == 0:
        lines = ["The search stopped at its limit before it could settle any size."]
    if unsettled := len(found) - settled:
        lines.append(
            f"Also {counted(unsettled, 'set')} of the next size: each is saturated or lies in one that is."
        )
    rows = (each.to_dict() for each in (found[:TABLE_ROWS] if form is Format.table else found))
    if form is Format.table and len(found) > TABLE_ROWS:
        lines.append(f"These are the first {TABLE_ROWS}; --format tsv lists them all.")
    columns = ["betweenness", "size", *(["saturated"] if include_next else []), "members"]
    show(form, found.to_dict() if form is Format.json else {}, rows, columns, title=_title(found, *lines))


def _candidates(text: str | None) -> list[str] | str | None:
    """A file is read here. Telling colors from genes takes the data."""
    return gene_names(text) if text and is_file(text) else text


def _title(found: "cb.GroupScore | cb.SetScores | cb.SaturatedSets", *findings: str) -> list[str]:
    return [describe(found.graph), *findings, *(["Read from the cache."] if found.cached else [])]


def _show_sets(found: "cb.SetScores", form: Format) -> None:
    line = f"{counted(len(found.sets), 'set')}, by betweenness."
    if trials := found.options["trials"]:
        line = (
            f"{counted(len(found.sets), 'set')}, by their excess over {counted(trials, 'random group')} "
            "of the same size and degrees."
        )
    show(form, found.to_dict(), found.sets, found.columns, title=_title(found, line))
