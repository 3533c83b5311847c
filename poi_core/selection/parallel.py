"""Independent jobs through joblib, with progress."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from poi_core.threads import one_blas_thread

Progress = Callable[[float], None]
"""Told the share of the work that is done. An exception raised in it abandons the work."""

T = TypeVar("T")


def share_of(progress: Progress | None, index: int, total: int) -> Progress | None:
    """The progress of one of `total` equal parts."""
    return progress and (lambda done: progress((index + done) / total))


def run_jobs(
    job: Callable[..., T],
    arguments: Sequence[tuple[Any, ...]],
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> list[T]:
    """``job(*each, progress=…)`` in order. Jobs in other processes report only when they end."""
    total = len(arguments)
    if effective_n_jobs(n_jobs) == 1 or total < 2:
        outcomes = (
            _limited(job, each, share_of(progress, index, total))
            for index, each in enumerate(arguments)
        )
    else:
        parallel = Parallel(n_jobs=n_jobs, return_as="generator")
        outcomes = parallel(delayed(_limited)(job, each, None) for each in arguments)
    results = []
    for outcome in outcomes:
        results.append(outcome)
        if progress:
            progress(len(results) / total)
    return results


def _limited(job: Callable[..., T], arguments: tuple[Any, ...], progress: Progress | None) -> T:
    with one_blas_thread():
        return job(*arguments, progress=progress)
