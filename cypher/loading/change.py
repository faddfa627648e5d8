"""Adding, replacing and removing a dataset.

A change writes its new links beside the old ones, switches the datasets over in one small
step, and sweeps the old links away. If it fits, all of that is one transaction. If not, each
batch is its own, and a change that dies is undone or finished by the same sweep.
"""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import NamedTuple

from chromabet.colored.records import Record
from chromabet.cypher.calls import Call
from chromabet.cypher.datasets import Dataset, chunks_of, read_datasets, write_chunk, write_datasets
from chromabet.cypher.loading.differences import rewrite
from chromabet.cypher.loading.garbage import Transactions, sweep
from chromabet.cypher.loading.plan import Plan, make_plan
from chromabet.cypher.loading.reach import Reach
from chromabet.cypher.packing import encode
from chromabet.cypher.results import withdraw_all
from chromabet.cypher.runner import Transaction
from chromabet.cypher.store import MAX_WRITERS, Store
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.parallel import usable_cores
from chromabet.engine.progress import stage

ONE_TRANSACTION_LINKS = 100_000
"""More are written sooner side by side. And Neo4j needs about 700 bytes a link until it commits."""

SWITCH = """
MATCH (store:Chromabet {id: 'chromabet:store'})
SET store.revision = store.revision + 1, store.garbage = $garbage
"""


class Outcome(NamedTuple):
    status: str
    """`loaded`, `replaced`, `unchanged` or `dry run`."""
    plan: Plan
    withdrawn: Mapping[str, Call] = {}
    """The named results that the change may have altered."""


def put_dataset(store: Store, dataset: Dataset, records: Mapping[str, Record]) -> Outcome:
    """Add a dataset, or replace the one of its name. `records` holds its parts' records by digest."""
    with store.exclusive():
        with stage("Resolving names"), store.runner.transaction(write=False) as tx:
            before = read_datasets(tx)
            others = [other for other in before if other.key != dataset.key]
            plan = make_plan(tx, before, [*others, dataset], records)
        if _same(before, plan.datasets) and not any(n.created or n.updated for n in plan.nodes):
            return Outcome("unchanged", plan)
        withdrawn = _carry_out(store, before, plan, records)
    return Outcome("loaded" if len(others) == len(before) else "replaced", plan, withdrawn)


def try_dataset(store: Store, dataset: Dataset, records: Mapping[str, Record]) -> Outcome:
    """Plan what `put_dataset` would do, and write nothing."""

    def plan(tx: Transaction) -> Plan:
        before = read_datasets(tx)
        return make_plan(
            tx, before, [*(other for other in before if other.key != dataset.key), dataset], records
        )

    with stage("Resolving names"):
        return Outcome("dry run", store.read(plan)[0])


def remove_dataset(store: Store, name: str) -> dict[str, Call]:
    """Returns the named results that this may have altered."""
    # Looking first keeps a mistaken name from making a store in a database that has none.
    _without(name, store.read(read_datasets)[0])
    with store.exclusive():
        with stage("Resolving names"), store.runner.transaction(write=False) as tx:
            before = read_datasets(tx)
            plan = make_plan(tx, before, _without(name, before), {})
        return _carry_out(store, before, plan, {})


def _without(name: str, datasets: list[Dataset]) -> list[Dataset]:
    others = [dataset for dataset in datasets if dataset.key != name.casefold()]
    if len(others) == len(datasets):
        near = did_you_mean(name, (dataset.name for dataset in datasets))
        raise InputError(f"No dataset is named {name!r}.{near} `chromabet datasets` lists them.")
    return others


def _same(before: list[Dataset], after: list[Dataset]) -> bool:
    """Whether nothing differs but where the files lay. Release 5837f80 gave gene sets no `load`."""

    def content(dataset: Dataset) -> bytes:
        parts = tuple(replace(part, load=None) if part.type == "GeneSets" else part for part in dataset.parts)
        return encode(asdict(replace(dataset, file="", parts=parts)))

    return {each.key: content(each) for each in before} == {each.key: content(each) for each in after}


def _carry_out(
    store: Store, before: list[Dataset], plan: Plan, records: Mapping[str, Record]
) -> dict[str, Call]:
    reach = Reach.between(before, plan.datasets, plan.nodes)
    links = sum(len(new.links) for new in plan.new_links)
    turn = store.begin_turn([new.load for new in plan.new_links], links)
    if links + sum(plan.old_loads.values()) > ONE_TRANSACTION_LINKS:
        writers = min(MAX_WRITERS, len(usable_cores()))
        return _write(lambda: store.during(turn), store.side_by_side(turn), writers, plan, records, reach)
    with stage("Storing"), store.during(turn) as tx:
        return _write(lambda: nullcontext(tx), lambda: nullcontext(tx), 1, plan, records, reach)


def _write(
    transactions: Transactions,
    for_links: Transactions,
    writers: int,
    plan: Plan,
    records: Mapping[str, Record],
    reach: Reach,
) -> dict[str, Call]:
    for digest, record in records.items():
        for chunk in chunks_of(record, digest):
            with transactions() as tx:
                write_chunk(tx, chunk)
    with transactions() as tx:
        for changes in plan.nodes:
            changes.create(tx)
    for new in plan.new_links:
        with stage(f"Writing the links of {new.origin}", len(new.links)) as advance:
            new.write(for_links, writers, advance)
    with transactions() as tx:
        for changes in plan.nodes:
            changes.update(tx)
        rewrite(tx, plan.before, plan.datasets, plan.measured)
        write_datasets(tx, plan.datasets)
        withdrawn = withdraw_all(tx, reach.touches)
        tx.run(SWITCH, garbage=list(plan.old_loads))
    sweep(transactions)
    return withdrawn
