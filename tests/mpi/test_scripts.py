import signal

import pytest
from launching import finish, launch, script, start, write_random_graph

ANALYSES = """
import hashlib, json, logging
from chromabet.engine.mpi import scheduler

# Share out every task, however short.
scheduler.ALONE_SECONDS = 0
logging.basicConfig(level=logging.WARNING)
logging.getLogger(scheduler.__name__).setLevel(logging.DEBUG)
path = sys.argv[1] if RANK == 0 else "rank 0 alone reads"
plain, weighted = cb.read_graph(path), cb.read_graph(path, weights="distance")
arrows, small = cb.read_graph(path, directed=True), cb.select(plain, genes=["n1"], neighbors=2)
analyses = {
    "unweighted": lambda: dict(cb.betweenness(plain)),
    "directed": lambda: dict(cb.betweenness(arrows, endpoints=True)),
    "weighted": lambda: dict(cb.betweenness(weighted)),
    "closeness": lambda: dict(cb.top(weighted, k=None, measure="closeness")),
    "reduce": lambda: [cb.reduce(weighted, epsilon=each).indices.tolist() for each in (0, 0.3)],
    "screen": lambda: cb.screen(plain).to_dict(),
    "group": lambda: cb.group_betweenness(plain, ["n1", "n2"]),
    "scorer": lambda: cb.GroupScorer(plain, candidates=["n1", "n2", "n3"]).score_many([["n1", "n3"]]).tolist(),
    "best": lambda: cb.best_group(plain, k=2).members,
    "significance": lambda: cb.significance(small, null="rewire", trials=30).to_frame().to_json(),
    "stability": lambda: cb.stability(small, trials=30).to_frame().to_dict(),
}
for name, analysis in analyses.items():
    RANK or print("Running", name, file=sys.stderr)
    say(name, hashlib.sha256(repr(analysis()).encode()).hexdigest())
"""


def test_every_rank_gets_the_bits_of_a_single_process(tmp_path):
    path = write_random_graph(tmp_path / "graph.tsv", 1500, 25000)
    alone, ranks = launch(None, *script(ANALYSES), path), launch(3, *script(ANALYSES), path)
    assert (alone.status, ranks.status) == (0, 0), alone.err + ranks.err
    assert sorted(ranks.out.splitlines()) == sorted(alone.out.splitlines() * 3)
    assert ranks.err.count("Rank 1 gave read_graph other arguments") == 3
    stages = ranks.err.split("Running ")[1:]
    assert [stage.split()[0] for stage in stages if "Jobs by rank" not in stage] == []


def test_jobs_go_to_whichever_rank_is_free_and_waiting_costs_no_core():
    ran = launch(
        3,
        *script("""
        def work(job, scratch, stop):
            time.sleep(0.25 if RANK == 1 else 0.02)
            return job.start, RANK

        jobs, ranks = zip(*on_rank_0(lambda: run_jobs(work, 60)))
        assert jobs == tuple(range(60))
        assert 0 < ranks.count(1) < min(ranks.count(0), ranks.count(2)), ranks

        before = time.process_time()
        on_rank_0(lambda: time.sleep(1.5))
        assert time.process_time() - before < 0.15

        from chromabet.engine.parallel import thread_count, usable_cores
        say(thread_count(None), len(usable_cores()))
        """),
    )
    assert ran.status == 0, ran.err
    shares, cores = zip(*(map(int, line.split()) for line in ran.out.splitlines()), strict=True)
    assert sum(shares) == max(cores[0], 3)


def test_failures_in_jobs_reach_every_rank_and_leave_the_job_usable():
    ran = launch(
        3,
        *script("""
        import threading

        def run(work, *arguments, **options):
            try:
                say(on_rank_0(lambda: sum(each or 0 for each in run_jobs(work, 30, *arguments, **options))))
            except Exception as error:
                say(type(error).__name__, str(error)[-20:])

        def refuse(job, scratch, stop):
            time.sleep(0.02)
            if RANK == 2:
                raise cb.InputError("not this one")

        def write(marks, job, scratch, stop):
            time.sleep(0.005)
            marks[job] = 1

        def hold(thing, job, scratch, stop):
            time.sleep(0.01)
            return job.start

        if RANK == 0:
            class Unknown:
                pass

        run(refuse)
        run(write, marks := np.zeros(30), local=True)
        assert marks.sum() == (0 if RANK else 30)
        run(hold, None if RANK else Unknown())
        run(hold, threading.Lock())
        """),
    )
    lines = ["InputError not this one", "0", "ChromabetError  the same chromabet.", "435"]
    assert (ran.status, sorted(ran.out.splitlines())) == (0, sorted(lines * 3)), ran.err
    assert ran.err.count("Rank 0 does this stage alone") == 1


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ("cb.read_graph('absent.tsv')", "InputError: absent.tsv"),
        ("if RANK == 1: 1 / 0\ncb.select(graph)", "ZeroDivisionError"),
        ("if RANK == 0: cb.select(graph)", "but rank 1 is at the end of the script"),
        ("if RANK == 2: cb.select(graph)", "but rank 2 is at select"),
    ],
)
def test_a_failure_anywhere_ends_the_job_with_one_message(ending, message):
    ran = launch(3, *script("graph = cb.from_edges([(1, 2)])\n" + ending))
    assert (ran.status, ran.out, ran.err.count("Traceback"), ran.err.count(message)) == (1, "", 1, 1), ran.err
    assert "Abort" not in ran.err


def test_a_rank_that_fails_before_its_first_call_ends_the_job():
    ran = launch(2, *script("if RANK == 1: 1 / 0\ncb.from_edges([(1, 2)])"))
    assert (ran.status, ran.err.count("ZeroDivisionError")) == (1, 1), ran.err


ENDLESS = """
def work(job, scratch, stop):
    if RANK == 1:
        %s
    while not stop[0]:
        time.sleep(0.01)

on_rank_0(lambda: run_jobs(work, 9))
"""


def test_a_killed_rank_ends_the_job():
    ran = launch(2, *script(ENDLESS % "os.kill(os.getpid(), 9)"))
    assert ran.status != 0
    assert "TIMED OUT" not in ran.out + ran.err


def test_ctrl_c_ends_the_job():
    job = start(2, *script(ENDLESS % "say('working')"))
    assert job.stdout.readline() == "working\n"
    job.send_signal(signal.SIGINT)
    ran = finish(job)
    assert (ran.status, "Traceback" in ran.err) == (130, False), ran.err
