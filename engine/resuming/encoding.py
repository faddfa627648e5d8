"""Results of jobs as JSON text, to the last bit. Reading it runs no code, as reading a pickle could."""

import io
import json
from base64 import b64decode, b64encode
from typing import Any

import numpy as np


def encode(value: Any) -> str:
    """Takes numbers, text, arrays, and lists and tuples of them. Raises TypeError on the rest."""
    return json.dumps(_tagged(value), separators=(",", ":"))


def decode(text: str) -> Any:
    return json.loads(text, object_hook=_untagged)


def _tagged(value: Any) -> Any:
    kind = type(value)
    if value is None or kind in (bool, int, float, str):
        return value
    if (kind is np.ndarray or isinstance(value, np.generic)) and not value.dtype.hasobject:
        np.save(content := io.BytesIO(), value, allow_pickle=False)
        return {"array" if kind is np.ndarray else "scalar": b64encode(content.getbuffer()).decode()}
    if kind is list:
        return [_tagged(item) for item in value]
    if kind is tuple:
        return {"tuple": _tagged(list(value))}
    raise TypeError(f"cannot encode a {kind.__name__}")


def _untagged(tagged: dict[str, Any]) -> Any:
    ((tag, content),) = tagged.items()
    if tag in ("array", "scalar"):
        array = np.load(io.BytesIO(b64decode(content)), allow_pickle=False)
        return array if tag == "array" else array[()]
    return tuple(content)
