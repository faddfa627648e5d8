"""One HTML page that needs no other file, and its figures."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from chromabet.engine.graph import edge_list, undirected
from chromabet.report.contents import Contents, Document
from chromabet.report.figures import changes, evidence, groups, rankings
from chromabet.report.figures.network import network
from chromabet.report.figures.style import MAX_ROWS, MIN_ROWS, Drawing, rendered
from chromabet.report.neighborhood import Neighborhood, neighborhood
from chromabet.report.palette import printable
from chromabet.report.templating import filled

MAX_TABLE_ROWS = 25_000
"""Enough for every protein-coding gene."""
MAX_LISTED_LINKS = 600_000
"""For the lists of partners. These take about 2 MB."""


@dataclass(frozen=True)
class Page:
    html: str
    figures: dict[str, bytes]
    """By file name."""


def render(contents: Contents, formats: tuple[str, ...] = ()) -> Page:
    """The page, and its figures in each of `formats`. The same contents give the same bytes."""
    rows = contents.scores["ranking"]
    part, pictured = _pictured(contents) if rows and rows[0]["score"] > 0 else (None, [])
    drawn = {
        name: rendered(draw, name, height, tuple(dict.fromkeys(("svg", *formats))))
        for name, height, draw in _figures(contents, part, pictured)
    }
    values = vars(contents) | {
        "heading": contents.title or _heading(contents),
        "measure": contents.scores["measure"],
        "is_flow": contents.scores["measure"] == "flow",
        "backbone": contents.scores["backbone"],
        "rows": rows[:MAX_TABLE_ROWS],
        "genes": _for_the_search(contents),
        "part": part,
        "pictured": [row | {"node": printable(row["node"])} for row in pictured],
        "svgs": {name: _inline(each["svg"]) for name, each in drawn.items()},
        "busier": sum(row["degree"] > rows[0]["degree"] for row in rows),
        "tested": _by_node(contents.significance),
        "shaken": _by_node(contents.stability),
        "by_loci": (found := contents.significance)
        and found["has_places"]
        and found["options"]["null"] != "shuffle",
        "volcanoes": _volcanoes(contents),
        "MAX_ROWS": MAX_ROWS,
    }
    html = filled("report", values)
    return Page(html, {f"{name}.{form}": each[form] for name, each in drawn.items() for form in formats})


def _heading(contents: Contents) -> str:
    what = "The genes that join" if contents.scores["measure"] == "flow" else "The backbone of"
    return f"{what.replace('gene', contents.word)} {contents.subject or 'the network'}"


def _for_the_search(contents: Contents) -> Document:
    """The selected nodes that have no row, and for each row the steps to the later rows that it is linked to."""
    graph, rows = undirected(contents.graph), contents.scores["ranking"]
    row_of = np.argsort([graph.positions[row["node"]] for row in rows])
    ends = np.sort([row_of[each] for each in edge_list(graph)[:2]], axis=0)
    listed = np.flatnonzero(ends[1] < MAX_TABLE_ROWS)
    firsts, lasts = ends[:, listed[np.lexsort(ends[::-1, listed])][:MAX_LISTED_LINKS]]
    steps = lasts - np.where(np.diff(firsts, prepend=-1), firsts, np.roll(lasts, 1))
    cuts = np.searchsorted(firsts, np.arange(1, min(len(rows), MAX_TABLE_ROWS)))
    return {
        "word": contents.word,
        "absent": list(map(printable, contents.absent)),
        "steps": [each.tolist() for each in np.split(steps, cuts)],
        "complete": len(steps) == graph.n_edges,
    }


def _pictured(contents: Contents) -> tuple[Neighborhood, list[Document]]:
    graph = contents.graph
    rows = {graph.positions[row["node"]]: row for row in contents.scores["ranking"]}
    scores = np.array([rows[at]["score"] for at in range(graph.n_nodes)])
    part = neighborhood(graph, list(rows), scores, contents.k)
    return part, [rows[at] for at in part.nodes]


def _figures(
    contents: Contents, part: Neighborhood | None, pictured: list[Document]
) -> Iterator[tuple[str, float, Drawing]]:
    """The name, the height in inches and the drawing of each figure that has something to show."""
    measure = contents.scores["measure"]
    if part is not None:
        first = "backbone" if measure == "betweenness" else f"highest {measure}"
        picture = partial(
            network, part=part, rows=pictured, colors=contents.colors, k=contents.k, first=first
        )
        yield "network", 5.2 if len(pictured) > 12 else 3.0, picture
        yield (
            "bottlenecks",
            3.4,
            partial(rankings.against_degree, rows=contents.scores["ranking"], k=contents.k, measure=measure),
        )
    leaders = [
        row["node"] for row in contents.scores["ranking"] if row["rank"] <= contents.k and row["score"]
    ]
    for name, study in _volcanoes(contents).items():
        yield name, 3.8, partial(changes.volcano, study=study, leaders=leaders)
    if sweep := contents.sweep:
        yield "sweep", 3.3, partial(rankings.upset, sweep=sweep)
    if group := contents.group:
        yield "coverage", 2.5, partial(groups.coverage, group=group)
    drawings = {
        draw.__name__: draw for draw in (evidence.significance, evidence.stability, evidence.enrichment)
    }
    for name, draw in (drawings | {"pathways": evidence.enrichment}).items():
        if (found := getattr(contents, name)) and found["ranking"]:
            n_rows = min(max(len(found["ranking"]), MIN_ROWS), MAX_ROWS)
            yield name, 0.9 + 0.17 * n_rows, partial(draw, found=found)
    if contents.stability and contents.stability["curve"]:
        yield "perturbation", 2.4, partial(evidence.overlap_curve, found=contents.stability)


def _volcanoes(contents: Contents) -> dict[str, Document]:
    drawable = [study for study in contents.studies if study["genes"]]
    return {"volcano" + f"-{at + 1}" * bool(at): study for at, study in enumerate(drawable)}


def _by_node(found: Document | None) -> dict[Any, Document]:
    return {row["node"]: row for row in found["ranking"]} if found else {}


def _inline(svg: bytes) -> Markup:
    """matplotlib has escaped the text. It numbers its groups alike in every figure, and a page's ids must differ."""
    text = svg.decode()
    return Markup(re.sub(r'<g id="[\w.]+_\d+"', "<g", text[text.index("<svg") :]))
