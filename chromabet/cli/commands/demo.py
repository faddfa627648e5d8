"""`demo`: the whole job on synthetic files, in a store of its own."""

import os
import shlex
import shutil
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from typing import Annotated

from typer import Option, Typer

import chromabet as cb
from chromabet.cli.app import app_for
from chromabet.cli.output import print_lines
from chromabet.cypher.server.cache import cache_folder

app = Typer()

COLOR = "synthetic"
QUESTION = ["top", "cancer|immune", "--edges", COLOR]
READ_BACK = (
    "MATCH (g:Gene) WHERE g.betweenness_demo > 0 RETURN g.symbol ORDER BY g.betweenness_demo DESC LIMIT 3"
)
REPORT = "report.html"
TITLE = "Synthetic demo data: the backbone of cancer and immune"
NEXT = [["colors"], ["top", "metabolic&!nervous", "--neighbors", "1"], ["sweep"], ["db", "stop"]]
USERS_OWN = ("NEO4J_URI", "CHROMABET_PORT")


@app.command()
def demo(
    folder: Annotated[
        Path | None, Option(help="Where to keep its files and store. By default, in the cache folder.")
    ] = None,
) -> None:
    """Run the whole job on small synthetic files. Your own data is not touched.

    Example: chromabet demo
    """
    program = _program()
    folder = (folder or cache_folder() / "demo").expanduser().absolute()
    home = folder / "demo-home"
    folder.mkdir(parents=True, exist_ok=True)
    files = cb.write_demo_files(folder)
    print_lines(
        ["All of this data is synthetic: no gene or link in it is real.", f"The files are in {folder}."]
    )
    commands = [
        ["load", "ids", files.ids.name],
        ["load", "ppi", files.ppi.name, "--color", COLOR],
        ["load", "gwas", files.gwas.name, "--traits", files.traits.name],
        [*QUESTION, "--name", "demo"],
        ["query", READ_BACK],
        ["significance", "--genes", os.path.relpath(str(files.cluster), folder), "--edges", COLOR, "-k", "3"],
        ["report", *QUESTION[1:], "--thorough", "--title", TITLE, "-o", REPORT],
    ]
    with _store_in(home), chdir(folder):
        for command in commands:
            print(f"\n$ chromabet {shlex.join(command)}", flush=True)
            if status := app_for(command[0])(command, prog_name="chromabet", standalone_mode=False):
                sys.exit(status)
            sys.stdout.flush()
    print_lines(
        [
            "",
            f"{files.planted} was planted as a bridge between the two diseases. Other genes have more links.",
            "The listed genes were planted as neighbors on one chromosome. They are linked to each other, but they",
            "are one locus, and so one piece of evidence: the test rightly did not call them a module.",
            "Next, try these on the demo's store, and then `unset CHROMABET_HOME` to go back to your own:",
            "",
            *(f"  unset {name}" for name in USERS_OWN if name in os.environ),
            f"  export CHROMABET_HOME={shlex.quote(str(home))}",
            *(f"  {shlex.join([program, *command])}" for command in NEXT),
            "",
            f"Open the report in a browser: {(folder / REPORT).as_uri()}",
        ]
    )


@contextmanager
def _store_in(home: Path) -> Iterator[None]:
    """Point commands at a managed server in `home`, and stop it afterwards."""
    saved = dict(os.environ)
    for name in USERS_OWN:
        os.environ.pop(name, None)
    os.environ["CHROMABET_HOME"] = str(home)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(saved)
        cb.stop_server(home=home)


def _program() -> str:
    """How to call this command from the user's shell, where it may not be on the path."""
    if shutil.which("chromabet"):
        return "chromabet"
    return str(Path(sys.executable).with_name("chromabet"))
