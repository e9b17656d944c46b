"""The flow around a body that changes shape, from a Stokes solve at each of many times."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count
from typing import cast

import numpy as np

from fem_squirm import fourier, progress
from fem_squirm.case import Case
from fem_squirm.elements.structured import GridSpace
from fem_squirm.errors import InputError
from fem_squirm.fields.moving import MovingMap, positions
from fem_squirm.flow.flow import BasicFlows, Flow, Sites
from fem_squirm.flow.general import FINEST_MESH, flow_grid, flow_nodes, motion_gaps
from fem_squirm.flow.instant import Instant, Instants, source_stream
from fem_squirm.geometry.grading import needed
from fem_squirm.geometry.moving import MovingBody, moving_body
from fem_squirm.geometry.shapes import MappedOutline
from fem_squirm.motion import Mobility, Motion
from fem_squirm.physics.drives import Drive

_WORK = 3e6  # the most that is spent: unknowns, summed over the times
_MOST_TIMES = 256


class MovingFlows:
    """The flows at equal steps of one period. A "mode" is the real or imaginary part of a harmonic.

    Attributes:
        motion: In the user's frame.
        figures: The power and the drag at each time.
        speed: U at each time in the frame of the map, and `pull` the part of it that a force gives.
    """

    exact = False

    def __init__(self, space: GridSpace, flows: list[Instant], drive: Drive) -> None:
        assert isinstance(space.map, MovingMap)
        self.map, self._space, self._flows = space.map, space, flows
        self._times = fourier.times(len(flows))
        self.top = (len(flows) - 1) // 2
        drift = fourier.evaluate(fourier.derivative(self.map.shift), self._times)
        frees = [replace(x.free, speed=x.free.speed - v) for x, v in zip(flows, drift, strict=True)]
        motions = [drive.motion(each, np.ones((1, 1))) for each in frees]
        speed = np.array([each.mean_speed for each in motions])
        self.speed, self.pull = speed + drift, speed - [each.speed[0] for each in frees]
        self.capacitance = float(np.mean([each.capacitance for each in flows]))
        self.figures = np.transpose([[each.power, each.drag] for each in motions])
        power, drag = self.figures.mean(axis=1).tolist()
        force = None if motions[0].force is None else float(np.mean([x.force for x in motions]))
        self.motion = Motion(self.harmonics(speed), power, drag, self.capacitance, force=force)
        rows = 2 * self.top + 1
        self.free = Mobility(np.eye(1, rows)[0] * speed.mean(), np.zeros((rows, rows)), drag)

    def harmonics(self, samples: np.ndarray) -> np.ndarray:
        """Of samples at the times of the flows."""
        return fourier.analyse(samples)[..., : self.top + 1]

    def stream(self, sites: Sites) -> np.ndarray:
        """The harmonics of ψ at the sites, which move with the mesh."""
        w, flows = sites.conformal, self._flows
        position = np.exp(w)[:, None] * positions(self.map.modulations(w), self._times)
        fading = np.exp(-np.maximum(w.real - self._space.grid.s[-1], 0))[:, None]

        def sampled(columns: list[np.ndarray]) -> np.ndarray:
            return sites.sample(self._space.field(np.transpose(columns)))

        f = fading**2 * sampled([each.swimming for each in flows]) - self.speed / 2
        if self.pull.any():
            f += fading * self.pull * sampled([each.towing for each in flows])
        source, centre = np.transpose([[each.source, each.centre] for each in flows])
        return self.harmonics(position.imag**2 * f + source * source_stream(position, centre))

    def swimming(self, sites: Sites, modes: int) -> np.ndarray:
        return np.delete(np.ascontiguousarray(self.stream(sites)).view(float), 1, axis=1)[:, :modes]


@dataclass(frozen=True, eq=False, kw_only=True)
class MovingFlow(Flow):
    """The `Flow` of a body that changes shape, in the frame of its map. The drive is part of it."""

    flows: MovingFlows
    surface_spectrum: tuple[np.ndarray, np.ndarray]

    @cached_property
    def motion(self) -> Motion:
        return self._with_errors(self.flows.motion)

    @property
    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        wavenumbers, amplitudes = self.surface_spectrum
        amplitudes = amplitudes.copy()
        amplitudes[1, 0] += self.motion.velocity_scale**2  # steady streaming, of second order
        return wavenumbers, amplitudes

    @property
    def pull(self) -> np.ndarray:
        return self.flows.harmonics(self.flows.pull)

    def closed(self, axis: np.ndarray, body: np.ndarray) -> np.ndarray:
        return axis[:0]

    def in_users_frame(self, stream: np.ndarray, sites: Sites) -> np.ndarray:
        body, w = self.flows.map, sites.conformal
        t = fourier.times(4 * max(stream.shape[1], len(body.shift)))
        rho = (np.exp(w)[:, None] * positions(body.modulations(w), t)).imag
        added = fourier.analyse(rho**2 / 2 * fourier.evaluate(fourier.derivative(body.shift), t))
        return stream + added[:, : stream.shape[1]]


@progress.task("flow")
def moving_flows(case: Case, tol: float, power_tol: float) -> tuple[Flow, Flow]:
    """Flows of two degrees and domains whose motions agree as asked, if that is affordable.

    The coarser is the cheaper, so it has the more times, and shows how many the finer needs.
    """
    body, tol = moving_body(case), max(tol, 1e-10)
    errors = {
        case.stroke.flaw: case.stroke.truncation,
        "the outlines have features too fine to map: smooth them, or give more digits": body.miss,
    }
    wavenumbers, amplitudes = _spectrum(body)
    shares = amplitudes**2 / (amplitudes**2).sum()
    modes, times = max(needed(shares.sum(axis=1), tol / 8), 2), needed(shares.sum(axis=0), tol)
    floor, degree = sum(errors.values()), 4 if tol > 1e-6 else 6
    fineness, gap, times = 0.4 * tol ** (-1 / (2 * degree)), np.inf, 4 * max(times, 3)
    make = partial(_flow, case.body.propulsion, (wavenumbers, amplitudes))
    mapped = MappedOutline(body.map.meridian, body.map)
    for attempt in count(1):
        grid = flow_grid(mapped, None, modes, degree, fineness)
        report = partial(progress.report, round=attempt, estimate=gap if attempt > 1 else "to come")
        nodes = flow_nodes(grid, degree)
        report(unknowns=nodes * times)
        if nodes * times > 3 * _WORK:
            raise InputError(
                f"the flow around this body needs {nodes:,} unknowns at each of {times} times, "
                "which is too many: use fewer waves along it, leave out `radial`, or loosen tol"
            )
        instants = Instants(body, GridSpace(replace(grid, s=grid.s[:-1]), degree))
        samples = [instants(t) for t in fourier.times(times)]
        while True:
            coarse = make(instants.space, samples)
            sizes = _sizes(coarse.flows, instants.space)
            unseen = float(sizes[-max(2, len(sizes) // 8) :].sum())
            if unseen < tol / 2 or times > _MOST_TIMES / 2 or 2 * nodes * times > _WORK:
                break
            between = [instants(t) for t in fourier.times(2 * times)[1::2]]
            samples, times = (
                [x for pair in zip(samples, between, strict=True) for x in pair],
                2 * times,
            )
            report(unknowns=nodes * times)
        instants = Instants(body, GridSpace(grid, degree + 2))
        fewer = min(2 * max(needed(sizes, tol / 6), 4) - 1, times - 1)
        fine = make(instants.space, [instants(t) for t in fourier.times(fewer)])
        gaps = 1.5 * np.array(motion_gaps(coarse.motion, fine.motion, 0)) + 1e-12
        last, gap = gap, float(gaps.max())
        # Far from the tolerance, a higher degree gains more than smaller cells do.
        degree, fineness = (
            (6, fineness) if degree < 6 and gap > 30 * tol else (degree, 1.4 * fineness)
        )
        wanted = np.maximum(np.array([tol, max(tol, power_tol)]) - floor, max(floor, unseen) / 2)
        if (gaps <= wanted).all() or gap > 0.7 * last or 2 * nodes * times > _WORK:
            break
    rough = case.stroke.truncation > gap / 100  # its ripples are then what the mesh cannot follow
    cause = case.stroke.flaw if rough else FINEST_MESH
    errors[cause] = errors.get(cause, 0) + gap
    errors["the motion is too abrupt for the times that can be solved: smooth it"] = unseen
    return coarse, replace(fine, errors=errors, power_only=gap - gaps[0])


def _flow(
    drive: Drive, spectrum: tuple[np.ndarray, np.ndarray], space: GridSpace, samples: list[Instant]
) -> MovingFlow:
    flows = MovingFlows(space, samples, drive)
    signals = np.delete(np.eye(2 * flows.top + 2), 1, axis=0).view(complex)
    basic = cast("BasicFlows", flows)  # with no force and no strain, only `swimming` is asked for
    return MovingFlow(basic, Drive(), signals, modal=0, flows=flows, surface_spectrum=spectrum)


def _sizes(flows: MovingFlows, space: GridSpace) -> np.ndarray:
    """For each harmonic, about its part in U(t), a tenth of that in J(t), and that in the means.

    A mean feels only the harmonics of twice the order, which are about the squares of these.
    """
    near = np.abs(flows.stream(space)[space.conformal.real < 0.7]).max(axis=0)
    sizes = np.abs(flows.motion.speed_harmonics) + near / (5 * np.maximum(np.arange(len(near)), 1))
    figures = flows.harmonics(flows.figures / (flows.figures.mean(axis=1, keepdims=True) + 1e-18))
    return sizes / max(flows.motion.velocity_scale, 1e-9) + (np.abs(figures) ** 2).sum(axis=0)


def _spectrum(body: MovingBody) -> tuple[np.ndarray, np.ndarray]:
    """The velocity of the surface by its wavenumbers, as the amplitudes of modes of like size."""
    terms = np.abs(fourier.derivative(body.map.harmonics.sum(axis=0)))
    middle = len(terms) // 2
    folded = np.pad(terms[middle + 1 :] + terms[:middle][::-1], ((0, 1), (0, 0)))
    folded[0] += terms[middle]
    n = np.arange(1, len(folded) + 1)
    amplitudes = folded * np.sqrt(n)[:, None] + 1e-300
    amplitudes[0, 0] = np.abs(body.deformation.steady_slip(np.linspace(0, np.pi, 33))).max()
    return n * np.pi / body.map.length, amplitudes
