"""Loading what is known of genes: their names, their traits and their sets."""

import logging
import math
from collections.abc import Collection
from dataclasses import replace
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal, Unpack

from chromabet.api import checks
from chromabet.api.checks import Columns
from chromabet.api.entry import entry_point
from chromabet.api.loads.load import (
    Content,
    Genes,
    Load,
    Loading,
    checked_taxon,
    described,
    given,
    prefixed,
    put,
)
from chromabet.api.loads.report import LoadReport
from chromabet.colored.records import Ontology
from chromabet.cypher import catalog
from chromabet.engine.errors import InputError
from chromabet.engine.phrases import counted
from chromabet.loaders.paths import AnyTable

if TYPE_CHECKING:
    from chromabet.api.database import Database

log = logging.getLogger(__name__)


@entry_point
def load_ids(
    self: "Database",
    path: AnyTable,
    *,
    taxon: int | None = None,
    columns: Columns = None,
    **common: Unpack[Loading],
) -> LoadReport:
    """Load gene names and ids, by which the names in all other files resolve, earlier ones too.

    Like every load, it makes a dataset, and takes effect whole or not at all.

    Parameters
    ----------
    path
        A file from HGNC, NCBI (gene_info), BioMart or STRING (protein info), or `-` for standard input.
        Every load takes a pandas data frame wherever it takes a table.
    taxon
        The organism's NCBI taxon. By default, human.
    columns
        The headings or numbers of the ids and the symbols, in a table with other headings.
    name
        The dataset's name; else its color, else its file's stem. Loading a name again replaces that dataset.
    input_format
        The file's format, where it is not recognized from its content.
    encoding
        The file's encoding, like `"gbk"`, if it is not UTF-8, UTF-16, UTF-32 or Windows-1252.
    dry_run
        Report what would be loaded, and store nothing.
    unmapped
        A file to write the names to that fit no gene, or several.

    Returns
    -------
    LoadReport
        What was read, kept and skipped.
    """
    from chromabet.loaders.ids import read_ids

    load = Load("ids", path, columns, **common)
    name, (table, tally) = load.stem(), read_ids(load.source, taxon=checked_taxon(taxon), columns=load.picked)
    return put(self._store, "ids", name, load, tally, [Content(table)], given(taxon=checked_taxon(taxon)))


@entry_point
def load_gwas(
    self: "Database",
    path: AnyTable,
    *,
    traits: AnyTable | None = None,
    trait_colors: AnyTable | None = None,
    p_value: float = 5e-8,
    genes: Literal["mapped", "reported"] = "mapped",
    intergenic: bool = True,
    exclude_mhc: bool = False,
    max_traits: int | None = None,
    columns: Columns = None,
    prefix: str = "",
    **common: Unpack[Loading],
) -> LoadReport:
    """Load the GWAS Catalog's associations.

    Parameters
    ----------
    path
        The file, a data frame, or `-` for standard input.
    traits
        The Catalog's trait mappings. Their parent terms, and the disease classes, become node colors.
    trait_colors
        A table of traits and the colors that they give instead.
    p_value
        The largest p-value to keep.
    genes
        Those that the Catalog mapped the SNPs to, or those that the authors reported.
    intergenic
        Whether SNPs that lie between genes count.
    exclude_mhc
        Leave out the SNPs from 25 to 34 Mb on chromosome 6.
    max_traits
        Leave out the rows that list more traits than this. By default, all are kept.
    columns
        The headings or numbers of the genes, the p-values and the traits, in a table with other headings.
    prefix
        Put before the name of each color.
    **common
        `name`, `input_format`, `encoding`, `dry_run` and `unmapped`, as in `Database.load_ids`.

    Returns
    -------
    LoadReport
        What was read, kept and skipped.
    """
    from chromabet.loaders.gwas import read_gwas

    load = Load("gwas", path, columns, **common)
    name, mappings, own = prefix + load.stem(), load.second_input(traits), load.second_input(trait_colors)
    rules: dict[str, Any] = {
        "genes": genes,
        "intergenic": bool(intergenic),
        "exclude_mhc": bool(exclude_mhc),
    }
    if max_traits is not None:
        rules["max_traits"] = checks.whole_number("max_traits", max_traits)
    associations, tally = read_gwas(
        load.source, mappings, p_value=p_value, trait_colors=own, columns=load.picked, **rules
    )
    colors = [prefixed(prefix, each) for each in associations.trait_colors]
    options = {"traits": described(mappings), "p_value": float(p_value), "prefix": prefix}
    options |= rules | given(trait_colors=described(own))
    return put(
        self._store, "gwas", name, load, tally, [Content(replace(associations, trait_colors=colors))], options
    )


