"""Where the sources go, and the points of the wall at which their field is fitted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.linalg import qr_multiply, solve_triangular
from scipy.ndimage import gaussian_filter1d

from fem_squirm.outlines.outline import Outline
from fem_squirm.reference.spectral.angular import gauss

_DEPTH = 4.0
"""Of the sources, in spacings. The wall sees their graininess as e^{−2π depth}, which is 1e-11."""

_DEEPEST = 0.45
"""Of the sources, in feature sizes. The flow past a slender spheroid is singular at a half."""


@dataclass(frozen=True, eq=False)
class Points:
    """A quadrature along the outline, from front to rear.

    Attributes:
        s: The fraction of the outline's length.
        position, tangent, curvature: Those of `Outline`.
        lengths: The weights of ∫ dl.
    """

    s: np.ndarray
    position: np.ndarray
    tangent: np.ndarray
    curvature: np.ndarray
    lengths: np.ndarray

    @property
    def areas(self) -> np.ndarray:
        """The weights of ∫ dA over the surface of revolution."""
        return 2 * np.pi * self.position.imag * self.lengths


@dataclass(frozen=True, eq=False)
class Wall:
    """An outline that is cut into panels, with a source beneath each.

    Attributes:
        sources: z + iρ.
        fitted: Two points on each panel, at which the boundary condition is imposed.
        checked: Six others, for integrals and for the misfit.
    """

    outline: Outline
    sources: np.ndarray
    fitted: Points
    checked: Points


class Features:
    """The local feature size: the radius of the largest ball that fits on both sides of the wall.

    Panels are a fixed fraction of it, and so crowd at sharp bends, necks and thin parts.

    Attributes:
        count: The length of the outline in feature sizes, which is π for a sphere.
    """

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        self._s = s = (1 - np.cos(np.linspace(0, np.pi, 769))) / 2
        position, normal = outline.position(s), -1j * outline.tangent(s)
        chords = np.r_[position, position.conj()] - position[:, None]
        squares = np.abs(chords) ** 2
        bends = 2 * np.abs((chords / normal[:, None]).real) / np.maximum(squares, 1e-10)
        sizes = 1 / np.maximum(bends.max(axis=1), np.abs(outline.curvature(s)))
        # Neighbouring panels must be alike, so the size may grow only gradually.
        sizes = np.min(sizes + outline.length * np.abs(s - s[:, None]) / 2, axis=1)
        self._sizes = gaussian_filter1d(sizes, 3, mode="mirror")
        self._passed = cumulative_trapezoid(outline.length / self._sizes, s, initial=0)
        self.count = float(self._passed[-1])

    def wall(self, panels: int) -> Wall:
        """The outline in this many panels."""
        outline = self._outline
        marks = np.interp(np.linspace(0, self.count, 2 * panels + 1), self._passed, self._s)
        breaks, middles = marks[::2], marks[1::2]
        sizes = np.interp(middles, self._s, self._sizes)
        depths = sizes * min(_DEPTH * self.count / panels, _DEEPEST)
        sources = outline.position(middles) + 1j * depths * outline.tangent(middles)
        return Wall(outline, sources, _points(outline, breaks, 2), _points(outline, breaks, 6))


def _points(outline: Outline, breaks: np.ndarray, order: int) -> Points:
    nodes, weights = gauss(order)
    widths = np.diff(breaks)[:, None]
    s = (breaks[:-1, None] + widths * (nodes + 1) / 2).ravel()
    lengths = outline.length * (widths * weights).ravel()
    return Points(s, outline.position(s), outline.tangent(s), outline.curvature(s), lengths)


def fit(matrix: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The least-squares solution for each column of `wanted`.

    Some patterns of sources have almost no field. A ridge at the level of rounding keeps them out.
    """
    scale = np.linalg.norm(matrix, axis=0)
    ridge = 1e-13 * np.eye(len(scale))
    padded = np.pad(wanted, ((0, len(scale)), (0, 0)))
    projected, triangle = qr_multiply(np.vstack([matrix / scale, ridge]), padded.T)
    return solve_triangular(triangle, projected.T) / scale[:, None]
