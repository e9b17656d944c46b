import csv
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

import fem_squirm as fs

SURVEY = runpy.run_path(str(Path(__file__).parents[2] / "demos" / "estimate_survey.py"))
main, draw_case = SURVEY["main"], SURVEY["draw_case"]


def test_no_converged_result_misses_its_tolerance(tmp_path):
    numbers = main(tmp_path, quick=True)
    assert numbers["cases"] == numbers["converged"] == 10
    assert numbers["not_judged"] == numbers["misses"] == numbers["uptake_misses"] == []
    with (tmp_path / "estimate_survey_fem_quick.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["kind"] for row in rows} == set(SURVEY["KINDS"])
    assert all(float(row["error"]) <= float(row["tol"]) for row in rows)


@pytest.mark.parametrize(("harmonic", "faults"), [(0, "misses"), (1, "uptake_misses")])
def test_a_planted_error_is_caught_with_the_kept_references(
    tmp_path, monkeypatch, harmonic, faults
):
    main(tmp_path, quick=True, cases=2, references_only=True)
    solve = fs.solve

    def faulty(case, method):
        assert method == "fem", "a reference was solved again"
        result = solve(case, method="spectral")
        uptake = result.uptake_harmonics.copy()
        if case.stroke.harmonics:
            uptake[harmonic] += (8 if harmonic else 2) * case.tol * result.mean_uptake
        return replace(result, uptake_harmonics=uptake)

    monkeypatch.setattr(fs, "solve", faulty)
    numbers = main(tmp_path, quick=True, cases=2)
    for key in ("misses", "uptake_misses"):
        assert numbers[key] == ([1] if key == faults else [])
    assert numbers["underestimates"] == numbers["misses"]


def test_the_cases_span_the_stated_range():
    indices = [i for i in range(SURVEY["CASES"]) if SURVEY["KINDS"][i % 10] != "lagrangian"]
    cases = [draw_case(index, quick=False)[1] for index in indices]
    for unsteady, top in ((False, 1e4), (True, 300)):
        pes = [case.pe for case in cases if bool(case.stroke.harmonics) == unsteady]
        assert (min(pes), max(pes)) == (0, top)
    assert 1e-8 <= min(case.tol for case in cases) < 2e-8
    assert sum(case.stroke.mean_speed < 0 for case in cases) > 20
    assert sum(case.body.damkohler is not None for case in cases) > 20
