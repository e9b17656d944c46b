"""Strokes given by the amplitudes α_n(t) of their modes."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier
from fem_squirm.errors import InputError, number
from fem_squirm.strokes.sampling import PERIOD, finite_array, periodic_harmonics, sample_function
from fem_squirm.strokes.stroke import Stroke


def steady(alpha: ArrayLike, *, name: str = "modes") -> Stroke:
    """The steady stroke with amplitudes α_1, α_2, …."""
    amplitudes = np.atleast_1d(finite_array("alpha", alpha))
    if amplitudes.ndim != 1:
        raise InputError("alpha must be a flat list: α_1, α_2, …")
    return Stroke(amplitudes[:, None], name)


def from_fourier(coefficients: ArrayLike, *, name: str = "fourier") -> Stroke:
    """α_n(t) = c[n−1, 0] + 2 Re Σ_{k≥1} c[n−1, k] e^{ikt}, so c = [[1, 0.5]] is U = 1 + cos t."""
    try:
        table = np.atleast_2d(np.asarray(coefficients, dtype=complex))
    except (TypeError, ValueError):
        raise InputError("coefficients must be numbers, in rows of equal length") from None
    return Stroke(table, name)


def from_samples(
    t: ArrayLike, alpha: ArrayLike, *, period: float = PERIOD, name: str = "table"
) -> Stroke:
    """The periodic interpolant of a table, with a row of α_1, α_2, … for each time.

    `period` is the period in the units of `t`. It rescales the times, not the amplitudes.
    """
    times = finite_array("t", t).ravel()
    period = number("period", period, above=0)
    table = finite_array("alpha", alpha)
    if table.ndim not in (1, 2) or len(table) != len(times):
        raise InputError(f"alpha must have one row for each of the {len(times)} times")
    signal, notes = periodic_harmonics(times, table.reshape(len(times), -1).T, period)
    return Stroke(signal, name, notes=notes)


def from_function(alpha: Callable[[float], ArrayLike], *, name: str = "function") -> Stroke:
    """The stroke whose amplitudes at time t are `alpha(t)` = (α_1, α_2, …), of period 2π."""

    def sample(times: np.ndarray) -> np.ndarray:
        return finite_array("alpha(t)", [alpha(t) for t in times]).reshape(len(times), -1).T

    signal, missed = sample_function(sample)
    if not missed:
        return Stroke(signal, name)
    # A kink or a jump: the power on a grid of other points shows what the series is worth.
    stroke = Stroke(signal, name)
    finer = Stroke(fourier.analyse(sample(fourier.times(4 * signal.shape[1] + 1))))
    change = abs(finer.power / stroke.power - 1)
    change += np.abs(finer.coefficients[:, 0] - signal[: finer.modes, 0]).max() / stroke.power**0.5
    note = f"alpha(t) is not smooth; its Fourier series was cut at harmonic {finer.harmonics}."
    flaw = "alpha(t) is not smooth: round off its kinks or jumps"
    return Stroke(finer.coefficients, name, truncation=4 * float(change), notes=(note,), flaw=flaw)


def optimal_slip() -> Stroke:
    """The steady slip of greatest efficiency on whatever body it is given to, at unit speed."""
    return Stroke(np.ones((1, 1)), "optimal-slip", optimal=True)
