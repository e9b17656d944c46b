"""The flow of one case, as a sum of the basic flows around its body."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from fem_squirm import fourier
from fem_squirm.fields import ConformalMap, GridField
from fem_squirm.fields.grid import Singularity
from fem_squirm.motion import Mobility, Motion
from fem_squirm.physics.drives import Drive
from fem_squirm.strokes import Stroke


class Sites(Protocol):
    """Points at which a flow is wanted, such as the nodes of a space.

    Attributes:
        conformal: w = s + iθ, in the conformal map of the body.
    """

    conformal: np.ndarray

    @property
    def position(self) -> np.ndarray:
        """z + iρ."""

    def sample(self, field: GridField) -> np.ndarray:
        """The rows of a field at the points."""


@dataclass(eq=False)
class Points:
    """Any points, as `Sites`."""

    conformal: np.ndarray
    position: np.ndarray

    def sample(self, field: GridField) -> np.ndarray:
        return field.on_points(self.conformal)


class BasicFlows(Protocol):
    """The stream functions ψ around one body.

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

    def swimming(self, sites: Sites, modes: int) -> np.ndarray:
        """ψ of the first modes on the force-free body, a column for each."""

    def towing(self, sites: Sites) -> np.ndarray:
        """ψ of the rigid body at unit speed."""


@dataclass(frozen=True, eq=False)
class Flow:
    """ψ = Σ α_n(t) Ψ_n, where Ψ_n is the flow of mode n under the drive.

    Attributes:
        coefficients: The harmonics of α_n, a row for each mode.
        modal: For a slip of its own, the number of rows that are modes. The others are the shapes
            of what those leave.
        singularities: Where the flow is not smooth.
        detail: The wavenumber along the body of a slip of its own, as a function of θ.
        errors: The estimated relative errors of `motion`, under their causes and remedies.
        tail: How much of their sum is the power of modes that are too fine to be kept.
        notes: What the user should know about the shape.
    """

    basic: BasicFlows
    drive: Drive
    coefficients: np.ndarray
    modal: int | None = None
    singularities: tuple[Singularity, ...] = ()
    detail: Callable[[np.ndarray], np.ndarray] = np.zeros_like
    errors: dict[str, float] = field(default_factory=dict)
    tail: float = 0.0
    notes: tuple[str, ...] = ()

    @cached_property
    def motion(self) -> Motion:
        """Speed, power, drag and capacitance."""
        motion = self.drive.motion(self.basic.free, self.coefficients, self.basic.capacitance)
        cause = max(self.errors, key=self.errors.__getitem__, default="")
        return replace(motion, error_estimate=float(sum(self.errors.values())), cause=cause)

    def mobility(self, modes: int) -> Mobility:
        """The speed and power of the first modes. Those that the flow lacks have none."""
        own = self.drive.mobility(self.basic.free)
        extra = (0, max(0, modes - len(own.speed)))
        speed, power = np.pad(own.speed, extra), np.pad(own.power, extra)
        return Mobility(speed[:modes], power[:modes, :modes], own.drag)

    def streams(self, sites: Sites, modes: int) -> np.ndarray:
        """Ψ_n of the first modes, a column for each."""
        count = min(modes, len(self.coefficients))
        streams = np.zeros((len(sites.conformal), modes))
        if self.drive.slips:
            streams[:, :count] = self.basic.swimming(sites, count)
        if self._pull.any():
            streams[:, :count] += np.outer(self.basic.towing(sites), self._pull[:count])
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


def stroke_errors(stroke: Stroke, unresolved: float = 0.0) -> tuple[dict[str, float], float]:
    """What the stroke adds to `Flow.errors`, and `Flow.tail`.

    `unresolved` is the share of the power in modes that the flow has, but on too coarse a grid.
    """
    tail = (stroke.tail if stroke.slip is None else 0.0) + 2 * unresolved
    flaw = stroke.flaw or "the stroke's own series is cut short: make the stroke again"
    sharp = "the stroke's fronts are too sharp for the modes that can be kept: soften them"
    return {flaw: max(stroke.truncation - stroke.tail, 0.0), sharp: tail}, tail
