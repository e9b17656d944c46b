"""Metachronal strokes with a bound on Θmax, as sharp as the power sum can follow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier
from fem_squirm.optimization import measures
from fem_squirm.optimization.space import Candidate
from fem_squirm.optimization.surface import Grid, Surface
from fem_squirm.strokes import Stroke, metachronal
from fem_squirm.strokes.stroke import power_weights

_WATCHED_POINTS = 128
_STRETCH_LIMIT = 8.0  # on ∂θ/∂θ0, past which the grid would not resolve the highest mode
_STRETCH_CHARGE = 20.0


@dataclass(frozen=True, eq=False)
class LagrangianSpace:
    """The strokes of `strokes.metachronal`, on a grid.

    A sharper front is always a little cheaper, so sharpness has a price: the search is charged
    about (n/cutoff)³ times the power of mode n, on top of that power. The charge counts every
    mode, so energy beyond `modes` = 2·cutoff costs at least eight times what it would hide.

    Attributes:
        max_angle: The bound on Θmax, in degrees.
        cutoff: The mode whose power counts twice.
        grid: Where the integrals are taken.
        shape: Of the table of parameters.
    """

    max_angle: float
    cutoff: int
    grid: Grid
    shape: tuple[int, int]

    @staticmethod
    def of(max_angle: float, terms: int = 10, harmonics: int = 10) -> LagrangianSpace:
        """The space for a bound. Small angles need short waves, and so a higher cutoff."""
        cutoff = round(np.clip(600 / max_angle, 40, 64))
        grid = Grid.of(11 * cutoff, 6 * harmonics + 15)
        return LagrangianSpace(max_angle, cutoff, grid, (terms, 2 * harmonics + 2))

    @property
    def modes(self) -> int:
        """The modes whose power is summed exactly."""
        return 2 * self.cutoff

    def start(self, rng: np.random.Generator) -> np.ndarray:
        """A wave that runs to the front and swings by about the bound, with some noise."""
        angle = np.radians(self.max_angle)
        wavenumber = min(1.2 / angle, self.cutoff / 4)
        parameters = 0.05 * rng.standard_normal(self.shape)
        parameters[1, 1] += wavenumber
        parameters[0, 2] += 1
        parameters[:, 2:] *= wavenumber * angle
        return parameters.ravel()

    def candidate(self, x: np.ndarray) -> Candidate:
        """The modes, charges and swings of the stroke."""
        parameters, grid, bound = x.reshape(self.shape), self.grid, np.radians(self.max_angle)
        surface = Surface.of(parameters, grid)
        watched = slice(1, None, len(grid.labels) // _WATCHED_POINTS)
        samples, from_samples = measures.mode_samples(surface, grid, self.modes)
        roughness, from_roughness = measures.roughness(surface, grid)
        overstretch, from_overstretch = measures.overstretch(surface, grid, _STRETCH_LIMIT)
        swing, from_swing = measures.swing(surface, grid, watched)
        weighted = power_weights(self.modes)[:, None] * samples / grid.times
        power = np.vdot(weighted, samples)
        price = 2 / (3 * self.cutoff**3 * power)

        def pullback(by_alpha: np.ndarray, by_excess: np.ndarray) -> np.ndarray:
            by = surface.zeros()
            by_samples = fourier.synthesise(by_alpha, grid.times) / grid.times
            from_samples(by_samples - 2 * price * roughness / power * weighted, by)
            from_roughness(price, by)
            from_overstretch(_STRETCH_CHARGE, by)
            from_swing(by_excess / bound, by)
            return surface.pullback(parameters, grid, by).ravel()

        penalty = price * roughness + _STRETCH_CHARGE * overstretch
        return Candidate(fourier.analyse(samples), penalty, swing / bound - 1, pullback)

    def stroke(self, x: np.ndarray, name: str) -> Stroke:
        """The stroke, projected on as many modes as its power needs."""
        return metachronal.stroke(x.reshape(self.shape), self.max_angle, name)
