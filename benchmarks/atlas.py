"""The atlas as a whole command: the Catalog of 2015 on STRING, and 2,000 synthetic traits on a million links."""

import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from harness import DATA, Check, Finding, Seconds, main, median_of
from peers import timed
from reading import GWAS_HEADER, GWAS_ROW, URI
from todays_files import IDS, PROTEINS, write_links

import chromabet as cb
from chromabet.colored import atlas
from chromabet.engine.graph import edge_list
from chromabet.loaders.ids import read_ids

TRIALS, PROTOTYPE_TRIALS, TRAITS = 10_000, 20, 2000


@contextmanager
def store(network: Path, catalog: Path, traits: Path) -> Iterator[tuple[cb.Database, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            with cb.connect(home=(home := Path(folder))) as db:
                db.load_ids(IDS)
                db.load_ppi(network)
                db.load_gwas(catalog, traits=traits)
                yield db, home
        finally:
            cb.stop_server(home=folder)


def whole_command(home: Path, threads: int) -> tuple[Seconds, float, dict]:
    """Its time with the page, the gigabytes that it took at most, and its JSON."""
    command = [sys.executable, "-m", "chromabet", "atlas", "--no-cache", "--threads", str(threads)]
    command += ["--format", "json", "-o", str(home / "atlas.html")]

    def run() -> float:
        with (home / "atlas.json").open("w") as output:
            child = subprocess.Popen(command, env=os.environ | {"CHROMABET_HOME": str(home)}, stdout=output)
            _, status, usage = os.wait4(child.pid, 0)
        assert status == 0
        return usage.ru_maxrss / 1e6

    seconds, gigabytes = median_of(lambda: timed(run), 3)
    return seconds, gigabytes, json.loads((home / "atlas.json").read_text())


def modules_beside_the_prototype(db: cb.Database) -> tuple[Seconds, float]:
    """Both on one thread. The prototype never stops early, so a few of its trials are scaled up."""
    found = db.atlas()
    network, sets = found.graph, [each.genes for each in found._diseases.sets]
    work = atlas.Work.of(network, sets, TRIALS, 0)
    ours = median_of(
        lambda: timed(lambda: [atlas.module_test(work, at, np.zeros(1, bool)) for at in range(len(sets))]), 3
    )
    spec = importlib.util.spec_from_file_location("prototype", DATA.parent / "prototypes/loci.py")
    spec.loader.exec_module(prototype := importlib.util.module_from_spec(spec))
    names = np.array(network.nodes)
    places = {node: locus or "" for node, locus in zip(network.nodes, network.loci, strict=True)}
    slow = prototype.Network(names[np.column_stack(edge_list(network)[:2])].tolist(), places)
    theirs = timed(lambda: [prototype.module(slow, names[genes], PROTOTYPE_TRIALS) for genes in sets])
    assert [test[0] for test in theirs.scores] == [test[1] for test in ours.scores], "the counts differ"
    return ours.seconds, theirs.seconds * TRIALS / (PROTOTYPE_TRIALS + 1)


def catalog_of_2015(threads: int) -> Finding:
    gwas = DATA / "gwas/associations-2015-07-08.tsv.gz", DATA / "gwas/trait-mappings-2020-05-17.tsv.gz"
    with store(DATA / "ppi/string-v11-human-symbols.tsv.gz", *gwas) as (db, home):
        ours, theirs = modules_beside_the_prototype(db)
        seconds, _, found = whole_command(home, threads)
        size = (home / "atlas.html").stat().st_size / 1e6
    measured = (
        f"{len(found['traits'])} traits and {len(found['bridges']):,} pairs in {seconds:.1f} s, with a page of "
        f"{size:.1f} MB. The module tests take {ours:.1f} s on one thread, and {theirs:.0f} s in plain numpy: "
        f"{theirs / ours:.0f} times"
    )
    return Finding(measured, "20 s, 5 MB, 100 times", seconds < 20 and size < 5 and theirs >= 100 * ours)


def write_traits(folder: Path, genes: np.ndarray, rng: np.random.Generator) -> None:
    """Sizes are skewed as in the Catalog, from 15 genes to some hundreds."""
    with (folder / "gwas.tsv").open("w") as file:
        file.write(GWAS_HEADER)
        for trait, size in enumerate(15 + rng.lognormal(2.8, 1, TRAITS).astype(int)):
            for gene in rng.choice(genes, size, replace=False):
                file.write(GWAS_ROW.format(genes=gene, trait=trait, digit=5, power=9))
    rows = "".join(f"trait {trait}\t{URI}{trait:07}\tOther measurement\n" for trait in range(TRAITS))
    (folder / "traits.tsv").write_text("EFO term\tEFO URI\tParent term\n" + rows)


def many_traits(threads: int) -> Finding:
    rng = np.random.default_rng(0)
    genes = rng.permutation(np.array(read_ids(IDS)[0].symbols, object))[:PROTEINS]
    with tempfile.TemporaryDirectory() as name:
        write_links((folder := Path(name)) / "links.tsv", genes, rng)
        write_traits(folder, genes, rng)
        with store(folder / "links.tsv", folder / "gwas.tsv", folder / "traits.tsv") as (_, home):
            seconds, gigabytes, found = whole_command(home, threads)
    measured = (
        f"{len(found['traits']):,} traits of {np.mean([row['loci'] for row in found['traits']]):.0f} loci on average, "
        f"on {found['edges']:,} links: {seconds:.0f} s and {gigabytes:.2f} GB"
    )
    return Finding(measured, "300 s, 2 GB", seconds < 300 and gigabytes < 2)


if __name__ == "__main__":
    main(__doc__, [], [Check("catalog-2015", catalog_of_2015), Check("2000-traits", many_traits)])
