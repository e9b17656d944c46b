"""Piecewise polynomials on a tensor grid in the conformal coordinates (s, θ)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import ClassVar

import numpy as np
from numpy.polynomial import legendre

from fem_squirm.fields.field import Tessellation
from fem_squirm.fields.mapping import ConformalMap
from fem_squirm.fields.panel_map import stored_map


@cache
def lobatto(degree: int) -> np.ndarray:
    """The degree + 1 Gauss–Lobatto points of [0, 1]."""
    inner = legendre.Legendre.basis(degree).deriv().roots().real
    return np.r_[0, (inner + 1) / 2, 1]


@cache
def to_legendre(degree: int) -> np.ndarray:
    """The matrix from values at the Lobatto points to Legendre coefficients."""
    return np.linalg.inv(legendre.legvander(2 * lobatto(degree) - 1, degree))


def subdivide(breaks: np.ndarray, local: np.ndarray) -> np.ndarray:
    """The points `local` of [0, 1] in every interval, with shared ends given once."""
    return np.append(breaks[:-1, None] + np.diff(breaks)[:, None] * local[:-1], breaks[-1])


def lagrange_basis(breaks: np.ndarray, degree: int, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each x, the numbers of the nodes of its interval and their basis functions there."""
    cell = np.clip(np.searchsorted(breaks, x) - 1, 0, len(breaks) - 2)
    local = 2 * (x - breaks[cell]) / np.diff(breaks)[cell] - 1
    values = legendre.legvander(local, degree) @ to_legendre(degree)
    return degree * cell[:, None] + np.arange(degree + 1), values


@dataclass(frozen=True, order=True)
class Singularity:
    """A point of the body at which the solution is not smooth, and on which a grid line must lie.

    Cells of width h about it leave a relative error of about strength · h^order.
    """

    theta: float
    order: float
    strength: float = 1.0


@dataclass(frozen=True, eq=False)
class Grid:
    """A mesh of the fluid, by the edges of its cells in s, from 0, and in θ, from 0 to π."""

    s: np.ndarray
    theta: np.ndarray
    map: ConformalMap = field(default_factory=ConformalMap)
    singularities: tuple[Singularity, ...] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def cells(self) -> tuple[int, int]:
        """The number of cells, (radial, angular)."""
        return len(self.s) - 1, len(self.theta) - 1

    @property
    def radius(self) -> float:
        """e^s on the far boundary, which for a sphere is its radius."""
        return float(np.exp(self.s[-1]))

    @property
    def _key(self) -> tuple[object, ...]:
        arrays = self.s, self.theta, *self.map.arrays().values()
        return self.singularities, *(array.tobytes() for array in arrays)

    def nodes(self, degree: int) -> tuple[np.ndarray, np.ndarray]:
        """The values of s and of θ at which a `GridField` of this degree is given."""
        return subdivide(self.s, lobatto(degree)), subdivide(self.theta, lobatto(degree))


@dataclass(frozen=True, eq=False)
class GridField:
    """A `Field` by its `values[i, j, k]`: harmonic k at the nodes s[i], θ[j] of `grid.nodes`."""

    grid: Grid
    degree: int
    values: np.ndarray
    kind: ClassVar[str] = "grid"

    def on_product(self, s: np.ndarray, theta: np.ndarray) -> np.ndarray:
        """Values at every pair of the given s and θ. Beyond the far boundary they stay constant."""
        values = self.values
        for breaks, x in ((self.grid.s, np.minimum(s, self.grid.s[-1])), (self.grid.theta, theta)):
            nodes, weights = lagrange_basis(breaks, self.degree, x)
            matrix = np.zeros((len(x), len(values)))
            np.put_along_axis(matrix, nodes, weights, axis=1)
            values = np.tensordot(matrix, values, axes=1).swapaxes(0, 1)
        return values

    def on_points(self, w: np.ndarray) -> np.ndarray:
        """Values at a flat array of w = s + iθ, with s moved into the domain."""
        rows, radial = lagrange_basis(self.grid.s, self.degree, np.clip(w.real, 0, self.grid.s[-1]))
        columns, angular = lagrange_basis(self.grid.theta, self.degree, w.imag)
        values = np.zeros((len(w), self.values.shape[-1]), dtype=self.values.dtype)
        for a, b in np.ndindex(self.degree + 1, self.degree + 1):
            values += (radial[:, a] * angular[:, b])[:, None] * self.values[
                rows[:, a], columns[:, b]
            ]
        return values

    def instant(self, t: float) -> GridField:
        grid = self.grid
        return replace(self, grid=replace(grid, map=grid.map.at(t))) if grid.map.moves else self

    def at(self, z: np.ndarray, rho: np.ndarray) -> np.ndarray:
        w = self.grid.map.invert(np.atleast_1d(z + 1j * np.abs(rho))).ravel()
        inside = (w.real > -1e-6) & (w.real < self.grid.s[-1] + 1e-9)
        values = np.full((len(w), self.values.shape[-1]), np.nan, dtype=complex)
        values[inside] = self.on_points(w[inside])
        return values.reshape(*np.shape(z), -1)

    def tessellate(self, subdivisions: int) -> Tessellation:
        local = np.linspace(0, 1, subdivisions + 1)
        s, theta = subdivide(self.grid.s, local), subdivide(self.grid.theta, local)
        position = np.exp(np.add.outer(s, 1j * theta)) * self.grid.map.modulation(s, theta)
        n = np.arange(position.size).reshape(position.shape)
        rays, rings = n[:, ::subdivisions], n[::subdivisions].T
        return Tessellation(
            points=np.column_stack([position.real.ravel(), np.abs(position.imag).ravel()]),
            cells=np.stack([n[:-1, :-1], n[1:, :-1], n[1:, 1:], n[:-1, 1:]], -1).reshape(-1, 4),
            harmonics=self.on_product(s, theta).reshape(position.size, -1),
            edges=np.vstack([np.stack([m[:-1], m[1:]], -1).reshape(-1, 2) for m in (rays, rings)]),
        )

    def outline(self, count: int) -> np.ndarray:
        position = self.grid.map(1j * self.grid.map.angle(np.linspace(0, 1, count)))
        return np.column_stack([position.real, np.abs(position.imag)])

    def arrays(self) -> dict[str, np.ndarray]:
        return {
            "s": self.grid.s,
            "theta": self.grid.theta,
            **self.grid.map.arrays(),
            "degree": np.array(self.degree),
            "values": self.values,
        }

    @staticmethod
    def from_arrays(arrays: Mapping[str, np.ndarray]) -> GridField:
        """The inverse of `arrays`."""
        grid = Grid(arrays["s"], arrays["theta"], stored_map(arrays))
        return GridField(grid, int(arrays["degree"]), arrays["values"])
