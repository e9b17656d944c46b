"""The quick form of demos/estimate_survey.py: a result marked converged keeps its promises."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import fem_squirm as fs

amplitudes = st.integers(-10, 10).map(lambda n: n / 10)


@st.composite
def cases(draw):
    modes, harmonics = draw(st.integers(1, 4)), draw(st.integers(0, 2))
    parts = arrays(float, (2, modes, harmonics + 1), elements=amplitudes)
    real, imaginary = draw(parts.filter(lambda c: c[0, 0].any()))
    return fs.Case(
        fs.strokes.from_fourier(real + 1j * imaginary * (np.arange(harmonics + 1) > 0)),
        pe=10 ** (draw(st.integers(-20, 10 if harmonics else 25)) / 10),
        tol=draw(st.sampled_from([1e-2, 1e-3, 1e-4, 1e-5])),
        body=fs.Body(
            drive=draw(st.sampled_from(["free", "free", "towed"])),
            damkohler=draw(st.sampled_from([None, None, 0.3, 20])),
        ),
    )


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(cases())
def test_the_estimates_cover_the_gap_to_the_spectral_solver(case):
    result, exact = fs.solve(case), fs.solve(case, tol=case.tol / 100, method="spectral")
    assert result.converged
    assert exact.error_estimate < case.tol / 10
    t = np.linspace(0, 2 * np.pi, 50)
    gaps = (result.uptake(t) - exact.uptake(t)) / exact.mean_uptake
    assert abs(result.mean_uptake / exact.mean_uptake - 1) <= result.error_estimate <= case.tol
    assert np.abs(gaps).max() <= result.uptake_error <= 10 * case.tol


def test_the_estimate_covers_the_narrow_wake_of_a_strain():
    keys = {"epsilon": 0.36, "strain": -1.59, "body": fs.Body(capture=0.211)}
    stroke = fs.strokes.steady([0.1])
    loose, tight = (fs.solve(stroke, tol=tol, **keys) for tol in (2e-5, 1e-7))
    assert abs(loose.mean_uptake / tight.mean_uptake - 1) < loose.error_estimate / 4
