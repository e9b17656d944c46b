"""A stroke: the amplitudes α_n(t) of the squirming modes, and what they give on a sphere."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier, limits
from fem_squirm.errors import InputError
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
        if size == 0 and not self.still:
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
        return self.coefficients.shape[1] - 1

    def alpha(self, t: ArrayLike) -> np.ndarray:
        """α_n(t), with the modes along the first axis."""
        return fourier.evaluate(self.coefficients, t)

    def speed(self, t: ArrayLike) -> np.ndarray:
        """U(t) = α_1(t)."""
        return fourier.evaluate(self.coefficients[0], t)

    @property
    def mean_speed(self) -> float:
        """⟨U⟩."""
        return float(self.coefficients[0, 0].real)

    @property
    def power(self) -> float:
        """𝒫 = Σ γ_n ⟨α_n²⟩: the mean rate of working over 12πμa³ω²."""
        squares = fourier.mean_product(self.coefficients, self.coefficients)
        return float(power_weights(self.modes) @ squares)

    @property
    def efficiency(self) -> float:
        """η = ⟨U⟩²/(2𝒫)."""
        return self.mean_speed**2 / (2 * self.power or 1)

    @property
    def max_angle(self) -> float | None:
        """Θmax in degrees; None for an Eulerian stroke."""
        return None if self.trajectories is None else self.trajectories.max_angle
