"""Solving the levels of a study."""

from dataclasses import asdict, replace
from typing import Any

from fem_squirm import api, parallel
from fem_squirm.case import Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.io.owners import Owners
from fem_squirm.progress import report, shown, task
from fem_squirm.result import Result
from fem_squirm.result_data import ResultData
from fem_squirm.studies.refine import ladder
from fem_squirm.studies.refine.richardson import CAUTION, Limit, extrapolate
from fem_squirm.studies.refine.study import Level, Refinement

_RTOL = 1e-12  # of the iteration over harmonics
_ROUND_OFF = 2e-12


@api.with_case_keywords
def refine(
    problem: api.Problem,
    *,
    vary: str | None = None,
    levels: int = 4,
    comm: Any = None,
    progress: bool = True,
    **keys: Any,
) -> Refinement:
    """⟨J⟩ at several levels of one setting, with the observed order and the extrapolated value.

    `vary` is "mesh", "degree", "domain", "harmonics" or "modes". The default is "mesh", or "degree"
    on a mesh of one's own. `resolution` gives the first level of that setting, and holds others.
    What it leaves open is as in the automatic solve to `tol`. The other keywords are `solve`'s.
    """
    with parallel.together(comm), shown(progress), task("refine"):
        return _refine(api.as_case(problem, **keys), vary, levels, comm)._held_by(Owners.of(comm))


def _refine(case: Case, vary: str | None, levels: int, comm: Any) -> Refinement:
    if vary is None:
        vary = "mesh" if case.body.file is None else "degree"
    ladder.check(case, vary, levels)

    unfixed = case.replace(resolution=Resolution(), body=replace(case.body, as_given=False))
    automatic = api.solve(unfixed, comm=comm)
    ranks = parallel.ranks(comm)
    from fem_squirm.transport.discrete import require_within_limits
    from fem_squirm.transport.solve import solve_fixed

    with parallel.single_threaded():
        plan = ladder.ladder(case, automatic, vary, levels)
        finest = plan.levels[-1]
        try:
            require_within_limits(finest.nodes, finest.harmonics)
        except InputError as error:
            remedy = "use fewer levels, or start lower"
            raise InputError(f"at the finest level {error}: {remedy}") from None
        results: list[ResultData] = []
        for each in plan.levels:
            report(level=f"{len(results) + 1} of {len(plan.levels)}", unknowns=each.unknowns)
            # Without its fields, which on fine levels are large
            results.append(replace(solve_fixed(case, each, ranks, _RTOL), fields={}))

    values = [result.mean_uptake for result in results]
    noise = 10 * _RTOL if finest.harmonics else _ROUND_OFF
    limit = extrapolate(plan.settings, values, noise, plan.formal_order)
    notes = list(automatic.notes)
    if plan.complete:
        limit = replace(limit, status="complete", value=values[-1], gci=0.0)
    spread = (max(values[-3:]) - min(values[-3:])) / values[-1]
    if limit.status == "diverging" and spread < min(automatic.error_estimate, case.tol) / 10:
        limit = Limit("negligible", values[-1], CAUTION * spread, (None,) * len(values))
    if len(results) < levels:
        notes.append(f"The flow has modes for only {len(results)} levels.")
    limit, remarks = _checked(limit, values[-1], automatic, _held_by_hand(case, vary))
    return Refinement(
        case=case,
        vary=vary,
        levels=tuple(
            Level.of(*each, limit.value or values[-1])
            for each in zip(results, plan.settings, limit.orders, strict=True)
        ),
        status=limit.status,
        observed_order=limit.order,
        formal_order=plan.formal_order,
        extrapolated=limit.value,
        gci=limit.gci,
        automatic=automatic,
        notes=(*notes, *remarks),
    )


def _held_by_hand(case: Case, vary: str) -> list[str]:
    """The fixed settings whose error stays, however far the varied one goes."""
    spared = {ladder.SETTINGS[vary]} | {"mesh": {"degree"}, "degree": {"cells"}}.get(vary, set())
    fixed = asdict(case.resolution) | {"the mesh as given": case.body.as_given or None}
    return [key for key, value in fixed.items() if value is not None and key not in spared]


def _checked(
    limit: Limit, finest: float, automatic: Result, held: list[str]
) -> tuple[Limit, list[str]]:
    """The limit after a check against the automatic solve, which sees past a plateau."""
    gap = abs(finest / automatic.mean_uptake - 1)
    if limit.gci is None or not gap > limit.gci + 2 * automatic.error_estimate:
        return limit, []
    if held:
        return limit, [
            f"The finest level is {gap:.1e} from the automatic solve. The index does not cover "
            f"the error of what is held by hand: {', '.join(held)}."
        ]
    return replace(limit, status="misleading", value=None, gci=gap + automatic.error_estimate), []
