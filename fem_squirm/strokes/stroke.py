"""A stroke: the amplitudes α_n(t) of the squirming modes, and what they give on a sphere."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier, limits, schema
from fem_squirm.errors import InputError
from fem_squirm.strokes.deformation import Deformation
from fem_squirm.strokes.slip import Slip
from fem_squirm.strokes.trajectories import Trajectories


def power_weights(modes: int) -> np.ndarray:
    """γ_n of 𝒫 = Σ γ_n ⟨α_n²⟩ on a sphere: γ_1 = 1, and (2n+1)²/(3n(n+1)) beyond."""
    n = np.arange(1, modes + 1)
    return np.where(n == 1, 1.0, (2 * n + 1) ** 2 / (3 * n * (n + 1)))


def slip_modes(modes: int, theta: np.ndarray) -> np.ndarray:
    """K_n = (2n+1)/(n(n+1)) sin θ L_n'(cos θ) for n = 1…modes, along a new first axis."""
    mu = np.cos(theta)
    slips = np.empty((modes, *mu.shape))
    before, slope = np.zeros_like(mu), np.sin(theta)
    for n in range(1, modes + 1):
        slips[n - 1] = (2 * n + 1) / (n * (n + 1)) * slope
        before, slope = slope, ((2 * n + 1) * mu * slope - (n + 1) * before) / n
    return slips


class Meridian(Hashable, Protocol):
    """What a pattern needs of a body: see `outlines.outline.Outline`."""

    @property
    def length(self) -> float: ...

    @property
    def turns(self) -> np.ndarray: ...

    def __hash__(self) -> int: ...

    def position(self, s: np.ndarray) -> np.ndarray: ...

    def tangent(self, s: np.ndarray) -> np.ndarray: ...


class _UnitSphere:
    length, turns = np.pi, np.zeros(2)

    def position(self, s: np.ndarray) -> np.ndarray:
        return np.exp(1j * np.pi * s)

    def tangent(self, s: np.ndarray) -> np.ndarray:
        return 1j * self.position(s)


UNIT_SPHERE = _UnitSphere()


class Pattern(Protocol):
    """A recipe whose stroke depends on the body. Its fields are the keys of its `kind`."""

    kind: ClassVar[str]
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def on(self, outline: Meridian) -> Stroke:
        """The stroke on this body."""


