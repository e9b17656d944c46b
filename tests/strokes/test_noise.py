"""Tables of trajectories that are rounded, scattered or incomplete."""

import numpy as np
import pytest

from fem_squirm import strokes
from fem_squirm.errors import InputError

B = strokes.named("B")


def table(stroke, times, labels):
    t = np.linspace(0, 2 * np.pi, times)
    mu0 = np.linspace(-1, 1, labels) if isinstance(labels, int) else labels
    return t, mu0, stroke.trajectories(mu0, t).T


def assert_covered(found, exact, at_most, cause):
    assert abs(found.power / exact.power - 1) < found.truncation < at_most
    assert abs(found.mean_speed - exact.mean_speed) < found.truncation * exact.power**0.5
    assert cause in " ".join(found.notes)


@pytest.mark.parametrize("name", ["B", "C"])
@pytest.mark.parametrize(
    ("times", "labels", "decimals", "at_most"),
    [
        (101, 101, 3, 1e-3),
        (101, 101, 4, 1e-4),
        (401, 201, 4, 1e-4),
        (401, 201, 2, 1e-2),
        (9, 21, 3, 1e-2),
    ],
)
def test_rounding_is_not_counted_as_power(name, times, labels, decimals, at_most):
    exact = strokes.named(name)
    columns = (column.round(decimals) for column in table(exact, times, labels))
    assert_covered(strokes.from_trajectory_samples(*columns), exact, at_most, "rounding")


def test_rounded_labels_are_covered_too():
    columns = (column.round(4) for column in table(B, 33, np.cos(np.linspace(0, np.pi, 101))))
    assert_covered(strokes.from_trajectory_samples(*columns), B, 2e-4, "rounding")


@pytest.mark.parametrize("seed", range(5))
def test_the_scatter_of_tracked_points_is_found_and_covered(seed):
    t, mu0, mu = table(B, 65, 41)
    mu += 1e-3 * np.random.default_rng(seed).standard_normal(mu.shape)
    assert_covered(strokes.from_trajectory_samples(t, mu0, mu), B, 3e-3, "scatter")


def test_a_rounded_front_keeps_its_power():
    exact = strokes.named("A")
    t, mu0, mu = table(exact, 129, np.cos(np.linspace(0, np.pi, 201)))
    assert_covered(strokes.from_trajectory_samples(t, mu0, mu.round(4)), exact, 2e-3, "rounding")


def test_scatter_alone_is_not_a_stroke():
    t, mu0, _ = table(B, 33, 21)
    mu = mu0 + 1e-3 * np.random.default_rng(0).standard_normal((33, 21))
    with pytest.raises(InputError, match="lost in the scatter"):
        strokes.from_trajectory_samples(t, mu0, mu)


def kinked():
    t, mu0, _ = table(B, 65, 41)
    return t, mu0, mu0 + 0.1 * (1 - mu0**2) * np.abs(np.sin((t[:, None] - mu0) / 2))


def typed():
    shifts = np.outer([0, 0.1, 0.2, 0.1, 0, -0.2, -0.1, -0.1, 0], [0, 1, 1, 1, 0])
    t, mu0, _ = table(B, 9, 5)
    return t, mu0, mu0 + shifts


@pytest.mark.parametrize(
    "make",
    [
        lambda: table(B, 101, 101),
        lambda: table(B, 9, 7),
        lambda: table(strokes.named("A"), 65, np.cos(np.linspace(np.pi, 0, 101))),
        kinked,
        typed,
    ],
)
def test_exact_tables_are_left_as_they_are(make):
    t, mu0, mu = make()
    found = strokes.from_trajectory_samples(t, mu0, mu)
    assert pytest.approx(mu, abs=1e-12) == found.trajectories(mu0, t).T
    assert "filtered" not in " ".join(found.notes)


@pytest.mark.parametrize(("first", "last"), [(0, 1), (-0.6, 0.6), (-1, 0.8)])
def test_part_of_the_body_is_refused(first, last):
    with pytest.raises(InputError, match=f"cover only mu0 from {first} to {last}"):
        strokes.from_trajectory_samples(*table(B, 9, np.linspace(first, last, 21)))


@pytest.mark.parametrize(
    "labels",
    [
        np.polynomial.legendre.leggauss(12)[0],
        np.linspace(-0.95, 0.95, 20),
        np.linspace(-0.9, 0.9, 19),
        np.cos(np.linspace(0, np.pi, 21)[1:-1]),
    ],
)
def test_labels_may_stop_a_step_short_of_the_poles(labels):
    found = strokes.from_trajectory_samples(*table(B, 9, labels))
    assert found.power == pytest.approx(B.power, rel=1e-4)
