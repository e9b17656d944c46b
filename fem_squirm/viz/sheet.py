"""The part of a field that a frame shows, on cells too small to see."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_squirm import fourier, host
from fem_squirm.errors import InputError
from fem_squirm.fields import Field
from fem_squirm.viz.framing import Frame

_CELLS = 50_000
_FEW_CELLS, _LATTICE = 3000, 30_000
_NO_FLUID = "the extent holds no fluid, since it is inside the body or beyond the far boundary"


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
        """The field on its own cells, split finely; or on a lattice, if few of those are seen."""
        fine = field.tessellate(fine_subdivisions(field))
        seen = frame.meets(fine.points[fine.cells])
        if seen.sum() < _FEW_CELLS and frame.width < np.ptp(field.outline(65)):
            return Sheet.on_lattice(field.at, frame)
        if not seen.any():
            raise InputError(_NO_FLUID)
        return (
            Sheet(fine.points, fine.cells, fine.harmonics)
            .keeping(seen)
            ._welded(1e-11 * frame.width)
        )

    @staticmethod
    def on_lattice(at: Callable[[np.ndarray, np.ndarray], np.ndarray], frame: Frame) -> Sheet:
        """Cells that cross the wall are kept, with the nearest values, and hide behind the body."""
        from scipy.ndimage import distance_transform_edt

        frame = frame.folded
        rows = int(np.clip(np.sqrt(_LATTICE * frame.height / frame.width), 8, _LATTICE / 8))
        z = np.linspace(frame.left, frame.right, _LATTICE // rows)
        rho = np.linspace(frame.bottom, frame.top, rows)
        points = np.stack(np.meshgrid(z, rho, indexing="ij"), axis=-1)
        values = at(points[..., 0], points[..., 1])
        known = np.isfinite(values[..., 0])
        if not known.any():
            raise InputError(_NO_FLUID)
        nearest = distance_transform_edt(~known, return_distances=False, return_indices=True)
        n = np.arange(known.size).reshape(known.shape)
        cells = np.stack([n[:-1, :-1], n[1:, :-1], n[1:, 1:], n[:-1, 1:]], -1).reshape(-1, 4)
        sheet = Sheet(points.reshape(-1, 2), cells, values[*nearest].reshape(known.size, -1))
        return sheet.keeping(known.ravel()[cells].any(axis=1))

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
