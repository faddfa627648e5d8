"""What happens at every public function and method, so that none has to know of ranks or checkpoints."""

import inspect
import os
import re
from collections.abc import Callable, Hashable, Mapping
from functools import cache, wraps
from inspect import Parameter
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, Unpack, get_args, get_origin

import numpy as np

from chromabet.engine import context
from chromabet.engine.errors import InputError, did_you_mean
from chromabet.engine.mpi.joining import world
from chromabet.engine.resuming.digests import argument_digest
from chromabet.engine.resuming.journal import leave_mark
from chromabet.loaders.paths import Frame

P = ParamSpec("P")
T = TypeVar("T")

ARGUMENT_OF_FLAG = {
    "--from": "sources",
    "--to": "targets",
    "--param": "params",
    "--as": "name",
    "--near": "targets",
}
"""Any other flag is its argument's name, with dashes."""

_PLAIN_KINDS = {
    os.PathLike: "a file's path",
    Frame: "a pandas data frame",
    Mapping: "a dict",
    str: "text",
    bool: "True or False",
    Hashable: "a name",
}
# Text in quotes is the user's own, and text in backticks is a shell command.
_FLAG = re.compile(r"`[^`]*`|(?<!\w)'[^']*'|(?<![^\s(])(--[a-z]+(?:-[a-z]+)*)(?: ([\w-]+(?:\.\d+)?))?")


def entry_point(function: Callable[P, T]) -> Callable[P, T]:
    """Make a function public.

    Its arguments are held against its signature, and its errors name arguments in place of flags. Under MPI,
    all ranks make the call together and rank 0 runs it. If it takes `threads`, an open checkpoint records it.
    """
    label = function.__qualname__
    if label == function.__name__ and "self" in _annotations(function):
        label = f"Database.{label}"

    def run(args: Any, options: Any) -> T:
        token = context.in_call.set(True)
        try:
            _check(function, label, args, options)
            if "threads" in _annotations(function):
                leave_mark(**_by_name(function, args, options), call=label)
            return function(*args, **options)
        except InputError as error:
            error._reword(in_python(str(error), _annotations(function)))
            raise
        finally:
            context.in_call.reset(token)

    @wraps(function)
    def enter(*args: P.args, **options: P.kwargs) -> T:
        if context.in_call.get():
            _check(function, label, args, options)
            return function(*args, **options)
        if (ranks := world()) is None:
            return run(args, options)
        return ranks.together(
            label, lambda: run(args, options), lambda: argument_digest(_by_name(function, args, options))
        )

    return enter


def in_python(message: str, annotations: Mapping[str, Any]) -> str:
    """A message that names flags, for the caller of a function with these parameters.

    >>> in_python("--min-r is 2. Add --method drop or --exact.", {"method": Literal["drop"], "exact": bool})
    "min_r is 2. Add `method='drop'` or `exact=True`."
    """

    def reworded(found: re.Match[str]) -> str:
        if (flag := found[1]) is None:
            return found[0]
        name, word = ARGUMENT_OF_FLAG.get(flag, flag[2:].replace("-", "_")), found[2] or ""
        rest, kinds = found[0].removeprefix(flag), _members(annotations.get(name))
        if any(get_origin(kind) is Literal and word in get_args(kind) for kind in kinds):
            return f"`{name}={word!r}`"
        if word[:1].isdigit() or word.isupper():
            return f"`{name}={word if word[0].isdigit() else '...'}`"
        if found.start() == 0:
            return name + rest
        return f"`{name}{'=True' * (kinds == (bool,))}`{rest}"

    return _FLAG.sub(reworded, message)


@cache
def _annotations(function: Callable[..., Any]) -> dict[str, Any]:
    """Each parameter's annotation, those of the options in a `TypedDict` too."""
    found: dict[str, Any] = {}
    for name, each in inspect.signature(function).parameters.items():
        if get_origin(each.annotation) is Unpack:
            found |= get_args(each.annotation)[0].__annotations__
        elif each.kind != Parameter.VAR_POSITIONAL:
            found[name] = each.annotation
    return found


def _positional(function: Callable[..., Any], args: tuple[Any, ...]) -> dict[str, Any]:
    code = function.__code__
    return dict(zip(code.co_varnames[: code.co_argcount], args, strict=False))


def _by_name(function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]) -> dict[str, Any]:
    """The arguments with their defaults, however they were given."""
    defaults = {name: each.default for name, each in inspect.signature(function).parameters.items()}
    named = defaults | _positional(function, args) | options
    return {name: value for name, value in named.items() if name not in ("self", "cls")}


def _check(function: Callable[..., Any], label: str, args: tuple[Any, ...], options: dict[str, Any]) -> None:
    """Refuse an unknown option, and a value that is not the text, path or flag that its annotation names.

    Numbers, choices and graphs are checked where they are used, which knows their range.
    """
    annotations = _annotations(function)
    for name, value in (_positional(function, args) | options).items():
        if name not in annotations:
            known = [each for each in annotations if each not in ("self", "cls")]
            hint = did_you_mean(name, known) or f" It takes {', '.join(known) or 'none'}."
            raise InputError(f"{label} has no option {name!r}.{hint}")
        classes = tuple(get_origin(member) or member for member in _members(annotations[name]))
        if all(each in _PLAIN_KINDS or each is NoneType for each in classes) and not _fits(value, classes):
            raise InputError(f"{name} is {value!r:.60}. Give {_wanted(name, classes)}.")


def _members(annotation: Any) -> tuple[Any, ...]:
    return get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)


def _fits(value: Any, classes: tuple[type, ...]) -> bool:
    if bool in classes:
        return value is None or (isinstance(value, int | np.bool_ | np.integer) and value in (0, 1))
    if os.PathLike in classes and isinstance(value, str | os.PathLike):
        return "\0" not in str(value)
    return isinstance(value, classes)


def _wanted(name: str, classes: tuple[type, ...]) -> str:
    if name in ("colors", "edges", "within"):
        return "a color expression as text, like 'a|b'"
    kinds = [
        kind for kind in _PLAIN_KINDS if kind in classes and not (kind is str and os.PathLike in classes)
    ]
    return " or ".join(_PLAIN_KINDS[kind] for kind in kinds)
