"""What happens at every public function and method, so that none has to know of ranks or checkpoints.

The arguments are held against the signature. Under MPI, all ranks make the call together and rank 0 runs
it. Under a checkpoint, an analysis first leaves its mark.
"""

import inspect
import sys
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import is_dataclass
from functools import cached_property, wraps
from typing import Any

from chromabet.api.calls.signatures import check_arguments
from chromabet.engine.context import journal
from chromabet.engine.mpi.joining import world
from chromabet.engine.resuming.digests import argument_digest
from chromabet.engine.resuming.journal import leave_mark

_SPECIAL_METHODS = ("__init__", "__enter__", "__exit__")

_entered: ContextVar[bool] = ContextVar("entered", default=False)


def public(thing: Any) -> Any:
    """What the package offers under a public name.

    Graphs, results and errors are values, and every rank gets a copy. An object of any other class,
    such as a `Database`, lives on rank 0; the others hold a stand-in, whose methods reach it.
    """
    if inspect.isfunction(thing):
        entrance = _entrance(thing, thing.__name__)
        entrance.__module__ = "chromabet"  # where pickle will find it
        return entrance
    if inspect.isclass(thing) and not is_dataclass(thing) and not issubclass(thing, BaseException | tuple):
        _keep_on_rank_0(thing)
    return thing


def _is_heavy(function: Callable[..., Any]) -> bool:
    """Whether it takes `threads`, by name or among further options."""
    parameters = inspect.signature(function).parameters.values()
    return any(each.name == "threads" or each.kind is each.VAR_KEYWORD for each in parameters)


def _entrance(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    @wraps(function)
    def enter(*args: Any, **options: Any) -> Any:
        ranks, checkpointing = world(), journal.get() is not None
        if _entered.get() or not (ranks or checkpointing):
            check_arguments(function, name, args, options)
            return function(*args, **options)

        def call() -> Any:
            check_arguments(function, name, args, options)
            if checkpointing and _is_heavy(function):
                leave_mark(**_named(function, args, options) | {"call": name})
            token = _entered.set(True)
            try:
                return function(*args, **options)
            finally:
                _entered.reset(token)

        if ranks is None:
            return call()
        return ranks.together(name, call, lambda: argument_digest(_named(function, args, options)))

    return enter


def _named(function: Callable[..., Any], args: tuple[Any, ...], options: dict[str, Any]) -> dict[str, Any]:
    """The arguments by name, defaults included, however they were given."""
    parameters = inspect.signature(function).parameters
    defaults = {name: each.default for name, each in parameters.items() if each.default is not each.empty}
    named = defaults | dict(zip(parameters, args, strict=False)) | options
    return {name: value for name, value in named.items() if name not in ("self", "cls")}


def _keep_on_rank_0(kind: Any) -> None:
    if "_stand_in" in vars(kind):
        return
    for name in dir(kind):
        member, label = inspect.getattr_static(kind, name), f"{kind.__name__}.{name}"
        if name.startswith("_") and name not in _SPECIAL_METHODS:
            continue
        if inspect.isfunction(member):
            setattr(
                kind, name, _constructor(member, label) if name == "__init__" else _entrance(member, label)
            )
        elif isinstance(member, classmethod | staticmethod):
            setattr(kind, name, type(member)(_entrance(member.__func__, label)))
        elif isinstance(member, property) and member.fget is not None:
            setattr(kind, name, member.getter(_entrance(member.fget, label)))
        elif isinstance(member, cached_property):
            setattr(kind, name, shared := cached_property(_entrance(member.func, label)))
            shared.__set_name__(kind, name)
    # One rank alone may print the object, so that asks nothing of the others.
    describe = kind.__repr__
    kind.__repr__ = lambda self: vars(self).get("_described") or describe(self)
    kind._stand_in = lambda self: (_stand_in, (kind.__name__, _public_attributes(self)))


def _constructor(initialize: Callable[..., None], label: str) -> Callable[..., None]:
    @wraps(initialize)
    def attributes_after(self: Any, *args: Any, **options: Any) -> dict[str, Any]:
        initialize(self, *args, **options)
        return _public_attributes(self)

    enter = _entrance(attributes_after, label)
    return wraps(initialize)(lambda self, *args, **options: vars(self).update(enter(self, *args, **options)))


def _public_attributes(thing: Any) -> dict[str, Any]:
    """What a stand-in knows without asking."""
    known = {name: value for name, value in vars(thing).items() if not name.startswith("_")}
    return known | {"_described": repr(thing)} if world() else known


def _stand_in(name: str, attributes: dict[str, Any]) -> Any:
    thing = object.__new__(getattr(sys.modules["chromabet"], name))
    vars(thing).update(attributes)
    return thing
