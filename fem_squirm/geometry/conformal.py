"""The conformal map onto the outside of a closed curve, by Symm's integral equation."""

import numpy as np
from scipy.fft import dct
from scipy.interpolate import make_interp_spline

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.fields import ConformalMap
from fem_squirm.geometry.outline import Curve

_POINTS = 1024  # on half the curve
_TERMS = 768


def fit_map(curve: Curve) -> tuple[ConformalMap, float]:
    """The map, and the mean distance by which its body misses the curve.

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
    series = np.fft.fft(curve(parameter(grid)), norm="forward").real[1 - np.arange(_TERMS)]
    kept = np.count_nonzero(np.cumsum(np.abs(series[::-1])) > 1e-9 * series[0])
    fitted = ConformalMap(series[: max(kept, 2)])

    half = slice(0, len(grid) // 2, 3)
    tangent = curve(grid[half], 1)
    miss = (fitted(1j * theta[half]) - curve(grid[half])) * np.abs(tangent) / tangent
    return fitted, float(np.abs(miss.imag).mean())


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
