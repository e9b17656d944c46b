import pytest


@pytest.mark.validate
def test_the_orders_are_p_plus_one_and_p(demo, tmp_path):
    ((degree, _, _, l2, h1),) = demo("manufactured").main(tmp_path, quick=True)["rows"]
    assert (l2, h1) == pytest.approx((degree + 1, degree), abs=0.15)
