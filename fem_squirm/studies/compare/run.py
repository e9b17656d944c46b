"""The one call for both kinds of comparison."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fem_squirm import api, parallel
from fem_squirm.case import SCALE_KEYS, Case
from fem_squirm.errors import InputError, choice, number
from fem_squirm.io.owners import Owners
from fem_squirm.progress import shown, task
from fem_squirm.studies.compare.against import check_table
from fem_squirm.studies.compare.methods import compare_methods
from fem_squirm.studies.compare.outcome import Outcome


@api.with_case_keywords
def compare(
    problem: api.Problem,
    *,
    methods: Sequence[str] | None = None,
    against: str | Path | None = None,
    accuracy: float | None = None,
    comm: Any = None,
    progress: bool = True,
    **keys: Any,
) -> Outcome:
    """Whether `methods` agree within their own error estimates. By default, all that apply run.

    With `against`, whether a table of one's own agrees with one method, by default "fem". The table
    has `pe, mean_uptake`, or `t, uptake`, or `r, mu, t, c`; the first kind needs no Péclet number
    from the case. `accuracy` is that of the table's values, where it is worse than their digits.
    The other keywords are `solve`'s.
    """
    has_peclet = isinstance(problem, Case) or any(keys.get(key) is not None for key in SCALE_KEYS)
    if against is not None and not has_peclet:
        keys["pe"] = 0
    case = api.as_case(problem, **keys)
    with shown(progress):
        return compare_case(case, has_peclet, methods, against, accuracy, comm)


def compare_case(
    case: Case,
    has_peclet: bool,
    methods: Sequence[str] | None,
    against: str | Path | None,
    accuracy: float | None,
    comm: Any = None,
) -> Outcome:
    """`compare`, for a case whose Péclet number may be only a stand-in."""
    if methods is not None:
        names = [methods] if isinstance(methods, str) else methods
        methods = list(dict.fromkeys(choice("method", name, api.METHODS) for name in names))
    shared = any(api.METHODS[name].shared for name in methods or api.METHODS)
    with parallel.together(comm, shared), task("compare"):
        outcome = _compare(case, has_peclet, methods, against, accuracy, comm)
        return outcome._held_by(Owners.of(comm, shared))


def _compare(
    case: Case,
    has_peclet: bool,
    methods: Sequence[str] | None,
    against: str | Path | None,
    accuracy: float | None,
    comm: Any,
) -> Outcome:
    if against is None:
        if accuracy is not None:
            raise InputError("`accuracy` is that of your own table, so it needs `against`")
        if methods is not None and len(methods) < 2:
            raise InputError("a comparison needs two methods or more, or a table to check against")
        return compare_methods(api.as_case(case), methods, comm)
    if methods is not None and len(methods) != 1:
        raise InputError("a table is checked against one method: name just one")
    accuracy = number("accuracy", 0 if accuracy is None else accuracy, 0, 0.5)
    method = methods[0] if methods else "fem"
    return check_table(api.as_case(case), has_peclet, Path(against), method, accuracy, comm)
