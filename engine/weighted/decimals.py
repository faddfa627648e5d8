"""Recovers the decimals that a user wrote from the floats that hold them."""

import math

import numpy as np
from numpy.typing import NDArray

from chromabet.engine.arrays import Floats
from chromabet.engine.jit.compiling import inlined, kernel

Wholes = NDArray[np.uint64]

FAITHFUL_DIGITS = 15
"""Every decimal of this many digits comes back unchanged from a float."""
STURDY_DIGITS = 13
"""A decimal of this many digits is still recognized after a change of unit has added NOISE to it."""
NOISE = 2.0**-50

_POWERS_OF_TEN = np.array([float(f"1e{power}") for power in range(309)])
_LARGEST = np.uint64(2**64 - 1)
_TEN = np.uint64(10)


def as_whole_numbers(distances: Floats) -> tuple[Wholes, float] | None:
    """The distances as multiples of their largest common unit, and that unit.

    None unless each distance is an integer or a short decimal, and each multiple fits 64 bits.

    >>> as_whole_numbers(np.array([0.2, 0.1 + 0.2, 1.5]))
    (array([ 2,  3, 15], dtype=uint64), 0.1)
    """
    wholes, places = np.empty(len(distances), np.uint64), np.empty(len(distances), np.int16)
    if not (len(distances) and _scale_to_whole(distances, wholes, places)):
        return None
    return wholes, float(distances[0]) / int(wholes[0])


@kernel
def _scale_to_whole(distances: Floats, wholes: Wholes, places: NDArray[np.int16]) -> bool:
    max_places = -len(_POWERS_OF_TEN)
    for at in range(len(distances)):
        wholes[at], places[at] = _as_decimal(distances[at])
        if not wholes[at]:
            return False
        max_places = max(max_places, int(places[at]))
    divisor = np.uint64(0)
    for at in range(len(wholes)):
        for _ in range(max_places - places[at]):
            if wholes[at] > _LARGEST // _TEN:
                return False
            wholes[at] *= _TEN
        rest = wholes[at]
        while rest and divisor != 1:
            divisor, rest = rest, divisor % rest
    for at in range(len(wholes) if divisor > 1 else 0):
        wholes[at] //= divisor
    return True


@inlined
def _as_decimal(value: float) -> tuple[np.uint64, int]:
    """Digits and decimal places, so that the value is `digits / 10**places`. No digits if it is too long."""
    whole = value == np.floor(value)
    if whole and value <= 2.0**53:
        return _without_zeros(value, 0)
    places = FAITHFUL_DIGITS - 1 - math.floor(math.log10(value))
    if places + 1 >= len(_POWERS_OF_TEN):
        return np.uint64(0), 0
    places += _shifted(value, places) < 10.0 ** (FAITHFUL_DIGITS - 1)  # log10 rounded up
    digits = np.rint(_shifted(value, places))
    if _shifted(digits, -places) == value:
        return _without_zeros(digits, places)
    fewer = places - (FAITHFUL_DIGITS - STURDY_DIGITS)
    digits = _shifted(value, fewer)
    if abs(digits - np.rint(digits)) <= digits * NOISE:
        return _without_zeros(np.rint(digits), fewer)
    return np.uint64(value if whole and value < 2.0**64 else 0.0), 0


@inlined
def _shifted(value: float, places: int) -> float:
    # Positive powers of ten are exact up to 1e22, and negative ones never are.
    return value * _POWERS_OF_TEN[places] if places >= 0 else value / _POWERS_OF_TEN[-places]


@inlined
def _without_zeros(whole: float, places: int) -> tuple[np.uint64, int]:
    digits = np.uint64(whole)
    while not digits % _TEN:
        digits, places = digits // _TEN, places - 1
    return digits, places
