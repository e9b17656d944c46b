"""The equations in a frozen flow: a band of dense radial blocks, and its direct solution."""

import numpy as np

from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.distortion import Distortion
from fem_squirm.reference.spectral.equations import Equations


def frozen_blocks(
    equations: Equations,
    amplitudes: np.ndarray,
    modes: int,
    distortion: Distortion | None,
    rates: np.ndarray,
    dtype: type,
) -> np.ndarray:
    """The matrices of rate·c + ε u·∇c − ∇²c, for each column of amplitudes and each rate.

    Mode n couples Legendre degrees that differ by n at most, through A_mnp and B_mnp. With N the
    larger of `modes` and the width of the distortion, entry [·, p, i, d, j] couples the equation
    (p, i) to the unknown (p + d − N, j).
    """
    basis, free = equations.basis, equations.free
    width = max(modes, distortion.width if distortion else 0)
    modes = min(width, equations.modes)
    degrees, nodes = equations.shape[0], len(equations.mass)
    p = np.arange(degrees)[:, None]
    m = p + np.arange(-width, width + 1)
    inside = (m >= 0) & (m < degrees)
    m = np.clip(m, 0, degrees - 1)
    a, b = angular.tensors(m[..., None], np.arange(1, modes + 1), p[..., None])
    scale = (equations.problem.epsilon * inside * np.sqrt((2 * m + 1) / (2 * p + 1)))[..., None]
    profiles = equations.problem.flow.parts.profiles(amplitudes, modes, basis.r[free])
    psi, slope = (np.moveaxis(profile, -1, 0)[:, None] for profile in profiles)
    radial = np.matmul(a * scale, psi * basis.weights[free]).mT
    polar = np.matmul(b * scale, slope * equations.plain).mT

    blocks: np.ndarray = np.empty((len(rates), degrees, nodes, 2 * width + 1, nodes), dtype=dtype)
    slopes = basis.slopes[free, None, free]
    np.multiply(radial[..., None].astype(dtype), slopes.astype(dtype), out=blocks)
    blocks[..., width, :] += equations.stiffness.astype(dtype)
    diagonals = np.einsum("tpidi->tpid", blocks)
    diagonals += polar
    diagonals[..., width] += np.outer(equations.eigenvalues, equations.plain)
    diagonals[..., width] += np.outer(rates, equations.mass)[:, None]
    diagonals[:, :, -1] += inside * equations.outflow[p, m]
    if distortion:
        distortion.add_to(blocks, rates, equations.problem.damkohler)
    return blocks


class BlockLU:
    """The factors of a stack of `frozen_blocks`, which they overwrite.

    Pivoting stays within the blocks: diffusion makes the symmetric part of each matrix positive.

    Attributes:
        entries: How many real numbers the factors hold.
        flops: About how many operations they took.
    """

    def __init__(self, blocks: np.ndarray) -> None:
        stack, count, n, diagonals, _ = blocks.shape
        width = diagonals // 2
        parts = 2 if np.iscomplexobj(blocks) else 1
        self.entries = parts * blocks.size
        self.flops = 2 * parts**2 * stack * count * n**3 * (width**2 + 2 * width + 4)
        # Block row p ends up as D⁻¹ times [−L, 1, U], so that each substitution is one product.
        self._reach = reach = width * n
        self._rows = rows = blocks.reshape(stack, count, n, -1)
        for p in range(count):
            inverse = np.linalg.inv(rows[:, p, :, reach : reach + n])
            rows[:, p, :, :reach] = -inverse @ rows[:, p, :, :reach]
            rows[:, p, :, reach : reach + n] = inverse
            upper = rows[:, p, :, reach + n :] = inverse @ rows[:, p, :, reach + n :]
            for below in range(1, min(width, count - 1 - p) + 1):
                row, start = rows[:, p + below], (width - below + 1) * n
                row[..., start : start + reach] -= row[..., start - n : start] @ upper

    def solve(self, right: np.ndarray, which: int | slice = slice(None)) -> np.ndarray:
        """The solutions for right-hand sides [·, p, i]; or with `which`, one for a side [p, i]."""
        *stack, count, n = right.shape
        reach, rows = self._reach, np.moveaxis(self._rows[which], -3, 0)
        x = np.zeros((*stack, count * n + 2 * reach, 1), dtype=rows.dtype)
        inner = x[..., reach : reach + count * n, :]
        inner[..., 0] = right.reshape(*stack, -1)
        starts = range(reach, reach + count * n, n)
        for at, lower in zip(starts, rows[..., : reach + n], strict=True):
            x[..., at : at + n, :] = lower @ x[..., at - reach : at + n, :]
        for at, upper in zip(starts[::-1], rows[::-1, ..., reach + n :], strict=True):
            x[..., at : at + n, :] -= upper @ x[..., at + n : at + n + reach, :]
        return inner.reshape(right.shape)
