"""`load` and `unload`."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option, Typer

from chromabet.cli.load_reports import show_report
from chromabet.cli.options import GROUP, Command, FormatOption, changed
from chromabet.cli.output import Format
from chromabet.cli.selection import EdgeColors, Encoding, InputFormat, connect
from chromabet.engine.errors import InputError

log = logging.getLogger(__name__)

app = Typer()
load = Typer(no_args_is_help=True, help="Load a file into the store.\n\nExample: chromabet load ppi HuRI.tsv")
app.add_typer(load, name="load")

_COLUMNS = "The columns to read, by heading or number."

File = Annotated[Path, Argument(help="Plain, gzip, zip or xlsx; - for standard input.")]
Color = Annotated[str | None, Option(help="The network's edge color. By default, the file's stem.")]
Prefix = Annotated[str, Option(help="Put this before each color's name.")]
Taxon = Annotated[
    int | None, Option(min=1, metavar="N", help="The organism's NCBI taxon. By default, human.")
]


@dataclass
class Common:
    """The options of every load."""

    name: Annotated[
        str | None,
        Option("--as", metavar="NAME", help="The dataset's name. Loading a name again replaces it."),
    ] = None
    dry_run: Annotated[bool, Option("--dry-run", help="Report what would be loaded, and store nothing.")] = (
        False
    )
    unmapped: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the names that fit no gene, or several, to this file."),
    ] = None
    input_format: InputFormat = None
    encoding: Encoding = None


@dataclass
class IdsOptions(Common):
    taxon: Taxon = None
    columns: Annotated[str | None, Option(metavar="ID,SYMBOL", help=_COLUMNS)] = None


@load.command(cls=Command)
def ids(*, file: File, given: Annotated[IdsOptions, GROUP], form: FormatOption = Format.table) -> None:
    """Gene names and ids, by which all other files' names resolve.

    Formats: hgnc, gene-info, biomart, string-info.

    Example: chromabet load ids hgnc_complete_set.txt
    """
    with connect() as db:
        show_report(db.load_ids(file, **changed(given)), form)


@dataclass
class PpiOptions(Common):
    color: Color = None
    taxon: Taxon = None
    all_types: Annotated[
        bool, Option("--all-types", help="Keep interactions that are not physical, too.")
    ] = False
    min_score: Annotated[
        float | None, Option(metavar="S", help="The least confidence, from 0 to 1 in every format.")
    ] = None
    score_scale: Annotated[
        float | None, Option(metavar="MAX", help="The highest possible score in your own table, if not 1.")
    ] = None
    weighted: Annotated[bool, Option("--weighted", help="Give each link the distance 1/confidence.")] = False
    columns: Annotated[str | None, Option(metavar="A,B[,SCORE]", help=_COLUMNS)] = None


@load.command(cls=Command)
def ppi(*, file: File, given: Annotated[PpiOptions, GROUP], form: FormatOption = Format.table) -> None:
    """Protein interactions, as links of one edge color.

    Formats: biogrid, mitab, string, hippie, omnipath, sif, table.

    Example: chromabet load ppi HuRI.tsv --color huri
    """
    with connect() as db:
        show_report(db.load_ppi(file, **changed(given)), form)


@dataclass
class GwasOptions(Common):
    traits: Annotated[Path | None, Option(metavar="FILE", help="The Catalog's trait mappings.")] = None
    trait_colors: Annotated[
        Path | None, Option(metavar="FILE", help="Your own table of traits and the colors that they give.")
    ] = None
    p_value: Annotated[float, Option(metavar="P", help="Keep associations with at most this p-value.")] = 5e-8
    genes: Annotated[
        Literal["mapped", "reported"], Option(help="The Catalog's genes for a SNP, or the authors'.")
    ] = "mapped"
    intergenic: Annotated[bool, Option(help="Whether SNPs that lie between genes count.")] = True
    exclude_mhc: Annotated[bool, Option("--exclude-mhc", help="Leave out 25 to 34 Mb of chromosome 6.")] = (
        False
    )
    max_traits: Annotated[
        int | None, Option(min=1, metavar="N", help="Leave out the rows that list more than N traits.")
    ] = None
    columns: Annotated[str | None, Option(metavar="GENE,P[,TRAIT]", help=_COLUMNS)] = None
    prefix: Prefix = ""


@load.command(cls=Command)
def gwas(*, file: File, given: Annotated[GwasOptions, GROUP], form: FormatOption = Format.table) -> None:
    """The GWAS Catalog's associations. Disease classes become node colors.

    Example: chromabet load gwas associations.tsv --traits trait-mappings.tsv
    """
    with connect() as db:
        show_report(db.load_gwas(file, **changed(given)), form)


@dataclass
class OntologyOptions(Common):
    columns: Annotated[str | None, Option(metavar="OLD,NEW", help=_COLUMNS)] = None


@load.command(cls=Command)
def ontology(
    *, file: File, given: Annotated[OntologyOptions, GROUP], form: FormatOption = Format.table
) -> None:
    """An ontology, by which traits have synonyms, descendants, and both old and new ids.

    Formats: obo, obsoletes.

    Example: chromabet load ontology efo.obo
    """
    with connect() as db:
        show_report(db.load_ontology(file, **changed(given)), form)


@dataclass
class SetsOptions(Common):
    color: Annotated[
        str | None, Option(help="The color of a list of genes. By default, the file's stem.")
    ] = None
    min_value: Annotated[
        float | None, Option(metavar="V", help="In a table with values, the least that gives a gene a color.")
    ] = None
    max_value: Annotated[
        float | None, Option(metavar="V", help="The most that gives a gene a color, as for p-values.")
    ] = None
    columns: Annotated[str | None, Option(metavar="GENE[,COLOR][,VALUE]", help=_COLUMNS)] = None
    taxon: Taxon = None
    names: Annotated[
        Literal["genes", "plain"],
        Option(help="Whether the names are genes, or a stored graph's plain vertices."),
    ] = "genes"
    prefix: Prefix = ""


@load.command(cls=Command)
def sets(*, file: File, given: Annotated[SetsOptions, GROUP], form: FormatOption = Format.table) -> None:
    """Node colors, from gene sets, a table of genes and colors, or a list.

    Formats: gmt, table, list, columns.

    Example: chromabet load sets rna_tissue_consensus.tsv --min-value 10
    """
    with connect() as db:
        show_report(db.load_sets(file, **changed(given)), form)


@dataclass
class EdgesOptions(Common):
    color: Annotated[
        str | None, Option(help="One edge color for all links. By default the file's own, else its stem.")
    ] = None
    weights: Annotated[
        Literal["distance", "strength"] | None, Option(help="Use the file's weights, which mean this.")
    ] = None
    names: Annotated[
        Literal["auto", "genes", "plain"], Option(help="Whether the nodes are genes or plain vertices.")
    ] = "auto"
    taxon: Taxon = None
    node_colors: Annotated[
        str | None, Option(metavar="NAME", help="The attribute that holds node colors.")
    ] = None
    edge_colors: EdgeColors = None
    columns: Annotated[str | None, Option(metavar="A,B[,WEIGHT]", help=_COLUMNS)] = None
    prefix: Prefix = ""


@load.command(cls=Command)
def edges(*, file: File, given: Annotated[EdgesOptions, GROUP], form: FormatOption = Format.table) -> None:
    """Any graph file, of genes or not.

    Formats: edges, metis, dimacs, mtx, sif, gml, graphml, cx, pajek.

    Example: chromabet load edges karate.gml --color karate
    """
    with connect() as db:
        show_report(db.load_edges(file, **changed(given)), form)


Platform = Annotated[str | None, Option(metavar="FILE", help="The platform that maps probes to genes.")]
Annotations = Annotated[
    Path | None, Option(metavar="FILE", help="A sample sheet or series file that describes the samples.")
]
Transform = Annotated[
    Literal["auto", "none", "log", "counts"], Option(help="How to bring the values to a log scale.")
]


@dataclass
class GeoOptions(Common):
    color: Color = None
    platform: Platform = None
    annotations: Annotations = None
    columns: Annotated[str | None, Option(metavar="GENE[,SAMPLE...]", help=_COLUMNS)] = None
    samples: Annotated[
        list[str] | None, Option(metavar="VALUE", help="Use the samples with this whole annotation value.")
    ] = None
    split_by: Annotated[
        str | None, Option(metavar="NAME", help="Make a network for each value of this annotation.")
    ] = None
    keep_variable: Annotated[float, Option(metavar="SHARE", help="Keep this share of the genes.")] = 0.5
    correlation: Annotated[Literal["pearson", "spearman"], Option(help="Which r.")] = "pearson"
    beta: Annotated[
        str, Option(metavar="B|auto", help="The power in 1/|r|^B, or pick it by scale-free fit.")
    ] = "6"
    min_r: Annotated[float | None, Option(metavar="R", help="Link the pairs with at least this |r|.")] = None
    links: Annotated[
        int | None, Option(metavar="N", help="Link the N strongest pairs. By default, ten for each gene.")
    ] = None
    distance: Annotated[
        Literal["power", "one-minus", "neg-log"], Option(help="1/|r|^B, 1-|r| or -log|r|.")
    ] = "power"
    transform: Transform = "auto"


@load.command(cls=Command)
def geo(*, file: File, given: Annotated[GeoOptions, GROUP], form: FormatOption = Format.table) -> None:
    """Gene expression, as a co-expression network.

    Formats: series-matrix, soft, table.

    Example: chromabet load geo GSE14520_series_matrix.txt.gz --platform GPL96.txt.gz --color liver
    """
    options = changed(given)
    if options.get("beta", "auto") != "auto":
        try:
            options["beta"] = float(given.beta)
        except ValueError:
            raise InputError(f"--beta cannot be {given.beta!r}. Give a number, or auto.") from None
    with connect() as db:
        show_report(db.load_geo(file, **options), form)


@dataclass
class DeOptions(Common):
    color: Annotated[
        str | None,
        Option(metavar="C", help="Make the colors C, C_up and C_down. By default, the file's stem."),
    ] = None
    case: Annotated[
        list[str] | None,
        Option(metavar="VALUE", help="The cases are the samples with this annotation value."),
    ] = None
    control: Annotated[list[str] | None, Option(metavar="VALUE", help="The controls, likewise.")] = None
    pair_by: Annotated[
        str | None, Option(metavar="NAME", help="The annotation that the samples of a pair share.")
    ] = None
    platform: Platform = None
    annotations: Annotations = None
    columns: Annotated[str | None, Option(metavar="GENE[,SAMPLE...|,FOLD,ADJUSTED_P]", help=_COLUMNS)] = None
    transform: Transform = "auto"
    q: Annotated[float, Option("--q", metavar="Q", help="Choose genes with at most this q-value...")] = 0.05
    log_fold: Annotated[float, Option(metavar="F", help="...and at least this log2 fold change.")] = 1.0
    top: Annotated[
        int | None, Option(min=1, metavar="N", help="Choose the N genes of highest |t| instead.")
    ] = None
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="TABLE", help="Write every tested gene to this .tsv or .csv."),
    ] = None
    taxon: Taxon = None


@load.command(cls=Command)
def de(*, file: File, given: Annotated[DeOptions, GROUP], form: FormatOption = Format.table) -> None:
    """The genes that differ between two groups of samples, as node colors.

    It takes what `load geo` takes, or a finished table from DESeq2, edgeR, limma, GEO2R or Seurat.

    Example: chromabet load de counts.tsv --annotations samples.tsv --case tumor --control normal --color hcc
    """
    with connect() as db:
        show_report(db.load_de(file, **changed(given)), form)


@app.command()
def unload(name: Annotated[str, Argument(help="As `chromabet datasets` lists it.")]) -> None:
    """Remove a dataset, and exactly what it added.

    Example: chromabet unload huri
    """
    with connect() as db:
        db.unload(name)
    log.info("Unloaded %s.", name)
