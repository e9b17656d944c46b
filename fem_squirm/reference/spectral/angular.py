"""Legendre polynomials in μ, and the tensors that couple them through the flow."""

from functools import lru_cache

import numpy as np
from scipy.special import legendre_p_all, roots_legendre


@lru_cache(maxsize=256)
def gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points of [−1, 1], with weights that add up to 1."""
    points, weights = roots_legendre(count)
    return points, weights / 2


def orthonormal(degree: int, mu: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """√(2p+1) L_p(μ), of mean square 1, and its derivative: a column for each p = 0…degree."""
    values, slopes = legendre_p_all(degree, mu, diff_n=1)
    scale = np.sqrt(2 * np.arange(degree + 1) + 1)
    return values.T * scale, slopes.T * scale


def mode_shapes(modes: int, mu: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(2n+1) L_n and (2n+1)/(n(n+1)) (1−μ²) L_n': a column for each n = 1…modes.

    With these as f_n and g_n, the stream function is Σ α_n g_n ψ_n, and
    r² u·∇c = Σ α_n (f_n ψ_n ∂c/∂r + g_n ψ_n' ∂c/∂μ).
    """
    values, slopes = legendre_p_all(modes, mu, diff_n=1)[:, 1:]
    n = np.arange(1, modes + 1)
    return (2 * n + 1) * values.T, (2 * n + 1) / (n * (n + 1)) * ((1 - mu**2) * slopes).T


def tensors(m: np.ndarray, n: np.ndarray, p: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A_mnp and B_mnp of the paper's Appendix A, for index arrays that broadcast, with n ≥ 1.

    A_mnp = (2p+1)(2n+1)/2 ∫ L_m L_n L_p dμ is given by Adams' formula for a product of Legendre
    polynomials. B_mnp = (2p+1)(2n+1)/(2n(n+1)) ∫ (1−μ²) L_m' L_n' L_p dμ follows from it on
    integrating by parts with Legendre's equation.
    """
    half, odd = np.divmod(m + n + p, 2)
    coupled = (odd == 0) & (half >= m) & (half >= n) & (half >= p)
    j = np.arange(1, np.max(half, initial=0) + 1)
    central = np.r_[1, np.cumprod(1 - 0.5 / j)]  # (2j choose j) / 4^j

    def factor(index: np.ndarray) -> np.ndarray:
        return central[np.where(coupled, index, 0)]

    mean = factor(half - m) * factor(half - n) * factor(half - p) / (factor(half) * (2 * half + 1))
    a = coupled * (2 * p + 1) * (2 * n + 1) * mean
    return a, a * (m * (m + 1) + n * (n + 1) - p * (p + 1)) / (2 * n * (n + 1))
