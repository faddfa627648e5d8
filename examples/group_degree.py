"""How well a group's degree (its number of outside neighbors) predicts its betweenness.

As in the paper, the correlation falls with size. It is higher in scale-free networks too, but by less than
the spread among those networks.

After Puzis, Elovici and Dolev, "Fast algorithm for successive computation of group betweenness
centrality", section V B. Run: python examples/group_degree.py
"""

import networkx as nx
import numpy as np
from matplotlib.figure import Figure
from puzis import MODELS, parse_options, random_groups

import chromabet as cb

SIZES = 1, 10, 20, 30, 40, 50
SCATTERED_SIZE = 30


def main() -> None:
    options = parse_options(__doc__, "group_degree.png", networks=10)
    rng, figure = np.random.default_rng(options.seed), Figure(figsize=(10, 4), layout="constrained")
    scatter, trend = figure.subplots(1, 2)
    print("Correlation of group degree and group betweenness, by group size")
    print(f"{'':12}" + "".join(f"{size:7}" for size in SIZES))
    for model, make in MODELS.items():
        correlations = np.empty((options.networks, len(SIZES)))
        for turn in range(options.networks):
            network = make(options.nodes, rng)
            scorer = cb.GroupScorer(cb.from_networkx(network), endpoints=True)
            for at, size in enumerate(SIZES):
                groups = random_groups(options.nodes, size, rng)
                degrees = [len(nx.node_boundary(network, group)) for group in groups.tolist()]
                scores = scorer.score_many(groups)
                correlations[turn, at] = np.corrcoef(degrees, scores)[0, 1]
                if turn == 0 and size == SCATTERED_SIZE:
                    scatter.scatter(degrees, scores, s=5, label=model)
        print(f"{model:12}" + "".join(f"{value:7.2f}" for value in correlations.mean(axis=0)))
        trend.errorbar(SIZES, correlations.mean(axis=0), correlations.std(axis=0), capsize=3, label=model)
    scatter.set(title=f"Groups of {SCATTERED_SIZE}", xlabel="group degree", ylabel="group betweenness")
    trend.set(title="Mean and spread over networks", xlabel="group size", ylabel="correlation")
    trend.legend()
    figure.savefig(options.output)


if __name__ == "__main__":
    main()
