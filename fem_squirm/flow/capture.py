"""The surface at which a body captures its prey, where that lies outside the body itself."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fem_squirm.case import Body
from fem_squirm.elements.capacitance import capacitance
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields import ConformalMap
from fem_squirm.flow.flow import Flow
from fem_squirm.flow.general import flow_grid
from fem_squirm.geometry.shapes import MappedOutline, mapped, shape_of
from fem_squirm.outlines.offset import offset
from fem_squirm.outlines.outline import Outline


def with_capture_surface(flow: Flow, body: Body, tol: float) -> Flow:
    """The flow with the surface that absorbs, and that surface's capacitance."""
    outline, distance = shape_of(body).outline, body.surface_law.offset
    if flow.basic.exact:
        sphere = ConformalMap(np.array([1 + distance]))
        surface = MappedOutline(outline.transformed(1 + distance, 1 + distance), sphere)
        return replace(flow, capture=(surface, 1 + distance))
    surface = _surface(outline, distance)
    value, error = _capacitance(surface, max(tol, 1e-10))
    cause = "the capture surface has features too fine to mesh: lessen `capture`, or loosen tol"
    return replace(flow, capture=(surface, value), errors=flow.errors | {cause: error})


@lru_cache(maxsize=8)
def _surface(outline: Outline, distance: float) -> MappedOutline:
    return mapped(offset(outline, distance))


@lru_cache(maxsize=8)
def _capacitance(surface: MappedOutline, tol: float) -> tuple[float, float]:
    """The capacitance by two degrees, and the relative error that their gap vouches for."""
    grid = flow_grid(surface, None, 1, 6, 0.4 * (tol / 10) ** (-1 / 12))
    coarse = capacitance(GridSpace(replace(grid, s=grid.s[:-1]), 6))
    fine = capacitance(GridSpace(grid, 8))
    return fine, 1.5 * abs(coarse / fine - 1) + 3 * surface.miss
