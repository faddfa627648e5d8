"""Telling a table's sample columns from those that name or describe its genes."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from chromabet.colored.coexpression.samples import MIN_SAMPLES
from chromabet.loaders.geo.probes import SYMBOL_HEADINGS, look_like_probes
from chromabet.loaders.graphs.links import is_adjacency_matrix
from chromabet.loaders.kinds import advice_by_shape
from chromabet.loaders.tables.contents import are_distinct, are_genes, is_word
from chromabet.loaders.tables.headings import find_column, heading_key, statistic_columns
from chromabet.loaders.tables.table import Table
from chromabet.loaders.text import quoted

GSM = re.compile(r"(?i)GSM\d+")
PROBE_HEADINGS = ("id ref", "probe", "probe id", "probe set", "probe set id")
_NAME_HEADINGS = (*SYMBOL_HEADINGS, "gene name", "gene short name", "identifier")
_GENE_ID_HEADINGS = ("ensembl gene id", "ensembl id", "ensembl", "entrez gene id", "entrez id", "entrez")
_ID_HEADINGS = (
    *(*PROBE_HEADINGS, "gene id", "gene", "genes", *_GENE_ID_HEADINGS),
    *("tracking id", "target id", "transcript id", "feature id", "feature", "id", "name", *_NAME_HEADINGS),
)
_ID_KEYS = set(map(heading_key, _ID_HEADINGS))
_DESCRIBES_GENE = re.compile(
    # Where it lies and what it is: featureCounts, BioMart, Cufflinks, the annotations of a full GDS file.
    r"(gene|transcript|tx|exon|exonic|effective|eff)?"
    r"(chr|chrom|chromosome|chromosomename|seqnames?|locus|start|end|stop|strand|length|len|width|size"
    r"|type|biotype|description|title|version|gc|gccontent)(position|bp|kb)?|gi|taxid|hgncid|ncbigeneid|index"
    r"|unnamed\d+|rank|score|fc|sig(nificant)?"
    r"|(row)?(mean|average|median|sum|total|min|max|sd|variance)"
)
_UNITS = {
    "raw values": "raw",
    "counts": "counts?|(num)?reads|(un)?stranded",
    **{unit: unit for unit in ("FPKM", "RPKM", "TPM", "CPM")},
    "normalized values": "normali[sz]ed",
}
"""Where a heading has several, like the GDC's `tpm_unstranded`, the last here is its unit."""
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]*)?([eE][-+]?[0-9]+)?")
_MIN_ROWS_TO_JUDGE = 10


@dataclass(frozen=True)
class Columns:
    """Positions in a table's rows."""

    id: int
    names: list[int]
    """The columns that name the row's gene, best first."""
    samples: list[int]
    is_transposed: bool = False
    """If so, `id` names the samples, and each of `samples` is a gene."""


def is_id_heading(cell: str) -> bool:
    return heading_key(cell) in _ID_KEYS


