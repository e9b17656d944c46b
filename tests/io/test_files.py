import json

import numpy as np
import pytest

from fem_squirm.errors import InputError
from fem_squirm.io import files, text


def test_a_failed_write_keeps_the_old_file(tmp_path):
    files.write_text(tmp_path / "new" / "a.txt", "old")
    with pytest.raises(RuntimeError), files.atomic_file(tmp_path / "new" / "a.txt") as draft:
        draft.write_text("half")
        raise RuntimeError
    assert [path.read_text() for path in (tmp_path / "new").iterdir()] == ["old"]


def test_a_folder_that_fills_meanwhile_is_not_replaced(tmp_path):
    with pytest.raises(InputError, match="already holds"), files.atomic_folder(tmp_path / "out"):
        files.write_text(tmp_path / "out" / "result.json", "theirs")
    assert (tmp_path / "out" / "result.json").read_text() == "theirs"


def test_checks_leave_nothing_behind(tmp_path):
    files.check_folder(tmp_path / "a" / "b")
    assert not any(tmp_path.iterdir())
    (tmp_path / "a").touch()
    with pytest.raises(InputError, match="is not a folder"):
        files.check_folder(tmp_path / "a" / "b")


def test_names_stay_plain_text(tmp_path):
    files.write_csv(tmp_path / "a.csv", ["name", "x"], [["=SUM(A1,\nA2)", -0.1]])
    assert (tmp_path / "a.csv").read_text() == 'name,x\n"\'=SUM(A1, A2)",-0.1\n'
    assert text.for_latex(r"\input{a_1}%") == r"\textbackslash{}input\{a\_1\}\%"


def test_json_is_strict():
    assert json.loads(text.to_json({"a": np.array([1, np.inf])})) == {"a": [1, None]}
