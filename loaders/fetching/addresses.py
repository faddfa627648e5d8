"""Where each public data set is published."""

import re
from collections.abc import Callable
from typing import NamedTuple

from chromabet.engine.errors import InputError, did_you_mean


class Address(NamedTuple):
    url: str
    file: str
    """What the download is saved as."""


def _at(url: str) -> Address:
    return Address(url, url.rpartition("/")[2])


def _string(name: str, version: str = "12.0") -> Address:
    release = f"protein.{_STRING_PARTS[name]}.v{version}"
    return _at(f"https://stringdb-downloads.org/download/{release}/9606.{release}.txt.gz")


_STRING_PARTS = {"string": "links", "string-physical": "physical.links", "string-info": "info"}
_STRING_VERSION = re.compile(rf"({'|'.join(_STRING_PARTS)})-v?([0-9]{{1,3}})(\.[0-9])?")
_GWAS = "https://ftp.ebi.ac.uk/pub/databases/gwas/releases/latest"
_GEO = "https://ftp.ncbi.nlm.nih.gov/geo"
_GEO_QUERY = "https://www.ncbi.nlm.nih.gov/geo/query/acc.cgi?targ=self&acc={}&form=text&view=full"
_GEO_COUNTS = "https://www.ncbi.nlm.nih.gov/geo/download/?type=rnaseq_counts&acc={}&format=file&file={}"
_ACCESSION = re.compile(r"(GSE|GDS|GPL)([1-9][0-9]{0,8})(-GPL[0-9]{1,9}|-COUNTS)?")

NAMED = {
    "hgnc": _at("https://storage.googleapis.com/public-download-files/hgnc/tsv/tsv/hgnc_complete_set.txt"),
    "huri": _at("https://interactome-atlas.org/data/HuRI.tsv"),
    "biogrid": _at(
        "https://downloads.thebiogrid.org/Download/BioGRID/Latest-Release/BIOGRID-ORGANISM-LATEST.tab3.zip"
    ),
    "intact": _at("https://ftp.ebi.ac.uk/pub/databases/intact/current/psimitab/species/human.zip"),
    **{name: _string(name) for name in _STRING_PARTS},
    # The plain .tsv beside this zip was left online cut short.
    "gwas": _at(f"{_GWAS}/gwas-catalog-associations_ontology-annotated-full.zip"),
    "gwas-traits": _at(f"{_GWAS}/gwas-efo-trait-mappings.tsv"),
    "efo": _at("https://github.com/EBISPOT/efo/releases/download/current/efo.obo"),
}


def canonical(name: str) -> str:
    """`huri` for `HuRI`, `string-11.0` for `STRING-v11`, `GSE781` for `gse781`. Any other name is refused."""
    text = str(name).strip()
    if text.lower() in NAMED:
        return text.lower()
    if found := _STRING_VERSION.fullmatch(text.lower()):
        return f"{found[1]}-{found[2]}{found[3] or '.0'}"
    if (found := _ACCESSION.fullmatch(text.upper())) and (found[1] == "GSE" or not found[3]):
        return text.upper().replace("COUNTS", "counts")
    raise InputError(
        f"There is nothing to fetch named {name!r}.{did_you_mean(text, [*NAMED, 'starter'])} "
        f"Give starter, {', '.join(NAMED)}, a version of STRING like string-11.5, "
        "or a GEO accession like GSE14520, GSE164073-counts, GDS507 or GPL96."
    )


def addresses(name: str, listing: Callable[[str], str]) -> list[Address]:
    """Where to look for a `canonical` name, in turn. `listing` gets the page that lists a folder."""
    if name in NAMED:
        return [NAMED[name]]
    if found := _STRING_VERSION.fullmatch(name):
        return [_string(found[1], found[2] + found[3])]
    return _geo(name, listing)


def if_absent(name: str) -> str | None:
    """What to tell the user if the site has no such file. None if the fault cannot lie in the name."""
    if name in NAMED:
        return None
    if name.startswith("string"):
        return f"STRING has no file for {name}. Check the version, as in string-11.5."
    if name.endswith("-counts"):
        return (
            f"GEO has no file for {name}. NCBI makes its count files for human RNA-seq series, and not for all "
            "of them. Look for the authors' own table among the supplementary files on the series' page."
        )
    return f"GEO has no file for {name}. Check the accession, and that it is public."


def _geo(name: str, listing: Callable[[str], str]) -> list[Address]:
    accession = name.partition("-")[0]
    if name.endswith("-counts"):
        file = f"{accession}_raw_counts_GRCh38.p13_NCBI.tsv.gz"
        return [Address(_GEO_COUNTS.format(accession, file), file)]
    folder = f"{accession[:3]}{accession[3:-3]}nnn/{accession}"
    if name.startswith("GDS"):
        return [_at(f"{_GEO}/datasets/{folder}/soft/{name}.soft.gz")]
    if name.startswith("GPL"):
        # Only the older platforms have an annotation file.
        return [
            _at(f"{_GEO}/platforms/{folder}/annot/{name}.annot.gz"),
            Address(_GEO_QUERY.format(name), f"{name}.txt"),
        ]
    matrices = f"{_GEO}/series/{folder}/matrix/"
    if name == accession:
        found = sorted(set(re.findall(rf"({name}(?:-GPL[0-9]+)?)_series_matrix\.txt\.gz", listing(matrices))))
        if len(found) > 1:
            raise InputError(f"{name} was measured on several platforms. Fetch one of {', '.join(found)}.")
        name = found[0] if found else name
    return [_at(f"{matrices}{name}_series_matrix.txt.gz")]
