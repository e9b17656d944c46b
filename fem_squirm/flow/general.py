"""The flow of a stroke around any body, on a grid that is refined until it meets a tolerance."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Body
from fem_squirm.fields import ConformalMap, Grid
from fem_squirm.flow.flow import Mobility, towed_mobility
from fem_squirm.flow.stokes import Stokes
from fem_squirm.geometry.grading import bending, graded_grid, needed
from fem_squirm.geometry.shapes import Shape, shape_of
from fem_squirm.motion import Motion
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.stroke import power_weights

_NODES = 70_000  # the most that is spent on a flow
_RESOLVED_MODES = 256
_GROWTH = 1.4


class GeneralFlow:
    """A `Flow` from a Stokes solve."""

    def __init__(self, stokes: Stokes, shape: Shape, stroke: Stroke, towed: bool) -> None:
        self._stokes, self._towed = stokes, towed
        self.shape, self.notes = stokes.space.grid.map, shape.notes
        self.coefficients = stroke.coefficients[:1] if towed else stroke.coefficients
        if towed:
            self._mobility, self._vorticity = towed_mobility(1, stokes.drag), stokes.towed
        elif stroke.optimal:
            widest = np.diff(stokes.space.grid.theta).max()
            modes = max(2, int(1.3 * stokes.space.degree / widest))
            self._mobility, self._vorticity = stokes.swimming(modes, lagrangian=False)
            best = np.linalg.solve(self._mobility.power, self._mobility.speed)
            self.coefficients = (best / (best @ self._mobility.speed))[:, None].astype(complex)
        else:
            lagrangian = stroke.trajectories is not None
            self._mobility, self._vorticity = stokes.swimming(stroke.modes, lagrangian)
        alpha = self.coefficients
        power = float(fourier.mean_product(alpha, self._mobility.power @ alpha).sum())
        self.motion = Motion(
            self._mobility.speed @ alpha, None if towed else power, stokes.drag, stokes.capacitance
        )

    def mobility(self, modes: int) -> Mobility:
        own, drag = self._mobility, self._stokes.drag
        extra = max(0, modes - len(own.speed))
        return Mobility(
            np.pad(own.speed, (0, extra))[:modes],
            np.pad(own.power, (0, extra))[:modes, :modes],
            drag,
        )

    def streams(self, w: np.ndarray, modes: int) -> np.ndarray:
        speed = self._mobility.speed[:modes]
        field = self._stokes.disturbance(self._vorticity[:, :modes], speed)
        # Beyond the grid the disturbance fades as a Stokeslet, or as a stresslet.
        beyond = np.maximum(w.real - field.grid.s[-1], 0)
        fading = np.exp(-beyond * (1 if self._towed else 2))[:, None]
        streams = self.shape(w).imag[:, None] ** 2 * (fading * field.on_points(w) - speed / 2)
        return np.pad(streams, ((0, 0), (0, modes - len(speed))))


def general_flows(body: Body, stroke: Stroke, tol: float) -> tuple[GeneralFlow, GeneralFlow]:
    """Flows of two degrees and domains whose motions agree to `tol`, if that is affordable."""
    shape, tol = shape_of(body), max(tol, 1e-11)
    alpha = stroke.coefficients[: 1 if body.towed else None]
    shares = power_weights(len(alpha)) * fourier.mean_product(alpha, alpha)
    shares /= shares.sum()
    modes = int(np.clip(needed(shares, tol / 4), 1, _RESOLVED_MODES))
    if stroke.optimal:  # it has features as fine as those of the outline
        modes = int(np.clip(-0.6 * np.log(tol) * bending(shape.map).max(), 1, _RESOLVED_MODES / 2))
    degree = 4 if tol > 1e-5 else 6
    fineness = 0.4 * tol ** (-1 / (2 * degree))
    # J and the drag vary no faster than the area, so by twice the error of the outline.
    floor = 2 * shape.error + stroke.truncation + 2 * shares[modes:].sum()
    grid = _grid(shape.map, modes, degree, fineness, tol)
    gap = np.inf
    while True:
        inner = Grid(grid.s[:-1], grid.theta, shape.rough)
        coarse, fine = (
            GeneralFlow(_stokes(level, p), shape, stroke, body.towed)
            for level, p in ((inner, degree), (grid, degree + 2))
        )
        last, gap = gap, 1.5 * _gap(coarse.motion, fine.motion) + 1e-12
        fineness *= _GROWTH
        grid = _grid(shape.map, modes, degree, fineness, tol)
        spent = abs(gap / last - 1) < 0.1 or np.prod(grid.cells) * (degree + 2) ** 2 > _NODES
        if gap <= max(tol - floor, floor / 2) or spent:
            fine.motion = replace(fine.motion, error_estimate=float(gap + floor))
            return coarse, fine


def general_mobility(body: Body, modes: int, lagrangian: bool) -> Mobility:
    """The mobility on a grid that resolves all these modes."""
    stokes = _stokes(_grid(shape_of(body).map, modes, 4, 1.5, 1e-5), 6)
    return stokes.swimming(modes, lagrangian)[0]


def _gap(coarse: Motion, fine: Motion) -> float:
    speed = np.abs(coarse.speed_harmonics - fine.speed_harmonics).sum() / fine.velocity_scale
    ratios = (
        (coarse.velocity_scale / fine.velocity_scale) ** 2,
        coarse.drag / fine.drag,
        coarse.capacitance / fine.capacitance,
    )
    return float(max(speed, *(abs(ratio - 1) for ratio in ratios)))


def _grid(shape: ConformalMap, modes: int, degree: int, fineness: float, tol: float) -> Grid:
    """A grid for slips with this many modes. The coarser flow goes without its last ring."""
    waves = 1.7 * modes / (np.pi * degree)

    def radial(s: np.ndarray) -> np.ndarray:
        return 0.6 / (2 / (modes + 1) + s) + 0.9 * np.exp(-s / (2 * degree))

    def angular(theta: np.ndarray) -> np.ndarray:
        return np.full_like(theta, 0.9 + waves / min(fineness, 1.5))

    # The vorticity is singular on the axis inside the body, which a slender body brings close.
    grid = graded_grid(shape, 2 * fineness * tol ** (-1 / 3), fineness, radial, angular, hugging=3)
    return Grid(np.append(grid.s, grid.s[-1] + 0.7), grid.theta, shape)


def _stokes(grid: Grid, degree: int) -> Stokes:
    return _kept(grid.key, degree)


@lru_cache(maxsize=4)
def _kept(key: tuple[bytes, ...], degree: int) -> Stokes:
    return Stokes(Grid.from_key(key), degree)
