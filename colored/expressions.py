"""Color expressions, like `cancer&!nervous` or `(a|b)&trait:"ulcerative colitis"`.

`!` binds tighter than `&`, and `&` tighter than `|`. A comma means `|`. Inside double
quotes, a doubled quote stands for one. `trait:X+` is a trait with its descendants.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from operator import and_, or_
from typing import NoReturn

from chromabet.engine.arrays import Mask
from chromabet.engine.errors import InputError

MAX_NESTING = 32
MAX_NAMES = 5000


@dataclass(frozen=True)
class Color:
    name: str


@dataclass(frozen=True)
class Trait:
    name: str
    """As the user wrote it; once bound, the trait's id."""
    descendants: bool = False
    ids: tuple[str, ...] = field(default=(), compare=False)
    """Once bound, the loaded traits that it stands for."""

    @property
    def key(self) -> str:
        """Under which a graph lists its genes."""
        return self.name + "+" * self.descendants


@dataclass(frozen=True)
class Not:
    operand: "Expr"


@dataclass(frozen=True)
class And:
    operands: tuple["Expr", ...]


@dataclass(frozen=True)
class Or:
    operands: tuple["Expr", ...]


Atom = Color | Trait
Expr = Atom | Not | And | Or

_TOKEN = re.compile(
    r"\s*(?:(?P<operator>[|,&!()])|(?P<trait>trait\s*:\s*)?"
    r'(?:"(?P<quoted>(?:[^"]|"")*)"(?(trait)(?P<plus>\s*\+)?)|(?P<bare>[^|,&!()"]+)))',
    re.IGNORECASE,
)
_PLAIN_NAME = re.compile(r"[\w.+-]+")


def parse(text: str | None) -> Expr | None:
    """The expression in `text`, or None, which means everything, if there is none."""
    if text is not None and not isinstance(text, str):
        raise InputError(f"A color expression is text, like 'cancer|immune', not {text!r}.")
    return _Parser(text).whole() if text and text.strip() else None


def listed_names(text: str) -> list[str]:
    """The names in `A,B`, with no operators."""
    return [name.strip() for name in text.split(",") if name.strip()]


def union(operands: Iterable[Expr]) -> Expr:
    return _combine(Or, operands)


def bind(expr: Expr, look_up: Callable[[Atom], Expr]) -> Expr:
    """Replace each name by what it means. Operands are sorted, so `a|b` and `B|a` come out equal."""
    match expr:
        case Not(operand):
            return Not(bind(operand, look_up))
        case And(operands) | Or(operands):
            return _combine(type(expr), (bind(operand, look_up) for operand in operands))
    return look_up(expr)


def evaluate(expr: Expr, members: Callable[[Atom], Mask]) -> Mask:
    """Test the expression on many items at once, given which of them have each color."""
    match expr:
        case Not(operand):
            return ~evaluate(operand, members)
        case And(operands) | Or(operands):
            return reduce(and_ if isinstance(expr, And) else or_, (evaluate(x, members) for x in operands))
    return members(expr)


def atoms(expr: Expr | None, *, negated: bool | None = None) -> list[Atom]:
    """The names in an expression, each once: all, or only those that it does or does not negate."""

    def walk(part: Expr, under_not: bool) -> Iterator[Atom]:
        if isinstance(part, Not):
            yield from walk(part.operand, not under_not)
        elif isinstance(part, And | Or):
            for operand in part.operands:
                yield from walk(operand, under_not)
        elif negated in (None, under_not):
            yield part

    return [] if expr is None else list(dict.fromkeys(walk(expr, False)))


def is_union(expr: Expr | None) -> bool:
    """Whether the expression has no `&` and no `!`."""
    return not isinstance(expr, And | Not) and (not isinstance(expr, Or) or all(map(is_union, expr.operands)))


def needs_a_color(expr: Expr | None) -> bool:
    """Whether an item with none of the named colors fails the expression."""
    match expr:
        case Not(operand):
            return not needs_a_color(operand)
        case And(operands):
            return any(map(needs_a_color, operands))
        case Or(operands):
            return all(map(needs_a_color, operands))
    return expr is not None


def spell(expr: Expr) -> str:
    """Text that parses back to the expression."""
    match expr:
        case Not(operand):
            return f"!({spell(operand)})" if isinstance(operand, And | Or) else f"!{spell(operand)}"
        case And(operands):
            return "&".join(f"({spell(x)})" if isinstance(x, Or) else spell(x) for x in operands)
        case Or(operands):
            return "|".join(map(spell, operands))
    is_plain = _PLAIN_NAME.fullmatch(expr.name) and not (isinstance(expr, Trait) and expr.name.endswith("+"))
    name = expr.name if is_plain else '"' + expr.name.replace('"', '""') + '"'
    return f"trait:{name}{'+' * expr.descendants}" if isinstance(expr, Trait) else name


def _combine(kind: type[And | Or], operands: Iterable[Expr]) -> Expr:
    flat = {part for x in operands for part in (x.operands if isinstance(x, kind) else (x,))}
    return flat.pop() if len(flat) == 1 else kind(tuple(sorted(flat, key=spell)))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text.rstrip()
        self.end = self.names = 0
        self._advance()

    def whole(self) -> Expr:
        expr = self._any_of(0)
        if self.token is not None:
            self._fail("this ')' closes nothing" if self.token == ")" else "expected '|' or '&'")
        return expr

    def _any_of(self, depth: int) -> Expr:
        operands = [self._all_of(depth)]
        while self._take("|", ","):
            operands.append(self._all_of(depth))
        return _combine(Or, operands)

    def _all_of(self, depth: int) -> Expr:
        operands = [self._operand(depth)]
        while self._take("&"):
            operands.append(self._operand(depth))
        return _combine(And, operands)

    def _operand(self, depth: int) -> Expr:
        if depth > MAX_NESTING:
            self._fail(f"it nests more than {MAX_NESTING} deep")
        if self._take("!"):
            return Not(self._operand(depth + 1))
        if self._take("("):
            inner = self._any_of(depth + 1)
            if not self._take(")"):
                self._fail("expected ')'")
            return inner
        atom = self.token
        if not isinstance(atom, Atom):
            self._fail("expected a color")
        self.names += 1
        if self.names > MAX_NAMES:
            self._fail(f"it holds more than {MAX_NAMES:,} names")
        self._advance()
        return atom

    def _take(self, *operators: str) -> bool:
        if taken := self.token in operators:
            self._advance()
        return taken

    def _advance(self) -> None:
        self.start = self.end
        self.token: str | Atom | None = None
        if self.start == len(self.text):
            return
        found = _TOKEN.match(self.text, self.start)
        if found is None:
            self._fail("a quote is not closed")
        self.end = found.end()
        if found["operator"]:
            self.token = found["operator"]
        else:
            name = found["bare"].strip() if found["bare"] else found["quoted"].replace('""', '"')
            if not found["trait"]:
                self.token = Color(name)
            elif found["bare"] and name.endswith("+"):
                self.token = Trait(name[:-1].rstrip(), descendants=True)
            else:
                self.token = Trait(name, descendants=bool(found["plus"]))

    def _fail(self, cause: str) -> NoReturn:
        shown = self.text if len(self.text) <= 80 else self.text[:77] + "..."
        raise InputError(
            f"Cannot read the color expression {shown!r} at character {self.start + 1}: {cause}. "
            'Join colors with | (or), & (and) and ! (not), and put a name that holds these in "double quotes".'
        )
