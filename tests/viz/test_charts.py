import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm import strokes
from fem_squirm.case import Body, Case
from fem_squirm.errors import InputError
from fem_squirm.viz import charts, labels

SWEEP = """case,body.damkohler,stroke,pe,epsilon,pe_swim,mean_uptake,converged,degree,reason
0,1,B,100,955,28,2.5,False,6,too many unknowns
1,1,B,1,9.5,0.28,0.6,True,4,
2,1,B,10,95,2.8,0.9,True,5,
3,2,B,1,9.5,0.28,0.7,True,4,
4,2,B,10,95,2.8,,False,,"failed, badly"
"""


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_uptake_stands_beside_speed_and_above_the_start_up(handmade):
    transient = np.column_stack([np.linspace(0, 4 * np.pi, 9), np.linspace(1, 1.5, 9)])
    result = handmade(transient=transient)
    uptake, speed, start = charts.uptake(result).figure.axes
    t, values = uptake.lines[0].get_data()
    assert values == pytest.approx(1.5 - 0.2 * np.sin(t))
    assert speed.lines[0].get_ydata() == pytest.approx(result.case.stroke.speed(t))
    assert start.lines[0].get_xydata()[-1] == pytest.approx((2, 1.5))
    assert len(charts.uptake(handmade()).figure.axes) == 2


def test_trajectories_are_angles_in_degrees():
    t, theta = charts.trajectories(strokes.named("C")).figure.axes[0].lines[17].get_data()
    assert theta == pytest.approx(np.degrees(np.arccos(np.cos(t) / 3)))
    with pytest.raises(InputError, match="Eulerian"):
        charts.trajectories(strokes.named("treadmill"))


def test_gaps_are_to_the_first_curve_even_at_other_times():
    t, other = np.linspace(0, 6, 200), np.array([7.0, 1.0, 2.5])
    curves = {"fem": (t, np.sin(t)), "_mine": (other, np.sin(other) + 1e-3)}
    top, bottom = charts.comparison(curves, xlabel="t", ylabel="J").figure.axes
    assert legend(top) == ["fem", "_mine"]
    assert bottom.lines[0].get_ydata() == pytest.approx([1e-3, 1e-3, np.nan], 1e-4, nan_ok=True)


def test_equal_curves_and_awkward_names_are_drawn():
    curves = dict.fromkeys([r"$\nonsense$", "繊毛\n"], ([5], [1.3]))
    assert charts.comparison(curves, xlabel="Pe", ylabel="⟨J⟩").pixels(50).min() < 100


def test_each_error_has_a_guide_of_its_order():
    x = np.array([1.0, 2, 4, 8])
    errors = {"a": x**-3 * (1, 1.1, 0.9, 0), "b": 1 / x}
    axes = charts.convergence(x, errors, xlabel="h", orders={"a": 3}).figure.axes[0]
    data, guide, _ = axes.lines
    assert data.get_ydata() == pytest.approx(errors["a"][:3])
    assert np.polyfit(*np.log(guide.get_data()), 1)[0] == pytest.approx(-3)
    assert legend(axes) == ["a: order 3.00", "b", "slope of that order"]


def test_the_surface_chart_has_the_flux_and_the_slip():
    result = fs.solve(strokes.from_fourier([[1, 0.25]]), pe=0, tol=1e-4)
    flux, slip = result.plot("surface", t=np.pi).figure.axes
    assert flux.lines[0].get_ydata() == pytest.approx(1, abs=1e-3)
    now, mean = slip.lines
    assert now.get_ydata() == pytest.approx(0.75 * np.sin(np.pi * now.get_xdata()))
    assert mean.get_ydata() == pytest.approx(2 * now.get_ydata())


