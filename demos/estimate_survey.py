"""Can the error estimate be trusted? Random sphere cases, judged by the spectral solver.

The cases are seeded, and span the stated range: steady strokes to Pe = 1e4, unsteady ones to
Pe = 300, and `tol` from 1e-3 to 1e-8. Each is solved by finite elements, and by the spectral solver
at a thirtieth of its `tol`. A case is judged only if that reference's own estimate is within a
fifth of `tol`. A miss is a result that is marked `converged` and errs by more than `tol`; any miss
makes the exit status 1.

The references are kept in the output folder, so a second run, or one that was killed, reuses them.

    python demos/estimate_survey.py [--quick] [--out DIR] [--cases N] [--workers N]
                                    [--references-only] [--method NAME]
"""

import argparse
import hashlib
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from loky import cpu_count
from tqdm import tqdm

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.api import METHODS
from fem_squirm.io.files import check_file, write_csv, write_text
from fem_squirm.io.text import to_json
from fem_squirm.strokes import random

SEED, CASES = 1210, 300
KINDS = (
    *("steady", "eulerian", "lagrangian", "wave", "towed"),
    *("steady", "eulerian", "non-swimming", "towed-unsteady", "steady-non-swimming"),
)
LEAST_PE, STEADY_PE, UNSTEADY_PE = 0.01, 1e4, 300
AT_REST, AT_LIMIT = 0.02, 0.04  # shares of the cases at Pe = 0 and at the end of the range
BACKWARD, PARTLY_ABSORBING = 0.25, 0.2
LOOSEST, TIGHTEST = 1e-3, 1e-8
REFERENCE, JUDGED = 1 / 30, 1 / 5  # of tol: the accuracy asked of a reference, and needed of it
QUICK_CASES, QUICK_PE, QUICK_TIGHTEST = 10, 5, 1e-5
QUANTILES = (0, 0.05, 0.25, 0.5, 0.75, 0.95, 1)


def draw_stroke(kind: str, index: int, rng: np.random.Generator) -> fs.strokes.Stroke:
    if kind == "towed":
        return fs.strokes.steady([1])
    if kind == "towed-unsteady":
        k = np.arange(1, rng.integers(2, 5))
        swing = (rng.normal(size=k.size) + 1j * rng.normal(size=k.size)) / (2 * k)
        return fs.strokes.from_fourier([[rng.choice([0, rng.uniform(), 1]), *swing]])
    if kind.startswith("steady"):
        swims = kind == "steady"
        n = np.arange(2, rng.integers(2 if swims else 3, 8))
        return fs.strokes.steady([float(swims), *(rng.uniform(0, 3) * rng.normal(size=n.size) / n)])
    if kind == "lagrangian":
        return random.lagrangian(SEED, index)
    if kind == "wave":
        wavenumber = rng.choice([0, *rng.uniform(0.3, 5, size=4)])
        return fs.strokes.wave(rng.uniform(0.1, 0.8) / max(2, wavenumber), wavenumber)
    coefficients = random.eulerian(SEED, index).coefficients.copy()
    if kind == "non-swimming":
        coefficients[0, 0] = 0
    return fs.strokes.from_fourier(coefficients)


def draw_case(index: int, quick: bool) -> tuple[str, fs.Case]:
    """The case follows from its index alone, so one that misses can be made again."""
    rng = np.random.default_rng([SEED, index])

    def log_uniform(low: float, high: float) -> float:
        return float(f"{low * (high / low) ** rng.uniform():.3g}")

    kind = KINDS[index % len(KINDS)]
    stroke = draw_stroke(kind, index, rng)
    if rng.uniform() < BACKWARD:  # the mirror image, front to back
        signs = (-1) ** np.arange(1, stroke.modes + 1)[:, None]
        stroke = fs.strokes.Stroke(signs * stroke.coefficients, truncation=stroke.truncation)
    top = QUICK_PE if quick else UNSTEADY_PE if stroke.harmonics else STEADY_PE
    shares = [AT_REST, AT_LIMIT, 1 - AT_REST - AT_LIMIT]
    pe = rng.choice([0, top, log_uniform(LEAST_PE, top)], p=shares)
    tol = log_uniform(QUICK_TIGHTEST if quick else TIGHTEST, LOOSEST)
    body = fs.Body(
        drive="towed" if kind.startswith("towed") else "free",
        damkohler=log_uniform(0.1, 1000) if rng.uniform() < PARTLY_ABSORBING else None,
    )
    return kind, fs.Case(stroke, pe=float(pe), tol=tol, body=body)


