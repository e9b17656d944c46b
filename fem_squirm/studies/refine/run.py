"""Solving the levels of a study."""

import math
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from fem_squirm import api, parallel
from fem_squirm.case import Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.io.owners import Owners
from fem_squirm.progress import report, shown, task
from fem_squirm.result import Result
from fem_squirm.result_data import ResultData
from fem_squirm.studies.refine import ladder, norms
from fem_squirm.studies.refine.richardson import CAUTION, Limit, extrapolate
from fem_squirm.studies.refine.study import Level, Refinement

_RTOL = 1e-12  # of the iteration over harmonics
_ROUND_OFF = 2e-12
_NEAR_ROUND_OFF = 5e-11  # below which a change that fits no rate is taken for round-off


@api.with_case_keywords
def refine(
    problem: api.Problem,
    *,
    vary: str | None = None,
    levels: int = 4,
    exact: norms.Exact | None = None,
    comm: Any = None,
    progress: bool = True,
    **keys: Any,
) -> Refinement:
    """⟨J⟩ and the errors of c at several levels of one setting, with the orders that they show.

    `vary` is "mesh", "degree", "domain", "harmonics" or "modes". The default is "mesh", or "degree"
    on a mesh of one's own. `resolution` gives the first level of that setting, and holds others.
    What it leaves open is as in the automatic solve to `tol`. The errors of c are against
    the finest level, or against the function `exact(z, rho, t)`. The other keywords are `solve`'s.
    """
    with parallel.together(comm), shown(progress), task("refine"):
        study = _refine(api.as_case(problem, **keys), vary, levels, exact, comm)
        return study._held_by(Owners.of(comm))


def _refine(
    case: Case, vary: str | None, levels: int, exact: norms.Exact | None, comm: Any
) -> Refinement:
    if vary is None:
        vary = "mesh" if case.body.file is None else "degree"
    ladder.check(case, vary, levels)
    norms.check(exact)

    unfixed = case.replace(resolution=Resolution(), body=replace(case.body, as_given=False))
    automatic = api.solve(unfixed, comm=comm)
    ranks = parallel.ranks(comm)
    from fem_squirm.flow.select import flows
    from fem_squirm.transport.discrete import require_within_limits
    from fem_squirm.transport.solve import solve_fixed

    with parallel.single_threaded():
        # The flow is held fixed, so its error must lie well below those that the levels reach.
        flow = flows(case, case.tol / 50, case.tol / 4)[1]
        plan = ladder.ladder(case, automatic, len(flow.coefficients), vary, levels)
        finest = plan.levels[-1]
        try:
            require_within_limits(finest.nodes, finest.harmonics)
        except InputError as error:
            remedy = "use fewer levels, or start lower"
            raise InputError(f"at the finest level {error}: {remedy}") from None
        results: list[ResultData] = []
        fields = []
        for each in plan.levels:
            report(level=f"{len(results) + 1} of {len(plan.levels)}", unknowns=each.unknowns)
            result = solve_fixed(case, flow, each, ranks, _RTOL)
            fields.append(result.fields["concentration"])
            results.append(replace(result, fields={}))
        radius = min(case.field_radius, results[0].resolution.radius or math.inf)
        in_field = norms.field_errors(fields, plan.settings, radius, exact)

    values = [result.mean_uptake for result in results]
    limit = _judged(plan, values, in_field, vary, min(automatic.error_estimate, case.tol))
    if vary == "domain":  # what is lost in ⟨J⟩ is lost in c
        in_field.orders[2:][[order is None for order in limit.orders[2:]]] = np.nan
    limit, remarks = _checked(limit, values[-1], automatic, _held_by_hand(case, vary))
    if len(results) < levels:
        remarks.append(f"The flow has modes for only {len(results)} levels.")
    if exact is not None and in_field.errors[-1, 0] > 0.8 * in_field.errors[-2, 0]:
        remarks.append(
            "The distance to `exact` has stopped falling. Either the settings that are held limit "
            "it, which a small `field_tol` cures, or that function does not solve this case."
        )
    # Unless it is steady, the slope of an error that dies away with the radius means nothing.
    lawless = vary == "domain" and limit.status not in ("asymptotic", "unconfirmed")
    l2_order, h1_order = (None, None) if lawless else in_field.last_orders
    rows = zip(results, plan.settings, limit.orders, in_field.errors, in_field.orders, strict=True)
    return Refinement(
        case=case,
        vary=vary,
        levels=tuple(Level.of(*each, limit.value or values[-1]) for each in rows),
        status=limit.status,
        observed_order=None if lawless else limit.order,
        formal_order=plan.formal_order,
        extrapolated=limit.value,
        gci=limit.gci,
        l2_order=l2_order,
        h1_order=h1_order,
        field_radius=radius,
        against_exact=exact is not None,
        automatic=automatic,
        notes=(*automatic.notes, *remarks),
    )


def _judged(
    plan: ladder.Ladder, values: list[float], in_field: norms.FieldErrors, vary: str, floor: float
) -> Limit:
    """What the levels show, where the settings that are held leave an error of about `floor`."""
    noise = 10 * _RTOL if plan.levels[-1].harmonics else _ROUND_OFF
    limit = extrapolate(plan.settings, values, noise, plan.formal_order)
    if plan.complete:
        return replace(limit, status="complete", value=values[-1], gci=0.0)
    if limit.status in ("asymptotic", "accelerating"):
        return limit
    changes = np.abs(np.diff(values) / values[-1])
    bound = limit.gci or CAUTION * float(changes[-2:].sum())
    # More rings, harmonics or modes also shift the error of the cells a little. Finer cells do not.
    share = 0.1 if limit.status == "diverging" else 0.0 if vary in ("mesh", "degree") else 0.02
    lost = np.r_[False, changes < max(share * floor, _NEAR_ROUND_OFF)]
    if lost[-1]:
        orders = tuple(None if faint else q for q, faint in zip(limit.orders, lost, strict=True))
        status = "round-off" if changes[-1] < _NEAR_ROUND_OFF else "negligible"
        return Limit(status, values[-1], bound, orders)
    # One change of ⟨J⟩ can be small by chance, and the next then looks large. The field tells.
    fall = (plan.settings[-1] / plan.settings[-2]) ** in_field.orders[-1, 1]
    if limit.status in ("diverging", "oscillating") and fall > 1.5:
        return Limit("converging", values[-1], bound, limit.orders)
    return limit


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
