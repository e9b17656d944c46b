"""From the points that a user gives to a body's shape."""

import numpy as np

from fem_squirm.outlines.arcs import mirrored
from fem_squirm.outlines.exact import outline_through
from fem_squirm.outlines.noise import ROUND_OFF, grid_step, scatter
from fem_squirm.outlines.offset import require_sound
from fem_squirm.outlines.outline import Outline, Shape
from fem_squirm.outlines.points import bridge_gaps, pole_to_pole, require_simple
from fem_squirm.outlines.rounding import rounded


def shape_through(
    points: np.ndarray,
    smoothing: float | None = None,
    flip: bool = False,
    aspect: float | None = None,
    rounding: float | None = None,
) -> Shape:
    """The body whose meridian runs through rows of (z, ρ) or (z, ρ, corner)."""
    given, marks = pole_to_pole(points)
    require_simple(given, "the outline crosses itself")
    noise = max(ROUND_OFF * np.abs(given).max(), grid_step(given) / 12**0.5, scatter(given))
    noise = min(noise, 1e-5 * np.ptp(given.real))
    x, marks = bridge_gaps(given, marks, noise)
    outline, error, _ = outline_through(x, marks if points.shape[1] > 2 else None, noise)
    require_sound(
        outline,
        "the smooth curve through the outline's points needs more of them: it crosses itself",
    )
    notes = []
    if len(x) > len(given):
        notes.append(
            "The outline has long gaps between its points, which were taken as straight. "
            "If they are not, give more points there."
        )
    if flip:
        outline, given = Outline(tuple(map(mirrored, outline.arcs[::-1]))), -given.conj()
    if aspect is not None:
        fine = outline.position(np.linspace(0, 1, 20001))
        stretch = aspect * 2 * fine.imag.max() / np.ptp(fine.real)
        outline, given = outline.transformed(stretch), stretch * given.real + 1j * given.imag
    outline = rounded(outline, rounding or 0)
    size = outline.radius
    return Shape(
        outline.normalised(), error / size, (), (given - outline.centre) / size, size, tuple(notes)
    )
