"""What a release offers and what it stores, described so that later releases can be held to it.

To record a release, run this file with that release installed. The records are never changed afterwards.

    python tests/support/releases.py tests/releases/COMMIT
"""

import base64
import contextlib
import dataclasses
import inspect
import io
import json
import re
import sys
import tempfile
import typing
from functools import partial
from pathlib import Path

import numpy as np
import typer
from small_files import Files

import chromabet as cb
from chromabet.cli.app import app_for
from chromabet.cli.main import run
from chromabet.cypher.address import open_driver
from chromabet.cypher.server.managed import ManagedServer

REQUIRED, UNSTATED = "<required>", "<unstated>"
LINKS = "A-B B-C C-D D-E E-F F-G G-H B-D C-I I-J J-K K-L E-K"
SETS = {"left": list("ABCDI"), "right": list("DEFGK")}
GRAPH = [tuple(link.split("-")) for link in LINKS.split()]


def parameters_of(function):
    """Each parameter's kind and default. Those of a `TypedDict` have their defaults elsewhere."""
    found = {}
    for name, each in inspect.signature(function).parameters.items():
        if typing.get_origin(each.annotation) is typing.Unpack:
            options = typing.get_args(each.annotation)[0].__annotations__
            found |= {option: ["KEYWORD_ONLY", UNSTATED] for option in options}
        elif each.kind is each.VAR_KEYWORD:  # only ever the options of a selection
            found |= parameters_of(cb.Database.select)
        elif name != "self":
            default = json.loads(json.dumps(each.default, default=repr))
            found[name] = [each.kind.name, REQUIRED if each.default is each.empty else default]
    return found


def public_callables():
    """Every public function, constructor and method, by the name that a user writes."""
    found = {}
    for name in cb.__all__:
        thing = getattr(cb, name)
        if inspect.isfunction(thing):
            found[name] = thing
        elif not issubclass(thing, BaseException):
            found |= methods_of(thing)
            if not dataclasses.is_dataclass(thing) and inspect.isfunction(thing.__init__):
                found[name] = thing.__init__
    return found


def methods_of(kind):
    members = ((name, getattr(kind, name)) for name in dir(kind) if not name.startswith("_"))
    return {
        f"{kind.__name__}.{name}": member
        for name, member in members
        if inspect.isroutine(member) and (getattr(member, "__module__", "") or "").startswith("chromabet")
        if callable(member)
    }


def command_line():
    """Each command's arguments in order, and its options by flag."""
    found, waiting = {}, [("chromabet", typer.main.get_command(app_for()))]
    for name, command in waiting:
        waiting += [(f"{name} {word}", each) for word, each in getattr(command, "commands", {}).items()]
        found[name], places = {}, iter(range(100))
        for each in command.params:
            flags = [*each.opts, *each.secondary_opts] if each.opts[0][0] == "-" else [str(next(places))]
            found[name] |= dict.fromkeys(flags, _described(each, typer.Context(command)))
    return found


def _described(parameter, context):
    usage, _ = parameter.get_help_record(context)
    return {
        "default": None if parameter.default is None else str(parameter.default),
        "required": parameter.required,
        "repeats": parameter.multiple or parameter.nargs == -1,
        "switch": getattr(parameter, "is_flag", False),
        "choices": sorted(
            "|".join(re.findall(r"[<\[]([a-z-]+\|[a-z|-]+)[>\]]", usage)).replace("|", " ").split()
        ),
    }


def key_paths(document, prefix=""):
    """Like `ranking[].node`."""
    if isinstance(document, dict):
        inner = (key_paths(value, f"{prefix}.{key}") | {f"{prefix}.{key}"} for key, value in document.items())
        return set().union(*inner)
    rows = document if isinstance(document, list) else ()
    return set().union(*(key_paths(row, f"{prefix}[]") for row in rows))


def shape_of(result):
    """What a program can use of a result."""
    document = result.to_dict() if hasattr(result, "to_dict") else result
    return {
        "class": type(result).__name__,
        "members": sorted(name for name in dir(result) if not name.startswith("_")),
        "methods": {name: parameters_of(method) for name, method in methods_of(type(result)).items()},
        "keys": sorted(key_paths(document)),
        "columns": list(result.to_frame().columns) if hasattr(result, "to_frame") else [],
    }


