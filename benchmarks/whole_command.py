"""From a file to a table of the top ten, Python's start and all, beside a script that uses igraph.

A first run has an empty cache of kernels. Times are medians of three runs, except igraph's one run on STRING.
"""

import tempfile
from functools import cache, partial

from commands import RUNS, Ran, run_python
from harness import Check, Finding, Seconds, main

HURI, STRING = "ppi/HuRI.tsv.gz", "ppi/string-v11-human-symbols.tsv.gz"
IGRAPH_SCRIPT = """
import gzip, sys
import igraph

with gzip.open(sys.argv[1], "rt") as lines:
    pairs = [line.split() for line in lines][int(sys.argv[2]):]
graph = igraph.Graph.TupleList(pairs).simplify()
for score, name in sorted(zip(graph.betweenness(), graph.vs["name"]), reverse=True)[:10]:
    print(name, score)
"""


@cache
def igraph_runs(name: str) -> list[Ran]:
    header_lines, runs = (0, RUNS) if name == HURI else (1, 1)
    return [run_python("-c", IGRAPH_SCRIPT, name, header_lines) for _ in range(runs)]


def file_to_table(name: str, target: float, threads: int, *, first: bool = False) -> Finding:
    command = partial(run_python, "-m", "chromabet", "top", "--graph", name, "--threads", threads)
    command()  # compile
    with tempfile.TemporaryDirectory() as empty:
        runs = [command(NUMBA_CACHE_DIR=f"{empty}/{run}") if first else command() for run in range(RUNS)]
    ours, theirs = (Seconds(ran.seconds for ran in each) for each in (runs, igraph_runs(name)))
    ranked = [line.split()[1] for line in runs[0].output.splitlines()[-10:]]
    met = ranked == igraph_runs(name)[0].output.split()[::2] and theirs / ours >= target
    measured = f"{ours:.2f} s against {theirs:.1f} s: {theirs / ours:.1f} times"
    return Finding(measured, f"{target} times, and the same top ten", met)


CHECKS = (
    Check("command-huri-first", partial(file_to_table, HURI, 2, first=True)),
    Check("command-huri", partial(file_to_table, HURI, 10)),
    Check("command-string", partial(file_to_table, STRING, 10)),
)

if __name__ == "__main__":
    main(__doc__, (), CHECKS)
