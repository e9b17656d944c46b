"""The fields of rings of charge and of force around the axis.

A point force f drives the flow u = f/R + (f·x) x/R³ at the offset x, of length R. A ring is the
mean of that over the azimuth φ. Positions are z + iρ, and velocities u_z + i u_ρ.
"""

import numpy as np
from scipy.special import ellipe, ellipk, poch

# (K − E)/m = (π/4) ₂F₁(1/2, 3/2; 2; m). Below m = 0.01 these terms give it to rounding.
_ORDERS = np.arange(8)[::-1]
_SERIES = np.pi / 4 * poch(0.5, _ORDERS) * poch(1.5, _ORDERS) / poch(2, _ORDERS) / poch(1, _ORDERS)


class Rings:
    """Each method gives a row for each point, and a column for each ring.

    Those of forces have twice as many columns: the axial forces, and then the radial ones.
    """

    def __init__(self, points: np.ndarray, rings: np.ndarray) -> None:
        self._z = z = points.real[:, None] - rings.real
        self._rho, self._radius = rho, radius = points.imag[:, None], rings.imag
        self._nearest = np.sqrt(z**2 + (rho - radius) ** 2)
        self._furthest = np.sqrt(z**2 + (rho + radius) ** 2)
        # Landen's transformation avoids the cancellation near the axis and far away.
        span = self._nearest + self._furthest
        modulus = 4 * rho * radius / span**2
        m = modulus**2
        first_kind = ellipk(m)
        difference = (first_kind - ellipe(m)) / np.maximum(m, 0.01)
        difference[m < 0.01] = np.polyval(_SERIES, m[m < 0.01])
        self._mean = 4 / np.pi * first_kind / span  # ⟨1/R⟩
        self._cosine = 4 / np.pi * modulus * difference / span  # ⟨cos φ/R⟩

    def potential(self) -> np.ndarray:
        """⟨1/R⟩, of a unit charge."""
        return self._mean

    def stream(self) -> np.ndarray:
        """ψ, with u_z = (∂ψ/∂ρ)/ρ."""
        axial = self._rho * self._mean - self._radius * self._cosine
        return self._rho * np.hstack([axial, -self._z * self._cosine])

    def velocity(self) -> np.ndarray:
        """u_z + i u_ρ."""
        z, rho, radius = self._z, self._rho, self._radius
        mean, cosine = self._cubes()
        axial = self._mean + z**2 * mean + 1j * z * (rho * mean - radius * cosine)
        radial = z * (rho * cosine - radius * mean) + 1j * (self._cosine - z**2 * cosine)
        return np.hstack([axial, radial])

    def vorticity(self) -> np.ndarray:
        """∂u_ρ/∂z − ∂u_z/∂ρ."""
        mean, cosine = self._cubes()
        return 2 * np.hstack([self._rho * mean - self._radius * cosine, -self._z * cosine])

    def _cubes(self) -> tuple[np.ndarray, np.ndarray]:
        """⟨1/R³⟩ and ⟨cos φ/R³⟩, which follow by parts from R² = a − b cos φ."""
        a, b = self._z**2 + self._rho**2 + self._radius**2, 2 * self._rho * self._radius
        determinant = (self._nearest * self._furthest) ** 2
        return (
            (a * self._mean - b * self._cosine) / determinant,
            (b * self._mean - a * self._cosine) / determinant,
        )
