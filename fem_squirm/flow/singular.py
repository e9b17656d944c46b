"""Where a slip is not smooth, and whether it then costs a finite power."""

import numpy as np

from fem_squirm.fields.grid import Singularity
from fem_squirm.geometry.shapes import MappedOutline
from fem_squirm.outlines.outline import SHARP
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.slip import magnitude
from fem_squirm.strokes.stroke import slip_modes

# A slip that stops dead costs its square times the logarithm of the length over which it does. Even
# down to molecules, that is under 1e-8 of the power for a jump of this part of the slip's size.
_NO_JUMP = 1e-5


def slip_singularities(body: MappedOutline, stroke: Stroke) -> tuple[Singularity, ...]:
    """The kinks of the stroke's own slip, and the poles if it does not vanish there."""
    slip = stroke.slip
    if stroke.optimal:  # it is the slip past a bubble, which goes as r^(1/3) at a right angle
        return tuple(Singularity(float(x), 1) for x in body.map.angle(body.outline.edges))
    if slip is None:
        return ()
    # The power is the square of half a derivative of the slip, hence the orders.
    slopes = np.minimum(slip.jumps(1) / slip.size * 0.1, 1)
    found = [
        Singularity(float(body.map.angle(place)), 2, max(float(slope) ** 2, 1e-3))
        for place, slope in zip(slip.kinks, slopes, strict=True)
    ]
    # What a pole leaves goes as the size of its cell, which at a tip is a power of its width in θ.
    orders = 1 + np.maximum(body.outline.turns[[0, -1]], 0) / np.pi
    poles = zip((0, np.pi), orders, magnitude(slip([0, 1])) / slip.size, strict=True)
    for theta, order, value in poles:
        if value > _NO_JUMP:
            found.append(Singularity(theta, float(order), float(value) ** 2))
    return tuple(found)


def infinite_power(body: MappedOutline, stroke: Stroke) -> str | None:
    """Why the stroke has no finite power on this body, as in Taylor's scraping flow; or None."""
    outline, slip = body.outline, stroke.slip
    if slip is not None and (slip.jumps() > _NO_JUMP * slip.size).any():
        return (
            f"the slip jumps at s = {slip.kinks[slip.jumps().argmax()]:.4g}, which costs infinite "
            "power: let it rise from zero over a short length"
        )
    if stroke.optimal:  # it vanishes at every edge
        return None
    for place, turn in zip(outline.joints[1:-1], outline.turns[1:-1], strict=True):
        if slip is not None:
            share = magnitude(slip(place)) / slip.size
        elif not stroke.lagrangian and turn < 0:  # Eulerian modes vanish in a groove
            share = np.zeros(())
        else:
            angle = np.pi * place if stroke.lagrangian else body.map.angle(place)
            modes = slip_modes(stroke.modes, np.array(angle))
            share = magnitude(modes @ stroke.coefficients) / np.sqrt(stroke.power)
        if abs(turn) > SHARP and share > _NO_JUMP:
            x = complex(outline.position(place))
            return (
                f"the slip turns the sharp edge at s = {place:.4g} (z = {x.real:.3g}, rho = "
                f"{x.imag:.3g}), which costs infinite power: give the edge a radius with "
                "`rounding`, or use a slip that vanishes there"
            )
    return None
