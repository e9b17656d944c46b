"""Demos are scripts rather than a package, so tests load them by name."""

import importlib
from pathlib import Path

import pytest

DEMOS = Path(__file__).parents[2] / "demos"


@pytest.fixture
def demo(monkeypatch):
    """`demo("first_solve")` is the module of demos/first_solve.py."""
    monkeypatch.syspath_prepend(DEMOS)
    return importlib.import_module
