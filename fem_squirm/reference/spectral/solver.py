"""From a case to a result."""

import time
from dataclasses import replace

import numpy as np

from fem_squirm import limits
from fem_squirm.case import Case, Resolution
from fem_squirm.fields import Field, GridField
from fem_squirm.reference.scope import shortfall
from fem_squirm.reference.spectral import sampling
from fem_squirm.reference.spectral.control import Estimate, gap, krylov_errors, krylov_tol, refine
from fem_squirm.reference.spectral.ladder import Ladder
from fem_squirm.reference.spectral.periodic import State, periodic_state
from fem_squirm.reference.spectral.posing import UNRESOLVED, Posed, pose
from fem_squirm.result_data import ResultData

_FINEST, _FINEST_FIELD = 1e-10, 1e-9
"""The tightest tolerances that stay clear of rounding."""

_ROUNDING = np.array([1e-12, 1e-12, 1e-11, 1e-10])


def solve(case: Case) -> ResultData:
    """The periodic state, at a resolution that is chosen to meet the case's tolerances."""
    started = time.perf_counter()
    tol = max(case.tol, _FINEST)
    field_tol = case.field_tol and max(case.field_tol, _FINEST_FIELD)
    posed = pose(case, tol, field_tol)
    # The flow's own errors come on top, and so does that of sampling c.
    left = case.tol - posed.motion.error_estimate * (1 if posed.rough is None else 3)
    ladder = Ladder(
        posed.problem,
        max(left, case.tol / 2, _FINEST),
        field_tol=field_tol and 0.7 * field_tol,
    )
    estimate = refine(ladder)
    flow_errors = _flow_errors(posed, ladder, estimate.base)
    fixed = case.resolution
    if (fixed.radius, fixed.harmonics, fixed.modes) != (None, None, None):
        estimate = _with_settings(case, posed, ladder, estimate)
    state = estimate.state
    errors = estimate.errors + posed.motion.error_estimate + flow_errors + _ROUNDING
    seconds = time.perf_counter() - started

    c, sampled = sampling.concentration(
        state, state.problem.field_radius, (field_tol or errors[2]) / 5
    )
    errors[2] += sampled
    fields: dict[str, Field] = {
        "concentration": _whole_period(c, posed.repeats),
        "stream": _whole_period(sampling.stream(state), posed.repeats, posed.repeats),
    }
    flux = sampling.flux(state)
    top = state.size.harmonics * posed.repeats
    cause = _cause(posed, ladder, estimate, flow_errors)
    return ResultData(
        case=case,
        method="spectral",
        motion=posed.motion,
        uptake_harmonics=_spread(posed.to_uptake * state.uptake, posed.repeats),
        error_estimate=float(errors[0]),
        uptake_error=float(errors[1]),
        field_error=float(errors[2]),
        flux=replace(flux, series=_spread(flux.series, posed.repeats)),
        reason=shortfall(case, errors, cause),
        unknowns=state.size.unknowns,
        seconds=seconds,
        resolution=Resolution(
            radius=state.size.radius,
            harmonics=top
            if fixed.harmonics is None and top <= limits.HARMONICS
            else fixed.harmonics,
            modes=fixed.modes or (None if posed.rough else state.problem.modes(state.size)),
        ),
        notes=_notes(case, posed, estimate),
        fields=fields,
    )


def _flow_errors(posed: Posed, ladder: Ladder, state: State) -> np.ndarray:
    """The four errors that the map and the flow bring in, by a solve with rougher ones."""
    errors = np.zeros(4)
    if posed.rough is None:
        return errors
    rough = periodic_state(posed.rough.problem, state.size, krylov_tol(ladder), state)
    # The two problems differ in their unit of length.
    rough = replace(rough, flux=rough.flux * posed.rough.to_uptake / posed.to_uptake)
    errors[2] += posed.distance * state.peak_flux / posed.problem.metric.unit
    return errors + gap(state, rough) + krylov_errors(rough)


def _with_settings(case: Case, posed: Posed, ladder: Ladder, automatic: Estimate) -> Estimate:
    """The state with some settings fixed by hand. Its error is measured from the automatic one."""
    fixed, problem = case.resolution, posed.problem
    if fixed.modes is not None:
        problem = pose(case, ladder.tol, ladder.field_tol, fixed.modes).problem
    harmonics = None if fixed.harmonics is None else fixed.harmonics // posed.repeats
    state = refine(replace(ladder, problem=problem, radius=fixed.radius, harmonics=harmonics)).state
    errors = automatic.errors + gap(state, automatic.state)
    return Estimate(state, errors, state, automatic.obstacle or "the resolution is fixed by hand")


def _whole_period(field: GridField, repeats: int, scale: float = 1) -> GridField:
    return replace(field, values=_spread(scale * field.values, repeats))


def _spread(signal: np.ndarray, repeats: int) -> np.ndarray:
    """The harmonics over the whole period, from those over one repeat."""
    spread = np.zeros((*signal.shape[:-1], (signal.shape[-1] - 1) * repeats + 1), dtype=complex)
    spread[..., ::repeats] = signal
    return spread


def _cause(posed: Posed, ladder: Ladder, estimate: Estimate, flow_errors: np.ndarray) -> str:
    """What is most to blame, should a tolerance be missed."""
    causes = {cause: np.full(4, error) for cause, error in posed.errors.items()}
    causes[UNRESOLVED] = causes.get(UNRESOLVED, 0) + flow_errors
    causes[estimate.obstacle or "the tolerance is too close to rounding"] = (
        estimate.errors + _ROUNDING
    )
    return max(causes, key=lambda cause: ladder.excess(causes[cause]))


def _notes(case: Case, posed: Posed, estimate: Estimate) -> tuple[str, ...]:
    size = estimate.state.size
    notes = [
        f"The spectral solver used radial degree {size.radial} and Legendre degree {size.angular}."
    ]
    if case.resolution.cells is not None or case.resolution.degree is not None:
        notes.append(
            "The settings `cells` and `degree` belong to finite elements and were ignored."
        )
    return (*case.stroke.notes, *posed.notes, *notes)
