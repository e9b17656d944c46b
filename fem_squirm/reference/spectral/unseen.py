"""The effect of the parts of a stroke that lie beyond a discretisation.

Comparing two sizes shows nothing of a mode or harmonic that neither of them holds. Its effect is
estimated from the layer that it would drive. Mode n at harmonic k moves fluid towards the surface
at about (2n+1) α_nk L_n (r − 1), across the gradient q(μ, t) that the solution already has there.
"""

import numpy as np

from fem_squirm import fourier
from fem_squirm.reference.spectral.periodic import State
from fem_squirm.reference.spectral.problem import Problem


def unseen_modes(problem: Problem, state: State) -> np.ndarray:
    """The four errors of `control`, from the modes and ripples above the Legendre degree."""
    top = state.size.angular
    ripples = problem.metric.ripples(problem.damkohler is not None)[top + 1 :]
    n = top + 1 + np.arange(len(ripples))
    # A ripple of degree n and relative size δ changes the flux by δ, down to the depth 1/n.
    mean = _dissipation(problem, state)[top:].sum() + _gradient(state) * np.sum(ripples**2 / n)
    flux = ripples * np.sqrt(2 * n + 1)
    bent = np.array([state.peak_flux * np.sum(flux / n), flux.sum()])
    return np.r_[mean, mean, _layers(problem, state)[:, top:].sum(axis=(1, 2)) + bent]


def unseen_harmonics(problem: Problem, state: State) -> np.ndarray:
    """The four errors of `control`, from the harmonics above the highest one kept."""
    top = state.size.harmonics
    mean = _dissipation(problem, state)[: state.size.angular, top + 1 :].sum()
    # At first order, J takes from mode n the product of α_n(t) with the same mode of q.
    alpha = problem.flow.alpha[: state.size.angular]
    count = 2 * (alpha.shape[1] + top)
    flux = state.flux[1 : len(alpha) + 1]
    products = fourier.analyse(fourier.synthesise(alpha, count) * fourier.synthesise(flux, count))
    n, k = np.arange(1, len(alpha) + 1)[:, None], np.arange(top + 1, products.shape[1])
    response = np.sqrt(2 * n + 1) * products[:, top + 1 :] / _damping(problem, n, k)
    ripple = 2 * problem.epsilon * np.abs(response.sum(axis=0)).sum() / abs(state.uptake[0])
    layers = _layers(problem, state)[:, : state.size.angular, top + 1 :].sum(axis=(1, 2))
    return np.r_[mean, mean + 2 * ripple, layers]


def _damping(problem: Problem, n: np.ndarray, k: np.ndarray) -> np.ndarray:
    """About 1/depth² of the layer in which mode n at harmonic k acts on the surface flux."""
    return np.maximum((n - 1) ** 2 + np.sqrt(k * problem.epsilon) + k * problem.epsilon, 1e-300)


def _dissipation(problem: Problem, state: State) -> np.ndarray:
    """For each α_nk, a generous share of ⟨J⟩ = ⟨∫ |∇c|²⟩/4π in the layer that it drives."""
    n, k = np.ogrid[1 : len(problem.flow.alpha) + 1, : problem.flow.alpha.shape[1]]
    damping = _damping(problem, n, k)
    damping[0, 0] = 1  # always kept
    return (
        4
        * _gradient(state)
        * np.abs(problem.epsilon * problem.flow.alpha) ** 2
        / (damping * (damping + n**2))
    )


def _gradient(state: State) -> float:
    """The mean square of q, over ⟨J⟩."""
    return float(fourier.mean_product(state.flux, state.flux).sum() / abs(state.uptake[0]))


def _layers(problem: Problem, state: State) -> np.ndarray:
    """For each α_nk, the height of c in its layer, and the relative change of the surface flux.

    A steady mode gives −c'' + n²c = S x e^{−nx}, with S = ε (2n+1) α q. Then c peaks at 0.21 S/n³,
    and its slope on the wall is S/(4n²). Twice these are taken.
    """
    strengths = problem.flow.strengths
    n, k = np.ogrid[1 : len(strengths) + 1, : strengths.shape[1]]
    damping = _damping(problem, n, k)
    damping[0, 0] = 1  # always kept
    response = problem.epsilon * strengths * fourier.weights(k.max()) / damping
    return np.array([state.peak_flux * response, (n + 0.5) * response])
