"""The forms in which a profile may be given, all brought to one array of rows."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import limits, masks
from fem_squirm.errors import InputError
from fem_squirm.strokes.sampling import finite_array

_COLUMNS = (("z", "rho", "corner"), ("z", "r", "corner"), ("z", "rho"), ("z", "r"), ("x", "y"))


def profile_rows(profile: Any) -> np.ndarray:
    """Rows of (z, ρ), (z, ρ, corner) or (X, Y), from rows, named columns, a function or a mask."""
    if isinstance(profile, str | PathLike):
        profile = masks.read_contour(Path(profile))
    elif callable(profile):
        profile = [profile(angle) for angle in np.linspace(0, np.pi, 1025)]
    elif hasattr(profile, "keys"):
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


def _by_names(table: Any) -> Any:
    """The columns of a data frame or a dictionary, in order, if their names are known."""
    names = {str(name).strip().lower(): name for name in table.keys()}  # noqa: SIM118
    for wanted in _COLUMNS:
        if set(wanted) <= names.keys():
            rows = finite_array("the profile", [table[names[name]] for name in wanted]).T
            return in_image(rows) if wanted[0] == "x" else rows
    return table
