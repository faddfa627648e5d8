"""Where a Neo4j server is, and the one way to connect to it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from chromabet.engine.errors import StoreError

if TYPE_CHECKING:
    import neo4j

CONNECT_SECONDS = 6
IDLE_SECONDS = 10
"""A connection that has rested longer is tested before use, and replaced if something has dropped it."""
MIN_VERSION = (5, 26)
SEND_SECONDS = 120
"""For the server to take in one message."""
SCHEMES = ("bolt", "bolt+s", "bolt+ssc", "neo4j", "neo4j+s", "neo4j+ssc")


@dataclass(frozen=True)
class Address:
    """How to log in to a server. An empty password means none; no `database` means the server's default."""

    uri: str
    username: str
    password: str = field(repr=False)
    database: str | None = None
    login_source: str = field(default="NEO4J_USERNAME and NEO4J_PASSWORD", repr=False, compare=False)
    """Where to send the user when the login is refused."""
    folder: Path | None = field(default=None, compare=False)
    """Where the server keeps its data, if that is on this machine and known."""

    @property
    def is_routed(self) -> bool:
        return self.uri.lower().startswith("neo4j")


def open_driver(address: Address) -> neo4j.Driver:
    """A driver that has already logged in, for the caller to close; else a `StoreError` within seconds."""
    _check_uri(address.uri)
    try:
        if address.is_routed:
            # A routing driver logs its failure and drops the cause, so try the server directly first.
            _connect(
                Address("bolt" + address.uri[len("neo4j") :], address.username, address.password)
            ).close()
        return _connect(address)
    except StoreError:
        raise
    except Exception as error:  # A peer that is not Neo4j brings out the driver's private exception types.
        raise StoreError(_explain(error, address)) from error


def _connect(address: Address) -> neo4j.Driver:
    import neo4j

    driver = neo4j.GraphDatabase.driver(
        address.uri,
        auth=(address.username, address.password) if address.password else None,
        connection_timeout=CONNECT_SECONDS,
        # Only this limit covers a server that accepts the connection and then says nothing.
        connection_acquisition_timeout=CONNECT_SECONDS,
        liveness_check_timeout=IDLE_SECONDS,
        connection_write_timeout=SEND_SECONDS,
        telemetry_disabled=True,
        notifications_min_severity="OFF",
    )
    try:
        check_version(address, driver.get_server_info().agent)
        if address.database:
            with driver.session(database=address.database) as session:
                session.run("RETURN 1").consume()
    except BaseException:
        driver.close()
        raise
    return driver


def check_version(address: Address, agent: str) -> None:
    """`agent` is how the server introduced itself, like `Neo4j/5.26.0` or `Neo4j/5.27-aura`."""
    found = re.search(r"(\d+)\.(\d+)", agent)
    if found and (int(found[1]), int(found[2])) < MIN_VERSION:
        raise StoreError(_too_old(address, f"is version {found[0]}"))


def _too_old(address: Address, age: str) -> str:
    return (
        f"Neo4j at {address.uri} {age}, and chromabet needs {'.'.join(map(str, MIN_VERSION))} or newer. "
        "Upgrade it, or unset NEO4J_URI to use the server that chromabet runs itself."
    )


def _check_uri(uri: str) -> None:
    """Refuse all but scheme://host[:port]. A refused URI may hold a password, so it is never quoted."""
    if "@" in uri:
        raise StoreError(
            "The Neo4j URI holds a user name or a password. "
            "Take them out of NEO4J_URI, and set NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    try:
        parts = urlsplit(uri)
        sound = parts.scheme in SCHEMES and bool(parts.hostname) and parts.port != 0
        sound = sound and parts.path in ("", "/") and not (parts.query or parts.fragment)
    except ValueError:
        sound = False
    if not sound:
        raise StoreError(
            "The Neo4j URI is malformed. Set NEO4J_URI to a scheme, a host and perhaps a port, "
            f"as in bolt://localhost:7687. The schemes are {', '.join(SCHEMES)}."
        )


def _explain(error: Exception, address: Address) -> str:
    from neo4j import exceptions

    server = f"Neo4j at {address.uri}"
    # Such a server cannot take the driver's settings, and so never gets to tell its version.
    if isinstance(error, exceptions.ConfigurationError) and "Bolt Protocol" in str(error):
        return _too_old(address, "is older than version 5.7")
    if isinstance(error, exceptions.AuthError) and not address.password:
        return f"{server} wants a password. Set NEO4J_PASSWORD."
    if isinstance(error, exceptions.Neo4jError):
        code = error.code or ""
        if code.endswith("AuthenticationRateLimit"):
            return f"{server} has seen too many wrong passwords. Check {address.login_source}, and wait 5 s."
        if isinstance(error, exceptions.AuthError):
            return f"{server} refused the password of {address.username!r}. Check {address.login_source}."
        if code.endswith("DatabaseNotFound"):
            return f"{server} has no database {address.database!r}. Check NEO4J_DATABASE."
        return f"{server} refused the connection: {error.message}"
    return (
        f"Cannot reach {server}: {_network_cause(error)}. "
        "Check that the server is running, and that the URI names its Bolt port (usually 7687)."
    )


def causes_of(error: BaseException) -> list[BaseException]:
    """The error, and the chain of those behind it."""
    chain: list[BaseException] = []
    link: BaseException | None = error
    while link is not None and link not in chain:
        chain.append(link)
        link = link.__cause__ or link.__context__
    return chain


def _network_cause(error: BaseException) -> str:
    """The driver's chain of exceptions, in a few words."""
    text = " ".join(f"{type(link).__name__} {link}" for link in causes_of(error)).lower()
    for signs, cause in (
        (("refused",), "nothing listens there"),
        (("dns resolve",), "the host name is unknown"),
        (("timeout", "timed out", "deadline"), f"no answer in {CONNECT_SECONDS} seconds"),
        (("certificate",), "its certificate is not trusted"),
        (("ssl", "encrypt"), "it does not accept an encrypted connection"),
        (("handshake", "http", "protocol"), "what answers there does not speak Bolt, or wants encryption"),
    ):
        if any(sign in text for sign in signs):
            return cause
    return str(error).partition("\n")[0].rstrip(".: ")
