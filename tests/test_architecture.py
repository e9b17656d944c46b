"""The direction of the imports, and the size of the public interface."""

import ast
import inspect
from pathlib import Path

import pytest

import fem_squirm as fs

PACKAGE = Path(fs.__file__).parent
# Each part may import only from those before it.
ORDER = """
    __version__ errors limits fourier parallel strokes motion case fields geometry elements result
    flow transport reference api io viz optimization studies cli __main__
""".split()  # noqa: SIM905
# Conveniences of `Result`, which load these only when they are called
UPWARD = {("result", "io"), ("result", "viz")}
LIBRARIES = {
    "gmsh": {"geometry"},
    "dolfinx": {"elements"},
    "ufl": {"elements"},
    "petsc4py": {"elements", "transport"},
    "pyvista": {"io", "viz"},
}


def imports():
    """(part of the package, dotted name that it imports) for every import, however deferred."""
    for file in PACKAGE.rglob("*.py"):
        part = file.relative_to(PACKAGE).with_suffix("").parts[0]
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{file} has a relative import"
                home = node.module.split(".") if isinstance(node, ast.ImportFrom) else []
                yield from ((part, home + name.name.split(".")) for name in node.names)


IMPORTS = list(imports())
OWN = {(part, name[1]) for part, name in IMPORTS if name[0] == "fem_squirm" and part != "__init__"}


def test_imports_point_one_way():
    assert {(a, b) for a, b in OWN if ORDER.index(b) > ORDER.index(a)} == UPWARD


def test_the_reference_methods_share_only_types_with_the_finite_elements():
    used = {b for a, b in OWN if a == "reference"} - {"reference"}
    assert used <= {"case", "errors", "fields", "fourier", "limits", "motion", "result", "strokes"}
    assert {a for a, b in OWN if b == "reference"}.isdisjoint({"flow", "transport"})


@pytest.mark.parametrize("library", LIBRARIES)
def test_heavy_libraries_stay_where_they_belong(library):
    assert {part for part, name in IMPORTS if name[0] == library} == LIBRARIES[library]


@pytest.mark.parametrize("module", [fs, fs.strokes], ids=["package", "strokes"])
def test_every_public_name_is_documented(module):
    page = (PACKAGE.parent / "docs" / "python.md").read_text(encoding="utf-8")
    for name in module.__all__:
        assert inspect.getdoc(getattr(module, name))
        assert f"`{name}" in page, name
