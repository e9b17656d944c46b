"""The derivatives of drag, efficiency and flux by a displacement of the surface."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from functools import cache

from mpi4py import MPI

import numpy as np

from fem_squirm import fourier, progress, schema
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.fields import Grid
from fem_squirm.flow.general import flow_grid, modes_to_resolve
from fem_squirm.flow.kinematics import slip_harmonics
from fem_squirm.geometry.grading import merged
from fem_squirm.geometry.shapes import MappedOutline, mapped_body
from fem_squirm.outlines.outline import SHARP
from fem_squirm.result_data import ResultData
from fem_squirm.shape.displacements import Bumps, knots
from fem_squirm.shape.flow import BestSlip, Figure, MovedStokes
from fem_squirm.shape.flux import Flux
from fem_squirm.shape.morph import DEGREE, Morph
from fem_squirm.transport.discrete import Solution
from fem_squirm.transport.scales import Scales
from fem_squirm.transport.solve import as_result, estimated_solution
from fem_squirm.transport.taylor import taylor_order

_SUPPORTED = """
    stroke pe epsilon pe_swim tol field_tol field_radius body.shape body.aspect body.rounding
    body.profile body.smoothing body.flip body.file body.groups body.drive body.force
    body.damkohler body.absorbs
""".split()  # noqa: SIM905
_HELD = (
    "The derivatives keep the slip as it is along s. On the moved body `solve` would give this "
    "stroke a slightly different slip, since it is defined by the body's map or by its length."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class ShapeDerivatives:
    """δF = ∮ G δn dS for a displacement δn of the surface into the fluid, at fixed volume and Pe.

    Each G is the exact derivative of the discrete F by a small bump, over the volume displaced.

    Attributes:
        result: The solution for the body as it is.
        s: The place of each bump.
        area: The area that it stands for, so that δF = Σ G δn(s) area.
        drag, efficiency, mean_flux: G for each. The second is None unless the body swims freely.
        taylor_orders: From `check`: the order at which the remainder of each derivative falls.
    """

    result: ResultData
    s: np.ndarray = field(repr=False)
    area: np.ndarray = field(repr=False)
    drag: np.ndarray = field(repr=False)
    mean_flux: np.ndarray = field(repr=False)
    efficiency: np.ndarray | None = field(default=None, repr=False)
    taylor_orders: dict[str, float] | None = None

    @property
    def densities(self) -> dict[str, np.ndarray]:
        """G for each figure that the body has."""
        named = {"drag": self.drag, "efficiency": self.efficiency, "mean_flux": self.mean_flux}
        return {name: density for name, density in named.items() if density is not None}


def differentiate(case: Case, comm: MPI.Comm, check: bool) -> ShapeDerivatives:
    """Solve the case, and form the derivatives. `check` adds a Taylor test of each."""
    for key, value in schema.given(case).items():
        if key not in _SUPPORTED and np.any(value):
            name = "[resolution]" if key.startswith("resolution") else f"`{key.split('.')[-1]}`"
            raise InputError(f"the gradient by shape cannot take {name}: leave it out")
    start = time.perf_counter()
    estimated = estimated_solution(case, comm)
    with progress.task("by shape"):
        found = _derivatives(as_result(estimated, start), estimated.solution, check)
    notes = found.result.notes + (_HELD,) * _is_remade(case)
    result = replace(found.result, notes=notes, seconds=time.perf_counter() - start)
    return replace(found, result=result)


def _is_remade(case: Case) -> bool:
    """Whether another body would have another slip, as with Eulerian modes or a wavelength."""
    stroke = case.stroke
    modal = stroke.slip is None and stroke.trajectories is None
    remade = stroke.pattern is not None or (modal and not (stroke.optimal or stroke.still))
    return remade and case.body.propulsion.slips


def _derivatives(result: ResultData, solution: Solution, check: bool) -> ShapeDerivatives:
    """The derivatives, on one grid that is as fine as those of the flow and of the solution."""
    body = mapped_body(result.case.body)
    model = _Model(result, solution, body)
    morph = model.morph
    figures, bumps = model(morph.positions), Bumps.of(body, morph)
    densities = {name: bumps.density(figure.by_position) for name, figure in figures.items()}
    found = ShapeDerivatives(
        result=result, s=bumps.places, area=bumps.areas, taylor_orders=None, **densities
    )
    if not check:
        return found

    # A seeded smooth displacement, which strains the wall by no more than the step
    waves = np.cos(np.pi * np.outer(bumps.places, np.arange(1, 5)))
    heights = waves @ np.random.default_rng(0).normal(size=4)
    corners = body.outline.joints[np.abs(body.outline.turns) > SHARP]
    heights *= np.abs(np.subtract.outer(bumps.places, corners)).min(axis=1, initial=0.25)
    steps = np.abs(np.diff(morph.positions))
    heights /= (np.abs(np.diff(bumps.shifts @ heights)) / (steps + 1e-6)).max()

    @cache
    def moved(step: float) -> dict[str, Figure]:
        progress.report(step=step)
        return model(morph.positions + step * bumps.shifts @ heights)

    def order(name: str) -> float:
        slope = densities[name] * bumps.areas @ heights
        return taylor_order(lambda h: moved(h)[name].value - figures[name].value, slope, 0.02, 4)

    with progress.task("Taylor test"):
        return replace(found, taylor_orders={name: order(name) for name in figures})


class _Model:
    """The figures of one case, as functions of the positions of the nodes of its wall."""

    def __init__(self, result: ResultData, solution: Solution, body: MappedOutline) -> None:
        case, flow = result.case, solution.discrete.flow
        self._drive, self._optimal = flow.drive, case.stroke.optimal
        self._slips = flow.drive.slips and not case.stroke.still
        morph = self.morph = Morph(_grid(result, solution, body))
        self._slip = np.asarray(slip_harmonics(case, morph.places))
        self._speed = None if flow.drive.free else result.motion.speed_harmonics
        # As in `Stokes.optimal_slip`, the best slip vanishes on the axis and at edges.
        zeros = np.r_[0, np.pi, body.map.angle(body.outline.edges)]
        self._free = np.abs(np.subtract.outer(morph.theta, zeros)).min(axis=1) > 1e-11
        scale = result.pe if self._slips else result.epsilon
        self._flux = Flux(flow.drive.free, case.body.surface_law, scale, solution.harmonics)

    def __call__(self, positions: np.ndarray) -> dict[str, Figure]:
        stokes, slip, best = MovedStokes(self.morph, positions), self._slip, None
        if self._slips and self._optimal:
            columns = np.eye(len(self._free))[:, self._free]
            best = BestSlip(stokes, columns)
            slip = columns @ best.amplitudes[:, None]
        if self._speed is not None:
            slip = fourier.resize(slip, len(self._speed) - 1)
        flow = stokes.flow(slip, self._speed)
        power = stokes.power(flow) if self._slips else None
        flow = stokes.pushed(flow, self._drive.force)
        figures = {"mean_flux": self._flux(stokes, flow, power)[0]}
        if power and self._drive.free:
            figures["efficiency"] = stokes.efficiency(flow, power)
        for name, figure in figures.items() if best else ():
            following = best.through(np.asarray(figure.by_slip)) if best else 0
            figures[name] = Figure(figure.value, figure.by_position + following)
        return {"drag": stokes.drag, **figures}


def _grid(result: ResultData, solution: Solution, body: MappedOutline) -> Grid:
    case, flow = result.case, solution.discrete.flow
    stroke = case.stroke if flow.drive.slips and not case.stroke.still else None
    fineness = 0.4 * case.tol ** (-1 / (2 * DEGREE))
    of_flow = flow_grid(body, stroke, modes_to_resolve(stroke, case.tol)[0], DEGREE, fineness)
    of_nutrient = Scales(flow, result.epsilon, case.tol, case.body.surface_law).grid(DEGREE)
    edges = body.map.angle(np.unique(np.concatenate([each[::2] for each in knots(body)])))
    return merged(of_flow, of_nutrient, replace(of_flow, theta=np.r_[0, edges[1:-1], np.pi]))
