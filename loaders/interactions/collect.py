"""Batches of rows become one network: filtered, counted, and with their evidence.

Every format is read into the same fields. Only `a` and `b`, the partners' names, are needed.
"""

import logging
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from chromabet.colored.records import HUMAN, MAX_NAME_LENGTH, Network, Tally
from chromabet.colored.spellings import NO_VALUE
from chromabet.engine.arrays import Floats, Indices
from chromabet.engine.phrases import abridged
from chromabet.loaders.graphs.edges import Positions, number_ends
from chromabet.loaders.graphs.links import where, with_both_ends
from chromabet.loaders.interactions.filters import NOT_PHYSICAL, OTHER_ORGANISM, Filters, taxon_in
from chromabet.loaders.numbers import decimal_mark, parse_number, plain_id
from chromabet.loaders.tables.table import Batch
from chromabet.loaders.text import Lines, quoted

log = logging.getLogger(__name__)

_PUBMED_ID = re.compile(r"(?i)(?!doi)(?:[^:]*:)?([0-9]{1,9})")


ROLES = {
    "score": "the scores",
    "type": "the kind of interaction",
    **dict.fromkeys(("symbol_a", "symbol_b", "other_ids_a", "other_ids_b"), "their other names"),
    **dict.fromkeys(("taxon_a", "taxon_b"), "the organisms"),
    **dict.fromkeys(("molecule_a", "molecule_b"), "the kinds of molecule"),
    **dict.fromkeys(("negative", "positive"), "whether the pair interacts"),
    **dict.fromkeys(("sources", "pubmed"), "the evidence"),
}


def below(min_score: float) -> str:
    return f"score below {min_score:g}"


