"""From a whole closed contour in an image to one side of a body of revolution.

Positions in the image are X + iY, with Y downward.
"""

from dataclasses import dataclass

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.outlines.noise import grid_step, noise_of
from fem_squirm.outlines.points import require_simple

_SAMPLES = 4000
# Asymmetry is the mean distance between one side and the mirror image of the other, as a part of
# the radius of the circle of equal area.
_SYMMETRIC, _LOPSIDED = 0.02, 0.2


@dataclass(frozen=True)
class Side:
    """A contour folded about its axis. Positions are z + iρ, in the contour's units.

    Attributes:
        mean: The average of the two sides, from the front to the rear.
        points: The contour's own points, of both sides.
        noise: Their root-mean-square scatter.
        pixel: The step to which they were rounded, or 0.
        asymmetry: The mean distance between the two sides.
        notes: The axis and the asymmetry in words.
        contested: Whether the contour is clearly more symmetric about a shorter axis.
    """

    mean: np.ndarray
    points: np.ndarray
    noise: float
    pixel: float
    asymmetry: float
    notes: tuple[str, ...]
    contested: bool = False


def is_contour(rows: np.ndarray) -> bool:
    """Whether the rows go right round a body, rather than from pole to pole on one side of it."""
    if rows.shape[1] != 2 or len(rows) < 4:
        return False
    x = rows @ [1, 1j]
    steps, reach = np.abs(np.diff(x)), np.abs(x.imag).max()
    one_sided = min(x.imag.max(), -x.imag.min()) <= 0.01 * reach
    # One side of a body ends on the axis, or is closed along it.
    ends, along = np.abs(x.imag[[0, -1]]).max(), np.abs(x.imag).min()
    if abs(x.imag.max() + x.imag.min()) <= 1e-9 * reach:
        return False  # Rows of (z, ±ρ) have named their axis, which a search might not choose.
    if one_sided and (
        along <= 1e-9 * reach or (ends <= 0.05 * reach and abs(x[0] - x[-1]) > 1.5 * steps.max())
    ):
        return False
    return bool(abs(x[0] - x[-1]) <= min(3 * steps.max(), 0.6 * steps.sum()))


def fold(rows: np.ndarray, flip: bool = False, longest: bool = True) -> Side:
    """Find the contour's axis of symmetry, and average its two sides.

    The front is the end with the greater X, or the upper end if the axis is nearer vertical, and
    `flip` makes it the other end. Of several axes that will do, it takes the `longest`, or else the
    one that fits best.
    """
    x, pixel = _unpacked(rows @ [1, 1j])
    noise = noise_of(x, pixel)
    loop = _resampled(x)
    cross = (loop.conj() * np.roll(loop, -1)).imag
    if abs(cross.sum()) < 1e-6 * np.abs(np.diff(loop)).sum() ** 2:
        raise InputError("the contour encloses no area: give its points in order round the body")
    radius = np.sqrt(abs(cross.sum()) / (2 * np.pi))
    coarse = loop[:: max(1, int(30 * noise / abs(loop[1] - loop[0]))) * 4 + 16]
    require_simple(coarse, "the contour crosses itself, or its points are not in order,")
    centre = (cross * (loop + np.roll(loop, -1))).sum() / (3 * cross.sum())
    heading, closest, rivals = _axis(loop, centre, radius, noise)
    contested, heading = heading != closest, heading if longest else closest
    upright = abs(heading.imag) > abs(heading.real) * (1 + 1e-9)
    heading *= np.sign(-heading.imag if upright else heading.real) * (-1 if flip else 1)

    x, loop = (x - centre) / heading, (loop - centre) / heading
    if cross.sum() < 0:
        x, loop = x[::-1], loop[::-1]
    mean, asymmetry = _averaged(x, loop)
    asymmetry = float(np.sqrt(max(asymmetry**2 - noise**2, 0)))
    if asymmetry > _LOPSIDED * radius:
        raise InputError(
            "the contour has no axis of symmetry: about the best one, its sides differ by "
            f"{asymmetry / radius:.0%} of its radius. Give one side as a table of z and rho"
        )
    front, rear = (centre + heading * end for end in mean[[0, -1]])
    digits = max(0, 3 - int(np.floor(np.log10(radius * 3))))
    notes = [
        f"The contour's axis runs from the front at X = {front.real:.{digits}f}, "
        f"Y = {front.imag:.{digits}f} to the rear at X = {rear.real:.{digits}f}, "
        f"Y = {rear.imag:.{digits}f}; `flip` swaps the two. Its sides were averaged: their "
        f"asymmetry is {asymmetry:.2g} in its own units, or {asymmetry / radius:.1%} of its radius."
    ]
    if rivals:
        notes.append(
            "The contour is also symmetric about another axis, and the longer was taken. "
            + "The shorter fits better, so `outline_error` covers that body too. " * contested
            + "If the body is a disc seen from its edge, give one side as a table of z and rho."
        )
    points = x.real + 1j * np.abs(x.imag)
    return Side(mean, points, noise, pixel, asymmetry, tuple(notes), contested)


