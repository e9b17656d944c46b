"""What a notebook shows of results, bodies and studies."""

from dataclasses import replace

import fem_squirm as fs


def test_a_result_shows_its_numbers_and_a_missed_tolerance_first():
    stroke = fs.strokes.from_fourier([[1]], name="<script>")
    result = fs.solve(stroke, pe=5, method="spectral")
    page = result._repr_html_()
    assert "2.28333" in page and "&lt;script&gt;" in page and "NOT met" not in page
    page = replace(result, reason="a <b>cause")._repr_html_()
    assert page.index("NOT met: a &lt;b&gt;cause") < page.index("mean uptake")


def test_a_motion_shows_its_numbers():
    assert "0.0296296" in fs.swim("B")._repr_html_()


def test_a_body_is_drawn_or_says_why_not():
    page = fs.Body(shape="cone", aspect=2, damkohler=3)._repr_html_()
    assert "image/svg+xml" in page and "damkohler" in page
    page = fs.Body(shape="cone", aspect=2, rounding=50)._repr_html_()
    assert "<img" not in page and "#c00" in page


def test_a_study_shows_its_report_and_its_figure():
    page = fs.compare("treadmill", pe=1, tol=1e-3, methods=["fem", "spectral"])._repr_html_()
    assert "agree" in page and "image/png" in page
