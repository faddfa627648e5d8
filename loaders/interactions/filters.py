"""Which rows of interactions count. Each test gives the reason to skip a row, or "" to keep it."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real

from chromabet.colored.records import HUMAN
from chromabet.engine.errors import InputError
from chromabet.loaders.numbers import plain_id

Test = Callable[[str], str]

OTHER_ORGANISM = "another organism"
NOT_PHYSICAL = "not physical"
_NEGATIVE = "shown not to interact"
_NOT_PHYSICAL = re.compile(
    r"(?i)genetic|suppress|synthetic|epistat|epistasis|phenotypic|co-?locali[sz]ation|co-?expr|predicted"
    r"|functional association|transcriptional|mirna|lncrna|small.molecule"
    r"|dosage|multigenic|phenotype result|shared protein domains|^pathway$"
    r"|MI:(0208|0403|079[4-9]|080[0-2]|093[0-7]|1110|2286|236[689]|23[7-9]\d|240[0-2])"
    # The relations of SIF, from Cytoscape and from Pathway Commons.
    r"|^(pd|pr|rc|cr|gl|gi|pm|mp)$|controls-(expression|production)|-of-chemical|catalysis-precedes|neighbor-of"
    r"|chemical-affects|consumption-controlled|reacts-with|used-to-produce"
)
_YES = {"true", "t", "yes", "y", "1", "1.0", "wahr"}
_NO = {"false", "f", "no", "n", "0", "0.0", "-1", "negative", "falsch"}


@dataclass(frozen=True)
class Filters:
    """The options of `load ppi`."""

    taxon: int | None = None
    """By default human, in a file that names organisms."""
    all_types: bool = False
    min_score: float | None = None
    score_scale: float | None = None
    weighted: bool = False

    def __post_init__(self) -> None:
        if self.min_score is not None and not (isinstance(self.min_score, Real) and 0 <= self.min_score <= 1):
            raise InputError(
                f"--min-score is {self.min_score!r}. It runs from 0 to 1 in every format: STRING's 700 is 0.7."
            )

    @property
    def needs_scores(self) -> bool:
        return self.min_score is not None or self.weighted

    def tests(self) -> dict[str, Test]:
        """By the field that each looks at, in the order in which they apply."""
        taxon = str(self.taxon or HUMAN)

        def organism(cell: str) -> str:
            return "" if taxon_in(cell) == taxon else OTHER_ORGANISM if taxon_in(cell) else "no organism"

        tests: dict[str, Test] = {
            "negative": lambda cell: _NEGATIVE * (cell.lower() in _YES),
            "positive": lambda cell: _NEGATIVE * (cell.lower() in _NO),
            "molecule_a": _molecule,
            "molecule_b": _molecule,
            "taxon_a": organism,
            "taxon_b": organism,
        }
        return tests if self.all_types else tests | {"type": _physical}


@lru_cache(maxsize=4096)
def taxon_in(cell: str) -> str:
    """The number in `9606`, `9606.0` or `taxid:9606(human)`. Negative ones, like in vitro's, are no organism."""
    found = re.match(r"(?i)(?:taxid:)?([0-9]+)", plain_id(cell))
    return found[1] if found else ""


def _molecule(cell: str) -> str:
    fits = cell in ("", "-") or re.search(r"(?i)^(protein|peptide|gene)$|MI:(032[679]|0250)", cell)
    return "" if fits else "a partner is not one protein"


def _physical(cell: str) -> str:
    """A row that merges several experiments is physical if any of them is. So is one of an unknown type."""
    return NOT_PHYSICAL if all(map(_NOT_PHYSICAL.search, cell.split("|"))) else ""
