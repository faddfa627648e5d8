"""Results: the cache of scores, and the node properties that show them to Cypher.

A `Result` is found by a key that hashes the graph and the options, so it cannot answer the
wrong question. Its node properties, or a group result's links to its members, can outlive their data,
so a change withdraws those that it may have altered.
"""

import hashlib
import json
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from chromabet.colored.selection import Selection
from chromabet.cypher import groups
from chromabet.cypher.calls import Call
from chromabet.cypher.packing import encode, pack, unpack
from chromabet.cypher.runner import Transaction
from chromabet.engine.answers import Answer
from chromabet.engine.arrays import Floats

ALGORITHM_VERSION = 1
"""Raise it when a release corrects a result, so that the cached ones are not found again."""
LAST = "last"
MODULE_PROPERTIES = ["module_p_value", "module_q_value"]
UNNAMED_KEPT = 20
"""The number of latest questions whose unnamed results stay. A sweep is one question."""

FIND = """
MATCH (result:Chromabet:Result {key: $key}) USING SCAN result:Result
WHERE $name IS NULL OR result.name = $name
RETURN result.scores AS scores, result.details AS details
"""
LIST = """
MATCH (result:Chromabet:Result)
RETURN result {.*, scores: null} AS result ORDER BY result.asked DESC, result.query
"""
NEXT_QUESTION = """
MATCH (store:Chromabet {id: 'chromabet:store'}) SET store.asked = store.asked + 1 RETURN store.asked AS asked
"""
# A stale result's properties were withdrawn. It keeps its name only if it is shown again.
SAVE = """
WITH COLLECT {
    MATCH (dataset:Chromabet:Dataset) USING SCAN dataset:Dataset RETURN dataset ORDER BY dataset.id
} AS datasets
UNWIND $results AS properties
MERGE (result:Chromabet:Result {id: properties.id})
SET result += CASE WHEN result.stale THEN {name: null, property: null} ELSE {} END
SET result += properties, result.asked = $asked, result.revision = $revision, result.stale = false,
    result.question = coalesce(result.question, $asked),
    result.datasets = [dataset IN datasets | dataset.name],
    result.checksums = [dataset IN datasets | dataset.sha256]
"""
# Property names are users' text too, so they travel as the keys of maps.
WRITE_SCORES = """
UNWIND range(0, size($ids) - 1) AS i
MATCH (node:Chromabet {id: $ids[i]})
SET node += $scores[i]
"""
WRITE_BACKBONE = """
MATCH (store:Chromabet {id: 'chromabet:store'})
SET store.written = [property IN store.written WHERE property <> $property] + $property
WITH store UNWIND $ids AS id
MATCH (node:Chromabet {id: id})
SET node.backbone_of = [name IN coalesce(node.backbone_of, []) WHERE name <> $name] + $name
"""
CLEAR_MODULES = """
CALL () { MATCH (result:Chromabet:Result {property: 'module_p_value'}) REMOVE result.property }
MATCH (trait:Chromabet:Trait) WHERE trait.module_p_value IS NOT NULL
REMOVE trait.module_p_value, trait.module_q_value
"""
WRITE_MODULES = """
MATCH (store:Chromabet {id: 'chromabet:store'})
SET store.written = [property IN store.written WHERE NOT property IN $properties] + $properties
WITH store UNWIND keys($tests) AS id
MATCH (trait:Chromabet:Trait {id: id})
SET trait.module_p_value = $tests[id][0], trait.module_q_value = $tests[id][1]
"""
TAKE_NAME = """
MATCH (result:Chromabet:Result {name: $name}) USING SCAN result:Result
WITH result, result.property AS property
REMOVE result.name, result.property
RETURN property
"""
CLEAR_PROPERTIES = """
MATCH (node:Chromabet) WHERE any(property IN keys($nulls) WHERE node[property] IS NOT NULL)
WITH node, [name IN node.backbone_of WHERE name IN $kept] AS others
SET node += $nulls, node.backbone_of = CASE WHEN others <> [] THEN others END
"""
CLEAR_ONE = """
MATCH (node:Chromabet) WHERE node[$property] IS NOT NULL
WITH node, [name IN node.backbone_of WHERE name <> $name] AS others
SET node += $removal, node.backbone_of = CASE WHEN others <> [] THEN others END
"""
MARK_STALE = """
MATCH (store:Chromabet {id: 'chromabet:store'})
WITH store, store.written AS written
SET store.written = [property IN written WHERE property IN $kept]
WITH written
CALL () { MATCH (result:Chromabet:Result) WHERE result.id IN $ids SET result.stale = true }
RETURN [property IN written WHERE NOT property IN $kept] AS withdrawn
"""
# A result that someone else has linked to cannot go. It stops being a result instead.
DELETE = """
MATCH (result:Chromabet:Result) WHERE result.id IN $ids
REMOVE result:Chromabet:Result
WITH result WHERE NOT EXISTS { (result)--() }
DELETE result
"""
OLD_UNNAMED = """
MATCH (result:Chromabet:Result) USING SCAN result:Result WHERE result.name IS NULL OR result.name = $last
WITH result.question AS question, max(result.asked) AS asked,
    collect(CASE WHEN result.name IS NULL AND result.property IS NULL THEN result.id END) AS ids
ORDER BY asked DESC SKIP $kept
UNWIND ids AS id
RETURN collect(id) AS ids
"""


