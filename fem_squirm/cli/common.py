"""The flags and the printing that the commands share."""

import argparse
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from fem_squirm import parallel, schema
from fem_squirm.case import PECLET_KEYS, Case, Resolution
from fem_squirm.cli import status
from fem_squirm.display import Row, row_lines
from fem_squirm.errors import InputError
from fem_squirm.io import case_file, files, results, settings
from fem_squirm.io.cards import result_card
from fem_squirm.io.text import to_json
from fem_squirm.physical import InSI
from fem_squirm.result import Result

_KEYS = schema.plain_keys(Case) | schema.plain_keys(Resolution)


def add_stroke_arguments(parser: argparse.ArgumentParser) -> None:
    """CASE, --stroke, --period, --tol and --set."""
    parser.add_argument("case", nargs="?", type=Path, metavar="CASE.toml", help="flags override it")
    parser.add_argument(
        "--stroke",
        metavar="NAME|FILE",
        help="treadmill, A, B, C, optimal-slip, none, or a table: t, alpha_1, ... or t, mu0, mu",
    )
    parser.add_argument(
        "--period", type=float, metavar="T", help="of a table, in the units of its t (default 2π)"
    )
    _add_flag(parser, "tol")
    add_set_argument(parser)


def add_set_argument(parser: argparse.ArgumentParser) -> None:
    """--set, which `mapping_from` reads."""
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="any key of a case file, such as body.drive=held or length=225um; may be repeated",
    )


def _add_flag(group: Any, key: str) -> None:
    """The flag for a key of the case. The key's own check judges the value."""
    declared = _KEYS[key]
    kind: Callable[[str], Any] = int if "int" in str(declared.type) else float
    kind = partial(settings.value_of, key) if declared.metadata["units"] else kind
    count = 2 if key == "cells" else None
    default = "" if declared.default is None else f" (default {declared.default:g})"
    meaning, name = declared.metadata["meaning"] + default, "N" if kind is int else "X"
    group.add_argument(
        f"--{key.replace('_', '-')}", type=kind, nargs=count, metavar=name, help=meaning
    )


def add_case_arguments(parser: argparse.ArgumentParser) -> None:
    """The flags that `case_from` reads: those of the stroke, the Péclet number and the experts'."""
    add_stroke_arguments(parser)
    scale = parser.add_mutually_exclusive_group()
    for key in schema.plain_keys(Case):
        if key != "tol":
            _add_flag(scale if key in PECLET_KEYS else parser, key)
    expert = parser.add_argument_group("settings that otherwise follow from --tol")
    for key in schema.plain_keys(Resolution):
        _add_flag(expert, key)


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    """--json."""
    parser.add_argument("--json", action="store_true", help="print one JSON object, and no more")


def add_output_arguments(parser: argparse.ArgumentParser, what: str = "the result") -> None:
    """--json, --out DIR and --overwrite."""
    add_json_argument(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help=f"save {what} in this new folder")
    parser.add_argument("--overwrite", action="store_true", help="replace earlier output in DIR")


def mapping_from(args: argparse.Namespace) -> dict[str, Any]:
    """The keys of the case file, overridden by those of the case flags that the command has."""
    flags = {key: getattr(args, key, None) for key in ("stroke", "period", *_KEYS)}
    changes = {case_file.full_key(key): value for key, value in flags.items() if value is not None}
    for key, text in settings.assignments(getattr(args, "set", ())).items():
        if case_file.full_key(key) in changes:
            raise InputError(f"{key} is given twice")
        changes[case_file.full_key(key)] = settings.value_of(key, text)
    return case_file.override(case_file.read_mapping(args.case), changes)


def case_from(args: argparse.Namespace) -> Case:
    """The case of the command line."""
    return case_file.case_from_mapping(mapping_from(args))


def supply_stroke(mapping: dict[str, Any]) -> tuple[str, ...]:
    """Give the treadmill to a case that has a body and no stroke, and return a note if so."""
    if mapping.get("stroke") or not mapping.get("body"):
        return ()
    mapping["stroke"] = "treadmill"
    return ("The case gives no stroke, so the treadmill was used.",)


def check_out(args: argparse.Namespace, marker: str = "result.json") -> None:
    """Refuse an --out folder that could not be written, on every rank and before any work."""
    if args.out is not None:
        files.on_root(lambda: files.check_folder(args.out, overwrite=args.overwrite, marker=marker))


def check_result_out(args: argparse.Namespace) -> None:
    """`check_out`, for a command that saves a result."""
    if args.out is not None:
        files.on_root(lambda: results.check_destination(args.out, args.overwrite))


def say(text: str = "") -> None:
    """Print on stdout, once."""
    if parallel.is_root():
        try:
            print(text, flush=True)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise OSError(f"cannot write the output: {error.strerror}") from None


def warn(text: str) -> None:
    """Print on stderr, once."""
    if parallel.is_root():
        print(text, file=sys.stderr, flush=True)


def print_json(summary: Mapping[str, Any]) -> None:
    """Print the one object of --json."""
    say(to_json(summary))


def save_and_print(
    args: argparse.Namespace, save: Callable[[], object], summary: Any, words: Callable[[], None]
) -> None:
    """Save if --out is given, and then print the `summary()` for --json, or else the `words`.

    Saving comes first, since a closed pipe ends the command. If it fails, the numbers are still
    printed, and its error is the one that is reported.
    """

    def show() -> None:
        print_json(summary()) if args.json else words()

    if args.out is None:
        return show()
    try:
        save()
    except BaseException:
        with suppress(OSError):
            show()
        raise
    show()
    warn(f"Saved in {args.out}")


def report_study(study: Any, args: argparse.Namespace) -> None:
    """`save_and_print`, for a comparison or a refinement."""
    save = partial(study.save, args.out, overwrite=args.overwrite)
    save_and_print(args, save, study.summary, lambda: say(str(study)))


def print_rows(rows: Iterable[Row]) -> None:
    """Print labelled values, without those that are None."""
    for line in row_lines(rows):
        say(line)


def print_result(result: Result) -> None:
    """Print a result for people to read."""
    say(result_card(result).text())


def print_in_units(values: InSI) -> None:
    """Print the values that have physical units, if there are any."""
    if values.si:
        say("In physical units")
        print_rows(values.in_words().items())


def status_of(converged: bool) -> int:
    """The exit status of a command whose answer did or did not meet its tolerance."""
    return status.DONE if converged else status.NOT_CONVERGED
