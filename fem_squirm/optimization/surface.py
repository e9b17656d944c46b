"""The material surface of a metachronal stroke on a grid, and the chain rule back from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from fem_squirm import fourier
from fem_squirm.strokes import stretching
from fem_squirm.strokes.projection import quadrature


@dataclass(frozen=True, eq=False)
class SurfaceGrid:
    """Chebyshev points in μ0, and equal steps in t. Arrays on it have a row for each time.

    Attributes:
        labels: The points.
        weights: Of the quadrature over them.
        integrate: `f @ integrate` is ∫ f dμ0 from −1.
        differentiate: `f @ differentiate` is ∂f/∂μ0.
        times: The number of steps.
    """

    labels: np.ndarray
    weights: np.ndarray
    integrate: np.ndarray
    differentiate: np.ndarray
    times: int

    @staticmethod
    def of(points: int, times: int) -> SurfaceGrid:
        """The grid of this size."""
        labels, weights = quadrature(points)
        series = stretching.interpolant(np.eye(points))
        slopes = chebyshev.chebvander(labels, points - 2) @ chebyshev.chebder(series)
        return SurfaceGrid(labels, weights, stretching.integral(labels, series).T, slopes.T, times)


@dataclass(frozen=True, eq=False)
class Surface:
    """The state of the surface on a grid; or else the gradient of a number with respect to it.

    Attributes:
        xi: The position ξ.
        stretch: ∂ξ/∂μ0.
        divergence: ∂(log stretch)/∂t, which is the surface divergence of the slip.
    """

    xi: np.ndarray
    stretch: np.ndarray
    divergence: np.ndarray

    @staticmethod
    def of(parameters: np.ndarray, grid: SurfaceGrid) -> Surface:
        """The surface of a metachronal stroke. Rates are exact, not differences of samples."""
        harmonics = stretching.log_stretch(parameters, grid.labels)
        g = fourier.synthesise(harmonics, grid.times).T.copy()
        rate = fourier.synthesise(fourier.derivative(harmonics), grid.times).T.copy()
        # The floor keeps a wild trial step of the line search finite.
        stretch = np.exp(np.maximum(g - g.max(axis=1, keepdims=True), -60))
        stretch *= 2 / (stretch @ grid.weights)[:, None]
        xi = np.clip(stretch @ grid.integrate - 1, -1 + 1e-15, 1 - 1e-15)
        return Surface(xi, stretch, rate - ((stretch * rate) @ grid.weights / 2)[:, None])

    def zeros(self) -> Surface:
        """A gradient for terms to add to."""
        return Surface(*np.zeros((3, *self.xi.shape)))

    def pullback(self, parameters: np.ndarray, grid: SurfaceGrid, by: Surface) -> np.ndarray:
        """The gradient with respect to the parameters, from that with respect to the surface."""
        share = self.stretch * grid.weights / 2  # of the area, which sums to one at each time
        by_mean_rate = share * by.divergence.sum(axis=1, keepdims=True)
        by_rate = by.divergence - by_mean_rate
        by_log = (by.stretch + by.xi @ grid.integrate.T) * self.stretch
        by_g = by_log - share * by_log.sum(axis=1, keepdims=True) - by_mean_rate * self.divergence
        highest = parameters.shape[1] // 2 - 1
        spectra = np.fft.rfft([by_g.T, by_rate.T])[..., : highest + 1]
        seed = (spectra[0] - fourier.derivative(spectra[1])) * fourier.weights(highest)
        return stretching.log_stretch_pullback(parameters, grid.labels, seed)
