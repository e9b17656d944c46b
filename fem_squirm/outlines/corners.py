"""Corners that stand clear of the noise in traced points."""

from itertools import pairwise

import numpy as np

from fem_squirm.outlines.arcs import across
from fem_squirm.outlines.interpolation import with_mirror_images
from fem_squirm.outlines.outline import Outline
from fem_squirm.outlines.points import turns
from fem_squirm.outlines.smoothing import fair_outline

_ARM = 40  # the least length of an arm, in units of the noise: 12 pixels
_LEAST_TURN = np.radians(25)
# How far the two arms together may bend, as a part of the corner's angle. Traced spheroids of
# aspect 0.05 to 20 bend by more, and a hemisphere in 25 clicks by less.
_BEND = 0.25
_KEPT = 0.83  # of the turn between the arms: true corners keep 0.87 or more in the fit


def outline_with_corners(x: np.ndarray, noise: float) -> tuple[np.ndarray, Outline, float]:
    """Which points are at an edge or a tip, with the fair outline and its distance from them.

    A tight bend may look like a corner from afar. The fitted arcs then take up much of its turn.
    """
    if len(x) < 25 and (vertices := _vertices(x)).any():
        return vertices, *fair_outline(x, vertices, noise)
    expected = _corner_turns(x, noise)
    while True:
        corners = expected != 0
        outline, distance = fair_outline(x, corners, noise)
        joints = np.union1d(np.flatnonzero(corners), [0, len(x) - 1])
        kept = outline.turns / np.where(corners[joints], expected[joints], 1)
        soft = corners[joints] & ((kept < _KEPT) | (kept > 1.4))
        if not soft.any():
            return corners, outline, distance
        expected[joints[soft]] = 0


def _vertices(x: np.ndarray) -> np.ndarray:
    """The corners of a few clicks that lie along two or three lines, as round a cone or a cylinder.

    The line between the poles is split at its furthest point until all are near, after Douglas
    and Peucker. If that leaves any gentle turn, the clicks are of a curve, and none is a corner.
    """
    near, kept = 0.04 * min(np.ptp(x.real), x.imag.max()), [0, len(x) - 1]
    corners = np.zeros(len(x), dtype=bool)
    for _ in range(3):
        gaps = np.zeros(len(x))
        for a, b in pairwise(kept):
            gaps[a:b] = np.abs(across(x[a:b] - x[a], x[b] - x[a]))
        if gaps.max() < near:
            turn = np.abs(turns(x[kept]))
            corners[kept] = (turn > _LEAST_TURN) & (turn[1:-1].min(initial=np.pi) > np.radians(60))
            break
        kept = sorted([*kept, int(gaps.argmax())])
    return corners


def _corner_turns(x: np.ndarray, noise: float) -> np.ndarray:
    """The turn at each point that looks like a corner, and 0 at the others.

    A line is fitted to the points on each side. At a corner the two meet at a clear angle, close to
    the point, and the outline keeps their directions for as far again.
    """
    steps = np.abs(np.diff(x))
    thin = int(np.clip(2 * noise / np.median(steps), 1, len(x) // 20 + 1))
    kept = np.unique(np.r_[np.arange(0, len(x), thin), len(x) - 1])
    points, step = x[kept], np.median(np.abs(np.diff(x[kept])))
    arm = int(np.clip(_ARM * noise / step, 3, 20))
    whole, first = with_mirror_images(points, (True, True))
    index = first + np.arange(len(points))

    def lines(way: int, start: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The centre, the direction away from the point, and the scatter of each arm."""
        run = whole[index[:, None] + way * (start + np.arange(arm))]
        local = run - run.mean(axis=1, keepdims=True)
        heading = np.exp(0.5j * np.angle((local**2).sum(axis=1)))
        heading *= np.where(((run[:, -1] - run[:, 0]) / heading).real < 0, -1, 1)
        return run.mean(axis=1), heading, (local / heading[:, None]).imag.std(axis=1)

    (a, back, rough_a), (b, ahead, rough_b) = lines(-1, 1), lines(1, 1)
    turn = np.abs(np.angle(-ahead / back))
    bend = np.abs(np.angle(lines(-1, arm)[1] / back)) + np.abs(np.angle(lines(1, arm)[1] / ahead))
    with np.errstate(divide="ignore", invalid="ignore"):
        apex = a + back * ((b - a) / ahead).imag / (back / ahead).imag
    sag = bend * (np.abs(a - points) + np.abs(b - points)) / 4
    beside = np.maximum(np.abs(whole[index - 1] - points), np.abs(whole[index + 1] - points))
    off_arms = np.minimum(np.abs(((points - a) / back).imag), np.abs(((points - b) / ahead).imag))
    miss = np.abs(apex - points)
    clear = (
        (turn > _LEAST_TURN)
        & (bend < _BEND * np.minimum(turn, np.pi - turn))
        & (np.maximum(rough_a, rough_b) < 2 * noise + sag / 4)
        & (off_arms < 3 * noise + sag)
        & (miss < 0.6 * beside + (2.5 * noise + sag) / np.cos(turn / 2))
    )
    # A pole stands for the points beside it, whose arms reach across the axis.
    clear[1:3] = clear[-3:-1] = False
    miss[[0, -1]] = 0
    corners = np.zeros(len(points), dtype=bool)
    for k in sorted(np.flatnonzero(clear), key=lambda k: miss[k]):
        corners[k] = not corners[max(k - arm, 0) : k + arm + 1].any()
    found = np.zeros(len(x))
    found[kept] = corners * np.angle(-ahead / back)
    return found
