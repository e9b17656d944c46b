"""Files that hold a body's outline: a table of one side, a table of a whole contour, or a mask."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fem_squirm import limits, masks
from fem_squirm.errors import InputError
from fem_squirm.io import files
from fem_squirm.io.tables import Layout, read_table
from fem_squirm.outlines.contour import is_contour
from fem_squirm.profiles import check_columns, in_image

_SIDE = Layout(("z", "rho"), max_rows=limits.OUTLINE_POINTS, fits=lambda rows: not is_contour(rows))
_CONTOUR = replace(_SIDE, columns=("X", "Y"), fits=is_contour)
_LAYOUTS = (
    replace(_SIDE, columns=("z", "rho", "corner")),
    _SIDE,
    replace(_SIDE, columns=("z", "r", "corner"), fits=lambda rows: False),
    replace(_SIDE, columns=("z", "r"), fits=lambda rows: False),
    _CONTOUR,
)


def read_profile(path: Path) -> np.ndarray:
    """The rows that `Body.profile` holds."""
    if path.suffix.lower() in masks.SUFFIXES:
        return masks.read_contour(path)
    table = read_table(path, *_LAYOUTS)
    rows = np.column_stack([table[name] for name in table.layout.columns])
    z, rho = table.layout.columns[:2]
    check_columns({name: table.units[name] for name in (z, rho)}, table.others, str(path))
    if table.layout is _CONTOUR:
        if is_contour(in_image(rows)):
            return in_image(rows)
        if not _ends_at_zero(table[rho]):
            raise InputError(
                f"{path}: the contour is not closed. X and Y must go right round the body, in "
                "order; one side alone is a table of z and rho, which starts and ends at rho = 0"
            )
    if is_contour(rows):
        raise InputError(
            f"{path}: the outline is a closed loop. Give one side only, from pole to pole, "
            "or name the columns of a whole contour X and Y"
        )
    if _ends_at_zero(table[z]) and abs(table[rho][-1] - table[rho][0]) > np.ptp(table[rho]) / 4:
        raise InputError(
            f"{path}: the columns seem to be swapped, since it is z that starts and ends at 0, as "
            "rho should. Without a header they are read as `z, rho`: put `rho, z` on the first line"
        )
    return rows


def write_profile(path: Path, rows: np.ndarray) -> None:
    """Write the rows as a table that `read_profile` reads back as they are."""
    header = _CONTOUR.columns if is_contour(rows) else ("z", "rho", "corner")[: rows.shape[1]]
    files.write_csv(path, header, rows.tolist())


def _ends_at_zero(column: np.ndarray) -> bool:
    """Whether a column starts and ends near 0, as the distance from the axis does."""
    return bool(np.abs(column[[0, -1]]).max() <= 0.05 * np.abs(column).max())
