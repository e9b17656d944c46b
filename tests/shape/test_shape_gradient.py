"""The derivatives by the shape: against a closed form, against other solves, and by Taylor."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.outlines.named import spheroid
from fem_squirm.shape import flow
from fem_squirm.shape.family import SLIP_TERMS, TrialShape
from fem_squirm.shape.goal import Goal

EGG = fs.Body(shape="profile", profile=lambda t: (1.4 * np.cos(t), np.sin(t) * (1 - np.cos(t) / 4)))
SPHERE = "gradient --by shape --stroke treadmill --pe 5 --tol 1e-3 --check"


def test_the_drag_of_a_sphere_changes_as_the_square_of_its_wall_vorticity(tmp_path, capfd):
    assert main([*SPHERE.split(), "--json", "--out", str(tmp_path / "run")]) == 0
    found = json.loads(capfd.readouterr().out)
    assert found["taylor_orders"] == pytest.approx(
        {"drag": 2, "efficiency": 2, "mean_flux": 2}, abs=0.02
    )
    # The square of the vorticity over 6π, less what the scaling back to the same volume takes
    exact = (1.5 * np.sin(np.pi * np.array(found["s"]))) ** 2 / (6 * np.pi) - 1 / (4 * np.pi)
    assert found["gradient_drag"] == pytest.approx(exact, abs=2e-4)
    assert sum(found["area"]) == pytest.approx(4 * np.pi)
    table = pd.read_csv(tmp_path / "run/shape_gradient.csv")
    assert table["gradient_mean_flux"].tolist() == pytest.approx(found["gradient_mean_flux"])
    assert (tmp_path / "run/shape_gradient.png").stat().st_size > 10_000


@pytest.mark.validate
def test_a_wrong_derivative_fails_the_check(monkeypatch, capfd):
    right = flow.MovedWall.turning_gradient
    monkeypatch.setattr(flow.MovedWall, "turning_gradient", lambda *given: 1.05 * right(*given))
    assert main(SPHERE.split()) == 1
    assert "FAILED" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("objective", "keys"),
    [
        ("swimming", {}),
        ("feeding", {}),
        ("feeding", {"drive": "held", "damkohler": 3}),
        ("feeding", {"drive": "towed"}),
    ],
)
def test_the_gradient_of_a_search_is_exact_away_from_its_grid(objective, keys):
    rng, body = np.random.default_rng(0), fs.Body(**keys)
    slip = np.zeros(SLIP_TERMS * (objective == "feeding" and not body.towed))
    anchor = np.r_[TrialShape.near(spheroid(2)).x, slip]
    goal = Goal(objective, body, 10, anchor)
    x, step = anchor + 0.03 * rng.normal(size=len(anchor)), 1e-5 * rng.normal(size=len(anchor))
    slope = goal(x).gradient @ step
    assert (goal(x + step).value - goal(x - step).value) / 2 == pytest.approx(slope, rel=1e-5)


@pytest.mark.validate
@pytest.mark.parametrize(
    ("slip", "keys"),
    [
        (None, {}),
        (lambda s, t: np.sin(np.pi * s) * (1 + s), {"force": 0.5, "absorbs": [0, 0.4]}),
        (lambda s, t: np.sin(np.pi * s) * (1 + np.cos(3 * s - t)), {"drive": "held"}),
    ],
)
def test_the_gradient_foretells_the_solve_of_a_moved_body(slip, keys):
    stroke = "optimal-slip" if slip is None else fs.strokes.from_slip(slip)
    found = fs.gradient(stroke, by="shape", check=True, pe=3, body=replace(EGG, **keys))
    assert found.passed

    def height(s):
        return np.cos(np.pi * s) + np.cos(2 * np.pi * s)

    s = np.linspace(0, 1, 801)
    x, ahead, behind = (
        [1, 1j] @ np.array(found.result.outline(np.clip(s + ds, 0, 1))) for ds in (0, 1e-6, -1e-6)
    )
    normal = -1j * (ahead - behind) / np.abs(ahead - behind)
    normal[[0, -1]] = 1, -1
    solved = []
    for step in (2e-3, -2e-3):
        moved = x + step * height(s) * normal
        body = replace(EGG, profile=np.column_stack([moved.real, moved.imag]), **keys)
        solved.append(fs.solve(stroke, pe=3, body=body, tol=1e-6))
    for name, density in found.densities.items():
        change = (getattr(solved[0], name) - getattr(solved[1], name)) / 4e-3
        terms = density * found.area * height(found.s)
        assert terms.sum() == pytest.approx(change, abs=3e-3 * np.abs(terms).sum())


@pytest.mark.validate
@pytest.mark.parametrize(
    ("stroke", "keys"),
    [
        ("treadmill", {"shape": "cylinder", "aspect": 1, "drive": "towed"}),
        ("optimal-slip", {"shape": "cone", "aspect": 1.5}),
        ("B", {"damkohler": 2}),
    ],
)
def test_the_check_passes_with_edges_and_with_waves(stroke, keys):
    assert fs.gradient(stroke, by="shape", check=True, pe=5, tol=1e-3, body=fs.Body(**keys)).passed


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"strain": 1}, "strain"),
        ({"body": fs.Body(capture=0.1)}, "capture"),
        ({"resolution": fs.Resolution(degree=3)}, "resolution"),
        ({"terms": [lambda c, v, chart: chart.volume(c * v)]}, "terms"),
    ],
)
def test_what_it_cannot_differentiate_is_refused(keys, named):
    with pytest.raises(fs.InputError, match=f"by shape cannot take .{named}"):
        fs.gradient("treadmill", by="shape", pe=1, **keys)
