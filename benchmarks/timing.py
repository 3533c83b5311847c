"""What the benchmarks share."""

import importlib
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from poi_core.recipe.samples import SAMPLE_DATA

T = TypeVar("T")
Row = dict[str, Any]


def measured(name: str) -> list[Row]:
    warnings.simplefilter("ignore")  # the peers warn at every loose tolerance
    return importlib.import_module(f"benchmarks.{name}").run()


def timed(work: Callable[[], T], repeats: int = 1) -> tuple[float, T]:
    """The median time in seconds, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds)), result


def in_fresh_process(work: Callable[..., T], *given: Any) -> T:
    """So that its peak memory is its own, and nothing lingers from earlier work."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *given).result()


def peak_megabytes() -> float:
    # On Linux, getrusage would report the parent's peak if that was higher.
    if sys.platform == "linux":
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def row(work: str, target: str, measured: str, met: bool | None) -> Row:
    return {"work": work, "target": target, "measured": measured, "met": met}


def khan() -> tuple[np.ndarray, np.ndarray]:
    table = pd.read_csv(SAMPLE_DATA / "khan_train.csv", index_col=0)
    return standardized(table.iloc[:, 1:].to_numpy()), pd.factorize(table["tumour"])[0]


def standardized(X: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray((X - X.mean(axis=0)) / X.std(axis=0, ddof=1))
