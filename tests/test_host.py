"""The package is a guest in the user's process. Each test needs a process that is new."""

import os
import subprocess
import sys

GUEST = """
import faulthandler, locale, logging, os, resource, signal, subprocess, sys, threading
from pathlib import Path

caught = []
for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1):
    signal.signal(number, lambda number, _: caught.append(number))
faulthandler.enable()

def state():
    masks = [line for line in Path("/proc/self/status").read_text().splitlines()
             if line.startswith(("SigIgn", "SigCgt"))]
    return {
        "signals": [int(line.split()[1], 16) % 2**31 for line in masks],
        "handlers": [signal.getsignal(number) for number in range(1, 32)],
        "environment": dict(os.environ),
        "inherited": sorted(subprocess.check_output(["env", "-0"]).split(b"\\0")),
        "locale": locale.setlocale(locale.LC_ALL),
        "stack": resource.getrlimit(resource.RLIMIT_STACK),
        "hooks": (sys.excepthook, sys.stdout, sys.stderr, sys.stdout.errors),
        "logging": (logging.root.handlers[:], logging.root.level),
    }

before = state()
import fem_squirm as fs
from fem_squirm.cli import main

thread = threading.Thread(target=lambda: fs.solve("treadmill", pe=1, tol=1e-2).save("result"))
thread.start()
thread.join()
assert main(["plot", "result"]) == 0
assert [key for key, value in state().items() if value != before[key]] == []

import matplotlib, pyvista
matplotlib.use("svg")
pyvista.global_theme.background = "black"
settings = dict(matplotlib.rcParams), pyvista.global_theme.to_dict()
assert fs.load("result").plot().pixels().mean() > 128
assert (dict(matplotlib.rcParams), pyvista.global_theme.to_dict()) == settings

for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGUSR1):
    signal.raise_signal(number)
assert len(caught) == 3
reader, writer = os.pipe()
os.close(reader)
try:
    os.write(writer, b"lost")
except BrokenPipeError:
    print("all is as it was", flush=True)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
signal.raise_signal(signal.SIGSEGV)
"""

THEIR_LIBRARIES = """
import sys
import fem_squirm as fs
assert "mpi4py" not in sys.modules
from dolfinx import fem
from petsc4py import PETSc
import gmsh

def solve():
    return fs.solve("B", pe=1, tol=1e-2).mean_uptake

def nodes_of_a_disc(meanwhile):
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.model.add("disc")
    gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
    gmsh.model.occ.synchronize()
    meanwhile()
    gmsh.model.mesh.generate(2)
    return len(gmsh.model.mesh.getNodes()[0])

theirs = nodes_of_a_disc(lambda: None)
gmsh.finalize()
assert nodes_of_a_disc(solve) == theirs > 50
options = {"Mesh.Algorithm": 11, "Mesh.ElementOrder": 3, "Mesh.SubdivisionAlgorithm": 1,
           "Mesh.RecombinationAlgorithm": 3, "Geometry.Tolerance": 0.4, "Mesh.FirstNodeTag": 9}
for name, value in options.items():
    gmsh.option.setNumber(name, value)
for name in ("ksp_view", "mat_view", "pc_view", "ksp_monitor", "ksp_converged_reason"):
    PETSc.Options()[name] = None
print(fs.solve("B", pe=30, tol=1e-2).mean_uptake)
assert {name: gmsh.option.getNumber(name) for name in options} == options
assert gmsh.model.list() == ["", "disc"] and gmsh.model.getCurrent() == "disc"
for name in PETSc.Options().getAll():
    del PETSc.Options()[name]
"""


def run(script, folder, **variables):
    command = [sys.executable, "-c", script]
    env = os.environ | variables
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, timeout=300)


def test_signals_variables_and_plot_settings_stay_as_they_were(tmp_path):
    ended = run(GUEST, tmp_path, MPLBACKEND="inline-of-some-notebook")
    assert ended.stdout.endswith("all is as it was\n"), ended.stderr
    assert "Fatal Python error: Segmentation fault" in ended.stderr  # from their faulthandler


def test_their_dolfinx_gmsh_and_petsc_and_ours_do_not_disturb_each_other(tmp_path):
    import fem_squirm as fs

    ended = run(THEIR_LIBRARIES, tmp_path)
    assert ended.returncode == 0, ended.stderr
    assert abs(float(ended.stdout) - fs.solve("B", pe=30, tol=1e-2).mean_uptake) < 1e-12
