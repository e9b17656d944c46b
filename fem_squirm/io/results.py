"""Stored results: a folder that `load` reads back whole. docs/results.md gives the format."""

import json
import math
import platform
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm.case import Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.fields import Field, GridField, SurfaceField
from fem_squirm.identity import Inputs
from fem_squirm.io import exports, files
from fem_squirm.io.arrays import read_arrays
from fem_squirm.io.case_file import case_from_mapping
from fem_squirm.io.case_writer import write_case
from fem_squirm.io.decoding import read_text
from fem_squirm.io.text import to_json
from fem_squirm.motion import Motion
from fem_squirm.physical import Scales
from fem_squirm.result_data import ResultData
from fem_squirm.scaling import with_scales
from fem_squirm.user_terms import name_of
from fem_squirm.version import __version__

FORMAT = "fem_squirm result"
VERSION = 2
_OPTIONAL_FILES = """
    concentration.npz stream.npz adjoint.npz stroke.npz transient.csv gradient.csv
    shape_gradient.csv shape_gradient.png
    fields.pvd paraview flux.npz surface.csv surface.pvd
""".split()  # noqa: SIM905
_LIBRARIES = "dolfinx-solver-real fenics-dolfinx fenics-basix fenics-ufl fenics-ffcx petsc4py"
_LIBRARIES += " gmsh mpi4py numpy scipy pyvista"


def save(result: ResultData, folder: str | Path, *, overwrite: bool = False) -> Path:
    """Write the result into a new folder, whole or not at all."""
    with new_folder(Path(folder), overwrite) as draft:
        write_into(result, draft)
    return Path(folder)


def check_destination(folder: Path, overwrite: bool) -> None:
    """Refuse a folder into which a result could not, or must not, be saved."""
    if (folder / "result.json").is_file() and FORMAT not in _record_text(folder):
        raise InputError(f"{folder} holds other files: choose a new or an empty folder")
    files.check_folder(folder, overwrite=overwrite)


def new_folder(folder: Path, overwrite: bool) -> AbstractContextManager[Path]:
    """A draft that becomes the folder of a result. Files that the user added to it are kept."""
    check_destination(folder, overwrite)
    return files.atomic_folder(folder, overwrite=overwrite, stale=_OPTIONAL_FILES)


def _record_text(folder: Path) -> str:
    return read_text(_member(folder, "result.json"))


def write_into(result: ResultData, folder: Path) -> None:
    """Write the files of a result into a folder that exists, for callers that add their own."""
    motion = asdict(result.motion)
    del motion["notes"]  # they are among those of the summary
    arrays = {"uptake": result.uptake_harmonics, "speed": motion.pop("speed_harmonics")}
    if result.transient is not None:
        arrays["transient"] = result.transient
    np.savez(folder / "signals.npz", allow_pickle=False, **arrays)
    for name, field in result.fields.items():
        np.savez(folder / f"{name}.npz", allow_pickle=False, **field.arrays())
    if result.flux is not None:
        np.savez(folder / "flux.npz", allow_pickle=False, **result.flux.arrays())
    record = {
        "format": FORMAT,
        "format_version": VERSION,
        "summary": result.summary(),
        "case": write_case(result.case, folder, result.inputs.mesh),
        "terms": [name_of(term) for term in result.case.terms],
        "term_contents": result.inputs.terms,
        "scales": result.case.scales and asdict(result.case.scales),
        "motion": motion,
        "still_uptake": result.still_uptake,
        "fields": {name: field.kind for name, field in result.fields.items()},
        "flux": result.flux is not None,
        "versions": _versions(),
    }
    exports.write_signals(result, folder)
    exports.write_surface(result, folder)
    exports.write_paraview(result, folder)
    files.write_text(folder / "result.json", to_json(record) + "\n")


