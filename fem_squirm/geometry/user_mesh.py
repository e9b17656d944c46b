"""A user's own mesh: checked, and brought to the package's axes and unit of length."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import gmsh
import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.geometry.gmsh_model import BOUNDARIES, LINES, MeshArrays, private_model
from fem_squirm.geometry.gmsh_reader import read_mesh_file
from fem_squirm.outlines.outline import Shape
from fem_squirm.outlines.profile import shape_through

_CORNERS = {2: 3, 9: 3, 21: 3, 3: 4, 10: 4, 36: 4}  # by gmsh's cell type, for orders 1 to 3


@dataclass(frozen=True, eq=False)
class UserMesh:
    """A mesh in (z, ρ), and the smooth body through the nodes on its group `body`."""

    arrays: MeshArrays
    shape: Shape

    @property
    def vertices(self) -> int:
        """The number of corners of cells."""
        return len(np.unique(self.arrays.cells[:, : _CORNERS[self.arrays.cell_type]]))

    def write(self, file: Path) -> None:
        """Write the mesh as it is used."""
        arrays = self.arrays
        groups = [(2, "fluid", arrays.cell_type, arrays.cells)]
        for name in BOUNDARIES:
            edges = getattr(arrays, name)
            groups.append((1, name, LINES[edges.shape[1]], edges))
        with private_model():
            for dimension, name, kind, nodes in groups:
                entity = gmsh.model.addDiscreteEntity(dimension)
                if name == "fluid":
                    points = np.pad(arrays.points, ((0, 0), (0, 1)))
                    gmsh.model.mesh.addNodes(2, entity, np.arange(len(points)) + 1, points.ravel())
                gmsh.model.mesh.addElementsByType(entity, kind, [], nodes.ravel() + 1)
                gmsh.model.addPhysicalGroup(dimension, [entity], name=name)
            gmsh.write(str(file))


def load_mesh(file: Path) -> UserMesh:
    """The mesh in a `.msh` or `.geo` file. It is read again only if the file has changed."""
    status = file.stat()
    return _load(file, status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=4)
def _load(file: Path, *_: int) -> UserMesh:
    try:
        arrays = read_mesh_file(file)
        if arrays.cell_type not in _CORNERS:
            raise InputError(
                "cells must be complete triangles or quadrilaterals of order 1 to 3, "
                f"not gmsh's type {arrays.cell_type}"
            )
        arrays = replace(arrays, points=_meridional(arrays))
        _check_boundary(arrays, _directed_edges(arrays))
        shape = shape_through(arrays.points[body_chain(arrays)], smoothing=0)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    front = arrays.points[body_chain(arrays)][[0, -1], 0].max()
    points = (arrays.points - [front, 0]) / shape.size + [shape.outline.position(0).real, 0]
    return UserMesh(replace(arrays, points=points), shape)


def body_chain(arrays: MeshArrays) -> list[int]:
    """The nodes on the body, in order from one end to the other."""
    leaving: dict[int, list[list[int]]] = {}
    for first, last, *inner in arrays.body.tolist():
        leaving.setdefault(first, []).append([*inner, last])
        leaving.setdefault(last, []).append([*inner[::-1], first])
    ends = [node for node, paths in leaving.items() if len(paths) != 2]
    if len(ends) != 2 or len(leaving) != len(arrays.body) + 1:
        raise InputError("the group 'body' must be one unbroken curve from the axis to the axis")
    chain, previous = [ends[0]], -1
    while chain[-1] != ends[1]:
        path = next(path for path in leaving[chain[-1]] if path[-1] != previous)
        previous = chain[-1]
        chain += path
    return chain


def _meridional(arrays: MeshArrays) -> np.ndarray:
    """(z, ρ) of the nodes. The group `axis` tells which of the file's coordinates is which."""
    extent = np.ptp(arrays.points, axis=0)
    if extent.min() > 1e-9 * extent.max():
        raise InputError("the mesh is 3-D: its nodes must lie in one coordinate plane")
    plane = np.delete(arrays.points, np.argmin(extent), axis=1)
    drift = np.ptp(plane[arrays.axis.ravel()], axis=0)
    if drift.min() > 1e-7 * extent.max():
        raise InputError("the group 'axis' must lie on one straight line, along a coordinate")
    z, rho = plane.T if drift[1] < drift[0] else plane.T[::-1]
    rho = rho - np.median(rho[arrays.axis])
    rho[arrays.axis] = 0
    if rho.min() < -1e-9 * extent.max() and rho.max() > 1e-9 * extent.max():
        raise InputError("the mesh lies on both sides of the axis: give one half")
    return np.column_stack([z, np.abs(rho)])


