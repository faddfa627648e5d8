"""What kind of file this is, told from its first lines, so that no reader misreads another's file.

A kind without a reader is listed too, with what the user can do about it.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from chromabet.engine.errors import InputError
from chromabet.loaders.numbers import is_number
from chromabet.loaders.tables.cells import DELIMITERS, head_rows, split_cells, trimmed
from chromabet.loaders.tables.contents import are_scores
from chromabet.loaders.tables.headings import find_column, heading_key, is_usual_heading
from chromabet.loaders.tables.layout import find_table, read_table
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import Line, Lines, quoted

_TOP_LINES = 30
"""A header is looked for this far down, not counting blank lines."""

Test = Callable[[Lines], bool]


@dataclass(frozen=True)
class Kind:
    name: str
    advice: str
    fits: Test = lambda lines: False
    """By default nothing marks the kind: a reader falls back on it, or the user names it."""
    format: str = ""
    """Its name after `--input-format`."""


def _top(lines: Lines) -> list[str]:
    return [text.strip() for _, text in lines.head if text.strip()][:_TOP_LINES]


def _headed(*headings: str) -> Test:
    """Some line has a cell that matches each pattern, in the form that `heading_key` gives."""

    def fits(lines: Lines) -> bool:
        for text in _top(lines):
            letters = heading_key(text[:5000])
            if not all(re.search(heading, letters) for heading in headings):
                continue
            for delimiter in DELIMITERS:
                keys = [heading_key(cell) for cell in split_cells(text, delimiter)]
                if all(any(re.fullmatch(heading, key) for key in keys) for heading in headings):
                    return True
        return False

    return fits


def _has_line(pattern: str) -> Test:
    return lambda lines: any(re.match(pattern, text[:500].strip()) for _, text in lines.head)


def _has_row(*patterns: str) -> Test:
    """Some row has leading cells that match, in a file with no header."""

    def fits(lines: Lines) -> bool:
        texts = [text for _, text in lines.head if text.strip()][:_TOP_LINES]
        rows = (split_cells(text, mark) for text in texts for mark in DELIMITERS[:-1])
        return any(len(cells) >= len(patterns) and all(map(re.fullmatch, patterns, cells)) for cells in rows)

    return fits


def _is_gml(lines: Lines) -> bool:
    text = "\n".join(text[:500].strip() for text in _top(lines) if not text.startswith("#"))
    return bool(re.search(r"(?im)(^|\" )graph\s*\[(\s|$|\w+\s)", text))


def _is_sif(lines: Lines) -> bool:
    """A table with other headings, or with a column of scores, is not SIF."""
    relation = r"(pp|pd|interacts[-_ ]with|in-[a-z-]+|controls-[a-z-]+)"
    pattern, top = rf'(?i)[" ]*+([^\s,;]|,(?=\d+\s))+[\s,;"]+{relation}[\s,;"]+\S', _top(lines)
    if lines.suffix != ".sif" and 2 * sum(bool(re.match(pattern, text[:500])) for text in top) <= len(top):
        return False
    rows = [trimmed(cells) for _, cells in head_rows(lines)]
    relations = [cells[1] for cells in rows if len(cells) > 1]
    for cells in rows[:3]:
        if len(cells) > 3 and relations.count(cells[1]) == 1 and sum(map(is_usual_heading, cells)) > 1:
            return False
    return not (all(len(cells) > 3 for cells in rows) and are_scores([cells[-1] for cells in rows]))


def _is_string(lines: Lines) -> bool:
    return _headed("protein1|node1", "combinedscore")(lines) or find_links_header(lines) is not None


def find_links_header(lines: Lines) -> Line | None:
    """The header of one of STRING's `links` files, whatever parts its words."""
    header = re.compile(r"(?i)\W*protein1\W+protein2\b.*\bcombined_score\b")
    return next((line for line in lines.head if header.match(line[1][:1000])), None)


def _is_hippie(lines: Lines) -> bool:
    name, entrez = r"(?i)([A-Z\d]++_[A-Z]++,?)+", r"\d[\d,.\s]*"
    before_version_3 = _has_row(name, entrez, name, entrez, r"(?i)\d[\d.,e+-]*")
    return before_version_3(lines) or _headed("entreza", "entrezb", "score", "info")(lines)


def _is_json(lines: Lines) -> bool:
    return bool(re.match(r'[\[{ ]+("[^"]*" *:|$)', _top(lines)[0][:500]))


