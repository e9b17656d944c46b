"""Cases in physical units, against conversions done by hand."""

import json
import pickle
import subprocess
import sys
from math import pi
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fem_squirm as fs
from fem_squirm.cli import main
from fem_squirm.units import KINDS, handy, quantity
from fem_squirm.viz.sweep_table import read_series, varied_key

KAPPA, MU, TOL = 1e-9, 1e-3, 1e-3
SPHEROID = fs.Body(shape="spheroid", aspect=3)


def medium(**keys):
    size = {} if "length" in keys else {"radius": "10 um"}
    return fs.Physical(**{"diffusivity": "1e-5 cm^2/s"} | size | keys)


@pytest.mark.parametrize(
    ("text", "kind", "si"),
    [
        *((text, "length", 225e-6) for text in ("225 um", "225µm", "225 μm", "225 microns")),
        *((f"1e-5 {unit}", "diffusivity", 1e-9) for unit in ("cm^2/s", "cm²/s", "cm2 s-1")),
        ("1000 µm² s⁻¹", "diffusivity", 1e-9),
        *((text, "frequency", 30) for text in ("30 Hz", "30/s", "30 1/s", "1800 rpm")),
        ("30 cycle/s", "frequency", 30),
        ("1 rad/s", "frequency", 1 / (2 * pi)),
        ("40 nM", "molar concentration", 4e-5),
        ("2 mg/L", "mass concentration", 2e-3),
        ("1e6 /mL", "number concentration", 1e12),
        ("1e6 cells/mL", "number concentration", 1e12),
        *((text, "viscosity", 1e-3) for text in ("1 cP", "1 mPa s", "1 mPa·s", "1 mPa.s")),
        ("−0.05 g/cm^3", "excess density", -50),
    ],
)
def test_a_quantity_is_read_as_people_write_it(text, kind, si):
    assert quantity("key", text, [kind]).si == pytest.approx(si, rel=1e-12, abs=0)


def test_each_example_in_a_message_is_of_its_kind():
    assert all(quantity("key", text, [kind]).si > 0 for kind, (_, text) in KINDS.items())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"speed": "3 um"}, "speed must be a speed.*is a length"),
        ({"length": 225}, "length must be a length.*with its unit"),
        ({"length": "1,5 um"}, "length must be one number"),
        ({"length": "5 parsnips"}, "length has the unknown unit"),
        ({"diffusivity": "-1 m^2/s"}, "diffusivity must be greater than 0"),
        ({"concentration": "40 nm"}, "concentration must be"),
        ({"length": "1 um", "radius": "1 um"}, "exactly one of `length`"),
        ({}, "needs the mean `speed`, or the `frequency`"),
        ({"speed": "1 mm/s", "frequency": "1 Hz"}, "give only one of `speed`"),
    ],
)
def test_a_bad_value_is_refused_by_its_key(keys, message):
    with pytest.raises(fs.InputError, match=message):
        fs.solve("B", physical=medium(**keys))


def test_units_need_physical_and_physical_displaces_pe():
    with pytest.raises(fs.InputError, match=r"capture.*needs \[physical\]"):
        fs.Case("B", pe=1, body=fs.Body(capture="1 um"))
    with pytest.raises(fs.InputError, match="exactly one"):
        fs.Case("B", pe=1, physical=medium(speed="1 mm/s"))
    assert fs.Case("B", pe=1).replace(physical=medium(speed="1 mm/s")).pe is None


def test_a_treadmill_by_its_speed():
    physical = medium(speed="0.5 mm/s", concentration="40 nM")
    result, plain = fs.solve("treadmill", physical=physical), fs.solve("treadmill", pe=5)
    clearance = 4 * pi * KAPPA * 1e-5 * plain.mean_uptake
    expected = [clearance, clearance * 4e-5, 5e-4, 12 * pi * MU * 1e-5 * 5e-4**2]
    found = [result.summary()[key] for key in ("clearance", "uptake_rate", "speed_si", "power_si")]
    assert found == pytest.approx(expected, rel=1e-9, abs=0)
    assert plain.clearance is None and "clearance" not in plain.summary()


