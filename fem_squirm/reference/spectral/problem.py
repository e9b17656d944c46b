"""The feeding problem around a sphere, and the sizes of its discretisations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier


@dataclass(frozen=True, eq=False)
class Problem:
    """ε (∂c/∂t + u·∇c) = ∇²c outside the unit sphere.

    Attributes:
        alpha: The harmonics of α_n, a row for each mode.
        epsilon: ε.
        towed: Whether mode 1 is the flow past a rigid sphere rather than the treadmill.
        damkohler: Da; None for a perfect absorber.
    """

    alpha: np.ndarray
    epsilon: float
    towed: bool
    damkohler: float | None

    @property
    def steady(self) -> bool:
        """Whether the flow is constant in time."""
        return self.alpha.shape[1] == 1

    @property
    def mean_speed(self) -> float:
        """⟨U⟩."""
        return float(self.alpha[0, 0].real)

    @property
    def drift(self) -> float:
        """ε |⟨U⟩|."""
        return self.epsilon * abs(self.mean_speed)

    @property
    def peclet(self) -> float:
        """ε times the root mean square of the amplitudes."""
        return self.epsilon * float(np.sqrt(fourier.mean_product(self.alpha, self.alpha).sum()))

    @property
    def layer(self) -> float:
        """The order of the thickness of the thinnest boundary layer, steady or oscillating."""
        advective = self.peclet ** (2 / 3) if self.towed else self.peclet
        return float((1 + advective + (0 if self.steady else self.epsilon)) ** -0.5)

    def kept(self, size: Size) -> np.ndarray:
        """The part of `alpha` that carries nutrient at this size."""
        return self.alpha[: size.angular, : size.harmonics + 1]

    def profiles(self, modes: int, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """ψ_n(r) and ψ_n'(r) of the paper's stream function, a row for each n = 1…modes."""
        n = np.arange(1.0, modes + 1)[:, None]
        decay = r**-n
        psi, slope = decay * (1 - r**2) / 2, decay * ((n - 2) * r - n / r) / 2
        if self.towed:
            psi[:1], slope[:1] = r / 2 - r**2 / 3 - 1 / (6 * r), 1 / 2 - 2 * r / 3 + 1 / (6 * r**2)
        else:
            psi[:1], slope[:1] = (1 / r - r**2) / 3, -(1 / r**2 + 2 * r) / 3
        return psi, slope


@dataclass(frozen=True)
class Size:
    """One discretisation. It keeps as many of the stroke's modes and harmonics as c has.

    Attributes:
        radial: Degree of the polynomials in the stretched radius.
        angular: Highest Legendre degree.
        harmonics: Highest harmonic.
        radius: Where the domain ends.
    """

    radial: int
    angular: int
    harmonics: int
    radius: float

    @property
    def unknowns(self) -> int:
        """Real unknowns in space and time together."""
        return (self.radial + 1) * (self.angular + 1) * (2 * self.harmonics + 1)
