"""Programs written against release 0.1.0 keep working, and what it stored opens and resumes."""

import csv
import json
import runpy
import shutil
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import fem_squirm as fs

RELEASE = Path(__file__).parent / "data" / "release-0.1.0"
INTERFACE = json.loads((RELEASE / "interface.json").read_text())
VALUES = json.loads((RELEASE / "values.json").read_text())
record = SimpleNamespace(**runpy.run_path(str(RELEASE / "record.py")))


@pytest.fixture(autouse=True)
def among_copies_of_what_was_stored(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASE / "stored", tmp_path / "stored"))


def test_all_that_was_offered_still_is():
    today = record.interface()
    for call, new in today["parameters"].items():
        if "variadic keyword" in new.values():  # `interface` has passed the case's keywords to it
            old = INTERFACE["parameters"].get(call, {})
            new |= {name: old[name] for name in record.CASE_KEYWORDS if name in old.keys() - new}
    lost = [
        f"{section}: {owner}: {name}"
        for section, owners in INTERFACE.items()
        for owner, names in owners.items()
        for name in names
        if name not in today[section].get(owner, ())
    ]
    assert not lost
    assert issubclass(fs.InputError, ValueError)
    for call, old in INTERFACE["parameters"].items():
        new = today["parameters"][call]
        positional = [name for name in old if old[name].startswith("positional")]
        assert list(new)[: len(positional)] == positional, call
        assert all(new[name].startswith("positional") for name in positional), call
        for name, description in new.items():
            if name not in old:
                assert "default" in description or "variadic" in description, (call, name)
            elif "default" in old[name]:
                assert description.partition(",")[2] == old[name].partition(",")[2], (call, name)


@pytest.mark.parametrize("name", VALUES["cases"])
def test_a_case_file_means_what_it_meant(name):
    assert record.case_values(RELEASE / "inputs" / name) == pytest.approx(VALUES["cases"][name])


@pytest.mark.parametrize("name", VALUES["results"])
def test_a_stored_result_has_the_values_that_it_had(name):
    old, today = VALUES["results"][name], record.result_values(fs.load(name))
    for key, value in old.items():
        assert today[key] == (pytest.approx(value, rel=1e-10) if type(value) is float else value)


@pytest.mark.parametrize(
    ("name", "kind"), [("on-profile", "adjoint"), ("on-mesh", "concentration")]
)
def test_a_stored_result_can_be_drawn_saved_and_solved_again(name, kind):
    old = fs.load(name)
    assert old.concentration().x.array.max() > 0.5
    assert record.run(f"plot {name} --kind {kind} --out picture.png")[0] == 0
    assert Path("picture.png").stat().st_size > 10_000
    assert record.result_values(fs.load(old.save("copy"))) == record.result_values(old)
    again = fs.solve(fs.load_case(f"{name}/case.toml"))
    allowed = old.error_estimate + again.error_estimate
    assert again.mean_uptake == pytest.approx(old.mean_uptake, rel=allowed)


@pytest.mark.parametrize("name", ["command", "python"])
def test_a_stopped_sweep_resumes_and_keeps_its_rows(name):
    file = Path(f"{name}-half.csv")
    kept = list(csv.DictReader(file.read_text().splitlines()))
    if name == "command":
        assert record.run(f"{record.SWEEP} {file}")[0] == 0
    else:
        assert all(row["converged"] for row in fs.sweep(record.profile_cases(), file, workers=1))
    rows = list(csv.DictReader(file.read_text().splitlines()))
    for old in kept:  # with their seconds, so they were not solved again
        del old["sweep"]
        assert old.items() <= rows[int(old["case"])].items()
    table, whole = pd.read_csv(file), pd.read_csv(f"{name}-whole.csv")
    assert list(table.case) == list(whole.case) and len(kept) < len(whole)
    gaps = abs(table.mean_uptake / whole.mean_uptake - 1)
    assert (gaps <= table.error_estimate + whole.error_estimate).all()


def test_a_stored_sweep_can_be_drawn():
    assert record.run("plot command-whole.csv --out picture.png")[0] == 0
    assert Path("picture.png").stat().st_size > 10_000


def test_a_stopped_search_resumes_and_keeps_its_iterations():
    kept = pd.read_csv("search-half/history.csv")
    status, printed = record.run(f"{record.SEARCH} --out search-half")
    assert status == 0 and json.loads(printed)["settled"]
    history = pd.read_csv("search-half/history.csv")
    assert len(history) > len(kept)
    pd.testing.assert_frame_equal(history[kept.columns][: len(kept)], kept)
    best = VALUES["results"]["search-finished"]
    assert json.loads(printed)["mean_uptake"] == pytest.approx(best["mean_uptake"], rel=best["tol"])


def test_a_finished_search_is_only_read():
    before = {file: file.read_bytes() for file in Path("search-finished").iterdir()}
    best = fs.optimize(space="steady", pe=1, tol=1e-2, out="search-finished", progress=False)
    assert best.settled
    assert best.result.seconds == VALUES["results"]["search-finished"]["seconds"]
    assert {file: file.read_bytes() for file in Path("search-finished").iterdir()} == before
