"""What the server is told when it starts: its port, its memory, and to keep to itself."""

import os
import re
import secrets
import socket
from dataclasses import dataclass

from chromabet.engine.errors import InputError, StoreError

LOOPBACK = "127.0.0.1"
# Clear of 7687, which the user's own Neo4j may want, and of the ports lent to outgoing connections.
PORTS = range(20_000, 30_000)
MB = 2**20
GB = 2**30

IDLE_MINUTES = 30
CONFIGURATION = """\
# chromabet rewrites this file at every start.

# Listen for Bolt on loopback, and for nothing else.
server.default_listen_address={host}
server.bolt.listen_address={host}:{port}
server.bolt.advertised_address={host}:{port}
server.http.enabled=false

# Send nothing out.
dbms.usage_report.enabled=false
client.allow_telemetry=false
server.bolt.telemetry.enabled=false
dbms.fleet_manager.enabled=false
server.fleet_discovery.enabled=false

# LOAD CSV counts as a read, so a read-only session would let it open files and URLs.
dbms.security.allow_csv_import_from_file_urls=false
internal.dbms.cypher_ip_blocklist=0.0.0.0/0,::/0

# Stay small on disk, and stop without a pause of ten seconds.
db.tx_log.rotation.retention_policy=keep_none
db.tx_log.preallocate=false
internal.dbms.bolt.netty_server_shutdown_quiet_period_duration=0s

# Planning a statement often takes longer than running it. So keep a plan for parameters of any size,
# while a few loads change the statistics, and after its tenth use, when only Enterprise has a better one.
# And start without describing the machine in the log.
internal.cypher.use_parameter_size=false
dbms.cypher.min_replan_interval=10m
internal.cypher.expression_engine=INTERPRETED
internal.dbms.dump_diagnostics=false

server.memory.pagecache.size={page_cache}
"""


@dataclass(frozen=True)
class Memory:
    """Sizes in bytes."""

    heap: int
    page_cache: int


def configuration(port: int, memory: Memory, *, torn_log: bool = False) -> str:
    text = CONFIGURATION.format(host=LOOPBACK, port=port, page_cache=memory.page_cache)
    # A full disk tears the transaction being logged. It was never committed, so recovery may drop it.
    return text + ("internal.dbms.tx_log.fail_on_corrupted_log_files=false\n" if torn_log else "")


def java_options(memory: Memory) -> list[str]:
    """The heap's size, then the user's own options."""
    words = os.environ.get("CHROMABET_JAVA_OPTIONS", "").split()
    if stray := [word for word in words if not word.startswith("-")]:
        raise InputError(
            f"CHROMABET_JAVA_OPTIONS holds {stray[0]!r}. Write options of Java, each without spaces, "
            "like -Xss4m, or unset it."
        )
    return [f"-Xmx{memory.heap // 1024}k", *words]


def pinned_port() -> int | None:
    text = os.environ.get("CHROMABET_PORT", "").strip()
    if not text:
        return None
    if not (text.isdecimal() and 0 < int(text) < 2**16):
        raise InputError(f"CHROMABET_PORT is {text!r}. Set it to a port number from 1 to 65535, or unset it.")
    return int(text)


def idle_seconds() -> float:
    """How long a server may go unused before it stops."""
    text = os.environ.get("CHROMABET_IDLE_MINUTES", "").strip() or str(IDLE_MINUTES)
    if not re.fullmatch(r"\d*\.?\d+", text) or not float(text):
        raise InputError(f"CHROMABET_IDLE_MINUTES is {text!r}. Set it to a number above 0, or unset it.")
    return 60 * float(text)


def choose_port(previous: int | None) -> int:
    """The pinned port; else the previous one if it is free, so that other tools can reconnect; else any."""
    if pinned := pinned_port():
        if not is_free(pinned):
            raise StoreError(
                f"Port {pinned} is taken or reserved. Stop the program that uses it, "
                "set CHROMABET_PORT to another port, or unset it to have one picked."
            )
        return pinned
    if previous and is_free(previous):
        return previous
    for port in secrets.SystemRandom().sample(PORTS, 100):
        if is_free(port):
            return port
    raise StoreError(f"Found no port to listen on at {LOOPBACK}. Set CHROMABET_PORT to one that you may use.")


def is_free(port: int) -> bool:
    try:
        socket.create_server((LOOPBACK, port)).close()
    except (OSError, OverflowError):
        return False
    return True


def choose_memory(available: int) -> Memory:
    """Shares of the `available` bytes that leave most to the analysis, which runs beside the server."""
    return Memory(
        heap=_size_from("CHROMABET_HEAP", minimum=256 * MB) or min(max(available // 4, 512 * MB), 8 * GB),
        page_cache=_size_from("CHROMABET_PAGE_CACHE", minimum=16 * MB)
        or min(max(available // 16, 128 * MB), 2 * GB),
    )


def _size_from(variable: str, *, minimum: int) -> int | None:
    text = os.environ.get(variable, "").strip()
    if not text:
        return None
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?([mg])(?:i?b)?", text.lower())
    size = int(float(match[1]) * {"m": MB, "g": GB}[match[2]]) if match else 0
    if size < minimum:
        raise InputError(
            f"{variable} is {text!r}. Write a size of at least {minimum // MB}m, like 800m or 4g."
        )
    return size
