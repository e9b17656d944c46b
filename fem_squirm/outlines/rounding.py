"""Edges and tips, replaced by circular arcs."""

import math

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.outlines.arcs import at, section
from fem_squirm.outlines.offset import fillet, parallel, require_sound, trim
from fem_squirm.outlines.outline import SHARP, Arc, Outline


def rounded(outline: Outline, radius: float) -> Outline:
    """The outline with a tangent circular arc in place of each edge and tip. It is not normalised.

    Args:
        radius: Of the arcs, in units of the radius of the sphere with the sharp body's volume.
    """
    if radius == 0 or np.abs(outline.turns).max() <= SHARP:
        return outline
    size = outline.radius
    if result := _rounded(outline, radius * size):
        return result
    fits, fails = 0.0, min(radius, outline.length / size)
    for _ in range(20):
        middle = (fits + fails) / 2
        fits, fails = (middle, fails) if _rounded(outline, middle * size) else (fits, middle)
    digit = 10.0 ** (math.floor(math.log10(fails)) - 2)
    raise InputError(
        f"rounding = {radius:g} does not fit between the body's corners: the largest that does is "
        f"{math.floor(fits / digit) * digit:.3g}, in units of the radius of equal volume"
    )


def _rounded(outline: Outline, radius: float) -> Outline | None:
    """The centre of each arc is where the parallels to the corner's two sides cross."""
    ranges = np.tile([0.0, 1.0], (len(outline.arcs), 1))
    fillets = {}
    for k in np.flatnonzero(np.abs(outline.turns) > SHARP).tolist():
        signed = math.copysign(radius, outline.turns[k])
        inner = [parallel(arc, -signed) for arc in outline.arcs]
        if not trim(inner, ranges, k):
            return None
        centre = at(inner[k - 1], ranges[k - 1, 1]) if k else at(inner[0], ranges[0, 0])
        fillets[k] = fillet(outline, ranges, k, centre, signed)
    arcs: list[Arc] = []
    for k, (first, last) in enumerate(ranges):
        if last < first - 1e-9:
            return None
        arcs += [fillets[k]] if k in fillets else []
        arcs += [section(outline.arcs[k], first, last)] if last > first + 1e-9 else []
    result = Outline((*arcs, fillets[len(ranges)]) if len(ranges) in fillets else tuple(arcs))
    try:
        require_sound(result, "")
    except InputError:
        return None
    return result
