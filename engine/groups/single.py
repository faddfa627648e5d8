"""The exact betweenness of one group, without tables.

Method: Brandes's algorithm, in which a member keeps the credit that comes back to it and passes none on.
A path then counts once, for the last member on it. Nothing is subtracted, so a true zero stays 0.0.
Cost: that of betweenness, without the shortcut for hanging trees.
Citations: Everett and Borgatti, "The centrality of groups and classes"; Brandes, "On variants of
shortest-path betweenness centrality and their generic computation".
"""

from chromabet.engine.arrays import Indices
from chromabet.engine.betweenness import run_kernel
from chromabet.engine.groups.problem import Problem
from chromabet.engine.pairs import BARRIER, passes


def group_betweenness(problem: Problem, members: Indices) -> float:
    """The sum over pairs of the share of their shortest paths that touch a member."""
    score = 0.0
    for sources, weights in passes(problem.graph, *problem.ends_outside(members)):
        weights[members] = BARRIER
        score += float(
            run_kernel(problem.graph, sources.astype(float), weights, problem.threads)[members].sum()
        )
    return score + (problem.all_pairs - problem.pairs_outside(members) if problem.endpoints else 0)
