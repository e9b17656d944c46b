"""Strokes given by the amplitudes α_n(t) of their modes."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import columns, fourier, limits
from fem_squirm.errors import InputError, number
from fem_squirm.strokes.sampling import PERIOD, finite_array, periodic_harmonics, sample_function
from fem_squirm.strokes.stroke import Stroke

type Amplitudes = ArrayLike | Mapping[str, ArrayLike]


def steady(alpha: Amplitudes, *, name: str = "modes") -> Stroke:
    """The steady stroke with amplitudes α_1, α_2, …."""
    amplitudes = np.atleast_1d(_one_time(alpha))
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
    t: ArrayLike, alpha: Amplitudes, *, period: float = PERIOD, name: str = "table"
) -> Stroke:
    """The periodic interpolant of a table, with a row of α_1, α_2, … for each time.

    Columns that have names, such as `alpha_2` in a data frame, are read by them, and the modes that
    are left out are zero. `period` is the period in the units of `t`. It rescales the times,
    not the amplitudes.
    """
    times = finite_array("t", t).ravel()
    period = number("period", period, above=0)
    table, remarks = _amplitudes(alpha)
    if table.ndim not in (1, 2) or len(table) != len(times):
        raise InputError(f"alpha must have one row for each of the {len(times)} times")
    signal, notes = periodic_harmonics(times, table.reshape(len(times), -1).T, period)
    return Stroke(signal, name, notes=remarks + notes)


def from_function(alpha: Callable[[float], ArrayLike], *, name: str = "function") -> Stroke:
    """The stroke whose amplitudes at time t are `alpha(t)` = (α_1, α_2, …), of period 2π."""

    def sample(times: np.ndarray) -> np.ndarray:
        rows = [_one_time(row) if columns.named(row) else row for row in map(alpha, times)]
        return finite_array("alpha(t)", rows).reshape(len(times), -1).T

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


def _amplitudes(alpha: Any) -> tuple[np.ndarray, tuple[str, ...]]:
    """The amplitudes, with a column for each mode if they have names, and notes for the user."""
    named = columns.named(alpha)
    modes = [columns.number_of(name, "alpha") for name, _ in named]
    if all(mode is None for mode in modes):
        names = [name for name, _ in named if name in getattr(alpha, "columns", ())]
        if "t" in map(columns.name_of, names):
            raise InputError(f"alpha has the columns {', '.join(names)}: call them alpha_1, …")
        note = f"The columns {', '.join(names)} were taken for alpha_1, alpha_2, …, in that order."
        return finite_array("alpha", alpha), (note,) if len(names) > 1 else ()
    given: dict[int, np.ndarray] = {}
    others = []
    for mode, (name, column) in zip(modes, named, strict=True):
        if mode in given:
            raise InputError(f"the column alpha_{mode} appears twice")
        if mode is not None:
            given[mode] = finite_array(name, column.tolist())
        elif columns.name_of(name) != "t" and not columns.is_blank(name):
            if column.dtype.kind in "iuf":  # an amplitude under a mistyped name must not be lost
                raise InputError(f"unknown column {name!r}: the amplitudes are alpha_1, alpha_2, …")
            others.append(name)
    if min(given) < 1:
        raise InputError("the modes are numbered from alpha_1, which is the swimming speed")
    if max(given) > limits.MODES:
        raise InputError(f"the stroke has {max(given)} modes; the limit is {limits.MODES}")
    zero = np.zeros_like(given[min(given)])
    table = finite_array("alpha", [given.get(n + 1, zero) for n in range(max(given))])
    return table.T, columns.unused(others)


def _one_time(alpha: Any) -> np.ndarray:
    """Amplitudes that do not vary: a list, or one row of named columns."""
    table = _amplitudes(alpha)[0]
    return table[0] if table.ndim == 2 and len(table) == 1 and columns.named(alpha) else table
