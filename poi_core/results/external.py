"""How a fitted model does on a second cohort whose response is known."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binomtest
from sklearn.metrics import roc_curve

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.estimators.base import SparseEstimator
from poi_core.estimators.checks import checked_design, in_order, same_length
from poi_core.problems.cca import correlations
from poi_core.results.analysis import Analysis
from poi_core.results.new_samples import Projection
from poi_core.selection.measures import (
    AUC,
    Measure,
    Predictions,
    Splits,
    area_under_roc,
    class_errors,
    confusion_counts,
    count_independent,
    joined,
)
from poi_core.validation.assessment import Assessment
from poi_core.validation.intervals import standard_errors
from poi_core.wording import counted, listed

RMSE, BIAS, R2 = "Root mean square error (RMSE)", "Bias (predicted less measured)", "R²"
_FEWEST = 3
"""Samples with a known response. Fewer give no spread, and so no interval."""
_RESAMPLES, _GRID = 400, np.linspace(0, 1, 51)
"""Of the ROC curve's band, which is only drawn."""
_MOST_BINS, _SMALLEST_BIN = 10, 10
"""For calibration. A share of fewer samples is too rough to show."""


@dataclass(frozen=True, eq=False)
class ExternalValidation:
    """What `validate_externally` returns, and describes."""

    assessment: Assessment
    samples: pd.DataFrame
    doubts: list[str]
    confusion: pd.DataFrame | None = None
    roc: pd.DataFrame | None = None
    calibration: pd.DataFrame | None = None
    areas: dict[Any, str] = field(default_factory=dict)
    """Under each class's ROC curve, with its interval."""

    @property
    def table(self) -> pd.DataFrame:
        return self.assessment.table.rename(columns={"held_out": "value"})

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """All of it, by a name for a file."""
        parts = {"": self.table, "_samples": self.samples, "_confusion": self.confusion}
        parts |= {"_roc": self.roc, "_calibration": self.calibration}
        return {f"validation{name}": each for name, each in parts.items() if each is not None}

    def __str__(self) -> str:
        measures, intervals = self.assessment.measures, self.assessment.intervals
        shown = {
            each.name: _with_interval(each, ends)
            for each, ends in zip(measures, intervals, strict=True)
        }
        start = f"On {counted(len(self.samples), 'new sample')}"
        if self.confusion is None:
            return f"{start}, R² is {shown[R2]}, the RMSE {shown[RMSE]} and the bias {shown[BIAS]}."
        right = int((self.samples["measured"] == self.samples["predicted"]).sum())
        first, area = measures[0], f" The AUC is {shown[AUC]}." if AUC in shown else ""
        if first.chance == 0:
            return f"{start}, all of one class, {right:,} are classified correctly."
        return (
            f"{start}, {right:,} are classified correctly: the balanced error is "
            f"{shown[first.name]}, where chance gives {first.show(first.chance)}.{area}"
        )


def validate_externally(
    model: Any,
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    covariates: Any = None,
    case: Any = None,
) -> ExternalValidation:
    """Judge a fitted model, exactly as it is, on new samples whose response is known.

    Parameters
    ----------
    model : Analysis, Panel, or a fitted SparseLDA or SparseSIR
    X : DataFrame or array
        The new samples. Columns are matched by name, as in `Analysis.project`.
    y : array or Series
        Their classes or numbers. Samples without one, or of a class that training lacked, are left
        out with a note.
    groups, covariates : optional
        The new samples' own. A group counts as one sample in the intervals.
    case : class, optional
        Of two classes, the one whose ROC curve and probability are given. By default it is that of
        the panel or the recipe, or else the second.

    Returns
    -------
    ExternalValidation
        `table` has the measures with their 95% intervals, `samples` the measured and the predicted
        response, and `doubts` what speaks against trusting them. Classes have a `confusion` matrix
        and, from LDA, a `roc` curve with a 95% band and the `calibration` of the probabilities.
        Numbers have R², the RMSE and the bias. ``print`` gives a sentence.

    Examples
    --------
    >>> from poi_core import SparseLDA, read_table, validate_externally
    >>> old, new = (read_table(f"sample_data/khan_{part}.csv") for part in ("train", "test"))
    >>> model = SparseLDA(n_variables=30).fit(old.variables, old.annotations["tumour"])
    >>> result = validate_externally(model, new.variables, new.annotations["tumour"])
    >>> int(result.confusion.to_numpy().sum())
    20
    """
    analysis = (
        Analysis(model) if isinstance(model, SparseEstimator) else getattr(model, "analysis", model)
    )
    if not isinstance(analysis, Analysis) or not analysis.model.predicts:
        raise InputError("Only a model that predicts can be validated. Give a fitted LDA or SIR.")
    names = analysis.variables[0]
    if (
        not (isinstance(X, pd.DataFrame) and X.columns.inferred_type == "string")
        and np.shape(X)[1:] == names.shape
    ):
        X = pd.DataFrame(X).set_axis(names, axis=1)
    projection = analysis.project(X, groups=groups, covariates=covariates)
    measured = np.asarray(in_order(X, y, "y"), dtype=object).ravel()
    same_length(len(X), len(measured), "y")
    units = checked_design(X, len(X), groups, None)[0]
    return compared(analysis, projection, pd.Series(measured, projection.scores.index), units, case)


