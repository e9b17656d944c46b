"""The outline through exact points, and a bound on its distance from the curve that they sample."""

import cmath
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fem_squirm.outlines.arcs import across, at, crossing, direction, pinned, section, touching
from fem_squirm.outlines.breaks import find_breaks
from fem_squirm.outlines.interpolation import Piece, piece_through, swept
from fem_squirm.outlines.outline import SHARP, Arc, Outline, line
from fem_squirm.outlines.points import is_polygon, turns


@dataclass(frozen=True)
class _Joint:
    """Where two pieces meet: after the point `before`, and before the point `after`."""

    before: int
    after: int
    sharp: bool


def outline_through(
    x: np.ndarray, marks: np.ndarray | None, noise: float, seek: bool = True
) -> tuple[Outline, float, list[complex]]:
    """The outline, the bound on its mean distance, and corners that the marks seem to leave out.

    Args:
        x: Positions from the front pole to the rear.
        marks: Which are edges or tips. With None they are found.
        noise: The root-mean-square rounding of the positions.
        seek: Whether to look for breaks. Among noisy points, chance would make many.
    """
    if marks is None and is_polygon(x) and (np.abs(turns(x)[1:-1]) > SHARP).all():
        marks = np.abs(turns(x)) > SHARP
    joints, unmarked = _joints(x, marks, find_breaks(x, noise) if seek else [], noise)
    pieces = [_piece(x, start, end, noise) for start, end in pairwise(joints)]
    arcs, rivals = _joined(x, joints, pieces)
    outline = Outline(tuple(piece.arc for piece in arcs))
    volume = sum(
        p.caution * swept(p.arc, rival, p.steps) for p, rival in zip(arcs, rivals, strict=True)
    )
    return outline, volume / outline.area + noise, unmarked


def _piece(x: np.ndarray, start: _Joint, end: _Joint, noise: float) -> Piece:
    poles = (start.after == 0 and not start.sharp, end.before == len(x) - 1 and not end.sharp)
    return piece_through(x[start.after : end.before + 1], poles, noise)


def _joints(
    x: np.ndarray, marks: np.ndarray | None, breaks: list[tuple[int, int]], noise: float
) -> tuple[list[_Joint], list[complex]]:
    """The joints from pole to pole, and the corners that were found but are not marked."""
    marked = [] if marks is None else np.flatnonzero(marks).tolist()
    found = [b for b in breaks if not any(b[0] <= k <= b[1] for k in marked)]
    spans = sorted({*found, *((k, k) for k in (0, len(x) - 1, *marked))})
    tips = marked if marks is not None else [before for before, _ in found]
    guesses = [_Joint(*span, span[0] in tips) for span in spans]
    unmarked = [x[k] for k in (0, len(x) - 1) if (k, k) in found and k not in tips]
    joints = guesses[:1]
    for guess, following in pairwise(guesses[1:]):
        if guess.before in marked:
            joints.append(guess)
            continue
        settled = _settled(x, joints[-1], guess, following, noise)
        if marks is None or not any(joint.sharp for joint in settled):
            joints += settled
        else:
            unmarked.append(x[guess.before])
    return [*joints, guesses[-1]], unmarked


def _settled(
    x: np.ndarray, start: _Joint, guess: _Joint, end: _Joint, noise: float
) -> list[_Joint]:
    """What a break turns out to be when its two sides are continued: no joint, one, or a bevel."""
    i, j = guess.before, guess.after
    left, right = _piece(x, start, guess, noise), _piece(x, guess, end, noise)
    if i == j:
        # The break may lie just beside the point, which then spoils the side that it is not on.
        wide = _Joint(
            i - (left.steps > 1 and i - start.after > 3),
            j + (right.steps > 1 and end.before - j > 3),
            True,
        )
        if wide.before < wide.after:
            one, other = _piece(x, start, wide, noise), _piece(x, wide, end, noise)
            if meeting := _meeting(one, other, noise):
                t, _, sharp, doubt = meeting
                ahead = (at(one.arc, t) - x[i]) / direction(one.arc, t)
                if sharp and abs(ahead) > doubt:
                    on_left = ahead.real > 0 and abs(ahead.imag) < abs(ahead) * 1e-2
                    return [_Joint(i, j + 1, True) if on_left else _Joint(i - 1, j, True)]
        kink = abs(cmath.phase(direction(right.arc, 0) / direction(left.arc, 1)))
        return [_Joint(i, j, kink > _least_kink(left, right, noise))]

    if meeting := _meeting(left, right, noise):
        t, _, sharp, doubt = meeting
        corner = at(left.arc, t)
        beside = np.abs(np.r_[np.diff(x[max(i - 2, 0) : i + 1]), np.diff(x[j : j + 3])]).max()
        if j == i + 2:
            if _distance(left.arc, 1, x[i + 1]) < doubt:
                return [_Joint(i + 1, j, sharp)]
            if _distance(right.arc, 0, x[i + 1]) < doubt:
                return [_Joint(i, i + 1, sharp)]
            if abs(x[i + 1] - corner) > 0.05 * beside:
                return []  # One point on a small fillet, and not a corner that was sampled poorly.
        room = (2 if left.steps == right.steps == 0 else 4) * (j - i) * beside
        if not sharp or abs(corner - x[i]) + abs(x[j] - corner) < room:
            return [_Joint(i, j, sharp)]
    bevel = j == i + 1 and left.steps == right.steps == 0
    return [_Joint(i, i, True), _Joint(j, j, True)] if bevel else []


