"""A grid that follows its body: the nodes of the wall are put in place, and the others follow."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre
from scipy.sparse import csr_array, diags_array

from fem_squirm.elements.space import Space
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields import Grid
from fem_squirm.fields.grid import lagrange_basis, to_legendre

DEGREE = 6
"""Of the elements. There is one for all, so that the derivatives are compiled only once."""


class Morph:
    """The meshes of the bodies near that of one grid, which all have the same unknowns.

    Each ray of the grid moves as its foot does, less and less with the distance. That strains no
    cell more than the wall is strained, even at a tip, where a harmonic extension would fold them.

    Attributes:
        wall: The unknowns on the body, from front to rear.
        theta, places: Their conformal angles and their places.
        positions: z + iρ of them on the grid's own body.
        values, slopes: From values at these nodes to values, and to d/dθ, at Gauss points.
        weights: Of those points, for ∫ dθ.
    """

    def __init__(self, grid: Grid) -> None:
        degree = DEGREE
        self.space = space = GridSpace(grid, degree)
        self.theta = grid.nodes(degree)[1]
        self.places = np.r_[0, grid.map.place(self.theta[1:-1]), 1]
        self.wall = space.body[np.argsort(space.conformal[space.body].imag)]
        self.positions = space.position[self.wall]
        s, rays = space.conformal.real, np.searchsorted(self.theta, space.conformal.imag)
        share = np.exp(-(s**2) / 1.5) * (s < grid.s[-1])
        self._extension = csr_array((share, (np.arange(space.size), rays)))

        x, weights = legendre.leggauss(degree + 4)
        half = np.diff(grid.theta)[:, None] / 2
        self.angles = (grid.theta[:-1, None] + half * (x + 1)).ravel()
        self.weights = (half * weights).ravel()
        nodes, values = lagrange_basis(grid.theta, degree, self.angles)
        slopes = legendre.legvander(x, degree - 1) @ legendre.legder(to_legendre(degree))
        rows = np.arange(len(self.angles) + 1) * (degree + 1)
        self.values, self.slopes = (
            csr_array((table.ravel(), nodes.ravel(), rows))
            for table in (values, slopes / half[..., None])
        )

    def moved(self, positions: np.ndarray) -> Space:
        """The space about the body whose wall has its nodes at these positions."""
        shift = self._extension @ (positions - self.positions)
        return self.space.with_modulation(self.space.modulation + shift / np.exp(self.space.nodes))

    def onto_wall(self, by_position: np.ndarray) -> np.ndarray:
        """A gradient by the positions of all nodes, as one by those of the wall."""
        return self._extension.T @ by_position

    @cached_property
    def curve(self) -> tuple[csr_array, csr_array]:
        """From the positions of the nodes to X and dX/dθ at the Gauss points, where X = e^w m."""
        turn, back = (diags_array(np.exp(1j * x)) for x in (self.angles, -self.theta))
        return turn @ self.values @ back, turn @ (self.slopes + 1j * self.values) @ back


@dataclass(frozen=True, eq=False)
class MovedWall:
    """The integrals along one wall that hold a slip, and their gradients by its `positions`.

    A slip has a row at each node of the wall. A gradient is ∂/∂z + i ∂/∂ρ at each of them, of the
    sum of the integral over the columns.
    """

    morph: Morph
    positions: np.ndarray

    @cached_property
    def loads(self) -> csr_array:
        """The matrix of ∫ w u ρ² dl, by which a slip u drives the vorticity ρw."""
        morph, (rho, tangent) = self.morph, self._curve
        return morph.values.T @ diags_array(morph.weights * rho**2 * abs(tangent)) @ morph.values

    def loads_gradient(self, w: np.ndarray, u: np.ndarray) -> np.ndarray:
        """Of w·(loads u)."""
        morph, (rho, tangent) = self.morph, self._curve
        density = morph.weights * ((morph.values @ w) * (morph.values @ u)).sum(axis=1)
        by_tangent = density * rho**2 * tangent / abs(tangent)
        return self._pulled_back(2j * density * rho * abs(tangent), by_tangent)

    @cached_property
    def turning(self) -> csr_array:
        """The matrix of ∫ u v ρ dφ, where φ is the direction of the wall, so dφ = curvature·dl.

        It is integrated by parts, as the wall of the elements has no second derivative.
        """
        morph, (rho, tangent) = self.morph, self._curve
        half = diags_array(self._direction * rho) @ morph.slopes
        half += diags_array(self._direction * tangent.imag / 2) @ morph.values
        half = morph.values.T @ diags_array(morph.weights) @ half
        return -(half + half.T)

    def turning_gradient(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """Of u·(turning v)."""
        morph, (rho, tangent) = self.morph, self._curve
        (u, du), (v, dv) = ((morph.values @ f, morph.slopes @ f) for f in (u, v))
        product, slope = (morph.weights * f.sum(axis=1) for f in (u * v, du * v + u * dv))
        by_direction = slope * rho + product * tangent.imag
        by_tangent = self._direction * product + by_direction / tangent.conj()
        return self._pulled_back(-1j * self._direction * slope, -1j * by_tangent)

    @cached_property
    def _curve(self) -> tuple[np.ndarray, np.ndarray]:
        """ρ and dX/dθ at the Gauss points."""
        position, tangent = (matrix @ self.positions for matrix in self.morph.curve)
        return position.imag, tangent

    @cached_property
    def _direction(self) -> np.ndarray:
        return np.unwrap(np.angle(-self._curve[1]))

    def _pulled_back(self, by_position: np.ndarray, by_tangent: np.ndarray) -> np.ndarray:
        position, tangent = self.morph.curve
        return position.conj().T @ by_position + tangent.conj().T @ by_tangent
