"""From a case to a result."""

import time
from dataclasses import replace

import numpy as np

from fem_squirm import limits
from fem_squirm.case import Case, Resolution
from fem_squirm.fields import Field
from fem_squirm.reference.scope import driving_amplitudes, shortfall
from fem_squirm.reference.spectral.control import Estimate, gap, refine
from fem_squirm.reference.spectral.ladder import Ladder
from fem_squirm.reference.spectral.problem import Problem
from fem_squirm.reference.spectral.sampling import sample
from fem_squirm.result_data import ResultData

_FINEST = 1e-10
"""The tightest tolerance that stays clear of rounding."""

_ROUNDING = 1e-12


def solve(case: Case) -> ResultData:
    """The periodic state around a sphere, at a resolution that is chosen to meet `case.tol`."""
    started = time.perf_counter()
    motion = case.motion_of_sphere()
    alpha, epsilon = driving_amplitudes(case), case.epsilon_for(motion)
    # A stroke that repeats itself within the period is solved over one repeat.
    repeats = _repeats(alpha)
    problem = Problem(
        alpha[:, ::repeats] / repeats,
        epsilon * repeats,
        case.body.towed,
        case.body.damkohler,
    )
    ladder = Ladder(problem, max(case.tol - case.stroke.truncation, case.tol / 2, _FINEST))
    estimate = refine(ladder)
    fixed = case.resolution
    if (fixed.radius, fixed.harmonics, fixed.modes) != (None, None, None):
        problem = replace(problem, alpha=problem.alpha[: fixed.modes])
        harmonics = None if fixed.harmonics is None else fixed.harmonics // repeats
        estimate = _with_settings(Ladder(problem, ladder.tol, fixed.radius, harmonics), estimate)
    state = estimate.state
    mean_error, uptake_error = estimate.errors + case.stroke.truncation + _ROUNDING
    seconds = time.perf_counter() - started

    fields: dict[str, Field] = {}
    for name, field in sample(problem, state).items():
        scale = repeats if name == "stream" else 1
        fields[name] = replace(field, values=_spread(scale * field.values, repeats))
    top = state.size.harmonics * repeats
    return ResultData(
        case=case,
        method="spectral",
        motion=motion,
        uptake_harmonics=_spread(state.uptake, repeats),
        error_estimate=float(mean_error),
        uptake_error=float(uptake_error),
        reason=shortfall(case.tol, mean_error, uptake_error, _cause(case, estimate)),
        unknowns=state.size.unknowns,
        seconds=seconds,
        resolution=Resolution(
            radius=state.size.radius,
            harmonics=top
            if fixed.harmonics is None and top <= limits.HARMONICS
            else fixed.harmonics,
            modes=fixed.modes or len(problem.kept(state.size)),
        ),
        notes=_notes(case, estimate),
        fields=fields,
    )


def _repeats(alpha: np.ndarray) -> int:
    """How often the stroke repeats in a period, or a divisor of that which keeps fields small."""
    common = int(np.gcd.reduce(np.flatnonzero(alpha.any(axis=0)))) or 1
    return max(count for count in range(1, 33) if common % count == 0)


def _spread(signal: np.ndarray, repeats: int) -> np.ndarray:
    """The harmonics over the whole period, from those over one repeat."""
    spread = np.zeros((*signal.shape[:-1], (signal.shape[-1] - 1) * repeats + 1), dtype=complex)
    spread[..., ::repeats] = signal
    return spread


def _with_settings(ladder: Ladder, automatic: Estimate) -> Estimate:
    """The state with some settings fixed by hand. Its error is measured from the automatic one."""
    state = refine(ladder).state
    errors = automatic.errors + gap(state, automatic.state)
    return Estimate(state, errors, automatic.obstacle or "the resolution is fixed by hand")


def _cause(case: Case, estimate: Estimate) -> str:
    """What is most to blame, should the tolerance be missed."""
    if case.stroke.truncation > estimate.errors[0]:
        return "the stroke's own series is cut short"
    return estimate.obstacle or "the tolerance is too close to rounding"


def _notes(case: Case, estimate: Estimate) -> tuple[str, ...]:
    size = estimate.state.size
    notes = [
        f"The spectral solver used radial degree {size.radial} and Legendre degree {size.angular}."
    ]
    if case.resolution.cells is not None or case.resolution.degree is not None:
        notes.append(
            "The settings `cells` and `degree` belong to finite elements and were ignored."
        )
    return (*case.stroke.notes, *notes)
