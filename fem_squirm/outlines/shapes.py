"""The shape of a body that is given by its name or by points."""

from functools import lru_cache
from typing import Any

import numpy as np

from fem_squirm.outlines.named import NAMED
from fem_squirm.outlines.outline import Shape
from fem_squirm.outlines.profile import finished, shape_through


def shape_of(body: Any) -> Shape:
    """The shape of a `Body`, made once for equal bodies. That of a mesh comes from its reader."""
    if body.profile is None:
        return _named(body.shape, body.aspect, body.rounding)
    points = body.profile.tobytes(), body.profile.shape[1]
    return _profile(*points, body.smoothing, body.flip, body.aspect, body.rounding)


@lru_cache(maxsize=16)
def _named(name: str, aspect: float | None, rounding: float | None) -> Shape:
    outline = NAMED["spheroid" if name == "sphere" else name](aspect or 1)
    return finished(Shape(outline), rounding=rounding)


@lru_cache(maxsize=16)
def _profile(
    points: bytes,
    columns: int,
    smoothing: float | None,
    flip: bool,
    aspect: float | None,
    rounding: float | None,
) -> Shape:
    rows = np.frombuffer(points).reshape(-1, columns)
    return shape_through(rows, smoothing, flip, aspect, rounding)