def write_inputs(folder):
    files, rng = Files(folder), np.random.default_rng(0)
    values = 8 + rng.normal(size=(12, 3)) @ rng.normal(size=(3, 16)) / 2 + rng.normal(size=(12, 16)) / 4
    samples = [f"GSM{number}" for number in range(16)]
    study = [
        ("!Series_title", "made up"),
        ("!Sample_geo_accession", *samples),
        ("!Sample_characteristics_ch1", *["tissue: tumor"] * 8, *["tissue: normal"] * 8),
        ("!series_matrix_table_begin",),
        ("gene", *samples),
        *zip("ABCDEFGHIJKL", *values.round(3).T.tolist(), strict=True),
        ("!series_matrix_table_end",),
    ]
    files.ids(A="OLD", **dict.fromkeys("BCDEFGHIJKL", ""))
    files.ppi("net", LINKS)
    files.sets("sets", SETS)
    files.gwas(EFO_1="ABC", EFO_2="CDE")
    files.table("study.txt", study)
    files.table("list.txt", "ABCD")


def loads(db):
    """Calls that fill the store from the files of `write_inputs`, in the working folder."""
    return {
        "Database.load_ids": partial(db.load_ids, "ids.tsv"),
        "Database.load_ppi": partial(db.load_ppi, "net.tsv"),
        "Database.load_sets": partial(db.load_sets, "sets.gmt"),
        "Database.load_gwas": partial(db.load_gwas, "gwas.tsv", traits="traits.tsv"),
        "Database.load_edges": partial(db.load_edges, "net.tsv", color="copy"),
        "Database.load_geo": partial(
            db.load_geo, "study.txt", color="co", split_by="tissue", keep_variable=1, links=14
        ),
        "Database.add_color": partial(db.add_color, "saved", colors="left&right"),
    }


def cached_questions(db):
    """A call of each analysis that the store caches. Some results are named."""
    net = {"edges": "net"}
    comparison = cb.compare(db.select(edges="co_tumor"), db.select(edges="co_normal"))
    return {
        "Database.top": partial(db.top, colors="left|right", name="mine", **net),
        "Database.top edge": partial(db.top, measure="edge", **net),
        "Database.top closeness": partial(db.top, measure="closeness", name="near", **net),
        "Database.top between": partial(db.top, sources="left", targets="right", **net),
        "Database.sweep": partial(db.sweep, colors=["cancer", "immune"], **net),
        "Database.significance": partial(db.significance, colors="left", trials=20, **net),
        "Database.stability": partial(db.stability, trials=5, **net),
        "Database.stability bootstrap": partial(db.stability, edges="co_tumor", trials=3),
        "Database.enrich": partial(db.enrich, sets=SETS, k=2, **net),
        "Database.swap_labels": partial(db.swap_labels, comparison, trials=3),
        "Database.score_group": partial(db.score_group, members=["OLD", "D"], name="pair", **net),
        "Database.score_sets": partial(db.score_sets, sets=SETS, trials=5, **net),
        "Database.best_group": partial(db.best_group, k=2, **net),
        "Database.saturated_sets": partial(db.saturated_sets, max_size=2, **net),
    }


def other_calls(db):
    graph = cb.from_edges(GRAPH)
    lab = cb.LabSession.start("lab.json", ["A", "B"], ["C", "D"], k=1)
    return {
        "Database.select": partial(db.select, edges="net"),
        "Database.query": partial(db.query, "RETURN 1 AS one"),
        **{f"Database.{name}": getattr(db, name) for name in ("colors", "traits", "datasets", "results")},
        "from_edges": partial(cb.from_edges, GRAPH),
        "top": partial(cb.top, graph),
        "top approximate": partial(cb.top, graph, approximate=True),
        "compare": partial(cb.compare, graph, cb.from_edges(GRAPH[:-1])),
        "knockout": partial(cb.knockout, graph, ["D"]),
        "shortest_paths": partial(cb.shortest_paths, graph, "A", "L"),
        "screen": partial(cb.screen, graph, verify=True),
        "saturated_sets one": lambda: cb.saturated_sets(graph, max_size=2, include_next=True)[0],
        "most_connected": partial(cb.most_connected, "AB", "CD", lambda bait, pool: True),
        "probe_costs": partial(cb.probe_costs, graph),
        "distance_join": partial(cb.distance_join, graph, ["A", "L"]),
        "LabSession": lambda: lab,
        "LabSession.next": lab.next,
        "write_demo_files": partial(cb.write_demo_files, "demo"),
    }


