"""The conformal map onto the outside of a closed curve, by Symm's integral equation."""

import numpy as np
from scipy.fft import dct
from scipy.interpolate import make_interp_spline
from scipy.special import erfc

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.fields import ConformalMap
from fem_squirm.geometry.outline import Curve

_POINTS = 1024  # on half the curve
_TERMS = 8192  # the most; only a deep cavity, where the map crowds, needs over a thousand


def fit_map(curve: Curve) -> tuple[ConformalMap, ConformalMap, float]:
    """The map, one with half as many terms at most, and how far the first misses the curve.

    The angle θ of the map grows along the curve as the charge does on a conducting cylinder of
    that section. With θ(t) known, the series is the Fourier series of the curve in θ.
    """
    t = np.pi * (np.arange(_POINTS) + 0.5) / _POINTS
    charge = _charge(t, curve(t), np.abs(curve(t, 1)))
    cosines = dct(charge)[1:] / (2 * charge.sum())
    grid = fourier.times(8 * _POINTS)
    theta = grid + fourier.synthesise(np.r_[0, cosines / (1j * np.arange(1, _POINTS))], len(grid))
    if np.diff(theta).min() <= 0:
        raise InputError(
            "the outline has a cavity too deep or a corner too sharp to map: "
            "round it off, or set `smoothing`"
        )
    parameter = make_interp_spline(np.r_[theta, 2 * np.pi], np.r_[grid, 2 * np.pi], k=5)
    samples = curve(parameter(fourier.times(4 * _TERMS)))
    series = np.fft.fft(samples, norm="forward").real[1 - np.arange(_TERMS)]
    fitted = _tapered(series)

    half = slice(0, len(grid) // 2, 7)
    position, tangent = curve(grid[half]), curve(grid[half], 1)
    gaps = (fitted(1j * theta[half]) - position) * np.abs(tangent) / tangent
    miss = np.average(np.abs(gaps.imag), weights=np.abs(position.imag * tangent))
    return fitted, _tapered(series[: _TERMS // 2]), float(miss)


def _tapered(series: np.ndarray) -> ConformalMap:
    """A series that is cut sharply ripples all round the body, and that costs much power."""
    series = series * erfc(10 * (np.arange(len(series)) / len(series) - 0.6)) / 2
    kept = np.count_nonzero(np.cumsum(np.abs(series[::-1])) > 1e-9 * series[0])
    return ConformalMap(series[: max(kept, 2)])


def _charge(t: np.ndarray, x: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """σ with ∫ log|x(t) − x(τ)| σ(τ) dτ constant, up to a factor.

    The kernel is log|2 sin((t − τ)/2)|, which is diagonal in Fourier space, plus a smooth rest.
    """
    n = len(t)
    x, speed = x / (4 * np.abs(x - x.mean()).max()), speed / (4 * np.abs(x - x.mean()).max())
    circle = np.exp(1j * t)
    with np.errstate(divide="ignore", invalid="ignore"):
        near = np.abs(np.subtract.outer(x, x)) / np.abs(np.subtract.outer(circle, circle))
    np.fill_diagonal(near, speed)
    mirrored = np.abs(x[:, None] - x.conj()) / np.abs(circle[:, None] - circle.conj())
    singular = np.fft.irfft(np.r_[0, -np.pi / np.arange(1, n + 1)])
    i, j = np.indices((n, n), sparse=True)
    kernel = np.log(near * mirrored) * np.pi / n + singular[i - j] + singular[i + j + 1]
    # A curve this small has a logarithmic capacity under 1, so the kernel is not singular.
    return np.linalg.solve(kernel, -np.ones(n))
