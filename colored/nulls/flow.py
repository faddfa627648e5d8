"""The test of each leading gene's flow against degree-matched selections.

A walk is as likely one way as the other, degrees aside. So one walk from a gene tells what every locus of
every draw would send it, and a trial needs no walk of its own.
"""

import numpy as np

from chromabet.colored.flow import Starts
from chromabet.colored.nulls.pvalues import Verdicts, q_values_among
from chromabet.colored.selection import Selection
from chromabet.engine.arrays import Floats, Indices, Mask, Offsets
from chromabet.engine.graph import degrees
from chromabet.engine.jit.compiling import kernel
from chromabet.engine.jit.lanes import LANES
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.measures.flow import Walks
from chromabet.engine.parallel import Stop, Task, add_up
from chromabet.engine.ranking import TIE_TOLERANCE
from chromabet.engine.shuffling.draws import Urn, degree_strata

CANDIDATES = 8 * LANES
"""So many genes of highest flow get trials. The others get p = 1, and still count against the q-values."""
GENES_PER_JOB = 20_000


def against_other_flows(
    network: Selection, *, trials: int, seed: int, threads: int | None
) -> tuple[Verdicts, Mask]:
    """Each gene is compared with itself. Its own locus stays if that is selected, and all others are drawn again.

    A draw that holds the gene itself does not count for it.
    """
    starts, walks, degree = Starts.of(network), Walks.of(network), degrees(network)
    observed = walks.flow(*starts, threads)[0]
    genes = np.argsort(-observed, kind="stable")[: min(CANDIDATES, np.count_nonzero(observed))]
    sent = np.zeros((network.n_nodes, CANDIDATES))
    for job, table in walks.densities(genes, np.arange(len(genes)), threads):
        sent[:, job.start : job.start + LANES] = table
    group_of = np.full(network.n_nodes, -1)
    group_of[starts.genes] = starts.groups
    # What the draws give is a flow over the gene's degree.
    scales = walks.times_degree(np.ones(network.n_nodes))[genes]
    bars = observed[genes] / scales * (1 - TIE_TOLERANCE)
    urn, tallies = Urn.of(degree_strata(degree), starts.genes), np.zeros((3, len(genes)))
    jobs = jobs_by_count(trials, 1 + GENES_PER_JOB // (1 + len(starts.genes)))
    task = Task(_drawn_flows, (sent, starts, genes, group_of[genes], bars, urn, seed), jobs)
    add_up("Recoloring", task, tallies, threads=threads)

    (draws, sums, reaching), table = tallies, np.array([observed, observed, 1 + 0 * observed, 0 * observed])
    expected = np.divide(sums * scales, draws, observed[genes], where=draws > 0)
    table[1:, genes] = expected, (1 + reaching) / (1 + draws), draws
    tested = degree > 0
    return Verdicts(table[0], table[1], table[2], q_values_among(table[2], tested), table[3]), tested


def _drawn_flows(
    sent: Floats,
    starts: Starts,
    genes: Offsets,
    own: Offsets,
    bars: Floats,
    urn: Urn,
    seed: int,
    job: slice,
    _: None,
    stop: Stop,
) -> Floats:
    """Three rows: for each gene, how many draws count, the sum of their flows, and how many reach its bar."""
    drawn = urn.draw(seed, job)
    flows = np.zeros((len(drawn), len(genes)))
    _flows(sent, drawn, *starts, np.bincount(starts.groups), genes, own, flows, np.zeros((2, len(genes))))
    return np.array([(flows >= 0).sum(axis=0), np.nansum(flows, axis=0), (flows >= bars).sum(axis=0)])


@kernel
def _flows(
    sent: Floats,
    drawn: Indices,
    members: Offsets,
    groups: Offsets,
    sizes: Offsets,
    genes: Offsets,
    own: Offsets,
    flows: Floats,
    sums: Floats,
) -> None:
    """A row for each draw, with NaN for a gene that it holds."""
    for trial in range(len(drawn)):
        for member in range(len(members)):
            group, stand_in = groups[member], drawn[trial, member]
            opens = member == 0 or groups[member - 1] != group
            for at in range(len(genes)):
                if opens:
                    sums[0, at] = sums[0, at] + sums[1, at] if member else 0.0
                    sums[1, at] = 0.0
                stays = own[at] == group
                visits = sent[members[member] if stays else stand_in, at] / sizes[group]
                flows[trial, at] += sums[0, at] * visits if stays or stand_in != genes[at] else np.nan
                sums[1, at] += visits
