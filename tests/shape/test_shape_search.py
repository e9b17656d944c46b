"""`optimize --space shape`: what it finds, what it saves, and what it refuses."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.geometry.conformal import fit_map
from fem_squirm.outlines.named import spheroid
from fem_squirm.outlines.outline import SHARP, Outline, circle, line
from fem_squirm.outlines.shapes import shape_of
from fem_squirm.shape import search
from fem_squirm.shape.family import TERMS, TrialShape
from fem_squirm.shape.limits import ShapeLimits
from fem_squirm.shape.start import first_shape

FEED = "optimize --space shape --reduced-volume 0.9 --pe 2 --tol 1e-3 --iterations 4 --json --out"
DATA = Path(__file__).parents[1] / "data"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_body_of_least_drag_has_pointed_tips():
    best = fs.optimize("drag", space="shape", body=fs.Body(drive="towed"), pe=0, out="run")
    assert best.settled and best.result.converged and not best.tip_limited
    assert 0.9542 < best.result.drag < 0.9543
    # Its wall vorticity is uniform, which needs cones of 120°. They hardly matter to the drag.
    assert np.degrees(shape_of(best.body).outline.turns) == pytest.approx([60, 60], abs=12)
    table = pd.read_csv("run/profile.csv")
    assert list(table) == ["z", "rho", "corner"] and (np.diff(table["z"]) < 0).all()
    assert np.flatnonzero(table["corner"]).tolist() == [0, len(table) - 1]
    assert not Path("run/slip.csv").exists()


def test_a_stopped_search_resumes_and_solve_takes_its_tables(monkeypatch, capfd):
    assert main([*FEED.split(), "whole"]) == 0
    whole, advanced = json.loads(capfd.readouterr().out), search._advanced

    def interrupted(state, *more):
        if len(state.history) == 3:
            raise KeyboardInterrupt
        return advanced(state, *more)

    with monkeypatch.context() as patch:
        patch.setattr(search, "_advanced", interrupted)
        assert main([*FEED.split(), "run"]) == 130
    assert len(pd.read_csv("run/history.csv")) == 3 and not Path("run/result.json").exists()
    assert main([*FEED.split(), "run"]) == 0
    assert "feeding: 4 iterations" in capfd.readouterr().err
    for name in ("history.csv", "profile.csv", "slip.csv"):
        pd.testing.assert_frame_equal(pd.read_csv(f"run/{name}"), pd.read_csv(f"whole/{name}"))
    assert whole["reduced_volume"] == pytest.approx(0.9, abs=1e-8) and not whole["settled"]

    Path("case.toml").write_text('[body]\nshape = "profile"\nfile = "run/profile.csv"')
    solve = "solve case.toml --stroke run/slip.csv --pe 2 --tol 1e-3 --json"
    assert main(solve.split()) == 0
    solved = json.loads(capfd.readouterr().out)
    for key in ("mean_flux", "efficiency", "drag"):
        assert solved[key] == pytest.approx(whole[key], rel=1e-9)

    assert main([*FEED.split(), "whole"]) == 0
    assert json.loads(capfd.readouterr().out) == whole  # even its seconds: nothing was solved
    for other, named in (("--reduced-volume 0.8", "reduced_volume"), ("--seed 1", "seed")):
        assert main([*FEED.split(), "run", *other.split()]) == 2
        assert f"a different search ({named}" in capfd.readouterr().err
    assert main(["optimize", "--space", "steady", "--out", "run"]) == 2
    assert "a different search (space" in capfd.readouterr().err


# Of Ruowen Liu and co-authors (arXiv:2405.00656), from ruowenliu/axisym3Dswimmer
@pytest.mark.validate
@pytest.mark.parametrize(
    ("objective", "reduced_volume", "published"),
    [
        ("swimming", 0.899626, 1.167998),
        ("swimming", 0.700391, 3.320296),
        ("drag", 0.899949, 0.954314),
        ("drag", 0.700033, 0.999202),
    ],
)
def test_it_matches_or_beats_the_published_optima(objective, reduced_volume, published):
    best = fs.optimize(objective, space="shape", reduced_volume=reduced_volume)
    assert best.settled and best.result.converged
    assert best.reduced_volume == pytest.approx(reduced_volume, abs=1e-8)
    if objective == "drag":
        assert published - 1e-4 < best.result.drag < published + 2e-5
    else:
        assert best.result.efficiency > published and best.tip_limited
        optimal = fs.swim("optimal-slip", body=best.body)
        assert optimal.efficiency == pytest.approx(best.result.efficiency, rel=3e-5)


@pytest.mark.validate
def test_a_towed_feeder_loses_its_symmetry():
    body = fs.Body(drive="towed")
    best = fs.optimize(space="shape", reduced_volume=0.7, pe=100, body=body, tol=1e-4)
    z = best.body.profile[:, 0]
    assert best.settled and abs(z.max() + z.min()) > np.ptp(z) / 4


def test_the_limits_see_a_neck_a_needle_and_a_fold():
    def allowed(outline):
        return ShapeLimits(None, 15).allow(TrialShape.near(outline).x)

    neck = np.arcsin(0.03)
    two_balls = circle(np.cos(neck), 1, 0, np.pi - neck), circle(-np.cos(neck), 1, neck, np.pi)
    assert allowed(spheroid(3)) and allowed(spheroid(0.5))
    assert not allowed(Outline(two_balls))
    assert not allowed(Outline((line(6, 1j), line(1j, -1))))
    assert not allowed(spheroid(0.02))  # a disc, whose faces all but touch


def test_a_slightly_dimpled_body_is_mapped_as_well_at_its_rear_as_at_its_front():
    x = TrialShape.near(spheroid(1.5)).x + 0.02 * np.eye(TERMS)[2]
    outline = TrialShape(x).outline
    charge = fit_map(outline)[0].charge
    assert outline.turns.max() < -SHARP and charge[-1] == pytest.approx(charge[0, ::-1], rel=1e-4)


@pytest.mark.parametrize("name", ["dumbbell", "red-cell", "trumpet"])
def test_any_body_becomes_an_allowed_start(name):
    body = fs.Body(shape="profile", profile=pd.read_csv(DATA / f"{name}.csv"))
    outline = TrialShape(first_shape(body, ShapeLimits(0.8, 15), 0)).outline
    assert outline.reduced_volume == pytest.approx(0.8) and outline.radius == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"reduced_volume": None}, "longer body always wins"),
        ({"objective": "swimming", "reduced_volume": None}, "longer body always wins"),
        ({"reduced_volume": 1}, "reduced_volume"),
        ({"objective": "swimming", "body": fs.Body(drive="held")}, "does not swim"),
        ({"objective": lambda *figures: 1}, "one of drag"),
        ({"max_angle": 20}, "a shape has none"),
        ({"strain": 1}, "cannot take `strain`"),
        ({"body": fs.Body(force=1)}, "cannot take `force`"),
        ({"body": fs.Body(capture=0.1)}, "cannot take `capture`"),
        ({"reduced_volume": 0.5, "tip_angle": 60}, "lower tip_angle"),
        ({"space": "steady"}, "belongs to --space shape"),
        ({"space": "steady", "objective": "drag", "reduced_volume": None}, "--space shape"),
    ],
)
def test_senseless_searches_are_refused(keys, said):
    with pytest.raises(fs.InputError, match=said):
        fs.optimize(**{"space": "shape", "reduced_volume": 0.9, "out": "run"} | keys)
    assert not Path("run").exists()