_ID = r"(?i)-|[a-z][\w /-]*:.+"
_MITAB_ROW = (_ID, _ID, *[r"(?s).*"] * 7, *[r"(?i)-?|taxid:.*"] * 2)

_USE_IDS = "Load it with `chromabet load ids FILE`, or say what else it is with --input-format."
_USE_PPI = "Load it with `chromabet load ppi FILE`."
_USE_SETS = "Load it with `chromabet load sets FILE`."
_USE_GRAPH = "Analyze it with `chromabet top --graph FILE`, or store it with `chromabet load edges FILE`."
_BY_SHAPE = {
    "pairs": "If these are pairs of genes, use `chromabet load ppi FILE`.",
    "expression": "If this is gene expression, use `chromabet load geo FILE`.",
    "graph": "If this is a graph, use `chromabet top --graph FILE`.",
}
_NOT_READ = "It is not read. Save the graph as an edge list, GraphML or GML."

HGNC = Kind("an HGNC table of gene names", _USE_IDS, _headed("hgncid", "(approved)?symbol"), "hgnc")
GENE_INFO = Kind("an NCBI gene_info table", _USE_IDS, _headed("taxid", "geneid"), "gene-info")
STRING_INFO = Kind("a STRING protein table", _USE_IDS, _headed("preferredname", "proteinsize"), "string-info")
BIOMART = Kind(
    "a BioMart export",
    _USE_IDS,
    _headed(
        "genestableid(version)?|ensemblgeneid(version)?",
        "(associated|external)?genename|hgncsymbol|(transcript|protein)stableid(version)?",
    ),
    "biomart",
)
GWAS = Kind(
    "a file of GWAS Catalog associations",
    "Load it with `chromabet load gwas FILE --traits MAPPINGS`.",
    _headed("(mapped|reported)genes?", "pvalue"),
    "gwas",
)
TRAITS = Kind(
    "the GWAS Catalog's trait mappings",
    "Give it after `--traits`: `chromabet load gwas ASSOCIATIONS --traits FILE`.",
    _headed("efouri", "parentterm"),
)
_USE_ONTOLOGY = "Load it with `chromabet load ontology FILE`."
OBO = Kind("an ontology in OBO format", _USE_ONTOLOGY, _has_line(r"format-version: *1\.|\[Term\]$"), "obo")
OBSOLETE_TERMS = Kind(
    "a table of obsolete terms", _USE_ONTOLOGY, _headed("oldid|cls", "replacedby|replcls"), "obsoletes"
)

BIOGRID = Kind("a BioGRID table", _USE_PPI, _headed("biogridinteractionid"), "biogrid")
MITAB = Kind("a PSI-MITAB file", _USE_PPI, _has_row(*_MITAB_ROW), "mitab")
STRING = Kind("a STRING file with scores", _USE_PPI, _is_string, "string")
HIPPIE = Kind("a HIPPIE file", _USE_PPI, _is_hippie, "hippie")
OMNIPATH = Kind("an OmniPath table", _USE_PPI, _headed("isdirected", "isstimulation"), "omnipath")
SIF = Kind("a SIF file", f"{_USE_PPI} Or analyze it with `chromabet top --graph FILE`.", _is_sif, "sif")
TABLE = Kind("a table", "", format="table")

GMT = Kind(
    "a GMT file of gene sets",
    _USE_SETS,
    lambda lines: lines.suffix == ".gmt" or _has_line(r"(?![#%]|http)[^\t]+\thttps?://\S+(\t\w+){2}")(lines),
    "gmt",
)
GENE_LIST = Kind("a list of genes", _USE_SETS, format="list")
GENE_COLUMNS = Kind("a table with a column of genes for each color", _USE_SETS, format="columns")

SOFT = Kind(
    "a SOFT file from GEO",
    "Load a series or data set with `chromabet load geo FILE`; a platform goes after `--platform`.",
    _has_line(r'(?i)"?\^(database|series|platform|sample|dataset|subset|annotation)\b'),
    "soft",
)
SERIES_MATRIX = Kind(
    "a series matrix from GEO",
    "Load it with `chromabet load geo FILE`.",
    _has_line(r'(?i)"?!(series|sample)_(?!\w*table_end)\w+"?( *[\t,;]|$)'),
    "series-matrix",
)

