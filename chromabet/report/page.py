"""One HTML page that needs no other file, and its figures."""

import base64
import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from chromabet.colored.nulls.pvalues import ALPHA
from chromabet.engine.phrases import abridged, counted
from chromabet.report.contents import Contents, Document
from chromabet.report.figures import evidence, groups, rankings
from chromabet.report.figures.network import network
from chromabet.report.figures.style import MAX_ROWS, MIN_ROWS, PALETTE, Drawing, printable, rendered
from chromabet.report.neighborhood import Neighborhood, neighborhood

MAX_TABLE_ROWS = 25_000
"""Enough for every protein-coding gene."""


@dataclass(frozen=True)
class Page:
    html: str
    figures: dict[str, bytes]
    """By file name."""


def render(contents: Contents, formats: tuple[str, ...] = ()) -> Page:
    """The page, and its figures in each of `formats`. The same contents give the same bytes."""
    rows = contents.scores["ranking"]
    part, pictured = _pictured(contents) if contents.scores["backbone"] else (None, [])
    drawn = {
        name: rendered(draw, name, height, tuple(dict.fromkeys(("svg", *formats))))
        for name, height, draw in _figures(contents, part, pictured)
    }
    script = _asset("report.js")
    html = (
        _environment()
        .get_template("report.html")
        .render(
            vars(contents),
            rows=rows[:MAX_TABLE_ROWS],
            part=part,
            pictured=[row | {"node": printable(row["node"])} for row in pictured],
            svgs={name: _inline(each["svg"]) for name, each in drawn.items()},
            busier=sum(row["degree"] > rows[0]["degree"] for row in rows),
            tested=_by_node(contents.significance),
            shaken=_by_node(contents.stability),
            css=Markup(_asset("report.css")),
            script=Markup(script),
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )
    )
    return Page(html, {f"{name}.{form}": each[form] for name, each in drawn.items() for form in formats})


def _pictured(contents: Contents) -> tuple[Neighborhood, list[Document]]:
    graph = contents.graph
    rows = {graph.positions[row["node"]]: row for row in contents.scores["ranking"]}
    scores = np.array([rows[at]["betweenness"] for at in range(graph.n_nodes)])
    part = neighborhood(graph, list(rows), scores, contents.k)
    return part, [rows[at] for at in part.nodes]


def _figures(
    contents: Contents, part: Neighborhood | None, pictured: list[Document]
) -> Iterator[tuple[str, float, Drawing]]:
    """The name, the height in inches and the drawing of each figure that has something to show."""
    if part is not None:
        picture = partial(network, part=part, rows=pictured, colors=contents.colors, k=contents.k)
        yield "network", 5.2 if len(pictured) > 12 else 3.0, picture
        yield (
            "bottlenecks",
            3.4,
            partial(rankings.against_degree, rows=contents.scores["ranking"], k=contents.k),
        )
    if sweep := contents.sweep:
        yield "sweep", 3.3, partial(rankings.upset, sweep=sweep)
    if group := contents.group:
        yield "coverage", 2.5, partial(groups.coverage, group=group)
    for draw in evidence.significance, evidence.stability, evidence.enrichment:
        if (found := getattr(contents, draw.__name__)) and found["ranking"]:
            n_rows = min(max(len(found["ranking"]), MIN_ROWS), MAX_ROWS)
            yield draw.__name__, 0.9 + 0.17 * n_rows, partial(draw, found=found)
    if contents.stability and contents.stability["curve"]:
        yield "perturbation", 2.4, partial(evidence.overlap_curve, found=contents.stability)


def _by_node(found: Document | None) -> dict[Any, Document]:
    return {row["node"]: row for row in found["ranking"]} if found else {}


def _inline(svg: bytes) -> Markup:
    """matplotlib has escaped the text. It numbers its groups alike in every figure, and a page's ids must differ."""
    text = svg.decode()
    return Markup(re.sub(r'<g id="[\w.]+_\d+"', "<g", text[text.index("<svg") :]))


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
    environment.globals.update(ALPHA=ALPHA, MAX_ROWS=MAX_ROWS, PALETTE=PALETTE)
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
