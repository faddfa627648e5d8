"""What the store holds: `colors`, `traits`, `datasets`, `results` and `query`."""

import logging
from typing import Annotated, Any

from typer import Argument, Context, Option, Typer

from chromabet.cli.load_reports import show_report
from chromabet.cli.options import Command, FormatOption, Params, QueryTimeout, parse_params
from chromabet.cli.output import Format, show
from chromabet.cli.selection import Selected, connect
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import abridged, counted

log = logging.getLogger(__name__)

app = Typer()
colors_app, results_app = Typer(invoke_without_command=True), Typer(invoke_without_command=True)
app.add_typer(colors_app, name="colors")
app.add_typer(results_app, name="results")


@colors_app.callback()
def colors(context: Context, form: FormatOption = Format.table) -> None:
    """List the node colors with their genes, and the edge colors with their links.

    Example: chromabet colors
    """
    if _hands_on(context, form):
        return
    with connect() as db:
        found = db.colors()
    rows = [
        {"color": color, "kind": kind[:-1], "count": count}
        for kind, counts in found.items()
        for color, count in counts.items()
    ]
    _show_list(
        form, found, rows, ["color", "kind", "count"], "There are no colors yet: see `chromabet load`."
    )


@colors_app.command(cls=Command)
def add(
    *,
    name: Annotated[str, Argument(help="The new color.")],
    selection: Selected,
    form: FormatOption = Format.table,
) -> None:
    """Save the genes of a selection as a new color. `unload NAME` removes it.

    Example: chromabet colors add ibd "trait:EFO_0003767|trait:EFO_0000384|trait:EFO_0000729"
    """
    if selection.graph is not None:
        raise InputError("A color is saved from the store, not from --graph. For a list, use --genes FILE.")
    options = selection.options()
    with connect() as db:
        show_report(db.add_color(name, **options), form)


@app.command()
def traits(
    words: Annotated[list[str] | None, Argument(help="Parts of a trait's name, synonym or id.")] = None,
    form: FormatOption = Format.table,
) -> None:
    """Find GWAS traits, with their gene counts and classes. Select one as trait:ID, or as trait:ID+.

    Example: chromabet traits colitis
    """
    with connect() as db:
        rows = db.traits(" ".join(words or ()))
    extra = [key for key in ("with_descendants", "matched") if any(row.get(key) for row in rows)]
    columns = ["id", "name", "genes", "colors", *extra]
    _show_list(form, {"traits": rows}, rows, columns, "No loaded trait matches.")


@app.command()
def datasets(form: FormatOption = Format.table) -> None:
    """List the loads, with their files, checksums, options and counts.

    Example: chromabet datasets --format json
    """
    with connect() as db:
        found = db.datasets()
    rows = found
    if form is Format.table:
        rows = [row | {"sha256": row["sha256"][:12], "options": _brief(row["options"])} for row in found]
    columns = ["name", "kind", "rows", "links", "sha256", "file", "options"]
    _show_list(form, {"datasets": found}, rows, columns, "Nothing is loaded yet: see `chromabet load`.")


@results_app.callback()
def results(context: Context, form: FormatOption = Format.table) -> None:
    """List the cached results. A stale one is of earlier data: ask again to renew it.

    Example: chromabet results
    """
    if _hands_on(context, form):
        return
    with connect() as db:
        found = db.results()
    rows = found
    if form is Format.table:
        rows = [
            row | {"backbone": abridged(row["backbone"], 3), "query": _brief(row["query"] | row["options"])}
            for row in found
        ]
    columns = ["key", "name", "stale", "nodes", "edges", "backbone", "query"]
    _show_list(form, {"results": found}, rows, columns, "No result is cached.")


@results_app.command()
def drop(
    names: Annotated[list[str] | None, Argument(help="Names or keys, as `results` lists them.")] = None,
    everything: Annotated[bool, Option("--all", help="Drop every result.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Delete results, with their node properties.

    Example: chromabet results drop ibd
    """
    if not names and not everything:
        raise InputError("Name the results to drop, or give --all.")
    with connect() as db:
        row = {"dropped": db.drop_results(*names or (), everything=everything)}
    if form is Format.table:
        log.info("Dropped %s.", counted(row["dropped"], "result"))
    else:
        show(form, row, [row], list(row))


@app.command()
def query(
    cypher: Annotated[str, Argument(help="A query that only reads.")],
    params: Params = None,
    query_timeout: QueryTimeout = None,
    form: FormatOption = Format.table,
) -> None:
    """Run Cypher, and print its rows.

    Example: chromabet query "MATCH (g:Gene) WHERE 'last' IN g.backbone_of RETURN g.symbol"
    """
    values = parse_params(params)
    with connect() as db:
        rows = db.query(cypher, params=values, query_timeout=query_timeout)
    _show_list(
        form, {"columns": rows.columns, "rows": rows}, rows, rows.columns, "The query returned no rows."
    )


def _hands_on(context: Context, form: Format) -> bool:
    """Whether a subcommand follows. A `--format` that stands before it is then its own."""
    if context.invoked_subcommand is not None:
        context.default_map = {context.invoked_subcommand: {"form": form.value}}
    return context.invoked_subcommand is not None


def _show_list(
    form: Format, document: dict[str, Any], rows: list[dict[str, Any]], columns: list[str], if_empty: str
) -> None:
    show(form, document, rows, columns)
    if not rows:
        log.info("%s", if_empty)


def _brief(options: dict[str, Any]) -> str:
    """The options that were set, with a file as its name and a list as its start."""

    def text(value: Any) -> Any:
        if isinstance(value, dict):
            return value.get("file", value)
        return abridged(value) if isinstance(value, list) else value

    return " ".join(f"{key}={text(value)}" for key, value in options.items() if value)
