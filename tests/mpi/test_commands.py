import sys

import pytest
from command_line import COMMAND
from launching import jobs_by_rank, launch, script, write_random_graph

import chromabet as cb


@pytest.fixture(scope="module")
def graph_file(tmp_path_factory):
    return write_random_graph(tmp_path_factory.mktemp("ranks") / "graph.tsv", 7000, 28000)


def test_any_number_of_ranks_prints_the_same_once_and_all_work(cli, graph_file):
    command = "top", "--graph", graph_file, "--all", "--format", "tsv"
    alone = cli(*command)
    for ranks in 1, 2, 3:
        ran = launch(ranks, *COMMAND, *command, CHROMABET_DEBUG="1")
        assert (ran.status, ran.out) == (0, alone.out)
        assert ran.err.count("Backbone:") == 1
        assert sum(jobs > 0 for jobs in jobs_by_rank(ran.err)) == (ranks if ranks > 1 else 0)


@pytest.mark.parametrize("arguments", [("--graph", "absent.tsv"), ("--no-such-option",)])
def test_bad_input_gives_the_one_message_and_status(cli, arguments):
    ran = launch(3, *COMMAND, "top", *arguments)
    assert ran.status == 2
    assert ran == cli("top", *arguments)


def test_a_launcher_without_mpi4py_is_refused(tmp_path, graph_file):
    (tmp_path / "mpi4py.py").write_text("raise ImportError('not installed')")
    ran = launch(3, *COMMAND, "top", "--graph", graph_file, PYTHONPATH=str(tmp_path))
    assert (ran.status, ran.out, len(ran.err.splitlines())) == (2, "", 1)
    assert "chromabet[mpi]" in ran.err

    ran = launch(3, *script("cb.from_edges([(1, 2)]); say('ran')"), PYTHONPATH=str(tmp_path))
    assert (ran.status, ran.out, ran.err.count("chromabet[mpi]")) == (1, "", 1)


@pytest.mark.parametrize(("rank", "messages"), [("0", 1), ("1", 0)])
def test_a_launcher_of_another_mpi_is_refused(rank, messages):
    ran = launch(None, *COMMAND, "--version", OMPI_COMM_WORLD_SIZE="2", OMPI_COMM_WORLD_RANK=rank)
    assert (ran.status, ran.out, ran.err.count("another MPI")) == (2, "", messages)


def test_ranks_can_be_told_to_work_alone():
    assert launch(2, *COMMAND, "--version", CHROMABET_MPI="off").out.count("chromabet") == 2


def test_without_a_launcher_no_mpi_is_imported():
    batch_step = {"SLURM_JOB_ID": "1", "SLURM_NTASKS": "8", "SLURM_PROCID": "0"}
    ran = launch(None, sys.executable, "-X", "importtime", *COMMAND[1:], "--version", **batch_step)
    assert ran.status == 0
    assert "engine.mpi.launcher" in ran.err
    assert "mpi4py" not in ran.err


def test_the_store_under_ranks(demo_db, cli):
    sweep = "sweep", "--max-size", "2", "--no-cache", "--format", "tsv"
    atlas = "atlas", "--trials", "2000", "--no-cache", "--format", "json"
    for command in sweep, atlas:
        assert launch(2, *COMMAND, *command).out == cli(*command).out != ""

    ran = launch(
        3,
        *script("""
        if RANK:
            os.environ["CHROMABET_HOME"] = "/dev/null/no-home"
        with cb.connect() as db:
            say(isinstance(db, cb.Database), db.uri, db, db.top("cancer|immune").backbone)
            say(cb.backbone(db.select("cancer")))
            try:
                db.top("cancr")
            except cb.InputError as error:
                say("Did you mean 'cancer'" in str(error))
        """),
    )
    expected = [
        f"True {demo_db.uri} {demo_db} {demo_db.top('cancer|immune').backbone}",
        str(cb.backbone(demo_db.select("cancer"))),
        "True",
    ]
    assert (ran.status, sorted(ran.out.splitlines())) == (0, sorted(expected * 3))


def test_a_server_outlives_a_job_unless_a_scheduler_would_kill_it(scratch_server, files, cli, monkeypatch):
    monkeypatch.setenv("CHROMABET_HOME", str(scratch_server.home))
    with cb.connect() as db:
        db.load_ppi(files.ppi("net", "A-B B-C"))
        before = cli("colors", "--format", "json").json
        assert launch(None, *COMMAND, "colors", "--format", "json", PBS_JOBID="1").json == before
        assert scratch_server.status().running, "another process is using it"
    assert launch(None, *COMMAND, "colors", "--format", "json", PBS_JOBID="1").json == before
    assert not scratch_server.status().running
    for variables, outlives in ({"SLURM_JOB_ID": "1"}, False), ({}, True):
        ran = launch(2, *COMMAND, "colors", "--format", "json", CHROMABET_HEAP="1g", **variables)
        assert ran.json == before
        assert scratch_server.status().running == outlives
