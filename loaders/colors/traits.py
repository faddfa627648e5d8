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
from chromabet.loaders.tables.headings import find_column
from chromabet.loaders.tables.layout import read_table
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
        table = table_of(lines, TRAITS, _COLUMNS, "uri", "parent")
        table.report({"uri": "the traits", "parent": "their colors"}, rest="the traits' names")
        for number, row in table.records():
            traits = [lines.check_name(number, trait) for trait in trait_ids(row["uri"])]
            for trait, name in named_traits(traits, row.get("trait", "")).items():
                mappings.names.setdefault(trait, lines.check_name(number, name))
            mappings.reported.setdefault(folded(row.get("reported", "")), []).extend(traits)
            for trait in traits if row["parent"] else ():
                parents = mappings.parents.setdefault(trait, set())
                if row["parent"].lower() not in NOT_REPORTED:
                    parents.add(lines.check_name(number, row["parent"]))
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
            table = read_table(
                lines, lambda cells: len(cells) > 1 and find_column(cells, *_COLOR_HEADINGS) is not None
            )
            table.headings += [""] * (2 - table.width)
            table.find({"color": _COLOR_HEADINGS, "trait": ("trait", "disease")})
            color = table.columns.setdefault("color", int(table.columns.get("trait") != 1))
            table.columns.setdefault("trait", int(color == 0))
            table.needed = 1
            table.report({"trait": "the traits", "color": "the colors"})
            for number, row in table.records():
                if not all(row.values()) or (table.width > 2 and not table.header_line):
                    shown = quoted(" ".join(row.values()))
                    raise lines.error(
                        number, f"{shown} is not just a trait and a color. Part the two with a tab."
                    )
                self._colors[_key(row["trait"])].append(lines.check_name(number, row["color"]))
                self._unused[_key(row["trait"])] = row["trait"]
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


def _key(trait: str) -> str:
    """One for `EFO_0000384`, `EFO:0000384` and the URI."""
    return folded(trait.rpartition("/")[2] if "://" in trait else trait).replace(":", "_")
