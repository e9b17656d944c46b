"""From points along a body's meridian to a smooth closed curve. Positions are z + iρ."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fem_squirm.errors import InputError

type Curve = Callable[..., np.ndarray]
"""`curve(t, derivative=0)`, of period 2π, from the front at t = 0 to the rear at t = π."""

_ON_AXIS = 0.01  # of the greatest radius: how far a traced end may miss the axis
_GAP = 5  # equal steps in z make the one at a pole nearly four times its neighbours


def clean_outline(points: np.ndarray) -> np.ndarray:
    """Distinct positions from the front pole to the rear, or an error that says what is wrong."""
    z, rho = points.T
    rho = -rho if rho.max() < -rho.min() else rho
    if rho.max() <= 0 or np.ptp(z) == 0:
        raise InputError("the outline encloses no volume")
    slack = _ON_AXIS * rho.max()
    if rho.min() < -slack:
        raise InputError("the outline crosses the axis: give one side only, from pole to pole")
    x = z + 1j * rho
    x = x[np.r_[True, np.abs(np.diff(x)) > 1e-9 * rho.max()]]
    # A tracing may be closed along the axis; only the last point there, at each end, is a pole.
    off = np.flatnonzero(x.imag > 1e-9 * rho.max())
    x = x[max(off[0] - 1, 0) : off[-1] + 2]
    for end in (x[0], x[-1]):
        if end.imag > slack:
            raise InputError(
                f"the outline misses the axis: it ends at z = {end.real:g}, rho = {end.imag:g}, "
                "and must run from rho = 0 to rho = 0"
            )
    if len(x) < 5:
        raise InputError(f"the outline needs at least 5 distinct points, and has {len(x)}")
    x[[0, -1]] = x[[0, -1]].real
    if x.imag[1:-1].min() <= 0:
        where = x[1 + np.argmin(x.imag[1:-1])].real
        raise InputError(f"the outline touches the axis between its poles, at z = {where:g}")
    require_simple(x, "the outline crosses itself")
    if x[0].real == x[-1].real:
        raise InputError("the outline's two ends meet: the body has no thickness on the axis")
    return x if x[0].real > x[-1].real else x[::-1]


def require_simple(x: np.ndarray, complaint: str) -> None:
    """Refuse a polyline of which two segments cross."""
    start, step = x[:-1], np.diff(x)
    middle, reach = start + step / 2, np.abs(step) / 2
    for first in range(0, len(start), 256):
        block = slice(first, first + 256)
        i, j = np.nonzero(
            np.abs(middle[block, None] - middle[first:]) <= reach[block, None] + reach[first:]
        )
        i, j = i[j > i + 1] + first, j[j > i + 1] + first
        turn = (step[i].conj() * step[j]).imag
        offset = (start[j] - start[i]).conj()
        with np.errstate(divide="ignore", invalid="ignore"):
            along = np.array([(offset * step[j]).imag, (offset * step[i]).imag]) / turn
        crossed = i[((along >= 0) & (along <= 1)).all(axis=0)]
        if len(crossed):
            at = x[crossed[0]]
            raise InputError(f"{complaint} near z = {at.real:.4g}, rho = {at.imag:.4g}")


def bridge_gaps(x: np.ndarray) -> np.ndarray:
    """The points, with more along each step that is far longer than those on one side of it.

    That is how a straight side is traced. A smooth curve would carry the bend of its ends across.
    """
    for _ in range(20):
        steps = np.abs(np.diff(x))
        usual = np.median(sliding_window_view(np.pad(steps, 5, mode="symmetric"), 5), axis=1)
        ratio = steps / np.minimum(usual[:-6], usual[6:])
        gaps = (ratio > _GAP) & (steps > 0.02 * steps.sum())
        if not gaps.any():
            break
        counts = np.r_[0, np.cumsum(np.where(gaps, np.minimum(np.ceil(ratio), 100), 1))]
        x = np.interp(np.arange(counts[-1] + 1), counts, x)
    return x


def scatter(x: np.ndarray) -> float:
    """The noise in traced points: how far they typically lie from a curve through their neighbours.

    The median keeps corners and tips, which are shape and not noise, from counting.
    """
    if len(x) < 40:
        return 0.0
    windows = sliding_window_view(x, 9)
    chord = windows[:, -1:] - windows[:, :1]
    local = (windows - windows[:, 4:5]) / np.where(chord == 0, 1, chord)
    basis = np.linalg.qr(local.real[..., None] ** np.arange(6))[0]
    fitted = (basis @ (basis.mT @ local.imag[..., None]))[..., 0]
    misfit = np.linalg.norm(local.imag - fitted, axis=1) * np.abs(chord[:, 0])
    return float(np.median(misfit) / 1.54)  # the median of χ with 9 − 6 degrees of freedom


def smooth_curve(x: np.ndarray, noise: float) -> tuple[Curve, float]:
    """The closed curve through the points and their mirror images, and its distance from them.

    That is the shortest Fourier series within `noise` of the points, if there is one, or else the
    spline through them.
    """
    t, terms = _parameters(x), 4
    while noise > 0 and terms <= min(len(x) // 3, 128):
        curve = _series(t, x, terms)
        tangent = curve(t, 1)
        distance = np.sqrt(np.mean(((x - curve(t)) * np.abs(tangent) / tangent).imag ** 2))
        if distance <= 1.15 * noise:
            return curve, float(distance)
        terms += 1 + terms // 8

    from scipy.interpolate import make_interp_spline

    knots, loop = np.r_[-t[:0:-1], t], np.r_[x[:0:-1].conj(), x]
    spline = make_interp_spline(knots, loop.view(float).reshape(-1, 2), k=5, bc_type="periodic")
    return (lambda t, derivative=0: spline(t, derivative) @ np.array([1, 1j])), 0.0


def bulge(curve: Curve, x: np.ndarray) -> float:
    """How far the curve strays from the polygon of its points, midway between them."""
    t, steps = _parameters(x), np.diff(x)
    return float(
        np.abs(((curve(t[:-1] + np.diff(t) / 2) - x[:-1]) * np.abs(steps) / steps).imag).max()
    )


def _parameters(x: np.ndarray) -> np.ndarray:
    length = np.r_[0, np.cumsum(np.abs(np.diff(x)))]
    return np.pi * length / length[-1]


def _series(t: np.ndarray, x: np.ndarray, terms: int) -> Curve:
    k = np.arange(terms + 1)
    even = np.linalg.lstsq(np.cos(np.outer(t, k)), x.real)[0]
    odd = np.linalg.lstsq(np.sin(np.outer(t, k)), x.imag)[0]

    def curve(t: np.ndarray, derivative: int = 0) -> np.ndarray:
        waves = (1j * k) ** derivative * np.exp(1j * np.outer(t, k))
        return waves.real @ even + 1j * waves.imag @ odd

    return curve
