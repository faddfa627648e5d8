"""An MkDocs hook that fills the two reference pages, from the --help texts and from the docstrings."""

import inspect
from collections.abc import Iterator
from typing import Any

import griffe
import typer

import chromabet as cb
from chromabet.cli.app import app_for


def on_page_markdown(markdown: str, page: Any, **_: Any) -> str:
    if page.file.src_uri == "reference/commands.md":
        parts = commands(typer.main.get_command(app_for()), "chromabet")
    elif page.file.src_uri == "reference/python.md":
        parts = (
            part for name in sorted(cb.__all__, key=str.lower) for part in python(name, getattr(cb, name), 2)
        )
    else:
        return markdown
    return "\n\n".join([markdown, *parts])


def commands(command: Any, name: str) -> Iterator[str]:
    context = command.make_context(name, [], resilient_parsing=True, terminal_width=100)
    yield f"## {name}\n\n```text\n{command.get_help(context)}\n```"
    for word, each in getattr(command, "commands", {}).items():
        yield from commands(each, f"{name} {word}")


def python(name: str, value: Any, level: int) -> Iterator[str]:
    yield f"{'#' * level} {name}"
    if not inspect.isclass(value):
        yield f"```python\n{name}{_signature(value)}\n```"
    for section in griffe.Docstring(inspect.getdoc(value) or "").parse("numpy", warnings=False):
        yield from _section(section.kind.value, section.value)
    if inspect.isclass(value):
        for member, method in inspect.getmembers(value, inspect.isfunction):
            if not member.startswith("_") and method.__module__.startswith("chromabet"):
                yield from python(f"{name}.{member}", method, level + 1)


def _signature(function: Any) -> inspect.Signature:
    """Without the annotations, which are long and name private types."""
    parameters = inspect.signature(function).parameters.values()
    return inspect.Signature(
        [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    )


def _section(kind: str, content: Any) -> Iterator[str]:
    if kind == "text":
        yield content
    elif kind == "examples":
        yield from (text if part.value == "text" else f"```python\n{text}\n```" for part, text in content)
    elif kind == "admonition":
        yield content.description
    else:
        yield f"**{kind.capitalize()}**"
        for item in content:
            yield f"`{getattr(item, 'name', '') or item.annotation}`\n: {' '.join(item.description.split())}"
