"""Slip modes on any body. On a sphere both families are the paper's K_n."""

import numpy as np
from numpy.polynomial import chebyshev

from fem_squirm import fourier
from fem_squirm.fields import ConformalMap
from fem_squirm.strokes.stroke import slip_modes


def eulerian_slips(shape: ConformalMap, theta: np.ndarray, modes: int) -> np.ndarray:
    """u_n = K_n(θ) L/(dl/dθ), with θ the conformal angle, l arc length, and 2L the body's length.

    On a spheroid θ is the eccentric anomaly, and u_1 is 3/2 times the tangential part of the axial
    direction: the slip of Keller & Wu (J. Fluid Mech. 80, 1977).
    """
    half_length = np.ptp(shape.around().real) / 2
    return slip_modes(modes, theta) * half_length / np.abs(shape(1j * theta, 1))


def lagrangian_slips(shape: ConformalMap, theta: np.ndarray, modes: int) -> np.ndarray:
    """u_n = K_n(φ) dl/dφ, with φ = π l/(the meridian's length).

    Material points then obey dφ/dt = Σ α_n K_n(φ), just as θ does on a sphere. So trajectories
    μ = cos φ have the same α_n on every body.
    """
    stretch = fourier.analyse(np.abs(shape.around(1))).real
    # ∫ cos kθ dθ = sin kθ/k = sin θ T_k'(cos θ)/k²
    k = np.maximum(np.arange(len(stretch)), 1)
    ripple = 2 * np.sin(theta) * chebyshev.chebval(np.cos(theta), chebyshev.chebder(stretch / k**2))
    return slip_modes(modes, theta + ripple / stretch[0]) * stretch[0]
