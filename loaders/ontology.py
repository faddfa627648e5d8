"""An ontology of traits: an OBO file, or EFO's table of its obsolete terms."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from obonet.read import parse_stanza, term_tag_singularity

from chromabet.colored.ontology import term_id
from chromabet.colored.records import Ontology, Tally
from chromabet.loaders.kinds import OBO, OBSOLETE_TERMS, identify, not_a, table_of
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.text import Lines, open_lines, quoted

log = logging.getLogger(__name__)

_COLUMNS = {"old": ("old_id", "cls"), "new": ("replaced_by", "replCls"), "name": ("label",)}
_SYNONYM = re.compile(r'"((?:[^"\\]|\\.)*)"\s*(EXACT\b)?')
_OBSOLETE_MARK = re.compile(r"^obsolete[_ ]")


class _Terms:
    """Numbers each id as it is first met, be that in its own entry or in another's."""

    def __init__(self) -> None:
        self.positions: dict[str, int] = {}
        self.names: dict[int, str] = {}
        self.synonyms: dict[bool, dict[int, list[str]]] = {True: {}, False: {}}
        self.is_a: set[tuple[int, int]] = set()
        self.replaced_by: set[tuple[int, int]] = set()

    def position(self, text: str) -> int:
        return self.positions.setdefault(term_id(text), len(self.positions))

    def add(self, text: str, name: str, successors: Iterable[str]) -> int:
        term = self.position(text)
        if name:
            self.names.setdefault(term, _OBSOLETE_MARK.sub("", name))
        self.replaced_by.update((term, new) for new in map(self.position, successors) if new != term)
        return term

    def record(self) -> Ontology:
        terms = range(len(self.positions))
        exact, loose = (
            [self.synonyms[is_exact].get(term, []) for term in terms] for is_exact in (True, False)
        )
        pairs = (np.array(sorted(each), np.int32).reshape(-1, 2) for each in (self.is_a, self.replaced_by))
        return Ontology(
            list(self.positions), [self.names.get(term, "") for term in terms], exact, loose, *pairs
        )


def read_ontology(path: AnyPath, *, columns: Sequence[str] | None = None) -> tuple[Ontology, Tally]:
    """Read the terms with their names, synonyms, parents and replacements. A term counts as a row.

    `columns` names those of the old ids and the new ones, in a table with other headings.
    """
    terms = _Terms()
    with open_lines(path) as lines:
        kind = OBSOLETE_TERMS if columns else identify(lines, OBO, OBSOLETE_TERMS)
        if kind is None:
            raise not_a(lines, OBO, "[Term] entries, nor a table with the columns old_id and replaced_by")
        tally = _read_obo(lines, terms) if kind is OBO else _read_table(lines, terms, columns)
        if not (terms.names or terms.is_a or terms.replaced_by):
            raise lines.error(None, "no term has a name, a parent or a replacement. Download the file again.")
    return terms.record(), tally


def _read_table(lines: Lines, terms: _Terms, columns: Sequence[str] | None) -> Tally:
    table = table_of(lines, OBSOLETE_TERMS, _COLUMNS, "old", "new", columns=columns, usage="OLD,NEW")
    table.needed = 1
    table.report({"old": "the retired ids", "new": "their replacements", "name": "their names"})
    for number, row in table.records():
        successors = [each for each in re.split(r"[|,;\s]+", row["new"]) if each not in ("", "NA", "-")]
        terms.add(lines.check_name(number, row["old"]), row.get("name", ""), successors)
    return table.tally


def _read_obo(lines: Lines, terms: _Terms) -> Tally:
    tally, described = Tally(), set()
    for number, entry in _entries(lines):
        tally.rows += 1
        if not entry.get("id"):
            raise lines.error(number, "this [Term] has no id. Give it one, or download the file again.")
        name = _unescaped(entry.get("name", ""))
        term = terms.add(lines.check_name(number, entry["id"]), name, entry.get("replaced_by", ()))
        described.add(term)
        terms.is_a.update((term, terms.position(parent)) for parent in entry.get("is_a", ()))
        for old in entry.get("alt_id", ()):
            terms.add(old, "", [entry["id"]])
        for tag in "synonym", "exact_synonym", "narrow_synonym", "broad_synonym", "related_synonym":
            for text in entry.get(tag, ()):
                if found := _SYNONYM.match(text):
                    is_exact = bool(found[2]) or tag == "exact_synonym"
                    terms.synonyms[is_exact].setdefault(term, []).append(_unescaped(found[1]))
                else:
                    log.info(
                        "%s:%d: left out the synonym %s, which lacks a quote.",
                        lines.path,
                        number,
                        quoted(text),
                    )
    parents = {parent for _, parent in terms.is_a}
    if 20 * len(missing := parents - described) > len(parents):
        log.warning(
            "%s: %s of the %s terms that are named as parents have no entry. If the file was cut short, "
            "`trait:X+` will miss descendants: download it again.",
            *(lines.path, f"{len(missing):,}", f"{len(parents):,}"),
        )
    return tally


def _entries(lines: Lines) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each [Term], after its line. The library is handed one at a time, so that a fault has a line too."""
    for number, texts in _stanzas(lines):
        if texts[0] == "[Term]":
            try:
                yield number, parse_stanza(texts[1:], term_tag_singularity)
            except ValueError:
                raise lines.error(
                    number,
                    "this [Term] has a line that is not `tag: value`. Correct it, or download the file again.",
                ) from None


def _stanzas(lines: Lines) -> Iterator[tuple[int, list[str]]]:
    start, texts = 1, [""]
    for number, line in lines:
        if (text := line.strip()).startswith("["):
            yield start, texts
            start, texts = number, [text.partition("!")[0].strip()]
        elif text:
            texts.append(text)
    yield start, texts


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", lambda found: " " if found[1] in "ntW" else found[1], text)
