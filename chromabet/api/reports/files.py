"""The files that a page came from, and the file that it goes to."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from chromabet.api.checks import AnyPath
from chromabet.api.listings import describe_datasets
from chromabet.api.sources import Stored
from chromabet.colored.expressions import Trait
from chromabet.cypher.datasets import Dataset, read_colors, read_datasets
from chromabet.cypher.runner import Transaction
from chromabet.engine.errors import InputError
from chromabet.engine.files import check_destination, explaining_failure, replacing

OF_TRAITS = {"Associations", "Ontology"}


def datasets_behind(source: Stored, shown: Iterable[str], *, traits: bool = False) -> list[dict[str, Any]]:
    """The datasets, less those of colors and traits that are neither in the query nor `shown`."""
    query = source.network()[1]
    colors = {name.casefold() for name in (*shown, *(atom.name for atom in query.node_atoms))}
    traits = traits or query.nodes == "traits" or any(isinstance(atom, Trait) for atom in query.node_atoms)

    def is_used(tx: Transaction, dataset: Dataset) -> bool:
        types = {part.type for part in dataset.parts}
        if query.cypher or types & {"IdTable", "Network"} or (traits and types & OF_TRAITS):
            return True
        return any(color.casefold() in colors for part in dataset.parts for color in read_colors(tx, part))

    def read(tx: Transaction) -> list[dict[str, Any]]:
        used = {dataset.name for dataset in read_datasets(tx) if is_used(tx, dataset)}
        return [each for each in describe_datasets(tx) if each["name"] in used]

    return source.read(read)


def checked_path(given: AnyPath, advice: str = "") -> Path:
    path = Path(given)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: this is to be a web page. Name it *.html.{advice}")
    check_destination(path)
    return path


def write_file(path: Path, content: bytes) -> None:
    with explaining_failure(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)
