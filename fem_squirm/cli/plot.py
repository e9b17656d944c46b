"""`fem-squirm plot`."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from fem_squirm import parallel, schema, viz
from fem_squirm.cli import common, status
from fem_squirm.errors import InputError, choice, number
from fem_squirm.io import files
from fem_squirm.result import load
from fem_squirm.viz import kinds, picture
from fem_squirm.viz.sweep_table import varied_key

_SETTINGS = schema.plain_keys(viz.View)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "result", type=Path, metavar="RESULT", help="the folder of a result, or the CSV of a sweep"
    )
    parser.add_argument("--kind", metavar="K", help=f"{', '.join(viz.KINDS)} (default: the first)")
    parser.add_argument("--t", type=float, metavar="T", help="the time; a period is 2π (default 0)")
    parser.add_argument("--x", metavar="COLUMN", help="of a sweep (default: the key that varied)")
    parser.add_argument("--y", metavar="COLUMN", help="of a sweep (default mean_uptake)")
    settings: dict[str, dict[str, Any]] = {
        "extent": {"nargs": 4, "type": float, "metavar": ("ZMIN", "ZMAX", "RHOMIN", "RHOMAX")},
        "zoom": {"type": float, "metavar": "S"},
        "cmap": {"metavar": "NAME"},
        "clim": {"nargs": 2, "type": float, "metavar": ("LOW", "HIGH")},
        "dpi": {"type": float, "metavar": "N"},
        "frames": {"type": int, "metavar": "N"},
    }
    for name, key in _SETTINGS.items():
        parser.add_argument(f"--{name}", help=key.metadata["meaning"], **settings[name])
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help=".png, .pdf, .svg, .jpg or .tif; .gif or .mp4 for a movie (default: RESULT_KIND.png)",
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace FILE even in the folder of a result"
    )
    parser.add_argument("--show", action="store_true", help="open a window; save only with --out")


def run(args: argparse.Namespace) -> int:
    source = args.result.parent if args.result.name == "result.json" else args.result
    if not source.exists():
        raise InputError(f"there is no result or sweep {args.result}")
    if args.show:
        picture.require_screen()
    if parallel.is_root():
        drawn, file = _result(source, args) if source.is_dir() else _sweep(source, args)
        if file is not None:
            common.say(f"Wrote {drawn.save(file)}")
        if args.show:
            drawn.show()
    return status.DONE


def _result(folder: Path, args: argparse.Namespace) -> tuple[viz.Picture, Path | None]:
    if args.x or args.y:
        raise InputError(f"--x and --y are for a sweep, and {folder} is a folder")
    kind = choice("kind of picture", args.kind or viz.KINDS[0], viz.KINDS)
    t = number("t", args.t or 0.0)
    stem = f"{folder.resolve().name}_{kind}" + (f"_t{t:g}" if t else "")
    file = _output(args, stem, kinds.formats(kind))
    settings = {name: vars(args)[name] for name in _SETTINGS}
    return viz.plot(load(folder), kind, t=t, show=False, **settings), file


def _sweep(table: Path, args: argparse.Namespace) -> tuple[viz.Picture, Path | None]:
    foreign = [name for name in ("t", *_SETTINGS) if name != "dpi" and vars(args)[name] is not None]
    for name in ["kind"] * (args.kind not in (None, "sweep")) + foreign:
        raise InputError(f"--{name} is for the folder of a result, and {table} is a file")
    y = args.y or "mean_uptake"
    x = args.x or varied_key(table, y)
    file = _output(args, f"{table.stem}_{y}_vs_{x}", picture.STILL_FORMATS)
    return replace(viz.charts.sweep(table, x=x, y=y), dpi=viz.View(dpi=args.dpi).dpi), file


def _output(args: argparse.Namespace, stem: str, formats: tuple[str, ...]) -> Path | None:
    """The file to write, if any. An earlier picture is replaced, unless it is part of a result."""
    if args.out is None and args.show:
        return None
    file: Path = args.out or Path()
    if file.is_dir():
        file /= stem + formats[0]
    picture.check_format(file, formats)
    in_result = (file.resolve().parent / "result.json").is_file()
    files.check_file(file, overwrite=args.overwrite or not in_result)
    return file
