"""The flow of a stroke around any body, on a grid that is refined until it meets a tolerance."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier, limits, progress
from fem_squirm.case import Body, Case
from fem_squirm.fields import Grid, GridField
from fem_squirm.flow.flow import Flow, Sites, stroke_errors
from fem_squirm.flow.singular import infinite_power, slip_singularities
from fem_squirm.flow.slip import SPLIT_MODES, eulerian_slips, lagrangian_slips, split
from fem_squirm.flow.stokes import Stokes
from fem_squirm.geometry.grading import Density, graded_grid, needed
from fem_squirm.geometry.shapes import MappedOutline, mapped_body, shape_of
from fem_squirm.motion import Mobility, Motion
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.stroke import power_weights

_NODES = 250_000  # the most that is spent on a flow
_WORTH_KEEPING = 60_000  # unknowns; a larger system would hold on to gigabytes
_RESOLVED_MODES = 256
_GROWTH = 1.4
FINEST_MESH = "the mesh of the flow cannot usefully be made finer: loosen tol"


class StokesFlows:
    """The `BasicFlows` of a Stokes solve, for slips with a row over its `wall` points each."""

    exact = False

    def __init__(self, stokes: Stokes, slips: np.ndarray) -> None:
        self._stokes, self.map, self.capacitance = stokes, stokes.wall.body.map, stokes.capacitance
        self.free, self._flows = stokes.swimming(slips)

    def swimming(self, sites: Sites, modes: int) -> np.ndarray:
        speed = self.free.speed[:modes]
        disturbance = self._stokes.disturbance(self._flows[:, :modes])
        return _streams(sites, disturbance, -speed / 2, decay=2)

    def towing(self, sites: Sites) -> np.ndarray:
        return _streams(sites, self._stokes.towing_disturbance(), -1 / 2, decay=1)[:, 0]

    def straining(self, sites: Sites) -> np.ndarray:
        ambient = (sites.position.real[:, None] - self.free.drift) / 2
        return _streams(sites, self._stokes.straining_disturbance(), ambient, decay=2)[:, 0]


def _streams(sites: Sites, field: GridField, ambient: ArrayLike, decay: int) -> np.ndarray:
    """ψ = ρ² (F + ambient). Beyond the grid F fades as 1/r^decay: a Stokeslet, or a stresslet."""
    fading = np.exp(-decay * np.maximum(sites.conformal.real - field.grid.s[-1], 0))[:, None]
    return sites.position.imag[:, None] ** 2 * (fading * sites.sample(field) + ambient)


@progress.task("flow")
def general_flows(case: Case, tol: float, power_tol: float) -> tuple[Flow, Flow]:
    """Flows of two degrees and domains whose motions agree as asked, if that is affordable."""
    body, shape, drive = mapped_body(case.body), shape_of(case.body), case.body.propulsion
    stroke = case.stroke if drive.slips and not case.stroke.still else None
    endless = stroke and infinite_power(body, stroke)
    tol = 1e-3 if endless else max(tol, 1e-11)
    modes, unresolved = modes_to_resolve(stroke, tol)
    harmonics, faint = _harmonics_to_keep(case.stroke, tol)
    errors, tail = stroke_errors(case.stroke, unresolved + faint)
    # Moving the surface changes the area and the volume, by which all is scaled, in proportion.
    sensitivity = 3 * body.outline.area / (4 * np.pi)
    errors["the outline is in doubt between its points: give more of them, with more digits"] = (
        sensitivity * shape.error
    )
    errors["the outline has features too fine to map: set `smoothing` or `rounding`"] = (
        sensitivity * body.miss
    )
    floor, gap = sum(errors.values()), np.inf
    degree, step, fineness = _first_level(body, stroke, modes, tol)
    grid = flow_grid(body, stroke, modes, degree, fineness)
    products, stalls = max(case.stroke.modes * (modes > 1), SPLIT_MODES), 0
    for attempt in count(1):
        known = gap if attempt > 1 else "to come"
        progress.report(round=attempt, unknowns=flow_nodes(grid, degree), estimate=known)
        coarse, fine = (
            _flow(_stokes(body, level, p, products), case, harmonics)
            for level, p in ((replace(grid, s=grid.s[:-1]), degree), (grid, degree + step))
        )
        gaps = 1.5 * np.array(motion_gaps(coarse.motion, fine.motion, case.strain)) + 1e-12
        last, gap = gap, float(gaps.max())
        fineness *= _GROWTH
        grid = flow_grid(body, stroke, modes, degree, fineness)
        # Above round-off, one stall may be chance, on grids that miss a ripple in the outline.
        stalls += abs(gap / last - 1) < 0.1
        spent = stalls > (gap > 1e-7) or flow_nodes(grid, degree) > _NODES
        wanted = np.maximum(np.array([tol, max(tol, power_tol)]) - floor, floor / 2)
        if (gaps <= wanted).all() or spent or endless:
            break
    # Two flows that agree far better than their mesh was made for may do so by chance.
    errors[FINEST_MESH] = max(gap, tol / 30)
    errors |= {endless: np.inf} if endless else {}
    power_only = gap - gaps[0]
    return coarse, replace(fine, errors=errors, tail=tail, power_only=power_only, notes=shape.notes)


def _first_level(
    body: MappedOutline, stroke: Stroke | None, modes: int, tol: float
) -> tuple[int, int, float]:
    """The degree of the coarser flow, how much higher that of the finer is, and the fineness."""
    if stroke and stroke.slip and stroke.slip.carrier:  # a high degree needs fewer nodes a wave
        fineness = max(1.3, 0.55 * tol ** (-1 / 12))
        while flow_nodes(flow_grid(body, stroke, modes, 6, fineness), 6) > _NODES and fineness > 1:
            fineness *= 0.95
        return 6, 2, fineness
    # One degree more gains too little at a singularity, and for ψ at a point when tol is tight.
    if body.singularities or (stroke and slip_singularities(body, stroke)) or tol <= 1e-6:
        degree = 4 if tol > 1e-5 else 6
        return degree, 2, 0.4 * tol ** (-1 / (2 * degree))
    return (4, 1, 0.4 * tol ** (-1 / 8)) if tol > 1e-5 else (5, 1, 0.33 * tol ** (-1 / 10))


def flow_nodes(grid: Grid, degree: int) -> int:
    """The unknowns of the finer flow."""
    return int(np.prod(grid.cells)) * (degree + 2) ** 2


def general_mobility(body: Body, modes: int, lagrangian: bool) -> Mobility:
    """The mobility on a grid that resolves all these modes."""
    mapped = mapped_body(body)
    grid = flow_grid(mapped, None, modes, 4, 1.5, lagrangian)
    stokes = _stokes(mapped, grid, 6, modes)
    family = lagrangian_slips if lagrangian else eulerian_slips
    return stokes.swimming(family(mapped, stokes.wall.theta, modes))[0]


def slip_detail(body: MappedOutline, stroke: Stroke | None, carried: bool = False) -> Density:
    """The wavenumber in θ of the stroke's own slip, where it has one, or that of its carrier."""

    def wavenumber(theta: np.ndarray) -> np.ndarray:
        if stroke is None or stroke.slip is None:
            return np.zeros_like(theta)
        rate = body.map.stretch(theta) / body.outline.length
        own = stroke.slip.carried_wavenumber if carried else stroke.slip.wavenumber
        return own(body.map.place(theta)) * rate

    return wavenumber


