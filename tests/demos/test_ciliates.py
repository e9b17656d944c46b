import pytest


def test_tetrahymena_is_fed_at_its_front_and_hardly_by_its_beat(demo, tmp_path):
    found = demo("ciliates").main(tmp_path, quick=True)
    ((*_, uptake, clearance, _, mean_uptake, place, effect),) = found["rows"]
    assert found["converged"] and uptake == pytest.approx(100 * clearance)  # amol/s and nL/s
    # 4πκ times the capacitance of the spheroid, f/artanh(f/c), which its eccentricity gives
    assert clearance / mean_uptake == pytest.approx(0.282953, rel=2e-3)
    assert place == 0 and 0 < float(effect.partition("%")[0]) < 0.1
