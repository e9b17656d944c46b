"""The fluid as a mesh, behind one interface: our own grid, or a user's cells as they are."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

import numpy as np

from fem_squirm.case import Body, Resolution
from fem_squirm.elements.space import Space
from fem_squirm.elements.structured import grid_space
from fem_squirm.elements.unstructured import MeshField, MeshSpace
from fem_squirm.errors import InputError
from fem_squirm.fields import Field, Grid, GridField
from fem_squirm.geometry.grading import regraded, resized
from fem_squirm.geometry.grid_mesh import write_grid
from fem_squirm.geometry.shapes import mapped
from fem_squirm.geometry.subdivision import subdivided
from fem_squirm.geometry.user_mesh import UserMesh, load_mesh


class Domain(Protocol):
    """A mesh of the fluid, with its map to the meridional plane."""

    @property
    def resolution(self) -> Resolution:
        """Its `cells` and `radius`, as far as it has them."""

    @property
    def holds_still_fluid(self) -> bool:
        """Whether to take the flux in still fluid, which is the unit of J, on this same mesh."""

    def nodes(self, degree: int) -> int:
        """About the number of unknowns of `space`, without making it."""

    def space(self, degree: int) -> Space:
        """The finite elements of this degree."""

    def overridden(self, fixed: Resolution) -> Domain:
        """The domain with the `cells` and `radius` of `fixed`, where those are not None."""

    def scaled(self, factor: float) -> Domain:
        """The domain with so many times the cells each way. A whole factor gives nested cells."""

    def cut_at(self, radii: list[float], frequency: float) -> list[Domain]:
        """Domains that differ in nothing but their radius, for a flow with εk = `frequency`."""

    def write(self, file: Path) -> None:
        """Write the mesh as a gmsh file."""


@dataclass(frozen=True, eq=False)
class GridDomain:
    """A grid in the conformal coordinates of the body, which error control can change freely."""

    grid: Grid

    @property
    def resolution(self) -> Resolution:
        return Resolution(cells=self.grid.cells, radius=self.grid.radius)

    @property
    def holds_still_fluid(self) -> bool:
        return self.grid.radius >= 100  # one that was cut short for a fast swimmer does not

    def nodes(self, degree: int) -> int:
        radial, angular = self.grid.cells
        return (radial * degree + 1) * (angular * degree + 1)

    def space(self, degree: int) -> Space:
        return grid_space(self.grid, degree)

    def overridden(self, fixed: Resolution) -> GridDomain:
        grid = self.grid
        if fixed.radius is not None and not np.isclose(fixed.radius, grid.radius, rtol=1e-12):
            grid = resized(grid, fixed.radius)
        cells = fixed.cells or (max(2, grid.cells[0]), grid.cells[1])
        return GridDomain(grid if cells == grid.cells else regraded(grid, cells))

    def scaled(self, factor: float) -> GridDomain:
        radial, angular = (int(np.ceil(factor * n)) for n in self.grid.cells)
        return GridDomain(regraded(self.grid, (radial, angular)))

    def cut_at(self, radii: list[float], frequency: float) -> list[Domain]:
        # A far boundary that oscillating fluid crosses has a layer of its own, 1/√(εk) thick.
        # Left unresolved, that would pass for the error of the domain.
        depths = np.array([2, 8, 32]) / np.sqrt(frequency) if frequency else np.zeros(0)
        layers = [radius - depths[depths < radius / 3] for radius in radii]
        added = np.log(np.concatenate([radii, *layers]))
        own = resized(self.grid, radii[-1]).s
        apart = np.abs(np.subtract.outer(own, added)).min(axis=1) > 1e-3
        whole = replace(self.grid, s=np.sort(np.r_[own[apart], added]))
        return [GridDomain(resized(whole, radius)) for radius in radii]

    def write(self, file: Path) -> None:
        write_grid(self.grid, file)

    def enlarged(self) -> GridDomain:
        """With one more ring, which makes it three times as large."""
        return GridDomain(replace(self.grid, s=np.r_[self.grid.s, self.grid.s[-1] + np.log(3)]))

    def inner(self) -> GridDomain:
        """Without its last ring."""
        return GridDomain(replace(self.grid, s=self.grid.s[:-1]))


@dataclass(frozen=True, eq=False)
class MeshDomain:
    """A user's mesh in (z, ρ), with each cell split `splits` times each way."""

    mesh: UserMesh
    splits: int = 1
    resolution = Resolution()
    holds_still_fluid = True

    @property
    def first_degree(self) -> int:
        """A degree that gives about as many unknowns as an automatic solve has."""
        return int(np.clip(np.ceil(np.sqrt(8000 / self.nodes(1))), 2, 6))

    def nodes(self, degree: int) -> int:
        return self.mesh.vertices * (self.splits * degree) ** 2

    def space(self, degree: int) -> Space:
        return MeshSpace(
            subdivided(self.mesh.arrays, self.splits), mapped(self.mesh.shape.outline).map, degree
        )

    def overridden(self, fixed: Resolution) -> MeshDomain:
        if fixed.cells or fixed.radius:
            raise InputError("`cells` and `radius` cannot be set on a mesh that is `as_given`")
        return self

    def scaled(self, factor: float) -> MeshDomain:
        return replace(self, splits=int(np.ceil(factor * self.splits)))

    def cut_at(self, radii: list[float], frequency: float) -> list[Domain]:
        raise InputError(
            "the domain cannot be varied with `as_given`, which fixes it: leave that out"
        )

    def write(self, file: Path) -> None:
        self.mesh.write(file)


def given_domain(body: Body) -> MeshDomain | None:
    """The mesh that the user has asked to solve on, if there is one."""
    if not (body.as_given and body.file):
        return None
    return MeshDomain(load_mesh(body.file, body.groups, body.flip))


def domain_of(field: Field, body: Body) -> Domain:
    """The domain on which a field around this body was found."""
    if isinstance(field, GridField):
        return GridDomain(field.grid)
    assert isinstance(field, MeshField) and body.file is not None
    return MeshDomain(load_mesh(body.file, body.groups, body.flip))
