"""Files to start from: public data sets, downloaded once, and synthetic ones."""

from pathlib import Path
from typing import TYPE_CHECKING

from chromabet.api.checks import AnyPath
from chromabet.api.entry import entry_point
from chromabet.api.loads.report import LoadReport
from chromabet.cypher.server.cache import cache_folder
from chromabet.loaders import synthetic

if TYPE_CHECKING:
    from chromabet.api.database import Database

STARTER = ("hgnc", "string-info", "huri", "string", "gwas", "gwas-traits", "efo")
"""The files that `Database.load_starter` loads."""
STARTER_MIN_SCORE = 0.9
"""STRING calls this the highest confidence."""


@entry_point
def fetch(name: str, *, refresh: bool = False) -> Path:
    """The path of a public data file, which is downloaded unless the cache has it.

    Parameters
    ----------
    name
        `hgnc`, `huri`, `biogrid`, `intact`, `string`, `string-physical`, `string-info`, `gwas`, `gwas-traits`,
        `efo`, or a GEO accession: `GSE14520-GPL571`, `GDS507`, `GPL96`. `starter` gets the files
        that `Database.load_starter` loads, and returns the folder of all downloads.
    refresh
        Download it again. Should that fail, the cache keeps the old file.

    Returns
    -------
    pathlib.Path
        The file in the cache.
    """
    from chromabet.loaders.fetching.download import fetch_into

    folder = cache_folder() / "data"
    if str(name).lower() != "starter":
        return fetch_into(folder, name, refresh=refresh)
    for each in STARTER:
        fetch_into(folder, each, refresh=refresh)
    return folder


@entry_point
def load_starter(self: "Database", *, refresh: bool = False) -> list[LoadReport]:
    """Fetch and load HGNC, the GWAS Catalog, EFO, HuRI as `huri`, and STRING's surest links as `string`.

    Parameters
    ----------
    refresh
        As in `chromabet.fetch`.

    Returns
    -------
    list of LoadReport
        One for each file.
    """
    files = {name: fetch(name, refresh=refresh) for name in STARTER}
    return [
        self.load_ids(files["hgnc"], name="hgnc"),
        self.load_ids(files["string-info"], name="string-info"),
        self.load_ppi(files["huri"], color="huri"),
        self.load_ppi(files["string"], color="string", min_score=STARTER_MIN_SCORE),
        self.load_gwas(files["gwas"], traits=files["gwas-traits"], name="gwas"),
        self.load_ontology(files["efo"], name="efo"),
    ]


@entry_point
def write_demo_files(folder: AnyPath, *, seed: int = 0) -> synthetic.DemoFiles:
    """Write small synthetic files: gene names, interactions, associations and trait mappings.

    Parameters
    ----------
    folder
        Where to write them.
    seed
        A seed always gives the same bytes.

    Returns
    -------
    DemoFiles
        Their paths, and the gene that was planted as their backbone.
    """
    return synthetic.write_demo_files(folder, seed=seed)
