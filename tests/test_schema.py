"""Every key of a case is read, written, fingerprinted, set by flag, swept and documented."""

import json
from argparse import ArgumentParser
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest

import fem_squirm as fs
from fem_squirm import schema
from fem_squirm.cli import common
from fem_squirm.identity import digest
from fem_squirm.io.case_writer import write_case
from fem_squirm.methods import METHODS
from fem_squirm.studies.sweep import grid

ROOT = Path(__file__).parents[1]
MESHES = ROOT / "meshes"
MESH = {"body.shape": "mesh", "body.file": MESHES / "spheroid.geo"}
PROFILE = {"body.shape": "profile", "body.file": MESHES / "peanut.csv"}
ORGANISM = {"physical.diffusivity": "1e-9 m^2/s", "physical.frequency": "30 Hz"}
SIZED = ORGANISM | {"physical.length": "5 um"}
# For each key, a value other than its default, and the keys that must go with it
EXAMPLES = {
    "stroke": ("C", {}),
    "pe": (3.0, {}),
    "epsilon": (3.0, {}),
    "pe_swim": (3.0, {}),
    "tol": (1e-3, {}),
    "body.shape": ("spheroid", {"body.aspect": 2}),
    "body.aspect": (3.0, {"body.shape": "spheroid"}),
    "body.rounding": (0.1, {"body.shape": "cone", "body.aspect": 2}),
    "body.flip": (True, PROFILE),
    "body.smoothing": (0.1, PROFILE),
    "body.as_given": (True, MESH),
    "body.drive": ("towed", {}),
    "body.damkohler": (2.0, {}),
    "body.groups": ({"body": ("body",)}, MESH),
    "body.force": (0.5, {}),
    "body.absorbs": (((0.0, 0.25), (0.5, 0.75)), {}),
    "body.capture": (0.1, {}),
    "strain": (0.5, {}),
    "physical.length": ("9 um", SIZED),
    "physical.radius": ("9 um", ORGANISM | {"physical.radius": "5 um"}),
    "physical.diffusivity": ("2e-9 m^2/s", SIZED),
    "physical.speed": ("1 mm/s", SIZED),
    "physical.frequency": ("9 Hz", SIZED),
    "physical.concentration": ("40 nM", SIZED),
    "physical.viscosity": ("2 cP", SIZED),
    "field_tol": (1e-3, {}),
    "field_radius": (2.0, {}),
    "resolution.cells": ((4, 5), {}),
    "resolution.degree": (3, {}),
    "resolution.radius": (9.0, {}),
    "resolution.harmonics": (2, {}),
    "resolution.modes": (2, {}),
}
NOT_PLAIN = {"terms", "body.profile", "body.file"}  # each has a test of its own below


def case_with(keys):
    scale = {} if keys.keys() & {"epsilon", "pe_swim", *ORGANISM} else {"pe": 1}
    return fs.load_case(None, **{"stroke": "B"} | scale | keys)


def case_by_flags(keys):
    scale = {} if keys.keys() & {"epsilon", "pe_swim", *ORGANISM} else {"pe": 1}
    parser = ArgumentParser()
    common.add_case_arguments(parser)
    texts = {
        key: value if isinstance(value, str | Path) else json.dumps(value).replace(":", " =")
        for key, value in ({"stroke": "B"} | scale | keys).items()
    }
    return common.case_from(parser.parse_args([f"--set={key}={texts[key]}" for key in texts]))


def test_no_field_lacks_an_example():
    sections = schema.sections(fs.Case)
    names = {each.name for each in fields(fs.Case)} - sections.keys()
    names |= {f"{name}.{each.name}" for name, kind in sections.items() for each in fields(kind)}
    assert names == EXAMPLES.keys() | NOT_PLAIN


@pytest.mark.parametrize("key", EXAMPLES)
def test_a_key_is_read_written_fingerprinted_swept_and_documented(key, tmp_path):
    value, others = EXAMPLES[key]
    case = case_with(others | {key: value})
    found = schema.given(case)[key]
    assert getattr(found, "name", found) == value
    write_case(case, tmp_path)
    assert digest(fs.load_case(tmp_path / "case.toml")) == digest(case)
    usual = {"body.aspect": {key: 2}, "body.shape": {"body.aspect": None}}.get(key, {})
    assert digest(case_with(others | usual)) != digest(case)
    assert digest(case_by_flags(others | {key: value})) == digest(case)
    base = {"stroke": "B", "pe": 1}
    (job,) = grid(base, {name: [each] for name, each in (others | {key: value}).items()})
    assert digest(job.make()) == digest(case)
    assert f"`{key.rpartition('.')[2]}" in (ROOT / "docs/case-files.md").read_text("utf-8")


@pytest.mark.parametrize("keys", [MESH, PROFILE], ids=["mesh", "profile"])
def test_a_body_is_known_by_the_content_of_its_file(keys, tmp_path):
    case = case_with(keys)
    write_case(case, tmp_path)
    assert digest(fs.load_case(tmp_path / "case.toml")) == digest(case)
    (copy,) = (file for file in tmp_path.iterdir() if file.suffix in (".geo", ".csv"))
    copy.write_text(copy.read_text().replace("1", "2"))
    assert digest(fs.load_case(tmp_path / "case.toml")) != digest(case)


def test_a_term_is_known_by_its_form_and_its_constants():
    def decay(k, power=1):
        def term(c, v, chart):
            return chart.volume(chart.constant(k) * chart.r**power * c * v)

        return digest(fs.Case("B", pe=1, terms=[term]))

    assert decay(1) == decay(np.float64(1))
    assert len({decay(1), decay(3), decay(1, power=2)}) == 3


def test_a_method_refuses_a_key_that_it_does_not_list():
    with pytest.raises(fs.InputError, match="asymptotic method cannot take `aspect`"):
        listed = METHODS["asymptotic"]
        any_shape = type(listed)(listed.name, listed.run, {*listed.supports, "body.shape"})
        any_shape.check(case_with({"body.shape": "spheroid", "body.aspect": 2}))
