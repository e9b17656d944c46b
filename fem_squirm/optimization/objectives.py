"""What is maximised: a function of ⟨J⟩, ⟨U⟩ and 𝒫, and its gradient with respect to α_n(t)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fem_squirm import fourier
from fem_squirm.errors import InputError, number

if TYPE_CHECKING:
    from fem_squirm.motion import Mobility
    from fem_squirm.transport.feeding import Feeding

type Objective = Callable[[float, float, float], float]
"""`objective(mean_uptake, mean_speed, power)`: the number to maximise."""


def feeding(mean_uptake: float, mean_speed: float, power: float) -> float:
    """⟨J⟩. Pe is held fixed, and with it the power in physical units."""
    return mean_uptake


def swimming(mean_uptake: float, mean_speed: float, power: float) -> float:
    """log η, but for the drag, which no stroke changes. The logarithm tames a poor start."""
    return math.log(mean_speed**2 / (2 * power))


NAMED: dict[str, Objective] = {"feeding": feeding, "swimming": swimming}


def value_of(objective: Objective, figures: np.ndarray) -> float:
    """The objective at (⟨J⟩, ⟨U⟩, 𝒫), checked to be a finite number."""
    arguments = figures.tolist()
    call = "objective(mean_uptake={:.6g}, mean_speed={:.6g}, power={:.6g})".format(*arguments)
    try:
        value = objective(*arguments)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InputError(f"{call} failed: {error}") from error
    return number(call, value)


@dataclass(frozen=True, eq=False)
class Score:
    """How good a stroke is.

    Attributes:
        value: The objective.
        gradient: The harmonics of G_n(t), where δvalue = Σ ⟨G_n δα_n⟩ at fixed Pe.
        sensitivity: The size of ∂value/∂(log 𝒫), which puts objectives and charges on one scale.
        figures: ⟨J⟩, ⟨U⟩ and 𝒫. The first is NaN if the objective has no use for it.
    """

    value: float
    gradient: np.ndarray
    sensitivity: float
    figures: np.ndarray


@dataclass(frozen=True, eq=False)
class Judge:
    """An objective on one body at one Pe. Without `transport` it must not depend on ⟨J⟩.

    The force and the strain are those for a stroke of unit power, and grow as √𝒫. Since ε = Pe/√𝒫,
    they then stay the same in physical units.
    """

    objective: Objective
    mobility: Mobility
    pe: float
    transport: Feeding | None = None
    anchor_power: float = 1.0  # of the stroke for which `transport` has its force and strain

    def __call__(self, alpha: np.ndarray) -> Score:
        """The score of the stroke with these harmonics."""
        half_power_gradient = self.mobility.power @ alpha
        power = fourier.mean_product(alpha, half_power_gradient).sum()
        uptake, uptake_gradient, uptake_by_log_power = self._uptake(alpha, power)
        drift = self.mobility.drift * np.sqrt(power)
        figures = np.array([uptake, self.mobility.speed @ alpha[:, 0].real + drift, power])
        by_uptake, by_speed, by_power = self._slopes(figures)
        by_log_power = by_uptake * uptake_by_log_power + by_speed * drift / 2
        gradient = 2 * (by_power + by_log_power / power) * half_power_gradient
        gradient += by_uptake * uptake_gradient
        gradient[:, 0] += by_speed * self.mobility.speed
        sensitivities = by_uptake * uptake_by_log_power, by_speed * figures[1] / 2, by_power * power
        return Score(
            value_of(self.objective, figures), gradient, np.abs(sensitivities).max(), figures
        )

    def _uptake(self, alpha: np.ndarray, power: float) -> tuple[float, np.ndarray, float]:
        """⟨J⟩, its gradient at fixed ε, and what it gains with log 𝒫 through ε = Pe/√𝒫."""
        gradient = np.zeros_like(alpha)
        if self.transport is None:
            return np.nan, gradient, 0.0
        epsilon = self.pe / np.sqrt(power)
        ambient = np.sqrt(power / self.anchor_power)
        found = self.transport(alpha, epsilon, ambient)
        kept = fourier.resize(found.alpha[: len(alpha)], alpha.shape[1] - 1)
        gradient[: len(kept)] = kept
        return found.mean_uptake, gradient, (ambient * found.ambient - epsilon * found.epsilon) / 2

    def _slopes(self, figures: np.ndarray) -> list[float]:
        """Central differences of the objective, which may thus be any Python function."""
        uptake, speed, power = figures
        sizes = np.nan_to_num(uptake, nan=1.0), abs(speed) or np.sqrt(power), power
        return [
            (value_of(self.objective, figures + step) - value_of(self.objective, figures - step))
            / (2 * step.sum())
            for step in 1e-5 * np.diag(sizes)
        ]