COMMANDS = """
    load sets sets.gmt
    colors
    traits
    datasets
    results
    query RETURN(1)
    top left --edges net --explain
    sweep left right --edges net
    compare --edges co_tumor --versus-edges co_normal --trials 3
    knockout --edges net --members D
    path A L --edges net
    significance left --edges net --trials 20
    stability --edges net --method perturb --trials 2
    enrich --edges net --sets sets.gmt -k 2
    export --edges net -o out.tsv
    report --graph net.tsv -o out.html
    reduce --edges net
    group score --edges net --members B,D
    group score --edges net --set-colors left
    group best --edges net -k 2
    group saturated --edges net --max-size 3
    screen --edges net --verify
    hidden costs --edges net
    hidden join --edges net --near A,L
    hidden start cli.json --baits list.txt --preys list.txt
    hidden next cli.json
    hidden tell cli.json A:1 yes
    hidden undo cli.json
    hidden status cli.json
    results drop --all
"""


def printed_keys():
    """The keys that each command prints with `--format json`, on the store that `loads` filled."""
    found = {}
    for command in map(str.strip, COMMANDS.strip().splitlines()):
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            run([*command.split(), "--format", "json"])
        found[command] = sorted(key_paths(json.loads(out.getvalue())))
    return found


def dump(driver):
    """Every node and relationship, as `restore` takes them."""

    def rows(query):
        found = [row.data() for row in driver.execute_query(query).records]
        return [row | {"properties": _encoded(row["properties"])} for row in found]

    return {
        "nodes": rows("MATCH (n) RETURN labels(n) AS labels, properties(n) AS properties ORDER BY n.id"),
        "links": rows(
            "MATCH (a)-[r]->(b) RETURN a.id AS from, b.id AS to, type(r) AS type, properties(r) AS properties"
        ),
    }


def _encoded(properties):
    binary = {key for key, value in properties.items() if isinstance(value, bytes | bytearray)}
    return properties | {key: {"base64": base64.b64encode(properties[key]).decode()} for key in binary}


def restore(path, by_hand):
    """Fill an empty database with what `dump` listed."""

    def decoded(row):
        given = row["properties"]
        binary = {key: base64.b64decode(v["base64"]) for key, v in given.items() if isinstance(v, dict)}
        return row | {"properties": given | binary}

    nodes, links = (list(map(decoded, rows)) for rows in json.loads(path.read_text()).values())
    by_hand("CREATE CONSTRAINT chromabet_id IF NOT EXISTS FOR (n:Chromabet) REQUIRE n.id IS UNIQUE")
    by_hand("UNWIND $nodes AS node CREATE (n:$(node.labels)) SET n = node.properties", nodes=nodes)
    by_hand(
        "UNWIND $links AS link MATCH (a:Chromabet {id: link.from}), (b:Chromabet {id: link.to}) "
        "CREATE (a)-[r:$(link.type)]->(b) SET r = link.properties",
        links=links,
    )


def _save(path, document, scratch):
    """An entry a line, without the folder in which it was made."""

    def lines(part):
        if isinstance(part, dict):
            return "{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in part.items()) + "\n}"
        return "[\n" + ",\n".join(map(json.dumps, part)) + "\n]"

    text = ",\n".join(f"{json.dumps(name)}: {lines(part)}" for name, part in document.items())
    path.write_text("{\n" + text.replace(scratch + "/", "") + "\n}\n")


def record(folder):
    """CHROMABET_HOME must name an empty home."""
    folder.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch), cb.connect() as db:
        write_inputs(Path(scratch))
        results = {name: call() for name, call in loads(db).items()}
        answers = {name: call() for name, call in cached_questions(db).items()}
        with open_driver(ManagedServer(Path(cb.server_status()["home"])).start()) as driver:
            _save(folder / "store.json", dump(driver), scratch)
        documents = {name: each.to_dict() for name, each in answers.items()}
        _save(folder / "answers.json", {"answers": documents}, scratch)
        results |= answers | {name: call() for name, call in other_calls(db).items()}
        surface = {
            "names": cb.__all__,
            "callables": {name: parameters_of(each) for name, each in public_callables().items()},
            "results": {name: shape_of(each) for name, each in results.items()},
            "commands": command_line(),
            "printed": printed_keys(),
        }
        _save(folder / "surface.json", surface, scratch)
    cb.stop_server()


if __name__ == "__main__":
    record(Path(sys.argv[1]).absolute())
