"""From a case to the problem in the solver's own units and coordinates."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.motion import Mobility, Motion
from fem_squirm.outlines.outline import SHARP, Outline
from fem_squirm.outlines.shapes import shape_of
from fem_squirm.reference.spectral.body import slips as kinds
from fem_squirm.reference.spectral.body.conformal import ConformalAngle
from fem_squirm.reference.spectral.body.levels import Level, settle
from fem_squirm.reference.spectral.body.parts import BodyParts
from fem_squirm.reference.spectral.body.stokes import Flows
from fem_squirm.reference.spectral.flow import Flow, Parts, SphereParts
from fem_squirm.reference.spectral.metric import SPHERE, Metric, Opening
from fem_squirm.reference.spectral.problem import Problem
from fem_squirm.reference.spectral.table import Detail

_MAP_TERMS = 4096
_WORST_MAP = 1e-2
"""The distance from the outline beyond which a map is that of another body."""

UNRESOLVED = (
    "the spectral method cannot resolve the flow along so rough or narrow an outline, or of so "
    'sharp a stroke: use method "fem"'
)
_CUT = 'the slip is too sharp for a series of modes: use method "fem", which takes it whole'
_SPARSE = "the profile's points fix its outline no better: give more points, or more digits"


@dataclass(frozen=True, eq=False)
class Posed:
    """A case, made ready to solve.

    Attributes:
        problem: Over one repeat of the stroke.
        motion: In the case's units.
        repeats: How often the stroke repeats itself in a period.
        errors: The parts of the motion's error estimate, by their causes.
        distance: How far the map's wall may lie from the body's.
        rough: The same from a coarser flow and map, whose result shows their error.
        notes: What the user should know about the shape.
    """

    problem: Problem
    motion: Motion
    repeats: int
    errors: dict[str, float] = field(default_factory=dict)
    distance: float = 0.0
    rough: Posed | None = None
    notes: tuple[str, ...] = ()

    @property
    def to_uptake(self) -> float:
        """J over the solver's flux."""
        return self.problem.metric.unit / self.motion.capacitance


def pose(case: Case, tol: float, field_tol: float | None, modes: int | None = None) -> Posed:
    """The case with a flow that is fine enough for these tolerances.

    With `modes`, only the first modes of the stroke carry nutrient, though all set the scale.
    """
    stroke, alpha = case.stroke, case.body.propulsion.amplitudes(case.stroke)
    flaw = stroke.flaw or "the stroke's own series is cut short"
    if case.body.shape == "sphere":
        motion = case.motion_of_sphere()
        posed = _assemble(case, SphereParts(), SPHERE, alpha[:modes], motion, motion)
        cut = stroke.tail if stroke.slip else 0.0
        return replace(posed, errors={flaw: stroke.truncation - cut, _CUT: cut})

    shape = shape_of(case.body)
    _require_smooth(case, shape.outline)
    # ⟨J⟩ feels the square of an error that ripples along the wall, but c feels the error itself.
    threshold = min(np.sqrt(tol) / 100, (field_tol or 1) / 100)

    def levels(slips: kinds.Slips) -> tuple[Level, Level, float]:
        return settle(shape.outline, slips, partial(_move, case, slips), tol / 10, threshold)

    slips = _slips(case, shape.outline, alpha)
    rough, fine, error = levels(slips)
    if modes is not None and modes < len(alpha):
        slips = _slips(case, shape.outline, alpha[:modes], cut=True)
        return _on_body(case, slips, levels(slips)[1], fine.motion, threshold, tol)
    # J and the drag vary no faster than the area, so by twice the error of the outline. A slip that
    # is given along the body is taken whole, and not as its series.
    errors = {UNRESOLVED: error, _SPARSE: 2 * shape.error}
    errors[flaw] = stroke.truncation - (stroke.tail if stroke.slip else 0)
    total, cause = sum(errors.values()), max(errors, key=errors.__getitem__)
    motion = replace(fine.motion, error_estimate=total, converged=total <= case.tol, cause=cause)
    posed = _on_body(case, slips, fine, motion, threshold, tol)
    return replace(
        posed,
        errors=errors,
        distance=posed.distance + 2 * shape.error,
        rough=_on_body(case, slips, rough, rough.motion, threshold, tol, posed.problem.metric),
        notes=shape.notes,
    )


