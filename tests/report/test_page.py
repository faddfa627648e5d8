import hashlib
import shlex
from itertools import combinations, pairwise

import networkx as nx
import pytest
from pages import AWKWARD_NAMES, Page, bridged_cliques
from PIL import Image

import chromabet as cb


@pytest.fixture
def report(tmp_path):
    def write(source, *colors, **options):
        return Page(cb.write_report(source, tmp_path / "report.html", *colors, trials=100, **options))

    return write


def test_the_page_opens_with_the_finding_and_lists_every_score(report):
    graph = bridged_cliques()
    page = report(graph)

    # Of the 120 pairs of other nodes, the 8 x 8 that join the cliques cross the bridge.
    assert page.text("finding") == (
        "bridge has the highest betweenness of these 17 nodes: "
        "it carries 53% of the shortest paths between the others."
    )
    assert page.text("hub") == "Not the largest hub. bridge has 4 links here, and 16 nodes have more."
    assert page.text("chance").startswith("Not tested against chance.")
    expected = nx.betweenness_centrality(cb.to_networkx(graph), normalized=False)
    assert {row["Node"]: float(row["Betweenness"]) for row in page.table("ranking")} == pytest.approx(
        expected
    )
    assert set(graph.nodes) <= set(page.labels("network"))
    assert "bridge" in page.labels("bottlenecks")
    assert len(set(page.ids)) == len(page.ids)


@pytest.mark.parametrize(
    ("genes", "is_chance"),
    [(range(12), False), ([0, 1, 2, *range(10, 55, 5)], True)],
    ids=["module", "scattered"],
)
def test_it_says_plainly_whether_the_selection_is_more_connected_than_chance(report, genes, is_chance):
    page = report(cb.from_networkx(nx.cycle_graph(60)), genes=iter(genes))

    outcome = "did not pass" if is_chance else "passed"
    assert page.text("verdict") == f"As a whole, the selection {outcome} its test against chance."
    verdict, size = ("No more", 3) if is_chance else ("More", 12)
    assert page.text("chance").startswith(
        f"{verdict} connected than chance. The largest component holds {size} "
    )


@pytest.mark.parametrize(
    ("edges", "options", "finding"),
    [
        (
            combinations("abc", 2),
            {},
            "There is no backbone: no shortest path passes through any of these 3 nodes.",
        ),
        (["ab", "bc"], {"genes": ["x"]}, "Nothing was selected"),
        (["ab", "bc", "cd"], {}, "b, c tie for the highest betweenness of these 4 nodes."),
    ],
)
def test_a_selection_without_one_backbone(report, edges, options, finding):
    assert report(cb.from_edges(map(tuple, edges)), **options).text("finding").startswith(finding)


def test_any_name_stays_text(report):
    names = [*AWKWARD_NAMES, "bell\a\ud800", ("a", 1), 7]
    page = report(cb.from_edges(pairwise(names), directed=True), title="<b>Mine</b>")

    shown = {*AWKWARD_NAMES, "bell\ufffd\ufffd", "('a', 1)", "7"}
    assert {row["Node"] for row in page.table("ranking")} == shown
    assert {"<script>", "$x^$", "基因"} <= set(page.labels("network"))
    assert len(list(page.root.iter("script"))) == 1
    assert not list(page.root.iter("img"))
    assert "".join(page.root.find(".//h1").itertext()) == "<b>Mine</b>"


def test_a_thorough_report_and_its_figure_files(report, tmp_path):
    graph, sets = bridged_cliques(), tmp_path / "sets.gmt"
    sets.write_text("doors\t\ta0\ta1\tb0\tb1\tbridge\nrooms\t\ta2\ta3\ta4\n")
    page = report(graph, thorough=True, sets=sets, k=5, figures=tmp_path / "new" / "figures")

    tested = cb.significance(graph, trials=100).to_frame().set_index("node")
    for row in page.table("ranking"):
        assert float(row["q"]) == pytest.approx(tested.q_value[row["Node"]], rel=0.05)
    # One draw of 5 from 17 in 6,188 takes just the doors.
    assert [(row["Set"], row["p"]) for row in page.table("sets")] == [("doors", f"{1 / 6188:.2g}")]
    assert hashlib.sha256(sets.read_bytes()).hexdigest() in page.text("data")
    for name in "network", "bottlenecks", "coverage", "significance", "stability", "enrichment":
        file = tmp_path / "new" / "figures" / name
        assert file.with_suffix(".pdf").read_bytes().startswith(b"%PDF")
        assert f">{page.labels(name)[-1]}<" in file.with_suffix(".svg").read_text(encoding="utf-8")
        with Image.open(file.with_suffix(".png")) as picture:
            assert picture.width == 2160


