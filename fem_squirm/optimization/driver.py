"""One optimisation, from the user's arguments to an independent solve of what it found."""

from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import api, parallel
from fem_squirm.case import Body
from fem_squirm.errors import InputError, choice, integer
from fem_squirm.io.files import on_root
from fem_squirm.optimization import folder
from fem_squirm.optimization.course import Course
from fem_squirm.optimization.objectives import Objective
from fem_squirm.optimization.optimum import Optimum
from fem_squirm.optimization.problem import SPACES, SearchProblem
from fem_squirm.optimization.shape_course import ShapeCourse
from fem_squirm.optimization.stroke_course import StrokeCourse
from fem_squirm.progress import counter, shown
from fem_squirm.result import Result

PE = 5.0
TOL = 1e-5
ITERATIONS = 4000
_SHOWN = ("drag", "efficiency", "mean_uptake", "mean_flux")  # beside the progress bar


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
    reduced_volume: float | None = None,
    tip_angle: float | None = None,
) -> Optimum:
    """The stroke or the shape that is best for an objective at fixed Pe, which is fixed power.

    Args:
        objective: "feeding" for ⟨J⟩, "swimming" for the efficiency, or any smooth function of
            (mean_uptake, mean_speed, power). For a shape: "feeding" for `mean_flux`, "swimming",
            or "drag" for the least drag.
        pe: ε√𝒫.
        max_angle: The bound on Θmax in degrees, 35 by default. For Lagrangian strokes only.
        sharpness: Likewise the bound on the mean mode number of the power, 14 by default.
        space: "lagrangian", "eulerian" or "steady" strokes, or "shape" with its steady slip.
        body: A sphere that absorbs perfectly, by default. A search for a shape starts from it, or
            from a spheroid if it is a sphere.
        seed: Of the random start.
        tol: Of the solve that gives the reported figures.
        iterations: The most that the search may take, with those of any run that it resumes.
        out: A folder to save in. The same call resumes from it, or returns what it has finished.
        progress: Show a progress bar on stderr.
        strain: The ambient strain. It and the body's `force` are those for a stroke of unit power.
        reduced_volume: 6√π V/A^(3/2) of the shape. Only "drag" can do without it.
        tip_angle: The least half-angle of a shape's tips in degrees, which also bounds its necks.
    """
    case = api.as_case("treadmill", pe=pe, tol=tol, body=body, strain=strain)
    course: Course[Any]
    if choice("space", space, SPACES) == "shape":
        _refuse(
            "bounds trajectories, and a shape has none", max_angle=max_angle, sharpness=sharpness
        )
        course = ShapeCourse.checked(objective, case, reduced_volume, tip_angle, seed)
    else:
        _refuse("belongs to --space shape", reduced_volume=reduced_volume, tip_angle=tip_angle)
        course = StrokeCourse(
            SearchProblem.checked(
                objective, pe, max_angle, sharpness, space, case.body, seed, case.strain
            )
        )
    iterations = integer("iterations", iterations, 1, 10**6)
    place = None if out is None else Path(out)
    saved = None if place is None else on_root(lambda: folder.resume(place, course))
    if parallel.launched_size() > 1:
        parallel.ranks(None)  # the root searches alone, and must not start PETSc alone
    with parallel.single_threaded(), shown(progress):
        if place is not None and saved is not None and (place / "result.json").is_file():
            # Before the search goes on, since it withdraws the result of an earlier state.
            on_root(lambda: folder.require_own_result(place, course.case(saved, case.tol)))
        state = on_root(lambda: _search(course, saved, iterations, place))
        return course.optimum(state, _result(course, state, case.tol, place))


def _refuse(why: str, **keys: float | None) -> None:
    for key, value in keys.items():
        if value is not None:
            raise InputError(f"{key} {why}")


def _search(course: Course[Any], saved: Any, iterations: int, place: Path | None) -> Any:
    state = saved or course.start()
    if course.finished(state, iterations):
        return state
    # No total: nearly every search settles long before its limit.
    with counter(course.name, " iterations", len(state.history)) as bar:

        def report(row: np.ndarray) -> None:
            last = dict(zip(course.columns, row, strict=True))
            shown = (key for key in _SHOWN if np.isfinite(last.get(key, np.nan)))
            bar.set_postfix_str(", ".join(f"{key} {last[key]:.5f}" for key in shown), refresh=False)
            bar.update()

        for reached in course.rounds(state, iterations, report):
            state = reached
            if place is not None:
                folder.save_state(place, course, state)
    return state


def _result(course: Course[Any], state: Any, tol: float, place: Path | None) -> Result:
    if place is not None and (saved := folder.saved_result(place, tol)):
        return saved
    case = course.case(state, tol)
    if place is not None:
        # A kill may have left the history a round behind.
        on_root(lambda: folder.save_history(place, course.columns, state.history))
        on_root(lambda: course.save_tables(place, case))
    result = api.solve(case)
    if place is not None:
        on_root(lambda: folder.save_result(place, result))
    return result
