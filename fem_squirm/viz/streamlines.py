"""Streamlines in the body's frame, as contours of the stream function ψ."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_squirm.fields import Field
from fem_squirm.viz.framing import Frame
from fem_squirm.viz.sheet import Sheet

_LINES = 8


@dataclass(frozen=True, eq=False)
class Streamlines:
    """ψ on a sheet, and the levels to draw, which are the same at all times."""

    sheet: Sheet
    levels: np.ndarray

    @staticmethod
    def of(stream: Field, frame: Frame, times: np.ndarray) -> Streamlines:
        """Levels at equal steps of √|ψ|, which a uniform stream crosses at equal steps of ρ."""
        sheet = Sheet.of(stream, frame)
        seen = frame.meets(sheet.points[:, None])
        levels = np.abs(sheet.values(times)[seen]).max() * ((np.arange(_LINES) + 0.5) / _LINES) ** 2
        return Streamlines(sheet, np.r_[-levels, levels])

    def contours(self, t: float) -> Any:
        """The lines in the upper half-plane, as a `pyvista.PolyData`."""
        return self.sheet.half(t).contour(self.levels, scalars="values")

    def paths(self, t: float) -> list[np.ndarray]:
        """Each line as rows of (z, ρ), in the order in which the fluid passes them."""
        surface = self.sheet.half(t).compute_derivative("values", gradient="slope")
        joined = surface.contour(self.levels, scalars="values")
        if not joined.n_cells or not self.levels.any():
            return []
        joined = joined.strip(join=True, max_length=100_000)
        points, slope, listing = joined.points[:, :2], joined["slope"], joined.lines
        flow = np.column_stack([slope[:, 1], -slope[:, 0]])  # ρu = (∂ψ/∂ρ, −∂ψ/∂z)
        paths = []
        while len(listing):
            numbers, listing = np.split(listing[1:], listing[:1])
            along = np.sum(np.diff(points[numbers], axis=0) * flow[numbers[1:]])
            paths.append(np.array(points[numbers if along > 0 else numbers[::-1]]))
        return paths


def arrowheads(paths: list[np.ndarray], frame: Frame, size: float) -> list[np.ndarray]:
    """A dart of that length half way along the visible part of each line that has room for one."""
    darts = []
    for path in paths:
        steps = np.diff(path, axis=0)
        arc = np.cumsum(np.linalg.norm(steps, axis=1) * frame.meets(path[1:, None]))
        if arc[-1] > 8 * size:
            middle = np.searchsorted(arc, arc[-1] / 2)
            along = size * steps[middle] / np.linalg.norm(steps[middle])
            basis = np.array([along, (-along[1], along[0])])
            darts.append(path[middle] + [(0.5, 0), (-0.5, 0.35), (-0.25, 0), (-0.5, -0.35)] @ basis)
    return darts