EDGE_LIST = Kind("an edge list", _USE_GRAPH, format="edges")
METIS = Kind("a METIS graph", _USE_GRAPH, format="metis")
GML = Kind("a GML graph", _USE_GRAPH, _is_gml, "gml")
DIMACS = Kind("a DIMACS graph", _USE_GRAPH, _has_line(r"p\s+sp\s+\d+\s+\d+$"), "dimacs")
PAJEK = Kind("a Pajek file", _USE_GRAPH, _has_line(r"(?i)\*(vertices\s+\d|network\s)"), "pajek")
MATRIX_MARKET = Kind("a Matrix Market file", _USE_GRAPH, _has_line(r"(?i)%%?MatrixMarket"), "mtx")
GRAPHML = Kind("XML, such as GraphML", _USE_GRAPH, _has_line(r"<(\?xml|graphml|gexf)\b"), "graphml")
CX = Kind("JSON, such as CX", _USE_GRAPH, _is_json, "cx")

_KINDS = (
    *(OBO, GRAPHML, CX, HGNC, GWAS, TRAITS, OBSOLETE_TERMS, GML, DIMACS, SOFT, SERIES_MATRIX),
    *(GENE_INFO, STRING_INFO, BIOMART, BIOGRID, MITAB, STRING, HIPPIE, OMNIPATH, PAJEK, MATRIX_MARKET),
    Kind("a DIMACS file of another problem than `sp`", _NOT_READ, _has_line(r"p\s+[a-z]+\s+\d+\s+\d+$")),
    Kind("a Graphviz file", _NOT_READ, _has_line(r'(strict +)?(di)?graph( +[\w"]+)? *\{')),
    *(SIF, GMT),
)


def identify(lines: Lines, *readable: Kind) -> Kind | None:
    """The kind that the user says the file is, else the one that it looks like, else None.

    A kind that is not `readable` is refused.
    """
    if lines.source.format is not None:
        formats = {kind.format: kind for kind in readable}
        if (stated := formats.get(str(lines.source.format).lower())) is None:
            raise lines.error(
                None, f"--input-format cannot be {lines.source.format!r} here. Give {', '.join(formats)}."
            )
        return stated
    kind = looks_like(lines)
    if kind is None or kind in readable:
        return kind
    raise wrong_kind(lines, kind)


def looks_like(lines: Lines) -> Kind | None:
    return next((kind for kind in _KINDS if kind.fits(lines)), None)


def wrong_kind(lines: Lines, kind: Kind) -> InputError:
    return lines.error(None, f"this looks like {kind.name}. {kind.advice}")


def not_a(lines: Lines, kind: Kind, needs: str) -> InputError:
    """The error for a file that should be of this kind, but lacks what it `needs`."""
    return lines.error(
        None,
        f"this is not {kind.name}, which has {needs}. It begins {quoted(_top(lines)[0])}."
        + (advice_by_shape(lines) or " Check the file."),
    )


def advice_by_shape(lines: Lines, tried: str = "") -> str:
    """A sentence to end a refusal with, for the kinds that nothing marks but the shape of their rows.

    None is given for the kind that was `tried`: `pairs`, `expression` or `graph`.
    """
    rows = [trimmed(cells) for _, cells in head_rows(lines)[1:_TOP_LINES]]
    numbers, widths = [sum(map(is_number, cells)) for cells in rows], list(map(len, rows))
    if set(widths) == {2} and not any(numbers):
        shape = "pairs"
    elif len(set(widths)) == 1 and min(numbers) > 4:
        shape = "expression"
    else:
        shape = "graph" if numbers == widths and max(widths, default=0) > 1 else ""
    return "" if shape in ("", tried) else f" {_BY_SHAPE[shape]}"


def table_of(
    lines: Lines,
    kind: Kind,
    wanted: Mapping[str, tuple[str, ...]],
    *required: str,
    columns: Sequence[str] | None = None,
    usage: str = "",
) -> Table:
    """The table in a file that must be of this kind. The user's `columns` are the first of the `required` fields."""
    if columns:
        table = read_table(
            lines, lambda cells: find_column(cells, *chain(*wanted.values())) is not None, columns
        )
        table.columns = dict(
            zip(required, table.places(columns, usage, range(1, len(required) + 1)), strict=False)
        )
        table.find(wanted)
    else:
        identify(lines, kind)
        table = find_table(lines, wanted, required=required) or Table(lines, "", [], 0)
    if not set(required) <= set(table.columns):
        raise not_a(lines, kind, "the columns " + " and ".join(wanted[field][0] for field in required))
    table.has_comments = False
    return table
