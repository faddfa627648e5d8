"""The atlas as one page. Its script draws the pictures, from the data that is prepared here."""

from collections import defaultdict
from collections.abc import Mapping
from operator import itemgetter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from chromabet.colored.expressions import parse
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Offsets
from chromabet.engine.phrases import counted
from chromabet.report import provenance
from chromabet.report.contents import Document
from chromabet.report.templating import filled

NEAREST = 8
"""The pairs that a trait lists, unless more of them are bridges."""
PICTURED_TOP, PICTURED_PARTNERS = 10, 24
MAPPED, SUGGESTIVE = 60, 0.01
"""The map has at most so many traits. It draws the pairs that pass, and dashes those of at most this p-value."""
MAX_BRIDGES, MAX_SHARED = 40, 12


def render(
    atlas: Document,
    graph: Selection,
    selected: Mapping[str, Offsets],
    word: str,
    datasets: list[Document],
    checksum: str,
) -> str:
    """`selected` holds the positions of each trait's genes, by its id."""
    traits, query = atlas["traits"], atlas["query"]
    number = {trait["id"]: at for at, trait in enumerate(traits)}
    nearest = _nearest(atlas["bridges"], number)
    network = {
        key: ",".join(value) if key == "without" else value for key, value in query.items() if key != "colors"
    }
    data = {
        "word": word,
        "trials": atlas["options"]["trials"],
        "traits": [
            trait
            | {"flow": [float(f"{value:.3g}") for value in trait["flow"]], "nearest": nearest[at]}
            | {"selected": [graph.nodes[gene] for gene in selected[trait["id"]].tolist()]}
            | _picture(graph, trait["top"][:PICTURED_TOP], set(selected[trait["id"]].tolist()))
            for at, trait in enumerate(traits)
        ],
        "loci": [[gene["node"], gene["locus"]] for gene in atlas["genes"]],
        "map": _map(atlas["bridges"], number),
    }
    return filled(
        "atlas",
        {
            "heading": f"An atlas of {counted(len(traits), word)} on {query.get('edges', 'all networks')}",
            "atlas": atlas,
            "word": word,
            "shown": data,
            "SUGGESTIVE": SUGGESTIVE,
            "inputs": provenance.inputs(datasets, parse(query.get("edges")), (), None),
            "checksum": checksum,
            "versions": provenance.versions(),
            "command": provenance.in_shell(
                "atlas",
                [query["colors"]] if "colors" in query else [],
                network | atlas["options"] | {"path": "atlas.html"},
            ),
        },
    )


def _nearest(pairs: list[Document], number: Mapping[str, int]) -> dict[int, list[Document]]:
    nearest: dict[int, list[Document]] = defaultdict(list)
    for pair in sorted(pairs, key=itemgetter("p_value")):
        ends = number[pair["first"]], number[pair["second"]]
        for own, other in ends, ends[::-1]:
            if len(nearest[own]) < (MAX_BRIDGES if pair["passed"] else NEAREST):
                shared = {"shared": pair["shared"][:MAX_SHARED], "sharing": len(pair["shared"])}
                kept = {key: pair[key] for key in ("p_value", "q_value", "passed", "related")}
                nearest[own].append({"other": other} | kept | shared)
    return nearest


def _picture(graph: Selection, top: list[str], selected: set[int]) -> Document:
    """The top genes, then the selected genes that have most links to them. Links are pairs of places in that list."""
    leaders = [graph.positions[node] for node in top]
    partners = [graph.indices[graph.indptr[at] : graph.indptr[at + 1]].tolist() for at in leaders]
    touched: dict[int, list[int]] = defaultdict(list)
    for place, own in enumerate(partners):
        for other in selected.intersection(own).difference(leaders):
            touched[other].append(place)
    kept = sorted(touched, key=lambda at: (-len(touched[at]), touched[at], at))[:PICTURED_PARTNERS]
    nodes = leaders + sorted(kept, key=lambda at: (np.mean(touched[at]), at))
    place_of = {at: place for place, at in enumerate(nodes)}
    links = [
        (place, place_of[at])
        for place, own in enumerate(partners)
        for at in own
        if place_of.get(at, -1) > place
    ]
    return {"leaders": len(leaders), "pictured": [graph.nodes[at] for at in nodes], "links": links}


def _map(pairs: list[Document], number: Mapping[str, int]) -> Document:
    """The traits of the best pairs, in an order that keeps linked ones close. Passing pairs come first."""
    place: dict[int, int] = {}
    links, passed = [], 0
    for pair in pairs:
        ends = number[pair["first"]], number[pair["second"]]
        is_drawn = pair["passed"] or (pair["p_value"] <= SUGGESTIVE and not pair["related"])
        if is_drawn and len(place.keys() | set(ends)) <= MAPPED:
            links.append([place.setdefault(at, len(place)) for at in ends])
            passed += pair["passed"]
    if not links:
        return {"traits": [], "links": [], "passed": 0}
    matrix = sparse.csr_array((np.ones(len(links)), tuple(np.transpose(links))), shape=(len(place),) * 2)
    order = reverse_cuthill_mckee(matrix)
    traits = np.array(list(place))[order].tolist()
    return {"traits": traits, "links": np.argsort(order)[np.array(links)].tolist(), "passed": passed}
