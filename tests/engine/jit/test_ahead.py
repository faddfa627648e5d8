import os

import networkx as nx

import chromabet as cb
from chromabet.engine.jit import ahead
from chromabet.engine.unweighted import batched


def test_it_compiles_what_a_ranking_needs(monkeypatch):
    kernel, calls = batched.add_dependencies, []

    def noting_types(*arguments):
        calls.append(tuple(map(kernel.typeof_pyval, arguments)))
        return kernel(*arguments)

    monkeypatch.setattr(batched, "add_dependencies", noting_types)
    ahead.run_small_graph()
    compiled = set(calls)
    calls.clear()
    cb.top(cb.from_edges(nx.barabasi_albert_graph(600, 3, seed=0).edges))
    assert calls
    assert set(calls) <= compiled


def test_it_is_needed_until_the_kernel_is_newer_than_its_source(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert ahead._is_needed()
    (file := tmp_path / "cache" / "unweighted_1" / "batched.add_dependencies.nbc").parent.mkdir(parents=True)
    file.touch()
    assert not ahead._is_needed()
    os.utime(file, (0, 0))
    assert ahead._is_needed()
