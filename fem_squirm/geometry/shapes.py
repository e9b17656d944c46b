"""A body's outline together with its conformal map, and the places that a mesh must respect."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from fem_squirm.case import Body, Case
from fem_squirm.fields import ConformalMap
from fem_squirm.fields.grid import Singularity
from fem_squirm.geometry.conformal import fit_map
from fem_squirm.geometry.user_mesh import load_mesh
from fem_squirm.outlines import shapes
from fem_squirm.outlines.outline import SHARP, Outline, Shape
from fem_squirm.strokes.stroke import UNIT_SPHERE


@dataclass(frozen=True, eq=False)
class MappedOutline:
    """An outline with its map.

    Attributes:
        miss: The mean distance between the outline and the map's body.
    """

    outline: Outline
    map: ConformalMap
    miss: float = 0.0

    @cached_property
    def singularities(self) -> tuple[Singularity, ...]:
        """The edges, the tips, and the joints at which only the curvature jumps.

        At a convex edge of exterior angle βπ the stream function goes as r^(1+λ), and r as |w|^β.
        The order 2λβ is then 1.63 at a right angle, and no less than 1.6 at any. A tip has a
        further factor ρ. Across a jump in curvature, the modes of slip go as θ log θ.
        """
        found = []
        for place, turn in zip(self.outline.joints, np.abs(self.outline.turns), strict=True):
            theta, on_axis = float(self.map.angle(place)), place in (0, 1)
            if turn > SHARP:
                found.append(Singularity(theta, 2.2 if on_axis else 1.6, min(1, turn) ** 2))
            elif not on_axis:
                found.append(Singularity(theta, 2, 0.1))
        return tuple(found)


def shape_of(body: Body) -> Shape:
    """The shape of any body."""
    if body.file is None:
        return shapes.shape_of(body)
    return load_mesh(body.file, body.groups, body.flip).shape


def mapped_body(body: Body) -> MappedOutline:
    """The outline of a body with its map, which is in closed form for a spheroid."""
    outline = shape_of(body).outline
    if body.shape not in ("sphere", "spheroid"):
        return mapped(outline)
    return _spheroid(outline, body.aspect or 1.0)


@lru_cache(maxsize=16)
def mapped(outline: Outline) -> MappedOutline:
    """Any outline with its map."""
    return MappedOutline(outline, *fit_map(outline))


@lru_cache(maxsize=16)
def _spheroid(outline: Outline, aspect: float) -> MappedOutline:
    axial, equatorial = aspect ** (2 / 3), aspect ** (-1 / 3)
    series = np.trim_zeros(np.array([axial + equatorial, 0, axial - equatorial]) / 2)
    return MappedOutline(outline, ConformalMap(series))


def posed(case: Case) -> Case:
    """The case with its stroke as it is on its body."""
    if case.stroke.pattern is None:
        return case
    outline = UNIT_SPHERE if case.body.shape == "sphere" else shape_of(case.body).outline
    stroke, case = case.stroke.on(outline), copy(case)
    vars(case)["stroke"] = stroke  # a copy keeps any units, which `replace` would bring back
    return case
