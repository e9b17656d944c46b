"""Ways to make an arc, and to make one arc of another."""

from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from fem_squirm.outlines.outline import Arc


def at(arc: Arc, t: float, derivative: int = 0) -> complex:
    """The position, or a derivative, at one value of the parameter."""
    return complex(arc(np.array([t], dtype=float), derivative)[0])


def direction(arc: Arc, t: float) -> complex:
    """The unit tangent at one value of the parameter."""
    slope = at(arc, t, 1)
    return slope / abs(slope)


def section(curve: Any, first: float, last: float) -> Arc:
    """The part of an arc, or of a SciPy spline, between two values of its parameter."""

    def arc(t: np.ndarray, derivative: int) -> np.ndarray:
        return (last - first) ** derivative * curve(first + (last - first) * t, derivative)

    return arc


def mirrored(arc: Arc) -> Arc:
    """The arc reflected in z = 0, and run backwards so that it still leads to the rear."""
    backwards = section(arc, 1, 0)
    return lambda t, derivative: -backwards(t, derivative).conj()


def pinned(arc: Arc, end: int, position: complex, heading: complex | None, order: int = 2) -> Arc:
    """The arc, bent so that one end has exactly this position and direction.

    With u the distance in t from that end, the change is (a + b u)(1 − u)^order. It leaves the
    other end as it is, and is confined to about 1/order of the arc.

    Args:
        end: 0 for the start and 1 for the end.
        heading: The unit tangent, or None to keep the slope as it is.
    """
    sign, slope = 1 - 2 * end, at(arc, end, 1)
    a = position - at(arc, end)
    b = order * a + (0 if heading is None else sign * (heading * abs(slope) - slope))
    # Each derivative by u is a line times a power of 1 − u.
    factors = [Polynomial([a, b])]
    for power in (order, order - 1):
        factors.append(factors[-1].deriv() * Polynomial([1, -1]) - power * factors[-1])

    def new(t: np.ndarray, derivative: int) -> np.ndarray:
        u = end + sign * t
        change = factors[derivative](u) * (1 - u) ** (order - derivative)
        return arc(t, derivative) + sign**derivative * change

    return new


def across(offset: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """The part of an offset that lies along the normal into the fluid."""
    return -(offset * np.abs(slope) / slope).imag


def crossing(one: Arc, other: Arc, t: float, u: float) -> tuple[float, float] | None:
    """The parameters near (t, u) at which two arcs cross, by Newton's method, or None."""
    for _ in range(40):
        gap, a, b = at(other, u) - at(one, t), at(one, t, 1), at(other, u, 1)
        area = (a.conjugate() * b).imag
        if not abs(area) > 1e-9 * abs(a * b) or max(abs(t), abs(u)) > 1e3:
            return None
        t, u = t + (gap.conjugate() * b).imag / area, u + (gap.conjugate() * a).imag / area
        if abs(gap) < 1e-12 * (abs(a) + abs(b)):
            return t, u
    return None


def touching(one: Arc, other: Arc, t: float, u: float) -> tuple[float, float] | None:
    """The parameters near (t, u) at which two arcs are parallel and abreast, or None."""
    for _ in range(40):
        gap, a, b = at(other, u) - at(one, t), at(one, t, 1), at(other, u, 1)
        jacobian = [[-(at(one, t, 2) / a).imag, (at(other, u, 2) / b).imag], [-1, (b / a).real]]
        if not abs(np.linalg.det(jacobian)) > 1e-9 or max(abs(t), abs(u)) > 1e3:
            return None
        step = np.linalg.solve(jacobian, [np.angle(b / a), (gap / a).real])
        t, u = t - step[0], u - step[1]
        if np.abs(step).max() < 1e-10:
            return t, u
    return None