def read(folder: str | Path) -> ResultData:
    """The result that `save` wrote. Nothing in the folder is run, nor anything outside it read."""
    folder = Path(folder)
    if folder.name == "result.json" and folder.is_file():
        folder = folder.parent
    if not (folder / "result.json").is_file():
        raise InputError(f"{folder} is not a saved result: there is no result.json in it")
    try:
        record = json.loads(_record_text(folder))
        _check_format(record, folder)
        return _result(record, folder)
    except InputError:
        raise
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise InputError(f"the result in {folder} is damaged: {error!r}") from None


def _check_format(record: Mapping[str, Any], folder: Path) -> None:
    if record.get("format") != FORMAT:
        raise InputError(f"{folder} is not a result of fem_squirm")
    if record["format_version"] > VERSION:
        raise InputError(
            f"{folder} has format version {record['format_version']}, and fem_squirm {__version__} "
            f"reads up to version {VERSION}: upgrade fem_squirm"
        )


def _result(record: Mapping[str, Any], folder: Path) -> ResultData:
    summary, motion = record["summary"], record["motion"]
    signals = read_arrays(_member(folder, "signals.npz"))
    notes = tuple(map(str, summary["notes"]))
    if record["terms"]:
        names = ", ".join(record["terms"])
        note = f"Solved with UFL terms ({names}), whose code is not stored."
        notes += (note,) * (note not in notes)
    return ResultData(
        case=_case(record["case"] | {"terms": record["terms"]}, record.get("scales"), folder),
        method=str(summary["method"]),
        motion=Motion(
            signals["speed"], **motion | {"error_estimate": _estimate(motion["error_estimate"])}
        ),
        uptake_harmonics=signals["uptake"],
        error_estimate=_estimate(summary["error_estimate"]),
        uptake_error=_estimate(summary["uptake_error"]),
        field_error=_estimate(summary.get("field_error")),
        flux=_flux(folder) if record.get("flux") else None,
        outline_error=summary.get("outline_error"),
        reason=summary["reason"],
        unknowns=int(summary["unknowns"]),
        seconds=float(summary["seconds"]),
        resolution=Resolution(**summary["resolution"]),
        notes=notes,
        fields={name: _field(kind, folder, name) for name, kind in record["fields"].items()},
        transient=signals.get("transient"),
        still_uptake=record.get("still_uptake"),
        inputs=Inputs(terms=tuple(record.get("term_contents", ()))),
    )


def _case(keys: Mapping[str, Any], scales: dict[str, Any] | None, folder: Path) -> Case:
    for section in (keys["stroke"], keys["body"]):
        if "file" in section.keys():  # noqa: SIM118 (a bare word could name any file)
            _member(folder, section["file"])
    case = case_from_mapping(keys, folder)
    if case.physical is None:
        return case
    if scales is None:
        raise ValueError("it has physical units but no scales")
    scales = scales | {"error": _estimate(scales["error"]), "notes": tuple(scales["notes"])}
    return with_scales(case, Scales(**scales))


def _field(kind: str, folder: Path, name: str) -> Field:
    arrays = read_arrays(_member(folder, f"{name}.npz"))
    if kind == GridField.kind:
        return GridField.from_arrays(arrays)
    if kind != "mesh":
        raise ValueError(f"unknown kind of field {kind!r}")
    from fem_squirm.elements.unstructured import MeshField

    return MeshField.from_arrays(arrays)


def _flux(folder: Path) -> SurfaceField:
    return SurfaceField.from_arrays(read_arrays(_member(folder, "flux.npz")))


def _member(folder: Path, name: str) -> Path:
    path = folder / name
    if path.resolve().parent != folder.resolve():
        raise InputError(f"the result in {folder} points to {name!r}, which is outside it")
    return path


def _estimate(value: float | None) -> float:
    return math.inf if value is None else float(value)


def _versions() -> dict[str, str]:
    versions = {"fem_squirm": __version__, "python": platform.python_version()}
    for library in _LIBRARIES.split():
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions
