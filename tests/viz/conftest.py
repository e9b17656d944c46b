"""Results made by hand from closed forms, so that the colour of every pixel is known."""

import numpy as np
import pytest

from fem_squirm.case import Case
from fem_squirm.fields import ConformalMap, Grid, GridField
from fem_squirm.flow.sphere import squirming_streams
from fem_squirm.motion import Motion
from fem_squirm.result import Result


def plume(r, theta, strength=2.0):
    """1 on the body, with a wake towards −z if the strength is positive."""
    return np.exp(-(r - 1) * (abs(strength) + strength * np.cos(theta)) / 2) / r


def handmade(stroke="B", *, strength=2.0, aspect=1.0, radius=1e5, **changes):
    """c = plume × (1 − (1 − 1/r) sin t / 2), and g its mirror image, in the stroke's own flow."""
    case = Case(stroke, pe=5)
    axial, equatorial = aspect ** (2 / 3), aspect ** (-1 / 3)
    shape = [1.0] if aspect == 1 else [(axial + equatorial) / 2, 0, (axial - equatorial) / 2]
    s = np.log(radius) * np.linspace(0, 1, 13) ** 2
    grid = Grid(s, np.linspace(0, np.pi, 9), ConformalMap(np.array(shape)))
    s, theta = np.meshgrid(*map(np.real, grid.nodes(5)), indexing="ij")
    r = np.exp(s)
    c = plume(r, theta, strength)[..., None] * np.stack([r**0, 0.25j * (1 - 1 / r)], axis=-1)
    modes = squirming_streams(r.ravel(), theta.ravel(), case.stroke.modes)
    stream = (modes @ case.stroke.coefficients).reshape(*r.shape, -1)
    values = {"concentration": c, "adjoint": c[:, ::-1], "stream": stream}
    settings = {
        "case": case,
        "method": "fem",
        "motion": Motion.of_sphere(case.stroke, towed=False),
        "uptake_harmonics": np.array([1.5, 0.1j]),
        "error_estimate": 1e-6,
        "uptake_error": 1e-5,
        "reason": None,
        "unknowns": c.size,
        "seconds": 0.0,
        "fields": {name: GridField(grid, 5, value) for name, value in values.items()},
    }
    return Result(**settings | changes)


@pytest.fixture(name="handmade", scope="session")
def handmade_fixture():
    return handmade


@pytest.fixture(autouse=True)
def no_screen_and_no_noise(monkeypatch, capfd, recwarn):
    """Every test runs without a display, and fails if it leaves unread output or a warning."""
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    yield
    assert tuple(capfd.readouterr()) == ("", "")
    assert [str(warning.message) for warning in recwarn] == []
