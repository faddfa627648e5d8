"""Which commands there are, in the order that `--help` lists them."""

from importlib import import_module
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

MODULES = (
    "demo",
    "fetch",
    "load",
    "top",
    "why",
    "sweep",
    "atlas",
    "contrasts",
    "path",
    "evidence",
    "report",
    "export",
    "group",
    "reduce",
    "screen",
    "hidden",
    "catalog",
    "server",
)


class _Listing(TyperGroup):
    """Lists each command with the whole first sentence of its help, which would be cut short."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        waiting = list(self.commands.values())
        for command in waiting:
            command.short_help = (command.help or "").partition("\n")[0].partition(". ")[0].rstrip(".") + "."
            waiting += getattr(command, "commands", {}).values()


def app_for(command: str | None = None) -> typer.Typer:
    """Every command, or only the module that is named after this one, which starts sooner."""
    app = typer.Typer(
        cls=_Listing, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(chromabet)
    for module in (command,) if command in MODULES else MODULES:
        app.add_typer(import_module(f"chromabet.cli.commands.{module}").app)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("chromabet", version("chromabet"))
        raise typer.Exit


def chromabet(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Find the genes that hold a disease network together.

    Example: chromabet demo
    """
