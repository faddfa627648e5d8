"""The label-shuffling test of `significance`, on the liver tumors of GSE14520 and STRING."""

from dataclasses import replace
from functools import cache, partial

import numpy as np
from harness import DATA, Check, Finding, main, median_of
from peers import timed

from chromabet.colored.differential.choosing import Cuts
from chromabet.colored.differential.comparing import compare_groups
from chromabet.colored.differential.contrasts import Contrast, masks_of
from chromabet.colored.differential.groups import Groups, find_groups
from chromabet.colored.expressions import Color
from chromabet.colored.graph import ColoredGraph, Links
from chromabet.colored.names import Resolver
from chromabet.colored.nulls.chance import against_other_selections
from chromabet.colored.nulls.labels import Relabeling, against_shuffled_labels
from chromabet.colored.nulls.pvalues import ALPHA
from chromabet.colored.nulls.recoloring import Coloring
from chromabet.colored.selection import Query
from chromabet.loaders.geo.read import read_expression
from chromabet.loaders.ids import read_ids
from chromabet.loaders.ppi import read_ppi

TRIALS, TARGET_SECONDS = 1000, 5
LISTS, TRIALS_PER_LIST, MAX_ALARMS = 100, 39, 9
"""At a true rate of 5%, a hundred lists give more than nine alarms one time in 35."""


class Liver:
    def __init__(self) -> None:
        self.resolve = cache(Resolver([read_ids(DATA / "ids/hgnc_complete_set.tsv.gz")[0]]).resolve)
        string, _ = read_ppi(DATA / "ppi/string-v11-human-symbols.tsv.gz")
        self.position: dict[str, int] = {}
        at = np.array(
            [self.position.setdefault(self.resolve(name).id, len(self.position)) for name in string.names]
        )
        links = Links(at[string.tails], at[string.heads], np.ones(len(string.tails)))
        self.network = ColoredGraph(list(self.position), None, None, {"string": links})
        files = DATA / "geo/GSE14520-GPL571_series_matrix.txt.gz", DATA / "geo/GPL96.txt.gz"
        self.measurements, _ = read_expression(files[0], platform=files[1])
        self.groups = find_groups(self.measurements, ["Liver Tumor Tissue"], ["Liver Non-Tumor Tissue"], None)

    def selected(self, groups: Groups, cuts: Cuts) -> Relabeling:
        compared = compare_groups(self.measurements, groups)
        table = replace(compared.table, chosen=(chosen := cuts.choose(compared.table)))
        rows = np.array([self.position.get(self.resolve(name).id, -1) for name in table.names], np.int32)
        given = masks_of({Color("hcc"): rows[chosen & (rows >= 0)]}, len(self.position))
        colored, query = replace(self.network, given=given), Query(Color("hcc"))
        contrast = Contrast.of("hcc", compared.samples, table, cuts, rows)
        return Relabeling.of(Coloring.of(colored, query), [contrast], colored, query)


liver = cache(Liver)


def shuffles(genes: bool, threads: int) -> Finding:
    selected = liver().selected(liver().groups, Cuts())
    against_shuffled_labels(selected, genes=genes, trials=16, seed=0, threads=threads)  # compile
    seconds, (module, _) = median_of(
        lambda: timed(
            lambda: against_shuffled_labels(selected, genes=genes, trials=TRIALS, seed=0, threads=threads)
        ),
        3,
    )
    scored = " and every gene's betweenness" * genes
    measured = (
        f"{TRIALS:,} shuffles, each with a new fit{scored}: {seconds:.1f} s. "
        f"The largest component holds {module['observed']} genes against "
        f"{module['expected']:.0f}, p = {module['p_value']:.2g}"
    )
    return Finding(measured, f"{TARGET_SECONDS} s", seconds < TARGET_SECONDS)


def false_alarms(threads: int) -> Finding:
    groups, passed, fooled = liver().groups, 0, 0
    for seed in range(LISTS):
        cases = np.random.default_rng(seed).permutation(groups.cases)
        selected = liver().selected(groups._replace(cases=cases), Cuts(top=300))
        run = {"trials": TRIALS_PER_LIST, "seed": seed, "threads": threads}
        passed += against_shuffled_labels(selected, genes=False, **run)[0]["passed"]
        fooled += against_other_selections(selected.coloring, **run)["component"]["p_value"] <= ALPHA
    measured = (
        f"Of {LISTS} top-300 lists from shuffled labels, {passed} pass; {fooled} beat degree-matched genes"
    )
    return Finding(measured, "about 5", passed <= MAX_ALARMS)


if __name__ == "__main__":
    timings = [
        Check("shuffles", partial(shuffles, False)),
        Check("shuffles-and-genes", partial(shuffles, True)),
    ]
    main(__doc__, [], [*timings, Check("false-alarms", false_alarms)])
