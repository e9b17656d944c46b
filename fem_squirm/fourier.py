"""Real signals of period 2π, held as their harmonics along the last axis.

Throughout the package, f(t) = f_0 + 2 Re Σ_{k≥1} f_k e^{ikt}: the f_k are the two-sided Fourier
coefficients, of which only k ≥ 0 is stored.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike


def times(count: int) -> np.ndarray:
    """`count` equal steps over one period, without its end."""
    return 2 * np.pi * np.arange(count) / count


def weights(harmonics: int) -> np.ndarray:
    """How many times each of the harmonics 0…K counts: the mean once, the others twice."""
    return np.where(np.arange(harmonics + 1) == 0, 1.0, 2.0)


def evaluate(signal: np.ndarray, t: ArrayLike) -> np.ndarray:
    """Values at any times. The axes of `t` replace the axis of harmonics."""
    k = np.arange(signal.shape[-1])
    waves = weights(k[-1]) * np.exp(1j * np.multiply.outer(np.asarray(t, dtype=float), k))
    return np.tensordot(signal, waves, axes=(-1, -1)).real[()]


def analyse(samples: np.ndarray) -> np.ndarray:
    """Harmonics of the trigonometric interpolant through samples at `times`."""
    count = samples.shape[-1]
    signal = np.fft.rfft(samples, norm="forward")
    if count % 2 == 0:
        signal[..., -1] /= 2  # the highest frequency is shared between +k and −k
    return signal


def synthesise(signal: np.ndarray, count: int) -> np.ndarray:
    """Values at `times(count)`, for any count."""
    stride = -(-(2 * signal.shape[-1] - 1) // count)
    return np.fft.irfft(signal, stride * count, norm="forward")[..., ::stride]


def resize(signal: np.ndarray, harmonics: int) -> np.ndarray:
    """A copy that is cut, or padded with zeros, to the harmonics 0…K."""
    resized = np.zeros((*signal.shape[:-1], harmonics + 1), dtype=complex)
    kept = min(harmonics + 1, signal.shape[-1])
    resized[..., :kept] = signal[..., :kept]
    return resized


def derivative(signal: np.ndarray) -> np.ndarray:
    """Harmonics of df/dt."""
    return 1j * np.arange(signal.shape[-1]) * signal


def mean_product(f: np.ndarray, g: np.ndarray) -> np.ndarray:
    """⟨f g⟩, for signals with equally many harmonics."""
    return (f * g.conj()).real @ weights(f.shape[-1] - 1)


def peak_to_peak(signal: np.ndarray) -> np.ndarray:
    """max f − min f of the continuous signal."""
    rows = signal.reshape(-1, signal.shape[-1]).astype(complex)
    k = np.arange(rows.shape[-1])
    count = 32 * len(k)
    samples = synthesise(rows, count)
    step = 2 * np.pi / count
    extremes = []
    for sign in (1, -1):
        t = step * np.argmax(sign * samples, axis=-1)
        for _ in range(4):  # Newton's method on f' = 0, kept near the best sample
            terms = sign * weights(k[-1]) * rows * np.exp(1j * np.outer(t, k))
            slope, bend = -terms.imag @ k, -terms.real @ k**2
            t -= np.clip(slope / np.where(bend < 0, bend, -np.inf), -step, step)
        extremes.append(terms.real.sum(axis=-1))
    return np.add(*extremes).reshape(signal.shape[:-1])[()]


def evaluate_each(signals: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The value of each signal at a time of its own."""
    k = np.arange(signals.shape[-1])
    return (signals * np.exp(1j * t[..., None] * k)).real @ weights(k[-1])


def bound(signal: np.ndarray) -> np.ndarray:
    """A bound on |f(t)| at all times: the sum of the amplitudes."""
    return np.abs(signal) @ weights(signal.shape[-1] - 1)


def by_time(
    function: Callable[[np.ndarray, float], np.ndarray], x: np.ndarray, t: np.ndarray
) -> np.ndarray:
    """`function(points, time)` for each time that occurs in t, put together in the shape of x."""
    times, which = np.unique(t, return_inverse=True)
    parts = [function(x[which == i], float(time)) for i, time in enumerate(times)]
    values = np.empty(x.shape, np.result_type(*parts))
    for i, part in enumerate(parts):
        values[which == i] = part
    return values
