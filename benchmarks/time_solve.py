"""Time one solve, in a warm process that has not seen the case, and print the outcome as JSON.

    python benchmarks/time_solve.py KEYS

KEYS is JSON: the keywords of `solve`, with `stroke` and `body` in the forms read below. This script
keeps to what release 0.1.0 has, so that it times whichever version PYTHONPATH names.
"""

import json
import resource
import sys
import time
from pathlib import Path

import numpy as np

import fem_squirm as fs
from fem_squirm.io.case_file import case_from_mapping
from fem_squirm.io.stroke_files import read_stroke
from fem_squirm.strokes import random

DATA = Path(__file__).resolve().parents[1] / "tests" / "data"


def make_stroke(given: str | dict) -> fs.strokes.Stroke:
    match given:
        case "optimal-slip":
            return fs.strokes.optimal_slip()
        case {"wave": keys}:
            return fs.strokes.wave(**keys)
        case {"harmonics": rows}:
            return fs.strokes.from_fourier([[complex(text) for text in row] for row in rows])
        case {"kind": _}:  # as a case file gives it
            return case_from_mapping({"stroke": given, "pe": 0}, DATA).stroke
        case {"stirring": [seed, index]}:
            coefficients = random.eulerian(seed, index).coefficients.copy()
            coefficients[0, 0] = 0
            return fs.strokes.from_fourier(coefficients)
    return read_stroke(DATA / given) if given.endswith(".csv") else fs.strokes.named(given)


def body_keys(given: dict) -> dict:
    if "profile" not in given:
        return given
    rows = np.loadtxt(DATA / given["profile"], delimiter=",", skiprows=1)
    return given | {"shape": "profile", "profile": rows[:, :2]}


def warm_up(stroke: dict | str, body: dict, keys: dict) -> None:
    """Load the libraries and the compiled forms, by another stroke on another body."""
    wave = stroke.get("wave", {}) if isinstance(stroke, dict) else {}
    deforms = "radial" in wave or (isinstance(stroke, dict) and "kind" in stroke)
    other = {"amplitude": 0.1, "wavenumber": 0.7} | ({"radial": 0.01} if deforms else {})
    if "profile" in body:
        t = np.linspace(0, np.pi, 101)
        body = body | {"profile": np.column_stack([1.2 * np.cos(t), np.sin(t)])}
    elif "aspect" in body:
        body = body | {"aspect": 1.2}
    keys = {key: keys[key] for key in ("tol", "method") if key in keys}
    for each in (fs.strokes.steady([1, 0.3]), fs.strokes.wave(**other)):
        if keys.get("method") != "marching" or not each.harmonics:
            fs.solve(each, pe=0.7, body=fs.Body(**body), **keys)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main(stroke: dict | str, body: dict | None = None, gradient: bool = False, **keys) -> dict:
    body = body_keys(body or {})
    warm_up(stroke, body, keys)
    stroke, idle = make_stroke(stroke), peak_megabytes()
    if "resolution" in keys:
        keys["resolution"] = fs.Resolution(**keys["resolution"])
    start = time.perf_counter()
    result = (fs.gradient if gradient else fs.solve)(stroke, body=fs.Body(**body), **keys)
    seconds = time.perf_counter() - start
    result = result.result if gradient else result
    return {
        "seconds": seconds,
        "value": result.mean_uptake,
        "converged": result.converged,
        "unknowns": result.unknowns,
        "megabytes": peak_megabytes() - idle,
    }


if __name__ == "__main__":
    outcome = main(**json.loads(sys.argv[1]))
    sys.stdout.write(json.dumps(outcome) + "\n")  # in one piece, since every rank writes it
