"""The points of a profile, put in order and checked. Positions are z + iρ."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fem_squirm.errors import InputError

_ON_AXIS = 0.01  # of the greatest radius: how far a traced end may miss the axis
_GAP = 5  # equal steps in z make the one at a pole nearly four times its neighbours


def pole_to_pole(rows: np.ndarray, slack: float = 0.0) -> tuple[np.ndarray, np.ndarray]:
    """Distinct positions from the front pole to the rear, and which are marked as corners.

    Args:
        rows: (z, ρ) or (z, ρ, corner).
        slack: How far the ends may miss the axis, if that is more than usual.
    """
    z, rho = rows.T[:2]
    rho = -rho if rho.max() < -rho.min() else rho
    if rho.max() <= 0 or np.ptp(z) == 0:
        raise InputError("the outline encloses no volume")
    slack = np.clip(slack, _ON_AXIS * rho.max(), 0.2 * rho.max())
    if rho.min() < -slack:
        raise InputError(
            "the outline crosses the axis: give one side only, from pole to pole, "
            "or name the columns of a whole contour X and Y"
        )
    if not np.isin(rows[:, 2:], (0, 1)).all():
        raise InputError("the column `corner` must be 1 at an edge or a tip, and 0 elsewhere")
    x = z + 1j * rho
    distinct = np.flatnonzero(np.r_[True, np.abs(np.diff(x)) > 1e-9 * rho.max()])
    x, marks = x[distinct], np.logical_or.reduceat(rows[:, 2:].any(axis=1), distinct)
    # A tracing may be closed along the axis; only the last point there, at each end, is a pole.
    off, on = np.flatnonzero(x.imag > slack), np.flatnonzero(x.imag <= 1e-9 * rho.max())
    side = slice(max(on[on < off[0]], default=0), min(on[on > off[-1]], default=len(x)) + 1)
    x, marks = x[side], marks[side]
    for end in (x[0], x[-1]):
        if end.imag > slack:
            raise InputError(
                f"the outline misses the axis: it ends at z = {end.real:g}, rho = {end.imag:g}, "
                "and must run from rho = 0 to rho = 0"
            )
    x[[0, -1]] = x[[0, -1]].real
    if len(x) < 3 or (len(x) < 5 and not marks.any() and not is_polygon(x)):
        raise InputError(
            f"the outline needs at least 5 distinct points, and has {len(x)}. "
            "Three are enough if they are marked in a third column, `corner`"
        )
    if x.imag[1:-1].min() <= 0:
        where = x[1 + np.argmin(x.imag[1:-1])].real
        raise InputError(f"the outline touches the axis between its poles, at z = {where:g}")
    if x[0].real == x[-1].real:
        raise InputError("the outline's two ends meet: the body has no thickness on the axis")
    order = slice(None, None, 1 if x[0].real > x[-1].real else -1)
    return x[order], marks[order]


def turns(x: np.ndarray) -> np.ndarray:
    """The angle through which the polygon turns at each point: at a pole, from its mirror image."""
    steps = np.diff(np.r_[x[1].conj(), x, x[-2].conj()])
    return np.angle(steps[1:] / steps[:-1])


def is_polygon(x: np.ndarray) -> bool:
    """Whether the points are the vertices of straight sides, rather than samples of a curve.

    The signs are a face square to the axis, which samples of a smooth body do not have, and no
    gentle turn anywhere. Three or four points may be clicks, and need not be quite square.
    """
    turn = np.abs(turns(x))
    flat = turn < (1e-9 if len(x) > 4 else 0.1)
    return bool((flat[0] or flat[-1]) and (flat | (turn > np.radians(25))).all())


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


def thinned(x: np.ndarray, marks: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The points and their marks, without those that are far closer together than `step`."""
    lengths = np.r_[0, np.cumsum(np.abs(np.diff(x)))]
    kept = marks | (np.diff(np.floor(lengths / step), prepend=-1) > 0)
    fixed = np.r_[0, lengths[marks], lengths[-1]]
    kept &= marks | (np.abs(lengths[:, None] - fixed).min(axis=1) > step / 2)
    kept[[0, -1]] = True
    return (x[kept], marks[kept]) if np.median(np.diff(lengths)) < step / 2 else (x, marks)


def long_steps(x: np.ndarray) -> np.ndarray:
    """For each step that is far longer than those on one side of it, how many times; else 1."""
    steps = np.abs(np.diff(x))
    usual = np.median(sliding_window_view(np.pad(steps, 5, mode="symmetric"), 5), axis=1)
    ratio = steps / np.minimum(usual[:-6], usual[6:])
    return np.where((ratio > _GAP) & (steps > 0.02 * steps.sum()), ratio, 1)


def bridge_gaps(x: np.ndarray, marks: np.ndarray, noise: float) -> tuple[np.ndarray, np.ndarray]:
    """The points and their marks, with more along each long step that looks straight.

    That is how a straight side is traced. A smooth curve would carry the bend of its ends across.
    A step looks straight if, at each end, the outline either runs on along it or turns a corner.
    """
    for _ in range(20):
        ratio, turn, steps = long_steps(x), np.abs(turns(x)), np.abs(np.diff(x))
        shortest = np.minimum(np.r_[steps[0], steps], np.r_[steps, steps[-1]])
        clear = marks | (turn > np.radians(20)) | (turn < 5 * noise / shortest)
        beside = 1.5 * np.r_[turn[1], turn, turn[-2]]
        straight = (clear | (turn < beside[:-2]))[:-1] & (clear | (turn < beside[2:]))[1:]
        parts = np.where(straight, np.minimum(np.ceil(ratio), 100), 1).astype(int)
        if parts.max() == 1:
            break
        old = np.r_[0, np.cumsum(parts)]
        new = np.arange(old[-1] + 1)
        x, marks = np.interp(new, old, x), np.isin(new, old[marks])
    return x, marks