def find_columns(table: Table, picked: Sequence[str] | None) -> Columns:
    """Samples are the columns of numbers that neither their headings nor their values show to be something else."""
    lines, headings, number = table.lines, table.headings, table.header_line
    places = (
        table.places(picked, "GENE or GENE,SAMPLE,SAMPLE...", range(1, table.width + 1)) if picked else []
    )
    if places[1:]:
        return Columns(places[0], places[:1], _checked(table, places[1:]))
    cells = [table.column(place) for place in range(table.width)]
    numeric = [at for at, column in enumerate(cells) if 2 * sum(map(is_word, column)) <= len(column)]
    describing = {*statistic_columns(headings), *(table.annotating or ())}
    describing |= {
        at for at, heading in enumerate(headings) if _DESCRIBES_GENE.fullmatch(heading_key(heading))
    }
    texts = sorted(set(range(table.width)).difference(numeric))
    id_column = places[0] if places else _id_column(table, [at for at in texts if at not in describing])
    if not places and is_adjacency_matrix(table):
        raise lines.error(
            number, "rows and columns have the same names. For such a graph, use `chromabet load edges`."
        )
    numeric = [
        at for at in numeric if at != id_column and (headings[at] or (at > id_column and any(cells[at])))
    ]
    resolve, ids = lines.source.resolve, cells[id_column]
    # Samples are often called C1 to C9, most of which are genes too.
    across = [
        headings[at] * (len(headings[at]) > 2) or "sample" for at in numeric[:: len(numeric) // 200 + 1]
    ]
    is_wide = not places and len(numeric) >= (10 if len(ids) > 100 else min(len(ids), 4))
    if is_wide and not look_like_probes(ids) and are_genes(across, resolve) and not are_genes(ids, resolve):
        return Columns(id_column, [], numeric, is_transposed=True)
    if any(map(GSM.fullmatch, ids)):
        raise lines.error(number, "the rows are samples. Transpose the table, so that each row is a gene.")

    samples = [at for at in numeric if at not in describing and not is_id_heading(headings[at])]
    samples = _without_p_values(table, sorted(samples + [at for at in texts if GSM.fullmatch(headings[at])]))
    _check_units(table, id_column, _checked(table, samples))
    name = find_column(headings, *_NAME_HEADINGS)
    # "Gene name" heads symbols in some files, and whole titles in others.
    if name is None or 2 * sum(" " in cell for cell in cells[name]) > len(ids):
        name = next((at for at in texts if len(texts) > 1 and are_genes(cells[at], resolve)), None)
    names = [id_column if name is None else name, find_column(headings, *_GENE_ID_HEADINGS)]
    return Columns(id_column, [id_column] if places else [at for at in names if at is not None], samples)


def _id_column(table: Table, texts: list[int]) -> int:
    place = 0 if 0 in texts else find_column(table.headings, *_ID_HEADINGS)
    if place is None:
        # A first column of numbers holds Entrez ids, unless it is a sample or what R and pandas number rows with.
        cells = [cell.removesuffix(".0") for cell in table.column(0)]
        counting = any(cells == [str(start + row) for row in range(len(cells))] for start in (0, 1))
        are_ids = all(map(str.isdigit, cells)) and are_distinct(cells) and not counting
        place = 0 if are_ids and not GSM.match(table.headings[0]) else next(iter(texts), None)
    if place is None:
        raise table.lines.error(
            table.header_line,
            "no column names the genes. Put them in a first column headed 'gene', or give --columns."
            + advice_by_shape(table.lines, "expression"),
        )
    return place


def _without_p_values(table: Table, samples: list[int]) -> list[int]:
    """Columns that stay between 0 and 1 are no samples, beside others whose usual value is above 2."""
    values = {at: [float(cell) for cell in table.column(at) if _PLAIN.fullmatch(cell)] for at in samples}
    judged = {at: each for at, each in values.items() if len(each) >= _MIN_ROWS_TO_JUDGE}
    small = {
        at for at, each in judged.items() if min(each) >= 0 and max(each) <= 1 and any(x % 1 for x in each)
    }
    others = [median(each) for at, each in judged.items() if at not in small]
    return [at for at in samples if at not in small] if others and min(others) > 2 else samples


def _check_units(table: Table, id_column: int, samples: list[int]) -> None:
    by_unit: dict[str, list[int]] = defaultdict(list)
    stems = set()
    for place in samples:
        heading, unit = table.headings[place], "no stated unit"
        for name, pattern in _UNITS.items():
            if found := re.search(rf"((?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))(?i:{pattern})(?![A-Za-z])", heading):
                unit, stem = name, heading_key(heading.replace(found[0], ""))
        by_unit[unit].append(place)
        stems |= {stem} if unit in _UNITS else set()
    # A sample may be called CPM_1. So a heading without a unit counts only if another is the same with one.
    bare = [heading_key(table.headings[at]) for at in by_unit.get("no stated unit", ())]
    if stems.isdisjoint(bare + [key.replace("norm", "") for key in bare if "raw values" in by_unit]):
        by_unit.pop("no stated unit", None)
    if len(by_unit) < 2:
        return
    units = "; ".join(f"{table.label(*places)} in {unit}" for unit, places in by_unit.items())
    if max(map(len, by_unit.values())) < MIN_SAMPLES:
        fix = (
            "This seems to be one sample, or too few. Join the same column of several samples into one table"
        )
    else:
        choices = (
            f"`--columns '{id_column + 1},{_spelled(table, at)}'` for {unit}" for unit, at in by_unit.items()
        )
        fix = f"Give {' or '.join(choices)}"
    raise table.lines.error(table.header_line, f"the columns are in several units ({units}). {fix}.")


def _spelled(table: Table, places: list[int]) -> str:
    """These columns for `--columns`: as a pattern if one fits just them, else by number."""
    for word in re.findall("[A-Za-z]{3,}", table.headings[places[0]]):
        if [at for at, heading in enumerate(table.headings) if word in heading] == places:
            return f"*{word}*"
    return ",".join(str(place + 1) for place in places)


def _checked(table: Table, samples: list[int]) -> list[int]:
    lines, number = table.lines, table.header_line
    if not samples:
        raise lines.error(
            number,
            "no column holds expression values. Give a table with a row per gene and a column per sample."
            + advice_by_shape(lines, "expression"),
        )
    for place in samples:
        if not table.headings[place]:
            raise lines.error(number, f"column {place + 1} has values but no heading. Name its sample.")
    name, count = Counter(lines.check_name(number, table.headings[at]) for at in samples).most_common(1)[0]
    if count > 1:
        raise lines.error(
            number, f"{count} columns are headed {quoted(name)}. Give each sample its own name."
        )
    return samples