def reference(case: fs.Case, folder: Path) -> dict:
    """The harmonics of J by the spectral solver, with its estimates, solved once and kept."""
    # Both methods see the same series of modes, so where that was cut is no error between them.
    exact = case.replace(
        stroke=fs.strokes.from_fourier(case.stroke.coefficients), tol=REFERENCE * case.tol
    )
    steps = np.rint(1e10 * exact.stroke.coefficients)
    used = np.nonzero(steps)
    table = np.array([*used, steps[used].real, steps[used].imag]).astype("<i8").tobytes()
    settings = repr((exact.pe, exact.tol, exact.body.drive, exact.body.damkohler)).encode()
    file = folder / f"{hashlib.sha256(table + settings).hexdigest()[:16]}.json"
    if not file.exists():
        result = fs.solve(exact, method="spectral")
        uptake = result.uptake_harmonics
        write_text(file, to_json(result.summary() | {"real": uptake.real, "imag": uptake.imag}))
    return json.loads(file.read_text("utf-8"))


def survey_row(index: int, quick: bool, folder: Path, method: str | None) -> dict:
    """One case beside its reference; or with no method, the reference alone."""
    kind, case = draw_case(index, quick)
    known = reference(case, folder)
    doubt, ripple_doubt = (known[key] or np.inf for key in ("error_estimate", "uptake_error"))
    row = {
        "index": index,
        "kind": kind,
        "backward": case.stroke.mean_speed < 0,
        "damkohler": case.body.damkohler,
        "pe": case.pe,
        "tol": case.tol,
        "reference": known["mean_uptake"],
        "reference_estimate": doubt,
        "reference_uptake_estimate": ripple_doubt,
        "reference_seconds": known["seconds"],
        "judged": doubt <= JUDGED * case.tol and ripple_doubt <= JUDGED * 10 * case.tol,
    }
    if method is None:
        return row
    result = fs.solve(case, method=method)
    uptake = np.array(known["real"]) + 1j * np.array(known["imag"])
    t = fourier.times(16 * max(len(uptake), len(result.uptake_harmonics)))
    mean = known["mean_uptake"]
    return row | {
        "converged": result.converged,
        "mean_uptake": result.mean_uptake,
        "estimate": result.error_estimate,
        "error": abs(result.mean_uptake / mean - 1),
        "uptake_estimate": result.uptake_error,
        "uptake_error": float(np.abs(result.uptake(t) - fourier.evaluate(uptake, t)).max() / mean),
        "unknowns": result.unknowns,
        "seconds": result.seconds,
        "reason": result.reason,
    }


def sharpness(rows: list[dict]) -> list[float]:
    """The quantiles of estimate over error."""
    ratios = [row["estimate"] / max(row["error"], np.finfo(float).eps) for row in rows]
    return np.quantile(ratios or [np.nan], QUANTILES, method="nearest").tolist()


