"""What a user waits for: the server's start, loads and a cached ranking, each as a whole command.

Every figure is the median of three runs, beside a smaller case. Each run of the loads has a new home.
"""

from collections import defaultdict
from functools import cache, partial

from commands import LOADS, RUNS, Home
from harness import Check, Finding, Seconds, main

QUESTION = "top", "cancer", "--edges", "huri"
BIOGRID = "ppi/biogrid-human-symbols.tsv.gz"


@cache
def medians() -> dict[str, float]:
    times = defaultdict(list)
    for _ in range(RUNS):
        with Home() as home:
            times["new home"].append(home.run("db", "start").seconds)
            loads = [home.run("load", *load.split()).seconds for load in LOADS]
            times["four loads"].append(sum(loads))
            times["HuRI"].append(loads[1])
            times["BioGRID"].append(home.run("load", "ppi", BIOGRID, "--color", "biogrid").seconds)
            home.run("top", "--edges", "biogrid")
            times["cached"].append(home.run("top", "--edges", "biogrid").seconds)
            times["from the file"].append(home.run("top", "--graph", BIOGRID).seconds)
            home.run(*QUESTION)
            times["up"].append(home.run(*QUESTION).seconds)
            times["stop"].append(home.run("db", "stop").seconds)
            times["down"].append(home.run(*QUESTION).seconds)
    return {name: Seconds(each) for name, each in times.items()}


def waited(name: str, limit: float, beside: dict[str, str], threads: int) -> Finding:
    others = "".join(f"; {medians()[other]:.1f} s {words}" for other, words in beside.items())
    return Finding(f"{medians()[name]:.1f} s{others}", f"{limit:g} s", medians()[name] <= limit)


CHECKS = (
    Check("answer-with-server-down", partial(waited, "down", 6, {"up": "with it up", "stop": "to stop it"})),
    Check("load-four-files", partial(waited, "four loads", 12, {"new home": "more for a new home's start"})),
    Check("load-biogrid", partial(waited, "BioGRID", 8, {"HuRI": "for HuRI"})),
    Check("cached-top-biogrid", partial(waited, "cached", 1.5, {"from the file": "from the file"})),
)

if __name__ == "__main__":
    main(__doc__, (), CHECKS)
