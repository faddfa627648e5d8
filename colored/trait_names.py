"""Which loaded traits a user's words mean: by id, name or synonym, and with or without their descendants."""

import re
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

from chromabet.colored.expressions import Expr, Trait, spell, union
from chromabet.colored.ontology import Hierarchy, term_id
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.phrases import abridged

LOAD_EFO = '`chromabet load ontology "$(chromabet fetch efo)"`'

_NUMERALS = "i ii iii iv v vi vii viii ix x xi xii xiii"
_ROMAN = {str(number): numeral for number, numeral in enumerate(_NUMERALS.split(), start=1)}
_ARABIC = {roman: arabic for arabic, roman in _ROMAN.items()}
_NUMERAL = re.compile(rf"\b({'|'.join(_ARABIC)})\b")
_ID = re.compile(r"[A-Za-z]+_[A-Z]{0,2}\d+")


class Wording(IntEnum):
    """How a label names its trait, the surest way first. Only the first three select."""

    NAME = 0
    TERM = 1
    SYNONYM = 2
    LOOSE_SYNONYM = 3
    REPORTED = 4


class Label(NamedTuple):
    wording: Wording
    trait: str
    text: str


class Vocabulary(NamedTuple):
    """What is known of traits besides their ids and names. Each part is read only if it is needed."""

    hierarchy: Callable[[], Hierarchy] = Hierarchy
    terms: Callable[[], Iterable[Label]] = tuple
    reported: Callable[[], Iterable[Label]] = tuple


NO_VOCABULARY = Vocabulary()


