"""The search for the best stroke of a given body, as a `Course`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import api, fourier
from fem_squirm.case import Case
from fem_squirm.io import files
from fem_squirm.optimization import stages
from fem_squirm.optimization.optimum import Optimum
from fem_squirm.optimization.problem import SearchProblem
from fem_squirm.optimization.search import COLUMNS, SearchState
from fem_squirm.optimization.space import StrokeFamily
from fem_squirm.result import Result
from fem_squirm.strokes import Stroke


class StrokeCourse:
    """See `Course`."""

    columns, tables, state_type = COLUMNS, ("stroke.csv",), SearchState

    def __init__(self, problem: SearchProblem) -> None:
        self._problem, self.name = problem, problem.name

    def identity(self) -> dict[str, Any]:
        return self._problem.identity()

    def start(self) -> SearchState:
        return SearchState.start(self._family, self._problem.seed)

    def finished(self, state: SearchState, iterations: int) -> bool:
        return stages.finished(state, iterations)

    def rounds(
        self, state: SearchState, iterations: int, report: Callable[[np.ndarray], None]
    ) -> Iterator[SearchState]:
        return stages.rounds(self._problem, self._family, state, iterations, report)

    def case(self, state: SearchState, tol: float) -> Case:
        """Where the size of the stroke is free and matters, it has unit power."""
        problem, stroke, power = self._problem, self._stroke(state), 1.0
        if problem.pushed:
            power = api.swim(stroke, body=problem.body, tol=1e-7).power or 1.0
            if stroke.trajectories is None and problem.name != "custom":
                stroke = replace(stroke, coefficients=stroke.coefficients / np.sqrt(power))
                power = 1.0
        return problem.case(stroke, power).replace(tol=tol)

    def save_tables(self, folder: Path, case: Case) -> None:
        """`stroke.csv`: t, mu0, mu for a Lagrangian stroke, and t, alpha_1, … for another."""
        stroke, paths = case.stroke, case.stroke.trajectories
        if paths is None:
            t = fourier.times(2 * stroke.harmonics + 1)
            header = ["t", *(f"alpha_{n}" for n in range(1, stroke.modes + 1))]
            columns = [t, *stroke.alpha(t)]
        else:
            t, labels = fourier.times(2 * paths.harmonics.shape[1]), paths.labels[::2]
            header = ["t", "mu0", "mu"]
            columns = [*np.meshgrid(t, labels, indexing="ij"), paths(labels, t).T]
        table = np.reshape(columns, (len(header), -1)).T
        files.write_csv(folder / "stroke.csv", header, table.tolist())

    def optimum(self, state: SearchState, result: Result) -> Optimum:
        return Optimum(
            result=result,
            objective=self.name,
            space=self._problem.space,
            sharpness=self._problem.sharpness,
            seed=self._problem.seed,
            settled=bool(stages.settled(state)),
            history=dict(zip(COLUMNS, state.history.T, strict=True)),
        )

    @cached_property
    def _family(self) -> StrokeFamily:
        return stages.space_of(self._problem)

    def _stroke(self, state: SearchState) -> Stroke:
        """The stroke of a state, made to swim forward if the objective cannot tell the difference.

        Running a stroke backward, u(t) → −u(−t), reverses ⟨U⟩ and keeps ⟨J⟩ and 𝒫, on any body.
        """
        problem, stroke = self._problem, self._family.stroke(state.x, f"best-{self.name}")
        backward = len(state.history) and state.history[-1, COLUMNS.index("mean_speed")] < 0
        if not (problem.reversed if problem.pushed else backward and problem.name != "custom"):
            return stroke
        paths = stroke.trajectories
        if paths is not None:
            paths = replace(paths, harmonics=paths.harmonics.conj())
        return replace(stroke, coefficients=-stroke.coefficients.conj(), trajectories=paths)
