"""Metachronal strokes: travelling waves of stretching, whose trajectories cannot cross.

The surface is stretched by ∂ξ/∂μ0 = 2 e^g / ∫ e^g dμ0 with

    g(μ0, t) = Σ_{|k|≤K} C_k(μ0) e^{ik(t − φ(μ0))} / (1 + |k|),

so ξ rises from −1 to 1 whatever C_k and φ are. The phase φ carries the wave, which leaves the C_k
smooth even when the front is sharp. Both are Chebyshev series: row j of the parameters holds the
coefficients of T_j(μ0) in C_0, φ, Re C_1, Im C_1, …, Re C_K, Im C_K.
"""

import numpy as np
from numpy.polynomial import chebyshev

from fem_squirm import fourier
from fem_squirm.strokes.projection import project, quadrature
from fem_squirm.strokes.stroke import Stroke
from fem_squirm.strokes.trajectories import Trajectories

_MARGIN = 2e-5  # below the bound on Θmax, so that a table of the stroke keeps to it as well
_AT_REST = 1e-6  # the share of ξ = μ0, without which points in a front could meet in round-off


def log_stretch(parameters: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The harmonics of g, a row for each label."""
    _, shapes, carrier = _wave(parameters, labels)
    return shapes * carrier


def log_stretch_pullback(
    parameters: np.ndarray, labels: np.ndarray, seed: np.ndarray
) -> np.ndarray:
    """The gradient of Re Σ conj(seed)·`log_stretch` with respect to the parameters."""
    basis, shapes, carrier = _wave(parameters, labels)
    by_shapes = seed * carrier.conj()
    by_series = by_shapes.view(float).copy()
    by_series[:, 1] = (by_shapes.conj() * shapes).imag @ np.arange(shapes.shape[1])
    return basis.T @ by_series


def stroke(parameters: np.ndarray, max_angle: float, name: str) -> Stroke:
    """The stroke, drawn in towards its mean position if its Θmax would pass `max_angle`.

    That is a mixture of two increasing maps, so it cannot cross either.
    """
    paths = _trajectories(parameters)
    while paths.max_angle > max_angle * (1 - _MARGIN / 2):
        shrink = np.sin(np.radians(max_angle * (1 - _MARGIN))) / np.sin(np.radians(paths.max_angle))
        harmonics = paths.harmonics.copy()
        harmonics[:, 1:] *= min(shrink, 1 - 1e-9)
        paths = Trajectories(paths.labels, harmonics)
    coefficients, truncation = project(paths)
    return Stroke(coefficients, name, paths, truncation, tail=truncation)


def _wave(parameters: np.ndarray, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """T_j, C_k and e^{−ikφ}/(1 + k) at the labels."""
    basis = chebyshev.chebvander(labels, len(parameters) - 1)
    series = basis @ parameters
    k = np.arange(series.shape[1] // 2)
    carrier = np.exp(-1j * np.outer(series[:, 1], k)) / (1 + k)
    series[:, 1] = 0
    return basis, series.view(complex), carrier


def _trajectories(parameters: np.ndarray, points: int = 768) -> Trajectories:
    nodes, weights = quadrature(points)
    g = fourier.synthesise(log_stretch(parameters, nodes), 256)
    stretch = np.exp(g - g.max(axis=0))
    stretch *= 2 / (weights @ stretch)
    labels = -np.cos(np.linspace(0, np.pi, points + 1))
    harmonics = fourier.analyse(integral(labels, interpolant(stretch)) - 1)
    used = np.flatnonzero(np.abs(harmonics).max(axis=0) > 1e-12)[-1] + 1
    harmonics *= 1 - _AT_REST
    harmonics[:, 0] += _AT_REST * labels
    harmonics[[0, -1]] = 0
    harmonics[[0, -1], 0] = -1, 1
    return Trajectories(labels, harmonics[:, :used])


def interpolant(values: np.ndarray) -> np.ndarray:
    """The Chebyshev series through each column of values at the points of `quadrature`."""
    points = len(values)
    series = chebyshev.chebvander(quadrature(points)[0], points - 1).T @ values * (2 / points)
    series[0] /= 2
    return series


def integral(labels: np.ndarray, series: np.ndarray) -> np.ndarray:
    """The integral of each column's Chebyshev series, from −1 to each label."""
    return chebyshev.chebvander(labels, len(series)) @ chebyshev.chebint(series, lbnd=-1)
