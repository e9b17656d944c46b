"""Files, notebooks, windows and the command."""

import io
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from fem_squirm import viz
from fem_squirm.cli import main
from fem_squirm.errors import InputError


@pytest.fixture(scope="module")
def saved(handmade, tmp_path_factory):
    return handmade().save(tmp_path_factory.mktemp("results") / "run")


def command(*args, cwd, **environment):
    return subprocess.run(
        [sys.executable, "-m", "fem_squirm", "plot", *map(str, args)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env=os.environ | environment,
        check=False,
    )


def test_a_picture_goes_to_a_notebook_and_to_each_format(handmade, tmp_path):
    picture = handmade().plot("uptake")
    assert np.array_equal(
        Image.open(io.BytesIO(picture._repr_png_())).convert("RGB"), picture.pixels()
    )
    for name, start in {"a.PNG": b"\x89PNG", "a.pdf": b"%PDF", "a.svg": b"<?xml"}.items():
        assert picture.save(tmp_path / "deep" / name).read_bytes().startswith(start)
    assert len(list((tmp_path / "deep").iterdir())) == 3
    pdf = (tmp_path / "deep" / "a.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf


def test_a_movie_is_an_mp4_of_the_size_asked_for(handmade, tmp_path):
    encoder = pytest.importorskip("imageio_ffmpeg").get_ffmpeg_exe()
    handmade().plot("movie", file=tmp_path / "a.mp4", frames=3, dpi=45)
    subprocess.run([encoder, "-v", "error", "-i", "a.mp4", "%d.png"], cwd=tmp_path, check=True)
    with Image.open(tmp_path / "3.png") as last:
        assert last.width == 7.2 * 45 and not (tmp_path / "4.png").exists()


def test_without_an_encoder_an_mp4_is_refused_before_any_drawing(handmade, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    with pytest.raises(InputError, match="needs the encoder ffmpeg"):
        handmade(fields={}).plot("movie", file="a.mp4")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "snapshot"}, "did you mean 'snapshots'"),
        ({"kind": "adjoint"}, "adjoint=True"),
        ({"t": float("nan")}, "t must be finite"),
        ({"file": "a.gif"}, r"end it in \.png"),
        ({"kind": "movie", "file": "a.png"}, r"end it in \.gif"),
        ({"cmap": "virdis"}, "did you mean 'viridis'"),
        ({"extend": (0, 1, 0, 1)}, "did you mean 'extent'"),
        ({"extent": (2, 1, 0, 1)}, "z_min must be less than z_max"),
        ({"clim": 1}, "must be 2 numbers"),
        ({"extent": (1, 2, 0, 1), "zoom": 0.5}, "give one of them"),
        ({"kind": "uptake", "zoom": 0.5}, "has no `zoom`"),
        ({"file": f"{__file__}/a.png"}, "is not a folder"),
        ({"show": True}, "no display"),
    ],
)
def test_bad_requests_name_their_cause(handmade, options, message):
    with pytest.raises(InputError, match=message):
        handmade(fields={}).plot(**options)


def test_a_window_opens_unasked_only_if_the_picture_would_go_nowhere(
    handmade, tmp_path, monkeypatch
):
    opened = []
    monkeypatch.setattr(viz.Picture, "_open_window", lambda picture: opened.append(picture))
    result = handmade()
    viz.plot(result, "uptake")
    monkeypatch.setenv("DISPLAY", "a screen")  # never dialled: a chart needs no OpenGL
    viz.plot(result, "uptake", file=tmp_path / "a.svg")
    viz.plot(result, "uptake", show=False)
    assert opened == []
    assert [viz.plot(result, "uptake")] == opened


def test_the_command_prints_one_line_and_no_warning(saved, tmp_path):
    run = command(saved, "--t", 1.5, cwd=tmp_path)
    assert (run.returncode, run.stdout, run.stderr) == (0, "Wrote run_concentration_t1.5.png\n", "")
    assert len(Image.open(tmp_path / "run_concentration_t1.5.png").getcolors(10**6)) > 256


def test_without_opengl_the_command_names_the_packages(saved, tmp_path):
    if any(map(viz.render._loads, viz.render._OSMESA)) or sys.platform != "linux":
        pytest.skip("OpenGL cannot be hidden on this machine")
    run = command(saved, cwd=tmp_path, __EGL_VENDOR_LIBRARY_FILENAMES=str(tmp_path / "none.json"))
    assert run.returncode == 2 and run.stderr.count("\n") == 1
    assert "apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri" in run.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_file_of_a_result_is_replaced_only_on_request(saved, capfd):
    own = saved / "figure.svg"
    own.write_text("mine")
    arguments = ["plot", str(saved), "--kind", "uptake", "--out", str(own)]
    assert main(arguments) == 2 and own.read_text() == "mine"
    assert "--overwrite" in capfd.readouterr().err
    assert main([*arguments, "--overwrite"]) == 0 and "<svg" in own.read_text()
    assert capfd.readouterr().out == f"Wrote {own}\n"


def test_the_command_draws_a_sweep(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("s.csv").write_text("pe,mean_uptake\n1,1.1\n2,1.2\n")
    assert main(["plot", "s.csv"]) == 0
    assert capfd.readouterr().out == "Wrote s_mean_uptake_vs_pe.png\n"
    for arguments, message in (
        (["s.csv", "--kind", "movie"], "is for the folder of a result"),
        (["s.csv", "--show"], "no display"),
        (["s.csv", "--out", "s.csv"], "end it in"),
        (["absent"], "there is no result or sweep"),
        (["."], "not a saved result"),
    ):
        assert main(["plot", *arguments]) == 2
        assert message in capfd.readouterr().err


def test_drawing_leaves_pyplot_alone_and_importing_loads_no_library():
    script = """
import sys, fem_squirm.cli.plot
from fem_squirm import strokes, viz
assert not {"matplotlib", "pyvista", "scipy", "PIL"} & set(sys.modules)
viz.charts.trajectories(strokes.named("B")).pixels(30)
assert "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_first_demo_prints_the_uptake_and_draws_it(tmp_path, capfd):
    demo = runpy.run_path(str(Path(__file__).parents[2] / "demos" / "first_solve.py"))
    numbers = demo["main"](tmp_path, quick=True)
    assert numbers["mean_uptake"] == pytest.approx(1.33, abs=0.005)  # the paper's Table I
    assert f"{numbers['mean_uptake']:.6f}" in capfd.readouterr().out
    assert len(Image.open(tmp_path / "stroke_B.png").getcolors(10**6)) > 256
