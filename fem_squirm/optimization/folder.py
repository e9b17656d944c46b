"""The folder of a search: a checkpoint and the history as it goes, and then the result."""

import json
import math
from collections.abc import Callable
from dataclasses import asdict, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import schema
from fem_squirm.case import Body, Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.identity import digest
from fem_squirm.io import files, results
from fem_squirm.io.arrays import read_arrays
from fem_squirm.optimization.course import Course
from fem_squirm.result import Result, load
from fem_squirm.strokes import Stroke

CHECKPOINT = "checkpoint.npz"
_VERSION = 2  # of the checkpoint, and of what its parameters mean


def resume(folder: Path, course: Course[Any]) -> Any:
    """The saved state of this same problem; None if the folder is new or empty."""
    if not (folder / CHECKPOINT).is_file():
        if (folder / "result.json").is_file():
            raise InputError(f"{folder} holds a result that is not a search: choose another folder")
        files.check_folder(folder, marker=CHECKPOINT)
        return None
    identity = _read(folder, lambda arrays: dict(json.loads(str(arrays["problem"]))))
    # A key that is newer than the checkpoint had its default value.
    identity = {key: each.default for key, each in schema.plain_keys(Body).items()} | identity
    for key, value in sorted(course.identity().items(), key=lambda pair: pair[0] != "space"):
        if identity.get(key) != value:
            raise InputError(
                f"{folder} holds a different search ({key}: {identity.get(key)}, not {value}): "
                "choose another folder"
            )
    files.check_writable(folder / CHECKPOINT)
    return read_state(folder, course.state_type)


def read_state[State](folder: Path, kind: type[State]) -> State:
    """The state of the search in a folder."""

    def state(arrays: dict[str, np.ndarray]) -> State:
        arrays.setdefault("sensitivity", arrays.get("price", np.zeros(())))  # its name in version 1
        return kind(**{each.name: arrays[each.name][()] for each in fields(kind)})  # type: ignore[arg-type]

    return _read(folder, state)


def _read[T](folder: Path, part: Callable[[dict[str, np.ndarray]], T]) -> T:
    arrays = read_arrays(folder / CHECKPOINT)
    if np.asarray(arrays.get("version", 0)).tolist() not in range(1, _VERSION + 1):
        raise InputError(f"{folder} holds a search of another version: choose another folder")
    try:
        return part(arrays)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{folder / CHECKPOINT} is damaged: {error!r}") from None


def save_state(folder: Path, course: Course[Any], state: Any) -> None:
    """Write the checkpoint and the history, and withdraw the result of any earlier state."""

    def write(path: Path) -> None:
        identity = json.dumps(course.identity())
        np.savez(path, version=_VERSION, problem=identity, **asdict(state))

    if (folder / CHECKPOINT).exists():
        for name in ("result.json", *course.tables):
            (folder / name).unlink(missing_ok=True)
        with files.atomic_file(folder / CHECKPOINT) as draft:
            write(draft)
    else:  # a kill must not leave a folder that holds only a draft, and so is refused
        with files.atomic_folder(folder, marker=CHECKPOINT) as draft:
            write(draft / CHECKPOINT)
    save_history(folder, course.columns, state.history)


def save_history(folder: Path, columns: tuple[str, ...], history: np.ndarray) -> None:
    """Write `history.csv`. What was not measured is left empty."""
    rows = (
        [int(row[0]), int(row[1]), *(None if math.isnan(x) else x for x in row[2:])]
        for row in history.tolist()
    )
    files.write_csv(folder / "history.csv", columns, rows)


def require_own_result(folder: Path, own: Case) -> None:
    """Refuse a folder in which another solve has taken the place of the search's result."""
    result = load(folder)
    case = result.case
    same = {
        "stroke": _same_stroke(case.stroke, own.stroke),
        "Péclet number": case.pe == own.pe,
        "strain": math.isclose(case.strain, own.strain),
        "body": _same_body(case.body, own.body),
        "method": result.method == "fem",
        "resolution": case.resolution == Resolution(),
        "equation": not case.terms,
    }
    if others := [key for key, agrees in same.items() if not agrees]:
        raise InputError(
            f"the result in {folder} is not that of its search: it has another "
            f"{' and '.join(others)}. Copy the folder if you want to keep that result, then delete "
            f"{folder / 'result.json'}, and the same command will solve the optimum again"
        )


def _same_body(one: Body, other: Body) -> bool:
    """To within the round-off of another machine, in the points of a profile."""
    if one.profile is not None and np.shape(one.profile) == np.shape(other.profile):
        near = np.abs(one.profile - other.profile).max() <= 1e-10 * np.abs(one.profile).max()
        one = replace(one, profile=other.profile) if near else one
    return digest(one) == digest(other)


def _same_stroke(one: Stroke, other: Stroke) -> bool:
    """To within the round-off of another machine, which may also move where the series end."""
    gap = np.zeros((max(one.modes, other.modes), max(one.harmonics, other.harmonics) + 1), complex)
    gap[: one.modes, : one.harmonics + 1] = one.coefficients
    gap[: other.modes, : other.harmonics + 1] -= other.coefficients
    return not one.optimal and bool(np.abs(gap).max() <= 1e-9 * np.sqrt(other.power))


def saved_result(folder: Path, tol: float) -> Result | None:
    """The result of the saved state, if there is one and it is as accurate as `tol` asks."""
    if not (folder / "result.json").is_file():
        return None
    result = load(folder)
    return (
        result if result.case.tol == tol or (result.case.tol < tol and result.converged) else None
    )


def save_result(folder: Path, result: Result) -> None:
    """Write the result beside the checkpoint. Its `result.json` comes last, and marks it whole."""
    (folder / "result.json").unlink(missing_ok=True)
    results.write_into(result, folder)
