"""⟨J⟩ and its exact derivatives on a discretisation that is held fixed."""

from __future__ import annotations

from dataclasses import dataclass

from mpi4py import MPI

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.parallel import single_threaded
from fem_squirm.transport.discrete import Solution
from fem_squirm.transport.periodic import PeriodicSolver
from fem_squirm.transport.solve import estimated_solution


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """δ⟨J⟩ = Σ_n ⟨G_n δα_n⟩ + epsilon·δε + ambient·δλ.

    `alpha` holds the harmonics of G_n(t), and λ is the factor on the force and the strain.
    """

    mean_uptake: float
    alpha: np.ndarray
    epsilon: float
    ambient: float = 0.0


def sensitivity(solution: Solution, g: np.ndarray, ambient: float = 1.0) -> Sensitivity:
    """The derivatives of ⟨J⟩, in the flow with `ambient` times the force and strain of the case.

    With L c = f the discrete problem and g its adjoint, δ⟨J⟩ = ⟨gᵀ δL c⟩ over the flux at rest.
    The far-field term in |⟨U⟩| has a kink at ⟨U⟩ = 0, where the mean of its two slopes is taken.
    """
    problem, c = solution.solver.transport, solution.state.values
    flow, unit = solution.discrete.flow, solution.discrete.still_flux
    by_stream, by_speed, by_epsilon = flow_derivatives(solution.solver, c, g)
    by_stream += solution.discrete.terms.stream_derivative(problem.stream, c, g)
    alpha = (solution.discrete.streams.T @ by_stream.view(float)).view(complex)
    by_ambient = float(solution.discrete.background @ by_stream[:, 0].real)
    if problem.strain:
        by_ambient += problem.epsilon * _paired(g, problem.strained_outflow @ c) / ambient
    if abs(problem.mean_speed) > 1e-9 * flow.motion.velocity_scale:
        mobility = flow.mobility(len(alpha))
        alpha[:, 0] += by_speed * mobility.speed
        by_ambient += by_speed * mobility.drift
    return Sensitivity(solution.mean_uptake, alpha / unit, by_epsilon / unit, by_ambient / unit)


def flow_derivatives(
    solver: PeriodicSolver, c: np.ndarray, g: np.ndarray
) -> tuple[np.ndarray, float, float]:
    """The derivatives of ⟨gᵀ L c⟩ by ψ at each node, by the ⟨U⟩ of the far field, and by ε."""
    problem, harmonics = solver.transport, c.shape[1] - 1
    advection = solver.advection(harmonics)
    by_stream = advection.stream_derivative(c, g, harmonics)
    # The mean flow acts through the skew part of the form.
    by_stream[:, 0] = (by_stream[:, 0] - advection.stream_derivative(g, c, 0)[:, 0]) / 2
    by_speed = np.sign(problem.mean_speed) * _paired(g, problem.outflow @ c) / 2
    transport = problem.drift @ c
    if harmonics:
        transport += problem.mass @ fourier.derivative(c) + advection.apply(c, harmonics)
    return problem.epsilon * by_stream, problem.epsilon * by_speed, _paired(g, transport)


def _paired(g: np.ndarray, load: np.ndarray) -> float:
    return float(fourier.mean_product(g, load).sum())


class Feeding:
    """⟨J⟩ as a smooth function of the amplitudes and ε, on the discretisation made for one case."""

    def __init__(self, case: Case, solution: Solution | None = None, rtol: float = 0.0) -> None:
        if solution is None:
            with single_threaded():
                solution = estimated_solution(case, MPI.COMM_SELF).solution
        self._discrete, self._rtol = solution.discrete, rtol or case.tol / 1000
        self._c = solution.state.values
        self._g: np.ndarray | None = None

    @property
    def modes(self) -> int:
        """The modes that carry nutrient."""
        return self._discrete.level.modes

    @property
    def harmonics(self) -> int:
        """The highest harmonic of the flow and of the concentration."""
        return self._c.shape[1] - 1

    def __call__(
        self, coefficients: np.ndarray, epsilon: float, ambient: float = 1.0
    ) -> Sensitivity:
        """The value and its derivatives. Each solve starts from the last."""
        solution = self.solve(coefficients, epsilon, ambient)
        self._g = solution.solver.solve(self.harmonics, self._rtol, self._g, adjoint=True).values
        return sensitivity(solution, self._g, ambient)

    def solve(self, coefficients: np.ndarray, epsilon: float, ambient: float = 1.0) -> Solution:
        """The periodic state alone."""
        solver = self._discrete.solver(self.harmonics, coefficients, epsilon, ambient)
        state = solver.solve(self.harmonics, self._rtol, self._c)
        self._c = state.values
        return Solution(self._discrete, solver, state, self._rtol)
