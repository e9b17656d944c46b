"""One optimisation, from the user's arguments to an independent solve of the stroke found."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fem_squirm import api, parallel
from fem_squirm.case import Body, Case
from fem_squirm.errors import integer
from fem_squirm.io.files import on_root
from fem_squirm.optimization import folder, stages
from fem_squirm.optimization.objectives import Objective
from fem_squirm.optimization.optimum import Optimum
from fem_squirm.optimization.problem import SearchProblem
from fem_squirm.optimization.search import COLUMNS, SearchState
from fem_squirm.optimization.space import StrokeFamily
from fem_squirm.progress import counter, shown
from fem_squirm.result import Result
from fem_squirm.strokes import Stroke

PE = 5.0
TOL = 1e-5
ITERATIONS = 4000


def optimize(
    objective: str | Objective = "feeding",
    *,
    pe: float = PE,
    max_angle: float | None = None,
    sharpness: float | None = None,
    space: str = "lagrangian",
    body: Body | None = None,
    seed: int = 0,
    tol: float = TOL,
    iterations: int = ITERATIONS,
    out: str | Path | None = None,
    progress: bool = True,
    strain: float = 0.0,
) -> Optimum:
    """The stroke that maximises an objective at fixed Pe, which is to say at fixed power.

    Args:
        objective: "feeding" for ⟨J⟩, "swimming" for the efficiency, or any smooth function of
            (mean_uptake, mean_speed, power).
        pe: ε√𝒫.
        max_angle: The bound on Θmax in degrees, 35 by default. For Lagrangian strokes only.
        sharpness: Likewise the bound on the mean mode number of the power, 14 by default.
        space: "lagrangian", "eulerian" or "steady".
        body: A sphere that absorbs perfectly, by default.
        seed: Of the random start.
        tol: Of the solve that gives the reported figures.
        iterations: The most that the search may take, with those of any run that it resumes.
        out: A folder to save in. The same call resumes from it, or returns what it has finished.
        progress: Show a progress bar on stderr.
        strain: The ambient strain. It and the body's `force` are those for a stroke of unit power.
    """
    case = api.as_case("treadmill", pe=pe, tol=tol, body=body, strain=strain)
    problem = SearchProblem.checked(
        objective, pe, max_angle, sharpness, space, case.body, seed, case.strain
    )
    iterations = integer("iterations", iterations, 1, 10**6)
    place = None if out is None else Path(out)
    saved = None if place is None else on_root(lambda: folder.resume(place, problem))
    if parallel.launched_size() > 1:
        parallel.ranks(None)  # the root searches alone, and must not start PETSc alone
    with parallel.single_threaded(), shown(progress):
        family = stages.space_of(problem)
        if place is not None and saved is not None and (place / "result.json").is_file():
            # Before the search goes on, since it withdraws the result of an earlier state.
            on_root(lambda: folder.require_own_result(place, _case(problem, family, saved, tol)))
        state = on_root(lambda: _search(problem, family, saved, iterations, place))
        result = _result(problem, family, state, case.tol, place)
    return Optimum(
        result=result,
        objective=problem.name,
        space=problem.space,
        sharpness=problem.sharpness,
        seed=problem.seed,
        settled=bool(stages.settled(state)),
        history=dict(zip(COLUMNS, state.history.T, strict=True)),
    )


def _search(
    problem: SearchProblem,
    space: StrokeFamily,
    saved: SearchState | None,
    iterations: int,
    place: Path | None,
) -> SearchState:
    state = saved or SearchState.start(space, problem.seed)
    if stages.finished(state, iterations):
        return state
    # No total: nearly every search settles long before its limit.
    with counter(problem.name, " iterations", len(state.history)) as bar:

        def report(row: np.ndarray) -> None:
            last = dict(zip(COLUMNS, row, strict=True))
            shown = (key for key in ("efficiency", "mean_uptake") if np.isfinite(last[key]))
            bar.set_postfix_str(", ".join(f"{key} {last[key]:.5f}" for key in shown), refresh=False)
            bar.update()

        for reached in stages.rounds(problem, space, state, iterations, report):
            state = reached
            if place is not None:
                folder.save_state(place, problem, state)
    return state


def _stroke(problem: SearchProblem, space: StrokeFamily, state: SearchState) -> Stroke:
    """The stroke of a state, made to swim forward if the objective cannot tell the difference.

    Running a stroke backward, u(t) → −u(−t), reverses ⟨U⟩ and keeps ⟨J⟩ and 𝒫, on any body.
    """
    stroke = space.stroke(state.x, f"best-{problem.name}")
    backward = len(state.history) and state.history[-1, COLUMNS.index("mean_speed")] < 0
    if not (problem.reversed if problem.pushed else backward and problem.name != "custom"):
        return stroke
    paths = stroke.trajectories
    if paths is not None:
        paths = replace(paths, harmonics=paths.harmonics.conj())
    return replace(stroke, coefficients=-stroke.coefficients.conj(), trajectories=paths)


def _case(problem: SearchProblem, space: StrokeFamily, state: SearchState, tol: float) -> Case:
    """The case of the stroke found. Where its size is free and matters, it has unit power."""
    stroke, power = _stroke(problem, space, state), 1.0
    if problem.pushed:
        power = api.swim(stroke, body=problem.body, tol=1e-7).power or 1.0
        if stroke.trajectories is None and problem.name != "custom":
            stroke, power = replace(stroke, coefficients=stroke.coefficients / np.sqrt(power)), 1.0
    return problem.case(stroke, power).replace(tol=tol)


def _result(
    problem: SearchProblem, space: StrokeFamily, state: SearchState, tol: float, place: Path | None
) -> Result:
    if place is not None and (saved := folder.saved_result(place, tol)):
        return saved
    case = _case(problem, space, state, tol)
    if place is not None:
        on_root(lambda: folder.save_history(place, state))  # a kill may have left it a round behind
        on_root(lambda: folder.save_stroke(place, case.stroke))
    result = api.solve(case)
    if place is not None:
        on_root(lambda: folder.save_result(place, result))
    return result
