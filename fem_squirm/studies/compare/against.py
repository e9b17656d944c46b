"""A user's own results, row by row against ours."""

from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.io.sheets import is_file
from fem_squirm.methods import METHODS
from fem_squirm.strokes.sampling import PERIOD
from fem_squirm.studies.compare import mixups
from fem_squirm.studies.compare.prediction import Predictor
from fem_squirm.studies.compare.reading import Source, read
from fem_squirm.studies.compare.table_check import TableCheck
from fem_squirm.studies.compare.user_table import UserTable

_FEW_DIGITS = 0.02  # a rounding above this share of the value makes a weak check


def check_table(source: Source, method: str, accuracy: float, comm: Any) -> TableCheck:
    """Each gap may be the rounding of the user's value, plus their `accuracy`, plus our error."""
    table, notes = read(source)
    file = Path(source.data) if is_file(source.data) else None
    if table.quantity == "c" and method == "asymptotic":
        raise InputError("the asymptotic method has no field to check a table of c against")
    for case in table.cases:
        METHODS[method].check(case.dimensionless)
    predict = Predictor(method, comm)
    ours = predict(table)
    inside = np.isfinite(ours.values)
    if not inside.any():
        raise InputError(
            f"{file or 'your table'}: none of the points is in the fluid. Lengths are from the "
            "centre of volume, in radii of the sphere of equal volume"
        )
    unit = mixups.units(table, ours.values)
    gaps = np.abs(table.values - ours.values) / unit
    allowed = (table.rounding + ours.error) / unit + accuracy
    notes += _remarks(table, source.has_peclet, unit)
    # Coordinates count as exact for as long as that is enough, which keeps the check sharp.
    if np.any(gaps > allowed) and not np.any(gaps > allowed + ours.rounding / unit):
        rounded = " and ".join(name for name, each in table.point_rounding.items() if each.any())
        notes.append(f"The rows agree only with an allowance for the rounding of {rounded}.")
    if np.any(gaps > allowed):
        allowed = allowed + ours.rounding / unit
    if not inside.all():
        notes.append(
            f"{np.count_nonzero(~inside):,} of the {len(inside):,} points are inside the body or "
            "beyond the domain, and were not checked."
        )
    differ = np.any(gaps > allowed)
    return TableCheck(
        case=table.cases[0],
        file=file,
        method=method,
        table=table.rows(inside),
        ours=ours.values[inside],
        gaps=gaps[inside],
        allowed=allowed[inside],
        results=ours.results,
        mixups=mixups.explain(table, predict, accuracy, gaps) if differ else (),
        notes=(*dict.fromkeys(note for case in table.cases for note in case.stroke.notes), *notes),
    )


def _remarks(table: UserTable, has_peclet: bool, unit: np.ndarray) -> list[str]:
    notes = []
    own = [*table.settings, *([table.peclet_key] if table.peclet_key and has_peclet else [])]
    if own:
        names = " and ".join(", ".join(key.rpartition(".")[2] for key in own).rsplit(", ", 1))
        notes.append(f"Each row was solved at its own {names}, not at the case's.")
    if table.quantity == "uptake":
        t = np.unique(table.points["t"])
        if len(t) > 3 and not 0.99 * PERIOD - np.diff(t).max() <= np.ptp(t) <= 1.01 * PERIOD:
            notes.append(
                f"The times run from {t[0]:g} to {t[-1]:g}, which is not one period of 2π. "
                "They were taken as they stand, in the periodic state."
            )
    if weak := np.count_nonzero(table.rounding > _FEW_DIGITS * unit):
        notes.append(f"{weak:,} of the values have so few digits that their check is weak.")
    return notes
