"""What programs and people do to gene names in a table, and how to undo it. No id table is needed for that."""

import re
import unicodedata

from chromabet.colored.dates import symbols_behind

NO_VALUE = {
    *("", "-", "--", "---", ".", "?", "na", "n/a", "n.a.", "<na>", "nan", "null", "none"),
    *("#n/a", "#num!", "#div/0!", "#value!", "#name?", "#ref!"),
}
"""In lower case, what people, R, pandas and spreadsheets write in place of a missing name or number."""

# grep's color codes, soft hyphens, zero-width spaces and marks of direction. A joiner may be part of an emoji
# or of a Persian word, so it counts only after an ASCII character.
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*[mK]|[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]|(?<![^\0-~])[\u200c\u200d]"
)
_WEIGHT = re.compile(r"[,:] ?(?:[01]|-?\d+\.\d+(?:e-?\d+)?)$")
_LIST_MARK = re.compile(r"///|[;,|]")
_JOINT = re.compile(r"[|()]|(ENS[A-Z]*\d{11}(?:\.\d+)?)")
_ID = re.compile(r"\d+|ENS[A-Z]*\d{11}.*|[A-Z]\d[A-Z\d]{3}\d.*|[NX][MR]_.*|HGNC:\d+")


def visible(text: str) -> str:
    """The text without what would make one name two: invisible characters, hard spaces and loose accents."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text).replace("\xa0", " "))


def genes_in(cell: str) -> list[str]:
    """The names of the genes in a cell, each once. A mark for a missing value is none.

    Two names of one gene stay joined, as the file has them: `joined_names` parts those.

    >>> genes_in("INS;INSR"), genes_in("NA"), genes_in("TP53,1.0"), genes_in("TP53|7157")
    (['INS', 'INSR'], [], ['TP53'], ['TP53|7157'])
    """
    if cell.isalnum() or symbols_behind(cell):
        return [] if cell.lower() in NO_VALUE else [cell]
    # GENCODE lists the genes that X and Y share twice, and Enrichr gives each gene a weight.
    cell = visible(cell).replace("_PAR_Y", "")
    cell = cell if cell[:1].isdigit() or cell.startswith("HGNC:") else _WEIGHT.sub("", cell)
    cell = re.sub(r'^c\((".*")\)$', r"\1", cell)  # A vector, as R prints it.
    names = [name.strip(" \"'[]") for name in _LIST_MARK.split(cell)]
    ids = sum(bool(_ID.fullmatch(name)) for name in names)
    is_bare = len(names) == 1 and not cell.startswith(("'", '"', "['", '["'))  # Yeast has a gene IMP2'.
    is_joined = not re.search("///|[;,]", cell) and (is_bare or 0 < ids < len(names))
    if is_joined or re.search(r",-[\w.]", cell):  # Reactome writes hyphens for the spaces in a phrase.
        names = [cell.strip()]
    return [name for name in dict.fromkeys(names) if name.lower() not in NO_VALUE]


def joined_names(name: str) -> list[str]:
    """The names in `TP53|7157`, `TP53 (7157)` or `ENSG00000141510.7_TP53`, which has an id among them. Else none."""
    parts = [bare for part in _JOINT.split(name) if part and (bare := part.strip("_:- "))]
    return parts if len(parts) > 1 and any(map(_ID.fullmatch, parts)) else []
