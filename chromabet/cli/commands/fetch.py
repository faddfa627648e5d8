"""`fetch`."""

from typing import Annotated

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.load_reports import show_report
from chromabet.cli.options import FormatOption
from chromabet.cli.output import Format, print_lines, show, show_row
from chromabet.cli.selection import connect

app = Typer()

_NAMES = (
    "hgnc, huri, biogrid, intact, string, string-physical, string-info, gwas, gwas-traits, efo, "
    "a GEO accession, or starter, which also loads HGNC, HuRI, STRING, the GWAS Catalog and EFO."
)


@app.command()
def fetch(
    name: Annotated[str, Argument(help=_NAMES)],
    refresh: Annotated[bool, Option("--refresh", help="Download it even if the cache has it.")] = False,
    form: FormatOption = Format.table,
) -> None:
    """Download a public data set, once, and print its path.

    Example: chromabet load ppi "$(chromabet fetch huri)"
    """
    if name.lower() == "starter":
        _starter(refresh, form)
        return
    row = {"name": name, "path": str(cb.fetch(name, refresh=refresh))}
    show_row(form, row, [row["path"]])


def _starter(refresh: bool, form: Format) -> None:
    with connect() as db:
        reports = db.load_starter(refresh=refresh)
    if form is Format.table:
        for report in reports:
            show_report(report, form)
        print_lines(["", 'Now try: chromabet top "cancer|immune" --edges huri'])
    else:
        rows = [report.to_dict() for report in reports]
        show(form, {"loads": rows}, rows, list(rows[0]))
