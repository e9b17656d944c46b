"""The three demos on optimal Lagrangian strokes, which share their searches."""

import json

import numpy as np
import pytest

from fem_squirm.strokes import stretching


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("paper")


def test_table_two_lies_between_its_two_readings(demo, out):
    numbers = demo("optimal_strokes").main(out, quick=True)
    assert numbers["converged"] and 1.85 < numbers["mean_uptake"][35] < 2.28
    assert 1.7 < numbers["mean_uptake"][17.5] < 1.85
    assert [(out / name).stat().st_size > 10_000 for name, _ in numbers["figures"]] == [True] * 3


def test_the_feeder_and_the_swimmer_feed_nearly_alike(demo, out):
    numbers = demo("feeder_vs_swimmer").main(out, quick=True)
    assert numbers["converged"] and abs(numbers["gain"][25]) < 0.01


def test_the_remade_stroke_a_has_the_papers_efficiency(demo, out):
    assert demo("make_stroke_a").main(out, quick=True)["converged"]
    data = json.loads((out / "A.json").read_text())
    stroke = stretching.stroke(np.array(data["parameters"]), data["max_angle"], "A")
    assert stroke.efficiency == pytest.approx(0.22, abs=5e-3)
