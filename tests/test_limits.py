import pytest

import fem_squirm as fs


@pytest.mark.parametrize(
    ("stroke", "keys", "words"),
    [
        ("treadmill", {"pe": 1e6}, None),
        ("treadmill", {"pe": 2e6}, "Pe = 2e+06 is above 1e+06"),
        ("none", {"epsilon": 2e6, "body": fs.Body(force=1)}, "Pe = 2e+06"),
        ("C", {"pe": 1200}, "the most for unsteady strokes"),
        (fs.strokes.wave(1e-3, 1), {"epsilon": 1e4}, "epsilon = 1e+04"),
        ("treadmill", {"pe": 0, "tol": 1e-9}, "tol = 1e-09"),
        ("treadmill", {"pe": 0, "body": fs.Body(shape="spheroid", aspect=0.03)}, "aspect 0.03"),
    ],
)
def test_a_case_outside_the_checked_range_says_so(stroke, keys, words):
    notes = [n for n in fs.solve(stroke, **{"tol": 1e-2} | keys).notes if "outside the range" in n]
    assert [words in note for note in notes] == [True] * bool(words)
