"""Whole searches: where they arrive, on spheres and other bodies, and what they refuse."""

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm.optimization.objectives import Judge

SHORT = {"sharpness": 4, "iterations": 24, "tol": 1e-3}


@pytest.fixture(scope="module")
def treadmill():
    return fs.solve("treadmill", pe=5).mean_uptake


@pytest.mark.parametrize(("space", "seed"), [("steady", 0), ("steady", 1), ("eulerian", 2)])
def test_random_starts_arrive_just_beyond_the_treadmill(space, seed, treadmill):
    best = fs.optimize(space=space, seed=seed)
    summary = best.summary()
    assert best.settled and best.result.converged and best.max_angle is None
    assert best.history["mean_uptake"][0] < 0.98 * treadmill
    assert 1e-5 < best.result.mean_uptake / treadmill - 1 < 1e-4
    assert 1e-4 < sum(summary["mode_shares"][1:]) < 1e-3
    assert sum(summary["harmonic_shares"][1:]) < 1e-8


def test_the_best_eulerian_swimmer_is_the_treadmill():
    best = fs.optimize("swimming", space="eulerian", tol=1e-3)
    assert best.result.efficiency == pytest.approx(0.5, abs=1e-9)


def test_the_best_slip_on_a_spheroid_is_the_published_one():
    # Liu et al. (arXiv:2405.00656), at the reduced volume 0.9
    body = fs.Body(shape="spheroid", aspect=1.962176)
    best = fs.optimize("swimming", space="steady", body=body, pe=0)
    assert best.result.efficiency == pytest.approx(1.111299, rel=1e-5)


def test_on_a_lopsided_profile_the_feeder_beats_the_swimmer():
    body = fs.Body(shape="profile", profile=lambda a: (np.cos(a), np.sin(a) * (1 + np.cos(a) / 4)))
    feeder = fs.optimize(space="steady", body=body, tol=1e-4).result
    swimmer = fs.solve(fs.strokes.optimal_slip(), body=body, pe=5, tol=1e-4)
    gain = feeder.mean_uptake / swimmer.mean_uptake - 1
    assert gain > feeder.error_estimate + swimmer.error_estimate
    assert 0.95 * swimmer.efficiency < feeder.efficiency < swimmer.efficiency


def test_a_lagrangian_stroke_settles_and_beats_table_two_within_its_bound():
    best = fs.optimize("swimming", max_angle=35, sharpness=6, tol=1e-4)
    assert best.settled and best.result.converged
    assert best.result.mean_uptake >= 1.94
    assert 34.98 < best.max_angle <= 35
    assert best.history["excess"][-1] < 1e-3
    assert best.history["efficiency"][-1] == pytest.approx(best.result.efficiency, rel=2e-3)


def test_a_lagrangian_search_sees_a_spheroid_as_the_final_solve_does():
    best = fs.optimize(body=fs.Body(shape="spheroid", aspect=2), max_angle=90, **SHORT)
    assert best.history["efficiency"][-1] == pytest.approx(best.result.efficiency, rel=2e-2)
    assert best.history["mean_uptake"][-1] == pytest.approx(best.result.mean_uptake, rel=5e-3)
    assert best.result.efficiency > 0.5  # which no stroke of a sphere reaches


@pytest.mark.parametrize(
    ("body", "strain"),
    [
        ({"drive": "held"}, 0),
        pytest.param({"force": -0.5}, 0, marks=pytest.mark.validate),
        pytest.param({"capture": 0.3}, 0, marks=pytest.mark.validate),
        ({}, 0.5),  # whose search first arrives at the lesser optimum, near mode 2
        pytest.param({"absorbs": [0, 0.2]}, 0, marks=pytest.mark.validate),
    ],
)
def test_in_each_way_of_life_the_best_slip_beats_the_plain_ones_of_its_power(body, strain):
    keys = {"pe": 5, "tol": 1e-5, "body": fs.Body(**body), "strain": strain}
    best = fs.optimize(space="steady", **keys)
    assert best.settled and best.result.converged
    for alpha in ([1], [-1], [0, 0.6 * 2**0.5], [0, -0.6 * 2**0.5]):  # of unit power, if free
        plain = fs.solve(fs.strokes.steady(alpha), **keys)
        assert best.result.mean_uptake > plain.mean_uptake * (1 - plain.error_estimate)


def test_an_objective_of_ones_own():
    # The treadmill has 𝒫 = U², so U − 2𝒫 peaks at U = 1/4.
    best = fs.optimize(lambda uptake, speed, power: speed - 2 * power, space="steady", tol=1e-3)
    assert best.objective == "custom" and best.settled
    assert (best.result.mean_speed, best.result.power) == pytest.approx((1 / 4, 1 / 16), rel=1e-4)


def test_an_objective_that_is_flat_at_its_peak_settles():
    best = fs.optimize(lambda uptake, speed, power: -((uptake - 2) ** 2), space="steady", tol=1e-3)
    assert best.settled and best.result.mean_uptake == pytest.approx(2, rel=2e-3)


def test_a_search_that_is_stuck_ends_and_has_not_settled(monkeypatch):
    call = Judge.__call__

    def misleading(judge, alpha):
        score = call(judge, alpha)
        score.gradient[:] *= -1
        return score

    monkeypatch.setattr(Judge, "__call__", misleading)
    assert not fs.optimize("swimming", space="steady", pe=0).settled


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"objective": "feed"}, "did you mean 'feeding'"),
        ({"space": "euler"}, "did you mean 'eulerian'"),
        ({"max_angle": 120}, "max_angle must be at most 90"),
        ({"sharpness": 1}, "sharpness must be at least 3"),
        ({"max_angle": 20, "space": "steady"}, "max_angle bounds trajectories"),
        ({"sharpness": 8, "space": "eulerian"}, "sharpness bounds trajectories"),
        ({"pe": 0}, "every stroke feeds alike"),
        ({"seed": -1}, "seed"),
        ({"iterations": 0}, "iterations"),
        ({"body": fs.Body(drive="towed")}, "towed"),
        ({"objective": lambda uptake: uptake}, r"objective\(mean_uptake=.*failed"),
        ({"objective": lambda *figures: np.nan}, "finite"),
        ({"objective": lambda *figures: 1.0, "space": "steady"}, "does not change"),
        (
            {"objective": lambda uptake, speed, power: speed, "space": "steady", "pe": 0},
            "no maximum",
        ),
    ],
)
def test_nonsense_is_refused(keywords, message):
    with pytest.raises(fs.InputError, match=message):
        fs.optimize(**keywords)
