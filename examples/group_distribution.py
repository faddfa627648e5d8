"""How the betweenness of random groups is distributed, in scale-free and in random networks.

As in the paper, scores approach a normal distribution, far more slowly in scale-free networks.

After Puzis, Elovici and Dolev, "Fast algorithm for successive computation of group betweenness
centrality", section V A. Run: python examples/group_distribution.py
"""

import numpy as np
from matplotlib.figure import Figure
from puzis import MODELS, parse_options, random_groups
from scipy.stats import skew

import chromabet as cb

SIZES = 1, 10, 20, 30, 40, 50


def main() -> None:
    options = parse_options(__doc__, "group_distribution.png", networks=10)
    rng, figure = np.random.default_rng(options.seed), Figure(figsize=(10, 4), layout="constrained")
    print("Skewness of the scores (0 for a normal distribution), by group size")
    print(f"{'':12}" + "".join(f"{size:7}" for size in SIZES))
    for axes, (model, make) in zip(figure.subplots(1, 2, sharey=True), MODELS.items(), strict=True):
        networks = [make(options.nodes, rng) for _ in range(options.networks)]
        scorers = [cb.GroupScorer(cb.from_networkx(network), endpoints=True) for network in networks]
        skewness = []
        for size in SIZES:
            scores = [scorer.score_many(random_groups(options.nodes, size, rng)) for scorer in scorers]
            skewness.append(np.mean(skew(scores, axis=1)))
            axes.ecdf(np.concatenate(scores), complementary=True, label=size)
        print(f"{model:12}" + "".join(f"{value:7.2f}" for value in skewness))
        axes.set(title=model, xlabel="group betweenness", yscale="log")
    figure.axes[0].set_ylabel("share of groups that score more")
    figure.axes[1].legend(title="group size", loc="upper right")
    figure.savefig(options.output)


if __name__ == "__main__":
    main()
