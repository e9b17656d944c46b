from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.studies.sweep import Job
from fem_squirm.studies.sweep.journal import Journal

CASE = fs.Case("treadmill", pe=0.01)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_labels_names_and_numbers_come_back_as_given_also_on_resuming():
    labels = ["007", "1_0", "-B", "'-B", "True", "", " two  spaces\n", 1.0, 0.1 + 0.2, (1, 2)]
    names = ["007", "-B", "'-B", "two  spaces"]
    named = [CASE.replace(stroke=replace(CASE.stroke, name=name)) for name in names]
    jobs = [Job(CASE, {"-label": label}) for label in labels]
    jobs += named + [partial(case.replace) for case in named]
    with ThreadPoolExecutor(1) as thread:
        fresh, resumed = (
            fs.sweep(jobs, "a.csv", method="asymptotic", executor=thread) for _ in range(2)
        )
    assert resumed == fresh
    for rows in (fresh, resumed):
        assert repr([row["-label"] for row in rows[: len(labels)]]) == repr(labels)
        assert [row["stroke"] for row in rows[len(labels) :]] == names * 2
        assert rows[0]["mean_uptake"] == fs.solve(CASE, method="asymptotic").mean_uptake


def test_a_file_with_other_columns_and_an_older_fingerprint_is_migrated_under_its_lock():
    file, jobs = Path("a.csv"), [Job(CASE)] * 3
    file.write_text("case,capacitance,mean_uptake,failed,mine,sweep\n2,2.0,1.5,False,x,old\n")
    with closing(Journal(jobs, "fem", "new")) as journal:  # noqa: SIM117
        with pytest.raises(fs.InputError, match="different sweep"):
            journal.open(file, overwrite=False)
    with closing(Journal(jobs, "fem", "new", older=["old"])) as journal:
        journal.open(file, overwrite=False)
        assert journal.missing() == [0, 1]
        journal.add(1, {"failed": False, "mean_flux": 7.0, "novel": 1.0})
        journal.add(0, {"failed": True})
        with pytest.raises(fs.InputError, match="another sweep is writing"):
            Journal(jobs, "fem", "new").open(file, overwrite=False)
        table = pd.read_csv(file).set_index("case").sort_index().astype(object).fillna(0)
        assert journal.finish()[2]["mean_flux"] == 3
    assert table[["mean_uptake", "mean_flux", "novel", "mine", "sweep"]].to_numpy().tolist() == [
        [0, 0, 0, 0, "new"],
        [0, 7, 1, 0, "new"],
        [1.5, 3, 0, "x", "new"],
    ]
