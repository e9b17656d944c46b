"""The periodic state and its adjoint, solved for directly by harmonic balance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from mpi4py import MPI

import numpy as np

from fem_squirm import fourier
from fem_squirm.transport.advection import Advection
from fem_squirm.transport.krylov import gmres
from fem_squirm.transport.operator import Transport
from fem_squirm.transport.preconditioner import Preconditioner


@dataclass(frozen=True, eq=False)
class PeriodicState:
    """A periodic solution.

    Attributes:
        values: A row of harmonics for each node.
        flux: For each node of the body, the harmonics of ∮ −(∂c/∂n) v ρ dl. It is the residual of
            the weak form there, which converges at twice the order of the gradient.
        residual: What the solver left, relative to the size of the solution.
        iterations: Of GMRES.
        pace: Its iterations for each factor of ten in the residual.
        remainder: That residual as a field, in units of c.
    """

    values: np.ndarray
    flux: np.ndarray
    residual: float
    iterations: int
    pace: float = 0.0
    remainder: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Tail:
    """The harmonics that a solution leaves out: of its flux, of c, and their effect on ⟨flux⟩."""

    flux: np.ndarray
    values: np.ndarray
    energy: float


class PeriodicSolver:
    """Solves (D + N) c = f for the harmonics 0…K of c.

    D, the `Preconditioner`, acts on each harmonic alone. N is the rest: the advection by the
    oscillating flow, which couples them, and what D leaves of ∂c/∂t. GMRES solves
    (1 + D⁻¹N) c = D⁻¹f, whose residual is in units of concentration however unequal the cells are.
    The adjoint uses the same factors, transposed.
    """

    def __init__(self, transport: Transport, comm: MPI.Comm) -> None:
        self.transport, self.comm = transport, comm
        self._inverse = Preconditioner(transport, comm)
        self._advection: tuple[int, Advection] | None = None

    def solve(
        self, harmonics: int, rtol: float, guess: np.ndarray | None = None, adjoint: bool = False
    ) -> PeriodicState:
        """c, or the adjoint g: c = 1 and g = 1 on a perfect absorber."""
        return next(self.rounds(harmonics, rtol, guess, adjoint))

    def rounds(
        self,
        harmonics: int,
        rtol: float,
        guess: np.ndarray | None,
        adjoint: bool = False,
        lengths: Iterable[int | None] = (None,),
    ) -> Iterator[PeriodicState]:
        """The state after each round of GMRES, of at most these lengths."""
        problem = self.transport
        prescribed, load = problem.forcing(adjoint)
        if harmonics == 0:
            yield self._solve_steady(prescribed, load, adjoint)
            return
        values, forcing = (fourier.resize(f[:, None], harmonics) for f in (prescribed, load))
        own = self._inverse.own(harmonics)
        lags = 1j * (own - self._inverse.centre(own)) * (-1 if adjoint else 1)
        advection = self.advection(harmonics)
        advect = advection.apply_transpose if adjoint else advection.apply

        source = problem.source(harmonics) * (not adjoint)

        def oscillating(signal: np.ndarray) -> np.ndarray:
            """What the oscillating flow and matrices do to a signal."""
            varied = problem.varied(signal, harmonics, adjoint)
            return problem.epsilon * advect(signal, harmonics) + varied

        def coupling(signal: np.ndarray, mixed: np.ndarray) -> np.ndarray:
            """N c on this rank's harmonics, given what the oscillating parts do to c."""
            load, exact = mixed.take(own, axis=1), np.count_nonzero(lags == 0)
            stored = problem.mass @ signal.take(own[exact:], axis=1).view(float)
            load[:, exact:] += problem.epsilon * lags[exact:] * stored.view(complex)
            return load

        def invert(rhs: np.ndarray) -> np.ndarray:
            """D⁻¹ on this rank's harmonics, as one real vector."""
            return self._inverse.solve(rhs, own, adjoint).ravel().view(float)

        def spread(vector: np.ndarray) -> np.ndarray:
            """The whole signal, from every rank's vector."""
            part = vector.view(complex).reshape(len(values), len(own))
            if self.comm.size == 1:
                return part
            signal = np.zeros_like(values)
            signal[:, own] = part
            return self._summed(signal)

        def apply(vector: np.ndarray) -> np.ndarray:
            signal = spread(vector)
            mixed = oscillating(signal) + problem.exchanged(signal, harmonics)
            return vector + invert(coupling(signal, mixed))

        def sweep(signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            """D⁻¹(f − N c), and the part of the residual that D does not hold."""
            mixed = oscillating(values + signal) + source
            whole = mixed + problem.exchanged(problem.less_one(values + signal), harmonics)
            return invert(forcing[:, own] - coupling(signal, whole)), mixed

        if guess is None:
            start = spread(invert(forcing[:, own]))
        else:
            start = fourier.resize(guess, harmonics) * (1 - prescribed[:, None])
        x, size = start[:, own].ravel().view(float), np.linalg.norm(start[:, 0])
        left, total = sweep(start)[0] - x, 0
        first = np.linalg.norm(spread(left)) / size
        for most in lengths:
            step, iterations = gmres(apply, left, rtol * size, self.comm, most)
            x, total = x + step, total + iterations
            # One more sweep gives the true residual, and a flux that agrees with the last D⁻¹.
            last, mixed = sweep(spread(x))
            left = last - x
            c, remainder = values + spread(last), spread(left)
            residual = float(np.linalg.norm(remainder) / size)
            pace = total / max(np.log10((first + 1e-300) / (residual + 1e-300)), 1)
            yield PeriodicState(c, self._flux(c, mixed), residual, total, pace, remainder)

    def advection(self, harmonics: int) -> Advection:
        """N for the harmonics 0…K of c, with those of the flow cut at K too."""
        if self._advection is None or self._advection[0] != harmonics:
            stream = self.transport.oscillation[:, : harmonics + 1]
            count = max(3 * harmonics + 1, self.comm.size)
            self._advection = harmonics, Advection(self.transport.space, stream, count, self.comm)
        return self._advection[1]

    def tail(self, state: PeriodicState) -> Tail:
        """What the harmonics beyond K would add.

        The residual in those harmonics is inverted with D_K, which damps less than their own D_k
        would. Their effect on the mean is of second order, and is about their energy.
        """
        problem, harmonics = self.transport, state.values.shape[1] - 1
        if problem.reach == 0:
            return Tail(np.zeros((len(state.flux), 0)), np.zeros((len(state.values), 0)), 0.0)
        top = harmonics + problem.reach
        count = max(2 * top + 1, self.comm.size)
        advection = Advection(problem.space, problem.oscillation[:, : top + 1], count, self.comm)
        mixed = problem.epsilon * advection.apply(state.values, top) + problem.source(top)
        mixed += problem.varied(state.values, top)
        whole = mixed + problem.exchanged(problem.less_one(state.values), top)
        last = np.full(problem.reach, max(harmonics, 1))
        centre = self._inverse.centre(last)
        gain = max(1, centre[0] / (harmonics + 1))  # where k̄ would damp too much
        mixed, whole = (gain * each[:, harmonics + 1 :] for each in (mixed, whole))
        response = self._summed(-self._inverse.solve(whole, last))
        energy = 2 * float(np.abs(np.vecdot(response.T, whole.T)).sum())
        return Tail(self._flux(response, mixed, centre), response, energy)

    def _solve_steady(
        self, prescribed: np.ndarray, load: np.ndarray, adjoint: bool
    ) -> PeriodicState:
        factor, source = self._inverse.steady, self.transport.source(0) * (not adjoint)
        load = load - source[:, 0].real
        solution = factor.solve(load, adjoint)
        # One step of iterative refinement, since the factors are made without pivoting.
        matrix = self.transport.absorbing.T if adjoint else self.transport.absorbing
        step = factor.solve(load - matrix @ solution, adjoint)
        values = fourier.resize((prescribed + solution + step)[:, None], 0)
        residual = float(np.linalg.norm(step) / np.linalg.norm(solution))
        return PeriodicState(values, self._flux(values, source), residual, 0)

    def _flux(self, c: np.ndarray, mixed: np.ndarray, k: np.ndarray | None = None) -> np.ndarray:
        problem, body = self.transport, self.transport.space.body
        flux = problem.steady[body] @ c + mixed[body]
        k = np.arange(c.shape[1]) if k is None else k
        if k.any():
            flux += 1j * k * problem.epsilon * (problem.mass[body] @ c)
        return flux

    def _summed(self, signal: np.ndarray) -> np.ndarray:
        if self.comm.size > 1:
            signal = np.ascontiguousarray(signal)
            self.comm.Allreduce(MPI.IN_PLACE, signal)
        return signal
