"""The body through given points as a conformal map, with unit volume-equivalent radius."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm.fields import ConformalMap
from fem_squirm.geometry.conformal import fit_map
from fem_squirm.geometry.outline import (
    bridge_gaps,
    bulge,
    clean_outline,
    require_simple,
    scatter,
    smooth_curve,
)

_CORNER = np.radians(40)


@dataclass(frozen=True, eq=False)
class Shape:
    """A body with its centroid at the origin and the volume of the unit sphere.

    Attributes:
        map: From the outside of the unit circle.
        rough: The same with fewer terms, to tell by comparison what cutting the series costs.
        error: The mean distance between the map's body and the curve through the user's points.
        centre, size: The user's coordinates are centre + size × ours.
        notes: What the user should know about how the points were read.
    """

    map: ConformalMap
    rough: ConformalMap
    error: float = 0.0
    centre: float = 0.0
    size: float = 1.0
    notes: tuple[str, ...] = ()


def shape_through(points: np.ndarray, smoothing: float | None) -> Shape:
    """The smooth body through rows of (z, ρ). With `smoothing` None, their own scatter is used."""
    given = clean_outline(points)
    x = bridge_gaps(given)
    curve, distance = smooth_curve(x, scatter(given) if smoothing is None else smoothing)
    half = curve(np.linspace(0, np.pi, 2049))
    complaint = (
        "the smooth curve through the outline's points needs more of them: it crosses itself"
    )
    require_simple(np.r_[half[1:-1].conj()[::-1], half[:-1]], complaint)
    fitted, rough, miss = fit_map(curve)

    position = fitted.around()
    slices = position.imag**2 * fitted.around(1).imag * np.sign(position.imag)
    centre = float(slices @ position.real / slices.sum())
    size = float((0.75 * np.pi * slices.mean()) ** (1 / 3))
    fitted, rough = (
        ConformalMap((a - centre * np.eye(1, len(a), 1)[0]) / size)
        for a in (fitted.coefficients, rough.coefficients)
    )

    notes = []
    if len(x) > len(given):
        notes.append(
            "The outline has long gaps between its points, which were taken as straight. "
            "If they are not, give more points there."
        )
    if distance > 1e-5 * size:
        notes.append(
            f"The outline was smoothed: its points lie {distance:.2g} (rms, in their own units) "
            "from the body that was solved, which the estimate does not cover. "
            "Set `smoothing` to change that."
        )
    steps = np.diff(np.r_[x[1].conj(), x, x[-2].conj()])
    sharp = not distance and np.abs(np.angle(steps[1:] / steps[:-1])).max() > _CORNER
    if sharp or bulge(curve, x) > 0.02 * size + 3 * distance:
        notes.append(
            "The outline has corners, or few points. The flow is that around a smooth curve "
            "through the points, which rounds corners off: see it with `fem-squirm mesh`."
        )
    return Shape(fitted, rough, miss / size, centre, size, tuple(notes))
