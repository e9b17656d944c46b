"""Each shape of body as a conformal map, with unit volume-equivalent radius."""

from functools import lru_cache

import numpy as np

from fem_squirm.case import Body
from fem_squirm.fields import ConformalMap
from fem_squirm.geometry.fitting import Shape, shape_through
from fem_squirm.geometry.user_mesh import load_mesh


def shape_of(body: Body) -> Shape:
    """The shape of a body."""
    if body.file is not None:
        return load_mesh(body.file).shape
    if body.profile is not None:
        return _profile(body.profile.tobytes(), body.smoothing)
    aspect = body.aspect or 1.0
    axial, equatorial = aspect ** (2 / 3), aspect ** (-1 / 3)
    exact = ConformalMap(np.array([axial + equatorial, 0, axial - equatorial]) / 2)
    return Shape(exact, exact)


@lru_cache(maxsize=8)
def _profile(points: bytes, smoothing: float | None) -> Shape:
    return shape_through(np.frombuffer(points).reshape(-1, 2), smoothing)
