"""The paper's spiked covariance models: Σ = U Λ Uᵀ + I with a sparse U."""

import numpy as np

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.simulations.simulation import Draw, Simulation, model_stream, padded
from poi_core.solver.arguments import positive_count

PCA_MODELS = ("I", "II", "III")
_SPIKES = 3.0 * np.array([5, 4, 3, 2, 1])
_SHARED_ROWS = 10
_BLOCK = 5


def pca_model(
    model: str, *, n: int = 100, p: int = 200, d: int = 3, signal: float = 1.0, seed: int = 0
) -> Simulation:
    """Model I, II or III with Λ = signal · 3(5, 4, …), the scale that gives the paper's tables."""
    if not 1 <= d <= len(_SPIKES):
        raise InputError(f"The PCA models have 1 to {len(_SPIKES)} components; d is {d}.")
    rows = _nonzero_rows(model, d, model_stream(seed))
    positive_count(p, "p", least=len(rows))
    return spiked_model(padded(rows, p), signal * _SPIKES[:d], n=n, seed=seed)


def spiked_model(truth: Floats, spikes: Floats, *, n: int, seed: int) -> Simulation:
    """Normal data with covariance U Λ Uᵀ + I, for an orthonormal U and Λ = diag(spikes)."""
    p, d = truth.shape

    def draw(size: int, random: np.random.Generator) -> Draw:
        scores = random.standard_normal((size, d)) * np.sqrt(spikes)
        return Draw(scores @ truth.T + random.standard_normal((size, p)))

    return Simulation(draw, (truth,), spikes + 1, n=n, n_test=n, seed=seed)


def _nonzero_rows(model: str, d: int, random: np.random.Generator) -> Floats:
    if model == "I":
        return np.linalg.qr(random.standard_normal((_SHARED_ROWS, d)))[0]
    if model == "II":
        return np.kron(np.eye(d), np.ones((_BLOCK, 1))) / np.sqrt(_BLOCK)
    if model == "III":
        rows = np.linalg.qr(np.kron(np.tril(np.ones((d, d))), np.ones((_BLOCK, 1))))[0]
        return np.where(np.abs(rows) < 1e-12, 0.0, rows)
    raise InputError(f"The PCA models are {', '.join(PCA_MODELS)}; {model!r} is not one of them.")
