"""`db start|stop|status|backup|restore`."""

import logging
import os
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

import chromabet as cb
from chromabet.cli.options import FormatOption
from chromabet.cli.output import Format, show_row

log = logging.getLogger(__name__)

app = Typer()
db = Typer(no_args_is_help=True, help="Manage the Neo4j server.\n\nExample: chromabet db status")
app.add_typer(db, name="db")


@db.command()
def start(form: FormatOption = Format.table) -> None:
    """Start the server, and keep it up. One that another command starts stops when idle.

    Example: chromabet db start
    """
    _show_status(cb.start_server(), form)


@db.command()
def stop() -> None:
    """Stop the server that chromabet runs. Its data stays.

    Example: chromabet db stop
    """
    log.info("Stopped Neo4j." if cb.stop_server() else "chromabet's own Neo4j was not running.")
    if os.environ.get("NEO4J_URI"):
        log.info("The server at NEO4J_URI is yours, and was left as it is.")


@db.command()
def status(form: FormatOption = Format.table) -> None:
    """Say whether the server runs, and how other tools can connect to it.

    Example: chromabet db status --format json
    """
    _show_status(cb.server_status(), form)


@db.command()
def backup(file: Annotated[Path, Argument(help="The zip file to write.")]) -> None:
    """Stop the server, and write its whole database to one file.

    Example: chromabet db backup before-revision.zip
    """
    cb.backup(file)
    log.info("Wrote %s. Neo4j is stopped until a command needs it.", file)


@db.command()
def restore(
    file: Annotated[Path, Argument(help="A file that `db backup` wrote.")],
    replace: Annotated[
        bool, Option("--replace", help="Delete the database that the home holds now.")
    ] = False,
) -> None:
    """Make a backup the database of this home.

    Example: chromabet db restore before-revision.zip --replace
    """
    cb.restore(file, replace=replace)
    log.info("Restored %s.", file)


def _show_status(status: dict[str, Any], form: Format) -> None:
    if not status["managed"]:
        lines = [status.get("problem") or f"Your own Neo4j (NEO4J_URI) is running at {status['uri']}."]
    elif not status["running"]:
        lines = [f"Neo4j is not running. `chromabet db start` starts it, with its data in {status['home']}."]
    else:
        lines = [
            f"Neo4j {status['version']} is running as process {status['pid']}. Any Bolt client can connect:",
            f"  uri       {status['uri']}",
            f"  user      {status['username']}",
            f"  password  in {status['password_file']}",
            f"Its data is in {status['home']}, and its log is {status['log_file']}.",
        ]
    show_row(form, status, lines)
