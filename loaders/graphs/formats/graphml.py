"""GraphML, through the standard library's streaming parser.

networkx's reader names no line, ignores a key's default, and refuses a graph of mixed edges.
"""

from typing import NoReturn
from xml.parsers import expat

from chromabet.loaders.graphs.attributes import Attributed, Attributes, MixedEdge
from chromabet.loaders.text import Lines, quoted

_YED_LABEL = "NodeLabel"


def read_graphml(lines: Lines) -> Attributed:
    """A node's name is its `label`, `name` or `<desc>`, else its id."""
    reader = _Reader(lines)
    # The text is decoded already, whatever its declaration says, and that must come first.
    number, _ = lines.skip_while(lambda text: not text.strip())
    reader.lines_above = (number or 1) - 1
    try:
        for first, texts in lines.blocks:
            text = "\n".join(texts) + "\n"
            reader.parser.Parse(text.lstrip() if first == number else text, False)
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        raise lines.error(
            error.lineno + reader.lines_above,
            f"the XML is broken ({expat.ErrorString(error.code)}). Check that the file is whole.",
        ) from None
    return reader.finish()


class _Reader:
    def __init__(self, lines: Lines) -> None:
        self.graph = Attributed(lines, ("label", "name", "desc"), ("interaction",))
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = lambda text: self.text.append(text)
        self.parser.EntityDeclHandler = lambda *_: self._fail("the file defines entities. Write them out.")
        self.lines_above = 0
        self.text: list[str] = []
        self.open: list[tuple[str, dict[str, str], Attributes]] = []
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self.edges: list[MixedEdge] = []
        self.graphs, self.directed_by_default = 0, False

    def finish(self) -> Attributed:
        self.graph.directed = self.directed_by_default and not self.edges
        self.graph.add_mixed_edges(self.edges)
        return self.graph

    @property
    def _line(self) -> int:
        return self.parser.CurrentLineNumber + self.lines_above

    def _fail(self, message: str) -> NoReturn:
        raise self.graph.lines.error(self._line, message)

    def _needed(self, tag: str, given: dict[str, str], name: str) -> str:
        return given.get(name) or self._fail(f"this {tag} has no `{name}`. Add one.")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag, attributes = tag.rpartition(":")[2], {}
        self.text = []
        if not self.open and tag != "graphml":
            self._fail(f"this XML is {quoted(tag)}, not GraphML. Export the graph as GraphML.")
        elif tag == "hyperedge":
            self._fail("a hyperedge is not read. Replace it with edges.")
        elif tag == "key":
            key = self._needed(tag, given, "id")
            self.key_names[key] = given.get("attr.name", key).lower()
        elif tag == "graph" and len(self.open) == 1:
            if self.graphs:
                self._fail("a second graph begins here. Save each in its own file.")
            self.graphs, self.directed_by_default = 1, given.get("edgedefault") == "directed"
        elif tag == "node":
            attributes = dict(self.defaults[tag])
            self.graph.add_node(self._line, self._needed(tag, given, "id"), attributes)
        elif tag == "edge":
            attributes = dict(self.defaults[tag])
            source, target = (self._needed(tag, given, end) for end in ("source", "target"))
            directed = given["directed"] in ("true", "1") if "directed" in given else self.directed_by_default
            self.edges.append(MixedEdge(self._line, source, target, attributes, directed))
        self.open.append((tag, given, attributes))

    def _end(self, _: str) -> None:
        tag, given = self.open.pop()[:2]
        value, self.text = (self._line, "".join(self.text).strip()), []
        if tag == "data" and value[1]:
            key = given.get("key", "")
            self.open[-1][2][self.key_names.get(key, key.lower())] = value
        elif tag == "default" and self.open[-1][0] == "key":
            declared = self.open[-1][1]
            for kind, defaults in self.defaults.items():
                if declared.get("for", "all") in (kind, "all"):
                    defaults[self.key_names[declared["id"]]] = value
        elif tag == "desc" and value[1] and self.open[-1][0] == "node":
            self.open[-1][2]["desc"] = value
        elif tag == _YED_LABEL:
            for attributes in [each[2] for each in self.open if each[0] == "node"][-1:]:
                attributes.setdefault("label", value)
