"""CX2, the format of Cytoscape and NDEx: a JSON array of aspects, one of which is the style."""

import json
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, BinaryIO

from chromabet.interop.annotated import Annotated, Column, Columns

_TYPES = {str: "string", list: "list_of_string", int: "long", float: "double", bool: "boolean"}

NODE_SIZES = (20.0, 80.0)
LINK_WIDTHS = (1.0, 10.0)
# Sky blue and vermilion differ under every common kind of color blindness.
NODE_FILL, BACKBONE_FILL, LINK_GRAY = "#56B4E9", "#D55E00", "#999999"


def write_cx2(annotated: Annotated, file: BinaryIO) -> None:
    from chromabet.interop.layout import positions  # slow to import, and no other format needs it

    if annotated.graph.directed:  # CX2 has no flag for the network: NDEx marks each link
        marks = Column(bool, [True] * annotated.graph.n_edges)
        annotated = replace(annotated, links=annotated.links | {"directed": marks})
    declarations = {
        "networkAttributes": {name: {"d": _TYPES[type(value)]} for name, value in annotated.about.items()},
        "nodes": _declared(annotated.nodes),
        "edges": _declared(annotated.links),
    }
    places = (positions(annotated.graph) * (NODE_SIZES[1] + 10)).round(1).tolist()
    aspects: dict[str, Iterable[Any]] = {
        "attributeDeclarations": [declarations],
        "networkAttributes": [annotated.about],
        "nodes": (
            {"id": at, "x": x, "y": y, "v": values}
            for at, ((x, y), values) in enumerate(zip(places, annotated.each_node(), strict=True))
        ),
        "edges": (
            {"id": at, "s": tail, "t": head, "v": values}
            for at, (tail, head, values) in enumerate(annotated.each_link())
        ),
        "visualProperties": [_style(annotated)],
    }
    counts = {"nodes": annotated.graph.n_nodes, "edges": annotated.graph.n_edges}
    contents = [{"name": name, "elementCount": counts.get(name, 1)} for name in aspects]

    file.write(b'[{"CXVersion": "2.0", "hasFragments": false}')
    for name, elements in ({"metaData": contents} | aspects | {"status": [{"success": True}]}).items():
        file.write(f',\n{{"{name}": ['.encode())
        file.writelines(f"{',' * (at > 0)}\n{json.dumps(each)}".encode() for at, each in enumerate(elements))
        file.write(b"]}")
    file.write(b"]\n")


def _declared(columns: Columns) -> dict[str, Any]:
    return {name: {"d": _TYPES[column.kind]} for name, column in columns.items()}


def _style(annotated: Annotated) -> dict[str, Any]:
    """Names as labels, size by score, and the backbone in its own color."""
    nodes = {"NODE_LABEL": _mapping("PASSTHROUGH", "name", str)}
    if "backbone" in annotated.nodes:
        nodes["NODE_BACKGROUND_COLOR"] = _mapping(
            "DISCRETE", "backbone", bool, map=[{"v": True, "vp": BACKBONE_FILL}]
        )
    for side in "NODE_WIDTH", "NODE_HEIGHT":
        nodes |= _by_score(side, annotated.nodes, annotated.score, *NODE_SIZES)
    defaults = {
        "network": {"NETWORK_BACKGROUND_COLOR": "#FFFFFF"},
        "node": {
            "NODE_SHAPE": "ellipse",
            "NODE_BACKGROUND_COLOR": NODE_FILL,
            "NODE_WIDTH": NODE_SIZES[0],
            "NODE_HEIGHT": NODE_SIZES[0],
        },
        "edge": {
            "EDGE_LINE_COLOR": LINK_GRAY,
            "EDGE_WIDTH": LINK_WIDTHS[0],
            "EDGE_TARGET_ARROW_SHAPE": "triangle" if annotated.graph.directed else "none",
        },
    }
    links = _by_score("EDGE_WIDTH", annotated.links, annotated.score, *LINK_WIDTHS)
    return {"default": defaults, "nodeMapping": nodes, "edgeMapping": links}


def _by_score(visual: str, columns: Columns, score: str | None, least: float, most: float) -> dict[str, Any]:
    if score is None or score not in columns or not (best := max(columns[score].values, default=0.0)):
        return {}
    outside: dict[str, Any] = {"includeMin": False, "includeMax": False}
    inside: dict[str, Any] = {"includeMin": True, "includeMax": True}
    ranges = [
        outside | {"max": 0.0, "maxVPValue": least},
        inside | {"min": 0.0, "minVPValue": least, "max": best, "maxVPValue": most},
        outside | {"min": best, "minVPValue": most},
    ]
    return {visual: _mapping("CONTINUOUS", score, float, map=ranges)}


def _mapping(how: str, column: str, kind: type, **rest: Any) -> dict[str, Any]:
    return {"type": how, "definition": {"attribute": column, "type": _TYPES[kind], **rest}}
