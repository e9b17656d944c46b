"""A private gmsh model, and its mesh as plain arrays."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import gmsh
import numpy as np

from fem_squirm.errors import InputError

BOUNDARIES = ("body", "axis", "far")
LINES = {2: 1, 3: 8, 4: 26}  # gmsh's type of line, by its number of nodes

_LOCK = threading.RLock()  # gmsh has one state for the whole process
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.ScalingFactor": 1,
    "Mesh.Binary": 0,
    "Mesh.ElementOrder": 1,
    "Mesh.FlexibleTransfinite": 0,
    "Mesh.MeshOnlyVisible": 0,
    "Mesh.MshFileVersion": 4.1,
    "Mesh.SaveAll": 0,
    "Mesh.ScalingFactor": 1,
    "Mesh.Smoothing": 0,
    "Mesh.SubdivisionAlgorithm": 0,
}


@dataclass(frozen=True, eq=False)
class MeshArrays:
    """A mesh of the meridional half-plane, in gmsh's order of nodes.

    Attributes:
        points: A row of two coordinates for each node.
        cells: A row of node numbers for each cell.
        cell_type: gmsh's number for the kind of cell.
        body, axis, far: A row for each edge on that boundary: its two ends, then any inner nodes.
    """

    points: np.ndarray
    cells: np.ndarray
    cell_type: int
    body: np.ndarray
    axis: np.ndarray
    far: np.ndarray


@contextmanager
def private_model() -> Iterator[None]:
    """Work in a new model, and leave gmsh as it was found: the user may be using it too."""
    with _LOCK:
        if not gmsh.isInitialized():
            gmsh.initialize(readConfigFiles=False, interruptible=False)
            try:
                _set_options(_OPTIONS)
                yield
            finally:
                gmsh.finalize()
            return
        theirs = {name: gmsh.option.getNumber(name) for name in _OPTIONS}
        current = gmsh.model.getCurrent()
        _set_options(_OPTIONS)
        gmsh.model.add("fem_squirm")
        try:
            yield
        finally:
            gmsh.model.remove()
            gmsh.model.setCurrent(current)
            _set_options(theirs)


def _set_options(options: dict[str, float]) -> None:
    for name, value in options.items():
        gmsh.option.setNumber(name, value)


def group_elements(name: str, dimension: int) -> dict[int, np.ndarray]:
    """The node tags of the elements in a physical group of the current model, by element type."""
    groups = [g for g in gmsh.model.getPhysicalGroups() if gmsh.model.getPhysicalName(*g) == name]
    kind = ("points", "curves", "surfaces")[dimension]
    if not groups:
        present = [gmsh.model.getPhysicalName(*g) or "?" for g in gmsh.model.getPhysicalGroups()]
        raise InputError(
            f"the physical group {name!r} is missing (the mesh has: {', '.join(present) or 'none'})"
        )
    if len(groups) > 1:
        raise InputError(f"the physical group {name!r} is doubled: {len(groups)} have that name")
    if groups[0][0] != dimension:
        raise InputError(f"the physical group {name!r} must be made of {kind}")
    parts: dict[int, list[np.ndarray]] = {}
    for entity in gmsh.model.getEntitiesForPhysicalGroup(*groups[0]):
        for code, tags, nodes in zip(*gmsh.model.mesh.getElements(dimension, entity), strict=True):
            parts.setdefault(int(code), []).append(nodes.reshape(len(tags), -1).astype(np.int64))
    if not parts:
        raise InputError(f"the physical group {name!r} holds no elements: mesh it in 2-D")
    return {code: np.vstack(rows) for code, rows in parts.items()}


def read_model() -> MeshArrays:
    """The mesh of the current model, with all three coordinates of its points."""
    fluid = group_elements("fluid", 2)
    if len(fluid) > 1:
        names = " and ".join(gmsh.model.mesh.getElementProperties(code)[0] for code in fluid)
        raise InputError(f"the mesh mixes {names}: use one kind of cell")
    ((cell_type, cells),) = fluid.items()
    used = np.unique(cells)
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    order = np.argsort(tags)
    points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)]]
    edges = {}
    for name in BOUNDARIES:
        ends = np.vstack(list(group_elements(name, 1).values()))
        if not np.isin(ends, used).all():
            raise InputError(f"part of the group {name!r} does not touch the group 'fluid'")
        edges[name] = np.searchsorted(used, ends)
    return MeshArrays(points, np.searchsorted(used, cells), cell_type, **edges)
