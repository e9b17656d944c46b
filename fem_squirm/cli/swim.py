"""`fem-squirm swim`."""

import argparse

from fem_squirm.cli import common
from fem_squirm.io import case_file
from fem_squirm.io.text import one_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_stroke_arguments(parser)
    common.add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    mapping = common.mapping_from(args)
    notes = common.supply_stroke(mapping)
    if "physical" not in mapping:  # the flow does not depend on the Péclet number, so any will do
        mapping = case_file.override(mapping, {"pe": 0})
    case = case_file.case_from_mapping(mapping)
    from fem_squirm import api

    motion = api.swim(case)
    summary, notes = motion.summary(), notes + motion.notes
    if args.json:
        common.print_json(summary | {"notes": notes})
    else:
        common.say(f"Stroke {one_line(case.stroke.name)} on a {case.body_label}")
        keys = ("mean_speed", "power", "efficiency", "drag", "capacitance", "force")
        common.print_rows((key.replace("_", " "), summary[key]) for key in keys)
        common.print_rows([("relative error", f"{motion.error_estimate:.1e}")])
        common.print_in_units(motion)
        for note in notes:
            common.say(f"Note: {note}")
        if not motion.converged:
            common.say(f"The tolerance {case.tol:g} was NOT met: {motion.reason}")
    return common.status_of(motion.converged)