def _directed_edges(arrays: MeshArrays) -> np.ndarray:
    """The edges of all cells, running anticlockwise. Refuses a cell that is inverted."""
    with private_model():
        _, _, _, count, nodes, _ = gmsh.model.mesh.getElementProperties(arrays.cell_type)
        nodes = np.pad(nodes.reshape(count, 2), ((0, 0), (0, 1)))
        slopes = gmsh.model.mesh.getBasisFunctions(arrays.cell_type, nodes.ravel(), "GradLagrange")
    slopes = slopes[1].reshape(count, count, 3)
    x = arrays.points[arrays.cells] @ np.array([1, 1j])
    jacobian = ((x @ slopes[:, :, 0].T).conj() * (x @ slopes[:, :, 1].T)).imag
    turning = np.sign(jacobian.mean(axis=1))
    # A straight angle in a quadrilateral is harmless.
    bad = (turning[:, None] * jacobian).min(axis=1) <= -1e-9 * np.abs(jacobian).max(axis=1)
    bad |= turning == 0

    corners = arrays.cells[:, : _CORNERS[arrays.cell_type]]
    corners = np.where(turning[:, None] > 0, corners, corners[:, ::-1])
    edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1).reshape(-1, 2)
    # Whole surfaces may turn either way, but two cells on one side of an edge overlap.
    _, which, counts = np.unique(_codes(edges), return_inverse=True, return_counts=True)
    bad |= (counts[which] > 1).reshape(corners.shape).any(axis=1)
    if bad.any():
        at = x[np.argmax(bad)].mean()
        raise InputError(
            f"a cell is inverted, flat or doubled, near z = {at.real:.4g}, rho = {at.imag:.4g}"
        )
    return edges


def _check_boundary(arrays: MeshArrays, edges: np.ndarray) -> None:
    """Each edge of the fluid's boundary must be in exactly one group, and no other edge in any."""
    codes, counts = np.unique(_codes(np.sort(edges, axis=1)), return_counts=True)
    left, seen = codes[counts == 1], {}
    for name in BOUNDARIES:
        own = seen[name] = _codes(np.sort(getattr(arrays, name)[:, :2], axis=1))
        for other in seen:
            if np.isin(own, seen[other]).any() if other != name else len(set(own)) < len(own):
                raise InputError(f"a curve is doubled: it is in the groups {other!r} and {name!r}")
        if not np.isin(own, left).all():
            raise InputError(f"the group {name!r} must lie on the boundary of the group 'fluid'")
        left = np.setdiff1d(left, own)
    if len(left):
        z, rho = arrays.points[left[0] >> 32]
        raise InputError(
            f"the boundary near z = {z:.4g}, rho = {rho:.4g} is in none of the groups "
            "'body', 'axis' and 'far'"
        )
    if np.abs(arrays.points[arrays.far, 1]).max() <= np.abs(arrays.points[arrays.body, 1]).max():
        raise InputError("the group 'far' must enclose the group 'body': are the two swapped?")


def _codes(edges: np.ndarray) -> np.ndarray:
    return edges[:, 0].astype(np.int64) << 32 | edges[:, 1]
