"""What every result is. pandas and matplotlib are imported only when one is shown."""

import html
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from chromabet.api import checks
from chromabet.colored.selection import Selection
from chromabet.engine.answers import Answer
from chromabet.engine.graph import degrees

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from chromabet.cypher.results import Shown

SHOWN_ROWS = 20

Row = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What every analysis returns: a table, a figure and a JSON document.

    Attributes
    ----------
    options
        The options that shaped the result. With its graph, they are all that it takes to repeat the run.
    cached
        Whether the answer was read from the store's cache.
    columns
        The names of the table's columns.
    """

    options: dict[str, Any] = field(default_factory=dict)
    cached: bool = False

    _figure: ClassVar[str]
    """Its name in `report/figures/results.py`."""
    _columns: ClassVar[str]

    @property
    def columns(self) -> list[str]:
        return self._columns.split()

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data.

        Returns
        -------
        dict
            What the command prints with `--format json`.
        """
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """The result as a table.

        Returns
        -------
        pandas.DataFrame
            Every row, best first, however few the ranking lists. A score goes by its measure's name, and a named
            set by `set`, in all frames. Where the rows have another key for one, that column is repeated last.
        """
        frame = self._frame()
        return frame.rename(columns=self._renamed).assign(**{old: frame[old] for old in self._renamed})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result. A long ranking shows its top.

        Parameters
        ----------
        ax
            Where to draw. By default, in a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that hold the drawing.
        """
        from chromabet.report.figures.results import plot

        return plot(self._figure, self.to_dict(), ax)

    def _rows(self) -> Iterable[Row]:
        raise NotImplementedError

    def _frame(self) -> "pd.DataFrame":
        import pandas as pd

        rows = list(self._rows())
        return pd.DataFrame(rows, columns=list(rows[0] if rows else self.columns))

    @property
    def _renamed(self) -> dict[str, str]:
        """The keys of its rows that other results call otherwise, each with the name that all frames use."""
        return {}

    def _fields(self, names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names.split()}

    def _shown(self, name: str | None) -> "Shown | None":
        """What the result puts on the genes in the store, given the name that the user chose."""
        return None

    def _repr_html_(self) -> str:
        frame = self._frame().rename(columns=self._renamed)
        cells = frame.head(SHOWN_ROWS).map(lambda v: ", ".join(map(str, v)) if isinstance(v, list) else v)
        page = f"<p>{html.escape(repr(self)[1:-1])}</p>{cells.to_html(index=False, border=0, escape=True)}"
        if len(frame) > SHOWN_ROWS:
            page += (
                f"<p>The first {SHOWN_ROWS} of {len(frame):,} rows. <code>to_frame()</code> has them all.</p>"
            )
        # These classes keep a notebook from reading dollar signs in names as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{page}</div>'


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Answered(Result):
    """A result that is a view of an answer, which the store can cache."""

    graph: Selection
    _answer: Answer

    def _leaders(self) -> Sequence[Hashable]:
        """The nodes that the store lists as the result's backbone."""
        return []


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Evidence(Answered):
    """The outcome of a test, with a row for each gene or set."""

    _k: int | None = None

    @property
    def columns(self) -> list[str]:
        return super().columns + ["locus"] * ("degree" in super().columns and bool(self.graph.loci))

    def ranking(self, k: int | None = None) -> list[Row]:
        """The first rows.

        Parameters
        ----------
        k
            How many, with any that tie with the last. By default, as many as were asked for.

        Returns
        -------
        list of dict
            Rows with the keys in `columns`.
        """
        return self._rows(self._k if k is None else checks.whole_number("k", k))

    def to_dict(self) -> dict[str, Any]:
        return (
            self.graph.summary()
            | self._fields("options cached")
            | self._summary()
            | {"ranking": self.ranking()}
        )

    def _summary(self) -> dict[str, Any]:
        raise NotImplementedError

    def _rows(self, k: int | None = None) -> list[Row]:
        raise NotImplementedError

    def _gene_rows(self, positions: list[int], *values: Sequence[Any]) -> list[Row]:
        """Rows of a rank, a node, the other `values`, a degree and any locus."""
        nodes = [self.graph.nodes[at] for at in positions]
        loci = [[self.graph.loci[at] for at in positions]] if self.graph.loci else []
        table = zip(
            values[0], nodes, *values[1:], degrees(self.graph)[positions].tolist(), *loci, strict=True
        )
        return [dict(zip(self.columns, row, strict=True)) for row in table]
