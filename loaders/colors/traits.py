"""What colors a GWAS trait: the Catalog's trait mappings, or the user's own table."""

import logging
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from chromabet.engine.phrases import abridged
from chromabet.loaders.colors.gwas_cells import NOT_REPORTED, named_traits, trait_ids
from chromabet.loaders.graphs.edges import COLOR_NAMES
from chromabet.loaders.kinds import TRAITS, identify, table_of
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.tables import (
    detect_delimiter,
    find_column,
    is_comment,
    note_titles,
    read_rows,
    trimmed,
)
from chromabet.loaders.text import open_lines, quoted

log = logging.getLogger(__name__)

_COLUMNS = {
    "reported": ("Disease trait",),
    "trait": ("EFO term",),
    "uri": ("EFO URI",),
    "parent": ("Parent term",),
}
_COLOR_HEADINGS = (*COLOR_NAMES, "class", "category", "group", "disease class")


@dataclass
class Mappings:
    """By trait id, but for `reported`."""

    names: dict[str, str] = field(default_factory=dict)
    parents: dict[str, set[str]] = field(default_factory=dict)
    reported: dict[str, list[str]] = field(default_factory=dict)
    """The ids of each trait as studies report it, by its `folded` name."""


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


def read_mappings(path: AnyPath) -> Mappings:
    mappings = Mappings()
    with open_lines(path) as lines:
        if (
            identify(lines, TRAITS) is None
            and "color" in " ".join(text for _, text in lines.head[:5]).lower()
        ):
            raise lines.error(
                None, "this looks like your own table of traits. Give it after `--trait-colors`."
            )
        for number, row in table_of(lines, TRAITS, _COLUMNS, "uri", "parent").records():
            traits = [lines.check_name(number, trait) for trait in trait_ids(row["uri"])]
            for trait, name in named_traits(traits, row.get("trait", "")).items():
                mappings.names.setdefault(trait, lines.check_name(number, name))
            mappings.reported.setdefault(folded(row.get("reported", "")), []).extend(traits)
            for trait in traits if row["parent"] else ():
                parents = mappings.parents.setdefault(trait, set())
                if row["parent"].lower() not in NOT_REPORTED:
                    parents.add(lines.check_name(number, row["parent"].strip()))
        if not mappings.parents:
            raise lines.error(None, "no trait has a parent term. Download the file again.")
    return mappings


class OwnColors:
    """The user's table: a trait's id, URI or name, or a parent term, then a color."""

    def __init__(self, path: AnyPath) -> None:
        self.path = path
        self._colors: defaultdict[str, list[str]] = defaultdict(list)
        self._unused: dict[str, str] = {}
        with open_lines(path) as lines:
            identify(lines)
            data = [line for line in lines if not is_comment(line[1])]
        delimiter = detect_delimiter(text for _, text in data[:200])
        rows = [(number, trimmed(cells)) for number, cells in read_rows(data, delimiter)]
        header = next((at for at, (_, cells) in enumerate(rows[:10]) if _is_header(cells)), None)
        places, width = ((0, 1), 2) if header is None else (_places(rows[header][1]), len(rows[header][1]))
        if header:
            note_titles(lines, [(number, " ".join(cells)) for number, cells in rows[:header]])
        for number, cells in rows[0 if header is None else header + 1 :]:
            if not max(places) < len(cells) <= width or not all(cells[place] for place in places):
                raise lines.error(
                    number, f"{quoted(' '.join(cells))} is not a trait and a color. Part the two with a tab."
                )
            trait, color = (cells[place] for place in places)
            self._colors[_key(trait)].append(lines.check_name(number, color.strip()))
            self._unused[_key(trait)] = trait
        if not self._colors:
            raise lines.error(None, "the table has no rows. Write a trait and its color on each line.")
        self._lines = lines

    def of(self, names: Iterable[str]) -> list[str]:
        """The colors of the trait that goes by these names."""
        keys = [key for key in map(_key, names) if key in self._colors]
        for key in keys:
            self._unused.pop(key, None)
        return sorted({color for key in keys for color in self._colors[key]})

    def report_unused(self) -> None:
        unused = abridged(map(repr, self._unused.values()), 3)
        if len(self._unused) == len(self._colors):
            raise self._lines.error(
                None, f"no kept association has any of its traits ({unused}). Give ids like EFO_0000384."
            )
        if self._unused:
            log.warning("%s: no kept association has these traits: %s.", self.path, unused)


def _is_header(cells: list[str]) -> bool:
    return len(cells) > 1 and find_column(cells, *_COLOR_HEADINGS) is not None


def _places(headings: list[str]) -> tuple[int, int]:
    """The columns of the traits and of the colors. The former is by default the first other one."""
    color, trait = find_column(headings, *_COLOR_HEADINGS) or 0, find_column(headings, "trait", "disease")
    return int(color == 0) if trait is None else trait, color


def _key(trait: str) -> str:
    """One for `EFO_0000384`, `EFO:0000384` and the URI."""
    return folded(trait.rpartition("/")[2] if "://" in trait else trait).replace(":", "_")
