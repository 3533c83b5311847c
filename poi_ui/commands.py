"""`poi-explorer run` and `poi-explorer predict`, which need no browser and no Streamlit."""

import argparse
import io
import sys
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

_STEP = 0.25
"""A log gets a line at each such share of a task; a terminal, one line that is kept up to date."""


def is_command(argv: Sequence[str]) -> bool:
    """Whether these are a command's arguments. A table that is called "run" still opens."""
    has_folder = any(each.startswith("--out") for each in argv)
    return bool(argv) and argv[0] in _COMMANDS and (has_folder or not Path(argv[0]).is_file())


def command(argv: Sequence[str]) -> None:
    name, arguments = argv[0], _parser(argv[0]).parse_args(argv[1:])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a character of some name
            stream.reconfigure(errors="backslashreplace")
    from poi_core import FitWarning, InputError  # slow, and --help has no need of it

    try:
        for path in (arguments.saved, *arguments.files):
            if not path.is_file():
                raise InputError(f"There is no file at {path}. Check the name and the folder.")
        if arguments.out.exists() and not arguments.out.is_dir():
            raise InputError(f"{arguments.out} is a file. Give --out a folder.")
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # printed as notes
            _COMMANDS[name](arguments.saved, arguments.files, arguments.out)
    except (InputError, OSError) as error:
        sys.exit(f"poi-explorer {name}: {' '.join(str(error).split())}")
    except MemoryError:
        sys.exit(
            f"poi-explorer {name}: There is too little memory. Use fewer variables or samples."
        )
    except KeyboardInterrupt:
        sys.exit(130)


def _parser(name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=f"poi-explorer {name}", description=_COMMANDS[name].__doc__
    )
    parser.add_argument("saved", type=Path, metavar="SAVED", help="a saved analysis, or a download")
    count, help = "+", "the new samples, then any sample sheets"
    if name == "run":
        count, help = "*", "its tables, then its sheets; by default those that came with it"
    parser.add_argument("files", type=Path, nargs=count, metavar="FILE", help=help)
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="for the results")
    return parser


def _run(saved: Path, files: list[Path], folder: Path) -> None:
    """Repeat a saved analysis, on its own files or on others, and write all of its download."""
    from poi_core import run, write_results
    from poi_core.running.run import lapse_notice
    from poi_core.running.summary import sentence

    print(f"Reading {', '.join(path.name for path in (saved, *files))}", flush=True)
    result = run(saved, *files, progress=_Progress())
    written = write_results(result, folder)
    lapsed = [lapse_notice(result.lapsed)] if result.lapsed else []
    _print_notes([*lapsed, *result.dataset.doubts, *map(str, result.findings)])
    print(sentence(result), result.verdict or "It could not be checked against chance.", sep="\n")
    print(f"Wrote {len(written)} files to {folder}; begin with report.html.")


def _predict(saved: Path, files: list[Path], folder: Path) -> None:
    """Place and classify new samples with a saved model, exactly as it was saved."""
    from poi_core.exports.archive import new_sample_files, written
    from poi_core.recipe.files import File
    from poi_core.running.predicting import examined, is_block, new_samples
    from poi_core.running.saved import open_saved

    print(f"Reading {', '.join(path.name for path in (saved, *files))}", flush=True)
    analysis, (file, *more) = open_saved(saved).analysis, map(File.at, files)
    blocks = [each for each in more if is_block(analysis, each)]
    block, table = new_samples(analysis, [file, *blocks], [it for it in more if it not in blocks])
    print(f"Predicting {len(table.variables):,} samples", flush=True)
    found = examined(analysis, table, file.name, block)
    first, *others = written(new_sample_files(found), folder)
    _print_notes(found.notes)
    if found.validation:
        print(found.validation)
    print(
        f"Wrote {first}{f', and the validation: begin with {others[-1].name}' if others else ''}."
    )


def _print_notes(notes: list[str]) -> None:
    for note in dict.fromkeys(notes):
        print(f"Note: {note}")


class _Progress:
    def __init__(self) -> None:
        self._last: tuple[str, int] | None = None

    def __call__(self, text: str, done: float) -> None:
        is_terminal = sys.stdout.isatty()
        stage = text, int(done / (0.01 if is_terminal else _STEP))
        if stage != self._last:
            end = "\r" if is_terminal and done < 1 else "\n"
            print(f"{text}: {done:.0%}", end=end, flush=True)
        self._last = stage


_COMMANDS: dict[str, Callable[[Path, list[Path], Path], None]] = {"run": _run, "predict": _predict}
