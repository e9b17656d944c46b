import threading
from pathlib import Path

import gmsh
import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm import api
from fem_squirm.geometry.shapes import shape_of

GEO = (Path(__file__).parents[2] / "meshes" / "spheroid.geo").read_text()
ASPECT_2 = 2.816436079  # data/cases.json: mode 1 at pe_swim = 10


@pytest.fixture
def users_gmsh():
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield
    gmsh.finalize()


def script(folder, old="", new="", more=""):
    assert old in GEO
    file = folder / "body.geo"
    file.write_text(GEO.replace(old, new) + more)
    return file


def meshed(folder, more="", change=lambda: None):
    gmsh.open(str(script(folder, more=more)))
    gmsh.model.mesh.generate(2)
    change()
    gmsh.write(str(folder / "body.msh"))
    return folder / "body.msh"


def solve(file, stroke="treadmill", **more):
    return fs.solve(stroke, body=fs.Body(shape="mesh", file=file), **{"tol": 1e-4} | more)


@pytest.mark.parametrize(
    ("version", "binary", "quads", "order"),
    [(2.2, 0, 0, 1), (4.1, 1, 0, 3), (2.2, 1, 1, 2), (4.1, 0, 1, 1), (4.1, 0, 1, 3)],
)
def test_each_kind_of_file_gives_the_spheroid(users_gmsh, tmp_path, version, binary, quads, order):
    options = f"Mesh.MshFileVersion={version}; Mesh.Binary={binary}; Mesh.ElementOrder={order};\n"
    options += "Mesh.RecombineAll=1; Mesh.RecombinationAlgorithm=3;\n" * quads
    body = fs.Body(shape="mesh", file=meshed(tmp_path, options), as_given=True)
    result = fs.solve("treadmill", pe_swim=10, tol=1e-4, body=body)
    assert result.converged == (order > 1)
    assert result.mean_uptake == pytest.approx(ASPECT_2, rel=1e-3 if order == 1 else 1e-4)
    assert abs(result.mean_uptake / ASPECT_2 - 1) <= result.error_estimate
    assert solve(body.file, pe_swim=10).mean_uptake == pytest.approx(ASPECT_2, rel=1e-4)


def test_an_unsteady_stroke_its_gradient_and_its_stored_field(tmp_path):
    body = fs.Body(shape="mesh", file=script(tmp_path, "fine = 0.1", "fine = 0.2"), as_given=True)
    found = fs.gradient("B", pe=2, tol=1e-3, body=body)
    exact = fs.gradient("B", pe=2, tol=1e-4, body=fs.Body(shape="spheroid", aspect=2))
    assert found.result.mean_uptake == pytest.approx(exact.result.mean_uptake, rel=1e-3)
    assert found.by_pe == pytest.approx(exact.by_pe, rel=1e-2)
    loaded = fs.load(found.result.save(tmp_path / "saved"))
    points = [2, 3], [0.9, -0.5], 1.0
    expected = exact.result.concentration_at(*points)
    assert loaded.concentration_at(*points) == pytest.approx(expected, abs=1e-3)


def test_the_axis_may_be_y(tmp_path):
    file = script(tmp_path, more="Rotate {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{1}; }\n")
    assert solve(file, pe_swim=10).mean_uptake == pytest.approx(ASPECT_2, rel=1e-4)


def test_a_written_mesh_can_be_read(tmp_path):
    case = fs.Case("treadmill", pe_swim=10, tol=1e-6, body=fs.Body(shape="spheroid", aspect=2))
    api.mesh(case, tmp_path / "own.msh")
    assert solve(tmp_path / "own.msh", pe_swim=10).mean_uptake == pytest.approx(ASPECT_2, rel=1e-3)


@pytest.mark.parametrize("far", ["", 'Physical Curve("far") = {4};'])
def test_the_geometry_tells_what_the_groups_leave_out(tmp_path, far):
    result = solve(script(tmp_path, 'Physical Curve("far") = {4, 5};', far), pe_swim=10)
    assert result.mean_uptake == pytest.approx(ASPECT_2, rel=1e-4)
    assert "do not name all of its far" in result.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"axis") = {3, 6}', '"axis") = {3, 6, 4}', "axis"),
        ('"far") = {4, 5}', '"far") = {4, 5, 1}', "doubled"),
        ('"far") = {4, 5};', '"far") = {4}; Physical Curve("far") = {5};', "doubled"),
        ("Mesh.ElementOrder = 2;", "Extrude {0, 0, 1} { Surface{1}; }", "3-D"),
        ("Mesh.ElementOrder = 2;", "Mesh.ElementOrder = 4;", "order 1 to 3"),
        ("Line(3) = {4, 5};", "Line(3) = {4, 5", "gmsh cannot read"),
    ],
)
def test_a_bad_script_is_refused(tmp_path, old, new, cause):
    with pytest.raises(fs.InputError, match=cause):
        solve(script(tmp_path, old, new), pe=1)


def test_an_inverted_cell_is_refused(users_gmsh, tmp_path):
    def fold():
        tags, coordinates, _ = gmsh.model.mesh.getNodes(2, 1)
        nearest = np.argmin(np.linalg.norm(coordinates.reshape(-1, 3), axis=1))
        gmsh.model.mesh.setNode(tags[nearest], [0, 3, 0], [])

    with pytest.raises(fs.InputError, match="inverted"):
        solve(meshed(tmp_path, "Mesh.ElementOrder = 1;\n", fold), pe=1)


def test_the_users_gmsh_is_left_as_it_was(users_gmsh, tmp_path):
    gmsh.model.add("theirs")
    gmsh.model.geo.addPoint(1, 2, 3)
    gmsh.model.geo.synchronize()
    gmsh.option.setNumber("Mesh.ElementOrder", 3)
    before = gmsh.model.list()
    solve(script(tmp_path), pe=1)
    odd = fs.Resolution(cells=(9, 11), degree=4)
    assert fs.solve("treadmill", pe=1, resolution=odd).converged
    assert (gmsh.model.list(), gmsh.model.getCurrent()) == (before, "theirs")
    assert gmsh.model.getEntities() == [(0, 1)]
    assert gmsh.option.getNumber("Mesh.ElementOrder") == 3


def test_a_solve_in_a_thread_leaves_gmsh_stopped():
    results, odd = [], fs.Resolution(cells=(11, 9), degree=4)
    thread = threading.Thread(target=lambda: results.append(fs.solve("B", pe=1, resolution=odd)))
    thread.start()
    thread.join()
    assert results[0].converged
    assert not gmsh.isInitialized()


def test_a_point_inside_the_body_has_no_value_even_in_the_hull_of_a_curved_cell(tmp_path):
    file = script(tmp_path, "fine = 0.1", "fine = 0.6")
    result = fs.solve(
        "treadmill", pe=1, tol=0.1, body=fs.Body(shape="mesh", file=file, as_given=True)
    )
    z, rho = result.fields["concentration"].outline(201)[1:-1].T
    r = np.hypot(z, rho)
    assert np.isnan(result.concentration_at(0.995 * r, z / r)).all()
    assert result.concentration_at(1.002 * r, z / r) == pytest.approx(1, abs=0.02)


def test_the_front_is_said_and_can_be_flipped(tmp_path):
    (tmp_path / "egg.geo").write_text(
        """
        Point(1) = {0, 0, 0}; Point(2) = {0, 18, 0, 2}; Point(3) = {10, 0, 0, 2};
        Point(4) = {0, -12, 0, 2}; Point(5) = {0, 90, 0, 30}; Point(6) = {0, -90, 0, 30};
        Point(7) = {90, 0, 0, 30};
        Ellipse(1) = {2, 1, 2, 3}; Ellipse(2) = {3, 1, 4, 4}; Line(3) = {4, 6};
        Circle(4) = {6, 1, 7}; Circle(5) = {7, 1, 5}; Line(6) = {5, 2};
        Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
        """
    )
    plain, flipped = (
        shape_of(fs.Body(shape="mesh", file=tmp_path / "egg.geo", flip=flip))
        for flip in (False, True)
    )
    assert "greater y, at y = 18" in " ".join(plain.notes)
    assert "lesser y, at y = -12" in " ".join(flipped.notes)
    s = np.linspace(0, 1, 9)
    mirrored = -plain.outline.position(1 - s).conj()
    assert flipped.outline.position(s) == pytest.approx(mirrored, abs=1e-5)
