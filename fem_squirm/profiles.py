"""The forms in which a profile may be given, all brought to one array of rows."""

import logging
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import columns, limits, masks
from fem_squirm.errors import InputError
from fem_squirm.strokes.sampling import finite_array

_COLUMNS = (("z", "rho", "corner"), ("z", "r", "corner"), ("z", "rho"), ("z", "r"), ("x", "y"))


def profile_rows(profile: Any) -> np.ndarray:
    """Rows of (z, ρ), (z, ρ, corner) or (X, Y), from rows, named columns, a function or a mask."""
    if isinstance(profile, str | PathLike):
        profile = masks.read_contour(Path(profile))
    elif callable(profile):
        profile = [profile(angle) for angle in np.linspace(0, np.pi, 1025)]
    elif columns.named(profile):
        profile = _by_names(profile)
    elif len(size := getattr(profile, "shape", ())) == 2 and min(size) > 8:
        profile = masks.contour_of(profile)
    points = finite_array("the profile", profile)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError("the profile must be rows of two numbers, z and rho, and perhaps corner")
    if len(points) > limits.OUTLINE_POINTS:
        raise InputError(
            f"the profile has {len(points)} points; the limit is {limits.OUTLINE_POINTS}"
        )
    points.flags.writeable = False
    return points


def in_image(rows: np.ndarray) -> np.ndarray:
    """Rows of (X, Y), moved by a hair if Y = 0 could be mistaken for the axis of rows of (z, ρ)."""
    y = rows[:, 1]
    special = min(abs(y.min() + y.max()), np.abs(y).min()) <= 1e-8 * np.ptp(y)
    closed = np.linalg.norm(rows[0] - rows[-1]) <= 3 * np.linalg.norm(
        np.diff(rows, axis=0), axis=1
    ).max(initial=0)
    return rows + np.array([0, 1e-6 * np.ptp(y)]) if special and closed else rows


def check_columns(units: dict[str, str], others: Iterable[str], source: str) -> None:
    """Refuse two coordinates in different `units`, and warn of the `others`, which are not used."""
    (z, axial), (rho, radial), *_ = units.items()
    if axial and radial and axial != radial:
        raise InputError(f"{source}: {z} is in {axial}, but {rho} is in {radial}")
    for note in columns.unused(others):
        logging.getLogger("fem_squirm").warning("%s: %s", source, note)


def _by_names(table: Any) -> Any:
    """The columns of a data frame or a dictionary in our order, or in theirs if none is known."""
    named = dict(columns.named(table))
    headers = {columns.name_of(header): header for header in named}
    for wanted in _COLUMNS:
        if set(wanted) <= headers.keys():
            used = [headers[name] for name in wanted]
            units = {name: columns.unit_of(headers[name]) for name in wanted}
            check_columns(units, [header for header in named if header not in used], "the profile")
            values = [named[header].tolist() for header in used]
            rows = finite_array("the profile", values).T
            return in_image(rows) if wanted[0] == "x" else rows
    first, second = [*headers, ""][:2]
    if first in ("rho", "r", "y") or second == "z" or not hasattr(table, "columns"):
        raise InputError(
            f"the profile has the columns {', '.join(named)}: call them z and rho, or X and Y"
        )
    return table
