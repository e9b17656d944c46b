"""From the points that a user gives to a body's shape."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.outlines.arcs import mirrored
from fem_squirm.outlines.breaks import find_breaks
from fem_squirm.outlines.contour import Side, fold, is_contour
from fem_squirm.outlines.corners import outline_with_corners
from fem_squirm.outlines.doubt import moved_outlines
from fem_squirm.outlines.exact import outline_through
from fem_squirm.outlines.noise import ROUND_OFF, grid_step, noise_of
from fem_squirm.outlines.offset import require_sound
from fem_squirm.outlines.outline import SHARP, Outline, Shape
from fem_squirm.outlines.points import (
    bridge_gaps,
    is_polygon,
    pole_to_pole,
    require_simple,
    thinned,
    turns,
)
from fem_squirm.outlines.rounding import rounded
from fem_squirm.outlines.smoothing import RELAXATION, fair_outline

# Noise, as a part of the body's size. Below the first it is the rounding of exact numbers, and
# counts in the error estimate. Below the second, lines, circles and joints still show through it.
_EXACT, _FINE = 1e-6, 3e-5
CROSSES = "the smooth curve through the outline's points needs more of them: it crosses itself"


def shape_through(
    points: np.ndarray,
    smoothing: float | None = None,
    flip: bool = False,
    aspect: float | None = None,
    rounding: float | None = None,
) -> Shape:
    """The body that a profile or a contour describes.

    Args:
        points: Rows of (z, ρ) or (z, ρ, corner) from pole to pole, or of (X, Y) round a contour.
        smoothing: Their root-mean-square scatter. None estimates it, and 0 takes them as exact.
        flip: Whether to swap the front and the rear.
        aspect: The length over the greatest diameter, to which the body is stretched along z.
        rounding: The radius of its edges and tips, over the radius of equal volume.
    """
    if is_contour(points):
        shape = _from_contour(points, smoothing, flip)
    else:
        shape = _from_side(points, smoothing)
        shape = flipped(shape) if flip else shape
    return finished(shape, aspect, rounding)


def flipped(shape: Shape) -> Shape:
    """The shape with its front and rear swapped."""
    first, *others = (
        Outline(tuple(map(mirrored, outline.arcs[::-1])))
        for outline in (shape.outline, *shape.alternatives)
    )
    return replace(shape, outline=first, alternatives=tuple(others), points=-shape.points.conj())


def finished(shape: Shape, aspect: float | None = None, rounding: float | None = None) -> Shape:
    """The shape, in any units, stretched to `aspect`, rounded, and then normalised."""
    stretch = 1.0 if aspect is None else aspect / _aspect(shape.outline)
    outline = rounded(shape.outline.transformed(stretch), rounding or 0)
    others = []
    for other in shape.alternatives:
        other = other.transformed(1.0 if aspect is None else aspect / _aspect(other))
        # A rounding that only just fits the body may not fit its neighbours.
        with suppress(InputError):
            others.append(rounded(other, rounding or 0).normalised())
    size = outline.radius
    points = stretch * shape.points.real + 1j * shape.points.imag
    return Shape(
        outline.normalised(),
        shape.error * max(stretch, 1) / size,
        tuple(others),
        (points - outline.centre) / size,
        size * shape.size,
        shape.notes,
    )


def _aspect(outline: Outline) -> float:
    """The length over the greatest diameter."""
    return outline.extent / (2 * outline.reach(1j))


def _from_side(rows: np.ndarray, smoothing: float | None) -> Shape:
    raw = rows[:, :2] @ [1, 1j]
    raw = raw[np.r_[True, np.diff(raw) != 0]]
    pixel = grid_step(raw)
    noise = smoothing or noise_of(raw, pixel)
    given, marks = pole_to_pole(rows, max((3 if len(raw) > 20 else 1.5) * pixel, 4 * noise))
    size, round_off = _size(given), ROUND_OFF * np.abs(given).max()
    drawn = not smoothing and _has_straight_sides(given, marks, round_off, pixel)
    rough = noise > _FINE * size and not drawn
    if drawn or (rough and smoothing == 0):
        noise = round_off
    x, marks = bridge_gaps(given, marks, noise)
    bridged, marked = len(x) > len(given), rows.shape[1] > 2
    if rough and smoothing != 0:
        shape = _traced(x, marks if marked else None, noise, max(pixel / 2, noise))
    else:
        if smoothing != 0:  # Between close points, rounding would hide the corners.
            x, marks = thinned(x, marks, 1000 * noise)
        require_simple(x, "the outline crosses itself")
        shape = _exact(x, marks if marked else None, noise, seek=not rough)
        if smoothing != 0 and noise > _EXACT * size:
            others = moved_outlines(shape.outline, 2 * noise)
            shape = replace(shape, error=max(shape.error - 4 * noise, 0), alternatives=others)
        elif smoothing != 0 and drawn and pixel == 1 and len(given) > 20:
            shape = replace(shape, alternatives=moved_outlines(shape.outline, pixel / 2))
    notes = shape.notes
    if bridged and not is_polygon(given):
        gaps = (
            "The outline has long gaps between its points, which were taken as straight. "
            "If they are not, give more points there."
        )
        notes = (gaps, *notes)
    return replace(shape, points=given, notes=notes)


def _from_contour(rows: np.ndarray, smoothing: float | None, flip: bool) -> Shape:
    side = fold(rows, flip)
    shape = _from_folded(side, smoothing)
    if side.contested:  # It may be a lopsided rod or a disc, and the picture cannot say which.
        with suppress(InputError):
            other = _from_folded(fold(rows, flip, longest=False), smoothing)
            shape = replace(shape, alternatives=(*shape.alternatives, other.outline))
    return shape


def _from_folded(side: Side, smoothing: float | None) -> Shape:
    x, _ = pole_to_pole(np.column_stack([side.mean.real, side.mean.imag]))
    if smoothing == 0:
        shape = _exact(x, None, ROUND_OFF * _size(x), seek=False)
    else:
        noise = smoothing or max(side.noise, noise_of(x, 0), 1e-4 * _size(x))
        shape = _traced(x, None, noise, np.hypot(max(side.pixel / 2, noise), side.asymmetry / 2))
    return replace(shape, points=side.points, notes=side.notes + shape.notes)


def _size(x: np.ndarray) -> float:
    """Roughly the radius of equal volume."""
    return float(np.cbrt(np.ptp(x.real) / 2 * x.imag.max() ** 2))


def _has_straight_sides(x: np.ndarray, marks: np.ndarray, noise: float, pixel: float) -> bool:
    """Whether the points lie exactly on a few lines. Their round numbers are then no pixels."""
    bent = np.abs(turns(x)) > 1e-9
    if len(x) >= 12 and pixel > np.abs(x - x[0]).max() / 300:
        return _is_no_chance(x, bent, pixel)
    if is_polygon(x) and (len(x) < 12 or bent.sum() < 6):
        return bool(np.abs(np.diff(np.r_[x[0], x[1:-1][bent[1:-1]], x[-1]])).min() > 2 * pixel)
    explained = marks.copy()
    breaks = find_breaks(x, noise)
    for before, after in breaks:
        explained[before : after + 1] = True
    clear = all(np.abs(turns(x)[before : after + 1].sum()) > 0.3 for before, after in breaks)
    return bool(explained[bent].all() and clear and len(breaks) < 8)


def _is_no_chance(x: np.ndarray, bent: np.ndarray, pixel: float) -> bool:
    """Whether points on a coarse grid make a polygon that rounding a curve would not make.

    By chance, three or four pixels of a curve lie on a line, and such lines meet at gentle angles.
    """
    vertices = np.union1d(np.flatnonzero(bent), [0, len(x) - 1])
    sides, turn = np.abs(np.diff(x[vertices])), np.abs(turns(x))[vertices]
    firm = (turn > np.radians(70)) | ~bent[vertices]
    long = (sides > 12 * pixel) & (np.diff(vertices) > 2)
    sound = long | (firm[1:] & firm[:-1] & (sides > 2 * pixel))
    return bool(sound.all() and len(sides) < 9 and turn[bent[vertices]].min(initial=1) > 0.3)


def _exact(x: np.ndarray, marks: np.ndarray | None, noise: float, seek: bool) -> Shape:
    outline, error, unmarked = outline_through(x, marks, noise, seek)
    require_sound(outline, CROSSES)
    notes = [] if marks is not None else _corner_notes(outline)
    if unmarked:
        notes.append(
            f"The outline seems to have a corner near {_places(unmarked)}, where the column "
            "`corner` has none. It was taken as smooth: mark it if it is not."
        )
    if error > 1e-3 * outline.radius:
        notes.append(
            "The outline has corners, or few points, and the curve between them is in doubt. "
            "See it with `fem-squirm mesh`, and give more points or a column `corner`."
        )
    return Shape(outline, error, notes=tuple(notes))


def _traced(x: np.ndarray, marks: np.ndarray | None, noise: float, doubt: float) -> Shape:
    """The fair curve near the points, whose surface may lie off the body's by `doubt`."""
    if marks is None:
        corners, outline, distance = outline_with_corners(x, noise)
    else:
        corners, (outline, distance) = marks, fair_outline(x, marks, noise)
    require_sound(outline, CROSSES)
    others: tuple[Outline, ...] = moved_outlines(outline, doubt)
    with suppress(InputError):
        stiffer, _ = fair_outline(x, corners, noise, RELAXATION / 8)
        require_sound(stiffer, CROSSES)
        others += (stiffer,)
    note = (
        f"The outline was smoothed: its points lie {distance:.2g} (rms, in their own units) "
        "from the body that was solved, and `outline_error` says how much tracing may matter. "
        "Set `smoothing` to change that."
    )
    notes = (note, *(_corner_notes(outline) if marks is None else ()))
    return Shape(outline, alternatives=others, notes=notes)


def _corner_notes(outline: Outline) -> list[str]:
    corners = outline.position(outline.joints[np.abs(outline.turns) > SHARP])
    if not len(corners):
        return []
    return [
        f"The outline was taken to have sharp corners at {_places(list(corners))}. "
        "In a table of z and rho, a third column `corner` overrules that."
    ]


def _places(x: list[complex]) -> str:
    tiny = 1e-9 * np.abs(x).max()
    z, rho = (np.where(np.abs(part) > tiny, part, 0) for part in (np.real(x), np.imag(x)))
    places = ", ".join(f"({a:.4g}, {b:.4g})" for a, b in zip(z[:6], rho[:6], strict=True))
    return f"(z, rho) = {places}{', …' * (len(x) > 6)}"
