"""The direction of the imports, and the size of the public interface."""

import ast
import inspect
import re
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import fem_squirm as fs

PACKAGE = Path(fs.__file__).parent
# Each part may import only from those before it.
ORDER = """
    version errors user_terms
    display units columns limits masks sources schema fourier host team parallel
    progress strokes profiles motion physics physical outlines case fields geometry elements
    identity result_data tracing_error flow transport shape reference methods scaling io viz result
    gradient_result api optimization studies cli __main__
""".split()  # noqa: SIM905
LIBRARIES = {
    "pint": {"units"},
    "gmsh": {"geometry"},
    "dolfinx": {"elements"},
    "ufl": {"elements"},
    "petsc4py": {"elements", "transport"},
    "pyvista": {"io", "viz"},
}


MODULES = {
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): file
    for file in PACKAGE.rglob("*.py")
}


def imports():
    """(module, module that it imports) for every import, however deferred."""
    for module, file in MODULES.items():
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((module, name.name) for name in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{file} has a relative import"
                inner = [f"{node.module}.{name.name}" for name in node.names]
                yield from ((module, name if name in MODULES else node.module) for name in inner)


EDGES = set(imports())
IMPORTS = [(a.split(".")[1], b.split(".")) for a, b in EDGES if a != "fem_squirm"]
OWN = {(part, name[1]) for part, name in IMPORTS if name[0] == "fem_squirm"}


def test_no_modules_import_each_other():
    graph = TopologicalSorter()
    for module, imported in EDGES:
        graph.add(module, imported)
    assert "fem_squirm.result" in list(graph.static_order())  # a cycle raises, and is named


def test_no_solver_or_study_asks_what_kind_of_body_it_has():
    asks = re.compile(r"(?<!`)body\.(towed|damkohler|absorbs|capture)\b|\.(shape|drive) [=!]= \"")
    parts = [file for part in ("transport", "studies") for file in (PACKAGE / part).rglob("*.py")]
    assert [file.name for file in parts if asks.search(file.read_text(encoding="utf-8"))] == []


def test_imports_point_one_way():
    assert {(a, b) for a, b in OWN if ORDER.index(b) > ORDER.index(a)} == set()


def test_the_reference_methods_share_only_types_with_the_finite_elements():
    used = {b for a, b in OWN if a == "reference"} - {"reference"}
    assert used <= {*ORDER[: ORDER.index("fields") + 1], "result_data"}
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
