"""Scores of many groups after one preprocessing, and the gains of the nodes that might join a group."""

from dataclasses import dataclass

import numpy as np

from chromabet.engine.arrays import Floats, Indices, Offsets, running_total
from chromabet.engine.groups.overlaps import group_overlaps, joining_overlaps, new_among
from chromabet.engine.groups.problem import Problem, Roles
from chromabet.engine.groups.searches import Network, with_network
from chromabet.engine.groups.tables import Table, bytes_needed, tabulate
from chromabet.engine.jobs import jobs_by_work
from chromabet.engine.memory import claim_memory
from chromabet.engine.parallel import Stop, Task, gather
from chromabet.engine.weighted.ties import Rule

JOB_WORK = 20_000_000
"""A group of k counts as (k + 2)^3."""


@dataclass(frozen=True, eq=False)
class Scorer:
    """Its methods take members as places in `candidates`, each at most once in a group."""

    problem: Problem
    candidates: Indices
    table: Table
    rule: Rule

    @classmethod
    def of(cls, problem: Problem, candidates: Indices, fix: str) -> "Scorer":
        """`fix` says what to do if the tables would not fit."""
        needed = bytes_needed(problem.graph.n_nodes, len(candidates), len(candidates))
        claim_memory(needed, f"The tables for {len(candidates):,} nodes", fix)

        def prepare(network: Network) -> Scorer:
            table = tabulate(network, problem.roles, candidates, candidates, problem.threads)
            return cls(problem, candidates, table, network.rule)

        return with_network(problem.graph, prepare)

    def scores(self, members: Indices, sizes: Offsets) -> Floats:
        """The score of each group. `members` holds the groups one after another."""
        singles, noise = self.problem.singles[self.candidates], self.problem.noise[self.candidates]
        work = (sizes + 2.0) ** 3
        jobs, arguments = jobs_by_work(work, JOB_WORK), (self, singles, noise, members, running_total(sizes))
        # Sending the table to other ranks would take longer than the work.
        task = Task(_score_job, arguments, jobs, local=True, interruptible=work.sum() > JOB_WORK)
        return np.concatenate([np.empty(0), *gather("Scoring groups", task, threads=self.problem.threads)])

    def scores_of_rows(self, groups: Indices) -> Floats:
        """The same for groups of one size, one in each row."""
        return self.scores(groups.ravel(), np.full(len(groups), groups.shape[1]))

    def gains(self, members: Indices, others: Indices) -> Floats:
        """What each of `others` would add to the score of `members`."""
        columns = np.concatenate((members, others))
        outward = self.table[members[:, None], columns]
        inward = self.table[columns, members[:, None]] if self.problem.graph.directed else outward
        return gains(self.problem, self.rule, self.candidates[columns], outward, inward)


def _score_job(
    scorer: Scorer,
    singles: Floats,
    noise: Floats,
    members: Indices,
    bounds: Offsets,
    job: slice,
    _: None,
    stop: Stop,
) -> Floats:
    problem, bounds = scorer.problem, bounds[job.start : job.stop + 1]
    sizes, handed_back = np.diff(bounds), _handed_back(problem).of(scorer.candidates)
    among, overlaps = new_among(sizes.max(), scorer.table), np.empty(len(sizes))
    group_overlaps(
        scorer.table, scorer.rule, problem.graph.directed, handed_back, members, bounds, among, overlaps, stop
    )
    inside, group = members[bounds[0] : bounds[-1]], np.repeat(np.arange(len(sizes)), sizes)
    sums, errors = (np.bincount(group, of[inside], len(sizes)) for of in (singles, noise))
    return np.where(sums - overlaps > errors, sums - overlaps, 0.0)


def gains(problem: Problem, rule: Rule, nodes: Indices, outward: Table, inward: Table) -> Floats:
    """What each further one of `nodes` would add to the group of the first k.

    The tables are as `joining_overlaps` takes them.
    """
    k = len(outward)
    members, others, overlaps = nodes[:k], nodes[k:], np.empty(len(nodes) - k)
    outward, inward = np.ascontiguousarray(outward), np.ascontiguousarray(inward)
    joining_overlaps(
        outward, inward, rule, new_among(k, outward), np.empty((2, k)), overlaps, np.zeros(1, np.bool_)
    )
    if not problem.endpoints:
        starts, ends = problem.roles
        overlaps -= np.count_nonzero((starts[members, None] & ends[others]) * outward["paths"][:, k:], axis=0)
        overlaps -= np.count_nonzero((ends[members, None] & starts[others]) * inward["paths"][:, k:], axis=0)
    result = problem.singles[others] - (overlaps if problem.graph.directed else overlaps / 2)
    return np.where(np.abs(result) > problem.noise[others], result, 0.0)


def _handed_back(problem: Problem) -> Roles:
    """The pairs of members that are in an overlap, though in no member's own score."""
    return (
        Roles(np.zeros_like(problem.roles.starts), problem.roles.ends) if problem.endpoints else problem.roles
    )
