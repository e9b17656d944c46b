import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fem_squirm import api, strokes
from fem_squirm.case import Body, Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.io import exports
from fem_squirm.io.case_file import load_case
from fem_squirm.result import load

STORED = Path(__file__).parents[1] / "data" / "result-v1"


@pytest.fixture(scope="module")
def result():
    return api.solve("B", pe=5, tol=1e-3, adjoint=True)


@pytest.fixture(scope="module")
def saved(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("results") / "B")


@pytest.fixture
def bare(result):
    return replace(result, fields={})


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(STORED, tmp_path / "copy")


def edit(folder, change):
    record = json.loads((folder / "result.json").read_text())
    change(record)
    (folder / "result.json").write_text(json.dumps(record))


def test_a_result_loads_back_whole(result, saved):
    loaded = load(saved)
    assert loaded.summary() == result.summary()
    assert loaded.case.stroke.max_angle == result.case.stroke.max_angle
    assert loaded.concentration_at(1.2, 0.3, 1) == result.concentration_at(1.2, 0.3, 1)
    assert loaded.fields.keys() == result.fields.keys()
    for name, field in result.fields.items():
        assert np.array_equal(loaded.fields[name].values, field.values)


def test_its_case_file_solves_to_the_same_answer(result, saved):
    again = api.solve(load_case(saved / "case.toml"))
    assert again.mean_uptake == pytest.approx(result.mean_uptake, rel=1e-9)


def test_the_signals_are_saved_as_csv(result, saved):
    table = pd.read_csv(saved / "uptake.csv")
    assert table.uptake.to_numpy() == pytest.approx(result.uptake(table.t))
    assert table.speed.mean() == pytest.approx(4 / 135)


def test_the_fields_are_saved_for_paraview(result, saved):
    import pyvista

    reader = pyvista.PVDReader(saved / "fields.pvd")
    reader.set_active_time_point(3)
    grid = reader.read()[0]
    z, rho, _ = grid.points[::50].T
    r = np.hypot(z, rho)
    expected = result.concentration_at(r, z / r, reader.active_time_value)
    assert grid["concentration"][::50] == pytest.approx(expected, abs=1e-6)
    assert np.isfinite(grid["stream"]).all() and np.isfinite(grid["adjoint"]).all()


@pytest.mark.parametrize("smoothing", [None, 0, 0.01])
def test_inputs_travel_with_the_result(bare, tmp_path, smoothing):
    angle = np.linspace(0, np.pi, 9)
    body = Body(
        shape="profile", profile=np.c_[np.cos(angle), np.sin(angle) / 3], smoothing=smoothing
    )
    stroke = strokes.steady([1, 1 / 3], name='my "α"')
    case = Case(stroke, pe_swim=1, body=body, resolution=Resolution(cells=(4, 5)))
    original = replace(bare, case=case, transient=np.eye(2), error_estimate=np.inf, reason="why")
    loaded = load(original.save(tmp_path / "a"))
    assert loaded.summary() == original.summary() and loaded.error_estimate == np.inf
    assert np.array_equal(loaded.transient, np.eye(2))
    for again in (loaded.case, load_case(tmp_path / "a" / "case.toml")):
        assert np.array_equal(again.body.profile, body.profile)
        assert again.body.smoothing == smoothing
        assert np.array_equal(again.stroke.coefficients, stroke.coefficients)
        assert (again.resolution, again.stroke.name) == (case.resolution, stroke.name)


def test_a_mesh_is_copied_and_terms_are_named(bare, tmp_path):
    def decay(c, v, chart):
        raise AssertionError("saving and loading evaluate no term")

    (tmp_path / "mine.msh").write_text("the mesh")
    case = bare.case.replace(body=Body(shape="mesh", file=tmp_path / "mine.msh"), terms=[decay])
    replace(bare, case=case).save(tmp_path / "a")
    (tmp_path / "mine.msh").unlink()
    loaded = load(tmp_path / "a")
    assert loaded.case.body.file.read_text() == "the mesh"
    assert "decay" in loaded.notes[-1]


def test_only_a_result_is_replaced_and_only_on_request(bare, tmp_path):
    (tmp_path / "out").mkdir()
    bare.save(tmp_path / "out")
    with pytest.raises(InputError, match="already holds a result"):
        bare.save(tmp_path / "out")
    replace(bare, unknowns=1).save(tmp_path / "out", overwrite=True)
    assert load(tmp_path / "out").unknowns == 1
    with pytest.raises(InputError, match="holds other files"):
        bare.save(tmp_path, overwrite=True)
    (tmp_path / "result.json").write_text("{}")
    with pytest.raises(InputError, match="holds other files"):
        bare.save(tmp_path, overwrite=True)


def test_a_users_own_files_in_a_result_are_never_lost(bare, tmp_path):
    replace(bare, transient=np.eye(2)).save(tmp_path / "out")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    bare.save(tmp_path / "out", overwrite=True)
    assert (tmp_path / "out" / "notes.txt").read_text() == "mine"
    assert not (tmp_path / "out" / "transient.csv").exists()


def test_a_full_disk_leaves_the_old_result(bare, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    bare.save(tmp_path / "out")
    monkeypatch.setattr(exports, "write_signals", full)
    with pytest.raises(InputError, match="No space left"):
        replace(bare, unknowns=1).save(tmp_path / "out", overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert load(tmp_path / "out").unknowns == bare.unknowns


def test_format_version_1_still_opens():
    old = load(STORED)
    assert old.mean_uptake == pytest.approx(1.008761065, rel=old.error_estimate)
    assert old.concentration_at(1, 0.3, 2) == pytest.approx(1)
    assert old.case.stroke.trajectories(0, 0) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda record: record.update(format_version=3), "upgrade fem_squirm"),
        (lambda record: record.pop("summary"), "is damaged"),
        (lambda record: record["case"]["stroke"].update(file="../stroke.npz"), "outside it"),
        (lambda record: record["case"].update(stroke="../stroke.csv"), "is damaged"),
        (lambda record: record.update(fields={"../concentration": "grid"}), "outside it"),
    ],
)
def test_an_altered_record_is_refused(copy, change, message):
    edit(copy, change)
    with pytest.raises(InputError, match=message):
        load(copy)


def test_links_and_pickles_are_refused(copy):
    (copy / "signals.npz").unlink()
    (copy / "signals.npz").symlink_to(STORED / "signals.npz")
    with pytest.raises(InputError, match="outside it"):
        load(copy)
    (copy / "signals.npz").unlink()
    np.savez(copy / "signals.npz", uptake=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="Object arrays"):
        load(copy)
