"""Digests of what a task or a call is given, the same in any process that was given the same."""

import hashlib
import pickle
from collections.abc import Mapping, Sized
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import partial
from pathlib import PurePath
from types import MethodType
from typing import Any

import numpy as np

INCIDENTAL = frozenset({"threads", "cache", "cached", "timeout"})
"""Options and fields that say how a result is reached, and not what it is."""

_PLAIN = frozenset({type(None), bool, int, float, complex, str, bytes, range, slice})


def exact_digest(value: Any) -> str:
    """Covers all of a value, with functions by name. Raises TypeError if some of it cannot be pickled."""
    return _hashed(_Speller(exact=True).spell(value).encode())


def argument_digest(arguments: Mapping[str, Any]) -> str:
    """Covers data, but only the type of a foreign object, and not the order of a list.

    A list that was made from a set has another order in each process.
    """
    return _hashed(_Speller(exact=False).spell_named(arguments).encode())


def _hashed(content: Any) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


class _Speller:
    def __init__(self, *, exact: bool) -> None:
        self.exact = exact
        self.open: set[int] = set()

    def spell(self, value: Any) -> str:
        if type(value) in _PLAIN or isinstance(value, np.generic | np.dtype | PurePath | Enum):
            return repr(value)
        if id(value) in self.open:
            return "..."
        self.open.add(id(value))
        parts = self._parts(value)
        self.open.remove(id(value))
        return f"{type(value).__name__}({parts if len(parts) < 64 else _hashed(parts.encode())})"

    def spell_named(self, values: Mapping[str, Any]) -> str:
        return ",".join(f"{name}={self.spell(values[name])}" for name in sorted(values.keys() - INCIDENTAL))

    def _parts(self, value: Any) -> str:
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, tuple | list | set | frozenset | dict):
            items = map(self.spell, value.items() if isinstance(value, dict) else value)
            ordered = isinstance(value, tuple) or (self.exact and isinstance(value, list | dict))
            return ",".join(items if ordered else sorted(items))
        if is_dataclass(value) and not isinstance(value, type):
            names = [field.name for field in fields(value) if self.exact or not field.name.startswith("_")]
            return self.spell_named({name: getattr(value, name) for name in names})
        if self.exact:
            return self._object(value)
        return str(len(value)) if isinstance(value, Sized) else ""

    def _array(self, array: np.ndarray) -> str:
        if array.dtype.names:  # the padding between fields holds anything
            return self.spell(tuple(array[name] for name in array.dtype.names))
        if array.dtype.hasobject:
            return self.spell(array.tolist())
        return f"{array.dtype.str}{array.shape}{_hashed(np.ascontiguousarray(array).ravel().view(np.uint8))}"

    def _object(self, value: Any) -> str:
        if isinstance(value, MethodType):
            return self.spell((value.__func__, value.__self__))
        if isinstance(value, partial):
            return self.spell((value.func, value.args, value.keywords))
        try:
            return _hashed(pickle.dumps(value))
        except (pickle.PicklingError, AttributeError) as error:
            raise TypeError(str(error)) from error
