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
from fem_squirm.geometry.shapes import MappedOutline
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
        free: The speed and power of each mode of slip on the force-free body, and its drift in
            a strain of unit rate.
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

    def straining(self, sites: Sites) -> np.ndarray:
        """ψ of the rigid, force-free body in a strain of unit rate, whose own ψ is zρ²/2."""


@dataclass(frozen=True, eq=False)
class Flow:
    """ψ = Σ α_n(t) Ψ_n + Ψ_0: the flow of each mode under the drive, and that of force and strain.

    Attributes:
        coefficients: The harmonics of α_n, a row for each mode.
        strain: E.
        modal: For a slip of its own, the number of rows that are modes. The others are the shapes
            of what those leave.
        singularities: Where the flow is not smooth.
        wavenumbers: Along the body, of each row beyond `modal`.
        detail: The wavenumber in θ of a slip of its own, less any carrier, as a function of θ.
        found_slip: The harmonics of the optimal slip, as a function of the place.
        errors: The estimated relative errors of `motion`, under their causes and remedies.
        tail: How much of their sum is the power of modes that are too fine to be kept.
        power_only: How much more of that sum is an error of the power and efficiency alone.
        notes: What the user should know about the shape.
        capture: The surface that absorbs and its capacitance, if that is not the body itself.
    """

    basic: BasicFlows
    drive: Drive
    coefficients: np.ndarray
    strain: float = 0.0
    modal: int | None = None
    singularities: tuple[Singularity, ...] = ()
    wavenumbers: np.ndarray = field(default_factory=lambda: np.zeros(0))
    detail: Callable[[np.ndarray], np.ndarray] = np.zeros_like
    found_slip: Callable[[np.ndarray], np.ndarray] = np.zeros_like
    errors: dict[str, float] = field(default_factory=dict)
    tail: float = 0.0
    power_only: float = 0.0
    notes: tuple[str, ...] = ()
    capture: tuple[MappedOutline, float] | None = None

    @cached_property
    def motion(self) -> Motion:
        """Speed, power, drag and capacitance."""
        capacitance = self.capture[1] if self.capture else self.basic.capacitance
        return self._with_errors(self.drive.motion(self._free, self.coefficients, capacitance))

    def _with_errors(self, motion: Motion) -> Motion:
        cause = max(self.errors, key=self.errors.__getitem__, default="")
        return replace(motion, error_estimate=float(sum(self.errors.values())), cause=cause)

    @property
    def map(self) -> ConformalMap:
        """The map of the surface that absorbs, outside which the nutrient is carried."""
        return self.capture[0].map if self.capture else self.basic.map

    @property
    def surface_singularities(self) -> tuple[Singularity, ...]:
        """Where the concentration is not smooth on the surface that absorbs."""
        return self.capture[0].singularities if self.capture else self.singularities

    @property
    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """The wavenumber of each part of the slip, and the amplitude of each of its harmonics."""
        modes = np.arange(1, len(self.coefficients) - len(self.wavenumbers) + 1)
        amplitudes = np.abs(self.coefficients) * fourier.weights(self.coefficients.shape[1] - 1)
        return np.r_[modes, self.wavenumbers], amplitudes

    def mobility(self, modes: int) -> Mobility:
        """The speed and power of the first modes. Those that the flow lacks have none."""
        own = self.drive.mobility(self._free)
        extra = (0, max(0, modes - len(own.speed)))
        speed, power = np.pad(own.speed, extra), np.pad(own.power, extra)
        return Mobility(speed[:modes], power[:modes, :modes], own.drag, own.drift)

    def streams(self, sites: Sites, modes: int) -> np.ndarray:
        """Ψ_n of the first modes, a column for each."""
        count = min(modes, len(self.coefficients))
        streams = np.zeros((len(sites.conformal), modes))
        if self.drive.slips:
            streams[:, :count] = self.basic.swimming(sites, count)
        if self._pull.any():
            streams[:, :count] += np.outer(self.basic.towing(sites), self._pull[:count])
        return streams

    def background(self, sites: Sites) -> np.ndarray:
        """Ψ_0."""
        stream = np.zeros(len(sites.conformal))
        if self.strain:
            stream += self.strain * self.basic.straining(sites)
        if self._steady_pull:
            stream += self._steady_pull * self.basic.towing(sites)
        return stream

    def stream(self, sites: Sites) -> np.ndarray:
        """The harmonics of ψ, a row for each site."""
        stream = self.streams(sites, len(self.coefficients)) @ self.coefficients
        stream[:, 0] += self.background(sites)
        return stream

    def closed(self, axis: np.ndarray, body: np.ndarray) -> np.ndarray:
        """Those nodes of the axis and of the absorbing surface at which ψ = 0."""
        return axis if self.capture else np.r_[axis, body]

    def in_users_frame(self, stream: np.ndarray, sites: Sites) -> np.ndarray:
        """The harmonics of ψ as a result has them."""
        return stream

    def sites(self, nodes: Sites) -> Sites:
        """The nodes of a mesh about the absorbing surface, in the coordinates of the body."""
        if self.capture is None:
            return nodes
        position = nodes.position.real + 1j * np.abs(nodes.position.imag)
        return Points(self.basic.map.invert(position), position)

    @property
    def slip_scale(self) -> float:
        """The size of the velocity on the surface."""
        return self.motion.velocity_scale * self.drive.slips

    @property
    def pull(self) -> np.ndarray:
        """The harmonics of the speed that a force gives, and whose flow falls only as 1/r."""
        harmonics = self._pull @ self.coefficients
        harmonics[0] += self._steady_pull
        return harmonics

    @property
    def shear_scale(self) -> float:
        """The size of the part of the flow that sticks to the surface."""
        return float(np.sqrt(fourier.mean_product(self.pull, self.pull))) + 2 * abs(self.strain)

    @cached_property
    def _free(self) -> Mobility:
        return replace(self.basic.free, drift=self.strain * self.basic.free.drift)

    @cached_property
    def _pull(self) -> np.ndarray:
        """For each mode, the speed that does not come from swimming."""
        return self.drive.mobility(self._free).speed - self.drive.slips * self._free.speed

    @cached_property
    def _steady_pull(self) -> float:
        return self.drive.mobility(self._free).drift - self._free.drift


def stroke_errors(stroke: Stroke, unresolved: float = 0.0) -> tuple[dict[str, float], float]:
    """What the stroke adds to `Flow.errors`, and `Flow.tail`.

    `unresolved` is the share of the power in modes that the flow has, but on too coarse a grid.
    """
    tail = (stroke.tail if stroke.slip is None else 0.0) + 2 * unresolved
    flaw = stroke.flaw or "the stroke's own series is cut short: make the stroke again"
    sharp = "the stroke's fronts are too sharp for the modes that can be kept: soften them"
    if tail < 1e-8:  # even a smooth stroke leaves about this much
        sharp = "the stroke's series of modes ends at about this accuracy: loosen tol"
    return {flaw: max(stroke.truncation - stroke.tail, 0.0), sharp: tail}, tail
