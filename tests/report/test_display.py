import subprocess
import sys

import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from matplotlib.text import Text
from pages import bridged_cliques

import chromabet as cb

NAME = "<i>$x^$"
GRAPH = bridged_cliques(5, NAME)
TRIANGLE = cb.from_edges([(1, 2), (2, 3), (3, 1)])
RESULTS = {
    "scores": lambda: cb.betweenness(GRAPH),
    "links": lambda: cb.top(GRAPH, measure="edge"),
    "sample": lambda: cb.top(GRAPH, approximate=True, error=0.3),
    "sweep": lambda: cb.Sweep({("x",): cb.top(TRIANGLE, k=1), ("x", "y"): cb.top(GRAPH, k=1)}),
    "comparison": lambda: cb.compare(GRAPH, cb.select(GRAPH, without=["a0", "a1"])),
    "knockout": lambda: cb.knockout(GRAPH, ["a0"], k=None),
    "paths": lambda: cb.shortest_paths(GRAPH, "a4", "b4"),
    "why": lambda: cb.why(GRAPH, "a0"),
    "screen": lambda: cb.screen(GRAPH, threshold=0.1),
    "best group": lambda: cb.best_group(GRAPH, 2),
    "saturated sets": lambda: cb.saturated_sets(GRAPH),
    "set scores": lambda: cb.score_sets(GRAPH, {NAME: ["a0", "b0"]}, trials=5),
    "significance": lambda: cb.significance(GRAPH, trials=20),
    "stability": lambda: cb.stability(GRAPH, trials=5),
    "enrichment": lambda: cb.enrich(GRAPH, {NAME: ["a0", "a1", "b0"]}),
    "most connected": lambda: cb.most_connected([NAME], [1, 2], lambda bait, pool: 1 in pool),
}


def texts(ax):
    ax.figure.draw_without_rendering()
    return [text.get_text() for text in ax.findobj(Text)]


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_shows_its_names_as_text_in_a_table_and_a_figure(kind):
    result, ax = RESULTS[kind](), Figure().add_subplot()

    shown = result._repr_html_()

    assert "&lt;i&gt;$x^$" in shown
    assert "<i>" not in shown
    assert shown.count("<tr>") == min(20, len(result.to_frame()))
    assert result.plot(ax) is ax
    assert any(NAME in text for text in texts(ax))


def test_results_with_no_rows_still_show():
    apart = cb.from_edges([("a", "b"), ("c", "d")])
    for result in cb.top(apart), cb.compare(apart, apart), cb.shortest_paths(apart, "a", "c"):
        assert "<table" in result._repr_html_()
        ax = result.plot(Figure().add_subplot())
        assert not {"a", "b", "c", "d"} & set(texts(ax))


def test_the_costs_of_probing_are_plotted_by_model():
    costs = cb.probe_costs(GRAPH, k=1)

    soe, gmcv = costs.plot(Figure().add_subplot()).lines

    assert [list(soe.get_xdata()), list(gmcv.get_xdata())] == costs.to_frame()[
        ["soe", "gmcv"]
    ].T.to_numpy().tolist()


def test_a_stored_groups_score_is_one_row_and_one_bar(demo_db, demo_files):
    group = demo_db.score_group("cancer|immune", members=[demo_files.planted])

    assert f"<td>{demo_files.planted}</td>" in group._repr_html_()
    assert [bar.get_width() for bar in group.plot(Figure().add_subplot()).patches] == [group.share]


def test_a_long_ranking_shows_its_top_in_a_new_figure():
    scores = cb.betweenness(cb.from_edges((node, node + 1) for node in range(40)))
    pyplot.switch_backend("agg")

    ax = scores.plot()
    pyplot.close(ax.figure)

    assert [bar.get_width() for bar in ax.patches] == [score for _, score in scores.top(15)]
    assert "The first 20 of 41 rows" in scores._repr_html_()


def test_nothing_is_imported_until_a_result_is_shown():
    code = "import sys, chromabet; chromabet.Scores, chromabet.Sweep; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout

    assert not {"matplotlib", "pandas", "jinja2"} & set(loaded.split())
