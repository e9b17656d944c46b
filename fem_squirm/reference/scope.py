"""What the reference methods share: the flow that they see, and their verdict."""

from collections.abc import Iterable

import numpy as np

from fem_squirm.case import Case


def driving_amplitudes(case: Case) -> np.ndarray:
    """The harmonics of the α_n that move fluid: all of them, or α_1 alone for a towed sphere."""
    alpha = case.body.propulsion.amplitudes(case.stroke)
    modes, harmonics = np.nonzero(alpha)
    return alpha[: modes.max(initial=0) + 1, : harmonics.max(initial=0) + 1]


def shortfall(case: Case, errors: Iterable[float], cause: str) -> str | None:
    """Why a result misses its tolerances; None if it meets them.

    The errors are those of ⟨J⟩ and of J(t), and then, if known, of c and of the surface flux.
    """
    tol, field_tol = case.tol, case.field_tol
    bounds = [
        ("{:.1e}", tol, f"tol = {tol:g}"),
        ("of J(t), {:.1e},", 10 * tol, "10 tol"),
    ]
    if field_tol is not None:
        bounds.append(("of c, {:.1e},", field_tol, f"field_tol = {field_tol:g}"))
        bounds.append(("of the surface flux, {:.1e},", 10 * field_tol, "10 field_tol"))
    for error, (words, bound, name) in zip(errors, bounds, strict=False):
        if not error <= bound:
            return f"the error estimate {words.format(error)} exceeds {name}: {cause}"
    return None