def test_its_python_repeats_it_to_the_byte(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    graph = bridged_cliques(4)
    path = cb.write_report(graph, "page.html", without=["a3"], k=3, seed=5)
    first, code = path.read_bytes(), "".join(Page(path).element("command").itertext())
    path.unlink()

    exec(code, {"graph": graph})

    assert path.read_bytes() == first


def repeat(cli, page):
    for line in "".join(page.element("command").itertext()).strip().splitlines():
        ran = cli(*shlex.split(line)[1:])
        assert ran.status == 0, ran.err


def test_a_graph_file_with_colors_from_the_command_line(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ring = nx.cycle_graph(40)
    nx.set_node_attributes(ring, dict.fromkeys(range(5), "Red") | dict.fromkeys(range(5, 9), "blue"), "color")
    nx.write_graphml(ring, file := tmp_path / "my ring.graphml")

    ran = cli("report", "red|blue", "--graph", file.name, "--undirected", "--trials", 100, "-o", "ring.html")

    assert (ran.status, ran.out) == (0, "The report is in ring.html.\n")
    page, first = Page(path := tmp_path / "ring.html"), path.read_bytes()
    assert page.text("chance").startswith("More connected")
    assert (page.table("ranking")[0]["Node"], page.table("ranking")[0]["Colors"]) == ("4", "Red")
    assert {"4", "2", "6 +1", "Red", "blue"} <= set(page.labels("sweep"))
    assert hashlib.sha256(file.read_bytes()).hexdigest() in page.text("data")
    path.unlink()
    repeat(cli, page)
    assert path.read_bytes() == first


def test_the_store_adds_what_is_cached_and_its_commands_repeat_it(
    demo_db, demo_files, cli, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    demo_db.stability("immune|cancer", method="perturb", trials=5, k=3)
    demo_db.significance("cancer", trials=20)

    assert cli("report", "cancer|immune", "--trials", 100, "-o", "demo.html").status == 0

    page, first = Page(path := tmp_path / "demo.html"), path.read_bytes()
    assert page.text("finding").startswith(demo_files.planted)
    assert {"figure-stability", "figure-perturbation", "figure-sweep"} <= set(page.ids)
    assert "--trials 20" not in page.text("command")
    for file in demo_files.ids, demo_files.ppi, demo_files.gwas, demo_files.traits:
        assert file.name + hashlib.sha256(file.read_bytes()).hexdigest() in page.text("data")
    assert str(demo_files.ids.parent) not in first.decode()
    demo_db.drop_results(everything=True)
    repeat(cli, page)
    assert path.read_bytes() == first


def test_traits_go_by_name_and_two_sets_by_their_ends(demo_db, report):
    page = report(demo_db, sources="trait:SYNTH_CANCER_TRAIT_1", targets="immune")

    assert "from one set to the other" in page.text("finding")
    assert {"from synthetic cancer trait 1", "to immune"} <= set(page.labels("network"))


def test_the_table_of_data_lists_only_what_the_result_used(demo_db, report, files):
    demo_db.load_ppi(files.ppi("unused", "A-B"), color="other")
    demo_db.load_sets(files.sets("mine", {"mine": "AB"}))

    page = report(demo_db, "cancer", edges="synthetic")

    assert {row["Source"].split()[0] for row in page.table("data")[:-1]} == {"gwas", "ids", "synthetic"}


def test_a_report_by_flow_ranks_the_whole_network(report):
    graph, genes = cb.from_networkx(nx.barbell_graph(15, 0)), [3, 20, 21]
    page = report(graph, genes=genes, measure="flow")

    best = page.table("ranking")[0]
    assert {row["Node"] for row in page.table("ranking") if row["Role"] == "selected"} == {"3", "20", "21"}
    assert len(page.table("ranking")) == 30
    node, flow = cb.flow(graph, genes=genes).top(1)[0]
    assert (int(best["Node"]), float(best["Flow"])) == (node, pytest.approx(flow, rel=0.05))
    assert page.text("finding").startswith("20, 21 tie for the highest flow")


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("report.pdf", {}, r"Name it \*\.html"),
        ("missing/report.html", {}, "there is no folder"),
        ("report.html", {"trials": 10}, "100 or more"),
        ("report.html", {"k": 0}, "k is 0"),
        ("report.html", {"figures": __file__}, "need a folder"),
        ("report.html", {"source": "ring.gml"}, "graph or Database"),
    ],
)
def test_refusals_write_nothing(tmp_path, name, options, message):
    with pytest.raises(cb.InputError, match=message):
        cb.write_report(**{"source": bridged_cliques(), "path": tmp_path / name} | options)
    assert not list(tmp_path.iterdir())
