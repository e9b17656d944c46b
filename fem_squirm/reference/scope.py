"""Which cases the reference methods take, and the flow that they see."""

import numpy as np

from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.motion import Motion


def sphere_motion(case: Case, method: str) -> Motion:
    """The motion of the case's sphere; an `InputError` for what only finite elements can do."""
    if case.body.shape != "sphere":
        raise InputError(
            f'the {method} method is for spheres, not shape = "{case.body.shape}": use method "fem"'
        )
    if case.terms:
        raise InputError(f'the {method} method cannot add UFL terms: use method "fem"')
    return Motion.of_sphere(case.stroke, case.body.towed)


def driving_amplitudes(case: Case) -> np.ndarray:
    """The harmonics of the α_n that move fluid: all of them, or α_1 alone for a towed sphere."""
    alpha = case.stroke.coefficients[: 1 if case.body.towed else None]
    modes, harmonics = np.nonzero(alpha)
    return alpha[: modes.max() + 1, : harmonics.max() + 1]


def shortfall(tol: float, mean_error: float, uptake_error: float, cause: str) -> str | None:
    """Why a result misses its tolerance; None if ⟨J⟩ meets it and J(t) meets ten times it."""
    if not mean_error <= tol:
        return f"the error estimate {mean_error:.1e} exceeds tol = {tol:g}: {cause}"
    if not uptake_error <= 10 * tol:
        return f"the error estimate of J(t), {uptake_error:.1e}, exceeds 10 tol: {cause}"
    return None
