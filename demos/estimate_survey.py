"""Can the error estimate be trusted? Random cases, each judged by a better solution.

The cases are seeded, and come in the families of `survey_cases.py`. The judge is the spectral
solver, or the finite elements where that refuses, at a thirtieth of `tol`. It solves the exact body
of which a mesh or a tracing is a copy. A case counts as judged only if the judge's own estimate is
within a fifth of `tol`. A miss is a result that is marked `converged` and errs by more than `tol`.
A miss, an error above its estimate or a crash makes the exit status 1.

The table is rewritten after each case. The judge's answers are kept, and a later run reuses them.

    python demos/estimate_survey.py [--family NAME] [--effort quick|moderate|full] [--seed N]
                                    [--cases N | --only INDEX ...] [--out DIR] [--cache DIR]
                                    [--workers N] [--references-only] [--method NAME]
                                    [--record FILE]
"""

import argparse
import csv
import json
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import survey_cases
import survey_deforming
from loky import cpu_count
from survey_cases import Draw, Trial
from tqdm import tqdm

import fem_squirm as fs
from fem_squirm import fourier, schema
from fem_squirm.api import METHODS
from fem_squirm.identity import digest
from fem_squirm.io.files import check_file, write_csv, write_text
from fem_squirm.io.text import to_json

FAMILIES = survey_cases.FAMILIES | {"deforming": survey_deforming.FAMILY}
SEED, QUICK_CASES = 1210, 10
ASKED, JUDGED = 1 / 30, 1 / 5  # of tol: the accuracy asked of a judge, and needed of it
DEAR = 1e-7  # below this, edges and kinks cost minutes, so a tenth of tol has to do
# Where c is judged: in the log of the radius, up to nearly `field_radius`; in angle; and in time.
DEPTHS, ANGLES, MOMENT = (
    np.geomspace(2e-3, 1.5, 16),
    np.pi * np.sin(np.linspace(0, 1.57, 40)) ** 2,
    1,
)
QUANTILES = (0, 0.05, 0.25, 0.5, 0.75, 0.95, 1)
FAULTS = {
    "misses": "misses: converged, and error > tol",
    "underestimates": "error > estimate + the judge's estimate",
    "uptake_misses": "converged, and error of J(t) > 10 tol",
    "motion_underestimates": "speed, power, drag and so on beyond their estimate",
    "field_underestimates": "error of c > field_error + the judge's",
    "crashes": "crashed or refused",
}


def reference(case: fs.Case, folder: Path) -> dict:
    """The best judge's answer, solved once and kept under the identity of the case."""
    file = folder / f"{digest(case).hex()[:16]}.json"
    if not file.exists():
        finer = max(ASKED * case.tol, min(DEAR, case.tol / 10))
        result = _spectral_judge(case) or fs.solve(case, tol=finer)
        more = {"real": result.uptake_harmonics.real, "imag": result.uptake_harmonics.imag}
        more["motion_estimate"] = result.motion.error_estimate
        body = result.fields["concentration"].instant(MOMENT).grid.map
        x = body(np.add.outer(DEPTHS, 1j * ANGLES).ravel())
        more["field"] = x.real, x.imag, result.concentration_at(z=x.real, rho=x.imag, t=MOMENT)
        write_text(file, to_json(result.summary() | more))
    return json.loads(file.read_text("utf-8"))


def _spectral_judge(case: fs.Case) -> fs.Result | None:
    """None for a case that is not smooth. On a sphere, even a loose answer is the best one."""
    if case.stroke.slip is not None and len(case.stroke.slip.kinks):
        return None
    try:
        result = fs.solve(case, method="spectral", tol=ASKED * case.tol)
    except fs.InputError:
        return None
    close = result.error_estimate <= JUDGED * case.tol
    return result if close or case.body.shape == "sphere" else None


def describe(case: fs.Case) -> str:
    """The keys of a case, on one line."""
    keys = {
        key.removeprefix("body."): getattr(value, "name", getattr(value, "shape", None) or value)
        for key, value in schema.given(case).items()
    }
    return " ".join(f"{key}={value}" for key, value in keys.items())


def motion_error(result: fs.Result, known: dict) -> float:
    """The largest relative error of the flow's numbers. Small means are measured against √𝒫."""
    scale, errors = result.motion.velocity_scale or 1, [0.0]
    for key in ("mean_speed", "force", "power", "drag", "capacitance"):
        if exact := known[key]:
            small = key in ("mean_speed", "force") and abs(exact) < 1e-3 * scale
            errors.append(abs(getattr(result, key) - exact) / (scale if small else abs(exact)))
    return max(errors)


