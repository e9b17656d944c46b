"""The flow of a stroke around any body, on a grid that is refined until it meets a tolerance."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Body, Case
from fem_squirm.fields import ConformalMap, Grid
from fem_squirm.flow.flow import Flow
from fem_squirm.flow.stokes import Stokes
from fem_squirm.geometry.grading import bending, graded_grid, needed
from fem_squirm.geometry.shapes import shape_of
from fem_squirm.motion import Mobility, Motion
from fem_squirm.strokes.stroke import power_weights

_NODES = 70_000  # the most that is spent on a flow
_RESOLVED_MODES = 256
_GROWTH = 1.4


class StokesFlows:
    """The `BasicFlows` of a Stokes solve, for so many modes of slip."""

    exact = False

    def __init__(self, stokes: Stokes, modes: int, lagrangian: bool) -> None:
        self._stokes, self.map, self.capacitance = stokes, stokes.space.grid.map, stokes.capacitance
        self.free, self._vorticity = stokes.swimming(modes, lagrangian)

    def swimming(self, w: np.ndarray, modes: int) -> np.ndarray:
        return self._streams(w, self._vorticity[:, :modes], self.free.speed[:modes], decay=2)

    def towing(self, w: np.ndarray) -> np.ndarray:
        return self._streams(w, self._stokes.towed, np.ones(1), decay=1)[:, 0]

    def _streams(
        self, w: np.ndarray, vorticity: np.ndarray, speed: np.ndarray, decay: int
    ) -> np.ndarray:
        """Beyond the grid the disturbance fades as 1/r^decay: as a Stokeslet, or a stresslet."""
        field = self._stokes.disturbance(vorticity, speed)
        fading = np.exp(-decay * np.maximum(w.real - field.grid.s[-1], 0))[:, None]
        return self.map(w).imag[:, None] ** 2 * (fading * field.on_points(w) - speed / 2)


def _flow(stokes: Stokes, case: Case) -> Flow:
    stroke, drive = case.stroke, case.body.propulsion
    if not (stroke.optimal and drive.slips):
        alpha = drive.amplitudes(stroke)
        return Flow(StokesFlows(stokes, len(alpha), stroke.trajectories is not None), drive, alpha)
    widest = np.diff(stokes.space.grid.theta).max()
    basic = StokesFlows(stokes, max(2, int(1.3 * stokes.space.degree / widest)), lagrangian=False)
    best = np.linalg.solve(basic.free.power, basic.free.speed)
    return Flow(basic, drive, (best / (best @ basic.free.speed))[:, None].astype(complex))


def general_flows(case: Case, tol: float) -> tuple[Flow, Flow]:
    """Flows of two degrees and domains whose motions agree to `tol`, if that is affordable."""
    shape, stroke, tol = shape_of(case.body), case.stroke, max(tol, 1e-11)
    alpha = case.body.propulsion.amplitudes(stroke)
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
            _flow(_stokes(level, p), case) for level, p in ((inner, degree), (grid, degree + 2))
        )
        last, gap = gap, 1.5 * _gap(coarse.motion, fine.motion) + 1e-12
        fineness *= _GROWTH
        grid = _grid(shape.map, modes, degree, fineness, tol)
        spent = abs(gap / last - 1) < 0.1 or np.prod(grid.cells) * (degree + 2) ** 2 > _NODES
        if gap <= max(tol - floor, floor / 2) or spent:
            return coarse, replace(fine, error=float(gap + floor), notes=shape.notes)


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
