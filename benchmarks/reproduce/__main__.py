"""python -m benchmarks.reproduce [--repetitions N] [--jobs N] [--output FILE]"""

import argparse
import os
import platform
import time
from pathlib import Path

from joblib import effective_n_jobs

from benchmarks.page import DOCS, filled
from benchmarks.reproduce import beyond, causes, paper
from benchmarks.reproduce.runner import Runner

PAGE = DOCS / "reproduction.md"

SECTIONS = {
    "pca-tuned": paper.pca_tuned,
    "pca-least": paper.pca_least,
    "lda-distance": paper.lda_distance,
    "lda-error": paper.lda_error,
    "agreement": paper.agreement,
    "auto-pca": beyond.auto_pca,
    "auto-lda": beyond.auto_lda,
    "selection": beyond.selection,
    "tai-chi": beyond.tai_chi,
    "cca": beyond.cca,
    "scale": causes.printed_scale,
    "fifth-component": causes.fifth_component,
    "software": causes.software_procedure,
    "crowded": causes.crowded_fits,
    "bayes": causes.bayes_errors,
}


def main() -> None:
    options = _options()
    runner, started = Runner(options.repetitions, options.jobs), time.monotonic()
    sections = {}
    for name, write in SECTIONS.items():
        sections[name] = write(runner)
        print(f"[{time.monotonic() - started:4.0f} s] {name}\n{sections[name]}\n", flush=True)
    sections["run"] = _run_note(runner, time.monotonic() - started)
    options.output.write_text(filled(PAGE.read_text(encoding="utf-8"), sections), encoding="utf-8")
    print(f"Wrote {options.output}")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description="Run the paper's experiments again.")
    parser.add_argument("--repetitions", type=int, default=100, help="seeds 0, 1, … (default 100)")
    parser.add_argument("--jobs", type=int, default=-1, help="processes (default: one a core)")
    parser.add_argument("--output", type=Path, default=PAGE, help="where to write the page")
    options = parser.parse_args()
    if options.repetitions < 2 or options.jobs == 0:
        parser.error("a standard error needs 2 repetitions or more, and --jobs cannot be 0")
    return options


def _run_note(runner: Runner, seconds: float) -> str:
    return (
        f"The figures below come from {runner.repetitions} repetitions (seeds 0 to "
        f"{runner.repetitions - 1}), which took {seconds / 60:.1f} minutes on "
        f"{effective_n_jobs(runner.n_jobs)} of {os.cpu_count()} cores ({platform.machine()}, "
        f"{platform.system()}, Python {platform.python_version()})."
    )


if __name__ == "__main__":
    main()
