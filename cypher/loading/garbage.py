"""The last step of every load, and the whole repair of a dead one: deleting what no dataset owns."""

from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from chromabet.cypher.runner import Transaction
from chromabet.engine.progress import stage

Transactions = Callable[[], AbstractContextManager[Transaction]]
"""Gives the transaction for the next step: a new one each time, or the same one throughout."""

DELETE_BATCH = 100_000

READ_GARBAGE = "MATCH (store:Chromabet {id: 'chromabet:store'}) RETURN store.garbage AS loads"
COUNT_LINKS = """
MATCH (gene:Chromabet:Gene)
WITH gene, COUNT {
    (gene)-[link:INTERACTS_WITH|COEXPRESSED_WITH|ASSOCIATED_WITH]->() WHERE link.load IN $loads
} AS links
WHERE links > 0
RETURN collect(gene.id) AS ids, collect(links) AS counts
"""
DELETE_LINKS = """
UNWIND $ids AS id
MATCH (:Chromabet {id: id})-[link:INTERACTS_WITH|COEXPRESSED_WITH|ASSOCIATED_WITH]->()
WHERE link.load IN $loads
DELETE link
"""
# Nodes go by DELETE, never DETACH DELETE: one that someone else has linked to stays.
DELETE_NODES = """
MATCH (node:Chromabet) WHERE NOT EXISTS { (node)--() }
WITH node SKIP 0 // Only the few nodes without links have their colors read.
WHERE node:Trait OR node:Gene AND node.colors = [] AND node.measured_in IS NULL
DELETE node
"""
DELETE_RECORDS = """
WITH COLLECT {
    MATCH (dataset:Chromabet:Dataset) USING SCAN dataset:Dataset UNWIND dataset.digests AS digest RETURN digest
} AS owned
MATCH (packed:Chromabet:Packed) USING SCAN packed:Packed
WHERE NOT packed.digest IN owned AND NOT EXISTS { (packed)--() }
DELETE packed
"""
END_TURN = "MATCH (store:Chromabet {id: 'chromabet:store'}) SET store.loading = false, store.garbage = []"


def sweep(transactions: Transactions) -> None:
    """Delete the links that the store lists as garbage, and all that they leave unused. Safe to repeat."""
    with transactions() as tx:
        loads = tx.one(READ_GARBAGE)["loads"]
        ids, counts = tx.one(COUNT_LINKS, loads=loads) if loads else ([], [])
    if ids:
        batch_of = np.cumsum(counts) // DELETE_BATCH
        with stage("Deleting old links", sum(counts)) as advance:
            for batch in np.split(np.arange(len(ids)), np.flatnonzero(np.diff(batch_of)) + 1):
                with transactions() as tx:
                    tx.run(DELETE_LINKS, ids=[ids[at] for at in batch], loads=loads)
                advance(sum(counts[at] for at in batch))
    with transactions() as tx:
        for statement in DELETE_NODES, DELETE_RECORDS, END_TURN:
            tx.run(statement)
