"""Polynomials of high degree on one stretched radial grid."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import legendre_p_all, roots_jacobi


def real_product(matrix: np.ndarray, c: np.ndarray) -> np.ndarray:
    """`matrix @ c` for a real matrix and complex c, in real arithmetic."""
    return (matrix @ np.ascontiguousarray(c).view(float)).view(complex)


@dataclass(frozen=True)
class Stretching:
    """log r = a (e^{bx} − 1), which takes x in [0, 1] to r in [1, radius]."""

    a: float
    radius: float

    @staticmethod
    def for_layer(thickness: float, degree: int, radius: float) -> Stretching:
        """Crowd the points into a boundary layer, and thin them out far away even in log r.

        Lobatto points crowd towards the body as 1/degree² by themselves. So a high degree gets less
        stretching, which leaves more points for the edge of a recirculating region.
        """
        return Stretching(min(thickness * max(3, (degree / 14) ** 2), 2), radius)

    @property
    def b(self) -> float:
        """The exponent that puts x = 1 on the far boundary."""
        return float(np.log1p(np.log(self.radius) / self.a))

    def log_radius(self, x: np.ndarray) -> np.ndarray:
        """log r."""
        return self.a * np.expm1(self.b * x)

    def coordinate(self, log_radius: np.ndarray) -> np.ndarray:
        """x, held at 1 beyond the domain."""
        return np.minimum(np.log1p(log_radius / self.a) / self.b, 1)


@lru_cache(maxsize=64)
def _lobatto(degree: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The Lobatto points of [0, 1]; matrices from values to Legendre coefficients and to slopes."""
    x = np.r_[-1, roots_jacobi(degree - 1, 1, 1)[0], 1]
    values, slopes = legendre_p_all(degree, x, diff_n=1)
    to_legendre = np.linalg.inv(values.T)
    derivative = 2 * slopes.T @ to_legendre
    return (x + 1) / 2, to_legendre, derivative - np.diag(derivative.sum(axis=1))


class RadialBasis:
    """The functions φ_i = ℓ_i(x)/r, with ℓ_i the Lagrange polynomials of the Lobatto points.

    The factor 1/r makes pure diffusion exact. Integrals are sums over the same points, so that the
    r² in the mass cannot magnify the tails of functions that belong near the body.

    Attributes:
        r: The nodes, from the body outwards.
        slopes: dφ_j/dr at node i.
        weights: ∫ f φ_i dr = weights[i] f(r[i]).
        plain: The diagonal of ∫ φ_i φ_j dr.
        mass: The diagonal of ∫ φ_i φ_j r² dr.
    """

    def __init__(self, degree: int, stretching: Stretching) -> None:
        self.degree, self.stretching = degree, stretching
        x, to_legendre, derivative = _lobatto(degree)
        self.r = r = np.exp(stretching.log_radius(x))
        rate = stretching.b * (stretching.a + np.log(r))  # d(log r)/dx
        self.slopes = (derivative / rate[:, None] - np.eye(degree + 1)) / r[:, None] ** 2
        self.weights = to_legendre[0] * rate
        self.plain, self.mass = self.weights / r, self.weights * r

    def stiffness(self, diffusivity: np.ndarray | float = 1.0) -> np.ndarray:
        """∫ κ φ_i' φ_j' r² dr, plus the same integral for a continuation as 1/r to infinity."""
        matrix = self.slopes.T * (diffusivity * self.weights * self.r**3) @ self.slopes
        matrix[-1, -1] += 1 / self.stretching.radius
        return matrix

    def interpolation(self, log_radius: np.ndarray) -> np.ndarray:
        """The matrix from coefficients to r·c at these points, held constant beyond the domain."""
        x = self.stretching.coordinate(log_radius)
        matrix = legendre_p_all(self.degree, 2 * x - 1)[0].T @ _lobatto(self.degree)[1]
        matrix[x == 0] = np.arange(self.degree + 1) == 0  # keep rounding off the surface law
        return matrix
