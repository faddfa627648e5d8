"""What it takes to repeat a report: its data, its software and its commands."""

import platform
import shlex
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from pathlib import Path, PureWindowsPath
from typing import Any

from chromabet.colored.expressions import Expr, atoms, needs_a_color
from chromabet.loaders.paths import AnyPath
from chromabet.loaders.text import sha256_of
from chromabet.report.contents import Document

LIBRARIES = "chromabet", "numpy", "scipy", "numba", "networkx", "matplotlib"
_SHORT_FLAGS = {"k": "-k", "path": "-o"}


def versions() -> dict[str, str]:
    return {name: version(name) for name in LIBRARIES} | {"Python": platform.python_version()}


def inputs(
    datasets: list[Document], edges: Expr | None, files: Iterable[AnyPath], enrichment: Document | None
) -> list[Document]:
    """A row for each dataset and file. Folders are left out, since the page is for others to read."""
    rows = []
    for dataset in _used(datasets, edges):
        others = {key: value for key, value in dataset["options"].items() if _is_a_file(value)}
        options = {key: value for key, value in dataset["options"].items() if key not in others}
        rows.append(_row(dataset["name"], dataset["kind"], dataset, options))
        rows += [_row(dataset["name"], kind, file, {}) for kind, file in others.items()]
    for path in map(Path, files):
        rows.append(_row("File", "", {"file": path.name, "sha256": sha256_of(path)}, {}))
    if enrichment and (sets := enrichment["options"]["sets"]):
        rows.append(_row("Gene sets", "enrichment", sets, {}))
    return rows


def commands(
    in_store: bool,
    selection: Mapping[str, Any],
    evidence: dict[str, Document],
    own: dict[str, Any],
    arguments: Sequence[str] | None,
) -> str:
    """The calls that make the same page: shell commands if the selection's `arguments` are known, else Python."""
    calls = {command: found["options"] for command, found in evidence.items()}
    if in_store:
        calls["report"] = own
    else:
        # With no cache to leave the evidence in, the report must work it out.
        sets = calls["enrich"]["sets"] if "enrich" in calls else None
        calls = {"report": own | {"thorough": "stability" in calls or None, "sets": sets}}
    typed = {command: _as_typed(options) for command, options in calls.items()}
    if arguments is not None:
        return "\n".join(in_shell(command, arguments, options) for command, options in typed.items())
    lines = [_in_python(command, in_store, {**selection, **options}) for command, options in typed.items()]
    return "\n".join(["import chromabet as cb", *["db = cb.connect()"] * in_store, *lines])


def _as_typed(options: dict[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in options.items() if value is not None}
    return {name: value["file"] if _is_a_file(value) else value for name, value in given.items()}


def in_shell(command: str, arguments: Sequence[str], options: dict[str, Any]) -> str:
    words = ["chromabet", command, *arguments]
    for name, value in options.items():
        flag = _SHORT_FLAGS.get(name, "--" + name.replace("_", "-"))
        words += [flag] if value is True else [flag, str(value)]
    return shlex.join(words)


def _in_python(command: str, in_store: bool, options: dict[str, Any]) -> str:
    given = ", ".join(f"{name}={value!r}" for name, value in options.items())
    if command == "report":
        return f"cb.write_report({'db' if in_store else 'graph'}, {given})"
    return f"db.{command}({given})"


def _used(datasets: list[Document], edges: Expr | None) -> list[Document]:
    """The datasets without the networks that `edges` rules out."""
    named = {atom.name for atom in atoms(edges)}
    kept = [each for each in datasets if not each["edge_colors"] or named & each["edge_colors"].keys()]
    # A network that has no file was made from another.
    return kept if needs_a_color(edges) and all(each["sha256"] for each in kept) else datasets


def _is_a_file(value: Any) -> bool:
    return isinstance(value, dict) and "sha256" in value


def _row(name: str, kind: str, file: Mapping[str, Any], options: Document) -> Document:
    # A Windows path parts at either kind of slash.
    base = PureWindowsPath(file["file"] or "").name
    return {"name": name, "kind": kind, "file": base, "sha256": file["sha256"], "options": options}
