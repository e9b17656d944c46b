"""What a user's gmsh file holds, before anything is known of which part is which."""

from __future__ import annotations

from dataclasses import dataclass

import gmsh
import numpy as np

type Elements = dict[int, np.ndarray]
"""For each of gmsh's types of element, a row of node numbers for each element."""

_SAMPLES = 256  # along each curve of a script


@dataclass(frozen=True, eq=False)
class Group:
    """A physical group. Its name may be empty."""

    dimension: int
    number: int
    name: str
    elements: Elements

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.number)


@dataclass(frozen=True, eq=False)
class MeshFile:
    """The nodes and cells of a file.

    Attributes:
        points: Three coordinates for each node.
        cells: All that have two dimensions.
        curves: For each curve that a script draws, the two end nodes of each edge on it, and
            many points along the exact curve.
    """

    points: np.ndarray
    cells: Elements
    groups: list[Group]
    curves: list[tuple[np.ndarray, np.ndarray]]


def current_model() -> MeshFile:
    """The content of gmsh's current model."""
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    tags, first = np.unique(tags, return_index=True)

    def elements(dimension: int, entities: list[int]) -> Elements:
        parts: dict[int, list[np.ndarray]] = {}
        for entity in entities:
            found = gmsh.model.mesh.getElements(dimension, entity)
            for kind, own, nodes in zip(*found, strict=True):
                rows = np.searchsorted(tags, nodes).reshape(len(own), -1)
                parts.setdefault(int(kind), []).append(rows)
        return {kind: np.vstack(rows) for kind, rows in parts.items()}

    groups = []
    for dimension, number in gmsh.model.getPhysicalGroups():
        entities = gmsh.model.getEntitiesForPhysicalGroup(dimension, number)
        name = gmsh.model.getPhysicalName(dimension, number)
        groups.append(Group(dimension, number, name, elements(dimension, entities)))
    curves = []
    for _, curve in gmsh.model.getEntities(1):
        edges = [rows[:, :2] for rows in elements(1, [curve]).values()]
        if edges and not gmsh.model.getType(1, curve).startswith(("Discrete", "Boundary layer")):
            (low,), (high,) = gmsh.model.getParametrizationBounds(1, curve)
            along = gmsh.model.getValue(1, curve, np.linspace(low, high, _SAMPLES + 1))
            curves.append((np.vstack(edges), along.reshape(-1, 3)))
    return MeshFile(coordinates.reshape(-1, 3)[first], elements(2, [-1]), groups, curves)