def compared(
    analysis: Analysis,
    projection: Projection,
    y: pd.Series,
    units: Indices | None = None,
    case: Any = None,
) -> ExternalValidation:
    """`validate_externally`, for a caller that has the projection already."""
    units = np.arange(len(y)) if units is None else units
    if case is None:
        case = analysis.settings.get("case") or (analysis.recipe and analysis.recipe.case)
    forecast = projection.predictions if projection.classes is None else projection.classes
    if forecast is not None and forecast.isna().all():
        raise InputError(projection.doubts[-1])
    if projection.classes is not None:
        return _of_classes(analysis.model.response_.shown_classes, projection, y, units, case)
    if projection.predictions is None:
        raise InputError("This model was saved before SIR could predict. Fit it again.")
    samples = pd.DataFrame(
        {"measured": pd.to_numeric(y, errors="coerce"), "predicted": projection.predictions}
    )
    known = np.isfinite(samples.to_numpy(dtype=float)).all(axis=1)
    notes = _left_out(known)
    split = Predictions(units[known], *samples[known].to_numpy(dtype=float).T)
    return ExternalValidation(
        _assessed(_numeric_measures, split, notes), samples[known], projection.doubts
    )


def _of_classes(
    classes: list[Any], projection: Projection, y: pd.Series, units: Indices, case: Any
) -> ExternalValidation:
    actual, predicted = _codes(y, classes), _codes(projection.classes, classes)
    known, strange = (actual >= 0) & (predicted >= 0), y[(actual < 0) & y.notna()].unique()
    why = f" The model knows {listed(classes)}, but not {listed(strange)}." if len(strange) else ""
    notes = _left_out(known, why)
    actual, predicted, units = actual[known], predicted[known], units[known]
    labels = np.array(classes, dtype=object)
    samples = pd.DataFrame(
        {"measured": labels[actual], "predicted": labels[predicted]}, y.index[known]
    )
    counts = confusion_counts(actual, predicted, len(classes))
    confusion = pd.DataFrame(
        counts, pd.Index(classes, name="measured"), pd.Index(classes, name="predicted")
    )
    errors = partial(class_errors, classes, np.unique(actual))
    assessment = _assessed(errors, Predictions(units, actual, predicted), notes)
    result = ExternalValidation(assessment, samples, projection.doubts, confusion)
    if projection.probabilities is None or len(np.unique(actual)) < 2:
        return result
    shares, wanted = projection.probabilities[classes].to_numpy()[known], np.unique(actual)
    if len(classes) == 2:
        wanted = np.array([0 if str(case) == str(classes[0]) else 1])
    # Against the others' sum, since a probability itself rounds to 1.
    logs = np.log(np.maximum(shares, 1e-300))
    odds = {k: logs[:, k] - np.logaddexp.reduce(np.delete(logs, k, axis=1), axis=1) for k in wanted}
    areas = {
        k: _assessed(
            lambda splits: [area_under_roc(splits)],
            Predictions(units, actual == k, predicted, odds[k]),
            [],
        )
        for k in wanted
    }
    named = [
        replace(each.measures[0], name=AUC if len(classes) == 2 else f"AUC of class {classes[k]}")
        for k, each in areas.items()
    ]
    more = [each.standard_errors[0] for each in areas.values()]
    assessment = replace(
        assessment,
        measures=assessment.measures + named,
        standard_errors=assessment.standard_errors + more,
    )
    curves = {classes[k]: _roc(odds[k], actual == k, units) for k in wanted}
    if len(classes) == 2:
        calibration = _calibration(shares[:, wanted[0]], actual == wanted[0])
    else:
        calibration = _calibration(shares.max(axis=1), actual == predicted)
    return replace(
        result,
        assessment=assessment,
        roc=pd.concat(curves, names=["class", None]).droplevel(1),
        calibration=calibration,
        areas={
            classes[k]: _with_interval(each.measures[0], each.intervals[0])
            for k, each in areas.items()
        },
    )


