"""Group results in the store: their cache, and their links to genes."""

import pytest

import chromabet as cb
from chromabet.api import sources
from chromabet.api.groups import score
from chromabet.cypher import results


@pytest.fixture
def path_db(db, files):
    db.load_ids(files.ids(A="", B="OLDB", C="", D="", E="", F=""))
    db.load_ppi(files.ppi("net", "A-B B-C C-D D-E"))
    db.load_sets(files.sets("sets", {"left": "ABC", "right": "CDEF", "other": "B"}))
    return db


@pytest.fixture
def linked(by_hand):
    return lambda: [
        (row["name"], row["gene"], row["groups"])
        for row in by_hand(
            "MATCH (r)-[m:HAS_MEMBER]->(g:Gene) RETURN r.name AS name, g.symbol AS gene, m.groups AS groups "
            "ORDER BY name, gene"
        )
    ]


@pytest.mark.parametrize(
    ("analysis", "options"),
    [
        ("score_group", {"members": ["B", "D"]}),
        ("score_sets", {"set_colors": ["*"]}),
        ("best_group", {"k": 2, "exact": True}),
        ("saturated_sets", {"max_size": 1, "include_next": True, "endpoints": True}),
    ],
)
def test_the_cache_gives_the_same_result(path_db, linked, analysis, options):
    first = getattr(path_db, analysis)(**options).to_dict()
    links = linked()
    assert getattr(path_db, analysis)(**options).to_dict() == first | {"cached": True} != first
    assert getattr(path_db, analysis)(**options, cache=False).to_dict() == first
    assert links and linked() == links
    assert len(path_db.results()) == 1


def test_members_go_by_any_name_and_other_members_are_another_question(path_db):
    assert path_db.score_group(members=["OLDB", "HGNC:4", "B"]).score == 3
    assert path_db.score_group(members=["D", "B"]).cached
    assert path_db.score_group(members=["B", "C"]).score == 2
    assert path_db.score_sets(sets={"mine": ["OLDB", "B", "Z"]}, trials=0).sets[0]["members"] == ["B"]
    with pytest.raises(cb.InputError, match="No gene is named 'BB'"):
        path_db.score_group(members=["BB"])
    with pytest.raises(cb.InputError, match="D is not in this selection"):
        path_db.score_group("left", members=["D"])


def test_between_two_colors_only_their_pairs_count(path_db):
    assert path_db.score_group(sources="other", targets="right", members=["C"]).score == 2
    assert path_db.best_group(sources="other", targets="right", k=1, endpoints=True).score == 3


def test_candidates_are_colors_or_genes(path_db):
    for candidates in "left&!right", "OTHER", "OLDB,E", "OLDB", ["A", "HGNC:2"]:
        assert path_db.best_group(k=1, candidates=candidates).members == ["B"]
    with pytest.raises(cb.InputError, match="Did you mean 'right'"):
        path_db.best_group(k=1, candidates="rihgt")


def test_stored_colors_are_sets(path_db):
    rows = path_db.score_sets(set_colors=["*T"], trials=0).sets
    assert [(row["name"], row["size"], row["absent"]) for row in rows] == [("left", 3, 0), ("right", 3, 1)]
    with pytest.raises(cb.InputError, match="Did you mean 'left'"):
        path_db.score_sets(set_colors=["lefft"])


def test_cypher_finds_the_members(path_db, linked, by_hand):
    assert [each.members for each in path_db.saturated_sets(name="all")] == [["C"], ["B"], ["D"]]
    assert linked() == [("all", "B", [2]), ("all", "C", [1]), ("all", "D", [3])]
    assert by_hand("MATCH (r:Result) RETURN r.analysis AS analysis, r.betweenness AS score") == [
        {"analysis": "group saturated", "score": 4}
    ]


def test_a_change_withdraws_the_links_and_asking_again_restores_them(path_db, files, linked):
    path_db.best_group(k=1, name="one")
    path_db.load_ppi(files.ppi("more", "A-X"))
    assert linked() == [] and path_db.results()[0]["stale"]
    path_db.unload("more")
    assert path_db.best_group(k=1, name="one").cached
    assert linked() == [("one", "C", [1])] and not path_db.results()[0]["stale"]


def test_links_keep_no_unloaded_gene_alive(db, files, by_hand):
    db.load_ppi(files.ppi("net", "A-B B-C"))
    db.best_group(k=1)
    db.unload("net")
    assert by_hand("MATCH (g:Gene) RETURN g") == []


def test_a_name_passes_between_groups_and_rankings(path_db, linked, by_hand):
    path_db.top(name="x")
    path_db.score_group(members=["A"], name="x")
    path_db.score_group(members=["B"], name="x")
    assert linked() == [("x", "B", [1])]
    assert by_hand("MATCH (g:Gene) WHERE g.betweenness_x IS NOT NULL OR 'x' IN g.backbone_of RETURN g") == []
    path_db.top(name="x")
    assert linked() == [] == by_hand("MATCH (r:Result) WHERE r.analysis IS NOT NULL RETURN r")


def test_dropping_deletes_only_our_links(path_db, files, linked, by_hand):
    path_db.score_group(members=["A"], name="x")
    path_db.score_group(members=["B"], name="y")
    by_hand("MATCH (r:Result {name: 'y'}), (g:Gene {symbol: 'E'}) CREATE (r)-[:HAS_MEMBER]->(g)")
    assert path_db.drop_results("x") == 1
    assert by_hand("MATCH (r) WHERE r.key IS NOT NULL RETURN r.name AS name") == [{"name": "y"}]
    path_db.load_sets(files.sets("more", {"new": "A"}))
    path_db.drop_results(everything=True)
    assert [gene for _, gene, _ in linked()] == ["E"]


def test_unnamed_results_are_bounded(path_db, linked, by_hand, monkeypatch):
    monkeypatch.setattr(results, "UNNAMED_KEPT", 2)
    for gene in "ABCD":
        path_db.score_group(members=[gene])
    assert [gene for _, gene, _ in linked()] == ["C", "D"]
    assert len(by_hand("MATCH (r) WHERE r.key IS NOT NULL RETURN r.key")) == 2


def test_a_result_too_large_to_cache_is_still_returned(path_db, monkeypatch, caplog):
    monkeypatch.setattr(sources, "MAX_CACHED_NUMBERS", 2)
    assert len(path_db.saturated_sets()) == 3
    assert path_db.results() == [] and "too large" in caplog.text


def test_a_search_that_timed_out_is_not_reused(path_db):
    assert not path_db.best_group(k=2, exact=True, timeout=1e-9).optimal
    finished = path_db.best_group(k=2, exact=True)
    assert finished.optimal and not finished.cached


def test_a_load_during_the_work_makes_it_ask_again(path_db, files, monkeypatch):
    problem_of = score.problem_of

    def work_while_loading(*arguments):
        path_db.load_ppi(files.ppi("shortcut", "A-E"))
        return problem_of(*arguments)

    monkeypatch.setattr(score, "problem_of", work_while_loading)
    assert path_db.score_group(members=["C"]).score == 1


def test_a_database_that_we_did_not_load_is_left_alone(db, by_hand):
    by_hand("CREATE (:Town {name: 'a'})-[:ROAD]->(:Town {name: 'b'})-[:ROAD]->(:Town {name: 'c'})")
    roads = "MATCH (a)-[:ROAD]->(b) RETURN a.name AS source, b.name AS target"
    assert db.best_group(cypher=roads, directed=True, k=1, candidates="b").score == 1
    assert by_hand("MATCH (n) RETURN count(n) AS nodes") == [{"nodes": 3}]
