"""What release 0.1.0 (commit 0a34b04) offers, and some small things that it stored.

With that commit on PYTHONPATH, `python record.py` in this folder made `interface.json`,
`values.json` and `stored/`. Never make them again with later code: `tests/test_promises.py` asks
today's code the same questions, and compares the answers.
"""

import contextlib
import inspect
import io
import json
import re
import shutil
import tempfile
from pathlib import Path

import numpy as np

import fem_squirm as fs
from fem_squirm.cli import main

HERE = Path(__file__).resolve().parent
INPUTS = HERE / "inputs"
COMMANDS = ("solve", "swim", "gradient", "optimize", "sweep", "compare", "refine", "mesh", "plot")
CASE_KEYWORDS = ("pe", "epsilon", "pe_swim", "tol", "body", "resolution", "terms")
CASE = "--stroke treadmill --pe 1 --tol 1e-2"
JSON_RUNS = (
    f"solve {CASE}",
    "swim --stroke B",
    f"gradient {CASE} --check",
    "optimize --space steady --iterations 1 --tol 1e-2 --quiet",
    f"sweep {CASE} --workers 1 --quiet --out sweep.csv",
    f"compare {CASE} --methods fem,spectral",
    f"compare {CASE} --against uptake.csv",
    f"refine {CASE} --levels 3",
    f"mesh {CASE}",
)
SWEEP = (
    "sweep --stroke B,treadmill --random-eulerian 1 --set damkohler=3 --pe 0.5,1 --tol 1e-2"
    " --workers 1 --quiet --out"
)
SEARCH = "optimize --space steady --pe 1 --tol 1e-2 --quiet --json"


def run(command):
    """The exit status of a command, and what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = main(command.split())
    return status, printed.getvalue()


def interface():
    """All that a program may rely on. This writes into the working folder."""
    Path("uptake.csv").write_text("pe,mean_uptake\n1,2.786\n")
    public = {f"fs.{name}": getattr(fs, name) for name in fs.__all__ if name != "strokes"}
    public |= {f"fs.strokes.{name}": getattr(fs.strokes, name) for name in fs.strokes.__all__}
    del public["fs.InputError"]
    objects = _returned_objects()
    methods = {
        f"{name}.{member}": getattr(value, member)
        for name, value in objects.items()
        for member in _attributes(value)
        if inspect.ismethod(getattr(value, member))
    }
    return {
        "names": {"fs": fs.__all__, "fs.strokes": fs.strokes.__all__},
        "parameters": {name: _parameters(call) for name, call in (public | methods).items()},
        "attributes": {name: _attributes(value) for name, value in objects.items()},
        "flags": {name: _flags(name) for name in COMMANDS},
        "json_keys": {line: _keys(json.loads(run(f"{line} --json")[1])) for line in JSON_RUNS},
        "sweep_columns": {"sweep.csv": Path("sweep.csv").read_text().split("\n")[0].split(",")},
    }


def _returned_objects():
    case = fs.Case("treadmill", pe=1, tol=1e-2)
    unset = dict.fromkeys(CASE_KEYWORDS)
    comparison = fs.compare(case, methods=["fem", "spectral"], **unset)
    return {
        "case": case,
        "case.body": case.body,
        "case.resolution": case.resolution,
        "case.stroke": case.stroke,
        "solve()": fs.solve(case, **unset),
        "swim()": fs.swim(case, body=None, tol=None),
        "gradient()": fs.gradient(case, **unset),
        "optimize()": fs.optimize(space="steady", iterations=1, tol=1e-2, progress=False),
        "compare()": comparison,
        "compare().pairs[0]": comparison.pairs[0],
        "compare().pairs[0].mean_uptake": comparison.pairs[0].mean_uptake,
        "compare(against)": fs.compare(case, against="uptake.csv"),
        "refine()": fs.refine(case, levels=3, **unset),
    }


def _attributes(value):
    return [name for name in dir(value) if not name.startswith("_")]


def _parameters(call):
    return {
        each.name: each.kind.description
        + ("" if each.default is each.empty else f", default {each.default!r}")
        for each in inspect.signature(call).parameters.values()
    }


def _flags(command):
    return sorted(set(re.findall(r"(?m)(?:^  |, )(--[a-z-]+)", run(f"{command} --help")[1])))


def _keys(value, prefix=""):
    """The keys of a JSON object, with those of the objects inside it as `outer.inner`."""
    if isinstance(value, list):
        return sorted({key for item in value for key in _keys(item, prefix)})
    if not isinstance(value, dict):
        return []
    inner = [key for name, item in value.items() for key in _keys(item, f"{prefix}{name}.")]
    return sorted([prefix + name for name in value] + inner)


def case_values(file):
    """What a case file means. Between them, the files in `inputs/` have every key."""
    case = fs.load_case(file)
    owners = {
        case: ("pe", "epsilon", "pe_swim", "tol"),
        case.stroke: ("name", "mean_speed", "power"),
        case.body: ("shape", "aspect", "smoothing", "drive", "damkohler"),
        case.resolution: ("degree", "radius", "harmonics", "modes"),
    }
    values = {key: getattr(owner, key) for owner, keys in owners.items() for key in keys}
    return values | {"cells": str(case.resolution.cells)}


def result_values(result):
    """Numbers from every part of a result."""
    values = {key: value for key, value in result.summary().items() if key != "resolution"}
    return values | {
        "notes": " ".join(result.notes),
        "degree": result.resolution.degree,
        "J(1)": float(result.uptake(1)),
        "U(1)": float(result.speed(1)),
        "c(2.5, -0.5, 1)": float(result.concentration_at(2.5, -0.5, 1)),
    }


def profile_cases():
    """The cases of the sweep that was made from Python."""
    body = fs.Body(shape="profile", profile=np.loadtxt(INPUTS / "egg.csv"), damkohler=2)
    return [fs.Case("treadmill", pe=pe, tol=1e-2, body=body) for pe in (0.5, 1, 2)]


def store(folder):
    """Results, and sweeps and a search that were stopped half way."""
    folder.mkdir()
    fs.solve(fs.load_case(INPUTS / "profile.toml"), adjoint=True).save(folder / "on-profile")
    fs.solve(fs.load_case(INPUTS / "mesh.toml")).save(folder / "on-mesh")
    run(f"{SWEEP} {folder}/command.csv")
    fs.sweep(profile_cases(), folder / "python.csv", workers=1)
    for name in ("command", "python"):
        whole = (folder / f"{name}.csv").rename(folder / f"{name}-whole.csv")
        header, *rows = whole.read_text().splitlines(keepends=True)
        (folder / f"{name}-half.csv").write_text("".join([header, *rows[::2]]))
    run(f"{SEARCH} --iterations 3 --out {folder}/search-half")
    run(f"{SEARCH} --out {folder}/search-finished")
    for pictures in folder.glob("*/paraview"):
        shutil.rmtree(pictures)
        pictures.with_name("fields.pvd").unlink()


if __name__ == "__main__":
    store(HERE / "stored")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        (HERE / "interface.json").write_text(json.dumps(interface(), indent=1) + "\n")
    saved = sorted(file.parent for file in HERE.glob("stored/*/result.json"))
    values = {
        "cases": {file.name: case_values(file) for file in sorted(INPUTS.glob("*.toml"))},
        "results": {folder.name: result_values(fs.load(folder)) for folder in saved},
    }
    (HERE / "values.json").write_text(json.dumps(values, indent=1) + "\n")
