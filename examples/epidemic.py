"""Which routers should filter traffic, to stop a worm in a small-world network?

In each time step an infected computer sends the worm to a random other one, along a random shortest
path. It is caught if the path touches a protected node. Any computer may be patched at any step.

The greedy group protects best, as in the paper, though with five nodes no strategy helps much. From ten nodes
on, degree beats single betweenness. The paper does not say how the worm is routed.

After Puzis, Elovici and Dolev, "Fast algorithm for successive computation of group betweenness
centrality", section V C. Run: python examples/epidemic.py
"""

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from puzis import parse_options

import chromabet as cb

PATCH_RATE = 6.7e-3
STEPS = 1000
OUTBREAKS = 40
PROTECTED = 5, 10, 15, 20, 30, 40, 50
FOLLOWED = 15
"""The course of the epidemic is plotted for this many protected nodes."""


def strategies(network: nx.Graph, rng: np.random.Generator) -> dict[str, list[int]]:
    """The nodes in the order in which each strategy protects them."""
    graph, shuffled = cb.from_networkx(network), rng.permutation(len(network)).tolist()
    return {
        "greedy group": cb.best_group(graph, max(PROTECTED), endpoints=True).members,
        "betweenness": sorted(shuffled, key=cb.betweenness(graph).get, reverse=True),
        "degree": sorted(shuffled, key=network.degree, reverse=True),
        "random": shuffled,
    }


def chance_to_arrive(network: nx.Graph, protected: list[int]) -> np.ndarray:
    """For each pair, the share of its shortest paths that touch no protected node."""
    links = nx.to_scipy_sparse_array(network, range(len(network)))
    is_open = np.isin(np.arange(len(network)), protected, invert=True)
    paths, free = np.eye(len(network)), np.diag(is_open)
    reached, chance = paths > 0, np.zeros_like(paths)
    while not reached.all():
        paths, free = links @ paths * ~reached, links @ free * ~reached * is_open[:, None]
        np.divide(free, paths, out=chance, where=paths > 0)
        reached |= paths > 0
    return chance


def outbreaks(chance: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The share of computers that have been infected by each step, as the mean of many outbreaks."""
    n = len(chance)
    patched_at = rng.geometric(PATCH_RATE, (OUTBREAKS, n))
    infected_at = np.full((OUTBREAKS, n), STEPS)
    infected_at[np.arange(OUTBREAKS), rng.integers(n, size=OUTBREAKS)] = 0
    for step in range(1, STEPS):
        outbreak, sender = np.nonzero((infected_at < step) & (step < patched_at))
        peer = (sender + rng.integers(1, n, len(sender))) % n
        hit = (rng.random(len(peer)) < chance[sender, peer]) & (step < patched_at[outbreak, peer])
        np.minimum.at(infected_at, (outbreak[hit], peer[hit]), step)
    return np.bincount(infected_at.ravel(), minlength=STEPS)[:STEPS].cumsum() / infected_at.size


def main() -> None:
    options = parse_options(__doc__, "epidemic.png", networks=5)
    rng, courses = np.random.default_rng(options.seed), {}
    for _ in range(options.networks):
        network = nx.connected_watts_strogatz_graph(options.nodes, 6, 0.015, seed=rng)
        for name, order in strategies(network, rng).items():
            by_count = [outbreaks(chance_to_arrive(network, order[:count]), rng) for count in PROTECTED]
            courses[name] = courses.get(name, 0) + np.array(by_count) / options.networks

    figure = Figure(figsize=(10, 4), layout="constrained")
    in_time, in_all = figure.subplots(1, 2, sharey=True)
    print("Share of computers infected, by the number of protected nodes")
    print(f"{'':12}" + "".join(f"{count:7}" for count in PROTECTED))
    for name, course in courses.items():
        print(f"{name:12}" + "".join(f"{share:7.2f}" for share in course[:, -1]))
        in_time.plot(course[PROTECTED.index(FOLLOWED)])
        in_all.plot(PROTECTED, course[:, -1], "o-", label=name)
    in_time.set(
        title=f"{FOLLOWED} protected nodes", xlabel="time step", ylabel="share infected", xlim=(0, 300)
    )
    in_all.set(title=f"After {STEPS:,} steps", xlabel="protected nodes")
    in_all.legend()
    figure.savefig(options.output)


if __name__ == "__main__":
    main()
