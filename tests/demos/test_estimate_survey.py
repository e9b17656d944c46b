import csv
from dataclasses import replace

import pytest

import fem_squirm as fs


@pytest.fixture
def survey(demo):
    return demo("estimate_survey")


def test_no_converged_result_misses_its_tolerance(survey, tmp_path):
    numbers = survey.main(tmp_path, quick=True, record_in=tmp_path / "kept.csv")
    (kept,) = csv.DictReader((tmp_path / "kept.csv").read_text().splitlines())
    assert (kept["family"], kept["converged"], kept["misses"]) == ("spheres", "10", "0")
    assert numbers["cases"] == numbers["converged"] == numbers["by_spectral"] == 10
    assert not any(numbers[key] for key in ("not_judged", *survey.FAULTS))
    with (tmp_path / "estimate_survey_fem_quick.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert {row["kind"] for row in rows} == set(survey.FAMILIES["spheres"].kinds)
    assert all(float(row["error"]) <= float(row["tol"]) for row in rows)


@pytest.mark.parametrize(
    "fault", ["misses", "uptake_misses", "motion_underestimates", "field_underestimates", "crashes"]
)
def test_a_planted_error_is_caught_with_the_kept_references(survey, tmp_path, monkeypatch, fault):
    survey.main(tmp_path, quick=True, cases=2, references_only=True)
    solve = fs.solve

    def faulty(case, method):
        assert method == "fem", "a reference was solved again"
        result = solve(case, method="spectral")
        if not case.stroke.harmonics:
            return result
        if fault == "crashes":
            raise RuntimeError
        if fault == "motion_underestimates":
            return replace(result, motion=replace(result.motion, drag=1 + case.tol))
        if fault == "field_underestimates":
            field = result.fields["concentration"]
            return replace(
                result, fields={"concentration": replace(field, values=field.values / 2)}
            )
        uptake, harmonic = result.uptake_harmonics.copy(), int(fault == "uptake_misses")
        uptake[harmonic] += (8 if harmonic else 2) * case.tol * result.mean_uptake
        return replace(result, uptake_harmonics=uptake)

    monkeypatch.setattr(fs, "solve", faulty)
    numbers = survey.main(tmp_path, quick=True, cases=2)
    expected = {fault, "underestimates"} if fault == "misses" else {fault}
    assert {key: numbers[key] for key in survey.FAULTS if numbers[key]} == {
        key: [1] for key in expected
    }


def test_the_spheres_span_the_stated_range(survey, tmp_path):
    spheres, family = survey.Survey("spheres", "full", survey.SEED, tmp_path, None), survey.FAMILIES
    indices = [i for i in range(300) if family["spheres"].kinds[i % 10] != "lagrangian"]
    cases = [spheres.draw(index)[1].case for index in indices]
    for unsteady, top in ((False, 1e4), (True, 300)):
        pes = [case.pe for case in cases if bool(case.stroke.harmonics) == unsteady]
        assert (min(pes), max(pes)) == (0, top)
    assert 1e-8 <= min(case.tol for case in cases) < 2e-8
    assert sum(case.stroke.mean_speed < 0 for case in cases) > 20
    assert sum(case.body.damkohler is not None for case in cases) > 20


def test_a_case_follows_from_its_seed_and_index(survey, tmp_path):
    def drawn(seed):
        return survey.digest(survey.Survey("lives", "full", seed, tmp_path, None).draw(2)[1].case)

    assert drawn(1) == drawn(1) != drawn(2)
