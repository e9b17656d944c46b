"""The body whose outline was drawn in a mesher, from exact points along it."""

import numpy as np

from fem_squirm.outlines.exact import outline_through
from fem_squirm.outlines.noise import ROUND_OFF, grid_step, noise_of
from fem_squirm.outlines.offset import require_sound
from fem_squirm.outlines.outline import SHARP, Shape
from fem_squirm.outlines.points import bridge_gaps, pole_to_pole, turns
from fem_squirm.outlines.profile import CROSSES, finished

_MANY = 8  # gentle kinks, or jumps of curvature: so many are the traces of a smooth curve


def shape_drawn_through(x: np.ndarray) -> Shape:
    """The shape through positions z + iρ from pole to pole, with the corners that they show."""
    x, marks = pole_to_pole(np.column_stack([x.real, x.imag]))
    noise, size = noise_of(x, grid_step(x)), np.abs(x - x[0]).max()
    noise = noise if noise < 1e-6 * size else ROUND_OFF * np.abs(x).max()
    notes = []
    turn = np.abs(turns(x))
    flat = turn < 10 * noise / np.abs(np.diff(x)).min()
    kinks = (turn > SHARP)[1:-1] & (turn < np.radians(25))[1:-1] & flat[:-2] & flat[2:]
    if kinks.sum() >= _MANY:
        flat[[0, -1]] = False
        x, _ = bridge_gaps(x[~flat], marks[~flat], noise)
        notes.append(
            "The mesh's body is a chain of many short straight lines. "
            "It was taken as the smooth curve through their ends."
        )
    outline, error, _ = outline_through(x, None, noise)
    # gmsh's own splines jump in curvature at every point, and each joint would cost many cells.
    if (np.abs(outline.turns[1:-1]) <= SHARP).sum() >= _MANY:
        corners = outline.position(outline.joints[np.abs(outline.turns) > SHARP])
        marks = (np.abs(x[:, None] - corners) < 1e-7 * size).any(axis=1)
        plain, bound, _ = outline_through(x, marks, noise, seek=False)
        if bound < max(3 * error, 1e-7 * size):
            outline, error = plain, bound
    require_sound(outline, CROSSES)
    if error > 1e-5 * outline.radius:
        notes.append(
            "The mesh has few nodes on the body, and the curve between them is in doubt. "
            "Give the .geo file, or a mesh of finer or curved cells."
        )
    return finished(Shape(outline, error, points=x, notes=tuple(notes)))
