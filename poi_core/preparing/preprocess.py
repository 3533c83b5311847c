"""Filtering, per-sample normalisation, transformation, filling and scaling, in that order."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats, Indices, Mask
from poi_core.errors import InputError
from poi_core.preparing import filling, notes, per_sample, refusals, single_precision, sparse_steps
from poi_core.preparing.filters import least_variable, passing_filters
from poi_core.preparing.options import LOGARITHMS, SCALE_POWERS, check_options
from poi_core.preparing.spread import deviations, reach
from poi_core.preparing.values import (
    as_matrix,
    half_smallest_positive,
    measured_median,
    without_stray_negatives,
)
from poi_core.sparse import Labelled, as_dense, sparse_values, unwrapped
from poi_core.wording import counted, listed


class Preprocessor(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):
    """Prepare a samples × variables matrix, learning only from the samples given to `fit`.

    The steps are: filter, normalise on the measured cells, transform, fill, centre and scale.
    Every column is kept. Constant, wholly missing and filtered ones come out as exact zeros.
    `transform` writes out every cell; an estimator that is given these steps as `preprocess` keeps
    a sparse table sparse.

    Parameters
    ----------
    max_missing : float, default=1.0
        Set aside a variable that is missing in more than this share of the samples.
    min_prevalence : float, default=0.0
        Set aside a variable that is measured and not zero in less than this share of them.
    min_count : float, default=0.0
        For counts: set aside a variable unless it has this many, at the median depth, in three
        samples (in 5% of over 60 samples, and in half of under six). 10 is usual for RNA-seq.
    drop_low_variance : float, default=0.0
        Set aside this share of the remaining variables, those that vary least. Variance is taken
        just before scaling, since in raw amounts it only tells how abundant a variable is.
    normalize : {"none", "sum", "median", "quotient", "tmm", "rarefy"}, default="none"
        Divide each sample by its total, by its median, or by its median ratio to the median
        training sample over the well-detected variables (probabilistic quotient normalisation).
        "tmm" divides counts by a depth that a few huge variables cannot skew: the trimmed mean
        of M-values against the mean training sample. "rarefy" draws from each sample as many
        counts as the shallowest training sample has, and then divides by the total.
    transformation : {"none", "log", "log1p", "clr", "log-cpm", "snv"}, default="none"
        The natural logarithm or the centred log-ratio, for which a zero first becomes half the
        variable's smallest positive value; log2 counts per million, with a prior count of 2 at
        the mean depth; or the standard normal variate, which centres and scales each spectrum.
        "log1p" is log(1 + x), after a normalised sample is brought to the training samples' median
        size. It keeps zeros, and so with "sum" is the choice for a sparse table.
    impute : {"mean", "median", "half-minimum", "minimum", "knn"}, default="mean"
        What fills a missing cell. For cells below a limit of detection, "half-minimum" is half
        the variable's smallest positive amount, and "minimum" suits data that are logged
        already. "knn" is the mean of the five nearest training samples that have the variable.
    scale : {"unit", "pareto", "none"}, default="unit"
        Divide each variable by its standard deviation (ddof=1), by the root of that, or by 1.
    references : sequence of str, optional
        The variables, such as housekeeping genes, over which "sum", "median", "clr" and "snv" are
        taken, in place of all. They are then set aside.

    Attributes
    ----------
    usable_ : ndarray of bool
        The variables that pass the filters and vary.
    measured_ : ndarray of bool
        The variables that pass the filters by missing share, prevalence and count.
    mean_, scale_ : ndarray
        What is subtracted, and what is divided by, in the last step.
    deviation_, reach_ : ndarray
        Each variable's standard deviation, and how far in those units the training samples lie
        from their mean. New samples are compared with these.
    notes_ : list of str
        What was filled in or set aside.

    Examples
    --------
    The second sample is the first, diluted tenfold and with a gap.

    >>> from poi_core import Preprocessor
    >>> X = [[10, 20, 40, 80], [1, 2, 4, float("nan")], [10, 20, 80, 80]]
    >>> steps = Preprocessor(normalize="quotient", transformation="log", scale="none")
    >>> steps.fit_transform(X)[:, 2].round(2)
    array([-0.23, -0.23,  0.46])
    """

    def __init__(
        self,
        *,
        max_missing: float = 1.0,
        min_prevalence: float = 0.0,
        min_count: float = 0.0,
        drop_low_variance: float = 0.0,
        normalize: str = "none",
        transformation: str = "none",
        impute: str = "mean",
        scale: str = "unit",
        references: Sequence[str] | None = None,
    ) -> None:
        self.max_missing = max_missing
        self.min_prevalence = min_prevalence
        self.min_count = min_count
        self.drop_low_variance = drop_low_variance
        self.normalize = normalize
        self.transformation = transformation
        self.impute = impute
        self.scale = scale
        self.references = references

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Learn the steps.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_variables)
            NaN marks a missing cell.
        y : ignored

        Returns
        -------
        self

        Examples
        --------
        >>> Preprocessor(min_prevalence=0.5).fit([[1, 0], [2, 0], [3, 7]]).usable_
        array([ True, False])
        """
        self._learn(unwrapped(X))
        return self

    def fit_transform(self, X: ArrayLike, y: object = None) -> Floats:
        """Learn the steps and apply them, in about the time of `fit` alone.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_variables)
        y : ignored

        Returns
        -------
        ndarray of the same shape

        Examples
        --------
        >>> Preprocessor().fit_transform([[1], [2], [3]]).ravel()
        array([-1.,  0.,  1.])
        """
        return self._written_out(self._learn(unwrapped(X)))

    def transform(self, X: ArrayLike) -> Floats:
        """Apply the steps as they were learnt. No sample's result depends on the others given.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_variables)

        Returns
        -------
        ndarray of the same shape

        Examples
        --------
        >>> Preprocessor().fit([[1], [2], [3]]).transform([[5]])
        array([[3.]])
        """
        return self._written_out(self.unscaled(unwrapped(X)))

    def unscaled(self, X: Any, learn: bool = False) -> Any:
        """The steps before scaling: an array of float64 is centred, and any other is yet to be."""
        if learn:
            return self._learn(X)
        if not hasattr(self, "usable_"):
            check_is_fitted(self, "usable_")
        if (table := self._as_sparse(X)) is not None:
            self._check_columns(X, table.shape[1])
            return self._sparse_by_sample(table, X, learn=False)
        if (single := single_precision.kept_as_it_is(self, X)) is not None:
            self._check_columns(X, single.shape[1])
            return single
        values, has_gaps = as_matrix(X)
        self._check_columns(X, values.shape[1])
        if has_gaps and self.fills_first_:
            values, has_gaps = self._filled(values), False
        if self.transformation in LOGARITHMS:
            values = without_stray_negatives(values)
        refusals.check_values(self, values, self.measured_, X, training=False)
        values = self._sample_by_sample(values, X, learn=False)
        return (self._filled(values) if has_gaps else values) - self.mean_

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """Undo the scaling, the centring and a plain logarithm.

        What was done to each sample as a whole cannot be undone, so the result is normalised
        still. A variable that was set aside gets its mean.

        Parameters
        ----------
        X : array-like of shape (n_samples, n_variables)

        Returns
        -------
        ndarray of the same shape

        Examples
        --------
        >>> Preprocessor(transformation="log").fit([[1], [100]]).inverse_transform([[0]])
        array([[10.]])
        """
        check_is_fitted(self, "usable_")
        values = as_matrix(X)[0]
        self._check_columns(values, values.shape[1])
        levels = np.where(self.usable_, values * self.scale_, 0.0) + self.mean_
        if self.transformation == "log1p":
            return np.expm1(levels)
        return np.exp(levels) * self.measured_ if self.transformation == "log" else levels

    @property
    def evens_samples(self) -> bool:
        """Whether each sample is rescaled by all its cells, so that its overall level is lost."""
        return self.normalize != "none" or self.transformation not in ("none", "log", "log1p")

    @property
    def normalised_over(self) -> Mask:
        """The references, or else all the variables that passed the filters."""
        if not self.references:
            return self.measured_
        names = pd.Index(getattr(self, "feature_names_in_", []))
        if unknown := [name for name in self.references if name not in names]:
            raise InputError(
                f"references must name columns of X, and there is no {listed(unknown)}."
            )
        return np.asarray(names.isin(self.references))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags

    def check_choices(self) -> None:
        """Raise an `InputError` if an argument has a value that `fit` would refuse.

        Examples
        --------
        >>> Preprocessor(impute="knn").check_choices()
        """
        check_options(self)

    def _learn(self, X: Any) -> Any:
        self.check_choices()
        self.floor_ = self.reference_ = self.depth_ = self.donors_ = np.empty(0)
        self.fills_first_ = False
        if (table := self._as_sparse(X)) is not None:
            return self._learn_sparse(table, X)
        if (single := single_precision.kept_as_it_is(self, X)) is not None:
            return self._learn_single(single, X)
        given, has_gaps = as_matrix(X)
        raw = without_stray_negatives(given) if self.transformation in LOGARITHMS else given
        self._remember_columns(X, raw.shape[1])
        self.measured_, filtered = passing_filters(self, raw, has_gaps)
        if self.references:
            filtered["reference"] = self.normalised_over
            self.measured_ |= filtered["reference"]
        refusals.check_values(self, raw, self.measured_, X, training=True)
        if self.transformation in LOGARITHMS:
            self.measured_ &= np.fmax.reduce(raw) > 0
        values = self._sample_by_sample(raw, X, learn=True)
        varies = self.measured_ & ~filtered.get("reference", np.False_)
        if has_gaps or values is not raw:
            varies &= np.fmax.reduce(raw) > np.fmin.reduce(raw)
        centred, spread = self._learn_centre(values, has_gaps)
        self._learn_scale(spread, varies, filtered, X, len(raw), lambda *part: centred[part])
        if self.normalize == "rarefy" and len(self.depth_):
            self.notes_.append(notes.rarefying(raw[:, self.measured_], self.depth_[0]))
        if raw is not given:
            self.notes_.append(f"Took {counted(int((given < 0).sum()), 'negative cell')} for zero.")
        self.notes_ += notes.repairs(self, raw, self.usable_, has_gaps)
        return centred

    def _learn_sparse(self, table: Any, X: Any) -> Any:
        self._remember_columns(X, table.shape[1])
        self.measured_, filtered = sparse_steps.passing_filters(self, table)
        varies = self.measured_ & ~sparse_steps.is_constant(table)
        if self.transformation in LOGARITHMS:
            self.measured_ &= sparse_steps.column_sums(table, table.data) > 0
        values = self._sparse_by_sample(table, X, learn=True)
        self.mean_, spread = sparse_steps.means_and_deviations(values)
        self.fill_ = self.mean_

        def cells(rows: slice, columns: Indices) -> Floats:
            return values[rows][:, columns].toarray() - self.mean_[columns]

        self._learn_scale(spread, varies, filtered, X, table.shape[0], cells)
        return values

    def _learn_single(self, values: Any, X: Any) -> Any:
        self._remember_columns(X, values.shape[1])
        self.measured_ = np.ones(values.shape[1], dtype=bool)
        self.mean_, spread = single_precision.means_and_deviations(values)
        self.fill_ = self.mean_

        def cells(rows: slice, columns: Indices) -> Floats:
            return values[rows, columns] - self.mean_[columns]

        self._learn_scale(spread, self.measured_.copy(), {}, X, len(values), cells)
        return values

    def _learn_scale(
        self, spread: Floats, varies: Mask, filtered: dict[str, Mask], X: Any, n: int, cells: Any
    ) -> None:
        varies &= spread > 0
        filtered["low variance"] = least_variable(spread, varies, self.drop_low_variance)
        self.usable_ = varies & ~filtered["low variance"]
        self.deviation_ = np.where(self.usable_, spread, 1.0)
        self.scale_ = self.deviation_ ** SCALE_POWERS[self.scale]
        self.reach_ = reach(cells, n, self.deviation_, self.usable_)
        self.notes_ = notes.set_aside(self, self.usable_, filtered, X, n)

    def _as_sparse(self, X: Any) -> Any:
        """None, if X is dense or must be made so."""
        table = sparse_values(X)
        return table if table is not None and sparse_steps.stays_sparse(self, table) else None

    def _sparse_by_sample(self, table: Any, X: Any, learn: bool) -> Any:
        factors = None
        if self.normalize == "sum" and self.measured_.any():
            sizes = sparse_steps.row_sums(table, self.measured_)
            refusals.check_sizes(sizes, "sum", X)
            factors = self._common_size(sizes, learn) / sizes
        return sparse_steps.transformed(table, factors, self.transformation == "log1p")

    def _common_size(self, sizes: Floats, learn: bool) -> float:
        """The 1 in log(1 + x) is a count, so the samples must keep the size of counts."""
        if self.transformation != "log1p":
            return 1.0
        if learn and self.normalize != "rarefy":
            self.depth_ = np.nanmedian(sizes, keepdims=True)
        return float(self.depth_[0])

    def _learn_centre(self, values: Floats, has_gaps: bool) -> tuple[Floats, Floats]:
        if self.impute == "knn":
            self.donors_ = filling.choose_donors(np.where(self.measured_, values, 0.0))
        if has_gaps or self.impute not in ("mean", "knn"):
            self.fill_ = filling.fill_values(values, self.impute, self.transformation)
            values = self._filled(values) if has_gaps else values
            self.mean_ = values.mean(axis=0)
        else:
            self.fill_ = self.mean_ = values.mean(axis=0)
        centred = np.subtract(values, self.mean_, order="C")
        return centred, deviations(centred, self.mean_)

    def _sample_by_sample(self, values: Floats, X: Any, learn: bool) -> Floats:
        if not self.measured_.any():
            return values
        if self.references:
            values = self._with_references_filled(values, learn)
        as_measured = values
        if self.normalize == "rarefy":
            if learn:
                self.depth_ = np.nanmin(self._sizes(values, "sum", X), keepdims=True)
            values = per_sample.rarefied(values, self.measured_, self.depth_[0])
        if self.transformation in ("log", "clr"):
            if learn:
                self.floor_ = half_smallest_positive(values)
                self.floor_[self.measured_ & (self.floor_ == 0)] = 0.5  # Lost in rarefying.
            values = np.where(values == 0, self.floor_, values)
        if learn and self.normalize == "quotient":
            self.reference_ = per_sample.median_sample(values, as_measured, self.measured_)
        elif learn and self.normalize == "tmm":
            self.reference_ = per_sample.mean_sample(as_measured, self.measured_)
        if self.transformation == "log-cpm":
            return self._log_cpm(values, X, learn)
        if self.normalize != "none":
            sized = as_measured if self.normalize == "tmm" else values
            sizes = self._sizes(sized, self.normalize, X)
            values = values / (sizes / self._common_size(sizes, learn))[:, None]
        if self.transformation == "none":
            return values
        return per_sample.transformed(
            values, self.transformation, self.measured_, self.normalised_over
        )

    def _with_references_filled(self, values: Floats, learn: bool) -> Floats:
        """Passing over a missing one would shift the whole sample."""
        if learn:
            self.reference_ = np.nan_to_num(measured_median(values))
        return np.where(np.isnan(values) & self.normalised_over, self.reference_, values)

    def _log_cpm(self, counts: Floats, X: Any, learn: bool) -> Floats:
        """Any other normalisation stands in for the total, as an effective library size."""
        sizes = self._sizes(counts, self.normalize, X)
        if learn:
            self.depth_ = np.nanmean([self._sizes(counts, "sum", X), sizes], axis=1)
        depth, size = self.depth_
        evened = np.where(self.measured_, counts, 0.0) * (size / sizes)[:, None]
        return np.log2((evened + per_sample.PRIOR_COUNT) * (1e6 / depth))

    def _sizes(self, values: Floats, normalize: str, X: Any) -> Floats:
        sizes = per_sample.sample_sizes(values, normalize, self.normalised_over, self.reference_)
        refusals.check_sizes(sizes, normalize, X)
        return sizes

    def _filled(self, values: Floats) -> Floats:
        if self.impute == "knn":
            return filling.filled_from_neighbours(values, self.donors_, self.fill_)
        return np.where(np.isnan(values), self.fill_, values)

    def _written_out(self, centred: Any) -> Floats:
        if issparse(centred):
            remedy = (
                "Give these steps to an estimator as preprocess=, which centres as it multiplies."
            )
            centred = as_dense(centred, "Centring", remedy) - self.mean_
        elif centred.dtype == np.float32:
            centred = centred - self.mean_
        if self.scale != "none":
            centred /= self.scale_
        if not self.usable_.all():
            centred[:, ~self.usable_] = 0.0
        return centred

    def _remember_columns(self, X: Any, count: int) -> None:
        self.n_features_in_ = count
        if isinstance(X, pd.DataFrame | Labelled) and X.columns.inferred_type == "string":
            self.feature_names_in_ = X.columns.to_numpy(dtype=object)
        elif hasattr(self, "feature_names_in_"):
            del self.feature_names_in_

    def _check_columns(self, X: Any, count: int) -> None:
        if count != self.n_features_in_:
            raise InputError(
                f"X has {count} features, but Preprocessor is expecting {self.n_features_in_} "
                "features as input. Give it the variables that it was fitted on."
            )
        named = isinstance(X, pd.DataFrame | Labelled) and hasattr(self, "feature_names_in_")
        if named and not np.array_equal(X.columns, self.feature_names_in_):
            raise InputError("The columns must have the names and the order they had in fit.")
