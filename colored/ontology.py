"""Which trait ids are the same trait, and which descend from which, by all the loaded ontologies together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from chromabet.engine.arrays import Indices


class Relations(NamedTuple):
    """The fields of an `Ontology` that tie its terms together."""

    ids: Sequence[str]
    is_a: Indices
    replaced_by: Indices


def term_id(text: str) -> str:
    """`EFO_0000384`, as the Catalog ends its URIs, for `EFO:0000384`, `efo:EFO_0000384` and the URI."""
    prefix, _, local = text.strip().strip("<>").rstrip("/").rpartition("/")[2].rpartition(":")
    return (
        local if not prefix or local.casefold().startswith(f"{prefix.casefold()}_") else f"{prefix}_{local}"
    )


class Hierarchy:
    """A retired id and its one replacement are the same trait, and so have the same parents and children.

    Releases of an ontology disagree on which of two ids is the current one, so sameness has no direction.
    An id that was split into several is the same as none of them.
    """

    def __init__(self, ontologies: Iterable[Relations] = ()) -> None:
        self._same: defaultdict[str, list[str]] = defaultdict(list)
        self._parents: defaultdict[str, list[str]] = defaultdict(list)
        self._children: defaultdict[str, list[str]] = defaultdict(list)
        self.split: dict[str, list[str]] = {}
        """The successors of each id that has several."""
        self.terms: set[str] = set()
        for ids, is_a, replaced_by in ontologies:
            self.terms.update(ids)
            for child, parent in is_a.tolist():
                self._parents[ids[child]].append(ids[parent])
                self._children[ids[parent]].append(ids[child])
            successors = defaultdict(list)
            for old, new in replaced_by.tolist():
                successors[ids[old]].append(ids[new])
            for old, (new, *others) in successors.items():
                if others:
                    self.split[old] = [new, *others]
                else:
                    self._same[old].append(new)
                    self._same[new].append(old)

    @property
    def has_parents(self) -> bool:
        """A table of obsolete terms gives none."""
        return bool(self._parents)

    def same(self, term: str) -> set[str]:
        """All the ids of this trait, `term` among them."""
        return _reached(term, self._same)

    def below(self, term: str) -> set[str]:
        """All the ids of this trait and of its descendants."""
        return _reached(term, self._same, self._children)

    def above(self, term: str) -> set[str]:
        """All the ids of this trait and of its ancestors."""
        return _reached(term, self._same, self._parents)


def _reached(start: str, *steps: Mapping[str, list[str]]) -> set[str]:
    reached, waiting = {start}, [start]
    for term in waiting:
        for other in (other for step in steps for other in step.get(term, ())):
            if other not in reached:
                reached.add(other)
                waiting.append(other)
    return reached
