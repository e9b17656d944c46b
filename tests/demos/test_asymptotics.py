import pytest


def test_stroke_c_approaches_the_expansion(demo, tmp_path):
    numbers = demo("asymptotics").main(tmp_path, quick=True)
    assert numbers["converged"]
    # The next term is smaller by a factor of order √ε, which is 0.08 here.
    assert numbers["gain_over_expansion"]["C"] == pytest.approx(1, abs=0.2)
