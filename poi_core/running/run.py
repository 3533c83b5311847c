"""The one way from a recipe to its result."""

import warnings
from dataclasses import replace
from os import PathLike

import numpy as np

from poi_core.errors import FitWarning, InputError
from poi_core.recipe.analyses import describe
from poi_core.recipe.building import build
from poi_core.recipe.files import File
from poi_core.recipe.recipe import Recipe
from poi_core.recipe.setup import Setup, set_up
from poi_core.results.analysis import Analysis
from poi_core.running.aligned import Fit
from poi_core.running.fitting import Fitting
from poi_core.running.given import shown_like
from poi_core.running.result import Result
from poi_core.running.saved import Saved, open_saved
from poi_core.running.slider import Slider
from poi_core.running.worker import Report, Worker
from poi_core.selection.align import Alignment
from poi_core.wording import listed

Path = str | PathLike[str] | File


def run(recipe: Recipe | Analysis | Path, *files: Path, progress: Report | None = None) -> Result:
    """Carry out a recipe, and get what its page would show.

    Parameters
    ----------
    recipe : Recipe, Analysis or path
        A path is that of a saved analysis, or of a download. A penalty that cross-validation
        chose is tuned afresh, and one that was set by hand is kept.
    files : paths
        The data, if the recipe lacks them or is to run on others: its tables, then its sheets.
        Those not given are taken from the download, or from the saved analysis's folder.
    progress : callable, optional
        Told what is being done, and the share of it that is finished.

    Returns
    -------
    Result
        With the fitted `model` and its `analysis`, the data `X` and `y`, the `recipe` with every
        open choice made, the `findings` on the design, the `assessment` and the `verdict`.
        `plot`, `methods_paragraph`, `html_report` and `write_results` take it.

    Examples
    --------
    >>> from poi_core import Recipe, run
    >>> result = run(Recipe.of("LDA", "sample_data/wine.csv", n_variables=4))
    >>> result.recipe.response, result.model.method, len(result.analysis.selected())
    ('cultivar', 'POI-R', 4)
    """
    given, worker = [File.at(each) for each in files], Worker(progress)
    if isinstance(recipe, Recipe):
        saved, recipe = None, recipe.replace(data=recipe.data.on(given))
    else:
        saved = Saved(recipe) if isinstance(recipe, Analysis) else open_saved(recipe)
        recipe = saved.recipe_on(given)
    setup = set_up(recipe, build(recipe.data, describe(recipe.kind).n_blocks))
    if setup.lacking:
        raise InputError(
            f"The analysis needs {listed(setup.lacking)}, which {listed([recipe.data.name])} lacks "
            f"among its annotations: {listed(setup.dataset.annotations, 10) or 'none'}. Name the "
            "columns as before, or give the sample sheet too."
        )
    if setup.lapsed:
        warnings.warn(lapse_notice(setup.lapsed), FitWarning, stacklevel=2)
    result = result_of(setup, worker)
    if saved and saved.analysis.recipe is None:
        return replace(result, **shown_like(saved.analysis, result.slider, result.component_names))
    return result


def result_of(setup: Setup, worker: Worker) -> Result:
    recipe, fitting = setup.recipe, Fitting(setup.estimator, setup.inputs, setup.key, worker)
    is_tuned = recipe.penalty is None and fitting.curve is not None
    slider = fitting.slider(recipe.penalty, recipe.rule)
    if recipe.case and setup.response is not None and setup.response.nunique() == 2:
        slider = _with_case_higher(slider, fitting, recipe.case)
    if recipe.penalty is None and fitting.problem:  # nothing can choose it, so it is stated
        recipe = recipe.replace(penalty=slider.stop.setting)
    return Result(
        dataset=setup.dataset,
        inputs=setup.inputs,
        estimator=setup.estimator,
        slider=slider,
        component_names=setup.description.component_names(slider.stop.fit.model.n_components_),
        rule=(recipe.rule or fitting.usual_rule) if is_tuned else None,
        worker=worker,
        key=setup.key,
        fitting=fitting,
        recipe=recipe,
        lapsed=setup.lapsed,
    )


def _with_case_higher(slider: Slider[Fit], fitting: Fitting, case: str) -> Slider[Fit]:
    """So that a positive weight and a fold change above 1 point the same way."""
    is_case = fitting.inputs.y.iloc[fitting.aligned.rows].map(str).eq(case).to_numpy()
    scores = np.nan_to_num(fitting.aligned.stops[0].fit.scores[0])
    signs = np.where((is_case - is_case.mean()) @ scores < 0, -1.0, 1.0)
    turn = Alignment(np.arange(len(signs)), signs)
    return replace(slider, stops=[replace(it, fit=it.fit.turned(turn)) for it in slider.stops])


def lapse_notice(lapsed: tuple[str, ...]) -> str:
    return f"These choices do not apply to the data as they are now read: {'; '.join(lapsed)}."
