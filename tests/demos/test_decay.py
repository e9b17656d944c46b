import pytest


def test_decay_gives_the_exact_uptake_at_rest_and_erodes_the_gain(demo, tmp_path):
    slow, fast = demo("decay").main(tmp_path, quick=True)["rows"]
    assert [slow[1], fast[1]] == pytest.approx([1.5, 2], rel=1e-5)
    assert 2.284 > slow[2] > fast[2] > 1
