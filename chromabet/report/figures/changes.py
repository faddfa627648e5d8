"""Figures of differential expression: the volcano plot, and the tints of fold changes."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from chromabet.report.contents import Document
from chromabet.report.figures.labels import label_points
from chromabet.report.figures.rankings import MAX_LABELS
from chromabet.report.figures.style import BLUE, GRAY, INK, VERMILION, legend_above

FOLD_LABEL = "Fold change (log2)"
TINTS = LinearSegmentedColormap.from_list("fold change", [BLUE, "#f2efe9", VERMILION])


def tints(folds: Sequence[float | None]) -> ScalarMappable:
    """One scale for both ways, which a few extreme genes do not wash out."""
    sizes = [abs(fold) for fold in folds if fold is not None]
    end = max(float(np.ceil(np.quantile(sizes or [0], 0.9))), 1.0)
    return ScalarMappable(Normalize(-end, end), TINTS)


def volcano(ax: Axes, study: Document, leaders: Sequence[Hashable]) -> None:
    """Every measured gene that has a q-value. The `leaders` among them are named."""
    nodes, *columns = zip(*study["genes"], strict=True)
    folds, q_values, chosen = map(np.array, columns)
    # A q-value of zero is drawn with the lowest of the others.
    heights = -np.log10(q_values.clip(q_values[q_values > 0].min(initial=1)))
    kinds = [(chosen & (folds < 0), "down", BLUE), (chosen & (folds > 0), "up", VERMILION)]
    for members, label, color in [*kinds, (~chosen, "not chosen", "#b6bec8")]:
        # As shapes, so many points would take megabytes.
        style: dict[str, Any] = {"markersize": 2.4, "markeredgewidth": 0, "alpha": 0.6, "rasterized": True}
        ax.plot(
            folds[members], heights[members], "o", color=color, label=f"{label} ({members.sum():,})", **style
        )
    if "q" in (cuts := study["options"]):
        ax.axhline(-np.log10(cuts["q"]), color=GRAY, linestyle=":", linewidth=0.8)
        for side in -1, 1:
            ax.axvline(side * cuts["log_fold"], color=GRAY, linestyle=":", linewidth=0.8)
    width = 1.08 * max(np.abs(folds).max(), 1)
    ax.set(xlabel=FOLD_LABEL, ylabel="-log10 of the q-value", xlim=(-width, width), ylim=(0, None))
    legend_above(ax, markerscale=2.5)

    place = {node: at for at, node in enumerate(nodes)}
    named = [node for node in leaders if node in place][:MAX_LABELS]
    points = np.column_stack((folds, heights))[[place[node] for node in named]]
    ax.plot(*points.T, "o", markerfacecolor="none", markeredgecolor=INK, markersize=5, markeredgewidth=0.9)
    bold = {at: {"fontweight": "bold"} for at in range(len(named))}
    label_points(ax, points, np.full(len(named), 3.2), dict(enumerate(named)), styles=bold)
