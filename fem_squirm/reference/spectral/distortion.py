"""What the shape of a body adds to the sphere's equations."""

from __future__ import annotations

import numpy as np

from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.metric import AREA, MASS, POLAR, RADIAL
from fem_squirm.reference.spectral.problem import Problem
from fem_squirm.reference.spectral.radial import RadialBasis, real_product

_BEARABLE = {RADIAL: 3.0, POLAR: 3.0, MASS: 1.0}
"""The relative errors that a preconditioner's weights may have. Tried on a dumbbell and a red cell:
a tenth of these saves a third of the iterations, and doubles the time."""


class Distortion:
    """The integrals of diffusion, inertia and absorption, weighted by the metric's excess over 1.

    Attributes:
        excess: The Legendre coefficients [·, l, i] of that excess.
    """

    def __init__(self, basis: RadialBasis, degree: int, excess: np.ndarray) -> None:
        self._basis, self._degree, self.excess = basis, degree, excess
        mu, weights = angular.gauss(degree + excess.shape[1] // 2 + 1)
        values, self._slopes = angular.orthonormal(max(degree, excess.shape[1] - 1), mu)
        self._legendre = values[:, : excess.shape[1]]
        self._values, self._slopes = values[:, : degree + 1], self._slopes[:, : degree + 1]
        self._on_grid = self._legendre @ excess
        weighed = self._on_grid * weights[:, None]
        self._radial = weighed[RADIAL] * basis.weights * basis.r**3
        self._polar = weighed[POLAR] * np.outer(1 - mu**2, basis.plain)
        self._mass = weighed[MASS] * basis.mass
        self._far = weighed[RADIAL][:, -1] / basis.stretching.radius
        self._area = weighed[AREA][:, 0]

    @staticmethod
    def of(problem: Problem, basis: RadialBasis, degree: int) -> Distortion | None:
        """With all the terms that polynomials of this degree can feel; None for a sphere."""
        metric = problem.metric
        return (
            None if metric.round else Distortion(basis, degree, metric.excess(basis.r, 2 * degree))
        )

    @property
    def width(self) -> int:
        """By how much the Legendre degrees that it couples may differ."""
        return self.excess.shape[1] - 1

    def form(self, c: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The form of rate·c − ∇²c with every basis function, for a rate to each harmonic."""
        slopes, values = self._basis.slopes, _across(self._values, c)
        tested = real_product(slopes.T, self._radial[..., None] * real_product(slopes, values))
        tested += self._mass[..., None] * rates * values
        tested[:, -1] += self._far[:, None] * values[:, -1]
        polar = self._polar[..., None] * _across(self._slopes, c)
        return _across(self._values.T, tested) + _across(self._slopes.T, polar)

    def inertia(self, c: np.ndarray) -> np.ndarray:
        """The form of c itself, for real coefficients [p, i] on the outermost nodes."""
        return self._values.T @ (self._mass[:, -c.shape[1] :] * (self._values @ c))

    def area(self, c: np.ndarray) -> np.ndarray:
        """The same over the wall, for coefficients [p, k]."""
        return (self._values.T * self._area) @ (self._values @ c)

    def narrowed(self, most: int, unsteady: bool) -> Distortion:
        """A rough copy of small width, `most` at most, whose weights are still positive."""
        rows = [RADIAL, POLAR, MASS] if unsteady else [RADIAL, POLAR]
        bearable = np.array([_BEARABLE[row] for row in rows])[:, None, None]
        exact = np.maximum(1 + self._on_grid, 1e-3)
        rough, width = 1 + self._legendre[:, :1] @ self.excess[:, :1], 0
        while width < min(most, self.width) and (abs(rough / exact - 1)[rows] > bearable).any():
            width += 1
            rough += self._legendre[:, width, None] * self.excess[:, None, width]
        excess = self.excess[:, : width + 1].copy()
        excess[:, 0] += np.maximum(exact / 2 - rough, 0).max(axis=1)
        return Distortion(self._basis, self._degree, excess)

    def add_to(self, blocks: np.ndarray, rates: np.ndarray, damkohler: float | None) -> None:
        """Add the matrices of `form`, and of the absorption, to blocks of `frozen_blocks`."""
        basis, free, middle = self._basis, slice(-blocks.shape[2], None), blocks.shape[3] // 2
        slopes, diagonals = basis.slopes[:, free], np.einsum("tpidi->tpid", blocks)
        for offset in range(-min(self.width, self._degree), min(self.width, self._degree) + 1):
            p = slice(max(0, -offset), self._degree + 1 - max(0, offset))
            m = slice(p.start + offset, p.stop + offset)
            pairs = (self._values[:, p] * self._values[:, m]).T
            polar = (self._slopes[:, p] * self._slopes[:, m]).T @ self._polar[:, free]
            polar[:, -1] += pairs @ self._far
            polar[:, 0] += (damkohler or 0) * pairs @ self._area
            radial = (slopes.T * (pairs @ self._radial)[:, None]) @ slopes
            blocks[:, p, :, middle + offset] += radial.astype(blocks.real.dtype)
            inertia = rates[:, None, None] * (pairs @ self._mass[:, free])
            diagonals[:, p, :, middle + offset] += polar + inertia


def _across(matrix: np.ndarray, c: np.ndarray) -> np.ndarray:
    """A real matrix applied along the first axis."""
    return real_product(matrix, c.reshape(len(c), -1)).reshape(-1, *c.shape[1:])