def _require_smooth(case: Case, outline: Outline) -> None:
    """Refuse a body or a slip whose series would converge only slowly."""
    faults = {
        "an edge": outline.edges,
        "a tip": outline.joints[[0, -1]][np.abs(outline.turns[[0, -1]]) > SHARP],
        "a jump in curvature": outline.joints[1:-1],
    }
    for fault, places in faults.items():
        if len(places):
            raise InputError(
                f"the spectral method is for smooth bodies, and this {case.body.shape} has {fault} "
                f'at s = {places[0]:.3g}: use method "fem"'
            )
    slip = case.stroke.slip
    if slip is not None and len(slip.kinks):
        raise InputError(
            "off the sphere the spectral method is for smooth slips, and this one has a kink "
            f'at s = {slip.kinks[0]:.3g}: use method "fem"'
        )


def _slips(case: Case, outline: Outline, alpha: np.ndarray, cut: bool = False) -> kinds.Slips:
    stroke = case.stroke
    if not case.body.propulsion.slips or not alpha.any():
        return kinds.rigid(alpha)
    if stroke.optimal:
        return kinds.OPTIMAL
    if stroke.slip is not None:
        if cut:
            return kinds.lagrangian(outline, alpha * np.pi / outline.length)
        return kinds.given(stroke.slip, alpha)
    return (kinds.lagrangian if stroke.lagrangian else kinds.eulerian)(outline, alpha)


def _move(case: Case, slips: kinds.Slips, flows: Flows, capacitance: float) -> Motion:
    """How the drive moves a body with these flows."""
    mobility = Mobility(flows.speeds[2:], flows.power, flows.drag, case.strain * flows.speeds[1])
    return case.body.propulsion.motion(mobility, slips.amplitudes, capacitance)


def _on_body(
    case: Case,
    slips: kinds.Slips,
    level: Level,
    motion: Motion,
    threshold: float,
    tol: float,
    finer: Metric | None = None,
) -> Posed:
    """The problem in the flow of one level. It shares the angles of `finer`, to be compared."""
    metric, distance = _metric(level.angle, threshold, min(tol, threshold, 1e-6) / 100, finer)
    speed = level.motion.speed_harmonics
    sizes = np.sqrt(fourier.mean_product(slips.amplitudes, slips.amplitudes))
    rigid = np.abs(speed).sum() + np.abs(level.flows.speeds[2:]) @ sizes
    sizes = np.r_[rigid, abs(case.strain), sizes]
    parts = BodyParts(level.flows, metric, sizes)
    posed = _assemble(case, parts, metric, slips.amplitudes, level.motion, motion)
    return replace(posed, distance=distance)


def _metric(
    angle: ConformalAngle, threshold: float, accuracy: float, finer: Metric | None
) -> tuple[Metric, float]:
    """The metric, and the distance of its wall from the outline."""
    terms = _MAP_TERMS if finer is None else _MAP_TERMS // 2
    conformal, distance = angle.map(accuracy, terms) if angle.increasing else (None, np.inf)
    if conformal is None or distance > _WORST_MAP:
        raise InputError(
            'the spectral method cannot map a body with so deep a cavity: use method "fem"'
        )
    if finer is None:
        return Metric(conformal, Opening(conformal), Detail(threshold)), distance
    return Metric(conformal, finer.opening, Detail(threshold, share=0.7)), distance


def _assemble(
    case: Case, parts: Parts, metric: Metric, slips: np.ndarray, own: Motion, whole: Motion
) -> Posed:
    """The problem in which the body has the speed of `own`, and ε is based on `whole`."""
    unit, strain = metric.unit, case.strain
    slips = slips if case.body.propulsion.slips else 0 * slips
    free = unit * Flow.of(parts, slips, strain=strain).speed
    top = max(len(free), len(own.speed_harmonics)) - 1
    towing = fourier.resize(own.speed_harmonics, top) - fourier.resize(free, top)
    towing[np.abs(towing) < 1e-13 * np.abs(free).max()] = 0
    amplitudes = Flow.of(parts, slips, towing, strain).amplitudes
    repeats = _repeats(amplitudes)
    damkohler = case.body.damkohler
    problem = Problem(
        Flow(parts, amplitudes[:, ::repeats] / repeats),
        case.epsilon_for(whole) * repeats * unit**2,
        None if damkohler is None else damkohler * unit,
        metric,
        case.field_radius,
        sponge=case.field_tol is not None,
    )
    return Posed(problem, whole, repeats)


def _repeats(amplitudes: np.ndarray) -> int:
    """How often the stroke repeats in a period, or a divisor of that which keeps fields small."""
    common = int(np.gcd.reduce(np.flatnonzero(amplitudes.any(axis=0)))) or 1
    return max(count for count in range(1, 33) if common % count == 0)
