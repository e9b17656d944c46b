"""The feeding problem, and the sizes of its discretisations."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_squirm.reference.spectral.domain import FarField
from fem_squirm.reference.spectral.flow import Flow
from fem_squirm.reference.spectral.metric import SPHERE, Metric


@dataclass(frozen=True, eq=False)
class Problem:
    """ε (∂c/∂t + u·∇c) = ∇²c outside a body, in the units and coordinates of its metric.

    Attributes:
        flow: u.
        epsilon: ε.
        damkohler: Da; None for a perfect absorber.
        metric: The shape of the body.
        field_radius: The radius within which c itself is wanted.
        sponge: Whether to damp the layer at the far boundary, as an accurate c needs.
    """

    flow: Flow
    epsilon: float
    damkohler: float | None = None
    metric: Metric = SPHERE
    field_radius: float = 5.0
    sponge: bool = False

    @property
    def steady(self) -> bool:
        """Whether the flow is constant in time."""
        return self.flow.amplitudes.shape[1] == 1

    @property
    def slips(self) -> bool:
        """Whether the surface moves."""
        return bool(self.flow.alpha.any())

    @property
    def peclet(self) -> float:
        """ε times the size of the flow."""
        return self.epsilon * self.flow.size

    @cached_property
    def far(self) -> FarField:
        """What happens far from the body."""
        asphericity = np.abs(self.metric.map.coefficients[1:4]).sum() / self.metric.unit
        return FarField(self.flow, self.epsilon, float(asphericity))

    @property
    def layer(self) -> float:
        """The order, in log r, of the thinnest layer: steady, oscillating, or of the shape."""
        advective = self.peclet if self.slips else self.peclet ** (2 / 3)
        oscillating = 0 if self.steady else self.epsilon
        return float((1 + advective + oscillating + (3 * self.metric.depth) ** -2) ** -0.5)

    def modes(self, size: Size) -> int:
        """How many modes of the flow carry nutrient at this size."""
        return min(size.angular, len(self.flow.strengths))

    def amplitudes(self, size: Size) -> np.ndarray:
        """Those of the flow, with the harmonics that this size keeps."""
        return self.flow.amplitudes[:, : size.harmonics + 1]


@dataclass(frozen=True)
class Size:
    """One discretisation. It keeps as many of the flow's modes and harmonics as c has.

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
