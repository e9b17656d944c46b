import pytest


def test_the_two_laws_hold_at_high_peclet(demo, tmp_path):
    module = demo("interception")
    numbers = module.main(tmp_path, quick=True)
    ((bare, wide),) = numbers["sherwood"]
    assert numbers["converged"] and bare == pytest.approx(module.diffusion(1e4), rel=2e-3)
    assert 1 < wide / module.interception(1e4, 0.3) < 1.1
