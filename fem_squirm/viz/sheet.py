"""The part of a field that a frame shows, on cells too small to see."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_squirm import fourier, host
from fem_squirm.fields import Field
from fem_squirm.viz.framing import Frame

_CELLS = 50_000


def fine_subdivisions(field: Field) -> int:
    """How finely each cell of a field's mesh can be split for a picture."""
    return max(2, int(np.sqrt(_CELLS / len(field.tessellate(1).cells))))


def in_space(points: np.ndarray) -> np.ndarray:
    """Rows of (z, ρ) as PyVista's (x, y, 0)."""
    return np.pad(points, ((0, 0), (0, 1)))


@dataclass(frozen=True, eq=False)
class Sheet:
    """Flat cells in the half-plane ρ ≥ 0, with a row of harmonics for each point."""

    points: np.ndarray
    cells: np.ndarray
    harmonics: np.ndarray

    @staticmethod
    def of(field: Field, frame: Frame) -> Sheet:
        fine = field.tessellate(fine_subdivisions(field))
        sheet = Sheet(fine.points, fine.cells, fine.harmonics)
        return sheet.keeping(frame.meets(fine.points[fine.cells]))._welded(1e-11 * frame.width)

    def _welded(self, distance: float) -> Sheet:
        """With one point wherever cells bring their own copies. A seam would cut each contour."""
        from scipy.spatial import KDTree

        lower, higher = KDTree(self.points).query_pairs(distance, output_type="ndarray").T
        first = np.arange(len(self.points))
        np.minimum.at(first, higher, lower)
        return replace(self, cells=first[self.cells]).keeping(np.ones(len(self.cells), bool))

    def keeping(self, chosen: np.ndarray) -> Sheet:
        """Only the chosen cells, and their points."""
        used, cells = np.unique(self.cells[chosen], return_inverse=True)
        return Sheet(
            self.points[used], cells.reshape(-1, self.cells.shape[1]), self.harmonics[used]
        )

    def values(self, t: float | np.ndarray) -> np.ndarray:
        return fourier.evaluate(self.harmonics, t)

    def surface(self, t: float) -> Any:
        """A `pyvista.PolyData` whose scalars, "values", are the field at time t."""
        host.load_matplotlib()
        import pyvista

        surface = pyvista.PolyData.from_regular_faces(in_space(self.points), self.cells)
        surface.point_data["values"] = self.values(t)
        return surface
