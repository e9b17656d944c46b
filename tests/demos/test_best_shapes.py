import pytest


@pytest.mark.validate
def test_the_best_feeder_beats_the_swimmer_by_little_and_the_spheroid_by_more(demo, tmp_path):
    numbers = demo("best_shapes").main(tmp_path, quick=True)
    over_spheroid, over_swimmer = numbers["gain"][0.9, 10]
    assert numbers["converged"] and 1e-4 < over_swimmer < over_spheroid < 0.02
    assert (tmp_path / "best_shapes.png").stat().st_size > 10_000
