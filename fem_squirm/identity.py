"""Digests that tell one case from another, on any machine.

They follow from the keys that differ from their defaults, so a new key leaves old digests alone.
"""

import hashlib
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import schema
from fem_squirm.sources import source_bytes
from fem_squirm.strokes import Stroke
from fem_squirm.units import Quantity


def digest(values: Any) -> bytes:
    """The digest of a case, or of one of its sections."""
    values = getattr(values, "asked", values)
    keys = sorted((name, _essence(value)) for name, value in schema.given(values).items())
    return hashlib.sha256(ascii(keys).encode()).digest()


def _essence(value: Any) -> Any:
    """A value in a form whose text says all that matters of it."""
    match value:
        case Stroke():
            return stroke_digest(value)
        case np.ndarray():
            return value.shape, hashlib.sha256(value.astype("<f8").tobytes()).digest()
        case Quantity():
            return f"{value.si:.12g} {value.kind}"
        case Path():
            return hashlib.sha256(source_bytes(value)).digest()
        case float():
            return f"{value:.12g}"
        case tuple():
            return [_essence(item) for item in value]
        case _ if callable(value):
            from fem_squirm.elements.terms import signature

            return signature(value)
    return value


@lru_cache(maxsize=64)
def stroke_digest(stroke: Stroke) -> bytes:
    """Of the rounded amplitudes, since the last bits of a projection depend on the processor."""
    size = np.abs(stroke.coefficients).max()
    steps = np.rint(stroke.coefficients * (1e9 / (size or 1)))
    used = np.nonzero(steps)
    table = np.array([*used, steps[used].real, steps[used].imag]).astype("<i8")
    facts = f"{stroke.name} {size:.9g} {stroke.optimal} {stroke.trajectories is None}"
    facts += "" if stroke.slip is None else " slip"
    return hashlib.sha256(table.tobytes() + ascii(facts).encode()).digest()
