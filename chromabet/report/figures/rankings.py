"""Figures of one ranking, and of the rankings of a sweep."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from chromabet.report.contents import Document
from chromabet.report.figures.labels import label_points
from chromabet.report.figures.style import BLUE, INK, ORANGE, PALE, VERMILION, legend_above, short

MAX_LABELS = 20
NAMED_HUBS = 4
MAX_COMBINATIONS = 40


def against_degree(ax: Axes, rows: Sequence[Document], k: int, measure: str) -> None:
    """Score against degree, for rows that come best first. The top `k` of each are marked."""
    points = np.array([(row["degree"], row["score"]) for row in rows], float)
    degrees, scores = points.T
    is_bottleneck = (scores > 0) & np.array([row["rank"] <= k for row in rows])
    # Degrees tie by the thousand, so a tie across the cut is left out.
    is_hub = degrees > np.sort(degrees)[-min(k + 1, len(degrees))]
    kinds = [
        (is_bottleneck & ~is_hub, f"bottleneck (top {k} by {measure})", VERMILION, "D"),
        (is_hub & ~is_bottleneck, f"hub (top {k} by degree)", BLUE, "s"),
        (is_bottleneck & is_hub, "both", ORANGE, "o"),
    ]
    # Points that would print as one are drawn once, which keeps a large network's figure small.
    rest = points[~is_bottleneck & ~is_hub]
    _, distinct = np.unique(np.round(rest / points.max(axis=0) * 250), axis=0, return_index=True)
    ax.scatter(rest[distinct, 0], rest[distinct, 1], s=12, color="#aab3bd", linewidths=0, clip_on=False)
    for members, label, color, marker in kinds:
        if members.any():
            ax.scatter(
                degrees[members], scores[members], s=28, color=color, marker=marker, label=label, linewidths=0
            )
    ax.set(
        xlabel=f"Degree (links in the {'network' if measure == 'flow' else 'selection'})",
        ylabel=measure.capitalize(),
    )
    ax.set(xlim=(0, 1.08 * degrees.max()), ylim=(0, 1.1 * scores.max()))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(ax)

    hubs = sorted(np.flatnonzero(is_hub & ~is_bottleneck).tolist(), key=lambda at: -degrees[at])
    named = np.flatnonzero(is_bottleneck)[:MAX_LABELS].tolist() + hubs[:NAMED_HUBS]
    radii = np.where(is_bottleneck | is_hub, 3.8, 1.0)
    label_points(ax, points, radii, {at: rows[at]["node"] for at in named})


def upset(ax: Axes, sweep: Document) -> None:
    """A column for each combination: dots for its colors, and a bar for its best score, named for the winner."""
    every = sweep["combinations"]
    columns = sorted(every, key=lambda each: -_best_score(each))[:MAX_COMBINATIONS]
    colors = list(dict.fromkeys(color for each in every if each in columns for color in each["colors"]))
    heights = [_best_score(each) for each in columns]
    tallest = max(heights) or 1.0
    fills = [VERMILION if each["emergent"] else BLUE for each in columns]
    bars = ax.bar(range(len(columns)), heights, 0.6, color=fills)
    is_crowded = len(columns) * max(len(_winner(each)) for each in columns) > 75
    ax.bar_label(bars, [_winner(each) for each in columns], padding=2, rotation=90 * is_crowded, fontsize=7)

    step = tallest * min(0.13, 1.2 / len(colors))
    levels = -step * (np.arange(len(colors)) + 0.8)
    for level in levels[::2]:
        ax.axhspan(level - step / 2, level + step / 2, color="#f3f5f7", linewidth=0, zorder=0)
    for at, each in enumerate(columns):
        held = levels[[color in each["colors"] for color in colors]]
        ax.plot([at] * len(levels), levels, "o", color=PALE, markersize=5.5)
        ax.plot([at] * len(held), held, "o-", color=INK, markersize=5.5, linewidth=1.2)

    ticks = [tick for tick in MaxNLocator(4).tick_values(0, tallest) if tick <= 1.1 * tallest]
    ax.set_yticks(
        [*levels, *ticks], [*map(short, colors), *(f"{tick:,.10g}" for tick in ticks)], parse_math=False
    )
    ax.set(xticks=[], xlim=(-0.6, len(columns) - 0.4))
    ax.set_ylim(levels[-1] - step / 2, tallest * (1.35 if is_crowded else 1.12))
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.axhline(0, color=PALE, linewidth=0.8)
    measure = columns[0]["measure"]
    keys = [Patch(color=BLUE, label=f"highest {'edge betweenness' if measure == 'edge' else measure}")]
    if VERMILION in fills:
        keys.append(Patch(color=VERMILION, label="emergent: the backbone of none of its parts"))
    legend_above(ax, handles=keys)
    if len(columns) < len(every):
        ax.set_xlabel(f"The {len(columns)} highest of {len(every):,} combinations")


def _best_score(combination: Document) -> float:
    rows = combination["ranking"]
    return rows[0].get("betweenness", rows[0].get("score")) if rows else 0.0


def _winner(combination: Document) -> str:
    winners = [row["node"] for row in combination["ranking"] if row["rank"] == 1]
    if not _best_score(combination):
        return "none"
    return short(winners[0], 12) + (f" +{len(winners) - 1}" if len(winners) > 1 else "")