@dataclass(frozen=True)
class Survey:
    """One family of cases, and the method on trial; or with no method, the judges alone."""

    family: str
    effort: str
    seed: int
    cache: Path
    method: str | None

    def draw(self, index: int) -> tuple[str, Trial]:
        family = FAMILIES[self.family]
        draw = Draw(family, self.seed, index, family.reaches[self.effort], self.cache)
        return draw.kind, family.draw(draw)

    def row(self, index: int) -> dict:
        """One case beside its judge's answer. A failure is recorded, and the survey goes on."""
        row: dict = {"index": index, "judged": False}
        try:
            row["kind"], trial = self.draw(index)
            row |= {"case": describe(trial.case), "tol": trial.case.tol}
            known = reference(trial.meant, self.cache)
            row |= _judge(known, trial.case.tol)
            if self.method:
                started = time.process_time()
                result = fs.solve(trial.case, method=self.method)
                row |= {"seconds": time.process_time() - started} | _errors(result, known)
        except Exception as error:
            row["crash"] = repr(error)
        return row


def _judge(known: dict, tol: float) -> dict:
    doubt, ripple_doubt = (known[key] or np.inf for key in ("error_estimate", "uptake_error"))
    return {
        "judge": known["method"],
        "reference": known["mean_uptake"],
        "reference_estimate": doubt,
        "reference_uptake_estimate": ripple_doubt,
        "reference_motion_estimate": known["motion_estimate"],
        "reference_field_estimate": known["field_error"] or np.inf,
        "reference_seconds": known["seconds"],
        "judged": doubt <= JUDGED * tol and ripple_doubt <= JUDGED * 10 * tol,
    }


def _errors(result: fs.Result, known: dict) -> dict:
    uptake, mean = np.array(known["real"]) + 1j * np.array(known["imag"]), known["mean_uptake"]
    t = fourier.times(16 * max(len(uptake), len(result.uptake_harmonics)))
    z, rho, c = np.array(known["field"], dtype=float)
    return {
        "converged": result.converged,
        "mean_uptake": result.mean_uptake,
        "estimate": result.error_estimate,
        "outline_error": result.outline_error or 0.0,
        "error": abs(result.mean_uptake / mean - 1),
        "uptake_estimate": result.uptake_error,
        "uptake_error": float(np.abs(result.uptake(t) - fourier.evaluate(uptake, t)).max() / mean),
        "motion_estimate": result.motion.error_estimate,
        "motion_error": motion_error(result, known),
        "field_estimate": result.field_error,
        "field_error": float(np.nanmax(abs(result.concentration_at(z=z, rho=rho, t=MOMENT) - c))),
        "unknowns": result.unknowns,
        "reason": result.reason,
    }


def faults(row: dict) -> list[str]:
    """Which of `FAULTS` a case has. Even a loose judge shows one that is beyond its own estimate.

    A traced body may err by its `outline_error` too, which speaks only of the uptake.
    """
    if "converged" not in row:
        return ["crashes"] * ("crash" in row)
    traced, loose = row["outline_error"], not row["judged"]
    doubt, ripple_doubt = row["reference_estimate"], row["reference_uptake_estimate"]
    motion = row["motion_estimate"] + row["reference_motion_estimate"] + 1e-12
    within = {
        "misses": not row["converged"] or row["error"] <= row["tol"] + traced + (loose and doubt),
        "underestimates": row["error"] <= row["estimate"] + traced + doubt,
        "uptake_misses": not row["converged"]
        or row["uptake_error"] <= 10 * (row["tol"] + traced) + (loose and ripple_doubt),
        "motion_underestimates": traced or row["motion_error"] <= motion,
        "field_underestimates": traced
        or row["field_error"] <= row["field_estimate"] + row["reference_field_estimate"],
    }
    return [fault for fault, sound in within.items() if not sound]


def sharpness(rows: list[dict]) -> list[float]:
    """The quantiles of estimate over error."""
    ratios = [row["estimate"] / max(row["error"], np.finfo(float).eps) for row in rows]
    return np.quantile(ratios or [np.nan], QUANTILES, method="nearest").tolist()


def verdict(rows: list[dict]) -> dict:
    """The indices of the cases at fault, and how sharp the estimate is on exact bodies."""
    solved = [row for row in rows if "converged" in row]
    judged = [row for row in solved if row["judged"] and not row["outline_error"]]
    resolved = [row for row in judged if row["error"] > row["reference_estimate"]]
    return {
        "cases": len(rows),
        "by_spectral": sum(row.get("judge") == "spectral" for row in rows),
        "not_judged": [row["index"] for row in rows if not row["judged"]],
        "converged": sum(row["converged"] for row in solved),
        "not_converged": [row["index"] for row in solved if not row["converged"]],
        **{fault: [row["index"] for row in rows if fault in faults(row)] for fault in FAULTS},
        "resolved": len(resolved),
        "sharpness": sharpness(judged),
        "sharpness_resolved": sharpness(resolved),
    }


