"""Time and memory of `read_table`, as the table grows and beside `pandas.read_csv`.

Times are CPU seconds.
"""

import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.timing import Row, in_fresh_process, peak_megabytes, row
from poi_core import read_table

#: For each shape, a table and one with ten times the cells.
SHAPES = {"wide": ((500, 6_000), (500, 60_000)), "tall": ((50_000, 50), (500_000, 50))}
MOST_GROWTH = 13
MOST_RATIO, MOST_WIDE_MEMORY = 3, 1.3


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def run() -> list[Row]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, (small, large) in SHAPES.items():
            _write(path, *small)
            tenth = in_fresh_process(_measure, "read_table", path, small)
            _write(path, *large)
            whole = in_fresh_process(_measure, "read_table", path, large)
            peer = in_fresh_process(_measure, "pandas", path, large)
            rows += _report(name, large, tenth, whole, peer)
    return rows


def _report(name: str, shape: tuple[int, int], tenth: Cost, whole: Cost, peer: Cost) -> list[Row]:
    time_growth, memory_growth = whole.seconds / tenth.seconds, whole.megabytes / tenth.megabytes
    ratio = whole.seconds / peer.seconds
    return [
        row(
            "Read a CSV of {:,} × {:,}".format(*shape),
            f"loads, in at most {MOST_RATIO}× the time of pandas.read_csv",
            f"{ratio:.2f}× ({whole.seconds:.1f} s, {whole.megabytes:,.0f} MB; "
            f"pandas {peer.seconds:.1f} s, {peer.megabytes:,.0f} MB)",
            ratio <= MOST_RATIO,
        ),
        row(
            f"Its peak memory, {name}",
            f"at most {MOST_WIDE_MEMORY}× pandas's" if name == "wide" else "",
            f"{whole.megabytes / peer.megabytes:.2f}×",
            whole.megabytes <= MOST_WIDE_MEMORY * peer.megabytes if name == "wide" else None,
        ),
        row(
            f"Read ten times the cells, {name}",
            f"at most {MOST_GROWTH}× the time and memory",
            f"{time_growth:.1f}× the time, {memory_growth:.1f}× the memory",
            max(time_growth, memory_growth) <= MOST_GROWTH,
        ),
    ]


def _write(path: Path, samples: int, variables: int) -> None:
    random = np.random.default_rng(0)
    numerals = np.array([f"{value:.4f}" for value in random.normal(size=100_000)], dtype=object)
    with path.open("w") as file:
        print("sample", "group", *(f"v{i}" for i in range(variables)), sep=",", file=file)
        for index in range(samples):
            cells = ",".join(numerals[random.integers(len(numerals), size=variables)])
            file.write(f"s{index},{'abc'[index % 3]},{cells}\n")


def _measure(reader: str, path: Path, shape: tuple[int, int]) -> Cost:
    read_table(b"sample,a\ns1,1.5\n")
    start, before = time.process_time(), peak_megabytes()
    if reader == "pandas":
        variables = pd.read_csv(path, index_col=[0, 1])
    else:
        variables = read_table(path).variables
    assert variables.shape == shape
    return Cost(time.process_time() - start, peak_megabytes() - before)
