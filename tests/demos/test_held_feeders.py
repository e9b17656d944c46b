import pytest


def test_a_held_cell_does_best_with_mode_one_and_its_cilia_by_the_mouth(demo, tmp_path):
    numbers = demo("held_feeders").main(tmp_path, quick=True)
    swimmer, held, first, second = (values[0] for values in numbers["uptake"].values())
    assert numbers["converged"] and swimmer > held > second
    assert held == pytest.approx(first, rel=1e-3)
    beside, away = numbers["enhancement"][10]
    assert beside > away > 1
