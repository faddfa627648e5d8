"""Seeded files of the size that today's downloads have: STRING, the GWAS Catalog and a collection of gene sets.

The genes are HGNC's, so that names resolve as real ones do. `python todays_files.py FOLDER` writes the files.
"""

import sys
from pathlib import Path

import numpy as np
from harness import DATA
from reading import GWAS_HEADER, GWAS_ROW, URI

from chromabet.colored.diseases import DISEASE_CLASSES
from chromabet.loaders.ids import read_ids

IDS = DATA / "ids/hgnc_complete_set.tsv.gz"
PROTEINS, LINKS = 19_500, 1_000_000
GENES, GWAS_ROWS, TRAITS = 30_000, 1_000_000, 15_000
FIRST_ID = 9_000_000
"""Past those of real traits, which so keep their own genes."""
SETS, MEMBERSHIPS = 30_000, 3_200_000
PARENT_TERMS = [term for terms in DISEASE_CLASSES.values() for term in terms]
OTHER_TERM = "Other measurement"
"""The parent of most traits, as in the Catalog."""


def write_files(folder: Path, seed: int = 0) -> None:
    """`string.tsv`, `gwas.tsv` with `traits.tsv`, and `sets.gmt`."""
    rng = np.random.default_rng(seed)
    genes = rng.permutation(np.array(read_ids(IDS)[0].symbols, object))[:GENES]
    write_links(folder / "string.tsv", genes[:PROTEINS], rng)
    _write_catalog(folder, genes, rng)
    _write_sets(folder / "sets.gmt", genes, rng)


def _skewed(rng: np.random.Generator, count: int, size: int, power: float) -> np.ndarray:
    """Numbers below `count`. The low ones come far more often, as well-studied genes and traits do."""
    return (count * rng.random(size) ** power).astype(int)


def write_links(path: Path, genes: np.ndarray, rng: np.random.Generator) -> None:
    ends = (genes[_skewed(rng, len(genes), LINKS, 1.5)] for _ in range(2))
    path.write_text("protein1\tprotein2\n" + "".join(f"{a}\t{b}\n" for a, b in zip(*ends, strict=True)))


def _write_catalog(folder: Path, genes: np.ndarray, rng: np.random.Generator) -> None:
    mapped, traits = genes[_skewed(rng, GENES, GWAS_ROWS, 2)], _skewed(rng, TRAITS, GWAS_ROWS, 3).tolist()
    powers = (6 + rng.exponential(12, GWAS_ROWS)).astype(int).tolist()
    with (folder / "gwas.tsv").open("w") as file:
        file.write(GWAS_HEADER)
        for gene, trait, power in zip(mapped, traits, powers, strict=True):
            file.write(GWAS_ROW.format(genes=gene, trait=FIRST_ID + trait, digit=5, power=power))
    terms = [
        PARENT_TERMS[trait // 20 % len(PARENT_TERMS)] if trait % 20 == 19 else OTHER_TERM
        for trait in range(TRAITS)
    ]
    rows = "".join(f"trait {trait}\t{URI}{trait}\t{term}\n" for trait, term in enumerate(terms, FIRST_ID))
    (folder / "traits.tsv").write_text("EFO term\tEFO URI\tParent term\n" + rows)


def _write_sets(path: Path, genes: np.ndarray, rng: np.random.Generator) -> None:
    """The names are as long as MSigDB's, and a few genes are in thousands of sets."""
    sizes = rng.lognormal(0, 1, SETS)
    with path.open("w") as file:
        for number, size in enumerate(np.ceil(sizes * MEMBERSHIPS / sizes.sum()).astype(int)):
            members = genes[np.unique(_skewed(rng, GENES, size, 1.6))]
            file.write("\t".join([f"GOBP_SYNTHETIC_PATHWAY_NUMBER_{number:05}", "na", *members]) + "\n")


if __name__ == "__main__":
    write_files(Path(sys.argv[1]))
