"""Strokes from tables of amplitudes or of trajectories, and strokes stored exactly."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fem_squirm import limits, strokes
from fem_squirm.columns import unused
from fem_squirm.errors import InputError, number
from fem_squirm.io.arrays import read_arrays
from fem_squirm.io.tables import Layout, Table, read_table
from fem_squirm.profiles import check_columns
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.along_body import from_slip_samples
from fem_squirm.strokes.deformation import Deformation
from fem_squirm.strokes.outlines import from_outline_samples
from fem_squirm.strokes.sampling import PERIOD, unrounded
from fem_squirm.strokes.slip import Slip
from fem_squirm.strokes.trajectories import Trajectories


def _repeats_times(rows: np.ndarray) -> bool:
    return 2 * len(np.unique(rows[:, 0])) <= len(rows)


AMPLITUDES = Layout(
    ("t",), "alpha", 2 * limits.STROKE_HARMONICS + 1, fits=lambda rows: not _repeats_times(rows)
)
TRAJECTORIES = Layout(("t", "mu0", "mu"), fits=_repeats_times)
_TRANSPOSED = (
    "the table seems to be transposed, with the times along its first row: "
    "save it with a row for each time, and t in the first column"
)
_SLIPS = [Layout(("t", "s", "slip")), Layout(("s", "slip"))]
_OUTLINES = Layout(("t", "label", "z", "rho"))
_BY_HEADER = [replace(each, fits=lambda _: False) for each in (*_SLIPS, _OUTLINES)]
_LAYOUTS = {
    "table": [AMPLITUDES],
    "trajectories": [TRAJECTORIES],
    "slip": _SLIPS,
    "outlines": [_OUTLINES],
    # Only a header tells a table of slips or of outlines from the others.
    None: [AMPLITUDES, TRAJECTORIES, *_BY_HEADER],
}


def read_stroke(path: Path, kind: str | None = None, period: float = PERIOD) -> Stroke:
    """The stroke in a table of one of the kinds in `_LAYOUTS`; by default, of any."""
    period = number("period", period, above=0)
    table = read_table(path, *_LAYOUTS[kind])
    try:
        stroke = _stroke_of(table, period, path.stem)
    except InputError as error:
        raise InputError(f"{path}: {_TRANSPOSED if _is_transposed(table) else error}") from None
    return replace(stroke, notes=(*unused(table.others), *stroke.notes))


def _stroke_of(table: Table, period: float, name: str) -> Stroke:
    if "slip" in table.columns:
        return from_slip_samples(table["s"], table["slip"], table.columns.get("t"), period, name)
    if "label" in table.columns:
        check_columns({key: table.units[key] for key in ("z", "rho")}, (), "the outlines")
        columns = table["label"], table["z"], table["rho"]
        return from_outline_samples(table["t"], *columns, period, name)
    if table.layout is AMPLITUDES:
        return strokes.from_samples(table["t"], table.columns, period=period, name=name)
    times = _times(table, period)
    return strokes.from_trajectory_samples(
        times, table["mu0"], table["mu"], period=period, name=name
    )


def _is_transposed(table: Table) -> bool:
    """Whether the table is wider than long, and its first row rises as times would."""
    first = [column[0] for column in table.columns.values()]
    rises = np.diff(first)
    return len(first) > max(len(table["t"]), 3) and bool(rises.min() >= 0 < rises.max())


def _times(table: Table, period: float) -> np.ndarray:
    """Times in other units are unrounded here: once they are scaled, their digits are lost."""
    times, row = np.unique(table["t"], return_inverse=True)
    grid = None if period == PERIOD else unrounded(times, period)
    return table["t"] if grid is None else grid[row]


def write_saved_stroke(stroke: Stroke, path: Path) -> None:
    """Store all of a stroke in an `.npz` file."""
    arrays = {
        "coefficients": stroke.coefficients,
        "name": np.array(stroke.name),
        "truncation": np.array(stroke.truncation),
        "notes": np.array(stroke.notes, dtype=str),
        "optimal": np.array(stroke.optimal),
        "tail": np.array(stroke.tail),
        "flaw": np.array(stroke.flaw),
        "material": np.array(stroke.material),
    }
    if stroke.deformation is not None:
        own = vars(stroke.deformation)
        arrays |= {name: own[name] for name in ("labels", "angles", "harmonics")}
    if stroke.slip is not None:
        arrays |= {"places": stroke.slip.places, "slip": stroke.slip.harmonics}
    if stroke.trajectories is not None:
        arrays |= {"labels": stroke.trajectories.labels, "paths": stroke.trajectories.harmonics}
    np.savez_compressed(path, allow_pickle=False, **arrays)


def read_saved_stroke(path: Path) -> Stroke:
    """The inverse of `write_saved_stroke`."""
    arrays = read_arrays(path)
    try:
        return Stroke(
            arrays["coefficients"],
            str(arrays["name"]),
            Trajectories(arrays["labels"], arrays["paths"]) if "paths" in arrays else None,
            float(arrays["truncation"]),
            tuple(map(str, arrays["notes"])),
            bool(arrays["optimal"]),
            Slip(arrays["places"], arrays["slip"]) if "slip" in arrays else None,
            float(arrays.get("tail", 0.0)),
            str(arrays.get("flaw", "")),
            material=bool(arrays.get("material", False)),
            deformation=Deformation(arrays["labels"], arrays["angles"], arrays["harmonics"])
            if "angles" in arrays
            else None,
        )
    except (KeyError, TypeError) as error:
        raise InputError(f"{path} is not a saved stroke: {error}") from None
