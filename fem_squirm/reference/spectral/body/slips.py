"""The slip of a stroke on a smooth body, as fixed shapes with amplitudes that vary in time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier
from fem_squirm.outlines.outline import Outline
from fem_squirm.reference.spectral.body.conformal import ConformalAngle
from fem_squirm.strokes.stroke import power_weights, slip_modes

type Shapes = Callable[[np.ndarray, ConformalAngle], np.ndarray]
"""`shapes(s, angle)`: the slips towards the rear, with a row for each s and a column for each."""


@dataclass(frozen=True, eq=False)
class Slips:
    """u(s, t) = Σ_j shapes_j(s) amplitudes_j(t).

    Attributes:
        shapes: None for the most efficient slip, which is found along with its flow.
        amplitudes: Their harmonics, a row for each shape.
        shares: Each mode's share of the power on a sphere, which tells how fine the slip is.
    """

    shapes: Shapes | None
    amplitudes: np.ndarray
    shares: np.ndarray

    def modes(self, share: float) -> int:
        """How many modes hold all but this share of the power."""
        return int(np.count_nonzero(np.cumsum(self.shares[::-1]) > share))


OPTIMAL = Slips(None, np.ones((1, 1), dtype=complex), np.ones(1))


def rigid(alpha: np.ndarray) -> Slips:
    """No slip. The amplitude is kept for the drive, which may take it as a speed."""
    return Slips(lambda s, _: np.zeros((len(s), 1)), alpha[:1], np.ones(1))


def eulerian(outline: Outline, alpha: np.ndarray) -> Slips:
    """Mode n is K_n(θ) L dθ/dl, with θ the conformal angle and 2L the length of the body."""
    weights, amplitudes = _separate(alpha)

    def shapes(s: np.ndarray, angle: ConformalAngle) -> np.ndarray:
        theta, rate = angle(s)
        return (outline.extent / 2 * rate * slip_modes(len(alpha), theta)).T @ weights

    return Slips(shapes, amplitudes, _shares(alpha))


def lagrangian(outline: Outline, alpha: np.ndarray) -> Slips:
    """Mode n is K_n(φ) dl/dφ, with φ = πs."""
    weights, amplitudes = _separate(alpha)

    def shapes(s: np.ndarray, _: ConformalAngle) -> np.ndarray:
        return outline.length / np.pi * slip_modes(len(alpha), np.pi * s).T @ weights

    return Slips(shapes, amplitudes, _shares(alpha))


def given(slip: Callable[[np.ndarray], np.ndarray], alpha: np.ndarray) -> Slips:
    """A slip that is given by its harmonics at each s, and whose modes on a sphere are `alpha`."""
    _, amplitudes = _separate(slip(np.linspace(0, 1, 4 * len(alpha) + 257)))
    return Slips(lambda s, _: _real(slip(s)) @ _real(amplitudes).T, amplitudes, _shares(alpha))


def _separate(signals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Real weights, and the fewest orthonormal signals, whose product is the given signals."""
    table = _real(signals)
    used = table.any(axis=0)  # so that a harmonic which is zero stays exactly zero
    _, sizes, rows = np.linalg.svd(table[:, used], full_matrices=False)
    basis = np.zeros((np.count_nonzero(sizes > 1e-14 * sizes[0]), table.shape[1]))
    basis[:, used] = rows[: len(basis)]
    return table @ basis.T, basis.view(complex)


def _real(signals: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(signals, dtype=complex).view(float)


def _shares(alpha: np.ndarray) -> np.ndarray:
    powers = power_weights(len(alpha)) * fourier.mean_product(alpha, alpha)
    return powers / powers.sum()
