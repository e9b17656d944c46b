"""The tutorial's notebook says what its page says, and runs in a real kernel."""

import os
import re
import runpy
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

DOCS = Path(__file__).parents[1] / "docs"


def test_the_notebook_is_that_of_the_page():
    fresh = runpy.run_path(str(DOCS / "remake_notebook.py"))["notebook"]()
    kept = nbformat.read(DOCS / "tutorial.ipynb", 4)
    assert kept.cells == fresh.cells, "run python docs/remake_notebook.py"


def test_the_notebook_runs_and_shows_what_the_page_says(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    notebook = nbformat.read(DOCS / "tutorial.ipynb", 4)
    client = NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(tmp_path)}})
    client.execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    html = "".join(each.get("text/html", "") for each in shown)
    printed = "".join(output.get("text", "") for output in outputs)
    assert "2.28333" in html and "image/svg+xml" in html and "clearance" in html
    assert sum("image/png" in each for each in shown) >= 2
    assert "In physical units" in printed and "NOT met" not in html + printed
    assert "Warning" not in printed
    stated = re.search(r"about ([\d.e-]+) mol/s", (DOCS / "tutorial.md").read_text("utf-8"))
    assert float(re.search(r"(\S+) mol/s, or", printed)[1]) == pytest.approx(
        float(stated[1]), rel=0.02, abs=0
    )
