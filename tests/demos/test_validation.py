import json
from pathlib import Path

import pytest

CASES = json.loads((Path(__file__).parents[1] / "data" / "cases.json").read_text())


def test_the_page_holds_the_two_entries_that_differ_from_the_paper(demo, tmp_path):
    numbers = demo("validation").main(tmp_path, quick=True)
    for key, case in (("b30", "B-30"), ("c30", "C-30")):
        assert numbers[key] == pytest.approx(CASES[case]["expect"]["mean_uptake"], rel=1e-4)
    assert f"give {numbers['b30']:.5f}" in (tmp_path / "validation.md").read_text("utf-8")
