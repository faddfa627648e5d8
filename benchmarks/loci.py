"""The module test, the bridge test and flow, for inflammatory bowel disease on STRING."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from timeit import repeat
from typing import Any

import numpy as np
from harness import DATA, Check, Finding, Seconds, main

import chromabet as cb
from chromabet.colored.flow import Starts
from chromabet.colored.names import Resolver
from chromabet.colored.nulls.loci import LocusNetwork
from chromabet.colored.selection import Selection
from chromabet.engine.scoring import flow_answer
from chromabet.loaders.gwas import read_gwas
from chromabet.loaders.ids import read_ids
from chromabet.loaders.ppi import read_ppi

TRIALS = 10_000
IBD, SCLEROSIS = {"EFO_0003767", "EFO_0000384", "EFO_0000729"}, {"EFO_0003885"}


@cache
def inputs() -> tuple[Selection, np.ndarray, np.ndarray]:
    """STRING with its genes' places, and flags for the genes of IBD and of multiple sclerosis."""
    resolver = Resolver([read_ids(DATA / "ids/hgnc_complete_set.tsv.gz")[0]])
    string, _ = read_ppi(DATA / "ppi/string-v11-human-symbols.tsv.gz")
    genes = resolver.resolve_all(string.names)
    links = ((genes[u].symbol, genes[v].symbol) for u, v in zip(string.tails, string.heads, strict=True))
    graph, loci = (
        cb.from_edges([(u, v) for u, v in links if u != v]),
        {gene.symbol: gene.locus for gene in genes},
    )
    ties, _ = read_gwas(
        DATA / "gwas/associations-2015-07-08.tsv.gz", DATA / "gwas/trait-mappings-2020-05-17.tsv.gz"
    )
    symbols = np.array([gene.symbol for gene in resolver.resolve_all(ties.names)])[ties.genes]
    traits = np.array(ties.trait_ids)[ties.traits]
    ibd, sclerosis = (np.isin(graph.nodes, symbols[np.isin(traits, list(ids))]) for ids in (IBD, SCLEROSIS))
    return replace(Selection.of(graph), loci=[loci[node] for node in graph.nodes]), ibd, sclerosis


def finding(work: Callable[[], Any], said: Callable[[Any], str], expected: str, target: float) -> Finding:
    """The first run compiles, and its answer must begin as `expected`."""
    answer, seconds = said(work()), Seconds(repeat(work, number=1, repeat=5))
    agrees = answer.startswith(expected)
    measured = f"{seconds:.3f} s: {answer}" + ", which DIFFERS" * (not agrees)
    return Finding(measured, f"under {target:g} s", agrees and seconds < target)


def module(threads: int) -> Finding:
    network, ibd, _ = inputs()
    return finding(
        lambda: LocusNetwork.of(network).module(ibd[None], trials=TRIALS, seed=0, threads=threads),
        lambda test: (
            f"{test['observed']} linked pairs of loci, against {test['expected']:.1f} in {TRIALS:,} trials"
        ),
        "133 linked",
        target=1,
    )


def bridge(threads: int) -> Finding:
    network, ibd, sclerosis = inputs()
    return finding(
        lambda: LocusNetwork.of(network).bridge(ibd, sclerosis, trials=TRIALS, seed=0, threads=threads),
        lambda test: (
            f"{test['from']['observed']} and {test['to']['observed']} loci touch the other disease, "
            f"p = {test['p_value']:.2g} in {TRIALS:,} trials each way"
        ),
        "27 and 12",
        target=1,
    )


def flow(threads: int) -> Finding:
    network, ibd, _ = inputs()
    return finding(
        lambda: flow_answer(network, *Starts.of(replace(network, selected=ibd)), threads),
        lambda answer: ", ".join(str(network.nodes[at]) for at in np.argsort(-answer.scores[0])[:3]),
        "ATG16L1, IRGM, NOD2",
        target=0.1,
    )


if __name__ == "__main__":
    main(__doc__, [], [Check("module", module), Check("bridge", bridge), Check("flow", flow)])
