"""The errors of the concentration in the norms L² and H¹, and the orders at which they fall.

With ⟨·⟩ the mean over a period, ‖e‖² is ⟨∫ e² dV⟩ in L², and ⟨∫ (e² + |∇e|²) dV⟩ in H¹.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from inspect import signature
from itertools import pairwise
from typing import Any

import numpy as np

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.fields import Field
from fem_squirm.studies.sampling import patches

type Exact = Callable[..., Any]
"""`exact(z, rho, t)` or `exact(z, rho)`; or with `r, mu` in their place, if it names them so."""

_ROUND_OFF = np.array([1e-10, 1e-8])  # in L² and H¹, as a direct solve on a graded mesh leaves it


@dataclass(frozen=True, eq=False)
class FieldErrors:
    """A row for each level, and a column for each of L² and H¹. What is not known is NaN.

    Attributes:
        errors: The distance to the exact solution, or else to the finest level.
        orders: The slope of log error against log setting. The distance to the finest level would
            overstate it, so with no exact solution it comes from the changes between levels.
    """

    errors: np.ndarray
    orders: np.ndarray

    @property
    def last_orders(self) -> list[float | None]:
        """In each norm, at the finest level that shows one."""
        return [
            next((float(q) for q in own[::-1] if np.isfinite(q)), None) for own in self.orders.T
        ]


def field_errors(
    fields: Sequence[Field], settings: Sequence[float], radius: float, exact: Exact | None
) -> FieldErrors:
    """The errors of the levels within the radius."""
    squares = np.zeros((2, len(fields), 2))  # of the errors, and of the changes from the last level
    for patch in patches(fields, radius, extra=2 if exact is None else 4):
        signals = [patch.on_same_map(field) for field in fields]
        top = max(signal.shape[-1] for signal in signals) - 1
        # These times give the mean square exactly, even if `exact` has a few harmonics more.
        times = fourier.times(2 * top + 1 + 4 * (exact is not None))
        for t in times:
            values, now = [fourier.evaluate(signal, t) for signal in signals], patch.instant(t)
            best = values[-1] if exact is None else sampled(exact, now.position, t)
            squares[0] += np.array([now.squares(each - best) for each in values]) / len(times)
            if exact is None:
                changes = [now.squares(later - earlier) for earlier, later in pairwise(values)]
                squares[1, 1:] += np.array(changes) / len(times)
    errors, changes = np.sqrt(squares.cumsum(axis=-1))
    sizes = changes if exact is None else errors
    sizes = np.where(sizes > _ROUND_OFF, sizes, np.nan)
    positive = np.where(np.greater(settings, 0), settings, np.nan)
    orders = -np.diff(np.log(sizes), axis=0) / np.diff(np.log(positive))[:, None]
    if exact is None:
        errors[-1] = np.nan
    return FieldErrors(errors, np.vstack([[np.nan, np.nan], orders]))


def check(exact: Any) -> None:
    """Refuse, before any solve, what cannot be an exact solution."""
    if exact is not None:
        if not callable(exact):
            raise InputError(f"`exact` must be a function of (z, rho, t), not {exact!r}")
        sampled(exact, np.array([3 + 2j, 4 + 1j]), 0.0, finite=False)


def sampled(exact: Exact, position: np.ndarray, t: float, finite: bool = True) -> np.ndarray:
    """The values of a user's function, which may be written for arrays or for single numbers."""
    names = ["z", "rho", "t"]
    with suppress(ValueError):  # not every callable has a signature
        own = signature(exact).parameters
        names = names if any(p.kind == p.VAR_POSITIONAL for p in own.values()) else list(own)
    r = np.abs(position)
    place = (r, position.real / r) if names[:1] == ["r"] else (position.real, position.imag)
    arguments = (*place, t)[: max(len(names), 2)]
    try:
        values = np.broadcast_to(np.asarray(exact(*arguments), dtype=float), position.shape)
    except (TypeError, ValueError):
        try:
            values = np.vectorize(exact, otypes=[float])(*arguments)
        except (TypeError, ValueError) as error:
            raise InputError(f"`exact` must give c as a function of (z, rho, t): {error}") from None
    if finite and not np.isfinite(values).all():
        x = position[~np.isfinite(values)][0]
        raise InputError(f"`exact` is not finite at z = {x.real:.4g}, rho = {x.imag:.4g}")
    return values
