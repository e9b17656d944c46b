"""The modes of a Lagrangian stroke: α_n(t) = ½ ∫ L_n(ξ) ∂²ξ/∂μ0∂t dμ0."""

import numpy as np

from fem_squirm import fourier
from fem_squirm.strokes.stroke import power_weights
from fem_squirm.strokes.trajectories import Trajectories

_LEVELS = ((24, 49), (48, 97), (96, 161), (192, 257), (384, 385), (768, 513))  # modes, times


def amplitudes(xi: np.ndarray, stretching: np.ndarray, modes: int) -> np.ndarray:
    """α_n = ½ Σ L_n(ξ)·stretching for n = 1…modes, at each time.

    Both arrays have a row for each time and a column for each quadrature point in μ0.
    `stretching` is ∂²ξ/∂μ0∂t times the quadrature weight.
    """
    alpha = np.empty((modes, len(xi)))
    rows = max(1, 16384 // xi.shape[1])  # blocks that stay in the processor's cache
    for start in range(0, len(xi), rows):
        block = slice(start, start + rows)
        x = xi[block]
        before, legendre = np.ones_like(x), x.copy()
        for n in range(1, modes + 1):
            alpha[n - 1, block] = np.vecdot(legendre, stretching[block]) / 2
            before *= -n / (n + 1)
            before += (2 * n + 1) / (n + 1) * x * legendre
            before, legendre = legendre, before
    return alpha


def project(paths: Trajectories) -> tuple[np.ndarray, float]:
    """The harmonics of the modes, and an estimate of the relative error of their power.

    Modes, times and quadrature points grow together until the power settles. A sharp front needs
    hundreds of modes for that, although few of them matter to transport.
    """
    last = np.inf
    for modes, count in _LEVELS:
        count = max(count, 2 * paths.harmonics.shape[1] + 1)
        # Fejér's rule: Chebyshev points, with weights that integrate their interpolant exactly.
        points = 3 * modes
        angles = np.pi * (np.arange(points) + 0.5) / points
        j = np.arange(1, points // 2 + 1)
        weights = (1 - 2 * np.cos(2 * np.outer(angles, j)) @ (1 / (4 * j**2 - 1))) * 2 / points
        labels = np.cos(angles)
        xi = fourier.synthesise(paths.spline(labels), count).T
        rate = fourier.synthesise(fourier.derivative(paths.spline(labels, 1)), count).T
        alpha = amplitudes(np.clip(xi, -1, 1).copy(), (rate * weights).copy(), modes)
        shares = power_weights(modes) * np.mean(alpha**2, axis=1)
        power = shares.sum()
        error = max(shares[modes // 2 :].sum() / power, abs(1 - last / power))
        if error < 1e-9:
            break
        last = power
    coefficients = fourier.analyse(alpha)
    coefficients[np.abs(coefficients) < 1e-13 * np.sqrt(power)] = 0
    return coefficients, float(error)
