"""What transport and optimisation need to know of a flow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fem_squirm.fields import ConformalMap
from fem_squirm.motion import Motion


@dataclass(frozen=True, eq=False)
class Mobility:
    """U = speed·α and 𝒫 = ⟨αᵀ power α⟩ over the modes of one body, and its drag."""

    speed: np.ndarray
    power: np.ndarray
    drag: float = 1.0


def towed_mobility(modes: int, drag: float) -> Mobility:
    """U = α_1. The place of the power is taken by ⟨U²⟩, which defines Pe for a towed body."""
    speed = np.eye(1, modes)[0]
    return Mobility(speed, np.diag(speed), drag)


class Flow(Protocol):
    """The flow of one stroke around one body.

    Attributes:
        shape: The map whose coordinates `streams` takes.
        notes: What the user should know about the shape.
        coefficients: The harmonics of the amplitude of each mode.
        motion: Speed, power, drag and capacitance.
    """

    @property
    def shape(self) -> ConformalMap: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def coefficients(self) -> np.ndarray: ...

    @property
    def motion(self) -> Motion: ...

    def mobility(self, modes: int) -> Mobility:
        """Speed and power of the first modes."""

    def streams(self, w: np.ndarray, modes: int) -> np.ndarray:
        """ψ of the first modes at the points w = s + iθ, a column for each. Far off, ψ → −Uρ²/2."""