@dataclass(frozen=True, eq=False)
class Stroke:
    """The surface velocity u_θ = Σ α_n(t) K_n(μ), of period 2π.

    Speed, power and efficiency are those of a sphere; `swim` gives them for other bodies.

    Attributes:
        coefficients: α_n(t) = c[n−1, 0] + 2 Re Σ_k c[n−1, k] e^{ikt}.
        name: What to call the stroke in reports.
        trajectories: The paths of material points, if the stroke is Lagrangian.
        truncation: Estimated relative error that cutting the series, or noise, leaves in the power.
        notes: What the user should know about how the input was read.
        optimal: Whether this stands for the most efficient steady slip of whatever body has it.
        slip: The slip along any body, if it was given so. The modes are then those on a sphere.
        tail: The part of `truncation` that is the power of the modes that were cut off.
        flaw: What the rest of `truncation` comes from, and what to do about it.
        still: Whether this is the stroke "none", whose amplitudes are all zero on purpose.
        material: Whether the modes are those of trajectories, although there are none.
        deformation: The motion of a surface that changes shape. Such a stroke has no modes.
        pattern: What the stroke was made from, if it must be made again for each body.
    """

    coefficients: np.ndarray = field(repr=False)
    name: str = "stroke"
    trajectories: Trajectories | None = field(default=None, repr=False)
    truncation: float = field(default=0.0, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    optimal: bool = field(default=False, repr=False)
    slip: Slip | None = field(default=None, repr=False)
    tail: float = field(default=0.0, repr=False)
    flaw: str = field(default="", repr=False)
    still: bool = field(default=False, repr=False)
    material: bool = field(default=False, repr=False)
    deformation: Deformation | None = field(default=None, repr=False)
    pattern: Pattern | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        c = np.array(self.coefficients, dtype=complex)
        if c.ndim != 2 or c.size == 0:
            raise InputError("a stroke needs a table of coefficients, modes by harmonics")
        if len(c) > limits.MODES:
            raise InputError(f"the stroke has {len(c)} modes; the limit is {limits.MODES}")
        if c.shape[1] - 1 > limits.STROKE_HARMONICS:
            raise InputError(
                f"the stroke has {c.shape[1] - 1} harmonics; the limit is {limits.STROKE_HARMONICS}"
            )
        if not np.isfinite(c).all():
            raise InputError("the stroke's amplitudes must be finite, but hold NaN or infinity")
        if c[:, 0].imag.any():
            raise InputError("the mean of each mode (harmonic 0) must be real")
        size = np.abs(c).max()
        if size == 0 and not (self.still or self.deformation):
            raise InputError('the stroke is all zero: for a surface at rest, use the stroke "none"')
        if size and not 1e-30 < size < 1e30:
            raise InputError(f"the stroke's amplitudes are of order {size:.0e}: rescale them")
        c[np.abs(c) < 1e-14 * size] = 0  # round-off would pass for swimming, or for unsteadiness
        used = np.nonzero(c)
        # Modes that the user listed stay even if they are zero, since they have a gradient.
        modes = len(c) if self.trajectories is None else used[0].max() + 1
        c = c[:modes, : used[1].max(initial=0) + 1]
        c.flags.writeable = False
        object.__setattr__(self, "coefficients", c)

    @property
    def modes(self) -> int:
        """The highest mode."""
        return self.coefficients.shape[0]

    @property
    def harmonics(self) -> int:
        """The highest harmonic; 0 for a steady stroke."""
        return self.deformation.top if self.deformation else self.coefficients.shape[1] - 1

    @property
    def lagrangian(self) -> bool:
        """Whether its modes move material points alike on every body, by the length along it."""
        return self.material or self.trajectories is not None

    def on(self, outline: Meridian) -> Stroke:
        """The stroke as it is on this body, which is itself unless it has a pattern."""
        return replace(self.pattern.on(outline), name=self.name) if self.pattern else self

    def mean(self, body: object = None) -> Stroke:
        """The steady stroke whose slip is the mean over time of this one's, at each place.

        It is that on every body, so the `body` may be left out.
        """
        mean = (self.coefficients if self.quantities else self._amplitudes)[:, :1]
        name = f"mean of {self.name}"
        if not self.harmonics:
            return self
        if self.pattern:
            averaged = replace(self.pattern, averaged=True)
            return replace(averaged.on(UNIT_SPHERE), name=name)
        if np.abs(mean).max() < 1e-12 * np.abs(self.coefficients).max():
            return Stroke(np.zeros((3, 1)), name, still=True)
        slip = self.slip and Slip(self.slip.places, self.slip.harmonics[:, :1])
        return replace(
            self,
            coefficients=mean,
            name=name,
            trajectories=None,
            slip=slip,
            material=self.lagrangian,
        )

    @property
    def quantities(self) -> dict[str, Any]:
        """The keys of its pattern that have physical units. It has no modes until scaled."""
        return schema.quantities(self.pattern) if self.pattern else {}

    @property
    def _amplitudes(self) -> np.ndarray:
        if self.quantities:
            raise InputError(
                f'the stroke "{self.name}" has physical units, and so depends on the organism: '
                "`swim` gives its speed, power and efficiency"
            )
        if self.deformation:
            raise InputError(
                f'the stroke "{self.name}" changes the shape of the body, so it has no modes or '
                "mean slip: `swim` gives its speed, power and efficiency"
            )
        return self.coefficients

    def alpha(self, t: ArrayLike) -> np.ndarray:
        """α_n(t), with the modes along the first axis."""
        return fourier.evaluate(self._amplitudes, t)

    def speed(self, t: ArrayLike) -> np.ndarray:
        """U(t) = α_1(t)."""
        return fourier.evaluate(self._amplitudes[0], t)

    @property
    def mean_speed(self) -> float:
        """⟨U⟩."""
        return float(self._amplitudes[0, 0].real)

    @property
    def power(self) -> float:
        """𝒫 = Σ γ_n ⟨α_n²⟩: the mean rate of working over 12πμa³ω²."""
        squares = fourier.mean_product(self._amplitudes, self._amplitudes)
        return float(power_weights(self.modes) @ squares)

    @property
    def efficiency(self) -> float:
        """η = ⟨U⟩²/(2𝒫)."""
        return self.mean_speed**2 / (2 * self.power or 1)

    @property
    def max_angle(self) -> float | None:
        """Θmax in degrees; None for an Eulerian stroke."""
        return None if self.trajectories is None else self.trajectories.max_angle
