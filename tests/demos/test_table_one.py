import json
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parents[1] / "data" / "cases.json").read_text())


def test_the_two_entries_that_differ_from_the_paper(demo, tmp_path):
    numbers = demo("table_one").main(tmp_path, quick=True)
    assert numbers["converged"]
    for name in "BC":
        expected = CASES[f"{name}-30"]["expect"]["mean_uptake"]
        assert numbers["mean_uptake"][name, 30] == pytest.approx(expected, rel=1e-4)
