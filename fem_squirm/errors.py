"""The one exception for bad input, and the checks on single values that raise it."""

import difflib
import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message names the cause."""


def number(
    name: str,
    value: object,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    above: float = -math.inf,
) -> float:
    """`value` as a finite float with low ≤ value ≤ high and value > above."""
    value = _scalar(value)
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        x = float(value)
    except OverflowError:
        x = math.inf
    if not math.isfinite(x):
        raise InputError(f"{name} must be finite, not {x}")
    if x <= above:
        raise InputError(f"{name} must be greater than {above:g}, not {x:g}")
    if x < low:
        bound = "must not be negative" if low == 0 else f"must be at least {low:g}"
        raise InputError(f"{name} {bound}, but is {x:g}")
    if x > high:
        raise InputError(f"{name} must be at most {high:g}, but is {x:g}")
    return x


def integer(name: str, value: object, low: int, high: int) -> int:
    """`value` as a whole number from `low` to `high`."""
    value = _scalar(value)
    if isinstance(value, float) and value.is_integer():  # as in a row of a data frame
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {value}")
    return int(value)


def boolean(name: str, value: object) -> bool:
    """`value` as true or false."""
    value = _scalar(value)
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return bool(value)


def _scalar(value: Any) -> object:
    """The number in an array of no dimensions, as reductions in NumPy and xarray return."""
    return value.item() if getattr(value, "ndim", None) == 0 else value


def choice(what: str, value: object, known: Collection[str]) -> str:
    """`value` if it is one of `known`; else an error that suggests the nearest."""
    if isinstance(value, str) and value in known:
        return str(value)
    lowered = {name.lower(): name for name in known}
    near = difflib.get_close_matches(str(value).lower(), lowered, n=1, cutoff=0.5)
    hint = f"did you mean {lowered[near[0]]!r}? " if near else ""
    raise InputError(f"unknown {what} {value!r}: {hint}(known: {', '.join(known)})")
