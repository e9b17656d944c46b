"""The surface at a fixed distance outside a body."""

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.outlines.arcs import at, crossing, direction, section
from fem_squirm.outlines.outline import SHARP, Arc, Outline, circle, line
from fem_squirm.outlines.points import require_simple

AXIS = line(0, 1)
_SAMPLES = (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2


def offset(outline: Outline, distance: float) -> Outline:
    """The outline of all that lies within `distance` of the body. It is not normalised.

    It goes round a convex edge or tip on a circle, and has a corner where the body has a concave
    one. It is refused where it would fold, in a hollow of smaller radius, or cross itself.
    """
    if distance == 0:
        return outline
    complaint = f"the surface at a distance of {distance:g} from the body"
    arcs = [parallel(arc, distance) for arc in outline.arcs]
    ranges = np.tile([0.0, 1.0], (len(arcs), 1))
    for k in np.flatnonzero(outline.turns < -SHARP).tolist():
        if not trim(arcs, ranges, k):
            raise InputError(f"{complaint} does not fit into its concave corner")
    result: list[Arc] = []
    for k, turn in enumerate(outline.turns):
        if turn > SHARP:
            corner = complex(outline.position(outline.joints[k]))
            result.append(fillet(outline, ranges, k, corner, distance))
        if k < len(arcs):
            if folds(section(outline.arcs[k], *ranges[k]), distance) or np.diff(ranges[k]) <= 0:
                raise InputError(f"{complaint} folds, in a hollow that is narrower than that")
            result.append(section(arcs[k], *ranges[k]))
    moved = Outline(tuple(result))
    require_sound(moved, f"{complaint} crosses itself")
    return moved


def parallel(arc: Arc, distance: float) -> Arc:
    """x + distance × n, with n the normal into the fluid. Its slope is (1 + distance × κ) x′."""

    def stretch(t: np.ndarray) -> np.ndarray:
        slope = arc(t, 1)
        return 1 + distance * (arc(t, 2) / slope).imag / np.abs(slope)

    def new(t: np.ndarray, derivative: int) -> np.ndarray:
        slope = arc(t, 1)
        if derivative == 0:
            return arc(t, 0) - 1j * distance * slope / np.abs(slope)
        if derivative == 1:
            return stretch(t) * slope
        # An arc has no third derivative. The difference is along the curve, so not in its shape.
        return stretch(t) * arc(t, 2) + (stretch(t + 1e-6) - stretch(t - 1e-6)) / 2e-6 * slope

    return new


def folds(arc: Arc, distance: float) -> bool:
    """Whether the parallel at this distance runs backwards anywhere."""
    return bool(((parallel(arc, distance)(_SAMPLES, 1) / arc(_SAMPLES, 1)).real <= 0).any())


def trim(arcs: list[Arc], ranges: np.ndarray, joint: int) -> bool:
    """Set the ranges of two arcs to end where they cross, or one where it crosses the axis.

    Returns:
        Whether they do cross near this joint.
    """
    before, after = [AXIS, *arcs][joint], [*arcs, AXIS][joint]
    found = crossing(before, after, 1, 0)
    if found is None:
        return False
    ends = [(joint - 1, 1, found[0]), (joint, 0, found[1])]
    ends = [(k, end, t) for k, end, t in ends if 0 <= k < len(arcs)]
    for k, end, t in ends:
        ranges[k, end] = t
    return all(0 <= t <= 1 for _, _, t in ends)


def fillet(outline: Outline, ranges: np.ndarray, joint: int, centre: complex, radius: float) -> Arc:
    """The circular arc that turns from the direction before a joint to the direction after it.

    The directions are those at the ends of `ranges`. The radius is negative in a concave corner.
    """
    arcs = outline.arcs
    first = direction(arcs[joint - 1], ranges[joint - 1, 1]) if joint else 1j
    last = direction(arcs[joint], ranges[joint, 0]) if joint < len(arcs) else -1j
    start = float(np.angle(-1j * first))
    centre = centre if 0 < joint < len(arcs) else centre.real
    turn = float(np.angle(last / first) * np.sign(radius) % (2 * np.pi) * np.sign(radius))
    return circle(centre, radius, start, start + turn)


def require_sound(outline: Outline, complaint: str) -> None:
    """Refuse an outline that crosses itself or the axis."""
    half = np.concatenate([arc(_SAMPLES[:-1:2], 0) for arc in outline.arcs])
    half = half[np.abs(np.diff(half, append=at(outline.arcs[-1], 1))) > 1e-9 * outline.length]
    if half.imag[1:].min() <= 0:
        raise InputError(f"{complaint} near z = {half[1 + half.imag[1:].argmin()].real:.4g}")
    require_simple(np.r_[half, at(outline.arcs[-1], 1)], complaint)
