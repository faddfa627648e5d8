"""What all figures share: the palette, the type, and how they become files."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chromabet.report.palette import PALETTE, printable

BLUE, ORANGE, _, _, SKY, VERMILION, _ = PALETTE
INK, GRAY, PALE = "#1c2430", "#8a94a0", "#d5dae0"

WIDTH = 7.2
"""Inches: two columns of a journal."""
PNG_DPI = 300
LONGEST_NAME = 32
MIN_ROWS, MAX_ROWS = 4, 15

Drawing = Callable[[Axes], object]

STYLE: dict[Any, Any] = {
    "axes.edgecolor": GRAY,
    "axes.labelcolor": INK,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.formatter.limits": (-4, 9),
    "font.size": 8,
    "legend.frameon": False,
    "text.color": INK,
    "text.parse_math": False,  # a name may hold dollar signs
    "xtick.color": INK,
    "ytick.color": INK,
}
# Text stays text, which a drawing program can edit.
_FOR_FILES = {"pdf.fonttype": 42, "svg.fonttype": "none"}
_NO_DATES = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": {"CreationDate": None},
    "png": {},
}
FORMATS = tuple(_NO_DATES)


def short(name: object, most: int = LONGEST_NAME) -> str:
    text = printable(name)
    return text if len(text) <= most else text[: most - 1] + "…"


def name_rows(ax: Axes, names: list[Any], most: int = LONGEST_NAME) -> None:
    """Label the y axis with a row for each name, the first at the top."""
    ax.set_yticks(range(len(names)), [short(name, most) for name in names], parse_math=False)
    ax.set_ylim(max(len(names), MIN_ROWS) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)


def note_rows(ax: Axes, notes: list[str]) -> None:
    """Write a note to the right of each row."""
    for at, note in enumerate(notes):
        ax.text(1.02, at, note, transform=ax.get_yaxis_transform(), va="center")


def pairs_of_dots(ax: Axes, rows: list[dict[str, Any]], labels: dict[str, str]) -> None:
    """For each row's node, join its values under the two keys of `labels`. The second stands out."""
    (first, before), (second, after) = ((label, [row[key] for row in rows]) for key, label in labels.items())
    places = range(len(rows))
    ax.hlines(places, before, after, color=PALE, linewidth=2, zorder=1)
    ax.plot(before, places, "o", color="white", markeredgecolor=GRAY, markersize=5.5, label=first)
    ax.plot(after, places, "o", color=BLUE, markersize=5.5, label=second)
    name_rows(ax, [row["node"] for row in rows])
    legend_above(ax)


def legend_above(ax: Axes, columns: int = 4, **options: Any) -> None:
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, handletextpad=0.3, **options)


def rendered(draw: Drawing, name: str, height: float, formats: tuple[str, ...]) -> dict[str, bytes]:
    """The figure in each format. The same drawing gives the same bytes, whatever the user's own style."""
    files = {}
    with _our_style(name):
        figure = Figure((WIDTH, height), layout="constrained")
        draw(figure.add_subplot())
        for form in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=form, dpi=PNG_DPI, metadata=_NO_DATES[form])
            figure.set_layout_engine("none")
            files[form] = buffer.getvalue()
    return files


@contextmanager
def _our_style(name: str) -> Iterator[None]:
    # The salt keeps the ids of the figures in one page apart.
    settings: Any = dict(rcParamsDefault) | STYLE | _FOR_FILES | {"svg.hashsalt": name}
    with rc_context(settings), warnings.catch_warnings():
        # The browser draws such a character in a font of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield
