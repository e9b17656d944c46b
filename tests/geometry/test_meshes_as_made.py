"""Meshes with straight edges, near boundaries, odd groups and corners."""

import gmsh
import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm.geometry.shapes import shape_of

# A spheroid of aspect 2 in a box, with gmsh's default of straight edges
BOX = """
Point(1) = {0, 0, 0}; Point(2) = {2, 0, 0, 0.1}; Point(3) = {0, 1, 0, 0.2};
Point(4) = {-2, 0, 0, 0.1}; Point(5) = {-4, 0, 0, 1}; Point(6) = {-4, 3, 0, 1};
Point(7) = {4, 3, 0, 1}; Point(8) = {4, 0, 0, 1};
Ellipse(1) = {2, 1, 2, 3}; Ellipse(2) = {3, 1, 2, 4};
Line(3) = {4, 5}; Line(4) = {5, 6}; Line(5) = {6, 7}; Line(6) = {7, 8}; Line(7) = {8, 2};
Curve Loop(1) = {1:7}; Plane Surface(1) = {1};
"""
GROUPS = """
Physical Curve({}) = {{1, 2}}; Physical Curve({}) = {{3, 7}}; Physical Curve({}) = {{4, 5}};
Physical Curve({}) = {{6}}; Physical Surface({}) = {{1}};
"""
USUAL = GROUPS.format('"Wall"', '"SYMMETRY"', '"outlet"', '"inlet"', '"domain"')
SPHEROID = fs.Body(shape="spheroid", aspect=2)


def body(folder, script, suffix=".msh", **keys):
    file = folder / "body.geo"
    file.write_text(script)
    if suffix == ".msh":
        gmsh.initialize(readConfigFiles=False, interruptible=False)
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(file))
        gmsh.model.mesh.generate(2)
        gmsh.write(str(file := folder / "body.msh"))
        gmsh.finalize()
    return fs.Body(shape="mesh", file=file, **keys)


def distance(first, second):
    s = np.linspace(0, 1, 101)
    return np.abs(shape_of(first).outline.position(s) - shape_of(second).outline.position(s)).max()


@pytest.mark.parametrize("suffix", [".geo", ".msh"])
@pytest.mark.parametrize(
    "more",
    [
        "",
        USUAL,
        GROUPS.format(1, 2, 3, 4, 5),
        USUAL + "Recombine Surface{1};",
        USUAL + 'Physical Curve("front") = {1}; Physical Surface("all") = {1};',
        USUAL + "Mesh.SaveAll = 1; Mesh.MshFileVersion = 2.2;",
    ],
    ids=["no groups", "synonyms", "numbers", "mixed cells", "two groups", "save all"],
)
def test_the_body_is_found(tmp_path, more, suffix):
    assert distance(body(tmp_path, BOX + more, suffix), SPHEROID) < 1e-7


def test_groups_that_contradict_the_geometry_are_refused(tmp_path):
    script = BOX + GROUPS.format(1, 2, 3, 4, 5)
    chosen = body(tmp_path, script, groups={"body": 1, "axis": 2, "far": [3, 4]})
    (only,) = shape_of(chosen).notes
    assert "front" in only
    with pytest.raises(fs.InputError, match="swapped"):
        shape_of(body(tmp_path, script, groups={"body": [3, 4], "far": 1}))


@pytest.mark.validate
def test_straight_edges_and_a_near_box_spoil_only_a_mesh_as_given(tmp_path):
    keys = {"stroke": fs.strokes.steady([0, 1]), "pe": 20, "tol": 1e-3}
    exact, mended, given = (
        fs.solve(fs.Case(body=each, **keys))
        for each in (SPHEROID, *(body(tmp_path, BOX, as_given=way) for way in (False, True)))
    )
    assert mended.converged and mended.mean_uptake == pytest.approx(exact.mean_uptake, rel=1e-4)
    assert 1e-3 < abs(given.mean_uptake / exact.mean_uptake - 1) < given.error_estimate
    assert "as_given" in given.reason


def test_the_edges_of_a_meshed_cone_stay_sharp(tmp_path):
    script = BOX.replace("{0, 1, 0, 0.2}", "{-2, 1, 0, 0.2}")
    script = script.replace("Ellipse(1) = {2, 1, 2, 3}", "Line(1) = {2, 3}")
    cone = body(tmp_path, script.replace("Ellipse(2) = {3, 1, 2, 4}", "Line(2) = {3, 4}"))
    assert distance(cone, fs.Body(shape="cone", aspect=2)) < 1e-9
    assert "sharp edge" in fs.swim("treadmill", body=cone).reason
    with pytest.raises(fs.InputError, match="sharp edges"):
        fs.optimize(space="steady", body=cone)
