"""The same forms stepped in time, from the start of the stroke to the periodic state."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import NamedTuple

from mpi4py import MPI

import numpy as np
from scipy.sparse import csr_array

from fem_squirm import fourier, progress
from fem_squirm.case import Case
from fem_squirm.elements.condensation import Factor
from fem_squirm.result_data import ResultData
from fem_squirm.transport.adaptive import shortfall
from fem_squirm.transport.discrete import Discrete, signal_gap
from fem_squirm.transport.estimate import Uncertainty, field_gap
from fem_squirm.transport.solve import as_result, estimated_solution, tighter

_BDF = {1: (1, -1), 2: (3 / 2, -2, 1 / 2), 3: (11 / 6, -3, 3 / 2, -1 / 3)}
_WORK = 1.5e8  # steps times nodes, about a minute
_STORED = 2e6  # steps in a period times nodes: each step has its own factorisation
_PERIODS = 4000


class _Stage(NamedTuple):
    """The equations of one step."""

    factor: Factor
    load: np.ndarray
    source: np.ndarray
    mass: csr_array
    body_rows: csr_array


class Stepper:
    """Third-order backward differences, implicit in every term, at `steps` steps a period.

    The fluid starts `fresh`, with c = 0, or else as it is around the body at rest.

    Attributes:
        uptake: J at the end of each step, a row for each period so far.
        states, flux: c, and the residual on the body, after each step of the last period.
    """

    def __init__(self, discrete: Discrete, steps: int, fresh: bool) -> None:
        self._problem = discrete.solver(steps // 2 - 1).transport
        self._unit, self._steps = discrete.still_flux, steps
        self._stages: dict[tuple[int, int], _Stage] = {}
        at_rest = discrete.solver(0, epsilon=0).solve(0, 0).values[:, 0].real
        self._history = [self._problem.forcing()[0] if fresh else at_rest]
        self.uptake: list[np.ndarray] = []
        self.flux = np.empty((steps, len(discrete.space.body)))
        self.states = np.empty((steps, discrete.space.size))

    def advance(self) -> None:
        """One more period."""
        problem = self._problem
        prescribed, rate = problem.forcing()[0], problem.epsilon * self._steps / (2 * np.pi)
        for step in range(self._steps):
            order = len(self._history)
            stage = self._stage(step, order)
            past = rate * (stage.mass @ (_BDF[order][1:] @ np.array(self._history))) + stage.source
            self.states[step] = c = prescribed + stage.factor.solve(stage.load - past)
            self.flux[step] = stage.body_rows @ c + past[problem.space.body]
            self._history = [c, *self._history[:2]]
        self.uptake.append(self.flux.sum(axis=1) / self._unit)

    @property
    def harmonics(self) -> np.ndarray:
        """Of J(t) over the last period."""
        return fourier.analyse(np.roll(self.uptake[-1], 1))

    def _stage(self, step: int, order: int) -> _Stage:
        problem = self._problem
        key = (step if problem.reach else 0, order)
        if key not in self._stages:
            t = 2 * np.pi * (step + 1) / self._steps
            matrix, mass, exchange = problem.at(t)
            matrix = matrix + problem.epsilon * _BDF[order][0] * self._steps / (2 * np.pi) * mass
            whole = matrix if exchange is None else matrix + exchange
            load = -(whole @ problem.forcing()[0])
            self._stages[key] = _Stage(
                Factor(problem.condensation, problem.condensation.entries(whole)),
                load if exchange is None else load + exchange @ problem.space.on_body,
                fourier.evaluate(problem.source(problem.reach), t),
                mass,
                matrix[problem.space.body],
            )
        return self._stages[key]


def march(case: Case) -> ResultData:
    """March two step sizes side by side until both the drift and their gap are within `tol`.

    The mesh and modes, and their part of the error, are those of the direct solve.
    """
    start = time.perf_counter()
    direct = estimated_solution(tighter(case), MPI.COMM_SELF)
    discrete, result = direct.solution.discrete, as_result(direct, start)
    nodes, kept = discrete.space.size, direct.solution.harmonics
    # A swimmer takes long to leave the halo that it had at rest, and others take long to grow one.
    fresh = _outruns_diffusion(result, _PERIODS // 10)
    steps = 32 * int(np.ceil(max(4 * kept + 1, 4 * case.tol ** (-1 / 3) * (kept > 0)) / 32))
    steps = min(steps, 32 * max(1, int(_STORED / (32 * nodes))))
    coarse, fine = Stepper(discrete, steps // 2, fresh), Stepper(discrete, steps, fresh)
    while True:
        coarse.advance()
        fine.advance()
        mean = fine.harmonics[0].real
        gap = Uncertainty(
            abs(coarse.harmonics[0].real - mean), signal_gap(coarse.harmonics, fine.harmonics)
        )
        # Halving the step divides the error by 8; a quarter of the gap allows for only 5.
        stepping = Uncertainty(gap.mean / (4 * abs(mean)), gap.signal / (4 * abs(mean)))
        drift = _drift(np.mean(fine.uptake, axis=1), result)
        error = direct.error + stepping + Uncertainty(drift, drift)
        periods = len(fine.uptake)
        progress.report(period=periods, unknowns=nodes * steps, estimate=error.mean)
        if error.over(case.tol) <= 1:
            reason = None
            break
        # Until the drift has died down, the gap is mostly that of the sudden start.
        too_long = stepping.over(case.tol) > 0.5 and drift < 30 * stepping.signal
        if too_long and kept and 2 * steps * nodes <= _STORED:
            steps *= 2
            coarse, fine = Stepper(discrete, steps // 2, fresh), Stepper(discrete, steps, fresh)
        elif (
            periods >= min(_PERIODS, _WORK / (steps * nodes))
            or drift < error.mean / 20
            or not np.isfinite(mean)
        ):
            causes = {
                f"the uptake is still drifting after {periods} periods": drift / case.tol,
                f"{steps} steps a period are too few": stepping.over(case.tol),
                f"in the direct solve, {direct.reason}": direct.error.over(case.tol),
            }
            reason = f"{shortfall(error, case)}: {max(causes, key=causes.__getitem__)}"
            break

    signal, every = np.concatenate(fine.uptake), steps // 32
    transient = np.column_stack([2 * np.pi / steps * (np.arange(len(signal)) + 1), signal])
    origin = "fresh fluid (c = 0)" if fresh else "the state of the body at rest"
    c, flux = (
        fourier.resize(fourier.analyse(np.roll(each, 1, axis=0).T), kept)
        for each in (fine.states, fine.flux)
    )
    # Far from the body c settles long after J does, so it is judged by the direct solve.
    marched = replace(direct.solution, state=replace(direct.solution.state, values=c, flux=flux))
    field_error = direct.error.field + field_gap(marched, direct.solution)[0]
    return replace(
        result,
        case=case,
        method="marching",
        uptake_harmonics=fine.harmonics[: steps // 2 if kept else 1],
        error_estimate=error.mean,
        uptake_error=error.signal,
        field_error=field_error,
        flux=marched.flux,
        reason=reason,
        unknowns=nodes * steps,
        seconds=time.perf_counter() - start,
        fields=result.fields | {"concentration": marched.concentration},
        transient=transient[every - 1 :: every],
        notes=(*result.notes, f"Marched for {periods} periods of {steps} steps, from {origin}."),
    )


def _drift(means: np.ndarray, result: ResultData) -> float:
    """A bound on the relative change still to come in the mean uptake of a period.

    The slowest that it can settle is as 1/√t, by diffusion, so the change over the last quarter of
    the run is extrapolated by that law, with a margin.
    The stream past a swimmer, which adds about `pe_swim`/2,
    counts as still to come until it has made itself felt.
    """
    if len(means) < 8:
        return np.inf
    recent = 1.25 * np.ptp(means[3 * len(means) // 4 - 1 :]) / (np.sqrt(4 / 3) - 1)
    still_to_come = (
        0 if _outruns_diffusion(result, len(means)) else result.capacitance * result.pe_swim
    )
    return float(recent / abs(means[-1])) + still_to_come


def _outruns_diffusion(result: ResultData, periods: int) -> bool:
    """Whether the body has outrun diffusion by then, which takes until t = 4/(ε⟨U⟩²)."""
    return 2 * np.pi * periods * result.epsilon * result.mean_speed**2 >= 4
