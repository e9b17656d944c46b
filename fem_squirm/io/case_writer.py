"""A `Case` as a case file, with its inputs beside it."""

import json
from pathlib import Path
from typing import Any

from fem_squirm import schema
from fem_squirm.case import Body, Case
from fem_squirm.io import files
from fem_squirm.io.profile_files import write_profile
from fem_squirm.io.stroke_files import write_saved_stroke
from fem_squirm.io.text import one_line
from fem_squirm.sources import Snapshot, snapshot
from fem_squirm.strokes import Stroke
from fem_squirm.user_terms import name_of


def write_case(case: Case, folder: Path, mesh: Snapshot | None = None) -> dict[str, Any]:
    """Write `case.toml` and the files that it names, and return its keys.

    `mesh` holds the files of the body's mesh as they were, if they may have changed since.
    """
    case = case.asked
    numbers = _plain(case)
    sections = {"stroke": _stroke_keys(case.stroke, folder)}
    own = {name: getattr(case, name) for name in schema.sections(case)}
    sections |= {name: _plain(values) for name, values in own.items() if values is not None}
    sections["body"] |= _body_file(case.body, folder, mesh)
    if case.stroke.deformation and not case.stroke.pattern:  # the outlines are their own body
        del sections["body"]["shape"]
    lines = _assignments(numbers)
    if case.terms:
        lines += ["# A file cannot hold these UFL terms, so Python must give them again."]
        lines += _assignments({"terms": [one_line(name_of(term)) for term in case.terms]})
    for name, keys in sections.items():
        if keys:
            lines += ["", f"[{name}]", *_assignments(keys)]
    files.write_text(folder / "case.toml", "\n".join(lines) + "\n")
    return numbers | sections


def _stroke_keys(stroke: Stroke, folder: Path) -> dict[str, Any]:
    name = one_line(stroke.name)
    if stroke.pattern:
        return {"kind": stroke.pattern.kind, "name": name, **vars(stroke.pattern)}
    if stroke.optimal or stroke.still:
        return {"kind": "optimal-slip" if stroke.optimal else "none", "name": name}
    if not (
        stroke.harmonics or stroke.lagrangian or stroke.slip or stroke.notes or stroke.truncation
    ):
        return {"kind": "modes", "name": name, "alpha": stroke.coefficients[:, 0].real.tolist()}
    write_saved_stroke(stroke, folder / "stroke.npz")
    return {"kind": "saved", "name": name, "file": "stroke.npz"}


def _body_file(body: Body, folder: Path, mesh: Snapshot | None) -> dict[str, str]:
    if body.profile is not None:
        write_profile(folder / "profile.csv", body.profile)
        return {"file": "profile.csv"}
    if body.file is not None:
        mesh = mesh or snapshot(body.file)
        for name, content in mesh.items():
            (folder / name).write_bytes(content)
        return {"file": next(iter(mesh))}
    return {}


def _plain(values: Any) -> dict[str, Any]:
    keys = {key: getattr(values, key) for key in schema.plain_keys(values)}
    return {key: value for key, value in keys.items() if value is not None}


def _assignments(keys: dict[str, Any]) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in keys.items()]


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{{', '.join(_assignments(value))}}}"
    # For finite numbers, lists of them and printable strings, JSON is also TOML.
    return json.dumps(value, ensure_ascii=False)
