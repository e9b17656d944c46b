"""What moves a body.

Stokes flow is linear. So whatever the drive, the flow is that of the force-free swimmer, plus that
of the rigid body towed at the difference between the true speed and the swimmer's. A drive only has
to say whether the surface slips, what the speed is, and which power the Péclet number is built on.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from fem_squirm import fourier
from fem_squirm.errors import InputError
from fem_squirm.motion import Mobility, Motion
from fem_squirm.strokes import Stroke


@dataclass(frozen=True)
class Drive:
    """A free swimmer. Other drives override what is different about them.

    Attributes:
        force: A steady axial force towards the front, over 6πμa²ω. It adds force/drag to the speed,
            and leaves the power as it is.
        label: What to put before the name of the shape in reports.
        slips: Whether the stroke moves the surface.
        free: Whether the speed follows from the forces, rather than being prescribed.
        stays: Whether the body is kept from swimming.
    """

    force: float = 0.0
    label: ClassVar[str] = ""
    slips: ClassVar[bool] = True
    free: ClassVar[bool] = True
    stays: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.force and not self.free:
            raise InputError(
                f"a {self.label}body has its speed prescribed, so `force` cannot act on it: "
                'leave that out, or use drive = "free"'
            )

    def amplitudes(self, stroke: Stroke) -> np.ndarray:
        """The harmonics of those modes of the stroke that move fluid."""
        return stroke.coefficients

    def mobility(self, free: Mobility) -> Mobility:
        """The speed and power of each mode, given those of the force-free swimmer."""
        return replace(free, drift=free.drift + self.force / free.drag)

    def motion(self, free: Mobility, alpha: np.ndarray, capacitance: float = 1.0) -> Motion:
        """How the body moves under the amplitudes `alpha`."""
        own = self.mobility(free)
        power = float(fourier.mean_product(alpha, own.power @ alpha).sum())
        return Motion(own.speed_of(alpha), power if self.slips else None, own.drag, capacitance)

    def check(self, stroke: Stroke) -> None:
        """Refuse a stroke that has no meaning under this drive."""

    def notes(self, stroke: Stroke) -> tuple[str, ...]:
        """What the user should know about how the stroke is used."""
        return ()


@dataclass(frozen=True)
class Held(Drive):
    """A body whose surface slips while it stays put, so that it pumps the fluid past itself.

    Towing it back at its free speed U adds drag·U²/2 to the power.
    """

    label, free, stays = "held ", False, True

    def mobility(self, free: Mobility) -> Mobility:
        power = free.power + free.drag / 2 * np.outer(free.speed, free.speed)
        return Mobility(np.zeros_like(free.speed), power, free.drag)

    def motion(self, free: Mobility, alpha: np.ndarray, capacitance: float = 1.0) -> Motion:
        holding = -free.drag * float(free.speed_of(alpha)[0].real)
        return replace(super().motion(free, alpha, capacitance), force=holding + 0.0)


@dataclass(frozen=True)
class Towed(Drive):
    """A rigid body that is pulled at the speed U = α_1(t). Its Pe is built on ⟨U²⟩."""

    label, slips, free = "towed ", False, False

    def amplitudes(self, stroke: Stroke) -> np.ndarray:
        return stroke.coefficients[:1]

    def mobility(self, free: Mobility) -> Mobility:
        speed = np.eye(1, len(free.speed))[0]
        return Mobility(speed, np.diag(speed), free.drag)

    def check(self, stroke: Stroke) -> None:
        if stroke.slip or stroke.deformation:
            raise InputError(
                'a towed body is rigid, and has no slip: use drive = "free" with `force`, or give '
                'its speed as kind = "modes"'
            )
        if not self.amplitudes(stroke).any():
            raise InputError(
                'the towing speed alpha_1 is all zero: for a body at rest use drive = "held"'
            )

    def notes(self, stroke: Stroke) -> tuple[str, ...]:
        unused = "A towed body is rigid: alpha_1 is its speed, and the other modes are unused."
        return (unused,) if stroke.coefficients[1:].any() else ()


DRIVES: dict[str, type[Drive]] = {"free": Drive, "held": Held, "towed": Towed}
