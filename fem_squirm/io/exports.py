"""Copies of a result for other programs: CSV for the signals, and VTK for ParaView."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import fourier, host
from fem_squirm.fields import Field, Tessellation
from fem_squirm.io import files
from fem_squirm.result_data import ResultData

type Frame = tuple[float, np.ndarray, np.ndarray, dict[str, np.ndarray]]
"""A time, the points and the cells of a mesh, and named values at the points."""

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


def write_surface(result: ResultData, folder: Path) -> None:
    """`surface.csv` and `surface.pvd`: flux and slip along the surface, over one period."""
    if result.flux is None or not result.fields:
        return
    from fem_squirm.flow import kinematics

    intervals, degree = result.flux.series.shape[:2]
    steady = len(result.uptake_harmonics) == 1 and not result.case.stroke.harmonics
    times = fourier.times(1 if steady else _FRAMES)
    t, s = np.meshgrid(times, np.linspace(0, 1, 200 * (intervals * degree // 200 + 1) + 1))
    case = result.inputs.restored(result.case)
    position = kinematics.outline(case, s, t, absorbing=True)
    z, rho = position.real, np.abs(position.imag)
    values = {"flux": result.surface_flux(s, t), "slip": kinematics.slip(case, s, t)}
    rows = np.transpose([t, s, z, rho, *values.values()]).reshape(s.size, -1)
    files.write_csv(folder / "surface.csv", ("t", "s", "z", "rho", *values), rows.tolist())
    lines = np.arange(len(s) - 1)[:, None] + [0, 1]
    frames = (
        (t, np.column_stack([z[:, i], rho[:, i]]), lines, {k: v[:, i] for k, v in values.items()})
        for i, t in enumerate(times)
    )
    _write_series(folder, "surface", frames)


def write_paraview(result: ResultData, folder: Path) -> None:
    """`fields.pvd`: the fields at equal steps over one period, in the plane x = z, y = ρ.

    The mesh of a body that changes shape moves with it.
    """
    if not result.fields:
        return
    moves = result.case.stroke.deformation is not None
    first = _on_one_mesh(result.fields, 0.0)

    def frame(t: float) -> Frame:
        mesh, signals = _on_one_mesh(result.fields, t) if moves else first
        return t, mesh.points, mesh.cells, {k: fourier.evaluate(v, t) for k, v in signals.items()}

    steady = not moves and all(signal.shape[-1] == 1 for signal in first[1].values())
    _write_series(folder, "fields", map(frame, fourier.times(1 if steady else _FRAMES)))


def _write_series(folder: Path, name: str, frames: Iterable[Frame]) -> None:
    host.load_matplotlib()
    import pyvista

    kinds = {2: pyvista.CellType.LINE, 3: pyvista.CellType.TRIANGLE, 4: pyvista.CellType.QUAD}
    (folder / "paraview").mkdir(exist_ok=True)
    entries = []
    for index, (t, points, cells, values) in enumerate(frames):
        grid = pyvista.UnstructuredGrid(
            {kinds[cells.shape[1]]: cells}, np.pad(points, ((0, 0), (0, 1)))
        )
        grid.point_data.update({key: value.astype(np.float32) for key, value in values.items()})
        file = f"paraview/{name}_{index:02}.vtu"
        (folder / file).write_text(_as_xml(grid), encoding="ascii")
        entries.append(f'    <DataSet timestep="{t:.9g}" file="{file}"/>\n')
    files.write_text(
        folder / f"{name}.pvd",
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


def _on_one_mesh(fields: dict[str, Field], t: float) -> tuple[Tessellation, dict[str, np.ndarray]]:
    """The harmonics of every field, at the points that the first field's mesh has at time t."""
    fields = {name: field.instant(t) for name, field in fields.items()}
    first = fields.get("concentration") or next(iter(fields.values()))
    subdivisions = int(np.clip(np.sqrt(_POINTS / len(first.tessellate(1).points)), 1, 8))
    mesh = first.tessellate(subdivisions)
    signals = {}
    for name, field in fields.items():
        own = mesh if field is first else field.tessellate(subdivisions)
        shared = np.array_equal(own.points, mesh.points)
        signals[name] = own.harmonics if shared else field.at(mesh.points[:, 0], mesh.points[:, 1])
    return mesh, signals
