"""The slips on a body, as columns of shapes times rows of amplitudes.

On a sphere both families of modes are the paper's K_n.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.legendre import leggauss

from fem_squirm.geometry.shapes import MappedOutline
from fem_squirm.strokes.stroke import Stroke, slip_modes

SPLIT_MODES = 12
"""The modes that are split off from a slip of its own, so that it has a gradient by them."""


@dataclass(frozen=True, eq=False)
class WallPoints:
    """Points of a quadrature along the body.

    Attributes:
        theta: The angle of the conformal map.
        place: The fraction of the meridian's length from the front.
        lengths: The weights for ∫ dl.
    """

    body: MappedOutline
    theta: np.ndarray
    place: np.ndarray
    lengths: np.ndarray

    @staticmethod
    def of(body: MappedOutline, edges: np.ndarray, degree: int, modes: int) -> WallPoints:
        """Gauss points between these edges in θ, enough for the products of so many modes."""
        steps = np.linspace(0, 1, (modes + 8) // 3 + 2)[1:-1]
        edges = np.unique(np.r_[edges, np.pi * steps, body.map.angle(steps)].round(13))
        x, weights = leggauss(degree + 12)
        half = np.diff(edges)[:, None] / 2
        theta = (edges[:-1, None] + half * (x + 1)).ravel()
        lengths = (half * weights).ravel() * body.map.stretch(theta)
        return WallPoints(body, theta, body.map.place(theta), lengths)


def eulerian_slips(body: MappedOutline, theta: np.ndarray, modes: int) -> np.ndarray:
    """u_n = K_n(θ) L/(dl/dθ), with θ the conformal angle, l arc length, and 2L the body's length.

    On a spheroid θ is the eccentric anomaly, and u_1 is 3/2 times the tangential part of the axial
    direction: the slip of Keller & Wu (J. Fluid Mech. 80, 1977).
    """
    return slip_modes(modes, theta) * (body.outline.extent / 2) / body.map.stretch(theta)


def lagrangian_slips(body: MappedOutline, theta: np.ndarray, modes: int) -> np.ndarray:
    """u_n = K_n(φ) dl/dφ, with φ = π l/(the meridian's length).

    Material points then obey dφ/dt = Σ α_n K_n(φ), just as θ does on a sphere. So trajectories
    μ = cos φ have the same α_n on every body.
    """
    return slip_modes(modes, np.pi * body.map.place(theta)) * body.outline.length / np.pi


def modal_slip(body: MappedOutline, stroke: Stroke, places: np.ndarray) -> np.ndarray:
    """The harmonics of the slip that the modes of a stroke give, a row for each place."""
    family = lagrangian_slips if stroke.lagrangian else eulerian_slips
    # At a tip the stretch of the map has no value, though the slip has a limit.
    theta = body.map.angle(np.clip(places, 1e-13, 1 - 1e-13))
    return family(body, theta, stroke.modes).T @ stroke.coefficients


def split(
    slip: np.ndarray, modes: np.ndarray, wall: WallPoints
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A slip as the given modes that fit it best, followed by the shapes of what they leave.

    Args:
        slip: Its harmonics, a row for each point of the wall.
        modes: A row over the points for each mode.

    Returns:
        A row over the points for each mode and shape, a row of harmonics for its amplitude, and
        the wavenumber of each shape. A shape has the size of the mode K_n with n that wavenumber.
    """
    rho = wall.body.outline.position(wall.place).imag
    areas = rho * wall.lengths
    root = np.sqrt(areas / areas.sum())[:, None]
    parts = np.ascontiguousarray(slip, dtype=complex).view(float)
    fitted = np.linalg.lstsq(root * modes.T, root * parts, rcond=1e-6)[0]
    remainder = parts - modes.T @ fitted
    _, sizes, signals = np.linalg.svd(root * remainder, full_matrices=False)
    kept = sizes > 1e-11 * np.linalg.norm(root * parts)
    shapes = (remainder @ signals[kept].T / sizes[kept]).T
    steps = np.maximum(np.diff(wall.place) * wall.body.outline.length, 1e-6)
    wavenumbers = np.sqrt(1 + np.diff(shapes) ** 2 @ (rho[1:] / steps) / areas.sum())
    scales = np.sqrt(2 / wavenumbers)[:, None]
    amplitudes = np.vstack([fitted, sizes[kept, None] * signals[kept] / scales])
    return np.vstack([modes, shapes * scales]), amplitudes.view(complex), wavenumbers
