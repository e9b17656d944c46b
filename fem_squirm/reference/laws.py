"""The uptake of a perfectly absorbing sphere at low and at high Péclet number.

The unsteady laws are those of Michelin & Lauga (arXiv:1210.1331, §3). They depend on the stroke
only through `speed`, the harmonics of U(t), and hold for a swimmer and a towed sphere alike.
"""

import math

import numpy as np

LAG = math.pi / 4
"""The phase by which J(t) trails a small oscillation in the speed of a swimmer, at low Pe."""


def low_pe_mean(speed: np.ndarray, epsilon: float) -> float:
    """⟨J⟩ = 1 + ε |U_0|/2 + ε^{3/2} (√2/3) Σ_{m≥1} |U_m|²/√m."""
    shaking = np.sum(np.abs(speed[1:]) ** 2 / np.sqrt(np.arange(1, len(speed))))
    return float(1 + epsilon * abs(speed[0]) / 2 + epsilon**1.5 * math.sqrt(2) / 3 * shaking)


def low_pe_fluctuations(speed: np.ndarray, epsilon: float) -> np.ndarray:
    """The harmonics of J(t) − ⟨J⟩, up to twice the highest of the speed.

    J_p = ε^{3/2} e^{−iπ/4} [U_0 U_p/(2√p) + Σ_{0<m<p} U_m U_{p−m} (√p − √(p−m))/(3m)
        + Σ_{m>p} U_m U*_{m−p} (m^{3/2} − p^{3/2} + i (m−p)^{3/2})/(3m(m−p))].
    """
    others, last = _fluctuation_terms(speed)
    return epsilon**1.5 * (others + last)


def printed_fluctuations(speed: np.ndarray, epsilon: float) -> np.ndarray:
    """`low_pe_fluctuations` with the −i (m−p)^{3/2} that the paper prints, for comparison only."""
    others, last = _fluctuation_terms(speed)
    return epsilon**1.5 * (others - last)


def _fluctuation_terms(speed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """J_p/ε^{3/2} in two parts: all but the term in +i (m−p)^{3/2}, and that term."""
    count = 2 * len(speed) - 1
    u = np.zeros(count, dtype=complex)
    u[1 : len(speed)] = speed[1:]
    p = np.maximum(np.arange(count), 1)
    root = np.sqrt(p)

    def sums(f: np.ndarray, g: np.ndarray) -> np.ndarray:
        return np.convolve(f, g)[:count] / 3

    def differences(f: np.ndarray, g: np.ndarray) -> np.ndarray:
        return np.correlate(f, g, "full")[count - 1 :] / 3

    others = speed[0] * u / (2 * root) + root * sums(u / p, u) - sums(u / p, u * root)
    others += differences(u * root, u / p) - p * root * differences(u / p, u / p)
    last = 1j * differences(u / p, u * root)
    others[0] = last[0] = 0
    return np.exp(-1j * LAG) * others, np.exp(-1j * LAG) * last


def treadmill_low_pe(pe: float) -> float:
    """J = 1 + Pe/2 − (13/80) Pe², to O(Pe³)."""
    return 1 + pe / 2 - 13 / 80 * pe**2


def treadmill_high_pe(pe: float) -> float:
    """J = √(2Pe/π) + 0.41, to O(Pe^{−1/2}) and the two digits of the constant."""
    return math.sqrt(2 * pe / math.pi) + 0.41


def towed_high_pe(pe: float) -> float:
    """J = (3π)^{2/3}/(8Γ(4/3)) Pe^{1/3} + 0.461 for steady towing, to O(Pe^{−1/3})."""
    return (3 * math.pi) ** (2 / 3) / (8 * math.gamma(4 / 3)) * math.cbrt(pe) + 0.461


def partly_absorbed(uptake: np.ndarray, damkohler: float) -> np.ndarray:
    """The harmonics of J at low Pe under partial absorption, from those of a perfect absorber.

    Up to ε^{3/2} the flow acts only far away, where the body is a point source of strength
    q = Da/(1+Da). It shifts the concentration that the body sees in proportion to q, and the body
    answers in proportion to q again: J = q + q² (J_perfect − 1).
    """
    q = damkohler / (1 + damkohler)
    partial = q**2 * uptake
    partial[0] += q * (1 - q)
    return partial