class TraitNames:
    """`loaded` holds the name of each loaded trait, by its id."""

    def __init__(self, loaded: Mapping[str, str], vocabulary: Vocabulary = NO_VOCABULARY) -> None:
        self.loaded, self._vocabulary = loaded, vocabulary

    @cached_property
    def hierarchy(self) -> Hierarchy:
        return self._vocabulary.hierarchy()

    @cached_property
    def _terms(self) -> list[Label]:
        return list(self._vocabulary.terms())

    @cached_property
    def _term_names(self) -> dict[str, str]:
        return {each.trait: each.text for each in self._terms if each.wording is Wording.TERM and each.text}

    def name_of(self, term: str) -> str:
        if term in self.loaded:
            return self.loaded[term]
        names = (self._term_names.get(each) for each in (term, *sorted(self.hierarchy.same(term))))
        return next(filter(None, names), term)

    def loaded_as(self, name: str) -> list[str]:
        """The loaded traits that have this as their own id, or else as their own name."""
        if name in self.loaded:
            return [name]
        folded, as_id = name.casefold(), term_id(name).casefold()
        return [key for key in self.loaded if key.casefold() in (folded, as_id)] or [
            key for key, own in self.loaded.items() if own.casefold() == folded
        ]

    def members(self, term: str, *, descendants: bool = False) -> list[str]:
        """The loaded ids of a term, and perhaps of its descendants."""
        return sorted(
            self.loaded.keys() & (self.hierarchy.below if descendants else self.hierarchy.same)(term)
        )

    def bind(self, atom: Trait) -> Expr:
        if atom.descendants and self.loaded_as(atom.name + "+"):
            atom = Trait(atom.name + "+")
        if atom.descendants and not self.hierarchy.has_parents:
            raise InputError(
                f"{spell(atom)} asks for a trait's descendants, which only an ontology in OBO format can tell. "
                f"Load one with {LOAD_EFO}, or leave out the +."
            )
        bound = []
        for term in self.loaded_as(atom.name) or [self._term(atom)]:
            if not (ids := self.members(term, descendants=atom.descendants)):
                raise self._without_genes(atom, term)
            bound.append(Trait(min(self.members(term), default=term), atom.descendants, tuple(ids)))
        return union(bound)

    def search(self, words: str) -> dict[str, Label]:
        """The loaded traits, and the terms above them, that have a label with all the words. Each has its surest."""
        own = [Label(Wording.NAME, *each) for each in self.loaded.items()]
        if not (tests := list(map(_word_test, words.split()))):
            return {label.trait: label for label in own}
        found: dict[str, Label] = {}
        labels = [*own, *self._terms, *self._vocabulary.reported()]
        for label in sorted(each for each in labels if _has_all(each, tests)):
            traits = [label.trait] if label.wording is Wording.REPORTED else self.members(label.trait)
            if not traits and self.members(label.trait, descendants=True):
                traits = [min(self.hierarchy.same(label.trait) & found.keys(), default=label.trait)]
            for trait in traits:
                found.setdefault(trait, label)
        return found

    def _term(self, atom: Trait) -> str:
        """The one term that is meant by what is no loaded trait's own id or name."""
        as_id = term_id(atom.name).casefold()
        if _ID.fullmatch(term_id(atom.name)) or ":" in atom.name:
            for term in self.hierarchy.terms:
                if term.casefold() == as_id:
                    return term
        wanted, own = _plain(atom.name), (Label(Wording.NAME, *each) for each in self.loaded.items())
        fitting = sorted(
            label
            for label in (*own, *self._terms)
            if label.wording <= Wording.SYNONYM and _plain(label.text) == wanted
        )
        if not fitting:
            raise self._unknown(atom.name)
        fitting = [each for each in fitting if self.members(each.trait, descendants=True)] or fitting[:1]
        surest = {
            min(self.hierarchy.same(label.trait)): label.trait
            for label in fitting
            if label.wording is fitting[0].wording
        }
        term, *others = surest.values()
        if others:
            raise InputError(
                f"{atom.name!r} names several traits: {self._listed([term, *others])}. Give one by its id."
            )
        return term

    def _listed(self, terms: Iterable[str]) -> str:
        ids = [min(self.members(term), default=term) for term in terms]
        shown = [f"trait:{key} ({self.name_of(key)})" for key in ids[:4]]
        return abridged(shown + ids[4:], 4)

    def _without_genes(self, atom: Trait, term: str) -> InputError:
        start = f"No loaded gene is associated with the trait {term} ({self.name_of(term)})"
        if self.members(term, descendants=True):
            return InputError(f"{start} itself. Its descendants have genes: select them with trait:{term}+.")
        if successors := self.hierarchy.split.get(term):
            return InputError(f"{start}. The ontology has split it into {self._listed(successors)}.")
        start += " or its descendants" * atom.descendants
        if namesakes := self.loaded_as(self.name_of(term)):
            return InputError(
                f"{start}. {self._listed(namesakes)} has the same name, but no loaded ontology says that one id "
                f"replaced the other. Give that id, or load today's ontology with {LOAD_EFO}."
            )
        return InputError(
            f"{start}. Either no association of it passed the load's filters, or the Catalog has it under an id "
            "that is newer than the ontology. `chromabet traits WORD` finds traits."
        )

    def _unknown(self, name: str) -> InputError:
        start, end = (
            f"No loaded gene is associated with the trait {name!r}.",
            "`chromabet traits WORD` finds traits.",
        )
        if not self.loaded:
            return InputError(f"{start} No traits are loaded: see `chromabet load gwas`.")
        if _ID.fullmatch(term_id(name)):
            cause = (
                "No loaded ontology has this id either: it is mistyped, or newer than they are. Load today's"
                if self.hierarchy.terms
                else "The likely cause is that EFO has replaced most of its disease ids with MONDO's, and the "
                "loaded Catalog uses the other id. Both ids work once you load the ontology"
            )
            return InputError(f"{start} {cause} with {LOAD_EFO}. {end}")
        found = {trait: label.wording for trait, label in self.search(name).items() if trait in self.loaded}
        # A study that merely mentions the words is offered only if nothing is named by them.
        named = [trait for trait, wording in found.items() if wording is not Wording.REPORTED]
        near = [self.loaded[trait] for trait in named or found]
        offer = f" Did you mean {' or '.join(map(repr, near[:3]))}?" if near else ""
        return InputError(f"{start}{offer or did_you_mean(name, self.loaded.values())} {end}")


def _plain(text: str) -> str:
    """One spelling for `Type II diabetes` and `type 2 diabetes`, and for `Crohn's disease` and `Crohn disease`."""
    words = " ".join(text.casefold().replace("\u2019", "'").replace("'s ", " ").split())
    return _NUMERAL.sub(lambda numeral: _ARABIC[numeral[0]], words)


def _word_test(word: str) -> Callable[[str, str], object]:
    """Whether a label's folded text or id has the word. A small number must be a whole one, in either notation."""
    word = word.casefold().replace("\u2019", "'")
    if (number := _ARABIC.get(word, word)) in _ROMAN:
        pattern = re.compile(rf"(?<!\d){number}(?!\d)|\b{_ROMAN[number]}\b")
        return lambda text, _: pattern.search(text)
    stem, as_id = word.removesuffix("'s") or word, term_id(word) or word
    return lambda text, key: stem in text or word in key or as_id == key


def _has_all(label: Label, tests: list[Callable[[str, str], object]]) -> bool:
    text, key = label.text.casefold(), label.trait.casefold()
    return all(test(text, key) for test in tests)
