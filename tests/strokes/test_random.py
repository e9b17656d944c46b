import numpy as np
import pytest

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.strokes import random


@pytest.mark.parametrize("kind", random.KINDS)
def test_a_stroke_follows_from_its_seed_and_index(kind):
    draw = random.KINDS[kind]
    stroke = random.RandomStroke(kind, 3, 5).draw()
    assert stroke.name == f"{kind}-3-5"
    assert np.array_equal(stroke.coefficients, draw(3, 5).coefficients)
    assert len({stroke.power, draw(3, 6).power, draw(4, 5).power, draw(5, 3).power}) == 4


def test_eulerian_strokes_are_unsteady_and_span_all_efficiencies():
    strokes = [random.eulerian(0, index) for index in range(200)]
    efficiencies = [stroke.efficiency for stroke in strokes]
    assert min(efficiencies) < 0.005 and 0.45 < max(efficiencies) < 0.5
    assert all(stroke.harmonics > 0 for stroke in strokes)


def test_lagrangian_strokes_never_cross_and_have_converged_power():
    strokes = [random.lagrangian(0, index) for index in range(30)]
    for stroke in strokes:
        positions = stroke.trajectories(np.linspace(-1, 1, 301), fourier.times(97))
        assert np.diff(positions, axis=0).min() > 0
        assert stroke.truncation < 1e-8 and not stroke.notes
    efficiencies = [stroke.efficiency for stroke in strokes]
    assert min(efficiencies) < 0.01 and max(efficiencies) > 0.08


def test_a_negative_seed_is_refused():
    with pytest.raises(InputError, match="seed"):
        random.eulerian(-1)
