"""Streamlines in the body's frame, as contours of the stream function ψ."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fem_squirm.viz.framing import Frame
from fem_squirm.viz.sheet import Sheet

_LINES = 8


@dataclass(frozen=True, eq=False)
class Streamlines:
    """ψ on a sheet, and the levels to draw, which are the same at all times."""

    sheet: Sheet
    levels: np.ndarray

    def paths(self, t: float) -> list[np.ndarray]:
        """Each line as rows of (z, ρ), in the order in which the fluid passes them."""
        surface = self.sheet.surface(t).compute_derivative("values", gradient="slope")
        contours = surface.contour(self.levels, scalars="values")
        if not contours.n_cells:
            return []
        points, slope = np.array(contours.points[:, :2]), contours["slope"]
        flow = np.column_stack([slope[:, 1], -slope[:, 0]])  # ρu = (∂ψ/∂ρ, −∂ψ/∂z)
        paths = []
        for chain in _chains(contours.lines.reshape(-1, 3)[:, 1:]):
            along = np.sum(np.diff(points[chain], axis=0) * flow[chain[1:]])
            paths.append(points[chain if along > 0 else chain[::-1]])
        return paths


def stream_levels(streams: list[tuple[Sheet, np.ndarray]], frame: Frame) -> np.ndarray:
    """Levels for sheets of ψ, each at its own times.

    They are at equal steps of √|ψ|, which a uniform stream crosses at equal steps of ρ.
    """
    least, greatest = np.inf if streams else 0.0, 0.0
    for sheet, times in streams:
        seen = frame.meets(sheet.points[:, None])
        seen |= not seen.any()  # a frame may be smaller than a cell
        sizes = np.abs(sheet.values(times)[seen])
        # At an instant of rest there is only round-off, which must not be drawn as a flow.
        floor = 1e-3 * np.abs(sheet.harmonics[seen]).max()
        least, greatest = min(least, sizes.min()), max(greatest, sizes.max(), floor)
    low, high = np.sqrt([least, greatest])
    levels = (low + (high - low) * (np.arange(_LINES) + 0.5) / _LINES) ** 2
    return np.r_[-levels, levels]


def _chains(segments: np.ndarray) -> Iterator[np.ndarray]:
    """Pairs of point numbers, joined into whole lines. VTK's own stripper leaves them in bits."""
    from scipy.sparse import coo_array, csgraph

    degree = np.bincount(segments.ravel())
    graph = coo_array((np.ones(len(segments)), segments.T), shape=(len(degree),) * 2).tocsr()
    count, line = csgraph.connected_components(graph, directed=False)
    for members in (np.flatnonzero(line == number) for number in range(count)):
        start = members[np.argmin(degree[members])]
        chain = csgraph.depth_first_order(graph, start, directed=False, return_predecessors=False)
        if len(chain) > 1:
            yield chain if degree[start] == 1 else np.append(chain, start)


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
