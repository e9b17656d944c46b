"""The derivatives of ⟨J⟩ that users ask for."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from typing import Any

from mpi4py import MPI

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.result_data import ResultData
from fem_squirm.strokes.trajectories import Trajectories
from fem_squirm.transport.discrete import Solution
from fem_squirm.transport.feeding import sensitivity
from fem_squirm.transport.solve import as_result, estimated_solution

_KINK = (
    "With no net swimming, ⟨J⟩ has a kink: it grows as |⟨U⟩|. The gradient leaves that term out, "
    "so it holds for changes that keep ⟨U⟩ = 0, and otherwise is the mean of the two slopes."
)


@dataclass(frozen=True, eq=False)
class Gradient:
    """δ⟨J⟩ = Σ_n ⟨gradient_n δα_n⟩ at fixed Pe, exactly for the discrete problem.

    Attributes:
        result: The solution, with the adjoint field.
        times: Equal steps over one period.
        gradient: The paper's α̃_n at those times, a row for each mode of the stroke.
        at_fixed_epsilon: The same at fixed ε: the paper's α*_n.
        by_pe, by_epsilon: ∂⟨J⟩/∂Pe and ∂⟨J⟩/∂ε for the same stroke. The stroke "none" has no Pe,
            so the first is then NaN, and `gradient` is at fixed ε too.
        taylor_orders: From `check`: the order at which the remainder of each derivative falls.
    """

    result: ResultData
    times: np.ndarray = field(repr=False)
    gradient: np.ndarray = field(repr=False)
    at_fixed_epsilon: np.ndarray = field(repr=False)
    by_pe: float
    taylor_orders: dict[str, float] | None = None
    by_epsilon: float = np.nan

    @property
    def passed(self) -> bool:
        """Whether the Taylor test was run, and every remainder was of second order."""
        return taylor_passed(self.taylor_orders)

    def by_trajectories(self, mu0: ArrayLike) -> np.ndarray:
        """The paper's F, with δ⟨J⟩ = ⟨∫ F δξ dμ0⟩ at fixed Pe: a row over `times` for each μ0."""
        paths = self.result.case.stroke.trajectories
        if paths is None:
            raise InputError("only a Lagrangian stroke has trajectories")
        return pull_back(paths, fourier.analyse(self.gradient), np.atleast_1d(mu0), len(self.times))

    def summary(self) -> dict[str, Any]:
        """What `fem-squirm gradient --json` prints."""
        summary = self.result.summary() | {
            "times": self.times.tolist(),
            "gradient": self.gradient.tolist(),
            "gradient_fixed_epsilon": self.at_fixed_epsilon.tolist(),
            "gradient_pe": self.by_pe if np.isfinite(self.by_pe) else None,
            "gradient_epsilon": self.by_epsilon,
        }
        return summary | taylor_summary(self.taylor_orders)


def taylor_passed(orders: dict[str, float] | None) -> bool:
    """Whether a Taylor test was run, and every remainder was of second order."""
    return orders is not None and all(q > 1.8 for q in orders.values())


def taylor_summary(orders: dict[str, float] | None) -> dict[str, Any]:
    """The keys that a Taylor test adds to the JSON."""
    if orders is None:
        return {}
    finite = {key: q if np.isfinite(q) else None for key, q in orders.items()}
    return {"taylor_orders": finite, "taylor_passed": taylor_passed(orders)}


def differentiate(case: Case, comm: MPI.Comm) -> tuple[Gradient, Solution]:
    """Solve the case and its adjoint, and form the derivatives."""
    start = time.perf_counter()
    estimated = estimated_solution(case, comm)
    found = derivatives(as_result(estimated, start, adjoint=True), estimated.solution)
    result = replace(found.result, seconds=time.perf_counter() - start)
    if not result.motion.swims and estimated.solution.discrete.flow.mobility(1).speed.any():
        result = replace(result, notes=(*result.notes, _KINK))
    return replace(found, result=result), estimated.solution


def pull_back(paths: Trajectories, signal: np.ndarray, mu0: np.ndarray, count: int) -> np.ndarray:
    """F = ½ Σ_n [G_n L_n'(ξ) ξ_{μ0 t} + ∂_t(G_n L_n'(ξ) ξ_{μ0})], from the harmonics of G_n."""
    xi, stretch = paths.spline(mu0), paths.spline(mu0, 1)
    xi, xi_t, stretch, stretch_t, g, g_t = (
        fourier.synthesise(f, count)
        for pair in (xi, stretch, np.pad(signal, ((1, 0), (0, 0))))
        for f in (pair, fourier.derivative(pair))
    )
    slope, slope_t, bend = (
        legendre.legval(xi, legendre.legder(series, order), tensor=False)
        for series, order in ((g, 1), (g_t, 1), (g, 2))
    )
    return slope * stretch_t + (slope_t + bend * xi_t) * stretch / 2


def derivatives(result: ResultData, solution: Solution) -> Gradient:
    """The derivatives of one discrete solution."""
    flow = solution.discrete.flow
    own = sensitivity(solution, solution.adjoint.values)
    modes = max(len(flow.coefficients), 0 if flow.modal else result.case.stroke.modes)
    harmonics = max(solution.harmonics, result.case.stroke.harmonics)
    fixed_epsilon, alpha = (
        np.pad(fourier.resize(f[:modes], harmonics), ((0, max(modes - len(f), 0)), (0, 0)))
        for f in (own.alpha, flow.coefficients)
    )
    # At fixed Pe = ε√𝒫, a costlier stroke has a smaller ε.
    scale = flow.motion.velocity_scale
    cost = result.epsilon * own.epsilon * (flow.mobility(modes).power @ alpha) / (scale**2 or 1)
    count = 32 * (harmonics // 16 + 1)
    at_pe, at_epsilon = fourier.synthesise(np.array([fixed_epsilon - cost, fixed_epsilon]), count)
    rows = slice(flow.modal)
    by_pe = own.epsilon / scale if scale else np.nan
    return Gradient(
        result, fourier.times(count), at_pe[rows], at_epsilon[rows], by_pe, by_epsilon=own.epsilon
    )
