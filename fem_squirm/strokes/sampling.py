"""From samples over one period, as people tabulate them, to harmonics."""

from collections.abc import Callable

import numpy as np

from fem_squirm import fourier, limits
from fem_squirm.errors import InputError
from fem_squirm.strokes.rounding import guess_rounding

PERIOD = 2 * np.pi
_ROUNDED_TIME = 0.006  # times printed with two decimals are off by up to 0.005


def finite_array(name: str, values: object) -> np.ndarray:
    """`values` as an array of finite floats."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iuf":
            raise TypeError
    except (TypeError, ValueError):
        raise InputError(f"{name} must be real numbers, in rows of equal length") from None
    if array.size == 0:
        raise InputError(f"{name} is empty")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    return array.astype(float)


def periodic_harmonics(
    t: np.ndarray, samples: np.ndarray, period: float = PERIOD, slack: float = 0.0
) -> tuple[np.ndarray, tuple[str, ...]]:
    """Harmonics of signals sampled along their last axis at times `t`, and notes for the user.

    The times may come in any order, rounded, at uneven steps, and with the first repeated a period
    later. `period` is in the units of `t`. Noise may part that repeat from the first by `slack`.
    """
    if len(t) > 2 * limits.STROKE_HARMONICS + 1:
        raise InputError(
            f"the stroke has {len(t)} times; the limit is {2 * limits.STROKE_HARMONICS + 1}"
        )
    if len(t) == 1:
        return samples.astype(complex), ()
    order = np.argsort(t, kind="stable")
    t, samples = t[order], samples[..., order]
    if np.diff(t).min() == 0:
        raise InputError(f"the time t = {t[np.argmin(np.diff(t))]:g} appears twice")
    scale = np.ptp(samples, axis=-1).max()
    repeats = np.abs(samples[..., -1] - samples[..., 0]).max() <= 1e-7 * scale
    phases, closed, notes = _phases(t, period, repeats, scale > 0)
    if closed:
        _require_periodic(samples[..., 0], samples[..., -1], scale, slack)
        phases, samples = phases[:-1], samples[..., :-1]
    else:
        _require_smooth_seam(phases, samples, scale)
    if np.ptp(phases - fourier.times(len(phases))) > 1e-9:
        signal, remarks = _fit_uneven(phases, samples)
        return signal, notes + remarks
    signal = fourier.analyse(samples)
    return signal * np.exp(-1j * np.arange(signal.shape[-1]) * phases[0]), notes


def unrounded(t: np.ndarray, period: float) -> np.ndarray | None:
    """The equal steps of a period, with or without its end, that the increasing `t` round to."""
    rounding = guess_rounding(t)
    if len(t) < 2 or rounding.max() > 0.01 * period:
        rounding = np.zeros_like(t)
    tolerance = 1.01 * (rounding + (rounding[0] if t[0] else 0)) + 1e-5 * period
    fits = []
    for steps in (len(t), max(len(t) - 1, 1)):
        grid = period * np.arange(len(t)) / steps
        if np.all(np.abs(t - t[0] - grid) <= tolerance):
            fits.append(grid + (np.mean(t - grid) if t[0] else 0))
    return min(fits, key=lambda grid: np.abs(grid - t).max(), default=None)


def _phases(
    t: np.ndarray, period: float, repeats: bool, varies: bool
) -> tuple[np.ndarray, bool, tuple[str, ...]]:
    """The times on a period of 2π, whether the last is the first again, and notes.

    `repeats` says whether the last sample equals the first, and `varies` whether any differ.
    """
    steps, gap = np.diff(t), period - (t[-1] - t[0])
    scale = PERIOD / period
    # Steps of exactly 0.1 or 0.04 are meant as they stand, though 2π/63 and 2π/157 round to them.
    literal = len(t) > 2 and np.allclose(steps, float(f"{steps[0]:.0e}"), rtol=1e-9, atol=0)
    span = f"run from {t[0]:g} to {t[-1]:g}"
    whole = "2π" if period == PERIOD else f"{period:g}"
    grid = unrounded(t, period)
    if grid is not None:
        shift = np.abs(grid - t).max() * scale
        closed = bool(np.isclose(grid[-1] - grid[0], period, rtol=1e-9, atol=0))
        if not literal or shift < 1e-4 or (closed and repeats):
            note = f"The times {span}; they were read as rounded, equal steps of {whole}."
            return grid * scale, closed, (note,) if shift > _ROUNDED_TIME else ()
    if abs(gap) * scale <= _ROUNDED_TIME and (repeats or abs(gap) * scale < 1e-4 or not literal):
        grid = unrounded(t, t[-1] - t[0])  # as when 3.14 stands for π
        if grid is not None and grid[-1] - grid[0] > t[-1] - t[0] - steps.min() / 2 and repeats:
            return t[0] * scale + np.linspace(0, PERIOD, len(t)), True, ()
        if abs(gap) <= 0.2 * steps.min():
            return t * scale, True, ()
    even = np.ptp(steps) <= 0.2 * steps.min()
    counted = period == PERIOD and np.all(t == np.round(t))
    if not 0 < gap <= steps.max() * (1.001 if even else 2) or counted:
        raise InputError(
            f"the times {span}, which is not one period of {whole}: "
            "tabulate one whole period, and give `period` if it is in other units"
        )
    if repeats and varies:
        raise InputError(
            f"the times {span}, and the last row repeats the first, as if the period were "
            f"{t[-1] - t[0]:g}: give that as `period`, or add a row for t = {t[0] + period:g}"
        )
    note = f"The times {span} and do not divide {whole} evenly; they were read as one period."
    return t * scale, False, (note,)


def sample_function(function: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, float]:
    """Harmonics of a periodic function of time, and the relative size of what they miss.

    `function` maps an array of times to values with the times along the last axis.
    """
    probes = PERIOD * (np.arange(1, 24) * (np.sqrt(5) - 1) / 2 % 1)  # on no grid: shows aliasing
    probed = function(probes)
    scale = np.ptp(probed, axis=-1).max()
    _require_periodic(probed, function(probes + PERIOD), scale)
    for count in (33, 65, 129, 257, 513, 1025):
        signal = fourier.analyse(function(fourier.times(count)))
        missed = np.abs(fourier.evaluate(signal, probes) - probed).max()
        if missed <= 1e-13 * np.abs(probed).max():
            return signal, 0.0
    return signal, float(missed / (scale or np.abs(signal).max()))


def _require_periodic(
    first: np.ndarray, later: np.ndarray, scale: float, slack: float = 0.0
) -> None:
    jump = np.abs(later - first).max()
    if jump > 1e-3 * scale + slack + 1e-12 * np.abs(first).max():
        raise InputError(
            f"the stroke is not periodic: it differs by {jump:.3g} from one period to the next"
        )


def _require_smooth_seam(t: np.ndarray, samples: np.ndarray, scale: float) -> None:
    """Refuse a table with no closing row whose end does not lead back to its start.

    The slope across the seam may stray from those on either side, but not by much more than slopes
    change anywhere else.
    """
    if len(t) < 8:
        return
    gap = t[0] + PERIOD - t[-1]
    slopes = np.diff(samples) / np.diff(t)
    seam = (samples[..., 0] - samples[..., -1]) / gap
    sides = np.sort(slopes[..., [0, -1]])
    stray = np.abs(seam - np.clip(seam, sides[..., 0], sides[..., 1])).max()
    if stray > 5 * np.abs(np.diff(slopes)).max() and stray * gap > 1e-3 * scale:
        raise InputError(
            f"the stroke is not periodic: it jumps by about {stray * gap:.2g} "
            "from its last time back to its first"
        )


def _fit_uneven(t: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """The shortest well-conditioned Fourier series through the samples; else a periodic spline."""
    rows = samples.reshape(-1, len(t)).T
    highest = min((len(t) - 1) // 2, 128)
    for harmonics in sorted({*range(min(highest, 16)), highest // 4, highest // 2, highest}):
        k = np.arange(harmonics + 1)
        waves = np.hstack([np.cos(np.outer(t, k)), np.sin(np.outer(t, k[1:]))])
        fit, _, _, singular = np.linalg.lstsq(waves, rows)
        if singular[0] > 1e3 * singular[-1]:
            break
        # With no spare samples any data would fit, so only a benign interpolant is trusted.
        checked = len(t) > 2 * harmonics + 1 or singular[0] < 30 * singular[-1]
        if checked and np.abs(waves @ fit - rows).max() <= 1e-6 * np.abs(rows).max():
            signal = fit[: harmonics + 1].astype(complex)
            signal[1:] = (signal[1:] - 1j * fit[harmonics + 1 :]) / 2
            return signal.T.reshape(*samples.shape[:-1], -1), ()

    from scipy.interpolate import make_interp_spline

    spline = make_interp_spline(
        np.append(t, t[0] + PERIOD),
        np.vstack([rows, rows[:1]]),
        k=5 if len(t) > 6 else 3 if len(t) > 2 else 1,
        bc_type="periodic",
    )
    count = min(4 * len(t), 2 * limits.STROKE_HARMONICS) + 1
    resampled = spline(t[0] + (fourier.times(count) - t[0]) % PERIOD)
    note = "A periodic spline joins the table's rows; the error estimate takes it as the stroke."
    return fourier.analyse(resampled.T.reshape(*samples.shape[:-1], count)), (note,)
