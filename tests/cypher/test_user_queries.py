"""Cypher that users write: `query`, and selections by `--cypher`."""

import pytest

import chromabet as cb

LINKS = "MATCH (a:Gene)-[r:INTERACTS_WITH]->(b:Gene) "


@pytest.fixture
def small_db(db, files):
    db.load_ids(files.ids(A="OLD", B="", C="", D=""))
    db.load_ppi(files.ppi("net", "A-B B-C C-D"))
    return db


def test_rows_come_as_plain_values(small_db):
    query = "MATCH p = (g {symbol: $s})-[r]->() RETURN g, r.color AS color, p, date('2020-01-02') AS day"
    (row,) = small_db.query(query, params={"s": "A"})
    assert row["g"] == {"id": "HGNC:1", "symbol": "A", "colors": []}
    assert [part.get("symbol") for part in row["p"]] == ["A", None, "B"]
    assert (row["color"], row["day"]) == ("net", "2020-01-02")
    assert small_db.query("MATCH (n:Nothing) RETURN n.a AS a").columns == ["a"]


def test_queries_that_write_are_refused(small_db, snapshot):
    before = snapshot()
    for query in (
        "MATCH (n) DETACH DELETE n",
        "MATCH (g:Gene) SET g.x = 1 RETURN g.symbol AS source, g.id AS target",
        "MATCH (n:Nothing) SET n.x = 1",
        "PROFILE CREATE (:Gene)",
        "CREATE INDEX FOR (g:Gene) ON (g.x)",
        "CALL db.createLabel('x')",
        "ALTER USER nobody IF EXISTS SET PASSWORD CHANGE REQUIRED",
        "/* SHOW */ DROP USER nobody IF EXISTS",
        "MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS",
    ):
        for run in small_db.query, lambda text: small_db.top(cypher=text):
            with pytest.raises(cb.InputError, match="only queries that read"):
                run(query)
    assert snapshot() == before


def test_the_server_may_be_asked_what_it_holds(small_db):
    for start in "SHOW", " // all of them\nshow", "CYPHER 5 SHOW":
        rows = small_db.query(f"{start} DATABASES YIELD name RETURN name ORDER BY name")
        assert rows == [{"name": "neo4j"}, {"name": "system"}]
    assert small_db.query("SHOW CURRENT USER")[0]["user"] == "neo4j"
    assert "chromabet_id" in [row["name"] for row in small_db.query("SHOW CONSTRAINTS")]


def test_faults_name_their_cause(small_db):
    for query, cause in {
        " ": "empty",
        "MATCH (g RETURN g": r'Invalid input(.|\n)*\n"MATCH \(g',
        "RETURN $x": "--param",
        "UNWIND [1, 0] AS x RETURN 1 / x": "by zero",
        "RETURN 1 AS a, 2 AS b": "returns the columns a, b",
        "RETURN 'A' AS source, null AS target": "Row 1 .* None",
        "RETURN 'A' AS source, 'B' AS target, 'far' AS distance": "Row 1 .* distance 'far'",
        "RETURN 'A' AS source, 'B' AS target, -1 AS distance": "positive",
    }.items():
        with pytest.raises(cb.InputError, match=cause):
            small_db.select(cypher=query)
    with pytest.raises(cb.InputError, match="parameters"):
        small_db.query("RETURN $x", params={"x": 2**70})


def test_a_query_past_its_time_limit_is_stopped(db):
    forever = "UNWIND range(1, 1000000) AS a UNWIND range(1, 1000000) AS b RETURN sum(a % b)"
    with pytest.raises(cb.InputError, match="--query-timeout"):
        db.select(cypher=forever, query_timeout=0.2)


def test_links_by_symbol_or_as_nodes_are_the_stored_graph(small_db, by_hand):
    stored = small_db.top()
    for returned in (
        "a.symbol AS source, b.symbol AS target",
        "b AS target, a AS source, r.distance AS distance",
    ):
        scores = small_db.top(cypher=f"{LINKS} RETURN {returned}", name="mine")
        assert scores == stored
        assert scores.cached
        rows = by_hand("MATCH (g) WHERE 'mine' IN g.backbone_of RETURN g.symbol AS s ORDER BY s")
        assert [row["s"] for row in rows] == ["B", "C"]


def test_distances_direction_and_parameters(db):
    query = "UNWIND $rows AS row RETURN row[0] AS source, row[1] AS target, row[2] AS distance"
    params = {"rows": [[1, 2, 0.1], [2, 3, 0.2], [1, 3, 0.3], [4, 3, 1]]}
    assert dict(db.top(cypher=query, params=params)) == {"1": 0, "2": 1, "3": 2, "4": 0}
    assert dict(db.top(cypher=query, params=params, directed=True)) == {"1": 0, "2": 0.5, "3": 0, "4": 0}


def test_a_column_of_genes_selects_from_the_stored_networks(small_db):
    for query in (
        "MATCH (g:Gene) WHERE g.symbol <> 'D' RETURN g",
        "MATCH (g:Gene) WHERE g.symbol <> 'D' RETURN collect(g.id)",
        "UNWIND ['OLD', 'B', 'C'] AS name RETURN name",
    ):
        assert dict(small_db.top(cypher=query)) == {"A": 0, "B": 1, "C": 0}
    assert small_db.select(cypher="MATCH (g:Nothing) RETURN g").n_nodes == 0
    assert small_db.select(cypher="RETURN 'B'", neighbors=1, without="C").nodes == ["A", "B"]
