"""Metachronal strokes with bounds on Θmax and on the sharpness of their fronts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier
from fem_squirm.optimization import measures
from fem_squirm.optimization.space import Candidate
from fem_squirm.optimization.surface import Surface, SurfaceGrid
from fem_squirm.strokes import Stroke, stretching
from fem_squirm.strokes.stroke import power_weights

_WATCHED_POINTS = 128
_STRETCH_LIMIT = 8.0  # on ∂θ/∂θ0, past which the grid would not resolve the highest mode
_STRETCH_CHARGE = 20.0


@dataclass(frozen=True, eq=False)
class LagrangianSpace:
    """The strokes of `strokes.stretching`, on a grid.

    A sharper front is always a little cheaper, so there is no best stroke until the sharpness is
    bounded too. It is a bound and not a charge, so that all objectives choose from the same
    strokes. The modes past `modes` are charged more than their power, so none can hide there.

    Attributes:
        max_angle: The bound on Θmax, in degrees.
        sharpness: The bound on `measures.sharpness`.
        modes: The modes whose power is summed exactly.
        grid: Where the integrals are taken.
        shape: Of the table of parameters.
    """

    max_angle: float
    sharpness: float
    modes: int
    grid: SurfaceGrid
    shape: tuple[int, int]

    @staticmethod
    def of(
        max_angle: float, sharpness: float, terms: int = 10, harmonics: int = 10
    ) -> LagrangianSpace:
        """The space for these bounds."""
        modes = round(6 * sharpness)
        grid = SurfaceGrid.of(max(11 * modes // 2, 256), 6 * harmonics + 15)
        return LagrangianSpace(max_angle, sharpness, modes, grid, (terms, 2 * harmonics + 2))

    def start(self, rng: np.random.Generator) -> np.ndarray:
        """A wave that runs to the front and swings by about the bound, with some noise.

        Its wavelength is near that of the optimum. From a longer one the search tends to make up
        the missing fronts by beating twice a period, which leaves it half the harmonics.
        """
        angle = np.radians(self.max_angle)
        wavenumber = min(3 / angle, self.sharpness)
        parameters = 0.05 * rng.standard_normal(self.shape)
        parameters[1, 1] += wavenumber
        parameters[3, 1] += 0.15 * wavenumber  # for fronts evenly spaced in θ rather than in μ
        parameters[0, 2] += 1
        parameters[:, 2:] *= min(wavenumber * angle, 2)
        return parameters.ravel()

    def candidate(self, x: np.ndarray) -> Candidate:
        """The modes, charges and bounds of the stroke. The last bound is that on the sharpness."""
        parameters, grid, bound = x.reshape(self.shape), self.grid, np.radians(self.max_angle)
        surface = Surface.of(parameters, grid)
        watched = slice(1, None, len(grid.labels) // _WATCHED_POINTS)
        samples, from_samples = measures.mode_samples(surface, grid, self.modes)
        roughness, from_roughness = measures.roughness(surface, grid)
        overstretch, from_overstretch = measures.overstretch(surface, grid, _STRETCH_LIMIT)
        half_range, from_half_range = measures.half_range(surface, grid, watched)

        gamma, cubes = power_weights(self.modes), measures.roughness_weights(self.modes)
        squares = np.mean(samples**2, axis=1)
        power = gamma @ squares
        # γ_n/cubes_n falls with n, so the roughness that is left over bounds the power left out.
        rate = gamma[-1] / cubes[-1] / power
        left_out = rate * (roughness - cubes @ squares)
        too_sharp = np.log(measures.sharpness(roughness, power) / self.sharpness)

        def pullback(by_alpha: np.ndarray, by_excess: np.ndarray) -> np.ndarray:
            by = surface.zeros()
            by_squares = -rate * cubes - (left_out + by_excess[-1] / 3) * gamma / power
            by_samples = fourier.synthesise(by_alpha, grid.times)
            from_samples((by_samples + 2 * by_squares[:, None] * samples) / grid.times, by)
            from_roughness(rate + by_excess[-1] / (3 * roughness), by)
            from_overstretch(_STRETCH_CHARGE, by)
            from_half_range(by_excess[:-1] / bound, by)
            return surface.pullback(parameters, grid, by).ravel()

        penalty = left_out + _STRETCH_CHARGE * overstretch
        excess = np.append(half_range / bound - 1, too_sharp)
        return Candidate(fourier.analyse(samples), penalty, excess, pullback)

    def stroke(self, x: np.ndarray, name: str) -> Stroke:
        """The stroke, projected on as many modes as its power needs."""
        return stretching.stroke(x.reshape(self.shape), self.max_angle, name)
