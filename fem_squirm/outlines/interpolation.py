"""One smooth arc through exact points: a line, a circle, or else a spline of high degree."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import leggauss

from fem_squirm.outlines.arcs import across, section
from fem_squirm.outlines.outline import Arc, circle, line

_DEGREES = (7, 5, 3)
_CAUTION = 40  # found on bodies with necks, rims and cavities, in 9 to 1,000 points
_MARGIN = 40  # mirrored points past a pole: a spline of degree 7 forgets its end as 0.54ⁿ
_NODES, _WEIGHTS = leggauss(5)


@dataclass(frozen=True)
class Piece:
    """An arc from the first of some points to the last. It may be continued a little past them.

    Attributes:
        arc: The best curve.
        rival: A worse curve with the same parameter. The gap between the two bounds the error.
        steps: How many steps between points decide the arc's shape: 0 for a line, 1 for a circle.
        caution: How many times that gap the error may be.
    """

    arc: Arc
    rival: Arc
    steps: int
    caution: float = 1.0


def piece_through(x: np.ndarray, poles: tuple[bool, bool], noise: float) -> Piece:
    """The smooth arc through the points.

    Args:
        x: Positions z + iρ.
        poles: For each end, whether it is a smooth pole, where the curve joins its mirror image.
        noise: The root-mean-square rounding of the positions.
    """
    whole, first = with_mirror_images(x, poles)
    if not all(poles) and np.abs(across(whole - x[0], x[-1:] - x[0])).max() < 6 * noise:
        return Piece(line(x[0], x[-1]), line(x[0], x[-1]), 0)
    if len(whole) > 3 and (arc := _circle(whole, x, noise)):
        return Piece(arc, arc, 1)
    # No one parameter suits all data. Samples of a formula are smoothest in their index, uneven
    # samples in arc length, and those of a slender or flat body in the length of a round one.
    squat = whole.real / np.ptp(whole.real) + 1j * whole.imag / np.ptp(whole.imag)
    parameters = (np.arange(len(whole), dtype=float), _arc_length(whole), _arc_length(squat))
    pieces = [_spline(t, whole, first, first + len(x) - 1, noise) for t in parameters]
    return min(pieces, key=lambda p: p.caution * swept(p.arc, p.rival, p.steps))


def swept(arc: Arc, rival: Arc, steps: int) -> float:
    """The volume between two arcs that share a parameter: 2π ∫ ρ |distance| dl."""
    count = 8 * steps + 64
    t = (1 - np.cos(np.pi * (np.arange(count) + 0.5) / count)) / 2
    x, slope = arc(t, 0), arc(t, 1)
    if (np.abs(np.angle(slope[1:] / slope[:-1])) > 2).any():
        return np.inf  # The parameter runs backwards somewhere.
    dl = np.abs(slope) * np.pi * np.sqrt(t * (1 - t)) / count
    return float(2 * np.pi * np.abs(x.imag * across(rival(t, 0) - x, slope)) @ dl)


def with_mirror_images(x: np.ndarray, poles: tuple[bool, bool]) -> tuple[np.ndarray, int]:
    """The points, continued past each smooth pole, and the index there of the first of them."""
    reach = _MARGIN if all(poles) else min(_MARGIN, len(x) - 1)
    before, after = reach * poles[0], reach * poles[1]
    loop = np.r_[x, x[-2:0:-1].conj()]
    return loop.take(np.arange(-before, len(x) + after), mode="wrap"), before


def _circle(whole: np.ndarray, x: np.ndarray, noise: float) -> Arc | None:
    """The arc from x[0] to x[-1] of the circle on which all the points lie, if there is one."""
    local = whole - whole.mean()
    basis = np.column_stack([2 * local.real, 2 * local.imag, np.ones(len(local))])
    centre = whole.mean() + complex(*np.linalg.lstsq(basis, np.abs(local) ** 2)[0][:2])
    radii, angles = np.abs(whole - centre), np.unwrap(np.angle(x - centre))
    # Four points in mirror symmetry lie on a circle whatever curve they come from.
    if np.ptp(radii) > 12 * noise or (len(whole) == 4 and _symmetric(whole, noise)):
        return None
    return circle(centre, radii.mean(), angles[0], angles[-1])


def _symmetric(x: np.ndarray, noise: float) -> bool:
    """Whether the two ends of three steps are alike, while the middle one differs."""
    steps = np.abs(np.diff(x))
    return bool(abs(steps[0] - steps[2]) < 12 * noise < abs(steps[0] - steps[1]))


def _spline(t: np.ndarray, x: np.ndarray, first: int, last: int, noise: float) -> Piece:
    """The spline through the points, or near them with fewer knots if their rounding allows.

    Through close points, rounding alone would make the curvature rough.
    """
    from scipy.interpolate import make_interp_spline, make_lsq_spline

    def piece(splines: list[Arc], steps: int) -> Piece:
        best, rival, third = (section(spline, t[first], t[last]) for spline in splines)
        steps = max(steps, 2)
        # Where raising the degree gains little, the points are few, and all degrees err alike.
        near, far = swept(best, rival, steps), swept(rival, third, steps)
        gain = near / far if 0 < far < np.inf and last - first > 10 else 1
        return Piece(best, rival, steps, float(np.clip(_CAUTION * gain, 1, 25)))

    step, size = np.median(np.abs(np.diff(x))), np.abs(x - x[0]).max()
    stride = int(min((noise * size**2) ** (1 / 3) * 8 / step, len(x) / 12))
    while stride > 1:
        knots = t[np.linspace(0, len(x) - 1, len(x) // stride).round().astype(int)]
        fits = [make_lsq_spline(t, x, np.pad(knots, k, mode="edge"), k) for k in _DEGREES]
        if np.abs(across(x - fits[0](t), fits[0](t, 1))).max() < 5 * noise:
            return replace(piece(fits, (last - first) // stride), caution=2)
        stride = stride * 2 // 3
    lower = max(_DEGREES[0] + 1 - len(x), 0)
    return piece([make_interp_spline(t, x, max(k - lower, 1)) for k in _DEGREES], last - first)


def _arc_length(x: np.ndarray) -> np.ndarray:
    """The length along the curve at each point. Chords alone would limit the order to four."""
    from scipy.interpolate import make_interp_spline

    chords = steps = np.abs(np.diff(x))
    for _ in range(4):
        t = np.r_[0, np.cumsum(steps)]
        spline = make_interp_spline(t, x, min(_DEGREES[0], len(x) - 1))
        speed = np.abs(spline(t[:-1, None] + steps[:, None] * (_NODES + 1) / 2, 1))
        steps = np.minimum(speed @ _WEIGHTS * steps / 2, 1.3 * chords)
    return np.r_[0, np.cumsum(steps)]
