"""One case of a sweep, and the row that it gives."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from fem_squirm import schema
from fem_squirm.case import PECLET_KEYS, Case
from fem_squirm.errors import InputError
from fem_squirm.io.text import one_line
from fem_squirm.result import Result
from fem_squirm.units import Quantity

type Row = dict[str, Any]

# Every table has these, in this order. Any other key of `Result.summary` follows them.
COLUMNS = """
    stroke pe epsilon pe_swim mean_uptake uptake_range error_estimate uptake_error converged failed
    mean_speed power efficiency drag capacitance unknowns seconds method tol
    cells_radial cells_angular degree radius harmonics modes reason notes
""".split()  # noqa: SIM905

_ONE_SOLVE = threading.Lock()  # neither gmsh nor PETSc can serve two threads at once


@dataclass(frozen=True, eq=False)
class Job:
    """A case of a sweep, with columns of its own.

    Attributes:
        case: The case, or a function that makes it when its turn comes.
        labels: Further cells of its row. They should tell apart the cases that functions make.
    """

    case: Case | Callable[[], Case]
    labels: Mapping[str, str | float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.case, Case) and not callable(self.case):
            raise InputError(f"a sweep needs cases, or functions that make them, not {self.case!r}")

    def make(self) -> Case:
        """The case."""
        case = self.case() if callable(self.case) else self.case
        if not isinstance(case, Case):
            raise InputError(f"the function of a job must return a Case, not {case!r}")
        return case


def solve_row(job: Job, method: str) -> Row:
    """Solve one case in this process alone. Whatever goes wrong becomes the row's reason."""
    from fem_squirm import api, parallel

    case = None
    try:
        with _ONE_SOLVE:
            case = job.make()
            alone = parallel.mpi().COMM_SELF
            return _row_of(api.solve(case, method=method, comm=alone, progress=False))
    except Exception as error:
        return failure(error, case)


def failure(cause: Exception | str, case: object = None) -> Row:
    """The row of a case that has no answer, with as much as is known of the case."""
    plain = isinstance(cause, InputError | str)
    reason = str(cause) if plain else f"{type(cause).__name__}: {cause}"
    row: Row = {"converged": False, "failed": True, "reason": one_line(reason[:1000])}
    if isinstance(case, Case):
        row |= {key: getattr(case, key) for key in (*PECLET_KEYS, "tol")}
        row["stroke"] = case.stroke.name
    return row


def _row_of(result: Result) -> Row:
    row = result.summary()
    row |= row.pop("resolution")
    row["cells_radial"], row["cells_angular"] = row.pop("cells") or (None, None)
    case = result.case.asked
    asked = [*schema.given(case).items()]
    asked += [(f"stroke.{key}", value) for key, value in case.stroke.quantities.items()]
    row |= {f"{key}_si": value.si for key, value in asked if isinstance(value, Quantity)}
    return row | {"failed": False, "notes": one_line(" ".join(result.notes)) or None}
