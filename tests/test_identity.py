"""Whatever decides a result is part of its identity: in caches, in sweeps and in saved cases."""

import json
from pathlib import Path

import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.geometry.shapes import shape_of
from fem_squirm.identity import digest
from fem_squirm.sources import snapshot, source_files

GEO = (Path(__file__).parents[1] / "meshes" / "spheroid.geo").read_text()


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("parts").mkdir()


def decay(k):
    return lambda c, v, chart: chart.volume(chart.constant(k**2) * c * v)


def test_a_term_with_other_constants_is_another_sweep_and_is_not_lost_on_saving(capfd):
    def run(k, **options):
        case = fs.Case("treadmill", pe=0, tol=1e-3, terms=[decay(k)])
        return fs.sweep([case], "a.csv", workers=1, **options)[0]["mean_uptake"]

    assert run(1) == run(1) == pytest.approx(2, rel=1e-3)
    with pytest.raises(fs.InputError, match="different sweep"):
        run(3)
    fs.solve("treadmill", pe=0, tol=1e-3, terms=decay(3)).save("run")
    fs.load("run").save("copy")
    assert json.loads(Path("copy/result.json").read_text())["term_contents"][0]["constants"] == [9]
    assert main(["solve", "copy/case.toml"]) == 2 and "UFL term" in capfd.readouterr().err
    with pytest.raises(fs.InputError, match="give it again"):
        fs.solve(fs.load("run").case)
    again = fs.solve(fs.load_case("run/case.toml", terms=[decay(3)]))
    assert again.mean_uptake == pytest.approx(4, rel=1e-3)


def test_an_included_file_counts_as_it_was_at_the_solve():
    Path("body.geo").write_text(GEO.replace("axial = 2;", 'Include StrCat("parts/", "outer.geo");'))
    Path("parts/outer.geo").write_text('Include "size.geo";\n')
    case = fs.Case("treadmill", pe=0, tol=1e-2, body=fs.Body(shape="mesh", file="body.geo"))
    results, digests = [], set()
    for axial in (2, 1.5):
        Path("parts/size.geo").write_text(f"axial = {axial};\n")
        results.append(fs.solve(case))
        digests.add(digest(case))
    assert [result.drag for result in results] == pytest.approx([0.955569, 0.962392], rel=1e-3)
    assert len(digests) == 2
    assert results[0].outline(0)[0] == pytest.approx(2 ** (2 / 3), rel=1e-3)
    Path("body.geo").unlink()
    results[0].save("run")
    assert fs.swim(fs.load_case("run/case.toml")).drag == pytest.approx(results[0].drag, rel=1e-4)


@pytest.mark.parametrize(
    "script",
    [
        'Include "parts/p2.geo";',
        'Merge "parts/p2.geo"; // Include "other.geo";',
        'name = "parts/p2.geo"; If (1 / 2) Include name; EndIf',
        'n = 2; Include Sprintf("parts/p%g.geo", n);',
        'folder = "parts/"; Include StrCat(CurrentDirectory, folder, Sprintf("p%g", 2), ".geo");',
    ],
)
def test_the_ways_in_which_a_script_names_a_file(script):
    for name, text in (("a.geo", script), ("parts/p2.geo", "x = 1;"), ("other.geo", "x = 2;")):
        Path(name).write_text(text)
    assert [file.name for file in source_files(Path("a.geo"))] == ["a.geo", "p2.geo"]
    assert b'"body-1.geo";' in snapshot(Path("a.geo"))["body.geo"]


@pytest.mark.parametrize(
    "include",
    [
        'Include Sprintf("parts/p%g.geo", 1 + 1);',
        'n = 1; n += 1; f = Sprintf("parts/p%g.geo", n); Include StrCat(CurrentDirectory, f);',
        'For i In {1:2}\nInclude Sprintf("parts/p%g.geo", i);\nEndFor\n',
    ],
)
def test_a_computed_name_is_part_of_the_identity_and_of_a_saved_case(include):
    for n, axial in ((1, 1.5), (2, 2), (12, 3)):
        Path(f"parts/p{n}.geo").write_text(f"axial = {axial};\n")
    Path("a.geo").write_text(GEO.replace("axial = 2;", include))
    body = fs.Body(shape="mesh", file="a.geo")
    Path("saved").mkdir()
    for name, content in snapshot(body.file).items():
        Path("saved", name).write_bytes(content)
    saved = fs.Body(shape="mesh", file="saved/body.geo")
    assert digest(saved) == digest(body)
    for each in (body, saved):
        assert shape_of(each).outline.extent == pytest.approx(2 * 2 ** (2 / 3), rel=1e-4)
    Path("parts/p2.geo").write_text("axial = 2.5;\n")
    assert digest(saved) != digest(body)


def test_a_name_that_only_gmsh_could_work_out_is_refused():
    Path("parts/p2.geo").write_text("axial = 2;\n")
    include = 'Include StrReplace("parts/pN.geo", "N", "2");'
    Path("a.geo").write_text(GEO.replace("axial = 2;", include))
    with pytest.raises(fs.InputError, match="write the whole name"):
        fs.swim("treadmill", body=fs.Body(shape="mesh", file="a.geo"))