@dataclass(frozen=True, eq=False)
class Result:
    key: str
    answer: Answer
    graph: Selection
    options: dict[str, Any]
    """All that the key hashes besides the graph. What stands under `given` can be long, and is not stored."""
    backbone: Sequence[Hashable]


@dataclass(frozen=True, eq=False)
class Properties:
    """What a result shows on the nodes."""

    name: str
    measure: str
    ids: Sequence[str | None]
    scores: Floats
    backbone: list[str]


@dataclass(frozen=True, eq=False)
class Modules:
    """What an atlas shows on the traits: by id, the p-value and q-value of each one's module."""

    tests: dict[str, tuple[float, float]]
    name: None = None


Shown = Properties | groups.Members | Modules


def key_of(graph: Selection, options: dict[str, Any]) -> str:
    """A hash of all that an answer follows from."""
    digest = hashlib.sha256(encode([ALGORITHM_VERSION, options, graph.directed, list(graph.nodes)]))
    for part in graph.indptr, graph.indices, graph.distances, graph.sources, graph.targets:
        digest.update(encode(part))
    if graph.selected is not None:
        digest.update(encode([graph.selected.nonzero()[0].tolist(), list(graph.loci or ())]))
    return digest.hexdigest()


def find(tx: Transaction, key: str, name: str | None = None) -> list[Answer]:
    """The stored answers with this key. There may be several, under different names."""
    return [
        Answer(unpack(scores), json.loads(details)) for scores, details in tx.run(FIND, key=key, name=name)
    ]


def list_results(tx: Transaction) -> list[dict[str, Any]]:
    """Each result's properties, the latest first."""
    return [
        stored | {key: json.loads(stored[key]) for key in ("query", "options", "details")}
        for (stored,) in tx.run(LIST)
    ]


def save(tx: Transaction, revision: int, results: list[Result], shown: Shown | None, call: Call) -> None:
    """Cache the results of one question. With `shown` there is one, which takes that name if it has any."""
    rows = [_row(result) for result in results]
    if shown is not None and shown.name is not None:
        _withdraw(tx, shown.name)
        rows[0] |= {"name": LAST} if shown.name == LAST else _take_over(tx, shown.name, call)
    if isinstance(shown, Properties):
        rows[0]["property"] = _show(tx, shown)
    elif isinstance(shown, Modules):
        if shown.tests:
            tx.run(CLEAR_MODULES)
            tx.run(WRITE_MODULES, tests=shown.tests, properties=MODULE_PROPERTIES)
            rows[0]["property"] = MODULE_PROPERTIES[0]
    elif shown is not None:
        rows[0] |= {"analysis": results[0].options["analysis"], "betweenness": shown.betweenness}
        groups.unlink(tx, [rows[0]["id"]])
    tx.run(SAVE, results=rows, asked=tx.one(NEXT_QUESTION)["asked"], revision=revision)
    if isinstance(shown, groups.Members):
        groups.link(tx, rows[0]["id"], shown)
    if old := tx.one(OLD_UNNAMED, last=LAST, kept=UNNAMED_KEPT)["ids"]:
        _delete(tx, old)


