"""GML: nested lists of keys and values, `graph [ node [ id 1 ] edge [ source 1 target 2 ] ]`.

networkx's reader refuses published files that repeat an edge or lack labels, and names no line for
a bad weight; hence this one.
"""

import html
import re
from collections.abc import Iterator

from chromabet.loaders.graphs.attributes import Attributed
from chromabet.loaders.text import MAX_LINE_LENGTH, Line, Lines, quoted

_TOKEN = re.compile(r'"[^"]*"?|#.*|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,10};")

Item = tuple[str, int, dict[str, Line]]
"""A `node`, an `edge` or the `graph`: which, its line, and each plain attribute with its own line."""


def read_gml(lines: Lines) -> Attributed:
    """Read the graph. A node's name is its `label` or `name`, else its id."""
    graph = Attributed(lines, ("label", "name"))
    for kind, number, attributes in _items(lines):
        if kind == "node":
            graph.add_node(number, _take(lines, number, attributes, "id")[1], attributes)
        elif kind == "edge":
            source, target = (_take(lines, number, attributes, end) for end in ("source", "target"))
            graph.add_edge(number, source, target, attributes)
        else:
            number, declared = attributes.get("directed", (number, "0"))
            if declared not in ("0", "1"):
                raise lines.error(number, f"`directed` is {quoted(declared)}. Write 0 or 1.")
            graph.directed = declared == "1"
    return graph


def _take(lines: Lines, number: int, attributes: dict[str, Line], key: str) -> Line:
    if key not in attributes:
        raise lines.error(number, f"this {'node' if key == 'id' else 'edge'} has no `{key}`. Add one.")
    return attributes.pop(key)


def _items(lines: Lines) -> Iterator[Item]:
    """Each node and edge as it closes, and last the graph. Deeper lists, like `graphics`, are passed over."""
    stack: list[Item] = [("", 0, {})]
    key, graphs = None, 0
    for number, token in _tokens(lines):
        if key is None and token == "]" and len(stack) > 1:
            item = stack.pop()
            in_graph = len(stack) == 2 and stack[1][0] == "graph"
            if len(stack) == 1 and item[0] == "graph":
                graphs += 1
                yield item
            elif in_graph and item[0] in ("node", "edge"):
                yield item
        elif key is None and _KEY.fullmatch(token):
            key = token.lower()
        elif key is None or token == "]":
            expected = "a key" if key is None else f"a value for {quoted(key)}"
            raise lines.error(number, f"expected {expected}, got {quoted(token)}. Check quotes and brackets.")
        elif token == "[":
            _check_place(lines, number, [*(item[0] for item in stack[1:]), key], graphs)
            stack.append((key, number, {}))
            key = None
        else:
            stack[-1][2][key] = number, _unquoted(token)
            key = None
    if len(stack) > 1:
        raise lines.error(stack[-1][1], "this `[` is never closed. Check that the file is whole.")
    if not graphs:
        raise lines.error(None, "there is no `graph [`. If this is an edge list and not GML, name it *.txt.")


def _check_place(lines: Lines, number: int, keys: list[str], graphs: int) -> None:
    """Refuse a list whose nodes or edges would be lost."""
    if keys == ["graph"] and graphs:
        raise lines.error(number, "a second graph begins here. Save each in its own file.")
    if len(keys) > 20 or (keys[-1] in ("node", "edge") and keys[:-1] != ["graph"]):
        raise lines.error(
            number, f"{quoted(keys[-1])} is not directly in the graph. Check the brackets above."
        )


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])


def _tokens(lines: Lines) -> Iterator[Line]:
    for number, text in lines:
        tokens = _TOKEN.findall(text)
        while tokens and tokens[-1].startswith('"') and tokens[-1].count('"') == 1:
            tokens += _TOKEN.findall(_rest_of_string(lines, number, tokens.pop()))
        for token in tokens:
            if not token.startswith("#"):
                yield number, token


def _rest_of_string(lines: Lines, number: int, start: str) -> str:
    """A string that runs over line ends, and whatever follows it on its last line."""
    parts, length = [start], 0
    for _, text in lines:
        parts.append(text.strip())
        if '"' in text:
            return " ".join(parts)
        if (length := length + len(text) + 1) > MAX_LINE_LENGTH:
            break
    raise lines.error(number, "this quote is never closed. Check that the file is whole.")
