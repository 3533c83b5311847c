"""Imputation, per-sample normalisation, transformation and scaling, in that order."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags, check_array
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats, Mask
from poi_core.errors import InputError
from poi_core.wording import counted, listed, quoted

CHOICES = {
    "impute": ("mean", "median", "half-minimum"),
    "normalize": ("none", "sum", "median", "quotient"),
    "transformation": ("none", "log", "clr"),
    "scale": ("unit", "pareto", "none"),
}
_FILLS = {"mean": "mean", "median": "median", "half-minimum": "smallest positive value, halved"}
_ROUNDING = 64 * np.finfo(float).eps


class Preprocessor(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Prepare a samples × variables matrix, learning only from the samples given to `fit`.

    Every column is kept and centred. Constant and wholly missing ones come out as exact zeros.

    Parameters
    ----------
    impute : {"mean", "median", "half-minimum"}
        What fills a missing cell. "half-minimum" is half the variable's smallest positive
        value, for cells that are missing because they lie below a limit of detection.
    normalize : {"none", "sum", "median", "quotient"}
        Divide each sample by its total, by its median, or by its median ratio to the median
        training sample (probabilistic quotient normalisation).
    transformation : {"none", "log", "clr"}
        The natural logarithm or the centred log-ratio. A zero first becomes half the variable's
        smallest positive value; negative values are refused.
    scale : {"unit", "pareto", "none"}
        Divide each variable by its standard deviation (ddof=1), by the root of that, or by 1.

    Attributes
    ----------
    usable_ : boolean mask of the variables that vary.
    mean_, scale_ : what is subtracted, and what is divided by, in the last step.
    notes_ : sentences that say what was filled in or set aside.
    """

    def __init__(
        self,
        *,
        impute: str = "mean",
        normalize: str = "none",
        transformation: str = "none",
        scale: str = "unit",
    ) -> None:
        self.impute = impute
        self.normalize = normalize
        self.transformation = transformation
        self.scale = scale

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        self.check_choices()
        values = _matrix(X)
        self._remember_columns(X, values.shape[1])
        missing = np.isnan(values)
        lowest, highest = np.fmin.reduce(values), np.fmax.reduce(values)
        self.measured_ = highest > 0 if self.transformation != "none" else ~np.isnan(highest)
        self.floor_ = self._floor(values)
        self.fill_ = self._fill(values, missing)
        filled = self._filled(values, X)
        self.reference_ = np.median(filled, axis=0) if self.normalize == "quotient" else np.empty(0)
        self._learn_scale(self._transformed(self._normalized(filled, X)), highest > lowest)
        self.notes_ = self._notes(values, missing, _names(X, 1, values.shape[1]))
        return self

    def transform(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        values = _matrix(X)
        self._check_columns(X, values.shape[1])
        result = self._transformed(self._normalized(self._filled(values, X), X)) - self.mean_
        result /= self.scale_
        result[:, ~self.usable_] = 0.0
        return result

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def check_choices(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{name} must be one of {listed(choices)}, not {value!r}.")

    def _remember_columns(self, X: Any, count: int) -> None:
        self.n_features_in_ = count
        if isinstance(X, pd.DataFrame) and X.columns.inferred_type == "string":
            self.feature_names_in_ = X.columns.to_numpy(dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_

    def _check_columns(self, X: Any, count: int) -> None:
        if count != self.n_features_in_:
            raise InputError(
                f"X has {count} features, but Preprocessor is expecting {self.n_features_in_} "
                "features as input. Give it the variables that it was fitted on."
            )
        named = isinstance(X, pd.DataFrame) and hasattr(self, "feature_names_in_")
        if named and not np.array_equal(X.columns, self.feature_names_in_):
            raise InputError("The columns must have the names and the order they had in fit.")

    def _floor(self, values: Floats) -> Floats:
        if self.transformation == "none" and self.impute != "half-minimum":
            return np.empty(0)
        smallest = values.min(axis=0, where=values > 0, initial=np.inf)
        return np.where(np.isfinite(smallest), smallest / 2, 0.0)

    def _fill(self, values: Floats, missing: Mask) -> Floats:
        if self.impute == "half-minimum":
            if (values < 0).any():
                raise InputError(
                    "Half-minimum imputation is for amounts, but these data have negative "
                    "values. Fill missing cells with the mean or the median instead."
                )
            return self.floor_
        present = len(values) - missing.sum(axis=0)
        if self.impute == "mean":
            return values.sum(axis=0, where=~missing) / np.maximum(present, 1)
        # Sorting puts NaN last; numpy's nanmedian would loop over the columns in Python.
        middle = np.take_along_axis(
            np.sort(values, axis=0), np.array([(present - 1) // 2, present // 2]), axis=0
        )
        return np.nan_to_num(middle.mean(axis=0))

    def _filled(self, values: Floats, X: Any) -> Floats:
        missing = np.isnan(values)
        filled = np.where(missing, self.fill_, values) if missing.any() else values
        if self.transformation == "none":
            return filled
        if (values < 0).any():
            raise InputError(
                f"A logarithm needs values of zero or more, but {_first_cell(X, values < 0)} is "
                "negative. The data may be on a log scale already: choose no transformation."
            )
        return np.where(filled == 0, self.floor_, filled)

    def _normalized(self, values: Floats, X: Any) -> Floats:
        if self.normalize == "none" or not self.measured_.any():
            return values
        sizes = self._sample_sizes(values)
        if not (sizes > 0).all():
            sample = _names(X, 0, len(values))[int(np.argmin(sizes > 0))]
            raise InputError(
                f"Sample {quoted(sample)} cannot be normalised: its {self.normalize} is not "
                "positive. Leave it out, or choose another normalisation."
            )
        return values / sizes[:, None]

    def _sample_sizes(self, values: Floats) -> Floats:
        if self.normalize == "sum":
            return values[:, self.measured_].sum(axis=1)
        if self.normalize == "median":
            return np.median(values[:, self.measured_], axis=1)
        positive = self.reference_ > 0
        if not positive.any():
            return np.zeros(len(values))
        return np.median(values[:, positive] / self.reference_[positive], axis=1)

    def _transformed(self, values: Floats) -> Floats:
        if self.transformation == "none":
            return values
        logs = np.log(values, where=self.measured_, out=np.zeros_like(values))
        if self.transformation == "clr":
            logs -= logs.sum(axis=1, keepdims=True) / max(self.measured_.sum(), 1)
        return logs

    def _learn_scale(self, values: Floats, varies: Mask) -> None:
        self.mean_ = values.mean(axis=0)
        centred = values - self.mean_
        # Squaring in units of the largest deviation neither overflows nor underflows.
        reach = np.maximum(centred.max(axis=0), -centred.min(axis=0))
        self.usable_ = varies & (reach > _ROUNDING * np.abs(self.mean_))
        centred /= np.where(self.usable_, reach, 1.0)
        squares = np.einsum("ij,ij->j", centred, centred)
        deviation = np.where(self.usable_, reach * np.sqrt(squares / max(len(values) - 1, 1)), 1.0)
        self.scale_ = deviation ** {"unit": 1.0, "pareto": 0.5, "none": 0.0}[self.scale]

    def _notes(self, values: Floats, missing: Mask, names: Sequence[object]) -> list[str]:
        notes = []
        empty = missing.all(axis=0)
        for kind, mask in (("wholly missing", empty), ("constant", ~self.usable_ & ~empty)):
            if count := int(mask.sum()):
                which = listed(np.asarray(names)[mask])
                notes.append(f"Set aside {counted(count, f'{kind} variable')}: {which}.")
        if count := int(missing.sum(axis=0)[self.usable_].sum()):
            fill = _FILLS[self.impute]
            notes.append(f"Filled {counted(count, 'missing cell')} with the variable's {fill}.")
        if self.transformation != "none" and (count := int((values[:, self.usable_] == 0).sum())):
            notes.append(
                f"Before taking logarithms, replaced {counted(count, 'zero')} by half the "
                "variable's smallest positive value."
            )
        return notes


def _matrix(X: Any) -> Floats:
    if isinstance(X, pd.DataFrame):
        # scikit-learn inspects a frame column by column, which takes seconds when it is wide.
        try:
            X = X.to_numpy(dtype=float, na_value=np.nan)
        except (TypeError, ValueError) as error:
            text = listed(X.select_dtypes(exclude=["number", "bool"]).columns)
            raise InputError(f"Variables must be numbers. Leave out {text}.") from error
    values = check_array(X, dtype=np.float64, ensure_all_finite=False)
    if np.isinf(values).any():
        raise InputError("The data hold infinite values. Replace them, or mark them as missing.")
    return values


def _names(X: Any, axis: int, count: int) -> Sequence[object]:
    return X.axes[axis] if isinstance(X, pd.DataFrame) else range(1, count + 1)


def _first_cell(X: Any, mask: Mask) -> str:
    row, column = divmod(int(np.argmax(mask)), mask.shape[1])
    sample, variable = _names(X, 0, len(mask))[row], _names(X, 1, mask.shape[1])[column]
    return f"variable {quoted(variable)} of sample {quoted(sample)}"
