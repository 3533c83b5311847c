"""The one download: as a zip file, or in a folder."""

import io
import zipfile
from os import PathLike
from pathlib import Path

from poi_core.errors import InputError
from poi_core.exports.report import html_report, validation_report
from poi_core.exports.script import script_of
from poi_core.exports.tables import new_sample_tables, result_tables
from poi_core.results.saving import save_analysis
from poi_core.running.predicting import NewSamples
from poi_core.running.result import Result
from poi_core.running.saved import ANALYSIS, DATA_FOLDER
from poi_core.tables.write import to_csv_bytes

SCRIPT, PANEL = f"{DATA_FOLDER}/reproduce.py", "panel.json"
_COMPRESSION = 3
"""Nearly as small as zlib's usual 6 on tables of numbers, in a third of the time."""


def write_results(result: Result, folder: str | PathLike[str], *, data: bool = True) -> list[Path]:
    """Write all that a page's download holds: tables, report, saved analysis and script.

    Parameters
    ----------
    result : what `run` returns
    folder : str or path
        It is made if need be. Files of the same names are replaced.
    data : bool, default True
        Whether the data files go beside the script, which reads them.

    Returns
    -------
    list of paths

    Examples
    --------
    >>> import tempfile
    >>> from poi_core import Recipe, run, write_results
    >>> result = run(Recipe.of("PCA", "sample_data/wine.csv", n_variables=6))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in write_results(result, folder)][:3]
    ['report.html', 'scores.csv', 'loadings.csv']
    """
    if not isinstance(result, Result):
        raise InputError("Give what `run` returns. An Analysis has its own `write_tables`.")
    return written(_files(result, data), folder)


def written(contents: dict[str, bytes], folder: str | PathLike[str]) -> list[Path]:
    files = {Path(folder, name): content for name, content in contents.items()}
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return list(files)


def archive(result: Result, has_data: bool) -> bytes:
    return zipped(_files(result, has_data))


def new_sample_files(found: NewSamples) -> dict[str, bytes]:
    """The predictions and, if the file has the response, the validation with its report."""
    files = {
        f"{name}.csv": to_csv_bytes(it, index=True) for name, it in new_sample_tables(found).items()
    }
    return files | (
        {"validation.html": validation_report(found).encode()} if found.validation else {}
    )


def zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as packed:
        for name, content in files.items():
            packed.writestr(name, content)
    return buffer.getvalue()


def _files(result: Result, has_data: bool) -> dict[str, bytes]:
    data = result.recipe.data.files if has_data and result.recipe else []
    return {
        "report.html": html_report(result).encode(),
        **{f"{name}.csv": to_csv_bytes(table) for name, table in result_tables(result).items()},
        ANALYSIS: save_analysis(result.analysis),
        **({PANEL: save_analysis(panel.analysis)} if (panel := result.panel) else {}),
        **{f"{DATA_FOLDER}/{file.name}": file.read() for file in data},
        SCRIPT: script_of(result).encode(),
    }
