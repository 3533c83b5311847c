"""The paper's Gaussian mixtures: class k is N(Σ wₖ, Σ) with a sparse wₖ."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter
from scipy.stats import multivariate_normal

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.simulations.simulation import Draw, Simulation, padded
from poi_core.solver.arguments import positive_count

_CORRELATION = 0.5
_TRUE_DIMENSION = 2
_TEST_SIZE = 3000
_V = np.array([[2.0, 1, 2, 1, 2], [1, -1, 1, -1, 1], [0, 1, -1, 1, 0]]).T
_W = np.array([[-1.0, 1, 1, 1, 1], [1, -1, 1, -1, 1], [1, 1, -1, 1, 0]]).T


class _Covariance(NamedTuple):
    """Σ without forming it: its entries by distance from the diagonal, and noise that has it."""

    at_lag: Callable[[Floats], Floats]
    noise: Callable[[int, int, np.random.Generator], Floats]


def _compound_noise(n: int, p: int, random: np.random.Generator) -> Floats:
    own, shared = random.standard_normal((n, p)), random.standard_normal((n, 1))
    return np.sqrt(1 - _CORRELATION) * own + np.sqrt(_CORRELATION) * shared


def _autoregressive_noise(n: int, p: int, random: np.random.Generator) -> Floats:
    shocks = random.standard_normal((n, p))
    shocks[:, 1:] *= np.sqrt(1 - _CORRELATION**2)
    return lfilter([1.0], [1.0, -_CORRELATION], shocks, axis=1)


_IDENTITY = _Covariance(
    lambda lag: 1.0 * (lag == 0), lambda n, p, random: random.normal(size=(n, p))
)
_COMPOUND = _Covariance(lambda lag: np.where(lag == 0, 1.0, _CORRELATION), _compound_noise)
_AUTOREGRESSIVE = _Covariance(lambda lag: _CORRELATION**lag, _autoregressive_noise)

_MODELS = {
    "I": (_V, _IDENTITY),
    "II": (_V, _COMPOUND),
    "III": (_V, _AUTOREGRESSIVE),
    "IV": (_W, _COMPOUND),
    "V": (2 * np.column_stack([_W, _W.mean(axis=1)]), _COMPOUND),
}
LDA_MODELS = tuple(_MODELS)


def lda_model(
    model: str, *, n: int = 30, p: int = 200, signal: float = 1.0, seed: int = 0
) -> Simulation:
    """Model I to V with n samples a class, 3,000 in the test set, and means times `signal`."""
    weights, means = _weights_and_means(model, p, signal)
    noise = _MODELS[model][1].noise

    def draw(size: int, random: np.random.Generator) -> Draw:
        y = np.repeat(np.arange(means.shape[1]), size)
        return Draw(means.T[y] + noise(len(y), p, random), y)

    truth, eigenvalues = _discriminants(weights, means)
    return Simulation(draw, (truth,), eigenvalues, n=n, n_test=_TEST_SIZE, seed=seed)


def bayes_error(model: str, signal: float = 1.0) -> float:
    """The error rate of the rule that knows the model. No classifier does better on average."""
    weights, means = _weights_and_means(model, len(_V), signal)
    right = []
    for k in range(means.shape[1]):
        W, M = (np.delete(part - part[:, [k]], k, axis=1) for part in (weights, means))
        gaps = W.T @ M  # the covariance of the other classes' log odds against class k
        odds = multivariate_normal(cov=gaps, allow_singular=True, seed=0)
        right.append(odds.cdf(np.diag(gaps) / 2))
    return 1 - float(np.mean(right))


def _weights_and_means(model: str, p: int, signal: float) -> tuple[Floats, Floats]:
    """Σ⁻¹μ and μ, a column a class."""
    if model not in _MODELS:
        raise InputError(f"The LDA models are {', '.join(_MODELS)}; {model!r} is not one of them.")
    rows, covariance = _MODELS[model]
    positive_count(p, "p", least=len(rows))
    lags = np.abs(np.subtract.outer(np.arange(p, dtype=float), np.arange(len(rows))))
    return padded(signal * rows, p), covariance.at_lag(lags) @ (signal * rows)


def _discriminants(weights: Floats, means: Floats) -> tuple[Floats, Floats]:
    """With centred W and M = ΣW, Σ⁻¹A = W MᵀW / K on span(W): a K × K problem."""
    W, M = (part - part.mean(axis=1, keepdims=True) for part in (weights, means))
    values, vectors = np.linalg.eigh(M.T @ W / W.shape[1])
    directions = W @ vectors[:, ::-1][:, :_TRUE_DIMENSION]
    return directions / np.linalg.norm(directions, axis=0), values[::-1][:_TRUE_DIMENSION]
