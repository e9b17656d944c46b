import pytest

import fem_squirm as fs


def test_the_strokes_feed_as_they_swim_and_none_beats_the_treadmill(demo, tmp_path):
    numbers = demo("stroke_survey").main(tmp_path, quick=True)
    assert numbers["converged"] and numbers["better"] == []
    assert 0.5 < numbers["largest_share"] < 1
    assert numbers["median_collapse_gap"] < 0.05


@pytest.mark.parametrize(("alpha", "verdict"), [([1, 1], "worse"), ([2], "undecided")])
def test_a_rematch_gives_its_verdict(demo, alpha, verdict):
    assert demo("stroke_survey").rematch(fs.Case(fs.strokes.steady(alpha), pe=1))[-1] == verdict
