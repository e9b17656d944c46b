"""The space on a user's own mesh, and its fields."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from functools import cached_property
from typing import Any, ClassVar

from mpi4py import MPI  # noqa: F401

import numpy as np
from dolfinx import geometry

from fem_squirm.elements.locating import locate
from fem_squirm.elements.space import Space
from fem_squirm.fields import ConformalMap, Tessellation
from fem_squirm.fields.field import at_equal_arcs
from fem_squirm.geometry.gmsh_model import MeshArrays
from fem_squirm.geometry.user_mesh import body_chain

_DRAWN_CELLS = 200_000


class MeshSpace(Space):
    """A `Space` on a mesh in (z, ρ)."""

    def __init__(self, arrays: MeshArrays, body_map: ConformalMap, degree: int) -> None:
        super().__init__(arrays, degree)
        self.map, self.conformal = body_map, body_map.invert(self.nodes)
        # A straight edge dips into the smooth body through its ends.
        self.conformal.real = np.maximum(self.conformal.real, 0)

    def field(self, values: np.ndarray) -> MeshField:
        return MeshField(self, values)


@dataclass(frozen=True, eq=False)
class MeshField:
    """A `Field` by a row of harmonics at each node of a space."""

    space: Space
    values: np.ndarray
    kind: ClassVar[str] = "mesh"

    def instant(self, t: float) -> MeshField:
        return self

    def at(self, z: np.ndarray, rho: np.ndarray) -> np.ndarray:
        points = np.column_stack([np.ravel(z), np.abs(np.ravel(rho))]).astype(float)
        found, cells, local = locate(self.space.mesh, self._tree, points)
        functions = self.space.functions
        values = np.full((len(points), self.values.shape[1]), np.nan, dtype=complex)
        if len(found):
            basis = functions.ufl_element().tabulate(0, local)[0]
            terms = zip(basis.T, functions.dofmap.list[cells].T, strict=True)
            values[found] = sum(weight[:, None] * self.values[node] for weight, node in terms)
        return values.reshape(*np.shape(z), self.values.shape[1])

    def tessellate(self, subdivisions: int) -> Tessellation:
        space = self.space
        count = len(space.arrays.cells)
        n = int(np.clip(np.sqrt(_DRAWN_CELLS / count), 1, subdivisions))
        lattice, cells, edges = _lattice(n, space.mesh.topology.cell_name() == "triangle")
        points = self.positions(lattice, np.arange(count))
        basis = space.functions.ufl_element().tabulate(0, lattice)[0]
        harmonics = basis @ self.values[space.functions.dofmap.list]
        offsets = len(lattice) * np.arange(count)[:, None, None]
        return Tessellation(
            points.reshape(-1, 2),
            np.vstack(cells + offsets),
            harmonics.reshape(-1, self.values.shape[1]),
            np.vstack(edges + offsets),
        )

    def positions(self, local: np.ndarray, cells: np.ndarray) -> np.ndarray:
        """(z, ρ) of these points of the reference cell in these cells, as [cell, point, 2]."""
        mesh = self.space.mesh
        mapping = mesh.ufl_domain().ufl_coordinate_element().basix_element
        nodes = mesh.geometry.x[mesh.geometry.dofmaps[0][cells], :2]
        return mapping.tabulate(0, local)[0, :, :, 0] @ nodes

    def outline(self, count: int) -> np.ndarray:
        arrays = self.space.arrays
        nodes, order = arrays.points[body_chain(arrays)], arrays.body.shape[1] - 1
        edges = nodes[np.arange(0, len(nodes) - 1, order)[:, None] + np.arange(order + 1)]
        own, wanted = np.linspace(0, 1, order + 1), np.arange(32) / 32
        along = np.vander(wanted, order + 1) @ np.linalg.inv(np.vander(own))  # curved edges
        points = np.vstack([*(along @ edges), nodes[-1]])
        return at_equal_arcs(points if points[0, 0] > points[-1, 0] else points[::-1], count)

    def arrays(self) -> dict[str, np.ndarray]:
        own = {"degree": self.space.degree, "nodes": self.space.nodes, "values": self.values}
        return {key: np.asarray(value) for key, value in (asdict(self.space.arrays) | own).items()}

    @staticmethod
    def from_arrays(arrays: Mapping[str, np.ndarray]) -> MeshField:
        """The inverse of `arrays`. Nodes are matched by position, since numberings may change."""
        mesh: dict[str, Any] = {field.name: arrays[field.name] for field in fields(MeshArrays)}
        from scipy.spatial import KDTree

        mesh["cell_type"] = int(mesh["cell_type"])
        space = Space(MeshArrays(**mesh), int(arrays["degree"]))
        stored, own = (x.view(float).reshape(-1, 2) for x in (arrays["nodes"], space.nodes))
        return MeshField(space, arrays["values"][KDTree(stored).query(own)[1]])

    @cached_property
    def _tree(self) -> Any:
        return geometry.bb_tree(self.space.mesh, 2, padding=1e-9)


def _lattice(n: int, triangle: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Points of the reference cell, the small cells between them, and the edges on its rim."""
    i, j = np.indices((n + 1, n + 1))
    inside = i + j <= (n if triangle else 2 * n)
    k = np.where(inside, np.cumsum(inside).reshape(i.shape) - 1, -1)
    cells = np.stack([k[:-1, :-1], k[1:, :-1], k[1:, 1:], k[:-1, 1:]], axis=-1).reshape(-1, 4)
    rims = [k[0], k[:, 0], k[-1], k[:, -1]]
    if triangle:
        cells = np.vstack([cells[:, [0, 1, 3]], cells[:, [1, 2, 3]]])
        rims[2:] = [k[::-1].diagonal()]
    edges = np.vstack([np.column_stack([rim[:-1], rim[1:]]) for rim in rims])
    return np.column_stack([i[inside], j[inside]]) / n, cells[cells.min(axis=1) >= 0], edges
