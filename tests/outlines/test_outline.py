import numpy as np
import pytest
from scipy.special import ellipe

from fem_squirm.outlines import named


@pytest.mark.parametrize("aspect", [0.02, 1, 50])
def test_a_spheroid_is_measured_by_its_length(aspect):
    outline = named.spheroid(aspect)
    assert outline.length == pytest.approx(2 * ellipe(1 - aspect**2), rel=1e-12)
    assert outline.volume == pytest.approx(4 * np.pi * aspect / 3, rel=1e-12)
    s = np.linspace(0.001, 0.999, 500)
    slope = (outline.position(s + 1e-6) - outline.position(s - 1e-6)) / 2e-6
    assert slope == pytest.approx(outline.length * outline.tangent(s), rel=1e-6)
    assert outline.curvature([0, 0.5]) == pytest.approx([aspect, aspect**-2], rel=1e-9)


def test_a_cone_has_a_tip_and_an_edge():
    cone = named.cone(0.5)
    assert np.degrees(cone.turns) == pytest.approx([90, 135, 0])
    assert cone.edges == pytest.approx([2**0.5 / (1 + 2**0.5)])
    assert cone.centre == pytest.approx(-0.25)
    assert cone.area == pytest.approx(np.pi * (1 + 2**0.5))
    assert (cone.normalised().radius, cone.normalised().centre) == pytest.approx((1, 0))


def test_a_capsule_has_joints_but_no_edges():
    capsule = named.capsule(3)
    assert (len(capsule.joints), len(capsule.edges)) == (4, 0)
