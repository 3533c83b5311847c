"""Every simulated model by name, with the estimator that the paper would fit to it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from inspect import signature
from typing import Any

from poi_core.estimators import SparseCCA, SparseLDA, SparsePCA, SparseSIR
from poi_core.estimators.base import SparseEstimator
from poi_core.problems.sir import save, sir
from poi_core.simulations.cca import cca_model
from poi_core.simulations.lda import LDA_MODELS, lda_model
from poi_core.simulations.pca import PCA_MODELS, pca_model
from poi_core.simulations.regression import SLICES, symmetric_model, two_index_model
from poi_core.simulations.simulation import Simulation
from poi_core.simulations.taichi import tai_chi_model
from poi_core.solver.arguments import one_of

_PAPER = {"grid": "paper", "ridge": "paper"}


@dataclass(frozen=True)
class SimulatedModel:
    analysis: str
    simulate: Callable[..., Simulation]
    estimator: Callable[..., SparseEstimator]

    @property
    def defaults(self) -> dict[str, Any]:
        """Those of n, p, d and signal that the model has, at their usual values."""
        parameters = signature(self.simulate).parameters
        return {name: each.default for name, each in parameters.items() if name != "seed"}


_pca = partial(SparsePCA, standardize=False)
_lda = partial(SparseLDA, standardize=False)
_sir = partial(SparseSIR, standardize=False, n_slices=SLICES)

MODELS = {
    **{f"PCA {name}": SimulatedModel("PCA", partial(pca_model, name), _pca) for name in PCA_MODELS},
    **{f"LDA {name}": SimulatedModel("LDA", partial(lda_model, name), _lda) for name in LDA_MODELS},
    "Tai-Chi": SimulatedModel("SIR", tai_chi_model, _sir),
    "Two indices": SimulatedModel("SIR", two_index_model, _sir),
    "Symmetric link by SIR": SimulatedModel("SIR", partial(symmetric_model, sir), partial(_sir, 1)),
    "Symmetric link by SAVE": SimulatedModel(
        "SIR", partial(symmetric_model, save), partial(_sir, 1, kernel="SAVE")
    ),
    "CCA": SimulatedModel("CCA", cca_model, partial(SparseCCA, 1)),
}


@dataclass(frozen=True)
class Design:
    """A model at chosen sizes: all that a repetition needs but its seed."""

    name: str
    chosen: dict[str, Any] = field(default_factory=dict)

    @property
    def model(self) -> SimulatedModel:
        return MODELS[one_of(self.name, "The model", tuple(MODELS))]

    @property
    def settings(self) -> dict[str, Any]:
        return self.model.defaults | self.chosen

    def simulate(self, seed: int) -> Simulation:
        return self.model.simulate(**self.settings, seed=seed)

    def estimator(self, method: str) -> SparseEstimator:
        """Tuned by the paper's score. Its four methods also get its grid and its ridge."""
        estimator = self.model.estimator(method=method, criterion="score")
        if "d" in self.settings:
            estimator.set_params(n_components=self.settings["d"])
        if method != "auto":
            known = estimator.get_params()
            estimator.set_params(**{name: _PAPER[name] for name in _PAPER if name in known})
        return estimator
