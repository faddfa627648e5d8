"""What a column's heading says that it holds."""

import re
from collections.abc import Sequence
from itertools import combinations

_THING = (
    "(?:node|vertex|gene|protein|prot|interactor|partner|participant|entity|symbol|name|id|official|ensembl"
    "|entrez|uniprot|hgnc|accession|item|user|person|column|col|var|end)"
)
_SOURCE = "(?:source|src|from|tail|start|origin|bait|regulator|tf|parent|first|left|sender)"
_TARGET = "(?:target|tgt|dst|dest|destination|to|head|end|sink|prey|child|second|right|receiver)"
_FIRST_END = re.compile(rf"{_THING}*{_SOURCE}{_THING}*|{_THING}+[1ax]{_THING}*|[vxp]1")
_SECOND_END = re.compile(rf"{_THING}*{_TARGET}{_THING}*|{_THING}+[2by]{_THING}*|[vxp]2")
_GENE = re.compile(
    "(?!ids$|s$)(my|hgnc|hugo|gene|protein|approved|official|ensembl|entrez|ncbi|uniprot|stable|node|symbol|name"
    "|id|list|s)+"
)
_COLOR = re.compile(
    "(node|gene|gs|disease|cell)?(colou?r|tissue|set|class|group|category|disease|trait|phenotype|pathway|term"
    "|label|cluster|module|community|type|organ|condition)(s|es|name)?"
)
_OTHER = "edge|suid|shared|interaction|type|label|description|sample|weight|value"
_ANY = re.compile(rf"({_THING}|{_SOURCE}|{_TARGET}|{_OTHER}){{1,4}}[12ab]?")
_P_VALUE = re.compile(r".*(pval(?!b)|padj|qval).*|adjp|fdr")
# DESeq2, edgeR, limma, Seurat and Illumina. A heading often names its contrast or sample too.
_STATISTIC = re.compile(
    rf"{_P_VALUE.pattern}|.*(log2?fc|foldchange|detection|stderr|stdev|nbeads).*"
    "|basemean|aveexpr|logcpm|lfcse|stat|pct[12]"
)
_SHORT_STATISTICS = ("t", "B", "F", "LR", "z", "p", "P")


def heading_key(heading: str) -> str:
    """A heading without case, spaces or punctuation: `P-VALUE`, `p value` and R's `P.VALUE` are one."""
    return re.sub(r"[\W_]+", "", heading.casefold())


def as_r_name(name: str) -> str:
    """R turns a heading's punctuation into dots, and puts an X before a leading digit."""
    return re.sub(r"^x(?=\d)", "", re.sub(r"[\W_]", ".", name.casefold()))


def find_column(headings: Sequence[str], *spellings: str) -> int | None:
    """The position of the first of these spellings that is among the headings."""
    keys = [heading_key(heading) for heading in headings]
    return next((keys.index(key) for key in map(heading_key, spellings) if key in keys), None)


def end_columns(headings: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are headed as a link's two ends."""
    firsts = {place for place, heading in enumerate(headings[:100]) if _fits(_FIRST_END, heading)}
    seconds = {place for place, heading in enumerate(headings[:100]) if _fits(_SECOND_END, heading)}
    for left, right in combinations(sorted(firsts | seconds), 2):
        if left in firsts and right in seconds:
            return left, right
        if right in firsts and left in seconds:
            return right, left
    return None


def names_genes(heading: str) -> bool:
    return _fits(_GENE, heading)


def names_colors(heading: str) -> bool:
    return _fits(_COLOR, heading) and heading != "SET"  # That is a gene.


def names_p_values(heading: str) -> bool:
    return _fits(_P_VALUE, heading)


def is_usual_heading(cell: str) -> bool:
    return _fits(_ANY, cell) or names_genes(cell) or names_colors(cell)


def statistic_columns(headings: Sequence[str]) -> list[int]:
    """What a test made of the samples. limma's `t` and `B` could be samples, but not among its other columns."""
    places = [place for place, heading in enumerate(headings) if _fits(_STATISTIC, heading)]
    beside = {place + step for place in places for step in (-1, 1) if len(places) > 2}
    return sorted(
        places + [at for at, each in enumerate(headings) if at in beside and each in _SHORT_STATISTICS]
    )


def _fits(pattern: re.Pattern[str], heading: str) -> bool:
    return bool(pattern.fullmatch(heading_key(heading[:100])))
