"""What every command shares: messages, exit statuses, a quick start, and MPI."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from fem_squirm import __version__, api
from fem_squirm.cli import main
from fem_squirm.cli.frame import COMMANDS

MPIEXEC = Path(sys.executable).with_name("mpiexec")
QUICK = ["solve", "--stroke", "treadmill", "--pe", "1", "--tol", "1e-3"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def on_two_ranks(*arguments):
    if not MPIEXEC.exists():
        pytest.skip("this environment has no mpiexec")
    command = [MPIEXEC, "-n", "2", sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=200)


def test_version(capfd):
    assert main(["--version"]) == 0
    assert capfd.readouterr().out == f"fem-squirm {__version__}\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required: COMMAND"),
        ("slove", "did you mean 'solve'"),
        ("solve --peclet 1", "did you mean --pe"),
        ("solve --stroke B --pe five", "invalid float"),
        ("solve --stroke B --pe nan", "must be finite"),
        ("solve --stroke B --pe -1e3", "must not be negative"),
        ("solve --stroke B --pe 1 --epsilon 1", "not allowed with"),
        ("solve --stroke B --pe 1 --method fme", "did you mean 'fem'"),
        ("solve --stroke C --pe-swim 1", "no net swimming"),
        ("solve gone.toml", "there is no file gone.toml"),
        ("solve --stroke B --pe 1 --out file/result", "is not a folder"),
        ("solve --stroke B --pe 1 --out . --overwrite", "holds other files"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(capfd, line, message):
    Path("file").touch()
    assert main(line.split()) == 2
    out, err = capfd.readouterr()
    assert out == "" and err.count("\n") == 1 and message in err


@pytest.mark.parametrize(
    ("error", "status"), [(MemoryError, 2), (ImportError, 2), (KeyboardInterrupt, 130)]
)
def test_other_endings_get_one_line(capfd, monkeypatch, error, status):
    def solve(*_, **__):
        raise error

    monkeypatch.setattr(api, "solve", solve)
    assert main(QUICK) == status
    assert capfd.readouterr().err.count("\n") == 1


def test_help_and_input_errors_load_no_heavy_library():
    script = f"""
import sys
from fem_squirm.cli import main
assert "numpy" not in sys.modules, "the threads of BLAS could no longer be set"
for command in {list(COMMANDS)}:
    assert main([command, "--help"]) == 0
for flags in ("--pe -1", "--pe 1 --tol 0", "--pe 1 --tol 3", "--pe 1 --method fme"):
    assert main(["solve", *flags.split(), "--stroke", "A"]) == 2
assert main("sweep --stroke B --pe 1,-1 --out a.csv".split()) == 2
assert not sys.modules.keys() & {{"scipy", "dolfinx", "gmsh", "mpi4py", "pyvista", "matplotlib"}}
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_two_ranks_print_and_save_once():
    run = on_two_ranks("-m", "fem_squirm", *QUICK, "--json", "--out", "r")
    assert run.returncode == 0, run.stderr
    assert json.loads(run.stdout) == json.loads(Path("r/result.json").read_text())["summary"]
    again = on_two_ranks("-m", "fem_squirm", *QUICK, "--out", "r")
    assert again.returncode == 2 and again.stderr.count("already holds a result") == 1


def test_an_error_on_one_rank_ends_all():
    script = f"""
import sys
from fem_squirm import api, parallel
from fem_squirm.cli import frame
def solve(*_, **__):
    if not parallel.is_root():
        raise MemoryError
    parallel.world().barrier()
api.solve, frame._PATIENCE = solve, 0.2
sys.exit(frame.main({QUICK}))
"""
    run = on_two_ranks("-c", script)
    assert run.returncode != 0 and run.stderr.count("out of memory") == 1


def test_work_outlives_a_closed_pipe_and_numbers_outlive_a_full_disk():
    script = f"""
import os, resource, sys
from fem_squirm.cli import main
case = {QUICK[1:]}

def into_a_closed_pipe(*words):
    reader, writer = os.pipe()
    os.close(reader)
    kept = [os.dup(1), os.dup(2)]
    os.dup2(writer, 1), os.dup2(writer, 2)
    status = main(words)
    os.dup2(kept[0], 1), os.dup2(kept[1], 2)
    assert status == 141, (words, status)

into_a_closed_pipe("solve", *case, "--out", "solve")
into_a_closed_pipe("gradient", *case, "--json", "--out", "gradient")
into_a_closed_pipe("compare", *case, "--methods", "fem,spectral", "--out", "compare")
into_a_closed_pipe(*"optimize --space steady --pe 1 --tol 1e-2 --iterations 2 --out best".split())
size = os.path.getsize("solve/paraview/fields_00.vtu")
resource.setrlimit(resource.RLIMIT_FSIZE, (size // 2, resource.RLIM_INFINITY))
assert main(["solve", *case, "--out", "large"]) == 2
resource.setrlimit(resource.RLIMIT_FSIZE, (2000, resource.RLIM_INFINITY))
assert main(["mesh", *case]) == 2
os.dup2(os.open("/dev/full", os.O_WRONLY), 1)
sys.exit(main(["swim", "--stroke", "B"]))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert run.returncode == 2, run.stderr
    assert "mean uptake       1.39" in run.stdout
    assert [line.split(": ")[2] for line in run.stderr.splitlines()] == [
        f"cannot write {what}" for what in ("large", "mesh.msh", "the output")
    ]
    saved = {file.parent.name for file in Path().glob("*/*.json")}
    assert saved == {each.name for each in Path().iterdir()}
    assert saved == {"solve", "gradient", "compare", "best"}
