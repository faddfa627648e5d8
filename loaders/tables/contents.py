"""What a column holds, told from some of its cells."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from chromabet.colored.names import UNMAPPED, Match
from chromabet.colored.spellings import NO_VALUE, genes_in
from chromabet.loaders.numbers import is_count, is_number, plain_id
from chromabet.loaders.paths import Resolve

SUMMARY = re.compile(
    r"(?i:(grand )?totals?|(total|sum of)[ _][a-z_ ]+|sum|mean|median|average|lib(rary)?[ _.]?size"
    r"|_+[a-z_]+|no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique"  # HTSeq
    r"|N_(unmapped|multimapping|noFeature|ambiguous)|Unassigned_\w+)"  # STAR, featureCounts
)
"""The name of a row that sums up the others, or counts the reads of no gene."""
FLAGS = dict.fromkeys(("true", "t", "yes", "wahr"), "1") | dict.fromkeys(("false", "f", "no", "falsch"), "0")
_SURELY_A_GENE = re.compile(r"ENS[A-Z]*G\d{11}.*|C(\d\d?|X|Y)orf\d+")


def is_missing(name: str, resolve: Resolve | None) -> bool:
    """Among genes `NA` and its like are gaps, but for the fly's `na` and `nan`. Elsewhere `NA` may be Namibia."""
    if name.lower() not in NO_VALUE:
        return False
    if resolve is None:
        return name[:1] in ("", "#")
    return not name.islower() or resolve(name).how is not Match.APPROVED


def is_word(cell: str) -> bool:
    return cell.lower() not in NO_VALUE and not is_number(cell)


def is_gene(cell: str, resolve: Resolve | None) -> bool:
    """Whether this is surely a gene. Any small number is an Entrez id, and `red` and `T1` are aliases."""
    name = next(iter(genes_in(cell)), "")
    if not is_word(name) or resolve is None or _SURELY_A_GENE.fullmatch(name):
        return bool(_SURELY_A_GENE.fullmatch(name))
    gene = resolve(name)
    return gene.how not in UNMAPPED and (
        gene.how not in (Match.ALIAS, Match.OTHER_CASE) or gene.symbol.lower() == name.lower()
    )


def are_genes(cells: Sequence[str], resolve: Resolve | None) -> bool:
    return _share(lambda cell: is_gene(cell, resolve), cells) > 0.5


def are_numbers(cells: Sequence[str]) -> bool:
    """Counting those that are dressed for a reader, like `<0.001` and `45%`."""
    return _share(lambda cell: is_number(cell.lstrip("<>\u2264\u2265= ").removesuffix("%")), cells) > 0.5


def are_flags(cells: Sequence[str]) -> bool:
    """`T` and `F` count only together: alone they may be a tumor, a female or a node."""
    marks = {cell.lower() for cell in cells} - NO_VALUE
    return marks == {"t", "f"} or (bool(marks) and marks <= FLAGS.keys() - {"t", "f"})


def are_scores(cells: Sequence[str]) -> bool:
    """Whether these are fractions, signed numbers or TRUE and FALSE, none of which can name anything."""
    return are_flags(cells) or (
        are_numbers(cells) and _share(lambda cell: plain_id(cell).isdigit(), cells) < 0.8
    )


def are_row_numbers(cells: Sequence[str]) -> bool:
    """Whether these count up, as R and pandas number their rows. A filter leaves gaps."""
    numbers = [int(cell) for cell in cells if is_count(cell)]
    return 0 < len(numbers) == len(cells) and numbers == sorted(set(numbers))


def are_distinct(cells: Sequence[str]) -> bool:
    return all(count == 1 or cell.lower() in NO_VALUE for cell, count in Counter(cells).items())


def _share(test: Callable[[str], bool], cells: Sequence[str]) -> float:
    filled = [cell for cell in cells if cell.lower() not in NO_VALUE]
    return sum(map(test, filled)) / len(filled) if filled else 0
