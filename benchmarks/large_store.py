"""A command costs what its question costs: the same commands on the tutorial's store, and on that of today's size.

The large store is the small one with the files of `todays_files.py` added. Figures are medians of three runs,
after one that warms the server and compiles the kernels.
"""

from collections import defaultdict
from functools import cache, partial

from commands import LOADS, RUNS, Home, Ran
from harness import Check, Finding, Seconds, main
from todays_files import write_files

LIMIT = 1.5
CROHNS, COLITIS = "trait:EFO_0000384", "trait:EFO_0000729"
GENES = "TP53 EGFR BRCA1 BRCA2 MYC KRAS PTEN AKT1 JAK2 STAT3 IL6 TNF IL10 NOD2 SMAD3 ESR1 APOE APP INS LEP"
COMMANDS = {
    "load-20-genes": "load sets HOME/mine.gmt",
    "unload": "unload mine",
    "colors-add": f"colors add crohns {CROHNS}",
    "load-ids-unchanged": f"load {LOADS[0]}",
    "significance": f"significance {CROHNS} --edges string --trials 100 --no-cache",
    "enrich": f"enrich {CROHNS} --edges string --sets HOME/mine.gmt",
    "report": f"report {CROHNS} --edges string --trials 100 -o HOME/report.html",
    "sweep": f"sweep {CROHNS} {COLITIS} --edges string",
    "export-xlsx": "export cancer --edges huri -o HOME/cancer.xlsx",
}
Costs = dict[str, tuple[float, float]]
"""Seconds and megabytes, by command."""


def costs(home: Home) -> Costs:
    runs: defaultdict[str, list[Ran]] = defaultdict(list)
    for _ in range(1 + RUNS):
        for name, command in COMMANDS.items():
            runs[name].append(home.run(*(word.replace("HOME", str(home.path)) for word in command.split())))
        home.run("unload", "crohns")
    return {
        name: (Seconds(ran.seconds for ran in each[1:]), max(ran.megabytes for ran in each[1:]))
        for name, each in runs.items()
    }


@cache
def measured() -> tuple[Costs, Costs, float]:
    """The costs on the small store and on the large, and the seconds to load the collection of sets."""
    with Home() as home:
        write_files(home.path)
        (home.path / "mine.gmt").write_text("\t".join(["mine", "na", *GENES.split()]) + "\n")
        for load in LOADS:
            home.run("load", *load.split())
        small = costs(home)
        home.run("load", "ppi", home.path / "string.tsv", "--color", "today")
        home.run("load", "gwas", home.path / "gwas.tsv", "--traits", home.path / "traits.tsv")
        loads = []
        for number in range(RUNS):
            if number:
                home.run("unload", "sets")
            loads.append(home.run("load", "sets", home.path / "sets.gmt").seconds)
        return small, costs(home), Seconds(loads)


def beside_the_small_store(name: str, threads: int) -> Finding:
    small, large = (each[name] for each in measured()[:2])
    figures = "{:.1f} s and {:.0f} MB; {:.1f} s and {:.0f} MB on the small store".format(*large, *small)
    met = all(ours <= LIMIT * theirs for ours, theirs in zip(large, small, strict=True))
    return Finding(figures, f"within {LIMIT} times", met)


def collection(threads: int) -> Finding:
    small, _, seconds = measured()
    return Finding(f"{seconds:.1f} s; {small['load-20-genes'][0]:.1f} s for one set", "20 s", seconds <= 20)


if __name__ == "__main__":
    checks = [Check(name, partial(beside_the_small_store, name)) for name in COMMANDS]
    main(__doc__, (), [*checks, Check("load-30000-sets", collection)])
