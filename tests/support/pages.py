"""Reading a report without a browser, and the graphs that its tests share."""

from html.parser import HTMLParser
from itertools import combinations
from xml.etree.ElementTree import Element, SubElement

import chromabet as cb

AWKWARD_NAMES = [
    "<script>",
    "</script><script>window.ran = 1</script>",
    "<img src=x onerror='window.ran = 1'>",
    "\"'&amp;{{ 7 * 7 }}",
    "$x^$",
    "基因",
]
PHONE = {"width": 375, "height": 700}
_VOID = {"meta", "link", "input"}
_CLOSED_BY = {"td": {"td", "th"}, "th": {"td", "th"}, "tr": {"td", "th", "tr"}}


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.root = Element("document")
        self._open = [self.root]
        self.feed(path.read_text(encoding="utf-8"))
        self.ids = [each.get("id") for each in self.root.iterfind(".//*[@id]")]

    def handle_starttag(self, tag, attributes):
        while self._open[-1].tag in _CLOSED_BY.get(tag, ()):
            self._open.pop()
        element = SubElement(self._open[-1], tag, dict(attributes))
        if tag not in _VOID:
            self._open.append(element)

    def handle_endtag(self, tag):
        while self._open.pop().tag != tag:
            pass

    def handle_data(self, data):
        SubElement(self._open[-1], "#text").text = data

    def element(self, name):
        return self.root.find(f".//*[@id='{name}']")

    def text(self, name):
        return _words(self.element(name))

    def table(self, name):
        heading, *rows = (
            [_words(cell) for cell in row if cell.tag != "#text"] for row in self.element(name).iter("tr")
        )
        return [dict(zip(heading, row, strict=True)) for row in rows]

    def labels(self, figure):
        return [_words(text) for text in self.element(f"figure-{figure}").iter("text")]


def _words(element):
    return " ".join("".join(element.itertext()).split())


def cut_off(page):
    """The parts of a page in a browser that reach past its right edge."""
    return page.evaluate(
        """[...document.querySelectorAll("td, th, svg, p, li, pre, input")]
        .filter((part) => part.getBoundingClientRect().right > innerWidth).map((part) => part.outerHTML.slice(0, 80))"""
    )


def bridged_cliques(size=8, bridge="bridge"):
    """Two cliques, of the nodes a0, a1... and b0, b1..., that meet at a node with two links to each."""
    edges = [(f"{side}{u}", f"{side}{v}") for side in "ab" for u, v in combinations(range(size), 2)]
    return cb.from_edges(edges + [(bridge, f"{side}{door}") for side in "ab" for door in (0, 1)])