def _unpacked(x: np.ndarray) -> tuple[np.ndarray, float]:
    """Distinct points round the contour, and its pixel. A run of pixels gets a point for each."""
    x = x[np.abs(x - np.roll(x, 1)) > 1e-9 * np.abs(x - x[0]).max()]
    if len(x) < 3:
        raise InputError("the contour needs at least 3 distinct points")
    pixel = grid_step(x)
    if not pixel and (x == x.round()).all() and np.abs(x - x[0]).max() > 15:
        pixel = 1.0
    steps = np.roll(x, -1) - x
    eighths = np.angle(steps) / (np.pi / 4)
    if pixel and np.abs(eighths - eighths.round()).max() < 0.1:
        counts = np.round(np.maximum(np.abs(steps.real), np.abs(steps.imag)) / pixel)
        if counts.sum() < 1e5:
            places = np.r_[0, np.cumsum(counts)]
            # The corners of a staircase stray further from the body than the middles of its steps.
            shift = 0.5 if (eighths.round() % 2 == 0).all() else 0
            cells = (x - x[0]) / pixel
            # Marching squares puts each point half-way between two pixels, so on a finer grid.
            halved = not shift and (np.round(cells.real + cells.imag) % 2 == 0).all()
            x = np.interp(np.arange(places[-1]) + shift, places, np.r_[x, x[0]])
            return x, pixel * (2 if halved else 1)
    return _bridged(x), pixel


def _bridged(x: np.ndarray) -> np.ndarray:
    """The contour with more points on its straight sides, where it has only their ends."""
    steps = np.abs(np.roll(x, -1) - x)
    turn = np.abs(np.angle((np.roll(x, -1) - x) / (x - np.roll(x, 1))))
    polygon = len(x) < 8 and turn.min() > np.radians(25)
    usual = steps.sum() / 200 if polygon else np.median(steps)
    parts = np.where(polygon | (steps > 4 * usual), np.ceil(np.minimum(steps / usual, 200)), 1)
    places = np.r_[0, np.cumsum(parts)]
    return np.interp(np.arange(places[-1]), places, np.r_[x, x[0]])


def _resampled(x: np.ndarray) -> np.ndarray:
    """Many points along the contour. Akima's curve follows arcs and keeps straight sides."""
    from scipy.interpolate import Akima1DInterpolator

    wrapped = x.take(np.arange(-3, len(x) + 4), mode="wrap")
    t = np.r_[0, np.cumsum(np.abs(np.diff(wrapped)))]
    curve = Akima1DInterpolator(t, np.column_stack([wrapped.real, wrapped.imag]))
    return curve(np.linspace(t[3], t[-4], _SAMPLES, endpoint=False)) @ np.array([1, 1j])


class _Nearest:
    """The points of a finely sampled curve that are nearest to others."""

    def __init__(self, curve: np.ndarray) -> None:
        from scipy.spatial import KDTree

        self.curve, self.tree = curve, KDTree(np.column_stack([curve.real, curve.imag]))
        self.slope = np.gradient(curve)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        k = self.tree.query(np.stack([x.real, x.imag], axis=-1))[1]
        return self.curve[k] + self.slope[k] * np.clip(
            ((x - self.curve[k]) / self.slope[k]).real, -1, 1
        )


def _axis(
    loop: np.ndarray, centroid: complex, radius: float, noise: float
) -> tuple[complex, complex, bool]:
    """The direction of the axis of symmetry, that of the closest fit, and whether several would do.

    The two directions differ only if the closest fit is clearly closer.
    """
    from scipy.optimize import minimize_scalar

    nearest, local = _Nearest(loop - centroid), loop[::5] - centroid

    def asymmetry(angle: float, every: int = 1) -> float:
        mirrored = local[::every].conj() * np.exp(2j * angle)
        return float(np.sqrt(np.mean(np.abs(nearest(mirrored) - mirrored) ** 2)))

    def spread(angle: float) -> float:
        return float((local * np.exp(-1j * angle)).real.std())

    # Any axis of symmetry passes through the centroid. That of a slender body is easily stepped
    # over, but is then a principal axis.
    step, principal = np.pi / 60, np.angle((local**2).sum()) / 2
    angles = principal + step * np.arange(60)
    scan = np.array([asymmetry(angle, 8) for angle in angles])
    dips = np.flatnonzero((scan <= np.roll(scan, 1)) & (scan <= np.roll(scan, -1)))
    fits = [
        minimize_scalar(asymmetry, bounds=(angle - step, angle + step), options={"xatol": 1e-7})
        for angle in angles[dips[np.argsort(scan[dips])][:6]]
    ]
    limit = max(1.5 * min(fit.fun for fit in fits), np.hypot(_SYMMETRIC * radius, 1.5 * noise))
    good = [fit.x for fit in fits if fit.fun <= limit]
    longest = [angle for angle in good if spread(angle) > 0.99 * max(map(spread, good))]
    # A square is a cylinder, rather than a double cone.
    angle = min(longest, key=lambda angle: np.ptp((local * np.exp(-1j * angle)).real))
    best = min(fits, key=lambda fit: fit.fun)
    closest = best.x if asymmetry(angle) > max(2 * best.fun, noise, 2e-3 * radius) else angle
    return complex(np.exp(1j * angle)), complex(np.exp(1j * closest)), len(good) > 1


def _averaged(x: np.ndarray, loop: np.ndarray) -> tuple[np.ndarray, float]:
    """The mean of the sides of an anticlockwise contour about ρ = 0, and their rms distance."""
    following = np.roll(loop, -1)
    crossings = np.flatnonzero((loop.imag > 0) != (following.imag > 0))
    a, b = loop[crossings], following[crossings]
    poles = (a + (b - a) * a.imag / (a.imag - b.imag)).real
    front, rear = crossings[poles.argmax()], crossings[poles.argmin()]
    lower = np.roll(loop, -rear)[: (front - rear) % len(loop) + 2].conj()

    x = np.roll(x, -int(np.abs(x - poles.max()).argmin()))
    upper = x[: int(np.abs(x - poles.min()).argmin()) + 1]
    other = _Nearest(lower)(upper)
    mean = (upper + other) / 2
    mean = mean[mean.imag > 0.3 * np.median(np.abs(np.diff(upper)))]
    return np.r_[poles.max(), mean, poles.min()], float(
        np.sqrt(np.mean(np.abs(upper - other) ** 2))
    )
