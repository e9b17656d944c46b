"""What pictures, comparisons and stored results need of a field."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np


@dataclass(frozen=True, eq=False)
class Tessellation:
    """A field on flat cells that are small enough to draw.

    Attributes:
        points: Rows of (z, ρ).
        cells: Rows of three or four point numbers.
        harmonics: A row of harmonics for each point.
        edges: Pairs of point numbers that trace the edges of the mesh itself.
    """

    points: np.ndarray
    cells: np.ndarray
    harmonics: np.ndarray
    edges: np.ndarray


class Field(Protocol):
    """A scalar that is periodic in time, outside an axisymmetric body."""

    kind: ClassVar[str]

    def instant(self, t: float) -> Field:
        """The field with its mesh as it is at the time t, which is itself unless the body moves.

        Its harmonics stay those of the moving points, so they are right at that time alone.
        """

    def at(self, z: np.ndarray, rho: np.ndarray) -> np.ndarray:
        """Harmonics, along a new last axis, at points with ρ ≥ 0. NaN outside the domain."""

    def tessellate(self, subdivisions: int) -> Tessellation:
        """The field with each cell of its mesh split `subdivisions` times each way."""

    def outline(self, count: int) -> np.ndarray:
        """Rows of (z, ρ) on the body, at equal steps of arc length from front to rear."""

    def arrays(self) -> dict[str, np.ndarray]:
        """Everything that the class's `from_arrays` needs to rebuild the field."""


def at_equal_arcs(points: np.ndarray, count: int) -> np.ndarray:
    """`count` points at equal steps along a polyline."""
    arc = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    steps = np.linspace(0, arc[-1], count)
    return np.column_stack([np.interp(steps, arc, column) for column in points.T])
