"""Links, written in bulk."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from chromabet.colored.derive import LinkSet
from chromabet.cypher.loading.garbage import Transactions
from chromabet.cypher.runner import Deadlock, Transaction
from chromabet.engine.arrays import Offsets

LINK_BATCH = 25_000

# Finding each node once and indexing a list is faster than two index seeks per link.
CREATE_LINKS = """
WITH [id IN $ids | COLLECT {{ MATCH (node:Chromabet {{id: id}}) RETURN node }}[0]] AS nodes
UNWIND range(0, size($tails) - 1) AS i
WITH i, nodes[$tails[i]] AS tail, nodes[$heads[i]] AS head
CREATE (tail)-[:{link_type} {{{origin}: $origin, {columns}, load: $load}}]->(head)
"""
ORIGIN_PROPERTY = {"INTERACTS_WITH": "color", "COEXPRESSED_WITH": "color", "ASSOCIATED_WITH": "dataset"}
LINK_COLUMNS = (
    *("distance", "r", "confidence", "sources", "pubmed_ids"),
    *("p_value", "minus_log10_p", "snps", "in_gene", "row_traits"),
)


@dataclass(frozen=True)
class NewLinks:
    link_type: str
    origin: str
    """A network's color, or the name of the dataset of some associations."""
    load: int
    links: LinkSet

    def write(self, transactions: Transactions, writers: int, advance: Callable[[int], None]) -> None:
        """Several writers each take their own transactions, and never touch the same node at once.

        They can still deadlock, since Neo4j also locks the stored links beside a new one, which lead to other nodes.
        The batch that it undoes is then written again, alone.
        """
        groups = math.ceil(math.sqrt(2 * len(self.links) / LINK_BATCH)) or 1
        locks = [threading.Lock() for _ in range(groups)]

        def write_holding(held: Iterable[int], batch: Offsets) -> None:
            with ExitStack() as stack:
                for group in sorted(held):
                    stack.enter_context(locks[group])
                self._create(stack.enter_context(transactions()), batch)

        def write_batch(batch: Offsets) -> int:
            try:
                write_holding(
                    {ends[batch[0]] % groups for ends in (self.links.tails, self.links.heads)}, batch
                )
            except Deadlock:
                if writers == 1:
                    raise
                write_holding(range(groups), batch)
            return len(batch)

        pool = ThreadPoolExecutor(writers)
        try:
            # A single writer stays in this thread, where Ctrl-C reaches its transaction.
            for links in (pool.map if writers > 1 else map)(write_batch, self._batches(groups)):
                advance(links)
        finally:
            pool.shutdown(cancel_futures=True)

    def _batches(self, groups: int) -> Iterator[Offsets]:
        """The links between two groups of nodes, since a commit costs more for each node that it touches.

        They come in the rounds of a tournament, so that those close together share no group.
        """
        tails, heads = self.links.tails % groups, self.links.heads % groups
        pairings = (tails + heads) % groups * groups + np.minimum(tails, heads)
        order = np.argsort(pairings.astype(np.min_scalar_type(groups**2)), kind="stable")
        for links in np.split(order, np.flatnonzero(np.diff(pairings[order])) + 1):
            if len(links):
                yield from np.array_split(links, round(len(links) / LINK_BATCH) or 1)

    def _create(self, tx: Transaction, batch: Offsets) -> None:
        used, ends = np.unique([self.links.tails[batch], self.links.heads[batch]], return_inverse=True)
        tails, heads = ends.reshape(2, -1).tolist()
        columns = {name: values[batch].tolist() for name, values in self.links.columns.items()}
        statement = CREATE_LINKS.format(
            link_type=self.link_type,
            origin=ORIGIN_PROPERTY[self.link_type],
            columns=", ".join(f"{name}: ${name}[i]" for name in LINK_COLUMNS if name in columns),
        )
        ids = [self.links.ids[at] for at in used.tolist()]
        tx.run(statement, origin=self.origin, load=self.load, ids=ids, tails=tails, heads=heads, **columns)
