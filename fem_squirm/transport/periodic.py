"""The periodic state and its adjoint, solved for directly by harmonic balance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from mpi4py import MPI

import numpy as np

from fem_squirm import fourier
from fem_squirm.elements.condensation import Factor
from fem_squirm.transport.advection import Advection
from fem_squirm.transport.krylov import gmres
from fem_squirm.transport.operator import Transport


@dataclass(frozen=True, eq=False)
class State:
    """A periodic solution.

    Attributes:
        values: A row of harmonics for each node.
        flux: For each node of the body, the harmonics of ∮ −(∂c/∂n) v ρ dl. It is the residual of
            the weak form there, which converges at twice the order of the gradient.
        residual: What the solver left, relative to the size of the solution.
        iterations: Of GMRES.
    """

    values: np.ndarray
    flux: np.ndarray
    residual: float
    iterations: int


class PeriodicSolver:
    """Solves (D + N) c = f for the harmonics 0…K of c.

    D_k = steady + ikε·mass acts on each harmonic alone, and is factorised. N, the advection by the
    oscillating flow, couples them. GMRES solves (1 + D⁻¹N) c = D⁻¹f, whose residual is in units of
    concentration however unequal the cells are. The adjoint uses the same factors, transposed.
    The ranks take the harmonics in turn; a steady problem has one, which they factorise together.
    """

    def __init__(self, transport: Transport, comm: MPI.Comm) -> None:
        self.transport, self.comm = transport, comm
        self._steady = transport.steady
        if transport.damkohler is not None:
            self._steady = self._steady + transport.absorption
        self._entries = transport.split.entries(self._steady)
        self._factors: dict[int, Factor] = {}
        self._advection: tuple[int, Advection] | None = None

    def solve(
        self, harmonics: int, rtol: float, guess: np.ndarray | None = None, adjoint: bool = False
    ) -> State:
        """c, or the adjoint g: c = 1 and g = 1 on a perfect absorber."""
        problem = self.transport
        prescribed, load = problem.forcing(adjoint)
        if harmonics == 0:
            return self._solve_steady(prescribed, load, adjoint)
        values, forcing = (fourier.resize(f[:, None], harmonics) for f in (prescribed, load))
        own = slice(self.comm.rank, None, self.comm.size)
        advection = self.advection(harmonics)
        advect = advection.apply_transpose if adjoint else advection.apply

        def invert(rhs: np.ndarray) -> np.ndarray:
            """D⁻¹ on this rank's harmonics, as one real vector."""
            rows = np.array(rhs[:, own].T, order="C")
            for row, k in zip(rows, range(harmonics + 1)[own], strict=True):
                row[:] = self._factor(k).solve(row if k else row.real, adjoint)
            return rows.view(float).ravel()

        def spread(vector: np.ndarray) -> np.ndarray:
            """The whole signal, from every rank's vector."""
            signal = np.zeros_like(values)
            signal[:, own] = vector.view(complex).reshape(-1, len(values)).T
            return self._summed(signal)

        def apply(vector: np.ndarray) -> np.ndarray:
            return vector + problem.epsilon * invert(advect(spread(vector), harmonics))

        def sweep(signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """D⁻¹(f − N c), and N c."""
            carried = problem.epsilon * advect(values + signal, harmonics)
            return invert(forcing - carried), carried

        if guess is None:
            start = spread(invert(forcing))
        else:
            start = fourier.resize(guess, harmonics) * (1 - prescribed[:, None])
        first = np.ascontiguousarray(start[:, own].T).view(float).ravel()
        size = np.linalg.norm(start[:, 0])
        step, iterations = gmres(apply, sweep(start)[0] - first, rtol * size, self.comm)
        # One more sweep gives the true residual, and a flux that is consistent with the last D⁻¹.
        solution = spread(first + step)
        last, carried = sweep(solution)
        swept = spread(last)
        values += swept
        residual = float(np.linalg.norm(swept - solution) / size)
        return State(values, self._flux(values, carried), residual, iterations)

    def advection(self, harmonics: int) -> Advection:
        """N for the harmonics 0…K of c, with those of the flow cut at K too."""
        if self._advection is None or self._advection[0] != harmonics:
            stream = self.transport.oscillation[:, : harmonics + 1]
            count = max(3 * harmonics + 1, self.comm.size)
            self._advection = harmonics, Advection(self.transport.space, stream, count, self.comm)
        return self._advection[1]

    def tail(self, state: State) -> tuple[np.ndarray, float]:
        """What the harmonics beyond K would add: the size of each in the flux, and to its mean.

        The residual in those harmonics is inverted with D_K, which damps less than their own D_k
        would. Their effect on the mean is of second order, and is about their energy.
        """
        problem, harmonics = self.transport, state.values.shape[1] - 1
        reach = problem.stream.shape[1] - 1
        if reach == 0:
            return np.zeros(0), 0.0
        top = harmonics + reach
        count = max(2 * top + 1, self.comm.size)
        advection = Advection(problem.space, problem.oscillation, count, self.comm)
        carried = problem.epsilon * advection.apply(state.values, top)[:, harmonics + 1 :]
        response = np.zeros_like(carried)
        last = max(harmonics, 1)
        if last % self.comm.size == self.comm.rank:
            response -= self._factor(last).solve(carried)
        response = self._summed(response)
        flux = self._flux(response, carried, np.full(reach, last)).sum(axis=0)
        return np.abs(flux), 2 * float(np.abs(np.vecdot(response.T, carried.T)).sum())

    def _solve_steady(self, prescribed: np.ndarray, load: np.ndarray, adjoint: bool) -> State:
        factor = self._shared if self.comm.size > 1 else self._factor(0)
        solution = factor.solve(load, adjoint)
        # One step of iterative refinement, since the factors are made without pivoting.
        matrix = self._steady.T if adjoint else self._steady
        step = factor.solve(load - matrix @ solution, adjoint)
        values = fourier.resize((prescribed + solution + step)[:, None], 0)
        residual = float(np.linalg.norm(step) / np.linalg.norm(solution))
        return State(values, self._flux(values, np.zeros_like(values)), residual, 0)

    @cached_property
    def _shared(self) -> Factor:
        return Factor(self.transport.split, self._entries, self.comm)

    @cached_property
    def _storage(self) -> np.ndarray:
        return self.transport.epsilon * self.transport.split.entries(self.transport.mass)

    def _factor(self, k: int) -> Factor:
        if k not in self._factors:
            entries = self._entries + 1j * k * self._storage if k else self._entries
            self._factors[k] = Factor(self.transport.split, entries)
        return self._factors[k]

    def _flux(self, c: np.ndarray, carried: np.ndarray, k: np.ndarray | None = None) -> np.ndarray:
        problem, body = self.transport, self.transport.space.body
        flux = problem.steady[body] @ c + carried[body]
        k = np.arange(c.shape[1]) if k is None else k
        if k.any():
            flux += 1j * k * problem.epsilon * (problem.mass[body] @ c)
        return flux

    def _summed(self, signal: np.ndarray) -> np.ndarray:
        if self.comm.size > 1:
            signal = np.ascontiguousarray(signal)
            self.comm.Allreduce(MPI.IN_PLACE, signal)
        return signal