def verdict(rows: list[dict]) -> dict:
    """The indices of the cases at fault, and how sharp the estimate is.

    Any reference, judged or not, shows a fault that is larger than its own estimate.
    """

    def beyond(row: dict, limit: float, error: str, doubt: str) -> bool:
        return not row[error] <= limit + (0 if row["judged"] else row[doubt])

    converged = [row for row in rows if row["converged"]]
    judged = [row for row in rows if row["judged"]]
    resolved = [row for row in judged if row["error"] > row["reference_estimate"]]
    return {
        "converged": len(converged),
        "misses": [
            row["index"]
            for row in converged
            if beyond(row, row["tol"], "error", "reference_estimate")
        ],
        "underestimates": [
            row["index"]
            for row in rows
            if not row["error"] <= row["estimate"] + row["reference_estimate"]
        ],
        "uptake_misses": [
            row["index"]
            for row in converged
            if beyond(row, 10 * row["tol"], "uptake_error", "reference_uptake_estimate")
        ],
        "resolved": len(resolved),
        "sharpness": sharpness(judged),
        "sharpness_resolved": sharpness(resolved),
    }


def report(numbers: dict) -> None:
    unsure = numbers["not_judged"]
    print(f"{numbers['cases']} cases")
    print(f"  {f'not judged: no reference within {JUDGED:g} tol':48}{len(unsure)}  {unsure or ''}")
    if "converged" not in numbers:
        return
    print(f"  {'converged':48}{numbers['converged']}")
    for key, label in (
        ("misses", "misses: converged, and error > tol"),
        ("underestimates", "error > estimate + the reference's estimate"),
        ("uptake_misses", "converged, and error of J(t) > 10 tol"),
    ):
        print(f"  {label:48}{len(numbers[key])}  {numbers[key] or ''}")
    # A gap below the reference's estimate may be the reference's own error, but leaving those
    # cases out keeps only the larger errors. So both are shown.
    print("Estimate over error: in all judged cases, and in the")
    print(f"{numbers['resolved']} whose error is above the reference's estimate")
    for quantile, judged, resolved in zip(
        QUANTILES, numbers["sharpness"], numbers["sharpness_resolved"], strict=True
    ):
        print(f"  {quantile:4.0%}  {judged:10.3g}  {resolved:10.3g}")


def main(
    out: Path,
    quick: bool = False,
    cases: int | None = None,
    workers: int = 1,
    references_only: bool = False,
    method: str = "fem",
) -> dict:
    indices = range(cases or (QUICK_CASES if quick else CASES))
    name = "references" if references_only else method
    table = out / f"estimate_survey_{name}{'_quick' if quick else ''}.csv"
    check_file(table, overwrite=True)
    folder = out / "estimate_survey_references"
    work = partial(survey_row, quick=quick, folder=folder, method=None if references_only else name)
    # A fork is unsafe once MPI has started. The pool starts no process unless it is given work.
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        found = pool.map(work, indices) if workers > 1 else map(work, indices)
        rows = list(tqdm(found, total=len(indices), unit="case", disable=None))
    write_csv(table, list(rows[0]), (row.values() for row in rows))

    numbers = {"cases": len(rows), "not_judged": [r["index"] for r in rows if not r["judged"]]}
    if not references_only:
        numbers |= verdict(rows)
    report(numbers)
    print(f"Wrote {table}")
    return numbers


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="a few easy cases")
    parser.add_argument("--out", type=Path, default=Path("output/paper"), metavar="DIR")
    parser.add_argument("--cases", type=int, metavar="N", help=f"by default {CASES}")
    parser.add_argument("--workers", type=int, default=cpu_count(), metavar="N")
    parser.add_argument("--references-only", action="store_true", help="only fill the cache")
    parser.add_argument("--method", default="fem", choices=METHODS, help="the method on trial")
    args = parser.parse_args()
    if args.workers < 1 or (args.cases is not None and args.cases < 1):
        parser.error("--cases and --workers must be at least 1")
    try:
        numbers = main(**vars(args))
    except fs.InputError as error:
        parser.exit(2, f"error: {error}\n")
    parser.exit(1 if numbers.get("misses") or numbers.get("uptake_misses") else 0)
