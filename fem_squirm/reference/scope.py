"""What the reference methods share: the flow that they see, and their verdict."""

import numpy as np

from fem_squirm.case import Case


def driving_amplitudes(case: Case) -> np.ndarray:
    """The harmonics of the α_n that move fluid: all of them, or α_1 alone for a towed sphere."""
    alpha = case.body.propulsion.amplitudes(case.stroke)
    modes, harmonics = np.nonzero(alpha)
    return alpha[: modes.max(initial=0) + 1, : harmonics.max(initial=0) + 1]


def shortfall(tol: float, mean_error: float, uptake_error: float, cause: str) -> str | None:
    """Why a result misses its tolerance; None if ⟨J⟩ meets it and J(t) meets ten times it."""
    if not mean_error <= tol:
        return f"the error estimate {mean_error:.1e} exceeds tol = {tol:g}: {cause}"
    if not uptake_error <= 10 * tol:
        return f"the error estimate of J(t), {uptake_error:.1e}, exceeds 10 tol: {cause}"
    return None
