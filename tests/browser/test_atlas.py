import networkx as nx
import numpy as np
import pytest
from genomes import placed
from pages import AWKWARD_NAMES, PHONE, cut_off
from playwright.sync_api import expect

import chromabet as cb
from chromabet.api.analyses.diseases import Disease, Diseases
from chromabet.colored.atlas import survey

NAMES = ["type ii diabetes", "gout", "asthma", "type i diabetes", AWKWARD_NAMES[1]]
OPTIONS = {"k": 10, "trials": 500, "seed": 0}


@pytest.fixture(scope="module")
def atlas(tmp_path_factory):
    """On a ring, asthma is a module, and the two diseases before it and the two after it are bridged."""
    network = placed(nx.relabel_nodes(nx.cycle_graph(900), "G{}".format), lambda node: f"{node[1:]}p1")
    genes = [np.arange(0, 120, 10), np.arange(1, 120, 10), np.arange(300, 312)]
    genes += [np.arange(500, 620, 10), np.arange(501, 620, 10)]
    sets = [Disease(f"EFO_{at}", name, genes[at], 0, (), ()) for at, name in enumerate(NAMES)]
    found = cb.Atlas(
        graph=network,
        options=OPTIONS,
        _answer=survey(network, genes, threads=None, **OPTIONS),
        _diseases=Diseases(sets, "trait", {(3, 4): "same Catalog rows"}, []),
    )
    return found.write_page(tmp_path_factory.mktemp("atlas") / "atlas.html")


def listed(page):
    return page.locator("#traits tbody th").all_text_contents()


def test_a_disease_is_found_by_its_words_and_shows_its_verdict_genes_and_neighbors(visit, atlas):
    page = visit(atlas)
    assert page.inner_text("#finding") == "Of 5 traits, 1 forms a module. Of 10 pairs, 1 is bridged."

    page.fill("#search", "diabetes type 2")
    assert listed(page) == ["type ii diabetes"]
    page.locator("#traits").get_by_role("link").click()
    expect(page.locator("#verdict")).to_contain_text("It is no more connected than chance.")
    assert page.locator("#nearest tbody tr").first.inner_text().split("\t")[:2] == ["gout", "yes"]

    page.locator("#nearest").get_by_role("link", name="asthma").click()
    expect(page.locator("#verdict")).to_contain_text("It is a module")
    assert page.locator("#top tbody tr").count() == 10
    assert page.locator("#picture .filled").count() == 12
    assert page.inner_text("#backbone").endswith("G305, G306.")
    page.go_back()
    expect(page.locator("#picked h2")).to_have_text("type ii diabetes")


def test_a_gene_lists_its_diseases_and_an_unknown_name_says_so(visit, atlas):
    page = visit(atlas)

    page.fill("#search", "g11")
    assert "G11 is associated with 1 trait: gout." in page.inner_text("#about")
    assert listed(page) == ["gout"]
    page.fill("#search", "TP53")
    assert page.inner_text("#about").startswith("No match.")


def test_a_related_pair_is_marked_and_off_the_map_and_names_stay_text(visit, atlas):
    page = visit(atlas)

    page.fill("#search", "type i diabetes")
    first = page.locator("#nearest tbody tr").first.inner_text()
    assert first.split("\t")[:2] == [NAMES[4], "not counted: same Catalog rows"]
    assert set(page.locator("#map text").all_text_contents()) == set(NAMES[:2])
    assert page.evaluate("window.ran") is None


def test_the_keyboard_alone_opens_a_disease_from_the_search_and_from_the_map(visit, atlas):
    page = visit(atlas)

    for key in "Tab", "Enter", *"gout":
        page.keyboard.press(key)
    expect(page.locator("#picked h2")).to_have_text("gout")
    page.locator("#map [tabindex='0']").focus()
    for key in "ArrowDown", "Enter":
        page.keyboard.press(key)
    expect(page.locator("#picked h2")).to_have_text(page.locator("#map text").nth(1).text_content())


def test_on_a_phone_nothing_is_cut_off(visit, atlas):
    page = visit(atlas, viewport=PHONE)

    page.fill("#search", "asthma")

    assert cut_off(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