def test_a_spheroid_by_its_length_and_frequency_is_saved_whole(tmp_path):
    a, omega = 15e-6 / 3 ** (2 / 3), 2 * pi * 20
    physical = medium(length="30 um", frequency="20 Hz", concentration="2 mg/L", viscosity="2 cP")
    result = fs.solve("treadmill", physical=physical, body=SPHEROID, tol=TOL)
    plain = fs.solve("treadmill", epsilon=omega * a**2 / KAPPA, body=SPHEROID, tol=TOL)
    rate = 4 * pi * KAPPA * a * plain.mean_uptake * plain.capacitance * 2e-3
    power = 12 * pi * 2e-3 * a**3 * omega**2 * plain.power
    assert [result.uptake_rate, result.power_si] == pytest.approx([rate, power], rel=1e-8, abs=0)
    assert result.uptake_rate_unit == "kg/s"
    assert fs.swim(result.case).speed_si == pytest.approx(a * omega * plain.mean_speed, rel=TOL)
    assert fs.load(result.save(tmp_path / "run")).summary() == result.summary()
    assert fs.load_case(tmp_path / "run/case.toml").physical == physical
    assert pickle.loads(pickle.dumps(result.case)).scales == result.case.scales
    longer = fs.solve(result.case, body=fs.Body(shape="spheroid", aspect=2))
    assert longer.radius_si == pytest.approx(15e-6 / 2 ** (2 / 3))


def test_a_held_body_has_the_stroke_that_would_swim_at_its_speed():
    held = fs.swim("B", physical=medium(speed="1 mm/s"), body=fs.Body(drive="held"))
    assert held.speed_si == 0
    assert held.force_si == pytest.approx(-6 * pi * MU * 1e-5 * 1e-3, rel=1e-9, abs=0)


def test_a_heavy_particle_sinks_by_the_law_of_stokes():
    speed = 2 / 9 * 50 * 9.80665 * 1e-10 / MU
    weight = f"{6 * pi * MU * 1e-5 * speed} N"
    for force in ("50 kg/m^3", weight):
        body = fs.Body(force=force, capture="1 um")
        result = fs.solve("none", physical=medium(), body=body, tol=TOL)
        assert result.speed_si == pytest.approx(
            speed
        ) and result.case.body.capture == pytest.approx(0.1)
        assert result.pe_swim == pytest.approx(speed * 1e-5 / KAPPA)


@pytest.mark.parametrize(("stroke", "keys"), [("none", {}), ("treadmill", {"speed": "0.1 mm/s"})])
def test_a_rate_of_strain_does_not_depend_on_the_unit_of_time(stroke, keys):
    result = fs.solve(stroke, physical=medium(**keys), strain="20 /s", tol=1e-2)
    assert result.epsilon * result.case.strain == pytest.approx(20 * 1e-10 / KAPPA)


def test_a_rounded_body_has_the_length_that_was_given():
    from fem_squirm.api import as_case
    from fem_squirm.outlines.shapes import shape_of

    body = fs.Body(shape="cone", aspect=2, rounding="2 um")
    case = as_case("treadmill", body=body, physical=medium(length="60 um", frequency="1 Hz"))
    assert shape_of(case.body).outline.extent * case.scales.radius == pytest.approx(60e-6)
    assert case.body.rounding * case.scales.radius == pytest.approx(2e-6)


