"""What all loads share: their options, and storing what was read as a dataset, with where it came from.

A file is read whole before the store is changed.
"""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from chromabet.api import checks
from chromabet.api.checks import Columns
from chromabet.api.loads import named_results, unmapped
from chromabet.api.loads.report import LoadReport, report_on
from chromabet.colored.records import Record, Tally
from chromabet.cypher import catalog
from chromabet.cypher.datasets import Dataset, Part, digest_of, read_datasets
from chromabet.cypher.loading.change import put_dataset, try_dataset
from chromabet.cypher.store import Store
from chromabet.engine.errors import InputError, bad_argument
from chromabet.loaders.paths import STANDARD_INPUT, AnyPath, AnyTable, Frame, Source, printable

Genes = Mapping[Any, Iterable[Any]] | Iterable[Any]
"""A list of genes, or lists by their colors."""


class Loading(TypedDict, total=False):
    """The options of every load. `Database.load_ids` describes them."""

    name: str | None
    input_format: str | None
    encoding: str | None
    dry_run: bool
    unmapped: AnyPath | None


class Content(NamedTuple):
    record: Record
    color: str | None = None
    unit: str | None = None


@dataclass
class Load:
    """One load of a file or of a table in memory, before it is read."""

    kind: str
    path: AnyTable | Genes
    columns: Columns = None
    name: str | None = None
    input_format: str | None = None
    encoding: str | None = None
    dry_run: bool = False
    unmapped: AnyPath | None = None
    is_named_by_kind: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        self.picked = checks.columns(self.columns)
        if isinstance(self.path, str | os.PathLike):
            self.source = Source(self.path, self.input_format, self.encoding)
        elif isinstance(self.path, Frame):
            self.source = _in_memory("the data frame", self.path, rows_are_genes=self.kind in ("geo", "de"))
            self.source.format = self.input_format
        elif isinstance(self.path, Iterable) and not isinstance(self.path, bytes):
            from chromabet.loaders.frames import sets_text

            text, self.picked = sets_text(self.path)
            self.source = Source("the genes", encoding="utf-8", content=text)
        else:
            raise bad_argument(
                "path", self.path, "Give a file's path, a data frame, a list or a dict of lists."
            )
        if self.unmapped is not None:
            unmapped.check_writable(self.unmapped, self.source)

    def of_genes(self, store: Store, taxon: int | None = None) -> Source:
        """The source, for a reader that may ask which names are genes. The ids are fetched only if it does."""
        resolver = cache(lambda: store.read(catalog.resolver)[0])
        self.source.resolve = cache(lambda name: resolver().resolve(name, taxon))
        return self.source

    def stem(self) -> str:
        """`HuRI` for `data/HuRI.tsv.gz`. Standard input and frames have none, and go by the dataset's name."""
        if isinstance(self.path, Mapping) and self.path:
            colors = list(map(str, self.path))
            return "+".join(colors if len(colors) <= 4 else [*colors[:3], f"{len(colors) - 3} more"])
        if self.source.content is not None:
            self.is_named_by_kind = self.name is None
            return self.name or self.kind
        if str(self.source) == STANDARD_INPUT:
            if self.name is None and not self.dry_run:
                raise InputError("Standard input has no name to give the dataset. Give one with --as.")
            return self.name or "input"
        name = Path(re.sub(r"\.(gz|zip)$", "", printable(self.source), flags=re.IGNORECASE))
        return name.stem if name.suffix[1:].isalpha() else name.name

    def color(self, given: str | None) -> str:
        return checks.label("A color", self.stem() if given is None else given)

    def second_input(self, path: AnyTable | None) -> Source | None:
        if path is None:
            return None
        source = _in_memory("the second data frame", path) if isinstance(path, Frame) else Source(path)
        source.resolve = self.source.resolve
        if str(source) == str(self.source) == STANDARD_INPUT:
            raise InputError("Standard input can be only one of a load's files. Save the other to a file.")
        if self.unmapped is not None:
            unmapped.check_writable(self.unmapped, source)
        return source


def _in_memory(label: str, frame: Frame, *, rows_are_genes: bool = False) -> Source:
    from chromabet.loaders.frames import frame_text

    return Source(label, encoding="utf-8", content=frame_text(frame, rows_are_genes=rows_are_genes))


def put(
    store: Store,
    kind: str,
    name: str,
    load: Load | None,
    tally: Tally,
    contents: Sequence[Content],
    options: dict[str, Any] | None = None,
    **counts: Any,
) -> LoadReport:
    """`name` holds unless the `load` has its own. There is no `load` for what comes from no file."""
    parts = tuple(Part(type(c.record).__name__, digest_of(c.record), c.color, c.unit) for c in contents)
    records = {part.digest: content.record for part, content in zip(parts, contents, strict=True)}
    file, options = "", dict(options or {})
    if load is not None:
        name = name if load.name is None else load.name
        if load.source.content is None:
            piped = str(load.source) == STANDARD_INPUT
            file = STANDARD_INPUT if piped else printable(Path(load.source).absolute())
        elif load.is_named_by_kind and not load.dry_run:
            _check_free(store, name, load.source.sha256)
        options |= given(input_format=load.input_format, encoding=load.encoding, columns=load.picked)
    dataset = Dataset(
        checks.label("A dataset's name", name),
        kind,
        file,
        (load and load.source.sha256) or parts[0].digest,
        options,
        {"rows": tally.rows, "skipped": dict(tally.skipped), **counts},
        parts,
    )
    outcome = (try_dataset if load and load.dry_run else put_dataset)(store, dataset, records)
    stale = named_results.restore(store, outcome.withdrawn)
    # New ids bear on the names of every dataset.
    concerned = outcome.plan.datasets if kind == "ids" else [dataset]
    unmapped.tell_of_names(outcome.plan, concerned, load.unmapped if load else None)
    return report_on(dataset, records, outcome, stale)


def _check_free(store: Store, name: str, sha256: str | None) -> None:
    """Two frames that the user did not name must not replace each other."""
    if any(each.key == name.casefold() and each.sha256 != sha256 for each in store.read(read_datasets)[0]):
        raise InputError(
            f"A dataset is already named {name!r}. To keep it, give another --as; to replace it, give that one."
        )


def described(source: Source | None) -> dict[str, str] | str | None:
    """A second input, as a dataset records it. One that was not read, like a platform's accession, is its name."""
    if source is None or source.sha256 is None:
        return None if source is None else str(source)
    return {"file": printable(Path(source).name), "sha256": source.sha256}


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None and value is not False}


def checked_taxon(taxon: int | None) -> int | None:
    return None if taxon is None else checks.whole_number("taxon", taxon)


def prefixed(prefix: str, colors: list[str]) -> list[str]:
    return [checks.label("A color", prefix + color) for color in colors] if prefix else colors
