"""Seeded random strokes, from poor swimmers to efficient ones.

Each follows from its seed and its index alone, so any one of a survey can be made again.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier
from fem_squirm.errors import choice, integer
from fem_squirm.strokes.lagrangian import from_trajectory_samples
from fem_squirm.strokes.stroke import Stroke

_LARGEST = 2**63 - 1


def eulerian(seed: int, index: int = 0) -> Stroke:
    """An unsteady stroke of up to 8 modes and 3 harmonics.

    The amplitudes are Gaussian and fall with mode and harmonic. The swimming speed is then set so
    that ⟨U⟩/√𝒫 = √(2η) is uniform on (0, 1), and √𝒫 so that it is log-uniform on (0.2, 1).
    """
    recipe = RandomStroke("eulerian", seed, index)
    rng = recipe.generator()
    n, k = np.ogrid[1 : rng.integers(2, 9) + 1, : rng.integers(1, 4) + 1]
    real, imaginary = rng.normal(size=(2, n.size, k.size))
    coefficients = (real + 1j * imaginary * (k > 0)) / (n * (1 + k))
    coefficients[0, 0] = 0
    share = rng.uniform()
    coefficients *= np.sqrt((1 - share**2) / Stroke(coefficients).power)
    coefficients[0, 0] = share
    return Stroke(coefficients * 0.2 ** rng.uniform(), recipe.name)


def lagrangian(seed: int, index: int = 0) -> Stroke:
    """Trajectories that cannot cross, because their stretching is ∂ξ/∂μ0 ∝ exp g(μ0, t).

    g is a travelling wave, which swims, plus a few weaker waves of any direction, which stir.
    """
    from scipy.integrate import cumulative_simpson

    recipe = RandomStroke("lagrangian", seed, index)
    rng = recipe.generator()
    t, mu0 = fourier.times(25), -np.cos(np.linspace(0, np.pi, 129))
    amplitude, disorder = rng.uniform(0.3, 1.8), rng.uniform(0, 0.3)
    g = amplitude * np.cos(rng.uniform(1, 3.2) * mu0 - t[:, None])
    for harmonic in (1, 1, 2):
        phase = rng.uniform(-3, 3) * mu0 - harmonic * t[:, None] + rng.uniform(0, 2 * np.pi)
        g += disorder * amplitude * rng.uniform() / harmonic * np.cos(phase)
    lengths = cumulative_simpson(np.exp(g), x=mu0, initial=0)
    return from_trajectory_samples(t, mu0, 2 * lengths / lengths[:, -1:] - 1, name=recipe.name)


KINDS: dict[str, Callable[[int, int], Stroke]] = {"eulerian": eulerian, "lagrangian": lagrangian}


@dataclass(frozen=True)
class RandomStroke:
    """A random stroke that is yet to be drawn, so that a sweep can leave that to its workers."""

    kind: str
    seed: int
    index: int

    def __post_init__(self) -> None:
        choice("kind of random stroke", self.kind, KINDS)
        integer("seed", self.seed, 0, _LARGEST)
        integer("index", self.index, 0, _LARGEST)

    @property
    def name(self) -> str:
        """What the stroke is called: `eulerian-SEED-INDEX`."""
        return f"{self.kind}-{self.seed}-{self.index}"

    def draw(self) -> Stroke:
        """The stroke."""
        return KINDS[self.kind](self.seed, self.index)

    def generator(self) -> np.random.Generator:
        """The stream of random numbers that is this stroke's alone."""
        return np.random.default_rng([list(KINDS).index(self.kind), self.seed, self.index])
