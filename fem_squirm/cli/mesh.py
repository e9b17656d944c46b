"""`fem-squirm mesh`."""

import argparse
from pathlib import Path

from fem_squirm.case import SCALE_KEYS
from fem_squirm.cli import common, status
from fem_squirm.errors import InputError
from fem_squirm.io import case_file, files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_arguments(parser)
    common.add_json_argument(parser)
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("mesh.msh"),
        metavar="FILE.msh|DIR",
        help="the picture goes beside the mesh, as .png (default: mesh.msh)",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace those two files")


def run(args: argparse.Namespace) -> int:
    file = args.out if args.out.suffix == ".msh" else args.out / "mesh.msh"
    picture = file.with_suffix(".png")
    mapping = common.mapping_from(args)
    notes = common.supply_stroke(mapping)
    if not mapping.keys() & SCALE_KEYS:
        mapping["pe"] = 1
        notes += ("The case gives no Péclet number, so the mesh is that for pe = 1.",)
    case = case_file.case_from_mapping(mapping)
    if case.body.file == file.resolve():
        raise InputError(f"{file} is the case's own mesh: choose another name with --out")
    files.on_root(lambda: files.check_file(file, overwrite=args.overwrite))
    files.on_root(lambda: files.check_file(picture, overwrite=args.overwrite))
    from fem_squirm import api, viz
    from fem_squirm.geometry.shapes import shape_of

    case = api.as_case(case)
    field = api.mesh(case, file)
    shape = shape_of(case.body)
    notes += shape.notes
    files.on_root(lambda: viz.plot_mesh(field, shape.points, case.body.surface_law).save(picture))
    cells = len(field.tessellate(1).cells)
    if args.json:
        common.print_json(
            {"mesh": str(file), "picture": str(picture), "cells": cells, "notes": notes}
        )
    else:
        common.say(f"Wrote {file} ({cells:,} cells) and {picture}")
        for note in notes:
            common.say(f"Note: {note}")
    return status.DONE
