"""Methods against each other: what runs, the verdict, and planted errors."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.reference import spectral
from fem_squirm.transport import solve as finite_elements

BOTH = ["compare", "--stroke", "B", "--pe", "5", "--methods", "fem,spectral"]


def plant(monkeypatch, module, change):
    solve = module.solve
    monkeypatch.setattr(module, "solve", lambda *arguments: change(solve(*arguments)))


def faults(outcome):
    (pair,) = outcome.pairs
    return [name for name, gap in pair.gaps.items() if not gap.agree]


def test_all_four_methods_run_where_they_suit():
    outcome = fs.compare("treadmill", pe=50)
    assert list(outcome.results) == ["fem", "spectral", "marching", "asymptotic"]
    assert len(outcome.pairs) == 6
    assert outcome.agree and outcome.converged and not outcome.left_out


def test_what_is_left_out_has_a_reason_and_logs_nothing(caplog):
    outcome = fs.compare("C", pe=5)
    assert list(outcome.results) == ["fem", "spectral"]
    assert "no net swimming" in outcome.left_out["marching"]
    assert "outside the range" in outcome.left_out["asymptotic"]
    assert outcome.agree and not caplog.records
    assert "slow" in fs.compare("B", pe=0.01).left_out["marching"]


def test_a_smooth_body_is_checked_by_the_spectral_method():
    egg = fs.Body(shape="profile", profile=lambda t: (np.cos(t), np.sin(t) * (1 + np.cos(t) / 4)))
    outcome = fs.compare("B", pe=2, tol=1e-5, body=egg)
    assert "spectral" in outcome.results and outcome.summary()["independent"]
    assert outcome.converged and outcome.verdict.startswith("The methods agree")


def test_a_capsule_has_only_marching_and_says_how_little_that_checks():
    outcome = fs.compare("treadmill", pe=10, tol=1e-3, body=fs.Body(shape="capsule", aspect=2))
    assert list(outcome.results) == ["fem", "marching"]
    assert "spheres" in outcome.left_out["spectral"]
    assert outcome.agree and "shares the mesh" in str(outcome)
    assert outcome.verdict.startswith("No independent method applies")
    assert not outcome.independent and "methods agree" not in str(outcome)


@pytest.mark.parametrize("module", [spectral, finite_elements])
def test_a_small_planted_error_in_the_mean_is_caught(monkeypatch, capfd, module):
    assert main([*BOTH, "--tol", "1e-6"]) == 0
    assert "methods agree" in capfd.readouterr().out
    plant(monkeypatch, module, lambda r: replace(r, uptake_harmonics=r.uptake_harmonics * 1.000005))
    assert main([*BOTH, "--tol", "1e-6"]) == 1
    assert "DISAGREE by more than their error estimates: fem and spectral in <J>" in (
        capfd.readouterr().out
    )


def test_a_planted_error_in_the_equations_is_caught(monkeypatch):
    solve = spectral.solve
    monkeypatch.setattr(spectral, "solve", lambda case: solve(case.replace(pe=case.pe * 1.001)))
    assert "<J>" in faults(fs.compare("B", pe=5, methods=["fem", "spectral"]))


def test_a_planted_lag_is_caught_though_the_mean_is_right(monkeypatch):
    def late(result):
        lag = np.exp(-0.01j * np.arange(len(result.uptake_harmonics)))
        return replace(result, uptake_harmonics=result.uptake_harmonics * lag)

    plant(monkeypatch, spectral, late)
    assert faults(fs.compare("B", pe=5, methods=["fem", "spectral"])) == ["J(t)"]


def test_a_mirrored_field_is_caught_though_the_uptake_is_right(monkeypatch):
    solve, backward = spectral.solve, fs.strokes.steady([-1])
    monkeypatch.setattr(spectral, "solve", lambda case: solve(case.replace(stroke=backward)))
    assert faults(fs.compare("treadmill", pe=1, methods=["fem", "spectral"])) == ["c"]


def test_a_small_fault_at_one_place_in_the_field_is_caught_and_located(monkeypatch):
    def dented(result):
        field = result.fields["concentration"]
        s, theta = field.grid.nodes(field.degree)
        dent = 1e-4 * np.exp(-30 * np.add.outer((s - np.log(2)) ** 2, (theta - np.pi / 2) ** 2))
        dented = replace(field, values=field.values + dent[..., None])
        return replace(result, fields={"concentration": dented})

    keys = {"pe": 5, "field_tol": 1e-5, "methods": ["fem", "spectral"]}
    assert fs.compare("treadmill", **keys).agree
    plant(monkeypatch, spectral, dented)
    outcome = fs.compare("treadmill", **keys)
    gap = outcome.pairs[0].field
    assert faults(outcome) == ["c"] and (gap.z, gap.rho) == pytest.approx((0, 2), abs=0.2)
    assert gap.allowed == sum(result.field_error for result in outcome.results.values())


def test_a_law_outside_its_range_gives_no_verdict(capfd):
    assert main([*BOTH[:-1], "fem,asymptotic", "--json"]) == 3
    summary = json.loads(capfd.readouterr().out)
    assert summary["agree"] is None and "no verdict" in summary["verdict"]


def test_agreement_with_a_missed_tolerance_has_status_3(capfd):
    assert main([*BOTH, "--cells", "4", "4", "--degree", "2"]) == 3
    printed = capfd.readouterr().out
    assert "fem method did NOT meet" in printed and "methods agree" in printed


def test_the_folder_has_tables_and_figures_with_plain_names(tmp_path):
    stroke = fs.strokes.steady([1, 0.5], name=r"50% of $x_1$ \input{y}")
    outcome = fs.compare(stroke, pe=3, tol=1e-3, methods=["spectral", "fem"])
    folder = outcome.save(tmp_path / "out")
    assert json.loads((folder / "compare.json").read_text())["agree"] is True
    gaps = pd.read_csv(folder / "compare.csv", index_col="quantity")
    assert gaps.gap["field"] == pytest.approx(outcome.pairs[0].field.size)
    assert r"50\% of \$x\_1\$ \textbackslash{}input\{y\}" in (folder / "compare.tex").read_text()
    for name in ("compare.png", "field.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")
    with pytest.raises(fs.InputError, match="already holds"):
        outcome.save(folder)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"methods": ["fem", "spectrl"]}, "did you mean 'spectral'"),
        ({"methods": ["fem", "fem"]}, "two methods"),
        ({"accuracy": 1e-3}, "needs `against`"),
        ({"methods": ["fem", "spectral"], "against": "x.csv"}, "just one"),
        ({"methods": ["fem", "spectral"], "body": fs.Body(shape="cone", aspect=2)}, "spheres"),
    ],
)
def test_bad_requests_are_refused_before_any_solve(monkeypatch, keywords, message):
    monkeypatch.delattr(finite_elements, "solve")
    with pytest.raises(fs.InputError, match=message):
        fs.compare("B", pe=5, **keywords)
