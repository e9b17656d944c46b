"""Tables of one period, as people tabulate them."""

import numpy as np
import pytest

from fem_squirm import fourier, strokes
from fem_squirm.errors import InputError

PERIOD = 2 * np.pi
PROBES = np.linspace(0, PERIOD, 37)


def alpha(t):
    return np.column_stack([1 + np.cos(t) + 0.3 * np.sin(2 * t), 0.5 * np.sin(t - 1)])


def error(stroke):
    return np.abs(stroke.alpha(PROBES).T - alpha(PROBES)).max()


@pytest.mark.parametrize("closed", [False, True])
@pytest.mark.parametrize("count", [5, 8, 25, 100, 256])
@pytest.mark.parametrize("style", [".17g", ".6f", ".4f", ".2f", ".5g", ".4g", ".3g"])
def test_rounded_times_stand_for_equal_steps(style, count, closed):
    t = PERIOD * np.arange(count + closed) / count
    stroke = strokes.from_samples([float(format(x, style)) for x in t], alpha(t))
    assert error(stroke) < 1e-12
    assert stroke.notes == ()


def test_times_with_one_decimal_are_read_with_a_note():
    t = fourier.times(8)
    stroke = strokes.from_samples(t.round(1), alpha(t))
    assert error(stroke) < 1e-12
    assert "rounded" in stroke.notes[0]


@pytest.mark.parametrize("period", [1, 0.04, 360])
def test_rounded_times_in_other_units(period):
    t = fourier.times(28)
    times = [float(f"{x:.3g}") for x in t * period / PERIOD]
    assert error(strokes.from_samples(times, alpha(t), period=period)) < 1e-12


def test_unsorted_rows_that_start_anywhere():
    t = np.random.default_rng(0).permutation(np.linspace(-np.pi, np.pi, 13))
    assert error(strokes.from_samples(t, alpha(t))) < 1e-12


@pytest.mark.parametrize("step", [0.5, 0.1, 0.04, 0.02, 0.01])
def test_round_steps_are_taken_as_they_stand(step):
    t = np.arange(0, PERIOD, step)
    stroke = strokes.from_samples(t, alpha(t))
    assert error(stroke) < 1e-10
    assert "do not divide 2π" in stroke.notes[0]


def test_a_short_pi_with_a_closing_row():
    stroke = strokes.from_samples(np.linspace(0, 6.28, 25), alpha(np.linspace(0, PERIOD, 25)))
    assert error(stroke) < 1e-12


@pytest.mark.parametrize("closed", [False, True])
def test_uneven_steps_recover_a_short_series(closed):
    t = PERIOD * (np.arange(20 + closed) / 20) ** 1.3
    assert error(strokes.from_samples(t, alpha(t))) < 1e-10


def test_uneven_rounded_values_get_a_spline_and_a_note():
    t = PERIOD * np.linspace(0, 1, 41) ** 1.3
    stroke = strokes.from_samples(t, alpha(t).round(4))
    assert error(stroke) < 1e-3
    assert "spline" in stroke.notes[0]


@pytest.mark.parametrize(
    "t",
    [
        np.linspace(0, 1, 21),
        np.linspace(0, np.pi, 21),
        np.linspace(0, 2 * PERIOD, 21),
        np.linspace(0, 360, 21),
        np.linspace(0, 6, 61),
        np.arange(6),
        np.arange(7),
    ],
)
def test_other_spans_are_refused(t):
    with pytest.raises(InputError, match="not one period"):
        strokes.from_samples(t, alpha(np.linspace(0, PERIOD, len(t))))


@pytest.mark.parametrize(
    "t", [np.linspace(0, PERIOD, 65), fourier.times(64), np.arange(0, PERIOD, 0.04)]
)
def test_a_drift_is_refused_with_or_without_a_closing_row(t):
    with pytest.raises(InputError, match="not periodic"):
        strokes.from_samples(t, alpha(t) + 0.05 * t[:, None])


@pytest.mark.parametrize("shape", [lambda t: np.sin(t / 2), lambda t: 1.0 * (t < 2)])
def test_a_kink_or_a_switch_at_the_start_is_not_a_drift(shape):
    t = fourier.times(64)
    assert strokes.from_samples(t, shape(t)).speed(t) == pytest.approx(shape(t), abs=1e-12)


def test_a_repeated_time_is_refused():
    t = np.r_[fourier.times(8), 0]
    with pytest.raises(InputError, match="appears twice"):
        strokes.from_samples(t, alpha(t))


@pytest.mark.parametrize("t", [[0], [0, PERIOD]])
def test_a_steady_table(t):
    stroke = strokes.from_samples(t, [[1, 0.5]] * len(t))
    assert stroke.coefficients.tolist() == [[1], [0.5]]


@pytest.mark.parametrize("t", [np.linspace(0, 6, 13), np.array([0, 0.4, 1, 2.2, 3, 3.3, 4.1, 5])])
def test_a_table_that_closes_short_of_the_period_is_refused(t):
    table = alpha(t * PERIOD / t[-1])
    with pytest.raises(InputError, match=f"as if the period were {t[-1]:g}"):
        strokes.from_samples(t, table)
    assert error(strokes.from_samples(t, table, period=t[-1])) < 1e-9
