"""Fills a template to give a page that needs no other file. The report and the atlas share it."""

import base64
import hashlib
import json
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from chromabet.colored.nulls.pvalues import ALPHA
from chromabet.engine.phrases import abridged, counted
from chromabet.report.contents import Document
from chromabet.report.palette import PALETTE, printable


def filled(page: str, values: dict[str, Any]) -> str:
    """`page` names a template and its script."""
    script = _asset("page.js") + _asset(f"{page}.js")
    return (
        _environment()
        .get_template(f"{page}.html")
        .render(
            values,
            css=Markup(_asset("page.css")),
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: value if isinstance(value, Markup) else _printable_lines(value),
    )
    environment.filters.update(
        abridged=abridged, counted=counted, number=_number, percent=_percent, settings=_settings
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(ALPHA=ALPHA, PALETTE=PALETTE)
    return environment


def _printable_lines(value: object) -> str:
    return "\n".join(map(printable, str(value).split("\n")))


def _number(value: float) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:.2g}" if 0 < abs(value) < 1 else f"{value:,.1f}"


def _percent(share: float) -> str:
    """Only all is 100%, and only none is 0%."""
    return "over 99%" if 0.995 <= share < 1 else "under 1%" if 0 < share <= 0.005 else f"{share:.0%}"


def _settings(options: Document) -> str:
    given = {key: value for key, value in options.items() if value not in (None, "", [], {})}
    return ", ".join(
        f"{key} = {json.dumps(value, ensure_ascii=False, default=str)}" for key, value in given.items()
    )