class Collector:
    """Scores are divided by `scale`. Its owner may count rows in `tally` as skipped, too."""

    def __init__(self, lines: Lines, filters: Filters) -> None:
        self.lines, self.filters, self.tally = lines, filters, Tally()
        self.scale = filters.score_scale or 1.0
        self.scale_is_known = True
        """If not, and no option needs the scores, ones that do not fit are given up with a note."""
        self._tests = filters.tests()
        self._positions, self._symbols = Positions[str](), dict[str, str]()
        self._citations = Positions[tuple[str, str]]()
        self._ends: list[Indices] = []
        self._scores: list[Floats] = []
        self._evidence: list[Indices] = []
        self._taxa: Counter[str] = Counter()
        self._has_taxa, self._scores_fit = False, True

    def network(self, batches: Iterable[Batch]) -> tuple[Network, Tally]:
        for batch in batches:
            self._add(batch)
        kept = sum(map(len, self._ends)) // 2
        self.tally.skipped = +self.tally.skipped
        self.tally.rows = kept + self.tally.skipped.total()
        if not kept:
            raise self.lines.error(None, self._why_nothing_is_left())
        ends, names = np.concatenate(self._ends), list(self._positions)
        scores = np.concatenate(self._scores) if self._scores and self._scores_fit else None
        if scores is not None and np.isnan(scores).all():
            scores = None
        sources = [_items(cell, "[|;,]") for cell, _ in self._citations]
        papers = [_pubmed_ids(cell) for _, cell in self._citations]
        symbols = [self._symbols.get(name, "") for name in names]
        network = Network(
            names,
            ends[0::2].copy(),
            ends[1::2].copy(),
            distances=1 / scores if self.filters.weighted and scores is not None else None,
            confidences=scores,
            evidence=np.concatenate(self._evidence) if any(sources) or any(papers) else None,
            sources=sources if any(sources) else None,
            pubmed_ids=papers if any(papers) else None,
            symbols=symbols if any(symbols) else None,
            taxon=self.filters.taxon or (HUMAN if self._has_taxa else None),
        )
        return network, self.tally

    def _add(self, batch: Batch) -> None:
        if self.filters.needs_scores and "score" not in batch.columns:
            raise self.lines.error(
                None,
                "the file has no confidence scores. Leave out --min-score and --weighted, "
                "or name a table's column of scores third in --columns.",
            )
        self._has_taxa |= "taxon_a" in batch.columns
        for field, test in self._tests.items():
            cells = batch.columns.get(field, [])
            if reasons := {cell: reason for cell in set(cells) if (reason := test(cell))}:
                self.tally.skipped.update(filter(None, map(reasons.get, cells)))
                self._taxa.update(taxon_in(cell) for cell in cells if reasons.get(cell) == OTHER_ORGANISM)
                batch = where(batch, [cell not in reasons for cell in cells])
        batch = with_both_ends(self.lines, batch, self.tally)
        if "score" in batch.columns and self._scores_fit:
            batch = self._scored(batch)
        columns = batch.columns
        self._ends.append(number_ends(self._positions, self.lines, *batch))
        for end in "ab":
            for number, name, symbol in zip(
                batch.numbers, columns[end], columns.get(f"symbol_{end}", ()), strict=False
            ):
                if name not in self._symbols and symbol not in ("", "-", name):
                    self._symbols[name] = self.lines.check_name(number, symbol)
        if "sources" in columns or "pubmed" in columns:
            blank = [""] * len(batch.numbers)
            cited = zip(columns.get("sources", blank), columns.get("pubmed", blank), strict=True)
            self._evidence.append(np.array([self._citations[each] for each in cited], np.int32))

    def _scored(self, batch: Batch) -> Batch:
        """The rows whose scores pass. Those are kept."""
        cells = batch.columns["score"]
        scores = parse_scores(cells) / self.scale
        if len(bad := np.flatnonzero((scores < 0) | (scores > 1))):
            number, problem = (
                batch.numbers[bad[0]],
                f"the score {quoted(cells[bad[0]])} is not a number from 0 to {self.scale:g}",
            )
            if self.filters.needs_scores or self.scale_is_known:
                raise self.lines.error(
                    number, f"{problem}. Correct it, or give the highest possible as --score-scale."
                )
            log.info("%s:%d: %s, so no scores are kept. See --score-scale.", self.lines.path, number, problem)
            self._scores_fit = False
        elif self.filters.needs_scores:
            least, missing = self.filters.min_score or 0.0, np.isnan(scores)
            # A confidence of zero is no link at any distance.
            zero = (scores < 1e-300) & (scores >= least) & self.filters.weighted
            for reason, rows in ("no score", missing), (below(least), scores < least), ("score of 0", zero):
                self.tally.skipped[reason] += int(rows.sum())
            if not (passing := (scores >= least) & ~zero).all():
                batch, scores = where(batch, passing.tolist()), scores[passing]
        self._scores.append(scores)
        return batch

    def _why_nothing_is_left(self) -> str:
        skipped = self.tally.skipped
        if not skipped:
            return "there is no edge under the header. Check the file."
        advice = ""
        if self._taxa:
            advice += f" Pick with --taxon: the file has {abridged(t for t, _ in self._taxa.most_common())}."
        if NOT_PHYSICAL in skipped:
            advice += " --all-types keeps those that are not physical."
        if self.filters.needs_scores:
            advice += (
                " Lower or leave out --min-score." if self.filters.min_score else " Leave out --weighted."
            )
        return f"no interaction is left ({self.tally}).{advice or ' Check the file.'}"


def parse_scores(cells: Sequence[str]) -> Floats:
    """NaN for a missing value, and infinity, which no scale holds, for any other text."""
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        # No score has a thousands mark.
        mark = decimal_mark(cells) or ","
        values = {cell: _number(cell, mark) for cell in set(cells)}
        return np.array([values[cell] for cell in cells])


def _number(cell: str, mark: str) -> float:
    try:
        return math.nan if cell.lower() in NO_VALUE else parse_number(cell, mark if "," in cell else ".")
    except ValueError:
        return math.inf


def _items(cell: str, separator: str) -> list[str]:
    items = {item.strip()[:MAX_NAME_LENGTH] for item in re.split(separator, cell)}
    return sorted(item for item in items if item.lower() not in NO_VALUE)


def _pubmed_ids(cell: str) -> list[str]:
    items = map(plain_id, _items(plain_id(cell), r"[|;,\s]"))
    return sorted({found[1] for found in map(_PUBMED_ID.fullmatch, items) if found})
