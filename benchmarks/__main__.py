"""Run the benchmarks and rewrite their tables in docs/benchmarks.md."""

import argparse
import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from benchmarks.page import DOCS, publish, table
from benchmarks.timing import Row, in_fresh_process, measured

PAGE = DOCS / "benchmarks.md"
NAMES = (
    "pca",
    "lda",
    "tuned",
    "ratios",
    "single_cell",
    "scaling",
    "browser",
    "reading",
    "reading_trial",
    "visitors",
)
_PACKAGES = ("numpy", "scipy", "numba", "scikit-learn", "adelie", "skglm", "streamlit")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(NAMES)}; default: all")
    for name in parser.parse_args().names or NAMES:
        publish(PAGE, name, _table(in_fresh_process(measured, name)))
    publish(PAGE, "machine", _machine())


def _table(rows: list[Row]) -> str:
    verdicts = {True: "yes", False: "**no**", None: ""}
    cells = ([r["work"], r["target"], r["measured"], verdicts[r["met"]]] for r in rows)
    return table(["Work", "Target", "Measured", "Met"], cells)


def _machine() -> str:
    details = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    packages = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    return (
        f"{model[1] if model else platform.processor()}, {os.cpu_count()} virtual cores, "
        f"{platform.system()}, Python {platform.python_version()}, {packages}."
    )


if __name__ == "__main__":
    main()
