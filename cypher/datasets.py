"""Datasets: the truth from which the graph is derived. Each keeps its records, packed in private nodes."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import MISSING, asdict, dataclass, fields
from typing import Any, get_args

from chromabet.colored.records import Record
from chromabet.cypher.packing import encode, pack, unpack
from chromabet.cypher.runner import Transaction
from chromabet.engine.errors import StoreError

CHUNK_BYTES = 4 << 20
RECORD_TYPES = {kind.__name__: kind for kind in get_args(Record)}
COLOR_FIELDS = {"GeneSets": "colors", "Associations": "trait_colors"}

READ_DATASETS = "MATCH (dataset:Chromabet:Dataset) RETURN properties(dataset) AS dataset ORDER BY dataset.id"
WRITE_DATASETS = """
UNWIND $datasets AS properties
MERGE (dataset:Chromabet:Dataset {id: properties.id})
SET dataset += properties
"""
# A dataset that someone else has linked to cannot go. It stops being a dataset instead.
DELETE_DATASETS = """
MATCH (dataset:Chromabet:Dataset) USING SCAN dataset:Dataset WHERE NOT dataset.id IN $kept
REMOVE dataset:Chromabet:Dataset
WITH dataset WHERE NOT EXISTS { (dataset)--() }
DELETE dataset
"""
READ_CHUNKS = """
MATCH (packed:Chromabet:Packed {digest: $digest, field: $field}) USING SCAN packed:Packed
RETURN packed.bytes AS bytes ORDER BY packed.position
"""
WRITE_CHUNK = "MERGE (packed:Chromabet:Packed {id: $chunk.id}) SET packed += $chunk"


@dataclass(frozen=True)
class Part:
    """One record of a dataset, and the links that were derived from it."""

    type: str
    digest: str
    color: str | None = None
    """The edge color of a network, or of the network that an expression matrix gave. A comparison's node color."""
    unit: str | None = None
    link_type: str | None = None
    load: int | None = None
    """A hash of the record and of the genes that its names mean. Its links carry it as their id."""
    links: int = 0


@dataclass(frozen=True)
class Dataset:
    name: str
    kind: str
    file: str
    sha256: str
    options: dict[str, Any]
    counts: dict[str, Any]
    """What the reader found in the file."""
    parts: tuple[Part, ...]

    @property
    def key(self) -> str:
        return self.name.casefold()

    @property
    def networks(self) -> dict[str, Part]:
        """The parts that are networks, by edge color."""
        return {part.color: part for part in self.parts if part.type == "Network" and part.color}

    @property
    def differences(self) -> dict[str, Part]:
        """The parts that are tables of differential expression, by node color."""
        return {part.color: part for part in self.parts if part.type == "Differences" and part.color}


def read_datasets(tx: Transaction) -> list[Dataset]:
    return [
        Dataset(
            **{key: stored[key] for key in ("name", "kind", "file", "sha256")},
            options=json.loads(stored["options"]),
            counts=json.loads(stored["counts"]),
            parts=tuple(Part(**part) for part in json.loads(stored["parts"])),
        )
        for (stored,) in tx.run(READ_DATASETS)
    ]


def write_datasets(tx: Transaction, datasets: list[Dataset]) -> None:
    """Make these the only datasets."""
    rows = [_properties(dataset) for dataset in datasets]
    tx.run(DELETE_DATASETS, kept=[row["id"] for row in rows])
    tx.run(WRITE_DATASETS, datasets=rows)


def _properties(dataset: Dataset) -> dict[str, Any]:
    units = dict.fromkeys(part.unit for part in dataset.networks.values() if part.unit)
    return asdict(dataset) | {
        "id": f"chromabet:dataset:{dataset.key}",
        "options": json.dumps(dataset.options, sort_keys=True),
        "counts": json.dumps(dataset.counts),
        "parts": json.dumps([asdict(part) for part in dataset.parts]),
        "digests": [part.digest for part in dataset.parts],
        "edge_colors": list(dataset.networks),
        "unit": ", ".join(units) or None,
    }


def digest_of(record: Record) -> str:
    digest = hashlib.sha256(type(record).__name__.encode())
    for name, value in _stored_fields(record):
        digest.update(name.encode())
        digest.update(encode(value))
    return digest.hexdigest()


def _stored_fields(record: Record) -> Iterator[tuple[str, Any]]:
    """Those that differ from their default, so that a field added later changes no record's digest."""
    for field in fields(record):
        value = getattr(record, field.name)
        if type(value) is not type(field.default) or value != field.default:
            yield field.name, value


def chunks_of(record: Record, digest: str) -> Iterator[dict[str, Any]]:
    """The `Packed` nodes of a record. Each field is packed apart, so that names can be read without links."""
    for name, value in _stored_fields(record):
        packed = pack(value)
        for position, start in enumerate(range(0, len(packed), CHUNK_BYTES)):
            yield {
                "id": f"chromabet:packed:{digest}:{name}:{position}",
                "digest": digest,
                "field": name,
                "position": position,
                "bytes": packed[start : start + CHUNK_BYTES],
            }


def write_chunk(tx: Transaction, chunk: dict[str, Any]) -> None:
    tx.run(WRITE_CHUNK, chunk=chunk)


def read_field(tx: Transaction, part: Part, field: str) -> Any:
    chunks = [row["bytes"] for row in tx.run(READ_CHUNKS, digest=part.digest, field=field)]
    if not chunks:
        default = next(each.default for each in fields(RECORD_TYPES[part.type]) if each.name == field)
        if default is not MISSING:
            return default
        raise StoreError(
            "A dataset has lost its `Packed` nodes. "
            "Remove it with `chromabet unload NAME`, and load its file again."
        )
    return unpack(b"".join(chunks))


def read_colors(tx: Transaction, part: Part, in_hand: Any = None) -> set[str]:
    """The node colors that a part gives, as its record spells them."""
    if (field := COLOR_FIELDS.get(part.type)) is None:
        return set()
    colors = read_field(tx, part, field) if in_hand is None else getattr(in_hand, field)
    return set[str]().union(*colors) if part.type == "Associations" else set(colors)


def read_record(tx: Transaction, part: Part) -> Any:
    kind = RECORD_TYPES[part.type]
    return kind(**{field.name: read_field(tx, part, field.name) for field in fields(kind)})