def _codes(labels: Any, classes: list[Any]) -> Indices:
    """Class 1 is class 1.0 and class "1", as another file may have it."""

    def texts(values: Any) -> pd.Index:
        return pd.Index([str(each).removesuffix(".0") for each in values])

    return np.where(pd.isna(labels), -1, texts(classes).get_indexer(texts(labels)))


def _left_out(known: Mask, why: str = "") -> list[str]:
    if known.sum() < _FEWEST:
        raise InputError(
            f"Only {counted(int(known.sum()), 'sample')} can be compared with a known response, "
            f"and a validation takes {_FEWEST}.{why} Check the response's column."
        )
    if known.all():
        return []
    return [f"Left out {counted(int((~known).sum()), 'sample')} with nothing to compare.{why}"]


def _assessed(performance: Any, split: Predictions, notes: list[str]) -> Assessment:
    measures = performance([split])
    errors = standard_errors(performance, [split], measures)
    return Assessment(measures, errors, [], notes, inflation=1.0)


def _numeric_measures(splits: Splits) -> list[Measure]:
    actual, predicted = joined(splits, "actual"), joined(splits, "predicted")
    rmse, spread = float(np.sqrt(np.mean((predicted - actual) ** 2))), float(actual.std())
    correlation = correlations(actual[:, None], predicted[:, None])[0]
    null_sd = count_independent(splits) ** -0.5
    return [
        Measure("Correlation with the response", correlation, 0.0, null_sd, limits=(-1, 1)),
        Measure(R2, 1 - (rmse / spread) ** 2 if spread else np.nan, 0.0, limits=(-np.inf, 1)),
        Measure(RMSE, rmse, spread, lower_is_better=True, limits=(0, np.inf)),
        Measure(BIAS, float(np.mean(predicted - actual)), np.nan),
    ]


def _roc(odds: Floats, is_case: Mask, units: Indices) -> pd.DataFrame:
    """The band is a bootstrap's, of whole units, at each false positive rate."""
    random, codes = np.random.default_rng(0), pd.factorize(units)[0]
    false, true, _ = roc_curve(is_case, odds)
    order, draws = np.argsort(-odds, kind="stable"), []
    ends = np.append(np.flatnonzero(np.diff(odds[order])), len(odds) - 1)
    for _ in range(_RESAMPLES):
        weights = random.exponential(size=codes.max() + 1)[codes][order]  # never loses a class
        rates = (
            np.append(0, np.cumsum(weights * side[order])[ends]) for side in (~is_case, is_case)
        )
        draws.append(np.interp(_GRID, *(each / each[-1] for each in rates)))
    lower, upper = (
        np.interp(false, _GRID, end) for end in np.quantile(draws, [0.025, 0.975], axis=0)
    )
    band = {"lower": np.minimum(lower, true), "upper": np.maximum(upper, true)}
    return pd.DataFrame({"false_positive_rate": false, "true_positive_rate": true} | band)


def _calibration(claimed: Floats, happened: Mask) -> pd.DataFrame:
    """Samples in equal bins by their probability, and how often it came true in each."""
    rows = []
    count = int(np.clip(len(claimed) // _SMALLEST_BIN, 2, _MOST_BINS))
    for part in np.array_split(np.argsort(claimed, kind="stable"), count):
        ends = binomtest(int(happened[part].sum()), len(part)).proportion_ci(method="wilson")
        rows.append((claimed[part].mean(), happened[part].mean(), *ends, len(part)))
    columns = ["probability", "observed", "lower", "upper", "n"]
    return pd.DataFrame(rows, pd.RangeIndex(1, count + 1, name="bin"), columns)


def shown_value(measure: Measure, number: float) -> str:
    """An error in the response's own unit may be of any size."""
    return (
        f"{number:.3g}"
        if measure.name in (RMSE, BIAS) and number == number
        else measure.show(number)
    )


def _with_interval(measure: Measure, ends: tuple[float, float]) -> str:
    value, low, high = (shown_value(measure, each) for each in (measure.value, *ends))
    return f"{value} (95% interval {low} to {high})"
