"""The analyses that a report runs beside its ranking. Each gives plain data, or None if it does not apply."""

import logging
from collections.abc import Hashable
from dataclasses import replace
from itertools import compress, takewhile
from typing import Any

from chromabet.api.analyses.enrichment import Enrichment, enrich
from chromabet.api.analyses.significance import (
    Significance,
    inputs_of,
    named_tests,
    selection_tests,
    significance,
)
from chromabet.api.analyses.stability import Stability, stability
from chromabet.api.analyses.sweep import Sweep
from chromabet.api.analyses.top import Scores, top
from chromabet.api.gene_sets import Sets
from chromabet.api.groups.best import best_group
from chromabet.api.reports.wording import Wording
from chromabet.api.result import Evidence
from chromabet.api.sources import InMemory, Source, Stored, digest
from chromabet.colored.combinations import Combination, every_combination
from chromabet.colored.expressions import Color, Expr, Or
from chromabet.colored.nulls.verdicts import verdict_of
from chromabet.colored.selection import Query, chosen_nodes, node_word, select, strangers
from chromabet.cypher.datasets import read_datasets
from chromabet.cypher.results import key_of, list_results
from chromabet.cypher.studies import content_of
from chromabet.engine.arrays import Mask
from chromabet.engine.errors import InputError
from chromabet.engine.progress import stage

log = logging.getLogger(__name__)

GROUP_CANDIDATES = 100
MAX_GROUP_SIZE = 20
MIN_GAIN = 0.01
"""As a share of the group's score. Past that come the middles of tiny components, which tell nothing."""
FULLY_SWEPT = 5
MAX_SWEPT = 12
MAX_QUICK_WORK = 10**10
"""Trials times genes times links."""


def ranking(scores: Scores, legend: dict[str, Mask]) -> dict[str, Any]:
    """Every node's row, with its id, and with the legend's colors in place of all its own."""
    document, graph = scores.to_dict(), scores.graph
    for row in document["ranking"]:
        at, row["score"] = graph.positions[row["node"]], row[scores.columns[2]]
        row["colors"] = [color for color, flags in legend.items() if flags[at]]
        # A gene that no id table knows has an id made of its name.
        known = graph.ids[at] if graph.ids else None
        row["id"] = None if known is None or known.startswith("name:") else known
        for color in graph.compared[:1]:
            row["log_fold"] = change.log_fold if (change := graph.changes[color].get(row["node"])) else None
    return document


def studies(source: Source) -> list[dict[str, Any]]:
    """What `load de` found for each of the selection's colors. Only the store knows all of it."""
    if not isinstance(source, Stored) or not (compared := source.selection().compared):
        return []
    colored, found = source.network()[0], []
    datasets = {color: dataset for dataset in source.read(read_datasets) for color in dataset.differences}
    for color in compared:
        chosen, dataset = set(compress(colored.nodes, colored.matching(Color(color)))), datasets[color]
        genes = [
            (n, *each, n in chosen) for n, each in colored.changes[color].items() if each.q_value is not None
        ]
        comparison = dataset.counts["comparison"]
        found.append({"color": color, "options": dataset.options, "comparison": comparison, "genes": genes})
    return found


def pathways(source: Source, sets: Sets | None) -> dict[str, Any] | None:
    """The enrichment of a whole list of changed genes."""
    graph = source.selection()
    if sets is None or not (isinstance(source, Stored) and graph.compared) or graph.reading == "between":
        return None
    try:
        return enrich(source, sets, test="selection").to_dict()
    except InputError as error:
        log.warning("The whole selection was not tested for enrichment. %s", error)
        return None


def absent(source: Source) -> list[Hashable]:
    colored, query = source.network()
    chosen = chosen_nodes(colored, query)
    if query.sources is not None:
        chosen &= colored.matching(query.sources) | colored.matching(query.targets)
    held = source.selection().positions
    return [node for node in compress(colored.nodes, chosen) if node not in held] + strangers(colored, query)


def is_quick_to_test(source: Source, trials: int) -> bool:
    """Whether the test of each gene takes only seconds, so that every report can have it."""
    graph = source.selection()
    if not graph.n_nodes or source.coloring().is_everything:
        return False
    if graph.reading in ("between", "flow"):
        return "neighbors" not in graph.query
    return trials * graph.n_nodes * graph.n_edges <= MAX_QUICK_WORK


