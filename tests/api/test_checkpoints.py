import numpy as np
import pytest

import chromabet as cb
from chromabet.engine import parallel
from chromabet.engine.jobs import jobs_by_count
from chromabet.engine.resuming import file, journal

RING = [(node, (node + 1) % 9) for node in range(9)]

ran, interrupted = [], set()


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(journal, "MAX_SECONDS", 0)
    monkeypatch.setattr(journal, "MAX_SAVING_SHARE", 1e9)
    ran.clear()
    interrupted.clear()
    return tmp_path / "run"


def work(data, job, scratch, stop):
    if job.start in interrupted:
        raise KeyboardInterrupt
    ran.append(job.start)
    return data / (job.start + 3)


def add_up(data, *, summed, threads=1):
    task, sums = parallel.Task(work, (data,), jobs_by_count(20, 1)), np.zeros(len(data))
    if not summed:
        return sum(parallel.gather("test", task, threads=threads))
    parallel.add_up("test", task, sums, threads=threads)
    return sums


@pytest.mark.parametrize(("summed", "first"), [(True, 7), (False, 8)])
def test_an_interrupted_task_goes_on_from_where_it_was(path, summed, first):
    data = np.random.default_rng(0).random(1000)
    interrupted.add(first)
    with pytest.raises(KeyboardInterrupt), cb.checkpoint(path):
        add_up(data, summed=summed)
    ran.clear()
    interrupted.clear()
    with cb.checkpoint(path):
        resumed = add_up(data, summed=summed, threads=2)
    assert sorted(ran) == list(range(first, 20))
    assert resumed.tobytes() == add_up(data, summed=summed).tobytes()
    assert (path.stat().st_size < 2 * data.nbytes) == summed


def test_saved_work_is_not_used_for_other_data(path):
    with cb.checkpoint(path):
        add_up(np.ones(3), summed=True)
    with cb.checkpoint(path):
        assert add_up(np.zeros(3), summed=True).tolist() == [0, 0, 0]


@pytest.mark.parametrize("summed", [True, False])
def test_the_file_stays_within_its_bound(path, monkeypatch, summed):
    monkeypatch.setattr(journal, "MAX_BYTES", 50_000)
    monkeypatch.setattr(journal, "MAX_BYTES_PER_SECOND", float("inf"))
    for _ in range(2):
        with cb.checkpoint(path):
            sums = [add_up(np.full(1000, task), summed=summed)[0] for task in range(8)]
        assert sums == pytest.approx([task * sum(1 / np.arange(3, 23)) for task in range(8)])
        assert 10_000 < path.stat().st_size < 51_000


def test_threads_and_the_way_of_giving_options_are_no_other_run(path):
    with cb.checkpoint(path):
        first = cb.betweenness(cb.from_edges(RING), threads=1)
    with cb.checkpoint(path):
        assert cb.betweenness(graph=cb.from_edges(RING), endpoints=False, threads=2) == first


@pytest.mark.parametrize(
    "other",
    [
        lambda: cb.betweenness(cb.from_edges(RING[1:], nodes=range(9))),
        lambda: cb.betweenness(cb.from_edges([(*edge, 2) for edge in RING])),
        lambda: cb.betweenness(cb.from_edges(RING), endpoints=True),
        lambda: cb.betweenness(cb.from_edges(RING), sources=[1]),
        lambda: cb.backbone(cb.from_edges(RING)),
    ],
)
def test_other_data_or_options_are_refused(path, other):
    with cb.checkpoint(path):
        cb.betweenness(cb.from_edges(RING))
    before = path.read_bytes()
    with pytest.raises(cb.InputError, match="other data or options"), cb.checkpoint(path):
        other()
    assert path.read_bytes() == before


def test_a_change_in_the_store_is_other_data(path, demo_db, by_hand):
    for _ in range(2):
        with cb.checkpoint(path):
            demo_db.top("cancer")
    by_hand(
        "MATCH (a)-[r:INTERACTS_WITH]->(b) WHERE 'cancer' IN a.colors AND 'cancer' IN b.colors WITH r LIMIT 1 DELETE r"
    )
    with pytest.raises(cb.InputError, match="other data or options"), cb.checkpoint(path):
        demo_db.top("cancer")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda content: b"", "not a chromabet checkpoint"),
        (lambda content: b"a\tb\n", "not a chromabet checkpoint"),
        (lambda content: content[:-5], "damaged"),
        (lambda content: content.replace(b"format 1", b"format 2"), "does not read"),
    ],
)
def test_a_file_that_is_no_sound_checkpoint_is_refused(path, spoil, message):
    with cb.checkpoint(path):
        cb.betweenness(cb.from_edges(RING))
    path.write_bytes(spoiled := spoil(path.read_bytes()))
    with pytest.raises(cb.InputError, match=message), cb.checkpoint(path):
        pass
    assert path.read_bytes() == spoiled


def test_a_checkpoint_of_another_release_is_refused(path, monkeypatch):
    with cb.checkpoint(path):
        cb.betweenness(cb.from_edges(RING))
    monkeypatch.setattr(file, "version", lambda name: "99")
    with pytest.raises(cb.InputError, match="is from chromabet"), cb.checkpoint(path):
        pass


@pytest.mark.parametrize(("name", "message"), [(".", "not a chromabet"), ("absent/run", "no folder")])
def test_a_place_that_cannot_hold_it_is_refused_at_once(tmp_path, name, message):
    with pytest.raises(cb.InputError, match=message), cb.checkpoint(tmp_path / name):
        pass


def test_a_failed_save_does_not_end_the_run(path, caplog):
    with cb.checkpoint(path):
        cb.betweenness(cb.from_edges(RING))
        path.with_name("run.part").mkdir()
        assert add_up(np.ones(1), summed=True)[0] > 2
    assert caplog.text.count("cannot be written") == 1
