"""The shapes that have names. `aspect` is the length over the greatest diameter."""

from collections.abc import Callable
from itertools import pairwise, starmap

import numpy as np

from fem_squirm.outlines.outline import Outline, circle, line


def spheroid(aspect: float) -> Outline:
    """An ellipse of revolution."""
    return Outline((circle(0, 1, 0, np.pi),)).transformed(axial=aspect)


def cylinder(aspect: float) -> Outline:
    """A cylinder with flat ends."""
    return _polygon(aspect, aspect + 1j, -aspect + 1j, -aspect)


def capsule(aspect: float) -> Outline:
    """A cylinder with hemispherical ends, which needs an aspect of 1 or more."""
    half = aspect - 1
    if half < 1e-9:
        return spheroid(1)
    front, rear = circle(half, 1, 0, np.pi / 2), circle(-half, 1, np.pi / 2, np.pi)
    return Outline((front, line(half + 1j, -half + 1j), rear))


def cone(aspect: float) -> Outline:
    """A cone with its apex forward."""
    return _polygon(aspect, -aspect + 1j, -aspect)


def double_cone(aspect: float) -> Outline:
    """Two equal cones, base to base."""
    return _polygon(aspect, 1j, -aspect)


def _polygon(*corners: complex) -> Outline:
    return Outline(tuple(starmap(line, pairwise(corners))))


NAMED: dict[str, Callable[[float], Outline]] = {
    "spheroid": spheroid,
    "cylinder": cylinder,
    "capsule": capsule,
    "cone": cone,
    "double-cone": double_cone,
}