@entry_point
def load_ontology(
    self: "Database", path: AnyTable, *, columns: Columns = None, **common: Unpack[Loading]
) -> LoadReport:
    """Load an ontology of traits, by which they have synonyms, descendants, and both their old and new ids.

    Several may be loaded, before the Catalog or after it. They count together.

    Parameters
    ----------
    path
        An OBO file such as EFO's, or EFO's table of obsolete terms; `-` for standard input.
    columns
        The headings or numbers of the old ids and the new ones, in a table with other headings.
    **common
        `name`, `input_format`, `encoding`, `dry_run` and `unmapped`, as in `Database.load_ids`.

    Returns
    -------
    LoadReport
        What was read. Its `traits` are all the ids that the file names.
    """
    from chromabet.loaders.ontology import read_ontology

    load = Load("ontology", path, columns, **common)
    name, (ontology, tally) = load.stem(), read_ontology(load.source, columns=load.picked)
    report = put(self._store, "ontology", name, load, tally, [Content(ontology)])
    _tell_of_coverage(ontology, self._store.read(catalog.trait_names)[0], report.dataset)
    return report


def _tell_of_coverage(ontology: Ontology, loaded: Collection[str], name: str) -> None:
    known = len(set(ontology.ids).intersection(loaded))
    log.log(
        logging.WARNING if loaded and not known else logging.INFO,
        "%s gives %s, %s and %s.%s",
        name,
        counted(sum(map(len, ontology.synonyms + ontology.loose_synonyms)), "synonym"),
        counted(len(ontology.is_a), "link") + " to a parent term",
        counted(len(ontology.replaced_by), "replacement") + " of an old id",
        f" It has the ids of {known:,} of the {counted(len(loaded), 'loaded trait')}." if loaded else "",
    )


@entry_point
def load_sets(
    self: "Database",
    path: AnyTable | Genes,
    *,
    color: str | None = None,
    min_value: float | None = None,
    max_value: float | None = None,
    columns: Columns = None,
    taxon: int | None = None,
    names: Literal["genes", "plain"] = "genes",
    prefix: str = "",
    **common: Unpack[Loading],
) -> LoadReport:
    """Load node colors from a GMT file, a table or a list.

    Parameters
    ----------
    path
        The file, a data frame, or `-` for standard input. Or a list of genes, or a dict of lists by color.
    color
        The color of a list of genes. By default, the file's stem.
    min_value, max_value
        In a table with values, the least and the most that gives a gene a color.
    columns
        The headings or numbers of a table's genes, and perhaps of its colors and values.
    taxon
        Resolve the names by this organism's ids alone.
    names
        `"plain"`, to color the vertices of a graph that is not of genes.
    prefix
        Put before the name of each color.
    **common
        `name`, `input_format`, `encoding`, `dry_run` and `unmapped`, as in `Database.load_ids`.

    Returns
    -------
    LoadReport
        What was read, kept and skipped.
    """
    from chromabet.loaders.sets import read_sets

    checks.one_of("names", names, ("genes", "plain"))
    cuts = {"min_value": min_value, "max_value": max_value}
    for option, value in cuts.items():
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"--{option.replace('_', '-')} is {value!r}. Give a finite number.")
    load = Load("sets", path, columns, **common)
    name = load.color(color)
    reading = given(**{key: float(v) for key, v in cuts.items() if v is not None}, columns=load.picked)
    source = load.of_genes(self._store, checked_taxon(taxon)) if names == "genes" else load.source
    sets, tally = read_sets(source, color=color and name, default_color=name, **reading)
    content = Content(
        replace(sets, colors=prefixed(prefix, sets.colors), taxon=checked_taxon(taxon), naming=names)
    )
    options = (
        {"prefix": prefix} | reading | given(taxon=checked_taxon(taxon), names=names != "genes" and names)
    )
    return put(self._store, "sets", prefix + name, load, tally, [content], options)