def _flow(stokes: Stokes, case: Case, harmonics: int) -> Flow:
    stroke, drive, wall = case.stroke, case.body.propulsion, stokes.wall
    body, alpha, modal = wall.body, drive.amplitudes(stroke), None
    singularities, wavenumbers = body.singularities, np.zeros(0)
    if not drive.slips:
        slips = np.zeros((len(alpha), len(wall.theta)))
    elif stroke.slip is None and not stroke.optimal:
        family = lagrangian_slips if stroke.lagrangian else eulerian_slips
        slips = family(body, wall.theta, len(alpha))
    else:
        if stroke.slip is None and not len(body.outline.edges):
            modes = eulerian_slips(body, wall.theta, SPLIT_MODES)
        else:
            modes = lagrangian_slips(body, wall.theta, SPLIT_MODES) * np.pi / body.outline.length
        own = stokes.optimal_slip()[:, None] if stroke.slip is None else stroke.slip(wall.place)
        slips, alpha, wavenumbers = split(own[:, : harmonics + 1], modes, wall)
        modal, singularities = SPLIT_MODES, singularities + slip_singularities(body, stroke)
    detail = slip_detail(body, stroke if drive.slips else None)
    basic = StokesFlows(stokes, slips)
    flow = Flow(basic, drive, alpha, case.strain, modal, singularities, wavenumbers, detail)
    if stroke.optimal and drive.slips:
        flow = replace(flow, found_slip=stokes.along_wall(slips.T @ alpha))
    return flow


