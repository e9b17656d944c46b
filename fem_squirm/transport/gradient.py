"""The derivatives of ⟨J⟩ that users ask for, and the Taylor test of each."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from mpi4py import MPI

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.result import Result
from fem_squirm.strokes.projection import project
from fem_squirm.strokes.trajectories import Trajectories
from fem_squirm.transport.discrete import Solution
from fem_squirm.transport.feeding import Feeding, sensitivity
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
        by_pe: ∂⟨J⟩/∂Pe for the same stroke.
        taylor_orders: From `check`: the order at which the remainder of each derivative falls.
    """

    result: Result
    times: np.ndarray = field(repr=False)
    gradient: np.ndarray = field(repr=False)
    at_fixed_epsilon: np.ndarray = field(repr=False)
    by_pe: float
    taylor_orders: dict[str, float] | None = None

    @property
    def passed(self) -> bool:
        """Whether the Taylor test was run, and every remainder was of second order."""
        return self.taylor_orders is not None and all(q > 1.8 for q in self.taylor_orders.values())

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
            "gradient_pe": self.by_pe,
        }
        if self.taylor_orders is not None:
            orders = {key: q if np.isfinite(q) else None for key, q in self.taylor_orders.items()}
            summary |= {"taylor_orders": orders, "taylor_passed": self.passed}
        return summary


def differentiate(case: Case, comm: MPI.Comm, check: bool = False) -> Gradient:
    """Solve the case and its adjoint, and form the derivatives."""
    start = time.perf_counter()
    estimated = estimated_solution(case, comm)
    found = _derivatives(as_result(estimated, start, adjoint=True), estimated.solution)
    result = replace(found.result, seconds=time.perf_counter() - start)
    if not result.motion.swims:
        result = replace(result, notes=(*result.notes, _KINK))
    orders = _taylor_orders(result, estimated.solution) if check else None
    return replace(found, result=result, taylor_orders=orders)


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


def _derivatives(result: Result, solution: Solution) -> Gradient:
    flow = solution.discrete.flow
    own = sensitivity(solution, solution.adjoint.values, solution.discrete.streams)
    modes = max(len(flow.coefficients), result.case.stroke.modes)
    harmonics = max(solution.harmonics, result.case.stroke.harmonics)
    fixed_epsilon, alpha = (
        np.pad(fourier.resize(f[:modes], harmonics), ((0, max(modes - len(f), 0)), (0, 0)))
        for f in (own.alpha, flow.coefficients)
    )
    # At fixed Pe = ε√𝒫, a costlier stroke has a smaller ε.
    scale = flow.motion.velocity_scale
    cost = result.epsilon * own.epsilon * (flow.mobility(modes).power @ alpha) / scale**2
    count = 32 * (harmonics // 16 + 1)
    at_pe, at_epsilon = fourier.synthesise(np.array([fixed_epsilon - cost, fixed_epsilon]), count)
    return Gradient(result, fourier.times(count), at_pe, at_epsilon, own.epsilon / scale)


def taylor_order(change: Callable[[float], float], slope: float, step: float = 0.02) -> float:
    """The order of change(h) − h·slope as h is halved: 2 if the slope is right, and 1 if not.

    It is infinite if the remainder is lost in round-off from the start.
    """
    remainders = []
    for h in step / 2.0 ** np.arange(7):
        remainder = abs(change(h) - h * slope)
        if remainder < 1e-10:
            break
        remainders.append(remainder)
    return float(np.log2(remainders[-2] / remainders[-1])) if len(remainders) > 1 else np.inf


def _taylor_orders(result: Result, solution: Solution) -> dict[str, float]:
    """Each derivative against finite changes in a seeded random direction, on the same mesh."""
    discrete, flow, rng = solution.discrete, solution.discrete.flow, np.random.default_rng(0)
    feeding = Feeding(result.case, solution, rtol=1e-13)
    base = feeding.solve(flow.coefficients, result.epsilon)
    found = _derivatives(result, base)

    def change(alpha: np.ndarray, epsilon: float | None = None) -> float:
        if epsilon is None:
            alpha = alpha[: len(found.gradient)]
            power = fourier.mean_product(alpha, flow.mobility(len(alpha)).power @ alpha).sum()
            epsilon = result.pe / np.sqrt(power)
        return feeding.solve(alpha, epsilon).mean_uptake - base.mean_uptake

    def off_the_kink(first: Any, second: Any, speed: Callable[[Any], float]) -> Any:
        """A mixture of two directions that changes ⟨U⟩ in proportion, and so not its sign."""
        missing = result.mean_speed / 2 - speed(first)
        return first + second * missing / speed(second) if speed(second) else first

    alpha, speeds = flow.coefficients, flow.mobility(len(flow.coefficients)).speed
    n, k = np.indices(alpha.shape)
    noise = rng.normal(size=alpha.shape) + 1j * rng.normal(size=alpha.shape) * (k > 0)
    noise *= result.motion.velocity_scale / 2.0 ** (n + k) * (n < discrete.level.modes)
    direction = off_the_kink(noise, (n + k == 0) * 1.0, lambda d: speeds @ d[:, 0].real)
    samples = fourier.synthesise(direction, len(found.times))
    at_pe, at_epsilon = (
        float(np.mean(samples * g[: len(alpha)], axis=1).sum())
        for g in (found.gradient, found.at_fixed_epsilon)
    )
    step = result.epsilon or 1e-3
    orders = {
        "alpha": taylor_order(lambda h: change(alpha + h * direction), at_pe),
        "alpha_fixed_epsilon": taylor_order(
            lambda h: change(alpha + h * direction, result.epsilon), at_epsilon
        ),
        "pe": taylor_order(
            lambda h: change(alpha, result.epsilon + h * step),
            found.by_pe * step * result.motion.velocity_scale,
        ),
    }

    paths = result.case.stroke.trajectories
    if paths is not None and not result.case.body.towed:
        nodes, weights = legendre.leggauss(2 * len(alpha) + 16)
        count = 2 * len(found.times)

        def slope(shift: np.ndarray, signal: np.ndarray) -> float:
            moved = fourier.synthesise(Trajectories(paths.labels, shift).spline(nodes), count)
            return float(weights @ np.mean(pull_back(paths, signal, nodes, count) * moved, axis=1))

        # Relabelling the points a little keeps even a sharp front from crossing.
        envelope = paths.spline(paths.labels, 1) * (1 - paths.labels**2)[:, None]
        first, second = (_wobble(envelope, paths.labels, rng) for _ in range(2))
        shift = off_the_kink(first, second, lambda d: slope(d, speeds[:, None]))
        shift *= 0.3 / np.abs(shift).max()
        start = fourier.resize(paths.harmonics, shift.shape[1] - 1)
        origin = change(project(Trajectories(paths.labels, start))[0])
        orders["trajectories"] = taylor_order(
            lambda h: change(project(Trajectories(paths.labels, start + h * shift))[0]) - origin,
            slope(shift, fourier.analyse(found.gradient)),
        )
    return orders


def _wobble(envelope: np.ndarray, labels: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The harmonics of envelope × (a + b μ0) cos(t + φ), for random a, b and φ."""
    count = 2 * envelope.shape[1] + 1
    a, b, phase = rng.uniform(0.5, 1.5, 3)
    wobble = np.outer(a + b * labels, np.cos(fourier.times(count) + phase))
    return fourier.analyse(fourier.synthesise(envelope, count) * wobble)
