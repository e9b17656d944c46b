"""A flow as a sum of steady parts, each with an amplitude that may vary in time.

Part 0 is the rigid body towed at unit speed. Part 1 is the rigid, force-free body in unit strain.
The others are the force-free swimmer with each of its slips. The stream function is Σ_n g_n(μ) ψ_n,
with the g_n of `angular.mode_shapes`, in the units and coordinates of `metric`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from fem_squirm import fourier

TOWED, STRAINED, SLIPS = 0, 1, slice(2, None)


class Parts(Protocol):
    """The steady flows around one body. Amplitudes have a row for each, and any columns."""

    @property
    def stokeslet(self) -> float:
        """The force of the towed part, over that of the unit sphere at unit speed."""

    def speed(self, amplitudes: np.ndarray) -> np.ndarray:
        """U."""

    def profiles(
        self, amplitudes: np.ndarray, modes: int, r: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """ψ_n(r) and ψ_n'(r): entry [n − 1, i, ·] is at r[i], for n = 1…modes."""

    def slip(self, amplitudes: np.ndarray) -> np.ndarray:
        """α_n = −ψ_n'(1), which on a sphere are the amplitudes of the squirming modes."""

    def strengths(self, amplitudes: np.ndarray) -> np.ndarray:
        """The same in size, plus the order of ψ_n' near the body in the parts that do not slip."""


class SphereParts:
    """The closed forms of Stokes and of Blake. The slips are the paper's modes."""

    stokeslet = 1.0

    def speed(self, amplitudes: np.ndarray) -> np.ndarray:
        return amplitudes[TOWED] + amplitudes[SLIPS][0]

    def profiles(
        self, amplitudes: np.ndarray, modes: int, r: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        n, r = np.arange(1.0, modes + 1)[:, None, None], r[:, None]
        decay = r**-n
        shapes = np.array([decay * (1 - r**2) / 2, decay * ((n - 2) * r - n / r) / 2])
        shapes[:, :1] = np.array([1 / r - r**2, -1 / r**2 - 2 * r])[:, None] / 3
        towed = np.array([r / 2 - r**2 / 3 - 1 / (6 * r), 1 / 2 - 2 * r / 3 + 1 / (6 * r**2)])
        strained = np.array([r**3 - 5 / 2 + 3 / (2 * r**2), 3 * r**2 - 3 / r**3]) / 5
        both = shapes * self.slip(amplitudes)[:modes, None]
        both[:, :1] += towed[:, None] * amplitudes[TOWED]
        both[:, 1:2] += strained[:, None] * amplitudes[STRAINED]
        return both[0], both[1]

    def slip(self, amplitudes: np.ndarray) -> np.ndarray:
        alpha = amplitudes[SLIPS]
        return alpha if len(alpha) > 1 else np.pad(alpha, ((0, 1), (0, 0)))

    def strengths(self, amplitudes: np.ndarray) -> np.ndarray:
        sizes = np.abs(self.slip(amplitudes))
        sizes[:2] += np.abs(amplitudes[[TOWED, STRAINED]])
        return sizes


@dataclass(frozen=True, eq=False)
class Flow:
    """The parts, and the harmonics of their amplitudes."""

    parts: Parts
    amplitudes: np.ndarray

    @staticmethod
    def of(
        parts: Parts, slips: np.ndarray, towing: np.ndarray | float = 0.0, strain: float = 0.0
    ) -> Flow:
        """The free swimmer's flow, plus the towed one at the speed `towing`, plus the strain."""
        speeds = np.atleast_1d(towing)
        amplitudes = np.zeros((2 + len(slips), max(slips.shape[1], len(speeds))), dtype=complex)
        amplitudes[TOWED, : len(speeds)], amplitudes[STRAINED, 0] = speeds, strain
        amplitudes[SLIPS, : slips.shape[1]] = slips
        harmonics = np.flatnonzero(amplitudes.any(axis=0)).max(initial=0)
        return Flow(parts, amplitudes[:, : harmonics + 1])

    @cached_property
    def speed(self) -> np.ndarray:
        """The harmonics of U."""
        return self.parts.speed(self.amplitudes)

    @property
    def force(self) -> np.ndarray:
        """The harmonics of the force on the fluid, over 6π."""
        return self.parts.stokeslet * self.amplitudes[TOWED]

    @property
    def strain(self) -> float:
        """E."""
        return float(self.amplitudes[STRAINED, 0].real)

    @cached_property
    def strengths(self) -> np.ndarray:
        """Those of `Parts`, up to the last mode that moves fluid."""
        sizes = self.parts.strengths(self.amplitudes)
        return sizes[: np.flatnonzero(sizes.any(axis=1)).max(initial=0) + 1]

    @cached_property
    def size(self) -> float:
        """The root mean square of the strengths, summed over the modes."""
        return float(np.sqrt(fourier.mean_product(self.strengths, self.strengths).sum()))

    @cached_property
    def alpha(self) -> np.ndarray:
        """The harmonics of the slip in those modes."""
        return self.parts.slip(self.amplitudes)[: len(self.strengths)]
