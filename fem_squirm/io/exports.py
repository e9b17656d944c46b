"""Copies of a result for other programs: CSV for the signals, and VTK for ParaView."""

from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import fourier, host
from fem_squirm.fields import Tessellation
from fem_squirm.io import files
from fem_squirm.result_data import ResultData

_FRAMES = 16
_POINTS = 20_000


def write_signals(result: ResultData, folder: Path) -> None:
    """J(t) and U(t) at equal steps that resolve both, and the start-up of a marching run."""
    signals = result.uptake_harmonics, result.motion.speed_harmonics
    count = max(128, 2 * max(map(len, signals)))
    columns = [fourier.times(count), *(fourier.synthesise(each, count) for each in signals)]
    files.write_csv(folder / "uptake.csv", ("t", "uptake", "speed"), np.transpose(columns).tolist())
    if result.transient is not None:
        files.write_csv(folder / "transient.csv", ("t", "uptake"), result.transient.tolist())


def write_paraview(result: ResultData, folder: Path) -> None:
    """`fields.pvd`: the fields at equal steps over one period, in the plane x = z, y = ρ."""
    if not result.fields:
        return
    host.load_matplotlib()
    import pyvista

    mesh, signals = _on_one_mesh(result)
    kind = pyvista.CellType.QUAD if mesh.cells.shape[1] == 4 else pyvista.CellType.TRIANGLE
    grid = pyvista.UnstructuredGrid({kind: mesh.cells}, np.pad(mesh.points, ((0, 0), (0, 1))))
    steady = all(signal.shape[-1] == 1 for signal in signals.values())
    (folder / "paraview").mkdir(exist_ok=True)
    entries = []
    for frame, t in enumerate(fourier.times(1 if steady else _FRAMES)):
        for name, signal in signals.items():
            grid.point_data[name] = fourier.evaluate(signal, t).astype(np.float32)
        file = f"paraview/fields_{frame:02}.vtu"
        (folder / file).write_text(_as_xml(grid), encoding="ascii")
        entries.append(f'    <DataSet timestep="{t:.9g}" file="{file}"/>\n')
    files.write_text(
        folder / "fields.pvd",
        '<?xml version="1.0"?>\n<VTKFile type="Collection" version="0.1">\n'
        f"  <Collection>\n{''.join(entries)}  </Collection>\n</VTKFile>\n",
    )


def _as_xml(grid: Any) -> str:
    """VTK only encodes the file, since its own writer crashes on a full disk."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    if not writer.Write() or writer.GetErrorCode():
        raise OSError(f"VTK could not encode the fields (its error {writer.GetErrorCode()})")
    return str(writer.GetOutputString())


def _on_one_mesh(result: ResultData) -> tuple[Tessellation, dict[str, np.ndarray]]:
    """The harmonics of every field, at the points of the first field's tessellation."""
    first = result.fields.get("concentration") or next(iter(result.fields.values()))
    subdivisions = int(np.clip(np.sqrt(_POINTS / len(first.tessellate(1).points)), 1, 8))
    mesh = first.tessellate(subdivisions)
    signals = {}
    for name, field in result.fields.items():
        own = mesh if field is first else field.tessellate(subdivisions)
        shared = np.array_equal(own.points, mesh.points)
        signals[name] = own.harmonics if shared else field.at(mesh.points[:, 0], mesh.points[:, 1])
    return mesh, signals
