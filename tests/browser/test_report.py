from itertools import combinations, pairwise

import networkx as nx
import pytest
from pages import AWKWARD_NAMES, PHONE, cut_off
from playwright.sync_api import expect

import chromabet as cb

KARATE = nx.relabel_nodes(nx.karate_club_graph(), lambda node: f"G{node + 1}")
SCORES = nx.betweenness_centrality(KARATE, normalized=False)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("karate") / "report.html"
    return cb.write_report(cb.from_networkx(KARATE), path, thorough=True, trials=100)


def listed(page):
    return page.locator("#ranking tbody tr:visible th").all_text_contents()


def lit(page):
    return {name.strip() for name in page.locator("[id^=name-]:not(.faded)").all_text_contents()}


def test_it_loads_with_its_finding_and_figures(visit, report):
    page = visit(report)

    assert page.inner_text("#finding").startswith("G1 has the highest betweenness")
    assert page.locator("figure svg:visible").count() == 5
    assert listed(page)[:3] == ["G1", "G34", "G33"]
    assert page.inner_text("#count") == "15 of 34"


def test_the_table_sorts_numbers_as_numbers_and_names_as_people_do(visit, report):
    page = visit(report)
    page.click("#more")

    page.get_by_role("button", name="Degree").click()
    assert [KARATE.degree(node) for node in listed(page)] == sorted(
        dict(KARATE.degree).values(), reverse=True
    )
    for _ in range(2):
        page.get_by_role("button", name="Betweenness").click()
    assert [SCORES[node] for node in listed(page)] == pytest.approx(sorted(SCORES.values()))
    page.get_by_role("button", name="Node").click()
    assert listed(page) == [f"G{number}" for number in range(1, 35)]


def test_the_search_reaches_rows_that_are_folded_away(visit, report):
    page = visit(report)
    assert "G27" not in listed(page)

    page.fill("#search", "g27")
    assert listed(page) == ["G27"]
    page.fill("#search", "no such gene")
    assert listed(page) == []


def test_the_picture_shows_a_nodes_neighbors_and_finds_it_in_the_table(visit, report):
    page = visit(report)
    node = page.get_by_role("button", name="G32", exact=True)

    node.hover()
    assert lit(page) == {"G32", *KARATE["G32"]}
    assert page.inner_text("#card").splitlines()[:2] == ["G32", "rank 5, betweenness 73"]
    node.click()
    expect(page.locator("#search")).to_have_value("G32")
    page.mouse.move(0, 0)
    assert (listed(page), lit(page)) == (["G32"], {"G32", *KARATE["G32"]})
    node.press("Enter")
    expect(page.locator("#search")).to_have_value("")
    node.blur()
    assert (len(listed(page)), lit(page)) == (15, set(KARATE))


@pytest.mark.parametrize("figure", ["network", "bottlenecks"])
def test_no_label_covers_another(visit, report, figure):
    boxes = [text.bounding_box() for text in visit(report).locator(f"#figure-{figure} text").all()]

    def shared(one, other, start, size):
        return min(one[start] + one[size], other[start] + other[size]) - max(one[start], other[start])

    assert len(boxes) > 10
    # A box is taller than its letters.
    assert not [
        pair
        for pair in combinations(boxes, 2)
        if shared(*pair, "x", "width") > 1 and shared(*pair, "y", "height") > 4
    ]


def test_a_gene_named_script_stays_text(visit, tmp_path):
    graph = cb.from_edges(pairwise(AWKWARD_NAMES))
    page = visit(cb.write_report(graph, tmp_path / "names.html", title=AWKWARD_NAMES[1]))

    assert sorted(listed(page)) == sorted(AWKWARD_NAMES)
    assert page.title() == AWKWARD_NAMES[1]
    for name in AWKWARD_NAMES:
        page.get_by_role("button", name=name, exact=True).click()
        expect(page.locator("#search")).to_have_value(name)
        assert page.inner_text("#card").splitlines()[0] == name
        assert name in listed(page)
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    assert page.evaluate("window.ran") is None


