"""The error of a solution, from a coarser one and from what both leave out."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace

import numpy as np

from fem_squirm import fourier
from fem_squirm.transport.discrete import Solution, signal_gap
from fem_squirm.transport.scales import Scales

SIGNAL_ALLOWANCE = 10
"""J(t) may be off by this many times the tolerance on ⟨J⟩, and the flux likewise beside c."""

SPACE, TIME = "the mesh and domain", "the harmonics left out"
FLOW, SOLVER = "the flow", "the linear solver and round-off"

_SAFETY = 1.5  # the gap then bounds the finer error, if that is under 60% of the coarser one
# Two solutions that agree far better than their mesh was made for may do so by chance.
_LEAST = 0.1
_ROUND_OFF = 2e-12
# A wake that neither solution resolves is alike in both, and the gap is sampled only at nodes.
_FIELD_SAFETY = 2.5
_EDGE = 0.05  # in θ


@dataclass(frozen=True)
class Uncertainty:
    """Relative errors of ⟨J⟩ and of J(t), the error of c, and that of the flux over its peak."""

    mean: float
    signal: float
    field: float = 0.0
    surface: float = 0.0

    def __add__(self, other: Uncertainty) -> Uncertainty:
        return Uncertainty(*np.add(astuple(self), astuple(other)).tolist())

    def over(self, tol: float, field_tol: float | None = None) -> float:
        """By what factor this exceeds the tolerances: 1 or less meets them."""
        excesses = [self.mean / tol, self.signal / (SIGNAL_ALLOWANCE * tol)]
        if field_tol is not None:
            excesses += [self.field / field_tol, self.surface / (SIGNAL_ALLOWANCE * field_tol)]
        excess = float(np.max(excesses))
        return excess if np.isfinite(excess) else np.inf


def gap(coarse: Solution, fine: Solution) -> Uncertainty:
    """The error that the difference between two solutions vouches for.

    Errors of opposite sign can cancel in ⟨J⟩ by chance. They hardly also cancel in two other
    moments of the flux, which converge at the same rate, so the largest of the three counts.
    """
    return _uptake_gap(coarse, fine) + Uncertainty(0, 0, *field_gap(coarse, fine))


def _uptake_gap(coarse: Solution, fine: Solution) -> Uncertainty:
    moments = np.abs(fine.moments - coarse.moments) * [1, 0.3, 0.3]
    scale = _SAFETY / fine.scale
    mean, signal = scale * float(moments.max()), scale * signal_gap(coarse.uptake, fine.uptake)
    return Uncertainty(mean, max(mean, signal))


def iteration(earlier: Solution | None, later: Solution) -> Uncertainty:
    """What GMRES has left: by its residual, or by what its last round changed if that is less.

    A round is long enough to divide the error by several, so the change bounds what remains.
    """
    size = 3 * later.state.residual + _ROUND_OFF
    if earlier is None or later.state.remainder is None:
        return Uncertainty(size, size, size, size)
    change, near = _uptake_gap(earlier, later), _near(later)
    moved = fourier.bound((later.state.values - earlier.state.values)[near])
    field = float((moved + 3 * fourier.bound(later.state.remainder[near])).max())
    return Uncertainty(min(change.mean + _ROUND_OFF, size), min(change.signal, size), field, size)


def field_gap(coarse: Solution, fine: Solution) -> tuple[float, float]:
    """The errors of c and of the flux that the difference between two solutions vouches for.

    The nodes of the finer one sample the gap. The flux is judged only when it is to be controlled.
    """
    space, case = fine.discrete.space, fine.discrete.case
    top = max(coarse.harmonics, fine.harmonics)
    reach = coarse.discrete.space.conformal.real.max()
    near = _near(fine) & (space.conformal.real <= reach)
    other = space.interpolate(coarse.concentration)[near]
    gaps = fourier.resize(fine.state.values[near], top) - fourier.resize(other, top)
    field = _FIELD_SAFETY * float(np.nanmax(fourier.bound(gaps), initial=0))
    if case.field_tol is None:
        return field, 0.0
    theta = _away_from_edges(fine)
    first, second = (fourier.resize(each.flux.at_angle(theta), top) for each in (coarse, fine))
    return field, _SAFETY * float(fourier.bound(first - second).max(initial=0)) / _peak(fine)


def _near(solution: Solution) -> np.ndarray:
    """Which nodes lie within `field_radius`, or just beyond."""
    s = solution.discrete.space.conformal.real
    return s <= np.min(s[s >= np.log(solution.discrete.case.field_radius)], initial=np.inf)


def _away_from_edges(solution: Solution) -> np.ndarray:
    """θ at the nodes of the wall, but for those beside a point where the flux may be infinite."""
    discrete = solution.discrete
    theta = discrete.space.conformal[discrete.space.body].imag
    singular = [each.theta for each in discrete.flow.surface_singularities if each.strength > 0.1]
    singular += list(discrete.space.map.angle(discrete.case.body.surface_law.edges))
    return theta[np.abs(np.subtract.outer(theta, singular)).min(axis=1, initial=1) > _EDGE]


def _peak(solution: Solution) -> float:
    flux = solution.flux.at_angle(_away_from_edges(solution))
    return float(np.abs(fourier.synthesise(flux, 4 * solution.harmonics + 1)).max(initial=1e-300))


def tail(solution: Solution) -> tuple[Uncertainty, np.ndarray]:
    """The error from the harmonics beyond the solution's, and the share of each in J(t)."""
    left = solution.solver.tail(solution.state)
    unit = solution.discrete.still_flux * solution.scale
    shares = 2 * np.abs(left.flux.sum(axis=0)) / unit
    field = 2 * _FIELD_SAFETY * float(np.abs(left.values[_near(solution)]).sum(axis=1).max())
    surface = 0.0
    if solution.discrete.case.field_tol and left.flux.size:
        local = solution.density(np.pad(left.flux, ((0, 0), (solution.harmonics + 1, 0)))).at_angle(
            _away_from_edges(solution)
        )
        surface = 2 * _SAFETY * float(np.abs(local).sum(axis=1).max(initial=0)) / _peak(solution)
    return Uncertainty(2 * left.energy / unit, 2 * float(shares.sum()), field, surface), shares


def budget(
    coarse: Solution, fine: Solution, left: Uncertainty, scales: Scales
) -> dict[str, Uncertainty]:
    """The error of `fine`, by its source, where the linear solver has `left` so much."""
    discrete = fine.discrete
    flow, case = discrete.flow, discrete.case
    # Of an exact flow only the power can be off, and so ε. J grows no faster than √ε, or than Pe.
    weight = min(0.5, scales.pe) if flow.basic.exact else 1
    # Modes that are too fine to keep cost power, but hardly stir: they act on J through ε alone.
    idle = flow.tail * (1 - scales.mixing_per_power) + flow.power_only
    idle = idle if case.pe is None else flow.power_only / 2
    flat = {
        "the modes left out": scales.left_out(discrete.level.modes),
        FLOW: (flow.motion.error_estimate - idle) * weight,
    }
    space, least = gap(coarse, fine), _LEAST * scales.tol
    # The gap holds the first-order effect of the modes that only the finer solution has. Those
    # beyond are fainter still.
    return {
        SPACE: replace(space, mean=max(space.mean, least), signal=max(space.signal, least)),
        TIME: tail(fine)[0],
        SOLVER: left,
    } | {source: Uncertainty(size, size, size, size) for source, size in flat.items()}
