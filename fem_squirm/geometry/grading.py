"""Where to put the edges of cells."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.fields import ConformalMap, Grid
from fem_squirm.fields.grid import Singularity

type Density = Callable[[np.ndarray], np.ndarray]
"""Cells per unit length, as a function of the coordinate."""

NARROWEST = 2e-8
"""The least width of a cell. Round-off in the stiffness matrix grows as one over it."""

_CLUSTERED = (1 - np.cos(np.linspace(0, np.pi, 1025))) / 2
_APPROACH = np.geomspace(NARROWEST / 10, 0.1, 120)
_CORNER = 30  # the bending that no smooth body of ordinary proportions reaches
_SAME = NARROWEST  # singularities that are closer than this in θ share a grid line


def equidistribute(
    x: np.ndarray, counts: np.ndarray, cells: int | None = None, kept: Sequence[float] = ()
) -> np.ndarray:
    """Edges with about `counts[i]` cells between x[i] and x[i+1], among them those in `kept`."""
    total = np.r_[0, np.cumsum(counts)]
    ends = np.unique([x[0], *kept, x[-1]])
    marks = np.interp(ends, x, total)
    if cells is None:
        numbers = np.maximum(np.ceil(np.diff(marks) - 1e-9), 2 if len(ends) == 2 else 1)
    elif cells < len(ends) - 1:
        raise InputError(
            f"the edges and kinks of this case need at least {len(ends) - 1} angular cells"
        )
    else:
        numbers = np.ones(len(ends) - 1)
        for _ in range(cells - len(numbers)):  # each to the stretch whose cells are fullest
            numbers[np.argmax(np.diff(marks) / numbers)] += 1
    places = np.r_[0, np.cumsum(numbers)].astype(int)
    edges = np.interp(np.interp(np.arange(places[-1] + 1), places, marks), total, x)
    edges[places] = ends
    return edges


def grid_lines(grid: Grid) -> list[float]:
    """The values of θ that every refinement must keep as edges."""
    return [each.theta for each in grid.singularities]


def graded_grid(
    body: ConformalMap,
    singularities: Sequence[Singularity],
    radius: float,
    tol: float,
    degree: int,
    fineness: float,
    radial: Density,
    angular: Density,
    hugging: float = 0.8,
) -> Grid:
    """A grid with `fineness` times the given densities, and more where the body needs them.

    That is where it bends sharply, and about each singularity, where the cells shrink geometrically
    until elements of this degree leave less than `tol`. `hugging` says how closely the rings crowd
    towards a body that is thin or bends sharply.
    """
    points = _distinct(singularities)
    lines = np.array([each.theta for each in points])
    angles, bend = body.bending
    s, theta = np.log(radius) * _CLUSTERED, np.pi * _CLUSTERED
    if points or bend.max() > _CORNER:
        beside = np.add.outer(lines, np.r_[-_APPROACH, 0, _APPROACH]).ravel()
        theta = np.unique(np.clip(np.r_[theta, angles, beside], 0, np.pi))
        s = np.union1d(s, _APPROACH[: np.searchsorted(_APPROACH, s[-1])])
    s_mid, theta_mid = (s[1:] + s[:-1]) / 2, (theta[1:] + theta[:-1]) / 2
    # The map of a corner bends as 1/distance, which its own grading sees to. The other lines, such
    # as the kinks of a slip, excuse no bending.
    corners = lines[np.interp(lines, angles, bend) > _CORNER]
    cornered = (1.2 / np.maximum(np.abs(np.subtract.outer(angles, corners)), 1e-300)).sum(axis=1)
    clear = np.abs(np.subtract.outer(angles, lines)).min(axis=1, initial=1) > 1e-4
    bend = np.interp(theta_mid, angles, np.maximum(bend - cornered, 0) * clear)
    crowding = hugging * bend.max() / (1 + bend.max() * s_mid) / (1 + s_mid)
    across = fineness * np.maximum(radial(s_mid), crowding)
    along = fineness * np.hypot(angular(theta_mid), bend)
    for point in points:
        others = np.abs(np.r_[lines, 0, np.pi] - point.theta)
        layers = _layers(point, min(1, 2 * others[others > 0].min()), tol, degree, fineness)
        across = np.maximum(across, layers(s_mid) / (1 + s_mid))
        along = np.maximum(along, layers(np.abs(theta_mid - point.theta)))
    return Grid(
        equidistribute(s, across * np.diff(s)),
        equidistribute(theta, along * np.diff(theta), kept=list(lines)),
        body,
        points,
    )


def _layers(point: Singularity, scale: float, tol: float, degree: int, fineness: float) -> Density:
    """The density of cells at a distance from a singularity that has `scale` to itself.

    The innermost cell leaves an error of about strength · (width/degree²)^order. The others matter
    less the closer they are, so they may shrink faster there, by up to a factor of 5 each.
    """
    width = scale * 0.1 * degree**2 * (tol / point.strength) ** (1 / point.order)
    width = max(min(width, scale), NARROWEST / 4)

    def density(distance: np.ndarray) -> np.ndarray:
        reach = distance + width
        weight = (point.strength * np.minimum(reach / scale, 1) ** point.order) ** (0.5 / degree)
        return np.maximum(0.8 * fineness * weight, 0.62) / reach

    return density


def _distinct(singularities: Sequence[Singularity]) -> tuple[Singularity, ...]:
    """One for each grid line, with the least order and the greatest strength that meet there."""
    merged: list[Singularity] = []
    for point in sorted(singularities):
        theta = next((pole for pole in (0, np.pi) if abs(point.theta - pole) < _SAME), point.theta)
        twin = (
            merged.pop()
            if merged and theta - merged[-1].theta < _SAME
            else replace(point, theta=theta)
        )
        merged.append(
            Singularity(
                twin.theta, min(twin.order, point.order), max(twin.strength, point.strength)
            )
        )
    return tuple(merged)


def regraded(grid: Grid, cells: tuple[int, int]) -> Grid:
    """The same grading with other numbers of cells. Doubling them gives a nested grid."""
    s, theta = (
        equidistribute(edges, np.ones(len(edges) - 1), count, kept)
        for edges, count, kept in zip(
            (grid.s, grid.theta), cells, ([], grid_lines(grid)), strict=True
        )
    )
    return replace(grid, s=s, theta=theta)


def merged(*grids: Grid) -> Grid:
    """A grid that is everywhere as fine as the finest of these, and as large as the largest."""
    points = _distinct([point for grid in grids for point in grid.singularities])

    def finest(edges: list[np.ndarray], kept: list[float]) -> np.ndarray:
        x = np.unique(np.concatenate(edges))
        counts = [np.diff(np.interp(x, each, np.arange(len(each)))) for each in edges]
        return equidistribute(x, np.max(counts, axis=0), kept=kept)

    s = finest([grid.s for grid in grids], [])
    theta = finest([grid.theta for grid in grids], [point.theta for point in points])
    return Grid(s, theta, grids[0].map, points)


def resized(grid: Grid, radius: float) -> Grid:
    """The grid cut at `radius`, or continued to it with rings like its last."""
    end, step = np.log(radius), grid.s[-1] - grid.s[-2]
    if end > grid.s[-1] + step / 4:
        rings = np.linspace(grid.s[-1], end, int(np.ceil((end - grid.s[-1]) / step - 0.01)) + 1)
        return replace(grid, s=np.r_[grid.s[:-1], rings])
    inner = grid.s[:-1][grid.s[:-1] + np.diff(grid.s) / 4 < end]
    return replace(grid, s=np.r_[inner if len(inner) else 0, end])


def needed(terms: np.ndarray, allowed: float) -> int:
    """How many of the first terms must be kept for the rest to sum to `allowed` or less."""
    return int(np.count_nonzero(np.cumsum(terms[::-1]) > allowed))