@pytest.fixture(scope="module")
def colored(tmp_path_factory):
    """Two colors of a ring. Alone, each has its own leader, and together they have two that tie."""
    ring = nx.relabel_nodes(nx.cycle_graph(40), lambda node: f"R{node}")
    nx.set_node_attributes(ring, {f"R{node}": "red" if node < 5 else "blue" for node in range(10)}, "color")
    nx.write_graphml(ring, file := tmp_path_factory.mktemp("ring") / "ring.graphml")
    return cb.write_report(cb.read_graph(file), file.with_suffix(".html"), "red|blue", trials=100)


def test_a_search_that_finds_nothing_says_why(visit, tmp_path):
    path = cb.write_report(cb.from_networkx(KARATE), tmp_path / "r.html", genes=["G1", "LOST1"], trials=100)
    page = visit(path)

    page.fill("#search", "TP53")
    assert page.inner_text("#count") == "No match"
    assert page.inner_text("#about").startswith("No match.")
    page.fill("#search", "lost1")
    assert (
        page.inner_text("#about") == "LOST1 is in the selection, but the chosen networks do not contain it."
    )


def test_a_short_symbol_comes_first_and_into_view(visit, report):
    page = visit(report, viewport={"width": 1000, "height": 600})

    page.fill("#search", "g3")
    assert listed(page)[0] == "G3"
    page.fill("#search", "")
    page.get_by_role("button", name="G2", exact=True).click()
    expect(page.locator("#ranking tbody th").first).to_have_text("G2")
    expect(page.locator("#ranking tbody th").first).to_be_in_viewport()


def test_a_genes_partners_are_links_and_back_brings_box_and_table_together(visit, report):
    page = visit(report)

    page.fill("#search", "G27")
    assert set(page.locator("#about a").all_text_contents()) == set(KARATE["G27"])
    page.locator("#about").get_by_role("link", name="G34").click()
    expect(page.locator("#search")).to_have_value("G34")
    assert set(page.locator("#about a").all_text_contents()) == set(KARATE["G34"])
    page.go_back()
    expect(page.locator("#search")).to_have_value("G27")
    assert listed(page) == ["G27"]


def test_the_selections_verdict_stands_apart_from_its_leaders(visit, colored):
    page = visit(colored)

    assert page.inner_text("#verdict") == "As a whole, the selection passed its test against chance."
    assert page.inner_text("#own-verdict").startswith("On their own, they")


def test_each_combination_has_its_leader_and_every_tied_gene_its_mark(visit, colored):
    page = visit(colored)

    rows = [row.split("\t")[:2] for row in page.locator("#combinations tbody tr").all_inner_texts()]
    assert dict(rows) == {"red": "R2", "blue": "R7", "blue + red": "R4, R5"}
    assert page.locator("#ranking .backbone th").all_text_contents() == ["R4", "R5"]


@pytest.mark.parametrize("which", ["report", "colored"])
def test_on_a_phone_nothing_is_cut_off_or_covered(visit, request, which):
    page = visit(request.getfixturevalue(which), viewport=PHONE)

    assert cut_off(page) == []
    page.locator("#node-0").focus()
    card, figure = (page.locator(each).bounding_box() for each in ("#card", "#figure-network"))
    assert card["y"] >= figure["y"] + figure["height"]


def test_the_keyboard_reaches_the_table_in_a_few_stops(visit, report):
    page = visit(report)

    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#search")).to_be_focused()
    page.reload()
    for _ in range(2):
        page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert page.inner_text("#card").splitlines()[0] == "G34"
    page.keyboard.press("Tab")
    expect(page.locator("#search")).to_be_focused()


def test_a_long_table_sorts_all_its_rows_and_lays_out_only_a_few(visit, tmp_path):
    star = cb.from_edges((0, leaf) for leaf in range(1, 11_000))
    page = visit(cb.write_report(star, tmp_path / "star.html"))

    for _ in range(2):
        page.locator("#ranking").get_by_role("button", name="Node").click()

    assert listed(page)[:2] == ["10999", "10998"]
    assert (page.locator("#ranking tbody tr").count(), page.inner_text("#count")) == (15, "15 of 11,000")


def test_it_reads_in_full_without_scripts_and_fits_a_phone(visit, report):
    page = visit(report, java_script_enabled=False, viewport={"width": 390, "height": 800})

    assert len(listed(page)) == 34
    assert page.evaluate("document.documentElement.scrollWidth") == 390