def chance(
    source: Source, tested: dict[str, Any] | None, *, trials: int, seed: int, threads: int
) -> dict[str, Any] | None:
    """The selection's tests. A test of its genes, which is `tested`, may have made them already."""
    if not source.selection().n_nodes or (coloring := source.coloring()).is_everything:
        return None
    graph, has_places = source.selection(), coloring.network.loci is not None
    if tested and (tested["options"]["trials"], tested["options"]["seed"]) == (trials, seed):
        tests = {name: tested[name] for name in ("component", "module", "bridge")}
    else:
        tests = named_tests(
            graph, selection_tests(source, coloring, trials=trials, seed=seed, threads=threads)[0]
        )
    verdict = verdict_of(tests, trials, node_word(graph), has_places=has_places, compared=graph.compared)
    return tests | verdict._asdict() | {"trials": trials, "seed": seed, "has_places": has_places}


def group(scores: Scores, k: int, threads: int) -> dict[str, Any] | None:
    """The greedy group, up to the last member that adds enough."""
    candidates = [node for node, score in scores.top(GROUP_CANDIDATES)[:GROUP_CANDIDATES] if score > 0]
    if not scores.backbone:
        return None
    size = min(k, MAX_GROUP_SIZE, len(candidates))
    best = best_group(scores.graph, size, candidates=candidates, threads=threads).to_dict()
    steps = list(
        takewhile(lambda step: step["gain"] > MIN_GAIN * (step["betweenness"] - step["gain"]), best["steps"])
    )
    found = {"steps": steps, "members": [step["node"] for step in steps], "share": steps[-1]["share"]}
    return found | {"options": best["options"], "least_gain": MIN_GAIN}


def sweep(source: Source, wording: Wording, whole: Scores, threads: int) -> dict[str, Any] | None:
    """The parts of a union of node colors, or else of networks: every union of a few, or each of many."""
    colored, query = source.network()
    nodes = _parts(query.colors)
    everything = Combination(nodes, () if nodes else _parts(query.edges))
    if not 1 < len(everything.names) <= MAX_SWEPT or not whole.backbone:
        return None
    combinations = every_combination(everything, None if len(everything.names) <= FULLY_SWEPT else 1)
    found = {}
    with stage("Sweeping", len(combinations)) as advance:
        for combination in combinations:
            if combination != everything:
                graph = select(colored, combination.applied_to(query))
                found[combination] = top(
                    InMemory(Query(), graph, solved=source.blocks()), k=1, threads=threads
                )
            advance(1)
    found[everything] = replace(whole, k=1)
    return Sweep({tuple(map(wording.label, c.nodes + c.edges)): each for c, each in found.items()}).to_dict()


def evidence(source: Source, wanted: dict[str, Any], threads: int) -> dict[str, dict[str, Any]]:
    """By command, what is cached and what is `wanted`, which maps a command to its options. Every row is listed."""
    found = _cached_evidence(source) if isinstance(source, Stored) else {}
    analyses: dict[str, Any] = {"significance": significance, "stability": stability, "enrich": enrich}
    for name, options in wanted.items():
        if name not in found or name == "enrich":
            found[name] = analyses[name](source, threads=threads, **options)
    return {name: each.to_dict() | {"ranking": each._rows()} for name, each in sorted(found.items())}


def _cached_evidence(source: Stored) -> dict[str, Evidence]:
    """The latest result of each test on this selection, whatever its options."""
    kinds = {"significance": Significance, "stability": Stability, "enrich": Enrichment}
    graph, found = source.selection(), dict[str, Evidence]()
    for stored in source.read(list_results):
        options = dict(stored["options"])
        analysis, inputs = options.pop("analysis", None), options.pop("source", None)
        if analysis not in kinds or analysis in found or stored["key"] != key_of(graph, stored["options"]):
            continue
        if options.keys() & {
            "test",
            "set_colors",
        }:  # these follow from stored data that may have changed since
            continue
        if analysis == "significance" and inputs != inputs_of(source, source.coloring()):
            continue
        if options.get("method") == "bootstrap" and inputs != (
            (study := source.study()) and digest(content_of(study))
        ):
            continue
        listed = options["k"] if analysis == "stability" else None
        for answer in source.cached(stored["key"]):
            found[analysis] = kinds[analysis](
                graph=graph, options=options, _answer=answer, cached=True, _k=listed
            )
    return found


def _parts(expr: Expr | None) -> tuple[Expr, ...]:
    return expr.operands if isinstance(expr, Or) else ()
