"""The one call for both kinds of comparison."""

from collections.abc import Sequence
from typing import Any

from fem_squirm import api, parallel
from fem_squirm.case import SCALE_KEYS, Case
from fem_squirm.errors import InputError, choice, number
from fem_squirm.io.case_file import case_from_mapping
from fem_squirm.io.owners import Owners
from fem_squirm.progress import shown, task
from fem_squirm.studies.compare.against import check_table
from fem_squirm.studies.compare.headers import Columns
from fem_squirm.studies.compare.methods import compare_methods
from fem_squirm.studies.compare.outcome import Outcome
from fem_squirm.studies.compare.reading import Source


@api.with_case_keywords
def compare(
    problem: api.Problem,
    *,
    methods: Sequence[str] | None = None,
    against: Any = None,
    columns: Columns | None = None,
    accuracy: float | None = None,
    comm: Any = None,
    progress: bool = True,
    **keys: Any,
) -> Outcome:
    """Whether `methods` agree within their own error estimates. By default, all that apply run.

    With `against`, whether a table of one's own agrees with one method, by default "fem". It is a
    file or a data frame of `pe, mean_uptake`, or `t, uptake`, or `r, mu, t, c`, or the like.
    Columns that are keys of the case are obeyed, so the first kind needs no Péclet number from it.
    `columns` chooses among them, as in {"pe": "P", "mean_uptake": "Sh_fine"}. `accuracy` is that of
    the table's values, where it is worse than their digits. The other keywords are `solve`'s.
    """
    has_peclet = isinstance(problem, Case) or any(keys.get(key) is not None for key in SCALE_KEYS)
    if against is not None and not has_peclet:
        keys["pe"] = 0
    with shown(progress):
        case = api.as_case(problem, **keys)
        return compare_source(Source(against, columns, case, has_peclet), methods, accuracy, comm)


def compare_source(
    source: Source, methods: Sequence[str] | None, accuracy: float | None, comm: Any = None
) -> Outcome:
    """`compare`, for a case that its table may have to complete. There may be no table."""
    if methods is not None:
        names = methods.replace(",", " ").split() if isinstance(methods, str) else methods
        methods = list(dict.fromkeys(choice("method", name, api.METHODS) for name in names))
    shared = any(api.METHODS[name].shared for name in methods or api.METHODS)
    with parallel.together(comm, shared), task("compare"):
        return _compare(source, methods, accuracy, comm)._held_by(Owners.of(comm, shared))


def _compare(
    source: Source, methods: Sequence[str] | None, accuracy: float | None, comm: Any
) -> Outcome:
    if source.data is None:
        for name, value in (("accuracy", accuracy), ("columns", source.columns)):
            if value is not None:
                raise InputError(f"`{name}` is for your own table, so it needs `against`")
        if methods is not None and len(methods) < 2:
            raise InputError("a comparison needs two methods or more, or a table to check against")
        case = source.base if isinstance(source.base, Case) else case_from_mapping(source.base)
        return compare_methods(api.as_case(case), methods, comm)
    if methods is not None and len(methods) != 1:
        raise InputError("a table is checked against one method: name just one")
    accuracy = number("accuracy", 0 if accuracy is None else accuracy, 0, 0.5)
    return check_table(source, methods[0] if methods else "fem", accuracy, comm)
