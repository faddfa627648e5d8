"""Does a ranking find true genes?

Each trait of the GWAS Catalog of 2015 ranks the genes outside its own loci, and the true ones in the top 100 are
counted. The truths are drug targets at Phase II or later (Minikel and others, "Refining the impact of genetic
evidence on clinical success"), and the Catalog's genes of about 2023. Figures are means over the traits, with
95% intervals from a bootstrap over them.
"""

import argparse
import tempfile
import zlib
from collections.abc import Iterable, Iterator

import flow_variants
import numpy as np
import pandas as pd
from harness import DATA, print_cells, print_header
from recovery_cases import Case, cases_of, load, paper_counts

import chromabet as cb

RESAMPLES = 10_000
RESTART, RESTART_STEPS = 0.4, 30
FLOW, PRODUCT = "Flow", next(iter(flow_variants.VARIANTS))

Rankings = Iterable[tuple[str, Case, np.ndarray]]


def rankings(cases: list[Case], papers: pd.Series) -> Rankings:
    """Each method's scores for each case. The cases are of one network."""
    network = cases[0].network
    degree = in_order(cb.top(network, k=None, measure="degree"))
    for case in cases:
        yield "Chance", case, np.zeros(network.n_nodes)
        yield "Degree", case, degree
        yield "`between`", case, in_order(cb.betweenness(network, sources=case.genes, targets=case.genes))
        yield "Walk with restart", case, walk_with_restart(case)
        yield FLOW, case, in_order(cb.flow(network, genes=case.genes, k=None))
        yield "Papers on the gene", case, papers.reindex(network.nodes, fill_value=0).to_numpy()


def in_order(scores: cb.Scores) -> np.ndarray:
    return np.array([scores[node] for node in scores.graph.nodes])


def walk_with_restart(case: Case) -> np.ndarray:
    """The usual network propagation, which chromabet does not offer: visits from all the selected genes alike."""
    links = flow_variants.adjacency(case.network, case.network)
    degrees = links.sum(axis=1)
    visits = start = pd.Index(case.network.nodes).isin(case.genes).astype(np.float32)
    for _ in range(RESTART_STEPS):
        visits = RESTART * start + (1 - RESTART) * (links @ (visits / degrees))
    return visits


def hits_of(by_network: dict[str, Rankings]) -> pd.DataFrame:
    """A row for each network, truth and trait, and a column for each method."""

    def rows() -> Iterator[tuple[str, str, str, str, float]]:
        for network, ranked in by_network.items():
            for method, case, scores in ranked:
                yield from ((network, truth, case.trait, method, n) for truth, n in case.hits(scores).items())

    found = pd.DataFrame(rows(), columns=["network", "truth", "trait", "method", "hits"])
    table = found.pivot_table("hits", ["network", "truth", "trait"], "method")
    return table.loc[list(by_network), found.method.unique()]


def interval(hits: pd.Series) -> tuple[float, float]:
    """Of the mean. A trait is drawn with all its rows."""
    traits = hits.groupby("trait").agg(["sum", "count"]).to_numpy()
    drawn = traits[np.random.default_rng(0).integers(len(traits), size=(RESAMPLES, len(traits)))].sum(axis=1)
    return tuple(np.quantile(drawn[:, 0] / drawn[:, 1], [0.025, 0.975]))


def estimate(hits: pd.Series, style: str = ".2f") -> str:
    low, high = interval(hits)
    return f"{hits.mean():{style}} ({low:{style}} to {high:{style}})"


def print_by_truth(title: str, hits: pd.DataFrame, style: str = ".2f") -> None:
    print(f"\n{title}\n")
    print_header("Network", "Truth", "Traits", *hits.columns)
    for (network, truth), rows in hits.groupby(["network", "truth"], sort=False):
        print_cells(network, truth, str(len(rows)), *(estimate(rows[method], style) for method in rows))


def print_recovery(hits: pd.DataFrame) -> None:
    print_by_truth("True genes in the top 100.", hits)
    leads = hits.drop(columns=FLOW).rsub(hits[FLOW], axis=0)
    print_by_truth("Flow's lead over each of the others, trait by trait.", leads, "+.2f")


def print_variants(hits: pd.DataFrame) -> None:
    """The best variant is chosen on one half of the traits, and judged on the other."""
    gains = hits.drop(columns=PRODUCT).sub(hits[PRODUCT], axis=0)
    is_held_out = np.array(
        [zlib.crc32(trait.encode()) % 2 for trait in gains.index.get_level_values("trait")], bool
    )
    choosing, held_out = gains[~is_held_out], gains[is_held_out]
    networks = list(gains.index.unique("network"))
    print("\nEach variant's gain over the product's flow, on the half of the traits that chooses.\n")
    print_header("Variant", *networks, "All")
    for name, gain in choosing.items():
        print_cells(name, *(f"{part.mean():+.2f}" for part in (*(gain[each] for each in networks), gain)))
    print("\nThe best of those, on the other half.\n")
    print_header("Chosen for", "Among", "Variant", "Traits", "Gain")
    one_network = [
        name for name in gains if flow_variants.VARIANTS[name].links not in flow_variants.COMBINING
    ]
    for among, names in ("Definitions", one_network), ("Combined networks", gains.columns.drop(one_network)):
        for network in "All", *networks:
            first, second = (half if network == "All" else half.loc[network] for half in (choosing, held_out))
            best = first[names].mean().idxmax()
            traits = len(second.index.unique("trait"))
            print_cells(network, among, best, str(traits), estimate(second[best], "+.2f"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--variants", action="store_true", help="also try other definitions of flow")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        try:
            with cb.connect(home=home) as db:
                load(db, DATA)
                cases = cases_of(db, DATA)
        finally:
            cb.stop_server(home=home)
    papers = paper_counts(DATA)
    hits = hits_of({name: rankings(each, papers) for name, each in cases.items()})
    print_recovery(hits)
    if options.variants:
        networks = {name: each[0].network for name, each in cases.items()}
        tried = hits_of({name: flow_variants.rankings(each, networks) for name, each in cases.items()})
        if not np.allclose(tried[PRODUCT], hits[FLOW]):
            raise SystemExit("The plain variant DIFFERS from the product's flow.")
        print_variants(tried)


if __name__ == "__main__":
    main()
