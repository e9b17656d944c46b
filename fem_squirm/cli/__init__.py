"""The command `fem-squirm`. Each command is a module with `add_arguments` and `run`."""

from fem_squirm.cli.frame import main

__all__ = ["main"]
