"""The parts of the validation page that go beyond the paper, and the form of its tables."""

import csv
import json
from pathlib import Path

import numpy as np

import fem_squirm as fs
from fem_squirm import limits
from fem_squirm.io.case_file import case_from_mapping

ROOT = Path(__file__).parents[1]
SETS = {
    "cases.json": "Spheres and spheroids, steady and unsteady",
    "shapes.json": "Edges, tips, necks, cavities and extreme aspects",
    "lives.json": "Held and forced cells, strain, mouths and capture",
    "deforming.json": "Bodies that change shape",
}
SURVEY_HEADS = {
    "family": "Family",
    "cases": "Cases",
    "range": "Greatest Pe, steady and unsteady; least `tol`",
    "by_spectral": "Judged by `spectral`",
    "not_judged": "Judged loosely",
    "converged": "Converged",
    "misses": "Misses",
    "underestimates": "Errors above their estimate",
    "least_margin": "Estimate over error: least",
    "median_margin": "Median",
}


def reference_sets(quick: bool) -> str:
    """How the finite elements fare on each file of values from independent codes."""
    rows, data = [], ROOT / "tests" / "data"
    for file, holds in list(SETS.items())[: 1 if quick else None]:
        entries, errors = list(json.loads((data / file).read_text("utf-8")).values()), []
        for entry in entries[: 1 if quick else None]:
            result = fs.solve(case_from_mapping(entry["case"], data), tol=1e-5)
            errors.append(abs(result.mean_uptake / entry["expect"]["mean_uptake"] - 1))
            inside = errors[-1] <= result.error_estimate + entry["uncertainty"]
            require(result.converged and inside, f"each case of {file} is within its estimate")
        rows.append([f"`{file}`", holds, len(errors), f"{max(errors):.0e}"])
    return table(["In `tests/data`", "Holds", "Cases", "Largest gap in ⟨J⟩"], rows)


def surveys() -> str:
    """The verdicts that `estimate_survey.py --record` has kept."""
    with (ROOT / "docs" / "surveys.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    require(all(row["misses"] == "0" for row in rows), "no converged result of a survey misses")
    return table(list(SURVEY_HEADS.values()), [[row[key] for key in SURVEY_HEADS] for row in rows])


def corners(quick: bool) -> str:
    """Both methods at the ends of the range that the product calls checked."""
    steady, unsteady = (
        limits.CHECKED_PE[kind] for kind in ("steady strokes", "unsteady strokes on spheres")
    )
    flattest, longest = limits.CHECKED_ASPECTS

    def spheroid(aspect: float, drive: str = "free") -> fs.Body:
        return fs.Body(shape="spheroid", aspect=aspect, drive=drive)

    cases = [
        ("Treadmill", "treadmill", steady, None),
        ("Towed sphere", "treadmill", steady, fs.Body(drive="towed"), "asymptotic"),
        ("Towed sphere", "treadmill", 1e5, fs.Body(drive="towed")),
        ("Modes 1 and 2 alike, which recirculate", fs.strokes.steady([1, 1]), 1e5, None),
        ("Treadmill on a spheroid of aspect 4", "treadmill", 1e5, spheroid(4)),
        ("Held sphere", "treadmill", 1e4, fs.Body(drive="held")),
        ("Stroke B", "B", unsteady, None),
        ("Stroke C", "C", unsteady, None),
        ("Stroke B on a spheroid of aspect 3", "B", 300, spheroid(3)),
        (f"Treadmill on a spheroid of aspect {flattest:g}", "treadmill", 10, spheroid(flattest)),
        (f"Treadmill on a spheroid of aspect {longest:g}", "treadmill", 10, spheroid(longest)),
    ]
    rows = []
    for name, stroke, pe, body, *law in cases[1:2] if quick else cases:
        other = law[0] if law else "spectral"
        ours, judge = (
            fs.solve(stroke, pe=pe, body=body, tol=1e-4, method=method) for method in ("fem", other)
        )
        gap = abs(ours.mean_uptake / judge.mean_uptake - 1)
        allowed = ours.error_estimate + judge.error_estimate
        sound = ours.converged and gap <= allowed < 1e-3
        require(sound, f"the {other} method confirms the case {name!r}")
        rows.append([name, f"{pe:g}", with_error(ours), other, with_error(judge), f"{gap:.0e}"])
    return table(["Case", "Pe", "Finite elements", "Judge", "Its ⟨J⟩", "Relative gap"], rows)


def require(holds: bool, finding: str) -> None:
    if not holds:
        raise SystemExit(f"No page was written, because it is no longer true that {finding}.")


def with_error(result: fs.Result | None) -> str:
    if result is None:
        return "–"
    error = result.error_estimate * result.mean_uptake
    return f"{result.mean_uptake:.{min(9, 1 - int(np.floor(np.log10(error))))}f} ± {error:.1e}"


def cells(values, form: str) -> list[str]:
    return [format(value, form) for value in values]


def table(heads: list, rows: list[list]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
