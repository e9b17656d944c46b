"""From samples over one period, as people tabulate them, to harmonics."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier, limits
from fem_squirm.errors import InputError

PERIOD = 2 * np.pi
_ROUNDED_TIME = 0.006  # times printed with two decimals are off by up to 0.005


def finite_array(name: str, values: ArrayLike) -> np.ndarray:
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


def periodic_harmonics(t: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, tuple[str, ...]]:
    """Harmonics of signals sampled along their last axis at times `t`, and notes for the user.

    The times may come in any order, at uneven steps, and with the first repeated a period later.
    """
    if len(t) > 2 * limits.STROKE_HARMONICS + 1:
        raise InputError(
            f"the stroke has {len(t)} times; the limit is {2 * limits.STROKE_HARMONICS + 1}"
        )
    if len(t) == 1:
        return samples.astype(complex), ()
    order = np.argsort(t, kind="stable")
    t, samples = t[order], samples[..., order]
    steps = np.diff(t)
    if steps.min() == 0:
        raise InputError(f"the time t = {t[np.argmin(steps)]:g} appears twice")
    slack = min(_ROUNDED_TIME, 0.2 * steps.min())
    closed = abs(t[-1] - t[0] - PERIOD) <= slack
    if closed:
        _require_periodic(samples[..., 0], samples[..., -1], np.ptp(samples, axis=-1).max())
        t, samples = t[:-1], samples[..., :-1]

    if _equal_steps(t, slack):
        start = t[0] + np.mean(t - t[0] - fourier.times(len(t))) if t[0] else 0.0
        signal = fourier.analyse(samples)
        return signal * np.exp(-1j * np.arange(signal.shape[-1]) * start), ()

    notes: tuple[str, ...] = ()
    if not closed:
        gap = PERIOD - (t[-1] - t[0])
        even = np.ptp(steps) <= 2 * slack
        if not 0 < gap <= steps.max() * (1 if even else 2) or np.all(t == np.round(t)):
            raise InputError(
                f"the times run from {t[0]:g} to {t[-1]:g}, which is not one period of 2π: "
                "tabulate a whole period, and give `period` if it is in other units"
            )
        notes = (
            f"The times run from {t[0]:g} to {t[-1]:g} and do not divide 2π evenly; "
            "they were read as part of one period of 2π.",
        )
    return _fit_uneven(t, samples), notes


def sample_function(
    function: Callable[[np.ndarray], np.ndarray], resolved: float = 1e-13
) -> tuple[np.ndarray, float]:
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
        if missed <= resolved * np.abs(probed).max():
            return signal, 0.0
    return signal, float(missed / (scale or np.abs(signal).max()))


def _require_periodic(first: np.ndarray, later: np.ndarray, scale: float) -> None:
    jump = np.abs(later - first).max()
    if jump > 1e-3 * scale + 1e-12 * np.abs(first).max():
        raise InputError(
            f"the stroke is not periodic: it differs by {jump:.3g} between t and t + 2π"
        )


def _equal_steps(t: np.ndarray, slack: float) -> bool:
    """Whether the times divide the period evenly, to the digits that they were given with."""
    digits = next((d for d in range(2, 9) if np.allclose(t, t.round(d), rtol=0, atol=1e-12)), 9)
    rounding = min(2 * slack, max(1.01 * 10.0**-digits, 1e-5 * np.abs(t).max()))
    return bool(np.ptp(t - fourier.times(len(t))) <= rounding)


def _fit_uneven(t: np.ndarray, samples: np.ndarray) -> np.ndarray:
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
            return signal.T.reshape(*samples.shape[:-1], -1)

    from scipy.interpolate import make_interp_spline

    spline = make_interp_spline(
        np.append(t, t[0] + PERIOD),
        np.vstack([rows, rows[:1]]),
        k=5 if len(t) > 6 else 1,
        bc_type="periodic",
    )
    count = min(4 * len(t), 2 * limits.STROKE_HARMONICS) + 1
    resampled = spline(t[0] + (fourier.times(count) - t[0]) % PERIOD)
    return fourier.analyse(resampled.T.reshape(*samples.shape[:-1], count))
