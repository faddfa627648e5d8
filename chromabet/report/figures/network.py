"""The backbone and its neighborhood. The page's script finds each node, name and link by its SVG id."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path

from chromabet.report.contents import Document
from chromabet.report.figures.changes import FOLD_LABEL, tints
from chromabet.report.figures.labels import label_points
from chromabet.report.figures.style import GRAY, INK, PALE, short
from chromabet.report.neighborhood import Neighborhood
from chromabet.report.palette import PALETTE

SMALLEST, LARGEST = 3.2, 11.0
"""Radii, in points."""


def network(
    ax: Axes, part: Neighborhood, rows: Sequence[Document], colors: Sequence[str], k: int, first: str
) -> None:
    """`rows` are those of the part's nodes. The legend has their `colors`, and calls those of rank 1 `first`.

    Rows that have a `log_fold` are tinted by it instead.
    """
    scale = tints([row["log_fold"] for row in rows]) if "log_fold" in rows[0] else None
    places, scores = part.places, np.array([row["score"] for row in rows])
    radii = SMALLEST + (LARGEST - SMALLEST) * np.sqrt(scores / scores.max())
    for u, v in part.drawn:
        ax.plot(*places[[u, v]].T, color="#b6bec8", linewidth=0.6, gid=f"link-{u}-{v}", zorder=1)
    for u, v in part.spared:
        ax.plot(*places[[u, v]].T, color=GRAY, linewidth=0.6, alpha=0, gid=f"link-{u}-{v}", zorder=1)
    for at, row in enumerate(rows):
        fills = [PALETTE[colors.index(color)] for color in row["colors"]] or [PALE]
        if scale is not None:
            fills = [GRAY if row["log_fold"] is None else to_hex(tuple(scale.to_rgba(row["log_fold"])))]
        _pie(ax, at, places[at], 2 * radii[at], fills, is_backbone=row["rank"] == 1)
    ax.set_axis_off()
    lows, highs = np.minimum(places.min(axis=0), -0.3), np.maximum(places.max(axis=0), 0.3)
    ax.set(xlim=(lows[0] - 0.09, highs[0] + 0.09), ylim=(lows[1] - 0.06, highs[1] + 0.06))
    _legend(ax, () if scale else colors, rows, first)
    if scale is not None:
        ax.figure.colorbar(scale, ax=ax, label=FOLD_LABEL, extend="both", shrink=0.4, aspect=18, pad=0.01)

    along = np.linspace(0, 1, 30)[:, None]
    lines = np.vstack([places[u] + along * (places[v] - places[u]) for u, v in part.drawn])
    leading = {"fontsize": 8, "fontweight": "bold"}
    styles: dict[int, dict[str, Any]] = {
        at: leading if row["rank"] <= k and row["score"] else {"fontsize": 6.5, "color": "#4a5563"}
        for at, row in enumerate(rows)
    }
    names = {at: row["node"] for at, row in enumerate(rows)}
    for at, label in label_points(ax, places, radii, names, lines=lines, styles=styles).items():
        label.set_gid(f"name-{at}")


def _pie(ax: Axes, at: int, place: Any, size: float, fills: list[str], *, is_backbone: bool) -> None:
    shared: dict[str, Any] = {"markersize": size, "zorder": 3, "linestyle": ""}
    angles = np.linspace(90, 450, len(fills) + 1)
    for piece, fill in enumerate(fills):
        shape = "o" if len(fills) == 1 else MarkerStyle(Path.wedge(angles[piece], angles[piece + 1]))
        wedge = Line2D(place[:1], place[1:], marker=shape, color=fill, markeredgewidth=0, **shared)
        if isinstance(shape, MarkerStyle):
            # A marker is scaled to its widest control point, which lies outside the circle.
            wedge.set_markersize(size * np.abs(np.asarray(shape.get_path().vertices)).max())
        wedge.set_gid(f"slice-{at}-{piece}")
        ax.add_line(wedge)
    rim: dict[str, Any] = {
        "markeredgecolor": INK if is_backbone else "white",
        "markeredgewidth": 1.6 if is_backbone else 0.6,
    }
    ax.plot(*place, marker="o", markerfacecolor="none", gid=f"node-{at}", **rim, **shared)


def _legend(ax: Axes, colors: Sequence[str], rows: Sequence[Document], first: str) -> None:
    keys = [(short(color, 80), fill, fill) for color, fill in zip(colors, PALETTE, strict=False)]
    if colors and not all(row["colors"] for row in rows):
        keys.append(("other", PALE, PALE))
    keys.append((first, "white", INK))
    handles = [
        Line2D([], [], marker="o", linestyle="", markersize=7, color=fill, markeredgecolor=rim)
        for _, fill, rim in keys
    ]
    labels = [label for label, _, _ in keys]
    columns = (
        len(labels)
        if sum(len(label) + 7 for label in labels) < 115
        else max(1, 115 // (max(map(len, labels)) + 7))
    )
    ax.legend(handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, handletextpad=0.1)
