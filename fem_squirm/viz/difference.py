"""The concentration by two methods, and the gap between them."""

from dataclasses import replace

import numpy as np

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.fields import Field
from fem_squirm.result_data import ResultData
from fem_squirm.viz import labels
from fem_squirm.viz.framing import Frame, body_and_wake
from fem_squirm.viz.panel import Panel, Scale, micrometres
from fem_squirm.viz.picture import Picture, new_figure
from fem_squirm.viz.sheet import Sheet
from fem_squirm.viz.silhouette import Silhouette

_ASPECT = 1.6


def plot_difference(
    first: ResultData, second: ResultData, *, t: float = 0.0, place: complex | None = None
) -> Picture:
    """c of two methods at time t, and below them the second less the first, whole and close up.

    The close view is of the `place`, as z + iρ. By default that is where the gap is largest.
    """
    fields = [result._field("concentration").instant(t) for result in (first, second)]
    frame = body_and_wake(fields[0], _ASPECT).within(body_and_wake(fields[1], _ASPECT))
    if place is not None:
        frame = frame.joined(Frame.around(np.array([[place.real, place.imag]]), frame.height / 10))
    whole = _gap(fields, frame, t)
    if place is None:
        sizes = np.abs(whole.harmonics[:, 0]) * frame.meets(whole.points[:, None])
        place = complex(*whole.points[sizes.argmax()])
    peak = abs(_at(fields, np.array([place]), t)[0]) or 1.0
    close = _around(fields, place, t, peak, frame.height / 6)
    sheets = [Sheet.of(field, frame) for field in fields]
    common, gaps = Scale.of("concentration", *sheets), Scale("gap in $c$", "RdBu_r", -peak, peak)
    views = (
        (first.method, frame, sheets[0], common),
        (second.method, frame, sheets[1], common),
        (f"{second.method} − {first.method}", frame, whole, gaps),
        ("around the largest gap", close, _gap(fields, close, t), gaps),
    )

    figure = new_figure(8.4, 7.0 * frame.height / frame.width + 1.5)
    figure.suptitle(labels.wrapped(labels.case_and_time(first, t), 95), fontsize="medium")
    body = Silhouette.of(first.fields["concentration"], first.case.body.surface_law, t)
    for index, (title, own, sheet, scale) in enumerate(views):
        axes = figure.add_subplot(2, 2, index + 1)
        panel = Panel.on(axes, own, micrometres(first))
        panel.body(body)
        panel.field(sheet, t, scale)
        axes.set_title(title, fontsize="medium")
        if scale is gaps:
            panel.ring(place)
        if index % 2:
            scale.add_bar(axes)
    return Picture(figure)


def _at(fields: list[Field], x: np.ndarray, t: float) -> np.ndarray:
    first, second = (fourier.evaluate(field.at(x.real, np.abs(x.imag)), t) for field in fields)
    return second - first


def _gap(fields: list[Field], frame: Frame, t: float) -> Sheet:
    sheet = Sheet.of(fields[0], frame)
    gaps = _at(fields, sheet.points @ [1, 1j], t)
    shared = np.isfinite(gaps[sheet.cells]).all(axis=1)
    if not shared.any():
        raise InputError("the two fields have no part of the fluid near the body in common")
    return replace(sheet, harmonics=gaps[:, None]).keeping(shared)


def _around(fields: list[Field], place: complex, t: float, peak: float, most: float) -> Frame:
    """A frame a few times as high as the distance over which the gap falls to half its peak."""
    distances = most * np.geomspace(1e-4, 1, 25)
    rings = place + np.outer(distances, np.exp(2j * np.pi * np.arange(8) / 8))
    fallen = (np.abs(_at(fields, rings, t)) < peak / 2).any(axis=1)
    half = min(12 * distances[fallen].min(initial=most), most)
    z, rho = place.real, place.imag
    return Frame(z - _ASPECT * half, z + _ASPECT * half, rho - half, rho + half)
