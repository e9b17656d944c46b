"""The conformal map that makes the outside of any body look like the outside of a sphere."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial.polynomial import polyval


@dataclass(frozen=True, eq=False)
class ConformalMap:
    """z + iρ = e^w Σ_k a_k e^{−kw}, with w = s + iθ and real a_k.

    The body is s = 0, and θ runs from 0 at its front to π at its rear. For the unit sphere a = [1],
    so that s = log r; a spheroid has a = [a_0, 0, a_2]. Positions are complex numbers z + iρ.
    """

    coefficients: np.ndarray = field(default_factory=lambda: np.ones(1))

    def modulation(self, w: np.ndarray) -> np.ndarray:
        """The position over e^w, which is bounded and is 1 for the sphere."""
        return _series(w, self.coefficients)

    def __call__(self, w: np.ndarray, derivative: int = 0) -> np.ndarray:
        """The position, or one of its derivatives with respect to w."""
        powers = (1.0 - np.arange(len(self.coefficients))) ** derivative
        return np.exp(w) * _series(w, powers * self.coefficients)

    def around(self, derivative: int = 0, s: float = 0.0) -> np.ndarray:
        """The same at equal steps of θ over a whole turn, enough of them to resolve the series."""
        k = np.arange(len(self.coefficients))
        count = 4096 * (1 + len(k) // 1025)
        terms = (1.0 - k) ** derivative * self.coefficients * np.exp((1 - k) * s)
        return np.fft.fft(terms, count) * np.exp(2j * np.pi * np.arange(count) / count)

    def invert(self, position: np.ndarray) -> np.ndarray:
        """w at positions with ρ ≥ 0. Its real part is negative, or −∞, inside the body."""
        with np.errstate(divide="ignore"):
            if len(self.coefficients) == 1:
                return np.log(position / self.coefficients[0])
        from scipy.spatial import KDTree

        flat = position.ravel()
        seeds = np.add.outer(np.linspace(0, 1.5, 48) ** 2, 1j * np.linspace(0, np.pi, 257)).ravel()
        tree = KDTree(self(seeds).view(float).reshape(-1, 2))
        w = seeds[tree.query(np.column_stack([flat.real, flat.imag]))[1]]
        far = np.abs(flat) > 8 * self.coefficients[0]
        w[far] = np.log(flat[far] / self.coefficients[0])
        floor = -min(0.05, 4 / len(self.coefficients))  # the series holds only just inside
        active = np.arange(len(w))
        for _ in range(20):
            step = (self(w[active]) - flat[active]) / self(w[active], 1)
            moved = w[active] - step / np.maximum(1, 5 * np.abs(step))
            w[active] = np.maximum(moved.real, floor) + 1j * np.clip(moved.imag, 0, np.pi)
            active = active[np.abs(step) > 1e-9]
            if not len(active):
                break
        w.real[active] = -np.inf
        return w.reshape(position.shape)


def _series(w: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Σ a_k e^{−kw}. Away from the body the later terms are below round-off, and are skipped."""
    values = polyval(np.exp(-w), coefficients[:32])
    for start in range(32, len(coefficients), 96):
        near = w.real * start < 36
        values[near] += np.exp(-start * w[near]) * polyval(
            np.exp(-w[near]), coefficients[start : start + 96]
        )
    return values
