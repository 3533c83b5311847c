"""A saved analysis with the files that came with it: its recipe, and its model on new samples."""

import io
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from poi_core.errors import InputError
from poi_core.reading.limits import MAX_BYTES
from poi_core.recipe.data import Data
from poi_core.recipe.files import File, Source
from poi_core.recipe.joining import opened, with_sheet, with_table
from poi_core.recipe.recipe import NOT_PARAMETERS, Recipe
from poi_core.recipe.samples import SAMPLES, sample_data
from poi_core.recipe.scripted import annotated
from poi_core.results.analysis import Analysis
from poi_core.results.new_samples import read_new_samples
from poi_core.results.saving import is_saved_analysis, load_analysis
from poi_core.running.given import choice_of, untuned
from poi_core.tables.table import Table
from poi_core.wording import listed

ANALYSIS, DATA_FOLDER = "analysis.json", "script"
"""In a download. The data lie with the script, where their names cannot clash with a result's."""


@dataclass(frozen=True)
class Saved:
    analysis: Analysis
    #: Its own data, as far as they came with it.
    files: tuple[File, ...] = ()

    def recipe_on(self, given: Sequence[File] = ()) -> Recipe:
        """With these files in place of its own."""
        recipe = self.analysis.recipe
        if recipe is None:
            return _recipe_of_model(self.analysis, given)
        bundled = sample_data(recipe.data.sample).files if recipe.data.sample in SAMPLES else []
        return recipe.replace(data=recipe.data.on(given, [*self.files, *bundled]))

    @property
    def is_whole(self) -> bool:
        """Whether it can be run without another file."""
        files = self.recipe_on().data.files if self.analysis.recipe else []
        return bool(files) and all(file.content is not None for file in files)


def is_saved(content: bytes) -> bool:
    """Whether this is a saved analysis or a download, rather than a table."""
    return is_saved_analysis(content) or _entry(content) is not None


def open_saved(source: str | PathLike[str] | File) -> Saved:
    """A saved analysis or a download. At a path, its files are also looked for in its folder."""
    content = File.at(source).read()
    if (entry := _entry(content)) is None:
        analysis = load_analysis(content)
        if isinstance(source, File):
            return Saved(analysis)
        folder = Path(source).parent
        paths = (at / it for at in (folder / DATA_FOLDER, folder) for it in _own_names(analysis))
        return Saved(analysis, tuple(File.at(path) for path in paths if path.is_file()))
    with zipfile.ZipFile(io.BytesIO(content)) as zipped:
        analysis, folder_inside = (
            load_analysis(_unzipped(zipped, entry)),
            PurePosixPath(entry).parent,
        )
        inside = {it: str(folder_inside / DATA_FOLDER / it) for it in _own_names(analysis)}
        found = {name: it for name, it in inside.items() if it in zipped.namelist()}
        return Saved(analysis, tuple(File.of(n, _unzipped(zipped, it)) for n, it in found.items()))


def _own_names(analysis: Analysis) -> list[str]:
    return [file.name for file in analysis.recipe.data.files] if analysis.recipe else []


def _entry(content: bytes) -> str | None:
    """Where a download holds its analysis, also if it was unpacked and its folder zipped again."""
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist() if content[:2] == b"PK" else []
    except zipfile.BadZipFile:
        return None
    return min((it for it in names if PurePosixPath(it).name == ANALYSIS), key=len, default=None)


def _unzipped(zipped: zipfile.ZipFile, name: str) -> bytes:
    if sum(each.file_size for each in zipped.infolist()) > 2 * MAX_BYTES:
        raise InputError("This download unpacks to too much. Unpack it, and give its files.")
    try:
        return zipped.read(name)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise InputError("This download is damaged. Use another copy.") from error


def _recipe_of_model(analysis: Analysis, files: Sequence[File]) -> Recipe:
    """For an analysis that was saved in Python, and so knows its variables but no file."""
    model, n_blocks = analysis.model, len(analysis.variables)
    if not files:
        raise InputError("This analysis was saved in Python, without its data. Give its table too.")
    first, *others = (Source(each) for each in files)
    table = read_new_samples(first.file.read(), analysis.variables[0])
    data = opened(first.having(**_corrections(table, analysis.variables[0], first)))
    for index, source in enumerate(others):
        data = with_table(data, source) if index < n_blocks - 1 else with_sheet(data, source)
    table = annotated(data).table
    if len(missing := analysis.variables[0].difference(table.variables.columns, sort=False)):
        raise InputError(f"The table lacks the analysis's variables {listed(missing)}. Add them.")
    response, adjustment = _response(analysis, table), model.steps_[0].adjustment
    is_split = n_blocks > len(data.tables)
    wanted = [*analysis.variables[0], response, *(analysis.variables[-1] if is_split else ())]
    data = data.replace(
        drop_variables=list(table.variables.columns.difference(wanted, sort=False)),
        second_columns=list(analysis.variables[-1]) if is_split else "",
    )
    penalty, rule = choice_of(analysis)
    parameters = untuned(model).get_params(deep=False) | {"n_components": model.n_components_}
    if penalty and isinstance(penalty[1], Mapping):  # the files may have other names
        penalty = penalty[0], tuple(penalty[1][block.name] for block in model.blocks_)
    return Recipe(
        model.kind,
        _with_steps(data, analysis),
        response or ("" if model.needs == "blocks" else None),
        analysis.groups_name,
        model.within_groups,
        tuple(adjustment.levels) if adjustment else (),
        {name: value for name, value in parameters.items() if name not in NOT_PARAMETERS},
        penalty,
        rule,  # type: ignore[arg-type]
    )


def _corrections(table: Table, names: pd.Index, source: Source) -> dict[str, Any]:
    """The options with which the reader finds these variables, if it needs any."""
    if names.isin(annotated(Data("", (source,))).table.variables.columns).all():
        return {}
    roles = dict.fromkeys(names.intersection(table.variables.columns), "variable")
    return {"transpose": table.reading.transpose, "roles": roles}


def _with_steps(data: Data, analysis: Analysis) -> Data:
    model = analysis.model
    for block, steps in enumerate(model.preprocessors_):
        data = data.preparing(block, steps.get_params())
    return data


def _response(analysis: Analysis, table: Table) -> str | None:
    """The column of its name, or else the only one that it can be."""
    model = analysis.model
    if not model.predicts or analysis.response_name:
        return analysis.response_name
    spare = pd.concat(
        [table.annotations, table.variables.drop(columns=analysis.variables[0])], axis=1
    )
    classes = set(map(str, model.shown_classes))
    likely = [
        str(name)
        for name, column in spare.items()
        if (set(column.dropna().map(str)) == classes if classes else column.dtype.kind in "if")
    ]
    if len(likely) != 1:
        raise InputError(
            "The analysis does not name its response, and the table has "
            f"{listed(likely) or 'no column'} that could be it. Fit it to a named Series, or leave "
            "one such column."
        )
    return likely[0]
