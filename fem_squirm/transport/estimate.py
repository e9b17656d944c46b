"""The error of a solution, from a coarser one and from what both leave out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm.transport.discrete import Solution, signal_gap
from fem_squirm.transport.scales import Scales

SIGNAL_ALLOWANCE = 10
"""J(t) may be off by this many times the tolerance on ⟨J⟩."""

SPACE, TIME = "the mesh and domain", "the harmonics left out"
FLOW = "the flow"

_SAFETY = 1.5  # the gap then bounds the finer error, if that is under 60% of the coarser one
# Two solutions that agree far better than their mesh was made for may do so by chance.
_LEAST = 0.1
_ROUND_OFF = 2e-12


@dataclass(frozen=True)
class Uncertainty:
    """Relative errors of ⟨J⟩ and of J(t)."""

    mean: float
    signal: float

    def __add__(self, other: Uncertainty) -> Uncertainty:
        return Uncertainty(self.mean + other.mean, self.signal + other.signal)

    def over(self, tol: float) -> float:
        """By what factor this exceeds the tolerance: 1 or less meets it."""
        excess = float(np.max([self.mean, self.signal / SIGNAL_ALLOWANCE])) / tol
        return excess if np.isfinite(excess) else np.inf


def gap(coarse: Solution, fine: Solution) -> Uncertainty:
    """The error that the difference between two solutions vouches for.

    Errors of opposite sign can cancel in ⟨J⟩ by chance. They hardly also cancel in two other
    moments of the flux, which converge at the same rate, so the largest of the three counts.
    Nor do they cancel at all times, so J(t) needs less of a margin.
    """
    moments = np.abs(fine.moments - coarse.moments) * [1, 0.3, 0.3]
    scale = _SAFETY / abs(fine.mean_uptake)
    mean, signal = scale * float(moments.max()), scale * signal_gap(coarse.uptake, fine.uptake)
    return Uncertainty(mean, max(mean, signal / 2))


def tail(solution: Solution) -> tuple[Uncertainty, np.ndarray]:
    """The error from the harmonics beyond the solution's, and the share of each in J(t)."""
    flux, energy = solution.solver.tail(solution.state)
    unit = solution.discrete.still_flux * abs(solution.mean_uptake)
    shares = 2 * flux / unit
    return Uncertainty(2 * energy / unit, _SAFETY * float(shares.sum())), shares


def budget(coarse: Solution, fine: Solution, scales: Scales) -> dict[str, Uncertainty]:
    """The error of `fine`, by its source."""
    discrete = fine.discrete
    flow, case = discrete.flow, discrete.case
    # Of an exact flow only the power can be off, and so ε. J grows no faster than √ε, or than Pe.
    weight = min(0.5, scales.pe) if flow.basic.exact else 1
    # Modes that are too fine to keep cost power, but hardly stir: they act on J through ε alone.
    idle = 0.0 if case.pe is not None else flow.tail * (1 - scales.mixing_per_power)
    flat = {
        "the modes left out": float(scales.mixing_effects[discrete.level.modes :].sum()),
        "the linear solver and round-off": 3 * fine.state.residual + _ROUND_OFF,
        FLOW: (flow.motion.error_estimate - idle) * weight,
    }
    space, least = gap(coarse, fine), _LEAST * scales.tol
    return {
        SPACE: Uncertainty(max(space.mean, least), max(space.signal, least)),
        TIME: tail(fine)[0],
    } | {source: Uncertainty(size, size) for source, size in flat.items()}
