"""What is measured on a surface. Each measure comes with the adjoint of its derivative.

`pullback(seed, by)` adds the gradient of seed·measure to `by`.
"""

from collections.abc import Callable

import numpy as np

from fem_squirm import fourier
from fem_squirm.optimization.surface import Surface, SurfaceGrid
from fem_squirm.strokes.projection import amplitudes, amplitudes_pullback

type Measure[T] = tuple[T, Callable[[T, Surface], None]]


def mode_samples(surface: Surface, grid: SurfaceGrid, modes: int) -> Measure[np.ndarray]:
    """α_n = ½ ∫ L_n(ξ) ∂²ξ/∂μ0∂t dμ0 at the times of the grid, a row for each mode."""
    stretching = surface.stretch * surface.divergence * grid.weights

    def pullback(seed: np.ndarray, by: Surface) -> None:
        by_xi, by_stretching = amplitudes_pullback(surface.xi, stretching, seed)
        by_stretching *= grid.weights
        by.xi[:] += by_xi
        by.stretch[:] += by_stretching * surface.divergence
        by.divergence[:] += by_stretching * surface.stretch

    return amplitudes(surface.xi, stretching, modes), pullback


def roughness_weights(modes: int) -> np.ndarray:
    """n(n+1)(2n+1), which is about 3n³γ_n/2."""
    n = np.arange(1, modes + 1)
    return n * (n + 1) * (2 * n + 1.0)


def sharpness(roughness: float, power: float) -> float:
    """(2R/3𝒫)^(1/3): about the cubic mean of the mode number, weighted by the power on a sphere."""
    return float(np.cbrt(2 * roughness / (3 * power)))


def roughness(surface: Surface, grid: SurfaceGrid) -> Measure[float]:
    """R = Σ n(n+1)(2n+1) ⟨α_n²⟩ over all the modes, without finding any.

    The divergence is w = Σ (2n+1) α_n L_n(μ), so R = ½ ⟨∫ (1 − μ²)(∂w/∂μ)² dμ⟩.
    """
    slope = surface.divergence @ grid.differentiate
    flux = slope / surface.stretch * (grid.weights / (2 * grid.times))
    sine_squared = 1 - surface.xi**2
    density = sine_squared * flux * slope

    def pullback(seed: float, by: Surface) -> None:
        by.xi[:] -= 2 * seed * surface.xi * flux * slope
        by.stretch[:] -= seed * density / surface.stretch
        by.divergence[:] += (2 * seed * sine_squared * flux) @ grid.differentiate.T

    return float(density.sum()), pullback


def overstretch(surface: Surface, grid: SurfaceGrid, limit: float) -> Measure[float]:
    """The mean over the grid of the square of how far log(∂θ/∂θ0) passes log(limit)."""
    sine_squared = 1 - surface.xi**2
    slope = surface.stretch * np.sqrt((1 - grid.labels**2) / sine_squared)
    over = np.log(np.maximum(slope / limit, 1))

    def pullback(seed: float, by: Surface) -> None:
        by_log = 2 * seed * over / over.size
        by.xi[:] += by_log * surface.xi / sine_squared
        by.stretch[:] += by_log / surface.stretch

    return float(np.mean(over**2)), pullback


def half_range(surface: Surface, grid: SurfaceGrid, points: slice) -> Measure[np.ndarray]:
    """(max θ − min θ)/2 of some material points, in radians, between the samples too."""
    xi = surface.xi[:, points]
    paths = fourier.analyse(np.arccos(xi).T)
    k = np.arange(paths.shape[1])
    least, greatest = np.exp(1j * _turning_times(paths)[..., None] * k)
    waves = (greatest - least) / 2

    def pullback(seed: np.ndarray, by: Surface) -> None:
        # A path is stationary where it turns, so the shift of that time counts for nothing.
        by_theta = np.fft.irfft(seed[:, None] * waves.conj(), grid.times).T
        by.xi[:, points] -= by_theta / np.sqrt(1 - xi**2)

    return (paths * waves).real @ fourier.weights(k[-1]), pullback


def _turning_times(paths: np.ndarray) -> np.ndarray:
    """The times of the least and of the greatest value of each signal, by Newton's method."""
    k = np.arange(paths.shape[1])
    step = 2 * np.pi / (8 * len(k))
    samples = fourier.synthesise(paths, 8 * len(k))
    t = step * np.array([samples.argmin(axis=1), samples.argmax(axis=1)])
    for _ in range(4):
        terms = paths * np.exp(1j * t[..., None] * k)
        slope, bend = terms.imag @ k, terms.real @ k**2
        t -= np.clip(slope / np.where(bend == 0, np.inf, bend), -step, step)
    return t
