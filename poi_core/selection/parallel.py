"""Independent jobs through joblib, with progress."""

import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from poi_core.solver.interrupt import interruptible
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
    elif progress and getattr(get_active_backend()[0], "uses_threads", False):
        together = _Together(progress, total)
        return Parallel(n_jobs=n_jobs)(
            delayed(together.run)(index, job, each) for index, each in enumerate(arguments)
        )
    else:  # the multiprocessing backend hands over nothing until all is done
        streams = getattr(get_active_backend()[0], "supports_return_generator", False)
        parallel = Parallel(n_jobs=n_jobs, return_as="generator" if streams else "list")
        shared = _Shared.among(arguments)
        outcomes = parallel(delayed(_remotely)(job, shared, shared.own(each)) for each in arguments)
    results = []
    for outcome in outcomes:
        results.append(outcome)
        if progress:
            progress(len(results) / total)
    return results


class _Shared:
    """The arguments that all jobs have, such as the table, by their places.

    Dask sends an argument to a worker only once if it looks large, and does not look inside.
    """

    def __init__(self, arguments: dict[int, Any]) -> None:
        self.arguments = arguments

    @classmethod
    def among(cls, jobs: Sequence[tuple[Any, ...]]) -> "_Shared":
        return cls({i: x for i, x in enumerate(jobs[0]) if all(each[i] is x for each in jobs)})

    def own(self, arguments: tuple[Any, ...]) -> dict[int, Any]:
        return {i: each for i, each in enumerate(arguments) if i not in self.arguments}

    def __sizeof__(self) -> int:
        return 2**16


def _remotely(job: Callable[..., T], shared: _Shared, own: dict[int, Any]) -> T:
    given = shared.arguments | own
    return _limited(job, tuple(given[place] for place in range(len(given))), None)


class _Together:
    """The progress of jobs in threads. When one of them is abandoned or fails, all are."""

    def __init__(self, progress: Progress, total: int) -> None:
        self._progress, self._shares = progress, [0.0] * total
        self._lock = threading.Lock()
        self._error: Exception | None = None

    def run(self, index: int, job: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        try:
            self._report(index, 0)
            with interruptible(lambda: self._report(index, self._shares[index])):
                outcome = _limited(job, arguments, lambda done: self._report(index, done))
            self._report(index, 1)
        except Exception as error:
            self._error = self._error or error
            raise
        return outcome

    def _report(self, index: int, done: float) -> None:
        with self._lock:
            if self._error:
                raise self._error
            self._shares[index] = done
            self._progress(sum(self._shares) / len(self._shares))


def _limited(job: Callable[..., T], arguments: tuple[Any, ...], progress: Progress | None) -> T:
    with one_blas_thread():
        return job(*arguments, progress=progress)
