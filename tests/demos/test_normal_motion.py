import pytest


@pytest.mark.validate
def test_normal_motion_in_the_right_phase_helps_both_swimming_and_feeding(demo, tmp_path):
    tangential, _, general, _ = demo("normal_motion").main(tmp_path, quick=True)["rows"]
    assert general[5] > 1.3 * tangential[5]
    assert general[6] > tangential[6] > 1
