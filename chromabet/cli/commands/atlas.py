"""`atlas`: every disease at once."""

from operator import itemgetter
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.options import Command, FormatOption, NoCache, Seed, Threads
from chromabet.cli.output import Format, print_lines, print_table, show
from chromabet.cli.selection import Edges, Within, Without, connect, gene_names
from chromabet.colored.nulls.pvalues import ALPHA
from chromabet.engine.phrases import abridged, counted

app = Typer()

SHOWN = 15
"""The rows of each table, for people."""


@app.command(cls=Command)
def atlas(
    *,
    colors: Annotated[
        list[str] | None,
        Argument(help="The colors or traits to take. By default, every trait with enough loci."),
    ] = None,
    edges: Edges = None,
    within: Within = None,
    without: Without = None,
    min_loci: Annotated[int, Option(min=1, metavar="N", help="Take the traits with at least N loci.")] = 10,
    k: Annotated[int, Option("-k", min=1, metavar="K", help="How many top genes to keep for each.")] = 10,
    trials: Annotated[int, Option(metavar="N", help="The most random sets that a test draws.")] = 10_000,
    seed: Seed = 0,
    output: Annotated[
        Path | None, Option("-o", "--output", metavar="FILE", help="Also write a page, *.html.")
    ] = None,
    no_cache: NoCache = False,
    threads: Threads = None,
    form: FormatOption = Format.table,
) -> None:
    """Test every disease for a module and every pair for a bridge, and rank the genes of each.

    Example: chromabet atlas --edges string -o atlas.html
    """
    from chromabet.api.reports.files import checked_path

    page = output and checked_path(output)
    with connect() as db:
        found = db.atlas(
            colors,
            edges=edges,
            within=within,
            without=without and gene_names(*without),
            min_loci=min_loci,
            k=k,
            trials=trials,
            seed=seed,
            cache=not no_cache,
            threads=threads,
        )
    if page:
        found.write_page(page)
    if form is not Format.table:
        show(form, found.to_dict(), found.traits, found.columns, title=found.notes)
        return
    _print_modules(found)
    _print_bridges(found)
    _print_genes(found)
    rest = f"The page is in {page}." if page else "-o atlas.html writes a page to search."
    print_lines(["", *found.notes, f"--format json gives every row. {rest}"])


def _print_modules(found: "cb.Atlas") -> None:
    graph, word, passed = found.graph, found._diseases.word, sum(row["passed"] for row in found.traits)
    least = f" with at least {found.options['min_loci']:,} loci" if "min_loci" in found.options else ""
    print_lines(
        [
            f"{counted(len(found.traits), word)}{least}, on {graph.query.get('edges', 'all networks')}: "
            f"{counted(graph.n_nodes, 'gene')}, {counted(graph.n_edges, 'link')}.",
            f"Modules, which have more linked pairs of loci than chance (q <= {ALPHA}): {passed or 'none'}.",
            "",
        ]
    )
    rows = sorted(found.traits, key=lambda row: not row["passed"])[: max(passed, SHOWN)]
    print_table(
        [word, "genes", "loci", "linked", "expected", "p", "q", "module", "top genes by flow"],
        [
            [*itemgetter("name", "genes", "loci", "observed", "expected")(row), *_test(row), row["top"][:3]]
            for row in rows
        ],
    )


def _print_bridges(found: "cb.Atlas") -> None:
    if not found.bridges:
        return
    name, passed = _names(found), [row for row in found.bridges if row["passed"]]
    line = f"Bridges, which are linked more than chance (q <= {ALPHA}): {len(passed) or 'none'} of "
    line += f"{counted(len(found.bridges), 'pair')}."
    if related := sum(row["related"] is not None for row in found.bridges):
        line += f" {counted(related, 'pair')} cannot pass: the two share Catalog rows, or one descends from the other."
    nearest = [row for row in found.bridges[: SHOWN if passed else 5] if not row["related"]]
    print_lines(["", line, *["These come nearest:", ""] * bool(nearest)])
    print_table(
        ["first", "second", "shared genes", "p", "q", "bridge"],
        [[name[row["first"]], name[row["second"]], len(row["shared"]), *_test(row)] for row in nearest],
    )


def _print_genes(found: "cb.Atlas") -> None:
    name, several = _names(found), [row for row in found.genes if len(row["leads"]) > 1]
    if several:
        line = f"Genes that are most often in the top {found.options['k']} by flow, and so may be specific to none:"
        print_lines(["", line, ""])
    print_table(
        ["gene", "locus", "leads", "such as"],
        [
            [row["node"], row["locus"], len(row["leads"]), abridged(map(name.get, row["leads"]), 2)]
            for row in several[:SHOWN]
        ],
    )


def _test(row: dict[str, Any]) -> list[str]:
    return [f"{row['p_value']:.2g}", f"{row['q_value']:.2g}", "yes" if row["passed"] else "no"]


def _names(found: "cb.Atlas") -> dict[str, str]:
    return {row["id"]: row["name"] for row in found.traits}
