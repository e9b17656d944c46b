"""The flow of one case, as a sum of the basic flows around its body."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from fem_squirm import fourier
from fem_squirm.fields import ConformalMap
from fem_squirm.motion import Mobility, Motion
from fem_squirm.physics.drives import Drive


class BasicFlows(Protocol):
    """The stream functions ψ around one body, at points w = s + iθ of its map.

    They are in the body's frame, so ψ = 0 on the body and ψ → −Uρ²/2 far away.

    Attributes:
        map: The conformal map of the body.
        free: The speed and power of each mode of slip on the force-free body.
        capacitance: Relative to that of the unit sphere.
        exact: Whether all of this is in closed form.
    """

    map: ConformalMap
    free: Mobility
    capacitance: float
    exact: bool

    def swimming(self, w: np.ndarray, modes: int) -> np.ndarray:
        """ψ of the first modes on the force-free body, a column for each."""

    def towing(self, w: np.ndarray) -> np.ndarray:
        """ψ of the rigid body at unit speed."""


@dataclass(frozen=True, eq=False)
class Flow:
    """ψ = Σ α_n(t) Ψ_n, where Ψ_n is the flow of mode n under the drive.

    Attributes:
        coefficients: The harmonics of α_n, a row for each mode.
        error: The estimated relative error of `motion`.
        notes: What the user should know about the shape.
    """

    basic: BasicFlows
    drive: Drive
    coefficients: np.ndarray
    error: float = 0.0
    notes: tuple[str, ...] = ()

    @cached_property
    def motion(self) -> Motion:
        """Speed, power, drag and capacitance."""
        motion = self.drive.motion(self.basic.free, self.coefficients, self.basic.capacitance)
        return replace(motion, error_estimate=self.error)

    def mobility(self, modes: int) -> Mobility:
        """The speed and power of the first modes. Those that the flow lacks have none."""
        own = self.drive.mobility(self.basic.free)
        extra = (0, max(0, modes - len(own.speed)))
        speed, power = np.pad(own.speed, extra), np.pad(own.power, extra)
        return Mobility(speed[:modes], power[:modes, :modes], own.drag)

    def streams(self, w: np.ndarray, modes: int) -> np.ndarray:
        """Ψ_n of the first modes at the points w of the body's map, a column for each."""
        count = min(modes, len(self.coefficients))
        streams = np.zeros((len(w), modes))
        if self.drive.slips:
            streams[:, :count] = self.basic.swimming(w, count)
        if self._pull.any():
            streams[:, :count] += np.outer(self.basic.towing(w), self._pull[:count])
        return streams

    @property
    def slip_scale(self) -> float:
        """The size of the velocity on the surface."""
        return self.motion.velocity_scale * self.drive.slips

    @property
    def shear_scale(self) -> float:
        """The size of the part of the flow that sticks to the surface, and exerts a force."""
        pull = self._pull @ self.coefficients
        return float(np.sqrt(fourier.mean_product(pull, pull)))

    @cached_property
    def _pull(self) -> np.ndarray:
        """For each mode, the speed that does not come from swimming."""
        free = self.basic.free
        return self.drive.mobility(free).speed - self.drive.slips * free.speed