def test_the_surface_chart_has_the_units_of_the_case():
    pond = fs.Physical(
        radius="10 um", speed="100 um/s", diffusivity="1e-9 m^2/s", concentration="2 mM"
    )
    result = fs.solve("treadmill", physical=pond, tol=1e-3)
    flux, slip = result.plot("surface").figure.axes
    assert "mol/(m² s)" in flux.get_ylabel() and "µm/s" in slip.get_ylabel()
    s, values = flux.lines[0].get_data()
    total = 2 * np.pi**2 * 1e-10 * np.mean(values * np.sin(np.pi * s))
    assert total == pytest.approx(result.uptake_rate, rel=1e-3, abs=0)
    assert slip.lines[0].get_ydata().max() == pytest.approx(150, rel=1e-3)


def test_convergence_with_no_errors_says_so():
    picture = charts.convergence([1, 2], {"a": [0, np.nan]}, xlabel="degree")
    assert picture.figure.axes[0].texts[0].get_text() == "no error to show"


def test_a_sweep_has_a_curve_for_each_setting(tmp_path):
    (tmp_path / "s.csv").write_text(SWEEP)
    axes = charts.sweep(tmp_path / "s.csv").figure.axes[0]
    assert legend(axes) == ["Da = 1", "Da = 2", "tolerance not met"]
    assert [line.get_xydata().tolist() for line in axes.lines] == [
        [[1, 0.6], [10, 0.9], [100, 2.5]],
        [[1, 0.7]],
        [[100, 2.5]],
    ]
    assert axes.get_xscale() == "log"
    by_peclet = charts.sweep(tmp_path / "s.csv", x="body.damkohler").figure.axes[0]
    assert legend(by_peclet)[:3] == ["Pe = 100", "Pe = 1", "Pe = 10"]


def test_many_strokes_make_a_cloud(tmp_path):
    rows = "".join(f"random-{n},{n},{1 + n / 50}\n" for n in range(50))
    (tmp_path / "s.csv").write_text("stroke,pe,mean_uptake\n" + rows)
    (cloud,) = charts.sweep(tmp_path / "s.csv").figure.axes[0].lines
    assert len(cloud.get_xdata()) == 50 and cloud.get_linestyle() == "None"


@pytest.mark.parametrize(
    ("text", "y", "message"),
    [
        (SWEEP, "mean_uptak", "did you mean 'mean_uptake'"),
        (SWEEP, "reason", "no row"),
        ("t,uptake\n0,1\n", "mean_uptake", "not the CSV file of a sweep"),
    ],
)
def test_a_sweep_that_cannot_be_drawn_names_the_cause(tmp_path, text, y, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        charts.sweep(tmp_path / "s.csv", y=y)


def test_titles_claim_no_more_than_the_result(handmade):
    assert labels.mean_uptake(handmade()).endswith("= 1.5000")
    assert labels.mean_uptake(handmade(error_estimate=3e-3)).endswith("= 1.50")
    assert "tolerance not met" in labels.title(handmade(reason="too many unknowns"))


def test_a_title_names_the_body_and_the_peclet_number_that_was_given(handmade):
    body = Body(shape="spheroid", aspect=3, drive="held")
    title = labels.title(handmade(case=Case("B", epsilon=100 / 3, body=body)))
    assert title == r"stroke B,  held spheroid of aspect 3,  $\varepsilon$ = 33.33"
    assert labels.title(handmade(case=Case("B", pe=1e6))).endswith("sphere,  Pe = $10^{6}$")


def test_a_sweep_is_drawn_against_the_key_that_varied(tmp_path):
    rows = "".join(f"{n},{n},5,{10 + n},{n / 3},{1 + n / 9}\n" for n in (1, 2, 3))
    (tmp_path / "s.csv").write_text("case,body.aspect,pe,epsilon,pe_swim,mean_uptake\n" + rows)
    axes = charts.sweep(tmp_path / "s.csv").figure.axes[0]
    assert axes.get_xlabel() == "aspect" and axes.lines[0].get_xdata().tolist() == [1, 2, 3]
