"""The figure that each kind of result draws for `plot()`."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes

from chromabet.report.contents import Document
from chromabet.report.figures import evidence, groups, rankings
from chromabet.report.figures.style import (
    BLUE,
    GRAY,
    INK,
    MAX_ROWS,
    STYLE,
    WIDTH,
    name_rows,
    pairs_of_dots,
    short,
)


def plot(kind: str, result: Document, ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        # A notebook shows pyplot's figures. The first one sets that up, which our style's context would undo.
        figure = pyplot.figure(figsize=(WIDTH, 3.4), layout="constrained")
    with rc_context(STYLE):
        ax = figure.add_subplot() if ax is None else ax
        _DRAWINGS[kind](ax, result)
    return ax


def _bars(ax: Axes, names: list[Any], values: list[float], label: str) -> None:
    ax.barh(range(len(names[:MAX_ROWS])), values[:MAX_ROWS], 0.65, color=BLUE)
    name_rows(ax, names[:MAX_ROWS])
    ax.set_xlabel(label)


def _ranking(ax: Axes, scores: Document) -> None:
    rows, measure = scores["ranking"][:MAX_ROWS], scores["measure"]
    key = "betweenness" if measure in ("betweenness", "all") else "score"
    labels = {"edge": "Edge betweenness", "mcc": "MCC", "core": "Core number", "all": "Betweenness"}
    label = labels.get(measure, measure.capitalize())
    _bars(ax, [row["node"] for row in rows], [row[key] for row in rows], label)
    if rows and "low" in rows[0]:
        ax.hlines(range(len(rows)), [row["low"] for row in rows], [row["high"] for row in rows], color=INK)


def _comparison(ax: Axes, found: Document) -> None:
    pairs_of_dots(ax, found["ranking"][:MAX_ROWS], {"first": "first", "second": "second"})
    ax.set_xlabel("Normalized betweenness")


def _knockout(ax: Axes, found: Document) -> None:
    rows = found["rose"][: MAX_ROWS // 2] + found["fell"][: MAX_ROWS // 2][::-1]
    pairs_of_dots(ax, rows, {"before": "before", "after": "after the knockout"})
    ax.set_xlabel("Betweenness")


def _joins(ax: Axes, found: Document) -> None:
    rows = found["pairs"] or []
    label = f"Part of the {found['options']['measure']}"
    _bars(ax, [f"{row['first']} - {row['second']}" for row in rows], [row["score"] for row in rows], label)


def _screen(ax: Axes, found: Document) -> None:
    rows = found["candidates"]
    label = "Highest threshold at which it is found"
    _bars(ax, [row["node"] for row in rows], [row["level"] for row in rows], label)
    ax.axvline(found["threshold"], color=INK, linestyle=":")


def _group(ax: Axes, group: Document) -> None:
    _bars(ax, [_listed(group["members"])], [group["share"]], "Share of the shortest paths covered")
    ax.set_xlim(0, 1)


def _sets(ax: Axes, found: Document) -> None:
    """Named sets go by their names, and saturated ones by their members."""
    rows = found["sets"][:MAX_ROWS]
    names = [row["name"] if "name" in row else _listed(row["members"]) for row in rows]
    _bars(ax, names, [row["betweenness"] for row in rows], "Group betweenness")


def _degrees(ax: Axes, found: Document) -> None:
    rows = found["ranking"]
    _bars(ax, [row["node"] for row in rows], [row["degree"] for row in rows], "Degree")


def _costs(ax: Axes, found: Document) -> None:
    rows = [row | {"node": row["model"]} for row in found["costs"]]
    pairs_of_dots(ax, rows, {"soe": "SOE", "gmcv": "GMCV"})
    ax.set_xlabel("Cost")


def _atlas(ax: Axes, found: Document) -> None:
    rows = [row | {"node": row["name"] + " *" * row["passed"]} for row in found["traits"][:MAX_ROWS]]
    pairs_of_dots(ax, rows, {"expected": "expected", "observed": "observed"})
    ax.set_xlabel("Linked pairs of loci (* is a module)")


def _paths(ax: Axes, found: Document) -> None:
    """The listed paths from left to right. A node stands at the latest step at which one of them reaches it."""
    paths = found["paths"][:MAX_ROWS]
    steps: dict[Any, int] = defaultdict(int)
    for path in paths:
        for step, node in enumerate(path):
            steps[node] = max(steps[node], step)
    places: dict[Any, tuple[float, float]] = {}
    for step in set(steps.values()):
        column = [node for node in steps if steps[node] == step]
        places |= {node: (step, (len(column) - 1) / 2 - at) for at, node in enumerate(column)}
    for path in paths:
        ax.plot(*np.array([places[node] for node in path]).T, color=GRAY, linewidth=1)
    box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": BLUE}
    for node, (x, y) in places.items():
        ax.text(x, y, short(node, 16), ha="center", va="center", bbox=box)
    ax.margins(0.1)
    ax.set_axis_off()
    ax.set_title(f"Shortest paths: {len(paths)} drawn" if found["count"] else "No path")


def _listed(members: list[Any]) -> str:
    return ", ".join(map(str, members))


_DRAWINGS: dict[str, Callable[[Axes, Document], None]] = {
    "ranking": _ranking,
    "sweep": rankings.upset,
    "atlas": _atlas,
    "comparison": _comparison,
    "knockout": _knockout,
    "paths": _paths,
    "joins": _joins,
    "screen": _screen,
    "degrees": _degrees,
    "costs": _costs,
    "group": _group,
    "coverage": groups.coverage,
    "sets": _sets,
    "significance": evidence.significance,
    "stability": evidence.stability,
    "enrichment": evidence.enrichment,
}
