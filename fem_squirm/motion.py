"""How a body moves under a stroke, and what that costs."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier
from fem_squirm.strokes.stroke import Stroke, power_weights


@dataclass(frozen=True, eq=False)
class Mobility:
    """U = speed·α + drift and 𝒫 = ⟨αᵀ power α⟩ over the modes of one body, and its drag.

    The drift is the steady speed that a force or an ambient strain gives.
    """

    speed: np.ndarray
    power: np.ndarray
    drag: float = 1.0
    drift: float = 0.0

    def speed_of(self, alpha: np.ndarray) -> np.ndarray:
        """The harmonics of U, for a row of harmonics for each mode."""
        return self.speed @ alpha + self.drift * np.eye(1, alpha.shape[1])[0]

    @staticmethod
    def of_sphere(modes: int) -> Mobility:
        """On a force-free sphere only mode 1 swims, and the modes do not share power."""
        return Mobility(np.eye(1, modes)[0], np.diag(power_weights(modes)))


@dataclass(frozen=True, eq=False)
class Motion:
    """The outcome of the flow problem alone.

    Attributes:
        speed_harmonics: The harmonics of U(t).
        power: 𝒫, the mean rate of working over 12πμa³ω²; None for a towed body.
        drag: Force to tow the rigid body, over that on the sphere of equal volume.
        capacitance: Flux onto a perfect absorber in still fluid, over that onto that sphere.
        error_estimate: The largest relative error among these, ⟨U⟩ and η. That of U(t), and of
            a mean speed under a thousandth of √𝒫, is relative to √𝒫.
        converged: Whether that estimate meets the tolerance asked for.
        force: For a held body, the mean force that holds it, towards the front, over 6πμa²ω.
        cause: What most of the estimate comes from, and what to try.
        notes: What else the user should know.
    """

    speed_harmonics: np.ndarray = field(repr=False)
    power: float | None
    drag: float = 1.0
    capacitance: float = 1.0
    error_estimate: float = 0.0
    converged: bool = True
    force: float | None = None
    cause: str = field(default="", repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)

    @staticmethod
    def of_sphere(stroke: Stroke, towed: bool) -> Motion:
        """The closed forms for a sphere that swims, or is towed, in still fluid."""
        power = None if towed else stroke.power
        return Motion(stroke.coefficients[0], power, error_estimate=stroke.truncation)

    def speed(self, t: ArrayLike) -> np.ndarray:
        """U(t), positive towards the front."""
        return fourier.evaluate(self.speed_harmonics, t)

    @property
    def mean_speed(self) -> float:
        """⟨U⟩."""
        return float(self.speed_harmonics[0].real)

    @property
    def efficiency(self) -> float | None:
        """η = drag·⟨U⟩²/(2𝒫); None for a body that is towed or has no stroke."""
        return None if not self.power else self.drag * self.mean_speed**2 / (2 * self.power)

    @property
    def velocity_scale(self) -> float:
        """Pe/ε: √𝒫 for a swimmer, and √⟨U²⟩ for a towed body."""
        if self.power is None:
            return float(np.sqrt(fourier.mean_product(self.speed_harmonics, self.speed_harmonics)))
        return float(np.sqrt(self.power))

    @property
    def swims(self) -> bool:
        """Whether ⟨U⟩ stands clear of the rounding in a stroke's table."""
        return abs(self.mean_speed) > 1e-9 * self.velocity_scale

    @property
    def reason(self) -> str | None:
        """Why the tolerance was not met; None if it was."""
        if self.converged:
            return None
        if not np.isfinite(self.error_estimate):
            return self.cause
        return f"the estimated error {self.error_estimate:.1e} is over tol: {self.cause}"

    def summary(self) -> dict[str, Any]:
        """The numbers that `fem-squirm swim --json` prints."""
        keys = "mean_speed power efficiency drag capacitance force error_estimate converged reason"
        return {key: getattr(self, key) for key in keys.split()} | {"notes": list(self.notes)}
