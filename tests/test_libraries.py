"""One use of each library that we depend on. `make oldest` runs this at their lower bounds."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fem_squirm as fs
from fem_squirm.cli import main

pytestmark = pytest.mark.validate
MESHES = Path(__file__).parents[1] / "meshes"
SPHERE, SPHEROID = 2.283339, 1.636100  # of the treadmill: at pe = 5; at aspect 3 and pe_swim = 2
QUICK = {"pe": 5, "tol": 1e-3}


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("method", ["fem", "spectral", "marching"])
def test_a_sphere(method):
    assert fs.solve("B", method=method, **QUICK).mean_uptake == pytest.approx(1.33270, rel=1e-3)


def test_bodies_by_name_from_points_and_from_an_image():
    angle = np.linspace(0, np.pi, 60)
    y, x = np.mgrid[-60:60, -160:160] + 0.3
    Image.fromarray((x / 150) ** 2 + (y / 50) ** 2 < 1).save("cell.png")
    for keys, accuracy in [
        ({"shape": "spheroid", "aspect": 3}, 1e-3),
        ({"shape": "profile", "profile": np.c_[3 * np.cos(angle), np.sin(angle)]}, 1e-3),
        ({"shape": "profile", "profile": "cell.png"}, 1e-2),
    ]:
        result = fs.solve("treadmill", pe_swim=2, tol=1e-3, body=fs.Body(**keys))
        assert result.mean_uptake == pytest.approx(SPHEROID, rel=accuracy)
    assert fs.swim("treadmill", body=fs.Body(shape="cone", aspect=1, drive="towed")).converged


def test_meshes_are_read_and_written():
    assert main(["mesh", str(MESHES / "spheroid-mesh.toml"), "--tol", "1e-2"]) == 0
    assert main(["mesh", "--stroke", "treadmill", "--pe", "5", "--out", "sphere.msh"]) == 0
    result = fs.solve("treadmill", body=fs.Body(shape="mesh", file="sphere.msh"), **QUICK)
    assert result.mean_uptake == pytest.approx(SPHERE, rel=1e-3)


def test_a_result_is_saved_and_drawn_with_no_screen(monkeypatch):
    from fem_squirm import viz

    monkeypatch.delenv("DISPLAY", raising=False)
    result = fs.solve("B", adjoint=True, **QUICK)
    assert fs.load(result.save("run")).summary() == result.summary()
    for kind in viz.KINDS:
        file = Path(kind + viz.kinds.formats(kind)[0])
        assert main(["plot", "run", "--kind", kind, "--out", str(file)]) == 0
        assert np.asarray(Image.open(file).convert("L")).std() > 5


def test_a_sweep_in_physical_units_on_workers():
    sizes = [f"{radius} µm" for radius in (5, 10)]
    media = [fs.Physical(radius=a, speed="0.5 mm/s", diffusivity="1e-5 cm²/s") for a in sizes]
    rows = fs.sweep([fs.Case("treadmill", physical=each) for each in media], "a.csv", workers=2)
    assert rows[1]["mean_uptake"] == pytest.approx(SPHERE, rel=1e-5)
    assert main(["plot", "a.csv", "--x", "pe"]) == 0


def test_studies_and_searches():
    assert fs.refine("treadmill", levels=3, **QUICK).save("study").exists()
    assert fs.gradient("B", check=True, **QUICK).passed
    best = fs.optimize(space="steady", **QUICK)
    assert best.result.mean_uptake == pytest.approx(SPHERE, rel=1e-2)
    assert fs.optimize("swimming", iterations=3).result.efficiency > 0


@pytest.mark.parametrize("command", ["solve --pe 5", "sweep --pe 1,5 --out a.csv"])
def test_two_ranks(command):
    launch = [Path(sys.executable).with_name("mpiexec"), "-n", "2", sys.executable]
    words = f"-m fem_squirm {command} --stroke treadmill --tol 1e-3".split()
    assert subprocess.run([*launch, *words], timeout=300).returncode == 0
