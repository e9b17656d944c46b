"""The gmsh mesh of a grid: transfinite quadrilaterals in (s, θ)."""

from dataclasses import replace
from pathlib import Path

import gmsh
import numpy as np

from fem_squirm.fields import Grid
from fem_squirm.geometry.gmsh_model import MeshArrays, private_model, read_model


def mesh_grid(grid: Grid) -> MeshArrays:
    """The mesh in the coordinates (s, θ). The map to the body is part of the weak forms."""
    with private_model():
        _mesh_indices(*grid.cells)
        mesh = read_model()
    return replace(mesh, points=np.column_stack(_graded(grid, mesh.points)))


def write_grid(grid: Grid, file: Path) -> None:
    """Write the mesh as cubic cells in (z, ρ), in the form that `shape = "mesh"` reads."""
    with private_model():
        _mesh_indices(*grid.cells)
        gmsh.model.mesh.setOrder(3)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        s, theta = _graded(grid, coordinates.reshape(-1, 3))
        for tag, position in zip(tags, grid.map(s + 1j * theta), strict=True):
            gmsh.model.mesh.setNode(tag, [position.real, abs(position.imag), 0], [])
        gmsh.write(str(file))


def _mesh_indices(radial: int, angular: int) -> None:
    """Mesh the rectangle whose coordinates count cells."""
    geo = gmsh.model.geo
    corners = [
        geo.addPoint(i, j, 0) for i, j in ((0, 0), (radial, 0), (radial, angular), (0, angular))
    ]
    front, far, rear, body = sides = [geo.addLine(corners[i], corners[i - 3]) for i in range(4)]
    fluid = geo.addPlaneSurface([geo.addCurveLoop(sides)])
    for side, cells in zip(sides, (radial, angular) * 2, strict=True):
        geo.mesh.setTransfiniteCurve(side, cells + 1)
    geo.mesh.setTransfiniteSurface(fluid)
    geo.mesh.setRecombine(2, fluid)
    geo.synchronize()
    for name, curves in (("body", [body]), ("axis", [front, rear]), ("far", [far])):
        gmsh.model.addPhysicalGroup(1, curves, name=name)
    gmsh.model.addPhysicalGroup(2, [fluid], name="fluid")
    gmsh.model.mesh.generate(2)


def _graded(grid: Grid, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(s, θ) of points of the index rectangle, which lie at whole thirds of a cell."""
    i, j = np.rint(3 * points[:, :2].T) / 3
    return (
        np.interp(i, np.arange(len(grid.s)), grid.s),
        np.interp(j, np.arange(len(grid.theta)), grid.theta),
    )
