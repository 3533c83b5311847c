"""What the sections share in one run of the page: the labelled fit, and the work under way."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from poi_core import Analysis
from poi_core.selection.parallel import Progress
from poi_core.validation.assessment import Assessment
from poi_core.validation.permutation import PermutationTest
from poi_ui.analysis.context import Context
from poi_ui.common.cache import RESULTS, cached
from poi_ui.visit.jobs import Job, abandon, background
from poi_ui.visit.memory import tab_memory

T = TypeVar("T")

_SLOTS = frozenset({"assessment", "stop", "frequency", "methods", "components"})
"""Work that ends when its section closes. A permutation test was asked for, so it goes on."""
_REQUESTS = "permutation_requests"
_POLL_SECONDS = 0.15


@dataclass
class Results:
    context: Context
    _wanted: set[str] = field(default_factory=set)
    _waiting: list[tuple[Job[Any], str, DeltaGenerator]] = field(default_factory=list)

    @property
    def analysis(self) -> Analysis:
        return self.context.analysis

    @property
    def assessment(self) -> Assessment | None:
        return RESULTS.get((self.context.key, "assessment"))

    @property
    def permutation_request(self) -> tuple[int, bool] | None:
        """The number of permutations last asked for with these settings, and whether quick."""
        return tab_memory().get(_REQUESTS, {}).get(self.context.key)

    def request_permutations(self, request: tuple[int, bool] | None) -> None:
        tab_memory().setdefault(_REQUESTS, {})[self.context.key] = request
        if request is None:
            abandon("permutations")

    @property
    def permutations(self) -> PermutationTest | None:
        return RESULTS.get((self.context.key, "permutations", self.permutation_request))

    def resampled(
        self, function: Callable[..., T], estimator: Any, **options: Any
    ) -> Callable[[Progress], T]:
        """One of the library's resampling functions on the page's data, as a job."""
        X, y, design = self.context.X, self.context.y, self.context.inputs.design
        return lambda progress: function(estimator, X, y, **design, progress=progress, **options)

    def ask(self, key: tuple[Hashable, ...], text: str, work: Callable[[Progress], T]) -> T | None:
        """The result, or None and a progress bar. The second part of `key` names the job's slot."""
        slot = str(key[1])
        self._wanted.add(slot)
        job = background(slot, key, work)
        if job.done:
            return cached(key, job.result)  # puts back a result that the cache has since let go
        self._waiting.append((job, text, st.empty()))
        return None

    def finish(self) -> None:
        """Drop the work of closed sections, and wait for the rest only now that all is drawn."""
        abandon(*(_SLOTS - self._wanted))
        while self._waiting:
            for job, text, bar in self._waiting:
                if job.done:
                    st.rerun()
                bar.progress(job.fraction, f"{text} {job.fraction:.0%}")
            time.sleep(_POLL_SECONDS)


def by_block(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """A table of variables, split by CCA's blocks. With one block, its name is ""."""
    if table.index.nlevels == 1:
        return {"": table}
    return {str(block): part.droplevel(0) for block, part in table.groupby(level=0)}
