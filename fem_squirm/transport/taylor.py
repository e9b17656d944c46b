"""The Taylor test of each derivative of ⟨J⟩."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from fem_squirm import fourier
from fem_squirm.result_data import ResultData
from fem_squirm.strokes.projection import project
from fem_squirm.strokes.trajectories import Trajectories
from fem_squirm.transport.discrete import Solution
from fem_squirm.transport.feeding import Feeding
from fem_squirm.transport.gradient import derivatives, pull_back


def taylor_order(
    change: Callable[[float], float], slope: float, step: float = 0.02, count: int = 7
) -> float:
    """The order of change(h) − h·slope as h is halved: 2 if the slope is right, and 1 if not.

    It is infinite if the remainder is lost in round-off from the start.
    """
    remainders = []
    for h in step / 2.0 ** np.arange(count):
        remainder = abs(change(h) - h * slope)
        if remainder < 1e-10:
            break
        remainders.append(remainder)
    return float(np.log2(remainders[-2] / remainders[-1])) if len(remainders) > 1 else np.inf


def taylor_orders(result: ResultData, solution: Solution) -> dict[str, float]:
    """Each derivative against finite changes in a seeded random direction, on the same mesh."""
    discrete, flow, rng = solution.discrete, solution.discrete.flow, np.random.default_rng(0)
    feeding = Feeding(result.case, solution, rtol=1e-13)
    base = feeding.solve(flow.coefficients, result.epsilon)
    found = derivatives(result, base)

    def change(alpha: np.ndarray, epsilon: float | None = None) -> float:
        if epsilon is None:
            alpha = alpha[: len(flow.coefficients)]
            power = fourier.mean_product(alpha, flow.mobility(len(alpha)).power @ alpha).sum()
            epsilon = result.pe / np.sqrt(power) if result.pe else result.epsilon
        return feeding.solve(alpha, epsilon).mean_uptake - base.mean_uptake

    def off_the_kink(first: Any, second: Any, speed: Callable[[Any], float]) -> Any:
        """A mixture of two directions that changes ⟨U⟩ in proportion, and so not its sign."""
        missing = result.mean_speed / 2 - speed(first)
        return first + second * missing / speed(second) if speed(second) else first

    alpha, speeds = flow.coefficients, flow.mobility(len(flow.coefficients)).speed
    n, k = np.indices(alpha.shape)
    noise = rng.normal(size=alpha.shape) + 1j * rng.normal(size=alpha.shape) * (k > 0)
    noise *= (
        (result.motion.velocity_scale or 1)
        / 2.0 ** (n + k)
        * (n < min(discrete.level.modes, len(found.gradient)))
    )
    direction = off_the_kink(noise, (n + k == 0) * 1.0, lambda d: speeds @ d[:, 0].real)
    samples = fourier.synthesise(direction, len(found.times))
    at_pe, at_epsilon = (
        float(np.mean(samples[: len(g)] * g[: len(alpha)], axis=1).sum())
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
            found.by_epsilon * step,
        ),
    }

    paths = result.case.stroke.trajectories
    if paths is not None and flow.drive.slips:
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
