import pytest


def test_the_wave_swims_at_its_exact_speed(demo, tmp_path):
    numbers = demo("stroke_trajectories").main(tmp_path, quick=True)
    assert numbers["mean_speed"]["B"] == pytest.approx(4 / 135, rel=1e-10)
    assert [file.name for file in tmp_path.iterdir()] == [name for name, _ in numbers["figures"]]
