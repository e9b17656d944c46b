"""Gauss points in the cells of a field's mesh near the body, and norms from values at them.

The same points serve for derivatives, by the polynomial through the values in each cell. That is
exact for a finite-element field, and of higher order than its error for any smooth function.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from fem_squirm.fields import ConformalMap, Field, GridField

_POINTS_AT_ONCE = 60_000  # which bounds the memory


@dataclass(frozen=True, eq=False)
class Patch:
    """Some cells, each with n × n points. Arrays on it have the axes [cell, n, n].

    Attributes:
        position: z + iρ.
        lines: On a grid, the values of s and of θ whose pairs are the points.
        map: That grid's.
    """

    position: np.ndarray
    lines: tuple[np.ndarray, np.ndarray] | None = None
    map: ConformalMap | None = None

    @staticmethod
    def on_grid(body: ConformalMap, s: np.ndarray, theta: np.ndarray, n: int) -> Patch:
        """The patch of these lines."""
        position = np.exp(np.add.outer(s, 1j * theta)) * body.modulation(s, theta)
        return Patch(_by_cell(position, n), (s, theta), body)

    @property
    def moves(self) -> bool:
        """Whether the body changes shape. `position` is then the mean."""
        return self.map is not None and self.map.moves

    def instant(self, t: float) -> Patch:
        """The same points, where they are at the time t."""
        if self.map is None or self.lines is None or not self.moves:
            return self
        return Patch.on_grid(self.map.at(t), *self.lines, self.position.shape[1])

    def at(self, field: Field) -> np.ndarray:
        """The harmonics of any field about this body, along a last axis."""
        if self.moves:  # all fields of one motion share its map
            return self.on_same_map(field)
        return field.at(self.position.real, self.position.imag)

    def on_same_map(self, field: Field) -> np.ndarray:
        """The same, and much faster, for a field that shares the map of this patch."""
        if self.lines is None or not isinstance(field, GridField):
            return self.at(field)
        return _by_cell(field.on_product(*self.lines), self.position.shape[1])

    def squares(self, values: np.ndarray) -> np.ndarray:
        """∫ f² dV and ∫ |∇f|² dV over the cells, revolved. Those where f is NaN are left out."""
        first, second, area, volume = self._metric
        along, across = _slopes(values)
        gradient = np.abs(along * second - across * first) / area
        return np.nansum(np.array([values, gradient]) ** 2 * volume, axis=(1, 2, 3))

    @cached_property
    def _metric(self) -> tuple[np.ndarray, ...]:
        first, second = _slopes(self.position)
        area = np.abs((first.conj() * second).imag)
        weights = _rule(self.position.shape[1])[1]
        volume = 2 * np.pi * self.position.imag * area * np.outer(weights, weights)
        return first, second, area, volume


def patches(fields: Sequence[Any], radius: float, extra: int = 2) -> Iterator[Patch]:
    """The fluid within the radius that these fields share, in cells on which each is smooth.

    The fields are on grids of one map, or on a mesh of the user's that the last has split most.
    Each cell has `extra` points more each way than the highest degree.
    """
    last = fields[-1]
    if not isinstance(last, GridField):
        yield from _of_mesh(last, radius, last.space.degree + extra)
        return
    n = max(field.degree for field in fields) + extra
    reach = min(np.log(radius), *(field.grid.s[-1] for field in fields))
    s = _points(np.minimum(np.concatenate([field.grid.s for field in fields]), reach), n)
    theta = _points(np.concatenate([field.grid.theta for field in fields]), n)
    step = n * max(1, _POINTS_AT_ONCE // (n * len(theta)))
    for start in range(0, len(s), step):
        yield Patch.on_grid(last.grid.map, s[start : start + step], theta, n)


def _of_mesh(field: Any, radius: float, n: int) -> Iterator[Patch]:
    """A triangle is a square with one side collapsed. A cell counts if all its nodes are within."""
    space = field.space
    x, y = np.meshgrid(*[_rule(n)[0]] * 2, indexing="ij")
    y = y * (1 - x) if space.mesh.topology.cell_name() == "triangle" else y
    reach = space.conformal.real[space.functions.dofmap.list].max(axis=1)
    within = np.flatnonzero(reach <= max(np.log(radius), reach.min()))
    for cells in np.array_split(within, 1 + len(within) * n**2 // _POINTS_AT_ONCE):
        points = field.positions(np.column_stack([x.ravel(), y.ravel()]), cells)
        yield Patch((points @ [1, 1j]).reshape(-1, n, n))


def _points(breaks: np.ndarray, n: int) -> np.ndarray:
    breaks = np.unique(breaks)
    breaks = breaks[np.r_[True, np.diff(breaks) > 1e-11]]
    return (breaks[:-1, None] + np.diff(breaks)[:, None] * _rule(n)[0]).ravel()


def _by_cell(table: np.ndarray, n: int) -> np.ndarray:
    rows, columns, *rest = table.shape
    return (
        table.reshape(rows // n, n, columns // n, n, *rest).swapaxes(1, 2).reshape(-1, n, n, *rest)
    )


def _slopes(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    differentiate = _rule(values.shape[1])[2]
    return differentiate @ values, values @ differentiate.T


@cache
def _rule(n: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gauss's points and weights on [0, 1], and the matrix from values there to derivatives."""
    x, weights = legendre.leggauss(n)
    slopes = legendre.legvander(x, n - 2) @ legendre.legder(np.eye(n))
    return (x + 1) / 2, weights / 2, 2 * slopes @ np.linalg.inv(legendre.legvander(x, n - 1))
