import pytest


def test_it_solves_stroke_b_and_draws_it(demo, tmp_path):
    numbers = demo("first_solve").main(tmp_path, quick=True)
    assert numbers["mean_uptake"] == pytest.approx(1.3327, rel=1e-3)
    assert (tmp_path / "stroke_B.png").stat().st_size > 10_000