def report(numbers: dict) -> None:
    print(f"{numbers['cases']} cases, {numbers['by_spectral']} with the spectral solver as judge")
    labels = {"not_judged": f"not judged: no answer within {JUDGED:g} tol"}
    for key, label in (labels | {"not_converged": "not converged"} | FAULTS).items():
        print(f"  {label:52}{len(numbers[key])}  {numbers[key] or ''}")
    # A gap below the judge's estimate may be the judge's own error, but leaving those cases out
    # keeps only the larger errors. So both are shown.
    print("Estimate over error: in all judged cases, and in the")
    print(f"{numbers['resolved']} whose error is above the judge's estimate")
    for quantile, judged, resolved in zip(
        QUANTILES, numbers["sharpness"], numbers["sharpness_resolved"], strict=True
    ):
        print(f"  {quantile:4.0%}  {judged:10.3g}  {resolved:10.3g}")


def record(file: Path, survey: Survey, numbers: dict) -> None:
    """Keep the verdict as a row of `file`, in the place of an earlier one of the same family."""
    reach = FAMILIES[survey.family].reaches[survey.effort]
    steady = f"{reach.steady:g}" if reach.steady else "none"
    missed = {*numbers["misses"], *numbers["uptake_misses"]}
    beyond = {index for fault in FAULTS if "underestimates" in fault for index in numbers[fault]}
    row = {key: numbers[key] for key in ("cases", "by_spectral", "converged")} | {
        "family": survey.family,
        "range": f"{steady}, {reach.unsteady:g}; {reach.tightest:g}",
        "not_judged": len(numbers["not_judged"]),
        "misses": len(missed),
        "underestimates": len(beyond),
        "least_margin": f"{numbers['sharpness'][0]:.2g}",
        "median_margin": f"{float(f'{numbers["sharpness"][3]:.2g}'):g}",
    }
    earlier = csv.DictReader(file.read_text("utf-8").splitlines() if file.exists() else [])
    rows = {each["family"]: each for each in (*earlier, row)}
    write_csv(file, list(row), (map(rows[name].get, row) for name in FAMILIES if name in rows))


def main(
    out: Path,
    quick: bool = False,
    cases: int | None = None,
    workers: int = 1,
    references_only: bool = False,
    method: str = "fem",
    family: str = "spheres",
    effort: str = "full",
    seed: int = SEED,
    only: list[int] | None = None,
    cache: Path | None = None,
    record_in: Path | None = None,
) -> dict:
    effort = "quick" if quick else effort
    indices = only or range(cases or (QUICK_CASES if effort == "quick" else FAMILIES[family].count))
    words = [family] * (family != "spheres") + ["references" if references_only else method]
    words += [effort] * (effort != "full") + [str(seed)] * (seed != SEED) + ["some"] * bool(only)
    table = out / f"estimate_survey_{'_'.join(words)}.csv"
    check_file(table, overwrite=True)
    cache = cache or out / "estimate_survey_references"
    survey = Survey(family, effort, seed, cache, None if references_only else method)
    rows = []
    # A fork is unsafe once MPI has started. The pool starts no process unless it is given work.
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        found = pool.map(survey.row, indices) if workers > 1 else map(survey.row, indices)
        for row in tqdm(found, total=len(indices), unit="case", disable=None):
            rows.append(row)
            columns = list(dict.fromkeys(key for each in rows for key in each))
            write_csv(table, columns, (map(each.get, columns) for each in rows))
            if only or faults(row) or row.get("reason"):
                facts = (
                    f"{k}={v:.3g}" if isinstance(v, float) else f"{k}={v}" for k, v in row.items()
                )
                tqdm.write(f"{', '.join(faults(row)) or 'no fault'}: {'; '.join(facts)}")
    numbers = verdict(rows)
    report(numbers)
    if record_in:
        record(record_in, survey, numbers)
    print(f"Wrote {table}")
    return numbers


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--family", default="spheres", choices=FAMILIES)
    add(
        "--effort", default="full", choices=("quick", "moderate", "full"), help="how hard the cases"
    )
    add("--quick", action="store_true", help="a few easy cases: the same as --effort quick")
    add("--seed", type=int, default=SEED, metavar="N")
    add("--cases", type=int, metavar="N", help="by default the whole family")
    add("--only", type=int, nargs="+", metavar="INDEX", help="show these cases in full")
    add("--out", type=Path, default=Path("output/paper"), metavar="DIR")
    add(
        "--cache", type=Path, metavar="DIR", help="for the judges' answers; by default within --out"
    )
    add("--workers", type=int, default=cpu_count(), metavar="N")
    add("--references-only", action="store_true", help="only fill the cache")
    add("--record", dest="record_in", type=Path, metavar="FILE", help="keep the verdict there")
    add("--method", default="fem", choices=METHODS, help="the method on trial")
    args = parser.parse_args()
    if args.workers < 1 or (args.cases is not None and args.cases < 1):
        parser.error("--cases and --workers must be at least 1")
    if min(args.seed, *(args.only or [0])) < 0:
        parser.error("--seed and --only cannot be negative")
    try:
        numbers = main(**vars(args))
    except fs.InputError as error:
        parser.exit(2, f"error: {error}\n")
    parser.exit(1 if any(numbers[fault] for fault in FAULTS) else 0)
