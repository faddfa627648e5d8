"""Cells of expression values become floats."""

import math
from collections.abc import Iterable, Sequence

from chromabet.loaders.numbers import decimal_mark, is_number, read_numbers
from chromabet.loaders.text import Lines, quoted

MAX_ROWS = 2_000_000
MAX_VALUES = 100_000_000
"""800 MB of floats: 20,000 genes in 5,000 samples."""
MAX_MAGNITUDE = 1e100
"""Past this, sums of squares can overflow."""


def check_size(lines: Lines, number: int, rows: int, samples: int) -> None:
    if rows > MAX_ROWS or rows * samples > MAX_VALUES:
        raise lines.error(
            number,
            f"the table passes the limit of {MAX_ROWS:,} rows or {MAX_VALUES:,} values here. "
            "Keep only the genes and samples that you need.",
        )


class ValueReader:
    """Reads one table's values, given enough of its cells to tell how it writes numbers."""

    def __init__(self, lines: Lines, first_cells: Iterable[str]) -> None:
        self.lines = lines
        numbers = [cell for cell in first_cells if is_number(cell)]
        self.mark = decimal_mark(numbers) or self._mark_among_whole_numbers(numbers)

    def _mark_among_whole_numbers(self, numbers: list[str]) -> str | None:
        """Where every mark has three digits after it, many bare numbers show that it marks thousands."""
        if 10 * sum(cell.isdigit() and cell != "0" for cell in numbers) < len(numbers):
            return None
        if dotted := next((cell for cell in numbers if "." in cell), None):
            raise self.lines.error(
                None,
                f"among whole numbers, the point in {quoted(dotted)} may be a thousands mark. "
                "Save the table without thousands marks.",
            )
        return "."

    def values(self, numbers: Sequence[int], cells: list[str]) -> list[float]:
        """The values of cells that are on these lines; NaN for a missing one."""
        values = read_numbers(self.lines, numbers, cells, self.mark, "value")
        if sum(map(abs, values)) <= MAX_MAGNITUDE:  # NaN fails this test too.
            return values
        for number, cell, value in zip(numbers, cells, values, strict=True):
            if abs(value) > MAX_MAGNITUDE and value != -math.inf:
                raise self.lines.error(
                    number, f"the value {quoted(cell)} is too large to be expression. Correct it."
                )
        # The logarithm of zero is too low to measure.
        return [math.nan if value == -math.inf else value for value in values]
