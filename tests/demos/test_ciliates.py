import pytest


def test_tetrahymena_is_fed_at_its_front_and_hardly_by_its_beat(demo, tmp_path):
    found = demo("ciliates").main(tmp_path, quick=True)
    ((*_, uptake, clearance, _, mean_uptake, place, effect),) = found["rows"]
    assert found["converged"] and uptake == clearance  # fmol/s and nL/s, at 1 µM
    # 4πκ times the capacitance of the spheroid, f/artanh(f/c), which its eccentricity gives
    assert clearance / mean_uptake == pytest.approx(0.28290, rel=2e-3)
    assert place < 0.1 and abs(float(effect.partition("%")[0])) < 5
