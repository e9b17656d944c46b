"""The modes of a Lagrangian stroke: α_n(t) = ½ ∫ L_n(ξ) ∂²ξ/∂μ0∂t dμ0."""

from functools import cache
from math import isqrt

import numpy as np
from numpy.polynomial import chebyshev

from fem_squirm import fourier
from fem_squirm.strokes.stroke import power_weights
from fem_squirm.strokes.trajectories import Trajectories

_LEVELS = ((24, 49), (48, 97), (96, 161), (192, 257), (384, 385), (768, 525))  # modes, times
_BLOCK = 2048  # points at a time, so that their polynomials stay in the processor's cache


def quadrature(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Fejér's rule: increasing Chebyshev points, and weights that integrate their interpolant."""
    angles = np.pi * (np.arange(points) + 0.5) / points
    integrals = np.zeros(points)
    integrals[::2] = 2 / (1 - np.arange(0, points, 2) ** 2)
    shifted = integrals * np.exp(0.5j * np.pi * np.arange(points) / points)
    return -np.cos(angles), 2 * np.fft.irfft(shifted, 2 * points)[:points]


def amplitudes(xi: np.ndarray, stretching: np.ndarray, modes: int) -> np.ndarray:
    """α_n = ½ Σ L_n(ξ)·stretching for n = 1…modes, at each time.

    Both arrays have a row for each time and a column for each quadrature point in μ0.
    `stretching` is ∂²ξ/∂μ0∂t times the quadrature weight.
    """
    side = isqrt(modes) + 1
    moments = np.empty((len(xi), side, side))
    for block in _blocks(xi):
        coarse, fine = _factors(xi[block], side)
        coarse *= stretching[block, None]
        moments[block] = coarse @ fine.mT
    return _expansions(modes)[0] @ moments.reshape(len(xi), -1).T / 2


def amplitudes_pullback(
    xi: np.ndarray, stretching: np.ndarray, seed: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The gradients of Σ seed·`amplitudes` with respect to `xi` and to `stretching`."""
    side = isqrt(len(seed)) + 1
    series = (seed.T @ _expansions(len(seed)) / 2).reshape(2, len(xi), side, side)
    sums = np.empty((2, *xi.shape))
    for block in _blocks(xi):
        coarse, fine = _factors(xi[block], side)
        sums[:, block] = np.einsum("dtap,tap->dtp", series[:, block] @ fine, coarse)
    return sums[1] * stretching, sums[0]


def project(paths: Trajectories) -> tuple[np.ndarray, float]:
    """The harmonics of the modes, and an estimate of the relative error of their power.

    Modes, times and quadrature points grow together until the power settles. A sharp front needs
    hundreds of modes for that, although few of them matter to transport.
    """
    last = np.inf
    # L_n(ξ) oscillates fastest where the surface is most stretched, and must not alias there.
    density = max(3, min(0.6 * _greatest_stretch(paths), 12))
    for modes, count in _LEVELS:
        alpha = _sampled(paths, modes, count, round(density * modes))
        shares = power_weights(modes) * np.mean(alpha**2, axis=1)
        power = shares.sum()
        error = max(shares[modes // 2 :].sum() / power, abs(1 - last / power))
        if error < 1e-9:
            break
        last = power
    coefficients = fourier.analyse(alpha)
    coefficients[np.abs(coefficients) < 1e-13 * np.sqrt(power)] = 0
    return coefficients, float(error)


def power_and_speed(paths: Trajectories, modes: int) -> tuple[float, float]:
    """𝒫 and ⟨U⟩ from so many modes: quick, and good enough to compare paths that differ little."""
    alpha = _sampled(paths, modes, 2 * modes + 1, 4 * modes)
    return float(power_weights(modes) @ np.mean(alpha**2, axis=1)), float(alpha[0].mean())


def _sampled(paths: Trajectories, modes: int, count: int, points: int) -> np.ndarray:
    """α_n at `count` times or more, by quadrature over so many points."""
    count = max(count, 2 * paths.harmonics.shape[1] + 1)
    labels, weights = quadrature(points)
    xi = fourier.synthesise(paths.spline(labels), count).T
    rate = fourier.synthesise(fourier.derivative(paths.spline(labels, 1)), count).T
    return amplitudes(np.clip(xi, -1, 1).copy(), (rate * weights).copy(), modes)


def _greatest_stretch(paths: Trajectories) -> float:
    """max ∂θ/∂θ0."""
    angles = np.linspace(0, np.pi, 513)
    signals = paths.spline(np.cos(angles))
    theta = np.arccos(np.clip(fourier.synthesise(signals, 4 * signals.shape[1]), -1, 1))
    return float(np.diff(theta, axis=0).max() / angles[1])


def _blocks(xi: np.ndarray) -> list[slice]:
    rows = max(1, _BLOCK // xi.shape[1])
    return [slice(start, start + rows) for start in range(0, len(xi), rows)]


def _factors(x: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    """The Chebyshev polynomials T_{a·side}(x) and T_b(x) for a, b < side, along a middle axis.

    Their products span the polynomials of degree under side², so 2√N recurrences and one matrix
    product do the work of N recurrences.
    """
    fine = _chebyshev(x, side + 1)
    return _chebyshev(fine[side], side).swapaxes(0, 1), fine[:side].swapaxes(0, 1)


def _chebyshev(x: np.ndarray, count: int) -> np.ndarray:
    values = np.empty((count, *x.shape))
    values[0], values[1], twice = 1, x, 2 * x
    for n in range(2, count):
        np.multiply(twice, values[n - 1], out=values[n])
        values[n] -= values[n - 2]
    return values


@cache
def _expansions(modes: int) -> np.ndarray:
    """L_n and L_n' for n = 1…modes, as combinations of the products T_{a·side} T_b."""
    side = isqrt(modes) + 1
    # L_n(cos θ) = Σ_j c_j c_{n−j} cos((n − 2j) θ), where c_j = binomial(2j, j)/4^j.
    c = np.cumprod(np.r_[1, 1 - 0.5 / np.arange(1, modes + 1)])
    series = np.zeros((2, modes, side**2))
    for n in range(1, modes + 1):
        np.add.at(series[0, n - 1], np.abs(n - 2 * np.arange(n + 1)), c[: n + 1] * c[n::-1])
    series[1, :, :-1] = chebyshev.chebder(series[0], axis=1)
    # T_{m+b} = 2 T_m T_b − T_{m−b}, from the highest degree down.
    b = np.arange(1, side)
    for m in range(side * (side - 1), 0, -side):
        series[..., m - b] -= series[..., m + b]
        series[..., m + b] *= 2
    return series
