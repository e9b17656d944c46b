"""Taylor tests of what the search minimises, with respect to the parameters of each space."""

from dataclasses import replace

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.flow.select import mobility
from fem_squirm.optimization import measures, objectives
from fem_squirm.optimization.eulerian import EulerianSpace
from fem_squirm.optimization.lagrangian import LagrangianSpace
from fem_squirm.optimization.objectives import Judge
from fem_squirm.optimization.search import Merit, SearchState
from fem_squirm.optimization.surface import Surface
from fem_squirm.strokes.stroke import power_weights
from fem_squirm.transport.feeding import Feeding

LAGRANGIAN = LagrangianSpace.of(35, 4, terms=4, harmonics=3)
SPACES = {"steady": EulerianSpace(4, 0), "eulerian": EulerianSpace(3, 2), "lagrangian": LAGRANGIAN}
SPHEROID = fs.Body(shape="spheroid", aspect=2, damkohler=3)


def mixed(mean_uptake, mean_speed, power):
    return mean_uptake**2 + np.sin(mean_speed) - 0.3 * power


def assert_second_order(function, x, step=1e-3):
    """`function` gives a value and its gradient."""
    direction = np.random.default_rng(1).standard_normal(len(x))
    direction /= np.linalg.norm(direction)
    value, gradient = function(x)
    slope, steps = gradient @ direction, step / 2 ** np.arange(3)
    changes = np.array([function(x + h * direction)[0] - value for h in steps])
    remainders = np.abs(changes - steps * slope)
    assert np.log2(remainders[:-1] / remainders[1:]) == pytest.approx(2, abs=0.1)
    assert (4 * changes[2] - changes[1]) / steps[1] == pytest.approx(slope, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "objective", "body"),
    [
        ("steady", objectives.feeding, fs.Body()),
        ("eulerian", mixed, fs.Body()),
        ("lagrangian", objectives.swimming, fs.Body()),
        ("lagrangian", objectives.feeding, fs.Body()),
        ("steady", mixed, SPHEROID),
        ("lagrangian", objectives.feeding, SPHEROID),
    ],
)
def test_the_merit(name, objective, body):
    space = SPACES[name]
    state = SearchState.start(space, seed=3)
    # These multipliers free the bounds, which would drown the gradient of the objective.
    state = replace(state, multipliers=np.full_like(state.multipliers, -1e3))
    transport = None
    if objective is not objectives.swimming:
        case = fs.Case(space.stroke(state.x, "start"), pe=3, tol=1e-2, body=body)
        transport = Feeding(case, rtol=1e-12)
    judge = Judge(objective, mobility(body, space.modes, name == "lagrangian"), 3, transport)
    assert_second_order(Merit(state, space, judge), state.x)


def test_the_merit_with_its_bounds_pressing():
    state = SearchState.start(LAGRANGIAN, seed=3)
    state = replace(state, multipliers=np.full_like(state.multipliers, 200))
    judge = Judge(objectives.swimming, mobility(fs.Body(), LAGRANGIAN.modes, True), 1)
    merit = Merit(state, LAGRANGIAN, judge)
    assert merit.forces(state.x).min() > 0
    assert_second_order(merit, state.x)


@pytest.mark.parametrize("part", ["charges", "swings", "sharpness"])
def test_each_charge_and_bound(part):
    x = LAGRANGIAN.start(np.random.default_rng(0))
    x.reshape(LAGRANGIAN.shape)[:, 2:] *= 6
    surface = Surface.of(x.reshape(LAGRANGIAN.shape), LAGRANGIAN.grid)
    assert measures.overstretch(surface, LAGRANGIAN.grid, 8)[0] > 0

    def function(x):
        candidate = LAGRANGIAN.candidate(x)
        weights = np.zeros_like(candidate.excess)
        weights[:-1], weights[-1] = part == "swings", 100 * (part == "sharpness")
        gradient = candidate.pullback(np.zeros_like(candidate.alpha), weights)
        return candidate.penalty + weights @ candidate.excess, gradient

    assert_second_order(function, x)


def test_the_search_sees_the_true_stroke_and_cannot_hide_power():
    space = LagrangianSpace.of(89, 3)
    x = np.zeros(space.shape)
    x[1, 1], x[0, 2] = 6, 2
    candidate, stroke = space.candidate(x.ravel()), space.stroke(x.ravel(), "front")
    assert candidate.alpha[:4, :6] == pytest.approx(stroke.coefficients[:4, :6], abs=1e-5)
    assert 89 * (1 + candidate.excess[:-1].max()) == pytest.approx(stroke.max_angle, rel=1e-3)

    squares = fourier.mean_product(stroke.coefficients, stroke.coefficients)
    powers = power_weights(stroke.modes) * squares
    left_out = powers[space.modes :].sum() / powers[: space.modes].sum()
    assert 1e-3 < left_out < candidate.penalty
    roughness = measures.roughness_weights(stroke.modes) @ squares
    sharpness = measures.sharpness(roughness, powers[: space.modes].sum())
    assert 3 * np.exp(candidate.excess[-1]) == pytest.approx(sharpness, rel=1e-3)
