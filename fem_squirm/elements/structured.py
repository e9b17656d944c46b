"""The space on a grid in (s, θ), whose fields are `GridField`s."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np

from fem_squirm import fourier
from fem_squirm.elements.space import Space
from fem_squirm.fields import Field, Grid, GridField
from fem_squirm.fields.moving import MovingMap, positions
from fem_squirm.geometry.grid_mesh import mesh_grid

_WORTH_KEEPING = 4000  # unknowns; above this, meshing and assembly are a small part of a solve


class GridSpace(Space):
    """A `Space` on a grid."""

    def __init__(self, grid: Grid, degree: int) -> None:
        super().__init__(mesh_grid(grid), degree)
        self.grid, self.map = grid, grid.map
        self._lines = s, theta = grid.nodes(degree)
        self._index = (
            np.searchsorted((s[1:] + s[:-1]) / 2, self.nodes.real),
            np.searchsorted((theta[1:] + theta[:-1]) / 2, self.nodes.imag),
        )
        self.conformal = s[self._index[0]] + 1j * theta[self._index[1]]
        self.modulation = grid.map.modulation(s, theta)[self._index]

    def at(self, t: float) -> GridSpace:
        return self.with_modulation(positions(self._modulations, t)) if self.map.moves else self

    def rate(self, t: float) -> np.ndarray:
        return positions(fourier.derivative(self._modulations), t)

    @cached_property
    def _modulations(self) -> np.ndarray:
        assert isinstance(self.map, MovingMap)
        return self.map.modulations(self.conformal)

    def field(self, values: np.ndarray) -> GridField:
        table = np.empty((*map(len, self._lines), values.shape[1]), dtype=values.dtype)
        table[self._index] = values
        return GridField(self.grid, self.degree, table)

    def interpolate(self, field: Field) -> np.ndarray:
        if not isinstance(field, GridField):
            return super().interpolate(field)
        return self.sample(field)

    def sample(self, field: GridField) -> np.ndarray:
        return field.on_product(*self._lines)[self._index]


def grid_space(grid: Grid, degree: int) -> GridSpace:
    """The space on a grid. Small ones are kept with their matrices, as sweeps meet them again."""
    if np.prod(grid.cells) * degree**2 > _WORTH_KEEPING or grid.map.moves:
        return GridSpace(grid, degree)
    return _kept(grid, degree)


_kept = lru_cache(maxsize=96)(GridSpace)
