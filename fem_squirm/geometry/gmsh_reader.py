"""Read a user's gmsh file in a process of its own.

A `.geo` script may set any of gmsh's options, and a damaged `.msh` can crash it. Neither should
reach the user's Python process.
"""

import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import gmsh

from fem_squirm import limits
from fem_squirm.errors import InputError
from fem_squirm.geometry.gmsh_model import BOUNDARIES
from fem_squirm.geometry.mesh_file import MeshFile, current_model
from fem_squirm.sources import source_files

_SECONDS = 600


def read_mesh_file(file: Path) -> MeshFile:
    """The mesh in a `.msh` file, or the one that a `.geo` script makes."""
    if file.suffix.lower() not in (".msh", ".geo"):
        raise InputError("a mesh must be a gmsh .msh or .geo file")
    if not 0 < file.stat().st_size <= limits.FILE_BYTES:
        raise InputError(f"the file is empty, or over the limit of {limits.FILE_BYTES:,} bytes")
    with TemporaryDirectory() as folder:
        source, out = file, Path(folder) / "mesh.pickle"
        if file.suffix.lower() == ".msh":
            _check_header(file)
            # gmsh would run a script named FILE.opt that lay beside the file.
            source = Path(shutil.copyfile(file, Path(folder) / "mesh.msh"))
        command = [sys.executable, "-P", "-m", __name__, str(source), str(out)]
        try:
            run = subprocess.run(
                command, capture_output=True, timeout=_SECONDS, stdin=subprocess.DEVNULL
            )
        except subprocess.TimeoutExpired:
            raise InputError(f"gmsh did not finish within {_SECONDS} s") from None
        if not out.exists():
            said = run.stderr.decode(errors="replace").strip().splitlines()
            raise InputError(said[-1] if said else "gmsh stopped while reading it")
        return pickle.loads(out.read_bytes())


def _check_header(file: Path) -> None:
    with file.open("rb") as stream:
        head = stream.read(100_000)
    if not head.startswith((b"$MeshFormat", b"$Comments")):  # else gmsh would run it as a script
        raise InputError("it is not a gmsh mesh of format 2.2 or 4.1: $MeshFormat must come first")
    names = re.findall(rb'^\d+ \d+ "(.*)"', head.partition(b"$EndPhysicalNames")[0], re.MULTILINE)
    for name in (*BOUNDARIES, "fluid"):
        if names.count(name.encode()) > 1:
            raise InputError(f"the physical group {name!r} is doubled: two groups have that name")


def _check_sources(file: Path, log: list[str]) -> None:
    """Refuse a script that reads a file which no fingerprint or saved case would know of."""
    known = source_files(file)
    for name in re.findall(r"(?:Including|Reading) '(.*)'\.\.\.", "\n".join(log)):
        if Path(name).resolve() not in known:
            raise InputError(
                f"the script reads {name} under a name that it puts together, so a saved case "
                "would lack it: write the whole name in quotes"
            )


def _convert(source: str, out: str) -> None:
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    gmsh.option.setNumber("General.Terminal", 0)
    try:
        gmsh.logger.start()
        gmsh.merge(source)  # `open` would also run a script named FILE.opt that lay beside it
        _check_sources(Path(source), gmsh.logger.get())
        if gmsh.model.getDimension() == 3:
            raise InputError("the mesh is 3-D: give the 2-D meridional half-plane, (z, rho)")
        if source.lower().endswith(".geo") and not len(gmsh.model.mesh.getElementTypes(2)):
            gmsh.model.mesh.generate(2)
        Path(out).write_bytes(pickle.dumps(current_model()))
    except InputError as error:
        sys.exit(str(error))
    except Exception as error:  # gmsh raises the base class
        said = " ".join(str(error).split())
        sys.exit(
            f"a physical group is doubled: {said}"
            if re.search("Physical.*exists", said)
            else f"gmsh cannot read it: {said}"
        )


if __name__ == "__main__":
    _convert(*sys.argv[1:])