def drop(tx: Transaction, results: list[dict[str, Any]]) -> None:
    """Delete listed results, with their node properties."""
    for result in results:
        if result.get("name"):
            _withdraw(tx, result["name"])
        elif result.get("property"):
            tx.run(CLEAR_MODULES)
    _delete(tx, [result["id"] for result in results])


def withdraw_all(tx: Transaction, touches: Callable[[Call], bool]) -> dict[str, Call]:
    """Mark results stale, and take their properties and links off the nodes: all but the named ones that a
    change does not touch. Returns the named ones that went, the earliest first."""
    current = [each for each in reversed(list_results(tx)) if not each["stale"]]
    named = {each["name"]: Call.of_stored(each) for each in current if each.get("name") not in (None, LAST)}
    withdrawn = {name: call for name, call in named.items() if touches(call)}
    kept = {
        each["name"]: each.get("property") for each in current if each.get("name") in named.keys() - withdrawn
    }
    ids = [each["id"] for each in current if each.get("name") not in kept]
    groups.unlink(tx, ids)
    if properties := tx.one(MARK_STALE, ids=ids, kept=list(filter(None, kept.values())))["withdrawn"]:
        tx.run(CLEAR_PROPERTIES, nulls=dict.fromkeys(properties), kept=list(kept))
    return withdrawn


def _delete(tx: Transaction, ids: list[str]) -> None:
    groups.unlink(tx, ids)
    tx.run(DELETE, ids=ids)


def _take_over(tx: Transaction, name: str, call: Call) -> dict[str, str]:
    """The properties that give a result this name, and the node of any result that had it."""
    result_id = f"chromabet:result:{name}"
    groups.unlink(tx, [result_id])
    return {"id": result_id, "name": name, "call": call.to_json()}


def _withdraw(tx: Transaction, name: str) -> None:
    # A result that was deleted by hand has left its scores behind, most likely under the usual name.
    properties = {row["property"] for row in tx.run(TAKE_NAME, name=name)} or {f"betweenness_{name}"}
    for key in filter(None, properties):
        tx.run(CLEAR_ONE, name=name, property=key, removal={key: None})


def _show(tx: Transaction, shown: Properties) -> str:
    key = f"{shown.measure}_{shown.name}"
    known = [at for at in np.flatnonzero(~np.isnan(shown.scores)).tolist() if shown.ids[at] is not None]
    scores = [{key: score} for score in shown.scores[known].tolist()]
    tx.run(WRITE_SCORES, ids=[shown.ids[at] for at in known], scores=scores)
    tx.run(WRITE_BACKBONE, ids=shown.backbone, name=shown.name, property=key)
    return key


def _row(result: Result) -> dict[str, Any]:
    graph = result.graph
    return {
        "id": f"chromabet:cached:{result.key}",
        "key": result.key,
        "scores": pack(result.answer.scores),
        "details": json.dumps(result.answer.details),
        "query": json.dumps(graph.query | {"reading": graph.reading}, ensure_ascii=False, default=str),
        "options": json.dumps({name: value for name, value in result.options.items() if name != "given"}),
        "nodes": graph.n_nodes,
        "edges": graph.n_edges,
        "backbone": list(map(str, result.backbone)),
        # A ranking may take over the node of a group result.
        "analysis": None,
        "betweenness": None,
    }