@pytest.mark.validate
def test_studies_take_physical_units():
    keys = {"physical": medium(speed="0.1 mm/s"), "body": fs.Body(drive="held"), "tol": TOL}
    assert fs.compare("treadmill", **keys).agree
    study = fs.refine("treadmill", vary="degree", levels=3, **keys)
    assert study.extrapolated == pytest.approx(study.automatic.mean_uptake, rel=TOL)
    assert fs.gradient("treadmill", **keys).result.clearance == pytest.approx(
        study.automatic.clearance, rel=TOL, abs=0
    )


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    case = [
        "--stroke",
        "treadmill",
        "--tol",
        "1e-3",
        "--set",
        "length=20um",
        "--set",
        "speed=0.5mm/s",
    ]
    case += ["--set", "diffusivity=1e-9 m^2/s"]
    assert main(["solve", *case, "--set", "concentration=40nM"]) == 0
    assert "286.9 pL/s" in capsys.readouterr().out
    assert main(["swim", *case, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["speed_si"] == pytest.approx(5e-4)
    assert main(["optimize", *case[2:]]) == 2 and "[physical]" in capsys.readouterr().err
    sweep = ["sweep", *case[:-2], "--workers", "1", "--out", "a.csv", "--set"]
    assert main([*sweep, "diffusivity=1e-9,2e-9m^2/s"]) == 2
    assert main([*sweep, "diffusivity=log:1e-9m^2/s:1e-4cm^2/s:2", "--set", "drive=free,held"]) == 0
    table = pd.read_csv("a.csv")
    assert list(table["physical.diffusivity_si"] * 1e9) == pytest.approx([1, 1, 10, 10])
    assert list(table.pe_swim) == pytest.approx([5, 0, 0.5, 0])
    assert table.clearance[0] == pytest.approx(2.869e-13, rel=1e-3, abs=0)
    assert varied_key(Path("a.csv")) == "physical.diffusivity"
    free, held = read_series(Path("a.csv"), "physical.diffusivity", "clearance")
    assert list(free.x) == list(held.x) == [1e-9, 1e-8] and free.unit == "m^2/s"


def test_handy_units():
    shown = [handy(*each) for each in [(2.5e-13, "m^3/s"), (0.99999e-3, "m/s"), (0, "W")]]
    assert shown == ["250 pL/s", "1 mm/s", "0 W"]


def test_pint_is_loaded_only_for_units():
    script = "import sys, fem_squirm.api as api; api.swim('B'); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def ciliate(amplitude="0.3 um", drive="free", **keys):
    wave = fs.strokes.metachronal("20 um", amplitude, **keys)
    physical = medium(speed="0.2 mm/s", frequency="20 Hz")
    return fs.Case(wave, physical=physical, body=fs.Body(drive=drive), tol=TOL)


def test_the_mean_slip_of_a_wave_is_fitted_to_the_speed(tmp_path):
    result = fs.solve(ciliate(direction="rearward"))
    assert result.converged and result.speed_si == pytest.approx(2e-4, rel=TOL)
    slip = result.case.stroke.pattern.mean_slip
    plain = fs.strokes.metachronal(2, 0.03, "rearward", slip)
    expected = fs.solve(plain, epsilon=40 * pi * 1e-10 / KAPPA, tol=TOL).mean_uptake
    assert result.mean_uptake == pytest.approx(expected, rel=TOL)
    loaded = fs.load(result.save(tmp_path / "run"))
    assert loaded.summary() == result.summary() and loaded.case.stroke.pattern.mean_slip == slip
    case = fs.load_case(tmp_path / "run/case.toml", drive="held")
    assert case.stroke.pattern.wavelength == "20 um"
    held = fs.swim(case.replace(stroke=case.stroke.mean()))
    assert held.force_si == pytest.approx(-6 * pi * MU * 1e-5 * 2e-4, rel=TOL, abs=0)


def test_a_body_that_changes_shape_has_the_size_that_was_given():
    from fem_squirm.api import as_case

    def pulsing(label, t):  # its mean volume is that of a sphere of radius ∛(3 × 1.015)
        return (1 + 0.1 * np.cos(t)) * np.array([3 * np.cos(pi * label), np.sin(pi * label)])

    physical = medium(length="60 um", frequency="1 Hz")
    case = as_case(fs.strokes.from_outlines(pulsing), physical=physical)
    assert case.scales.radius == pytest.approx(1e-5 * np.cbrt(3 * 1.015), rel=1e-8, abs=0)
    wave = fs.strokes.metachronal("30 um", 0, radial="1.5 um")
    for size in ({"length": "20 um"}, {"radius": "10 um"}):
        case = as_case(wave, physical=medium(frequency="1 Hz", **size))
        equator = case.stroke.deformation(pi / 2, np.linspace(0, 2 * pi, 2001)).imag
        assert np.ptp(equator) * case.scales.radius == pytest.approx(3e-6, rel=1e-5, abs=0)
        assert ("radius" in size) == (case.scales.radius == pytest.approx(1e-5, rel=1e-3))


def test_what_a_wave_with_units_cannot_do_is_refused():
    with pytest.raises(fs.InputError, match=r"greatest amplitude is 3\.183 µm"):
        fs.swim(ciliate("4 um"))
    with pytest.raises(fs.InputError, match="leave out `mean_slip`"):
        fs.swim(ciliate(0, mean_slip="1 mm/s"))
    with pytest.raises(fs.InputError, match="give `frequency`"):
        fs.swim(ciliate(mean_slip="1 mm/s"), physical=medium(speed="1 mm/s"))
    with pytest.raises(fs.InputError, match=r"wavelength.*needs \[physical\]"):
        fs.solve(ciliate().stroke, pe=1)
    with pytest.raises(fs.InputError, match="has physical units"):
        ciliate().stroke.power  # noqa: B018
