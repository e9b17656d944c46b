import numpy as np
import pytest
from scipy.special import ellipe

from fem_squirm.outlines import named
from fem_squirm.outlines.profile import shape_through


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


def test_a_contour_that_may_be_a_disc_or_a_lopsided_rod_keeps_both_readings():
    t = np.linspace(0, 2 * np.pi, 600, endpoint=False)

    def lengths(lopsided):
        rows = np.column_stack([90 * np.cos(t), 55 * np.sin(t) + lopsided * np.cos(3 * t) ** 2])
        shape = shape_through(np.rint(rows + 100.3))
        return shape.outline.extent, min(other.extent for other in shape.alternatives)

    rod, other = lengths(0)
    assert rod > 2.7 and other > 2.7
    rod, other = lengths(2)
    assert rod > 2.7 and other < 1.6