def modes_to_resolve(stroke: Stroke | None, tol: float) -> tuple[int, float]:
    """How many modes the grid must resolve, and the share of the power in the others."""
    if stroke is None or stroke.slip is not None:
        return 1, 0.0
    alpha = stroke.coefficients
    shares = power_weights(len(alpha)) * fourier.mean_product(alpha, alpha) / stroke.power
    modes = int(np.clip(needed(shares, tol / 8), 1, _RESOLVED_MODES))
    return modes, float(shares[modes:].sum())


def _harmonics_to_keep(stroke: Stroke, tol: float) -> tuple[int, float]:
    """The highest harmonic of a slip of its own that matters, and the power's share beyond."""
    if stroke.slip is None or not stroke.slip.carrier:
        return stroke.harmonics if stroke.slip is None else limits.STROKE_HARMONICS, 0.0
    sizes = np.abs(stroke.slip.harmonics).max(axis=0) / stroke.slip.size
    wavenumbers = 1 + np.abs(stroke.slip.ripples) / np.pi
    shares = wavenumbers * sizes**2 / (wavenumbers @ sizes**2)
    kept = needed(shares + sizes / wavenumbers**2, tol / 30)
    return kept - 1, float(shares[kept:].sum())


def motion_gaps(coarse: Motion, fine: Motion, strain: float) -> tuple[float, float]:
    """The largest relative gap in what `swim` reports: of all else, and of power and efficiency.

    A speed near zero is not held to a relative accuracy.
    """
    scale = max(fine.velocity_scale, abs(fine.mean_speed), abs(strain)) or 1.0
    top = max(len(coarse.speed_harmonics), len(fine.speed_harmonics))
    gap = np.subtract(*(fourier.resize(each.speed_harmonics, top) for each in (coarse, fine)))
    speed = np.abs(gap).sum() / scale
    mean, force = (
        ((first or 0) - (second or 0)) / max(abs(second or 0), 1e-3 * scale)
        for first, second in ((coarse.mean_speed, fine.mean_speed), (coarse.force, fine.force))
    )
    power = (coarse.velocity_scale**2 - fine.velocity_scale**2) / (fine.velocity_scale**2 or 1)
    drag, capacitance = coarse.drag / fine.drag - 1, coarse.capacitance / fine.capacitance - 1
    efficiency = (drag + 2 * mean * np.sign(fine.mean_speed) - power) * bool(fine.efficiency)
    others = float(np.abs([speed, mean, force, drag, capacitance]).max())
    return others, float(np.abs([power, efficiency]).max())


def flow_grid(
    body: MappedOutline,
    stroke: Stroke | None,
    modes: int,
    degree: int,
    fineness: float,
    lagrangian: bool = False,
) -> Grid:
    """A grid for slips with this many modes. The coarser flow goes without its last ring.

    The densities were fitted so that the first grid meets the tolerance on the reference shapes.
    """
    lagrangian = lagrangian or (stroke is not None and stroke.lagrangian)
    detail, carrier = slip_detail(body, stroke), slip_detail(body, stroke, carried=True)

    def wavenumber(theta: np.ndarray) -> np.ndarray:
        rate = np.pi * body.map.stretch(theta) / body.outline.length if lagrangian else 1
        return np.maximum(
            modes * np.clip(rate, 0.7, 10), 3 * np.hypot(detail(theta), carrier(theta))
        )

    finest = np.quantile(wavenumber(body.map.angle((np.arange(512) + 0.5) / 512)), 0.99)

    def radial(s: np.ndarray) -> np.ndarray:
        return 0.6 / (2 / (finest + 1) + s) + 0.9 * np.exp(-s / (2 * degree))

    def angular(theta: np.ndarray) -> np.ndarray:
        return 0.9 + 1.7 * wavenumber(theta) / (np.pi * degree * min(fineness, 1.5))

    tol = (fineness / 0.4) ** (-2 * degree)
    singular = body.singularities + (slip_singularities(body, stroke) if stroke else ())
    radius = 3 * tol ** (-1 / 3)
    # The vorticity is singular on the axis inside the body, which a slender body brings close.
    grid = graded_grid(
        body.map, singular, radius, tol, degree, fineness, radial, angular, hugging=3
    )
    return replace(grid, s=np.append(grid.s, grid.s[-1] + 0.7))


def _stokes(body: MappedOutline, grid: Grid, degree: int, modes: int) -> Stokes:
    """Small ones are kept, since the cases of a sweep or a search often share a body."""
    small = np.prod(grid.cells) * degree**2 < _WORTH_KEEPING
    return (_kept if small else Stokes)(body, grid, degree, modes)


_kept = lru_cache(maxsize=4)(Stokes)
