"""Cypher that users write. It may read anything and write nothing."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import neo4j
from neo4j.exceptions import ClientError
from neo4j.graph import Node, Path, Relationship

from chromabet.cypher.runner import Transaction
from chromabet.cypher.store import Store
from chromabet.engine.errors import InputError

_WRITES = (
    "This query could change the database or its server, and chromabet runs only queries that read. "
    "Nothing was changed. Use another Neo4j client for it: `chromabet db status` says how to connect one."
)
_SHOW = re.compile(r"(?is)(\s|//[^\n]*|/\*.*?\*/|CYPHER\s+\d+)*+SHOW\b")


@contextmanager
def run_read_only(tx: Transaction, query: str, parameters: Mapping[str, Any]) -> Iterator[neo4j.Result]:
    """Run a query in a read transaction. Its faults, also those met while its rows are read, are `InputError`."""
    if not isinstance(query, str):
        raise InputError(f"A Cypher query is text, not {query!r:.60}.")
    if not query.strip():
        raise InputError("The Cypher query is empty. Try: MATCH (g:Gene) RETURN g.symbol LIMIT 5")
    try:
        # Read mode refuses a write only when it is reached, and on a cluster not at all. The plan tells first.
        explained = query if query.split()[0].upper() in ("EXPLAIN", "PROFILE") else f"EXPLAIN {query}"
        plan = _send(tx, explained, parameters).consume()
        # `SHOW DATABASES` has the type of `DROP DATABASE`. Such commands cannot be joined to others.
        is_listing = _SHOW.match(query) and "Administration" in (plan.plan or {}).get("operatorType", "")
        if plan.query_type != "r" and not is_listing:
            raise InputError(_WRITES)
        yield _send(tx, query, parameters)
    except ClientError as error:
        raise InputError(_explain(error)) from error


def read_rows(
    store: Store, query: str, parameters: Mapping[str, Any], timeout: float
) -> tuple[list[str], list[list[Any]]]:
    """The columns and rows of a query, in plain Python values."""

    def read(tx: Transaction) -> tuple[list[str], list[list[Any]]]:
        with run_read_only(tx, query, parameters) as result:
            return list(result.keys()), [[plain(value) for value in row] for row in result]

    if not _SHOW.match(str(query)):
        return store.read(read, timeout=timeout)[0]
    # A transaction that has asked about the server may not go on to read the store's state.
    with store.runner.transaction(write=False, timeout=timeout) as tx:
        return read(tx)


def plain(value: Any) -> Any:
    """A node or relationship becomes its properties, a path the list of its parts, and a date its ISO text."""
    if isinstance(value, Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return [plain(part) for part in (value.start_node, *(part for step in steps for part in step))]
    if isinstance(value, Node | Relationship | dict):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "iso_format"):
        return value.iso_format()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if isinstance(value, str | int | float | bytes | None) else str(value)


def _send(tx: Transaction, query: str, parameters: Mapping[str, Any]) -> neo4j.Result:
    try:
        return tx.verbatim(query, dict(parameters))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"Neo4j cannot take this query's text or parameters: {error}. "
            "Use valid text, 64-bit numbers, and lists and maps of those."
        ) from error


def _explain(error: ClientError) -> str:
    code, message = error.code or "", error.message or ""
    if "TimedOut" in code or ("timeout" in message and "Terminated" in code):
        return "The query ran past its time limit and was stopped. Narrow it, or raise --query-timeout."
    if code.endswith("AccessMode"):
        return _WRITES
    if code.endswith("ParameterMissing"):
        return f"{message}. Give each with --param NAME=VALUE."
    return f"Neo4j refused the query: {_without_explain(message)}"


def _without_explain(message: str) -> str:
    """Take the EXPLAIN that we added out of a syntax error's excerpt, and move its caret along."""
    head, found, tail = message.rpartition('\n"EXPLAIN ')
    if not found:
        return message
    excerpt, _, caret = tail.partition("\n")
    return f'{head.rpartition(" (line ")[0] or head}\n"{excerpt}\n{caret.removeprefix(" " * len("EXPLAIN "))}'
