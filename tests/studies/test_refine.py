"""Refinement studies: the arithmetic on known sequences, then real solves."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm import api
from fem_squirm.cli import main
from fem_squirm.studies.refine.richardson import extrapolate

CASES = json.loads((Path(__file__).parents[1] / "data" / "cases.json").read_text())
TREADMILL, B = (CASES[name]["expect"]["mean_uptake"] for name in ("treadmill-5", "B-5"))
CELLS = np.array([4.0, 8, 16, 32])


def test_a_pure_power_gives_its_order_its_limit_and_roaches_index():
    values = 2 + 3 * CELLS**-2
    limit = extrapolate(CELLS, values, noise=1e-12, formal=2)
    assert (limit.status, limit.order, limit.value) == (
        "asymptotic",
        pytest.approx(2),
        pytest.approx(2, abs=1e-14),
    )
    assert limit.gci == pytest.approx(1.25 * (values[-2] / values[-1] - 1) / (2**2 - 1))


@pytest.mark.parametrize(
    ("errors", "formal", "status"),
    [
        ([1e-2, 1e-3, 1e-4], None, "unconfirmed"),
        ([16e-4, 4e-4, 1e-4], 2, "asymptotic"),
        ([16e-4, 4e-4, 1e-4], 4, "irregular"),
        ([1e-1, 1e-2, 1e-4, 1e-8], None, "accelerating"),
        ([1e-2, -8e-3, 6e-3, -5e-3], None, "oscillating"),
        ([3e-2, -6e-4, 1e-5, -6e-7], None, "converging"),
        ([2e-1, 4.6e-3, 1.3e-4, -1.7e-5], None, "asymptotic"),  # a steady rate that overshoots
        ([1e-2, 1e-7, 2e-15, 0], None, "round-off"),
        ([0, 0, 0], None, "round-off"),
    ],
)
def test_the_status_tells_what_the_levels_do_and_the_index_covers_the_error(errors, formal, status):
    limit = extrapolate(CELLS[: len(errors)], 1 + np.array(errors), 1e-12, formal)
    assert limit.status == status
    assert abs(errors[-1]) <= limit.gci


@pytest.mark.parametrize("values", [[1, 1.1, 1.3], [1, 1, 1.1]])
def test_changes_that_grow_are_not_extrapolated(values):
    limit = extrapolate(CELLS[:3], values, 1e-12)
    assert (limit.status, limit.value, limit.gci) == ("diverging", None, None)


@pytest.mark.parametrize("degree", [1, 2])
def test_the_mesh_converges_at_twice_the_degree(degree):
    study = fs.refine("treadmill", pe=5, levels=7 - degree, resolution=fs.Resolution(degree=degree))
    finest = abs(study.levels[-1].mean_uptake / TREADMILL - 1)
    assert study.status == "asymptotic"
    assert study.observed_order == pytest.approx(2 * degree, rel=0.05)
    assert abs(study.extrapolated / TREADMILL - 1) < finest / 5
    assert finest < study.gci < 2 * finest
    assert (study.l2_order, study.h1_order) == pytest.approx((degree + 1, degree), abs=0.06)


def test_the_norms_are_the_integrals_that_they_claim_to_be():
    # At rest c = 1/r, so the error against this function is cos t/r², whose norms are known.
    def off(z, rho, t):
        return 1 / np.hypot(z, rho) + np.cos(t) / (z**2 + rho**2)

    study = fs.refine("treadmill", pe=0, levels=3, exact=off, resolution=fs.Resolution(degree=5))
    squares = 2 * np.pi * np.cumsum([1 - 1 / 5, 4 / 3 * (1 - 1 / 5**3)])
    finest = study.levels[-1]
    assert (finest.l2_error, finest.h1_error) == pytest.approx(np.sqrt(squares), rel=1e-7)
    assert "stopped falling" in study.notes[-1]


def test_against_an_exact_solution_the_finest_level_has_an_error_too():
    study = fs.refine("treadmill", pe=0, exact=lambda r, mu: float(1 / r), levels=3)
    assert (study.l2_order, study.h1_order) == pytest.approx((3, 2), abs=0.05)
    assert study.levels[-1].l2_error > 0 and not study.notes
    axes = study.plot().figure.axes[0]
    assert axes.get_xscale() == "log" and len(axes.get_legend().get_texts()) == 4  # and the dashes


def test_a_healthy_study_in_degree_converges_and_is_drawn_on_semi_log_axes():
    study = fs.refine("treadmill", pe=5, vary="degree")
    assert study.status in ("converging", "accelerating", "asymptotic")
    axes = study.plot().figure.axes[0]
    assert (axes.get_xscale(), axes.get_yscale()) == ("linear", "log")


@pytest.mark.parametrize("pe", [1, 5, 30])
def test_a_domain_that_has_ceased_to_matter_has_no_order(pe):
    study = fs.refine("treadmill", pe=pe, vary="domain", levels=5)
    assert study.status in ("negligible", "round-off", "accelerating") and study.gci < 1e-7
    assert study.observed_order is study.l2_order is None


@pytest.mark.parametrize("vary", ["degree", "domain", "harmonics", "modes"])
def test_one_setting_varies_and_the_index_covers_the_error(vary):
    study = fs.refine("B", pe=5, vary=vary, levels=3)
    key = {"domain": "radius"}.get(vary, vary)
    for other in ("degree", "radius", "harmonics", "modes"):
        values = {getattr(level.resolution, other) for level in study.levels}
        assert len(values) == (3 if other == key else 1)
    errors = [abs(level.mean_uptake / B - 1) for level in study.levels]
    assert errors[2] < errors[0] / 10
    assert errors[2] < study.gci


def test_around_a_stresslet_the_domain_converges_as_the_cube_of_its_radius():
    # The far condition is exact for a 1/r, and stirring first adds to that a term in 1/r³.
    study = fs.refine(fs.strokes.steady([0, 1]), pe=1, vary="domain", levels=5)
    assert study.status == "asymptotic"
    assert study.observed_order == pytest.approx(3, abs=0.15)


def test_a_domain_study_is_not_fooled_by_the_layer_at_its_far_boundary():
    study = fs.refine("C", pe=5, vary="domain", tol=1e-4, resolution=fs.Resolution(radius=6))
    for level in study.levels[:2]:
        same = fs.Resolution(radius=level.setting)
        spectral = fs.solve("C", pe=5, tol=1e-6, method="spectral", resolution=same)
        assert level.mean_uptake == pytest.approx(spectral.mean_uptake, rel=2e-6)
    assert study.status == "asymptotic"
    assert study.observed_order == pytest.approx(2, abs=0.1)


def test_round_off_is_said():
    study = fs.refine("treadmill", pe=1, vary="domain", levels=6, tol=1e-7)
    assert study.status == "round-off" and "round-off" in str(study)
    assert study.extrapolated == study.levels[-1].mean_uptake


def test_a_setting_that_hardly_matters_is_not_called_divergent():
    study = fs.refine("treadmill", pe=1e4, vary="domain")
    assert study.status != "diverging" and study.gci < 1e-6


def test_a_plateau_is_not_taken_for_convergence():
    stroke = fs.strokes.steady([1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3])
    study = fs.refine(stroke, pe=20, vary="modes", levels=3, resolution=fs.Resolution(modes=1))
    assert len({level.mean_uptake for level in study.levels}) == 1
    assert study.status == "misleading" and study.extrapolated is None
    assert study.gci >= abs(study.levels[-1].mean_uptake / study.automatic.mean_uptake - 1) > 1e-3


def test_the_modes_end_with_those_of_the_stroke():
    study = fs.refine(fs.strokes.steady([1, 0.5, 0.3]), pe=5, vary="modes")
    assert [level.setting for level in study.levels] == [1, 2, 3]
    assert study.status == "complete" and "only 3 levels" in study.notes[0]


def test_harmonics_step_by_the_strokes_own_frequency():
    study = fs.refine(fs.strokes.from_fourier([[1, 0, 0, 0.5]]), pe=2, vary="harmonics", levels=3)
    assert all(level.setting % 3 == 0 for level in study.levels)
    assert study.levels[1].error < study.levels[0].error / 10


def test_the_error_of_a_held_setting_is_said():
    study = fs.refine("treadmill", pe=1, resolution=fs.Resolution(radius=2))
    assert len({level.resolution.cells[0] / 2**n for n, level in enumerate(study.levels)}) == 1
    assert study.status == "asymptotic" and "held by hand: radius" in study.notes[0]


@pytest.mark.parametrize(
    "body",
    [
        fs.Body(shape="spheroid", aspect=2),
        fs.Body(shape="profile", profile=lambda a: (np.cos(a), np.sin(a) * (1 + np.cos(a) / 4))),
    ],
)
def test_other_bodies_converge_at_the_same_order(body):
    study = fs.refine("treadmill", pe=5, body=body, levels=5)
    assert study.observed_order == pytest.approx(4, rel=0.1)
    assert study.extrapolated == pytest.approx(study.automatic.mean_uptake, rel=1e-5)


def test_a_mesh_of_ones_own_varies_the_degree_unless_told_otherwise(tmp_path):
    api.mesh(fs.Case("treadmill", pe=1, tol=1e-3), tmp_path / "own.msh")
    case = fs.Case(
        "treadmill", pe=1, tol=1e-3, body=fs.Body(shape="mesh", file=tmp_path / "own.msh")
    )
    study = fs.refine(case, levels=3)
    assert study.vary == "degree" and study.levels[1].error < study.levels[0].error / 5
    for vary in ("mesh", "domain"):
        assert fs.refine(case, vary=vary, levels=3).levels[-1].mean_uptake == pytest.approx(
            1.392785, rel=1e-3
        )


@pytest.mark.parametrize("cells", ["", "Mesh.RecombineAll = 1; Mesh.RecombinationAlgorithm = 3;"])
def test_a_mesh_as_given_is_split_into_smaller_cells(tmp_path, cells):
    script = (Path(__file__).parents[2] / "meshes" / "spheroid.geo").read_text()
    (tmp_path / "own.geo").write_text(script.replace("fine = 0.1", "fine = 0.3") + cells)
    body = fs.Body(shape="mesh", file=tmp_path / "own.geo", as_given=True)
    keys = {"pe": 1, "tol": 1e-3, "body": body, "resolution": fs.Resolution(degree=1)}
    study = fs.refine("treadmill", vary="mesh", **keys)
    orders = study.observed_order, study.l2_order, study.h1_order
    assert orders == pytest.approx((2, 2, 1), abs=0.2)
    with pytest.raises(fs.InputError, match="as_given"):
        fs.refine("treadmill", vary="domain", **keys)


def test_the_command_prints_json_and_writes_its_files(tmp_path, capfd):
    case, out = tmp_path / "case.toml", tmp_path / "out"
    case.write_text('pe = 5\n[stroke]\nkind = "modes"\nalpha = [1]\nname = "a_1 & 5%"')
    assert main(["refine", str(case), "--levels", "3", "--json", "--out", str(out)]) == 0
    summary = json.loads(capfd.readouterr().out)
    assert summary["extrapolated"] == pytest.approx(TREADMILL, rel=1e-5)
    assert summary["observed_order"] == pytest.approx(4, rel=0.15)
    table = pd.read_csv(out / "refine.csv")
    for key in ("unknowns", "mean_uptake"):
        assert list(table[key]) == pytest.approx(
            [level[key] for level in summary["levels"]], rel=1e-14
        )
    latex = (out / "refine.tex").read_text()
    assert r"stroke a\_1 \& 5\%" in latex and latex.count(r"\\") == 4
    assert (out / "refine.pdf").read_bytes().startswith(b"%PDF")
    assert main(["refine", str(case), "--out", str(out)]) == 2


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"vary": "mesch"}, "did you mean 'mesh'"),
        ({"exact": 1.0}, "must be a function"),
        ({"exact": lambda z: z}, "as a function of"),
        ({"levels": 2}, "from 3 to 12"),
        ({"vary": "harmonics"}, "steady"),
        ({"vary": "modes"}, "has 1 mode,"),
        ({"vary": "degree", "levels": 11}, "limit is 10"),
        ({"levels": 12}, "fewer levels"),
    ],
)
def test_impossible_studies_are_refused_before_their_levels(monkeypatch, keywords, message):
    monkeypatch.setattr("fem_squirm.transport.solve.solve_fixed", None)
    with pytest.raises(fs.InputError, match=message):
        fs.refine("treadmill", pe=5, **keywords)


def test_a_steady_factor_is_not_called_a_steady_order():
    study = fs.refine("B", pe=1, tol=1e-3, vary="modes")
    modes = np.array([level.setting for level in study.levels])
    limit = extrapolate(modes, 1 + 0.5**modes, 1e-12)
    assert limit.orders[-1] > 1.2 * limit.orders[-2]
    statement = replace(study, status=limit.status).statement
    assert "steady factor" in statement and "order rises" in statement


def test_one_order_is_not_said_to_change():
    study = fs.refine("treadmill", pe=1, tol=1e-2, vary="mesh", levels=3)
    study = replace(study, status="irregular")
    assert f"one order, {study.observed_order:.2f}, where theory gives 4" in study.latex()
    longer = replace(study, levels=(*study.levels, replace(study.levels[-1], order=3.14)))
    assert f"orders are {study.observed_order:.2f}, 3.14" in longer.statement
