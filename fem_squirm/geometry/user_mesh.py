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
from fem_squirm.geometry.mesh_cells import CORNERS, boundary_edges, codes, of_one_kind
from fem_squirm.geometry.mesh_file import MeshFile
from fem_squirm.geometry.mesh_groups import Choice, Names, boundary_parts, meridional
from fem_squirm.outlines.drawn import shape_drawn_through
from fem_squirm.outlines.outline import Shape
from fem_squirm.sources import source_bytes


@dataclass(frozen=True, eq=False)
class UserMesh:
    """A mesh in (z, ρ), and the body that it was made round."""

    arrays: MeshArrays
    shape: Shape

    @property
    def vertices(self) -> int:
        """The number of corners of cells."""
        return len(np.unique(self.arrays.cells[:, : CORNERS[self.arrays.cell_type]]))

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


def load_mesh(file: Path, groups: Choice | None = None, flip: bool = False) -> UserMesh:
    """The mesh in a `.msh` or `.geo` file. It is read again if it, or a file it reads, has changed.

    Args:
        groups: For any of body, axis, far and fluid, the names or numbers of its physical groups.
        flip: Whether the front is the end with the lesser coordinate, and not the greater.
    """
    status = file.stat()
    script = file.suffix.lower() == ".geo"
    version = source_bytes(file) if script else (status.st_mtime_ns, status.st_size)
    chosen = tuple((part, tuple(own)) for part, own in (groups or {}).items())
    return _load(file, chosen, flip, version)


@lru_cache(maxsize=4)
def _load(file: Path, groups: tuple, flip: bool, _version: object) -> UserMesh:
    try:
        return _understood(read_mesh_file(file), dict(groups), flip)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _understood(file: MeshFile, groups: Choice, flip: bool) -> UserMesh:
    names = Names(file, groups)
    fluid = names.fluid()
    used = np.unique(np.concatenate([rows.ravel() for rows in fluid.values()]))
    extent = np.ptp(file.points[used], axis=0)
    if extent.min() > 1e-9 * extent.max():
        raise InputError("the mesh is 3-D: its nodes must lie in one coordinate plane")
    columns = np.delete(np.arange(3), extent.argmin())
    plane = file.points[:, columns]
    kind, cells = of_one_kind(fluid, plane @ [1, 1j])
    boundary = boundary_edges(kind, cells, plane @ [1, 1j])
    across, level = meridional(plane, boundary, names.edges("axis"))
    along, forward = columns[1 - across], -1 if flip else 1

    def positions(points: np.ndarray) -> np.ndarray:
        rho = np.abs(points[:, columns[across]] - level)
        return forward * points[:, along] + 1j * rho * (rho > 1e-11 * extent.max())

    x = positions(file.points)
    x[names.edges("axis")] = x[names.edges("axis")].real
    parts = boundary_parts(boundary, x)
    notes = names.check(parts)
    curves = [(edges, positions(points)) for edges, points in file.curves]
    shape = shape_drawn_through(_along_body(parts["body"], x, curves))
    # The fit keeps the front pole where it is, which fixes the shift.
    front = x[parts["body"][[0, -1], [0, 1]]].real.max()
    notes += (
        f"The mesh's front is the end of the body with the {'lesser' if flip else 'greater'} "
        f"{'xyz'[along]}, at {'xyz'[along]} = {forward * front + 0:.4g}. `flip` swaps the ends.",
    )
    x = (x - front) / shape.size + shape.outline.position(0).real
    arrays = MeshArrays(
        np.column_stack([x.real, x.imag])[used],
        np.searchsorted(used, cells),
        kind,
        **{part: np.searchsorted(used, edges) for part, edges in parts.items()},
    )
    nodes = x[np.unique(parts["body"])]
    return UserMesh(arrays, replace(shape, points=nodes, notes=notes + shape.notes))


def _along_body(
    edges: np.ndarray, x: np.ndarray, curves: list[tuple[np.ndarray, np.ndarray]]
) -> np.ndarray:
    """Points in order along the body: on the exact curves where a script drew them, else nodes."""
    owner = np.full(len(edges), -1)
    for index, (own, _) in enumerate(curves):
        if np.isin(codes(own), codes(edges)).all():
            owner[np.isin(codes(edges), codes(own))] = index
    points = [x[edges[0, :1]]]
    for run in np.split(np.arange(len(edges)), 1 + np.flatnonzero(np.diff(owner))):
        if owner[run[0]] < 0:
            points.append(x[np.roll(edges[run, 1:], -1, axis=1).ravel()])
            continue
        exact = curves[owner[run[0]]][1]
        way = 1 if abs(exact[0] - points[-1][-1]) < abs(exact[-1] - points[-1][-1]) else -1
        # Of many curves each is short, and needs fewer points.
        every = 2 ** int(np.clip(np.log2(len(set(owner)) / 4), 0, 5))
        points += [exact[::way][every:-1:every], x[edges[run[-1], 1:2]]]
    return np.concatenate(points)


def body_chain(arrays: MeshArrays) -> list[int]:
    """The nodes on the body, in order from one end to the other."""
    leaving: dict[int, list[list[int]]] = {}
    for first, last, *inner in arrays.body.tolist():
        leaving.setdefault(first, []).append([*inner, last])
        leaving.setdefault(last, []).append([*inner[::-1], first])
    ends = [node for node, paths in leaving.items() if len(paths) != 2]
    chain, previous = [ends[0]], -1
    while chain[-1] != ends[1]:
        path = next(path for path in leaving[chain[-1]] if path[-1] != previous)
        previous = chain[-1]
        chain += path
    return chain
