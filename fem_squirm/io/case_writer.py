"""A `Case` as a case file, with its inputs beside it."""

import json
import shutil
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fem_squirm.case import PECLET_KEYS, Body, Case
from fem_squirm.io import files
from fem_squirm.io.stroke_files import write_saved_stroke
from fem_squirm.io.text import one_line
from fem_squirm.strokes import Stroke


def write_case(case: Case, folder: Path) -> dict[str, Any]:
    """Write `case.toml` and the files that it names, and return its keys."""
    numbers = _given({key: getattr(case, key) for key in (*PECLET_KEYS, "tol")})
    sections = {
        "stroke": _stroke_keys(case.stroke, folder),
        "body": _body_keys(case.body, folder),
        "resolution": _given(asdict(case.resolution)),
    }
    lines = ["# The solve had UFL terms of its own, which this file lacks."] if case.terms else []
    lines += _assignments(numbers)
    for name, keys in sections.items():
        if keys:
            lines += ["", f"[{name}]", *_assignments(keys)]
    files.write_text(folder / "case.toml", "\n".join(lines) + "\n")
    return numbers | sections


def _stroke_keys(stroke: Stroke, folder: Path) -> dict[str, Any]:
    name = one_line(stroke.name)
    if stroke.optimal:
        return {"kind": "optimal-slip", "name": name}
    if not (stroke.harmonics or stroke.trajectories or stroke.notes or stroke.truncation):
        return {"kind": "modes", "name": name, "alpha": stroke.coefficients[:, 0].real.tolist()}
    write_saved_stroke(stroke, folder / "stroke.npz")
    return {"kind": "saved", "name": name, "file": "stroke.npz"}


def _body_keys(body: Body, folder: Path) -> dict[str, Any]:
    keys = {key: getattr(body, key) for key in ("shape", "aspect", "drive", "damkohler")}
    if body.profile is not None:
        keys |= {"file": "profile.csv", "smoothing": body.smoothing}
        files.write_csv(folder / "profile.csv", ("z", "rho"), body.profile.tolist())
    if body.file is not None:
        keys["file"] = "body" + body.file.suffix
        shutil.copyfile(body.file, folder / keys["file"])
    return _given(keys)


def _given(keys: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _assignments(keys: dict[str, Any]) -> list[str]:
    # For finite numbers, lists of them and printable strings, JSON is also TOML.
    return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
