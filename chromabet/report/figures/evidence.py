"""Figures of significance, stability and enrichment."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from chromabet.colored.nulls.pvalues import ALPHA
from chromabet.report.contents import Document
from chromabet.report.figures.style import (
    BLUE,
    GRAY,
    INK,
    MAX_ROWS,
    PALE,
    SKY,
    VERMILION,
    legend_above,
    name_rows,
    note_rows,
    pairs_of_dots,
)


def significance(ax: Axes, found: Document) -> None:
    """Each node's score beside what chance gives it."""
    rows = found["ranking"][:MAX_ROWS]
    pairs_of_dots(ax, rows, {"expected": "expected by chance", "observed": "observed"})
    _note_q_values(ax, rows)
    ax.set_xlabel(found["options"].get("measure", "betweenness").capitalize())


def stability(ax: Axes, found: Document) -> None:
    """Each node's rank, and the ranks that it takes in the trials."""
    rows, k = found["ranking"][:MAX_ROWS], found["options"]["k"]
    ranks, lows, medians, highs = (
        [row[key] for row in rows] for key in ("rank", "rank_low", "rank_median", "rank_high")
    )
    places = range(len(rows))
    ax.hlines(places, lows, highs, color="#a9cfe6", linewidth=5, capstyle="round", label="95% of trials")
    ax.plot(medians, places, "|", color=BLUE, markersize=9, markeredgewidth=1.5, label="median")
    ax.plot(ranks, places, "o", color=VERMILION, markersize=4, label="observed")
    ax.axvline(k + 0.5, color=GRAY, linestyle=":", linewidth=0.8)
    last = max(*highs, *ranks, k + 1)
    ax.set(xscale="log", xlim=(0.85, 1.2 * last), xlabel="Rank")
    rounded = (digit * 10**power for power in range(9) for digit in (1, 2, 5))
    ax.set_xticks([tick for tick in rounded if tick <= 1.2 * last])
    ax.xaxis.set(major_formatter=StrMethodFormatter("{x:,.0f}"), minor_formatter=NullFormatter())
    name_rows(ax, [row["node"] for row in rows])
    note_rows(ax, [f"in the top {k}: {row['in_top']:.0%}" for row in rows])
    legend_above(ax)


def overlap_curve(ax: Axes, found: Document) -> None:
    """How much of the top is left as the perturbation grows."""
    epsilons, means, lows, highs = (
        [point[key] for point in found["curve"]] for key in ("epsilon", "jaccard", "low", "high")
    )
    ax.fill_between(epsilons, lows, highs, color=BLUE, alpha=0.15, linewidth=0, label="95% of trials")
    ax.plot(epsilons, means, "o-", color=BLUE, markersize=4, label="mean")
    ax.set(
        xlabel="Perturbation ε", ylabel=f"Jaccard index of the top {found['options']['k']}", ylim=(0, 1.05)
    )
    legend_above(ax)


def enrichment(ax: Axes, found: Document) -> None:
    """How many of the top nodes each set holds, beside how many it would by chance."""
    rows = found["ranking"][:MAX_ROWS]
    places = np.arange(len(rows))
    fills = [SKY if row["q_value"] <= ALPHA else PALE for row in rows]
    ax.barh(places, [row["overlap"] for row in rows], 0.65, color=fills)
    expected = [row["expected"] for row in rows]
    ax.plot(expected, places, "|", color=INK, markersize=10, markeredgewidth=1.5, label="expected by chance")
    tested = f"{len(found['backbone']):,}"
    tested = f"{tested} selected" if "test" in found["options"] else f"top {tested}"
    ax.set_xlabel(f"How many of the {tested} are in the set")
    ax.locator_params(axis="x", integer=True)
    name_rows(ax, [row["set"] for row in rows], 48)
    _note_q_values(ax, rows)
    legend_above(ax)


def _note_q_values(ax: Axes, rows: list[Document]) -> None:
    note_rows(ax, [f"q = {row['q_value']:.2g}" + " *" * (row["q_value"] <= ALPHA) for row in rows])
