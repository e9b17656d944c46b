"""Where to put the edges of cells."""

from collections.abc import Callable

import numpy as np

from fem_squirm.fields import ConformalMap, Grid

type Density = Callable[[np.ndarray], np.ndarray]
"""Cells per unit length, as a function of the coordinate."""

_CLUSTERED = (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2


def equidistribute(x: np.ndarray, counts: np.ndarray, cells: int | None = None) -> np.ndarray:
    """Edges such that about `counts[i]` cells fall between x[i] and x[i+1]."""
    total = np.r_[0, np.cumsum(counts)]
    cells = cells or max(2, int(np.ceil(total[-1] - 1e-9)))
    return np.interp(np.linspace(0, total[-1], cells + 1), total, x)


def bending(body: ConformalMap) -> np.ndarray:
    """|X''/X' − 1| round the body: about one over the distance to the map's nearest singularity."""
    offset = min(0.01, 8 / len(body.coefficients))  # clear of the ripple from cutting the series
    return np.abs(body.around(2, offset) / body.around(1, offset) - 1)


def graded_grid(
    body: ConformalMap,
    radius: float,
    fineness: float,
    radial: Density,
    angular: Density,
    hugging: float = 0.8,
) -> Grid:
    """A grid with `fineness` times the given densities, and more where the body bends sharply.

    `hugging` says how closely the rings crowd towards a body that is thin or bends sharply.
    """
    bend = bending(body)
    turn = np.linspace(0, 2 * np.pi, len(bend), endpoint=False)
    s, theta = np.log(radius) * _CLUSTERED, np.pi * _CLUSTERED
    if bend.max() > 30:
        theta = np.union1d(theta, turn[turn < np.pi])
    s_mid, theta_mid = (s[1:] + s[:-1]) / 2, (theta[1:] + theta[:-1]) / 2
    bend = np.interp(theta_mid, turn, bend)
    crowding = hugging * bend.max() / (1 + bend.max() * s_mid) / (1 + s_mid)
    across = np.maximum(radial(s_mid), crowding)
    along = np.hypot(angular(theta_mid), bend)
    return Grid(
        equidistribute(s, fineness * across * np.diff(s)),
        equidistribute(theta, fineness * along * np.diff(theta)),
        body,
    )


def regraded(grid: Grid, cells: tuple[int, int]) -> Grid:
    """The same grading with other numbers of cells. Doubling them gives a nested grid."""
    s, theta = (
        equidistribute(edges, np.ones(len(edges) - 1), count)
        for edges, count in zip((grid.s, grid.theta), cells, strict=True)
    )
    return Grid(s, theta, grid.map)


def resized(grid: Grid, radius: float) -> Grid:
    """The grid cut at `radius`, or continued to it with rings like its last."""
    end, step = np.log(radius), grid.s[-1] - grid.s[-2]
    if end > grid.s[-1] + step / 4:
        rings = np.linspace(grid.s[-1], end, int(np.ceil((end - grid.s[-1]) / step - 0.01)) + 1)
        return Grid(np.r_[grid.s[:-1], rings], grid.theta, grid.map)
    inner = grid.s[:-1][grid.s[:-1] + np.diff(grid.s) / 4 < end]
    return Grid(np.r_[inner if len(inner) else 0, end], grid.theta, grid.map)


def needed(terms: np.ndarray, allowed: float) -> int:
    """How many of the first terms must be kept for the rest to sum to `allowed` or less."""
    return int(np.count_nonzero(np.cumsum(terms[::-1]) > allowed))