def _distance(arc: Arc, t: float, point: complex) -> float:
    """From a point to the part of an arc that is near the parameter t."""
    for _ in range(5):
        t += ((point - at(arc, t)) / at(arc, t, 1)).real
    return abs(point - at(arc, t))


def _least_kink(left: Piece, right: Piece, noise: float) -> float:
    """The least angle between two pieces that cannot be an error in their directions."""
    doubt = 0.0
    for piece, end in ((left, 1), (right, 0)):
        slope = at(piece.arc, end, 1)
        doubt += 30 * noise * max(piece.steps, 1) / abs(slope)
        if piece.steps > 1:
            doubt += 4 * abs(direction(piece.arc, end) - direction(piece.rival, end))
            # A spline through the last point before a hidden joint errs by part of a step's turn.
            doubt += min(0.5 * abs((at(piece.arc, end, 2) / slope).imag) / piece.steps, 0.2)
    return max(SHARP, min(doubt, 0.5))


def _meeting(left: Piece, right: Piece, noise: float) -> tuple[float, float, bool, float] | None:
    """Where two pieces meet when continued across the gap between them, if they do.

    Returns:
        The parameter on each, whether they meet at an angle, and the doubt in their positions.
    """
    ends = at(left.arc, 1), at(right.arc, 0)
    gap = abs(ends[1] - ends[0])
    for sharp, solve in ((False, touching), (True, crossing)):
        if (found := solve(left.arc, right.arc, 1, 0)) is None:
            continue
        t, u = found
        past = (t - 1) * abs(at(left.arc, 1, 1)), -u * abs(at(right.arc, 0, 1))
        if min(past) < -0.3 * gap or max(past) > (20 if sharp else 1.5) * gap:
            continue
        doubt = 30 * noise
        for piece, place in ((left, t), (right, u)):
            offset = np.array(at(piece.rival, place) - at(piece.arc, place))
            doubt += (1 + piece.caution) * abs(
                float(across(offset, np.array(at(piece.arc, place, 1))))
            )
        if sharp:
            kink = abs(cmath.phase(direction(right.arc, u) / direction(left.arc, t)))
            return t, u, kink > _least_kink(left, right, noise), doubt
        if abs(at(left.arc, t) - at(right.arc, u)) < doubt:
            return t, u, False, doubt
    return None


def _joined(x: np.ndarray, joints: list[_Joint], pieces: list[Piece]) -> tuple[list[Piece], list]:
    """The pieces, continued to their joints and made to meet exactly, and their rivals."""
    ranges = np.tile([0.0, 1.0], (len(pieces), 1))
    for k, joint in enumerate(joints[1:-1]):
        if joint.before < joint.after:
            solvers = (crossing,) if joint.sharp else (touching, crossing)
            found = (solve(pieces[k].arc, pieces[k + 1].arc, 1, 0) for solve in solvers)
            ranges[k, 1], ranges[k + 1, 0] = next(filter(None, found), (1, 0))
    rivals = [section(p.rival, *ends) for p, ends in zip(pieces, ranges, strict=True)]
    pieces = [replace(p, arc=section(p.arc, *ends)) for p, ends in zip(pieces, ranges, strict=True)]
    return connected(pieces, [joint.sharp for joint in joints]), rivals


def connected(pieces: list[Piece], sharp: list[bool]) -> list[Piece]:
    """The pieces, bent to meet each other and the axis, with no turn at a joint that is smooth.

    At each joint the simpler piece stays as it is, so that straight sides remain straight.
    """
    places, headings = [], []
    for k in range(len(pieces) + 1):
        sides = [(pieces[n], end) for n, end in ((k - 1, 1), (k, 0)) if 0 <= n < len(pieces)]
        piece, end = min(sides, key=lambda side: side[0].steps)
        place, heading = at(piece.arc, end), direction(piece.arc, end)
        if len(sides) == 1:
            place, heading = complex(place.real), 1j * (1 - 2 * end)
        places.append(place)
        headings.append(None if sharp[k] else heading)
    result = []
    for k, piece in enumerate(pieces):
        arc = piece.arc if piece.steps else line(places[k], places[k + 1])
        for end in (0, 1):
            wanted = headings[k + end]
            if piece.steps or (wanted and abs(wanted - direction(arc, end)) > 1e-13):
                arc = pinned(arc, end, places[k + end], wanted, max(piece.steps, 2))
        result.append(replace(piece, arc=arc))
    return result
