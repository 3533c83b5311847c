"""Running each experiment once, however many tables draw on it."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from poi_core.selection.parallel import Progress, run_jobs
from poi_core.simulations.designs import Design
from poi_core.simulations.published import LDA_METHODS, PCA_METHODS
from poi_core.simulations.repetitions import DENSE, repeat

_METHODS = {"PCA": PCA_METHODS, "LDA": LDA_METHODS, "CCA": ("POI-C", "FastPOI-C")}


class Runner:
    def __init__(self, repetitions: int, n_jobs: int) -> None:
        self.repetitions, self.n_jobs = repetitions, n_jobs
        self._results: dict[str, pd.DataFrame] = {}

    def results(self, design: Design, method: str) -> pd.DataFrame:
        """A row a repetition."""
        key = repr((design.name, design.settings))
        if key not in self._results:
            methods = [DENSE, *_METHODS[design.model.analysis], "auto"]
            self._results[key] = repeat(design, methods, range(self.repetitions), self.n_jobs)
        return self._results[key][self._results[key]["method"] == method]

    def each_seed(self, experiment: Callable[..., dict[str, Any]], *given: Any) -> pd.DataFrame:
        """A row for each ``experiment(*given, seed)``."""
        jobs = [(experiment, *given, seed) for seed in range(self.repetitions)]
        return pd.DataFrame(run_jobs(_call, jobs, self.n_jobs))


def _call(experiment: Callable[..., Any], *given: Any, progress: Progress | None) -> Any:
    return experiment(*given)
