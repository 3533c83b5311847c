"""Which way each variable changes, how strongly and how surely, one variable at a time."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import clone

from poi_core.arrays import Floats
from poi_core.estimators.checks import in_order
from poi_core.preparing.preprocess import Preprocessor
from poi_core.results.evidence_design import LinearDesign, linear_design
from poi_core.results.evidence_tests import TESTS, Tested, better_test, ordinary_test, run_test
from poi_core.results.evidence_text import describe_test, direction_of
from poi_core.results.levels import Levels, SparseLevels, levels_of
from poi_core.results.linear_tests import linear_tests
from poi_core.solver.arguments import one_of
from poi_core.solver.interrupt import checkpoint
from poi_core.sparse import MOST_DENSE_CELLS, check_dense_size, unwrapped

_OUTSIDE_INTERVAL = 0.05
_FEWEST_FOR_ONLY = 2
"""Samples in which a variable must be detected, to be called present in one class only."""


def variable_evidence(
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    within_groups: bool = False,
    covariates: Any = None,
    preprocess: Preprocessor | None = None,
    scale: str = "auto",
    response: str = "auto",
    test: str = "ordinary",
    case: Any = None,
    reference: Any = None,
) -> pd.DataFrame:
    """Test each variable on its own against the classes or a numeric response.

    Each variable is tested on the samples in which it was measured. Pass all the variables: a
    false discovery rate among selected ones means nothing.

    Parameters
    ----------
    X : array, DataFrame, sparse matrix or AnnData of shape (n_samples, n_variables)
        Missing cells are NaN.
    y : array or Series of shape (n_samples,)
        Classes or numbers. Samples without a value are left out. Like `groups` and `covariates`,
        a Series that has the text IDs of X in another order is matched by ID, with a warning.
    groups : array or Series of shape (n_samples,), optional
        The subject of each row. A subject's rows in one class are averaged, so that repeats do
        not count as independent samples.
    within_groups : bool
        Compare each subject with itself, as in a paired design.
    covariates : array, Series or DataFrame with n_samples rows, optional
        What to adjust for. As in a fit, text and a few recurring whole numbers are batches, and
        other numbers enter as straight lines.
    preprocess : Preprocessor, optional
        Its filters, normalisation and transformation are applied first. Filled cells are not
        tested, unless the fill says that they lie below a limit of detection.
    scale : str, default="auto"
        What the values of X are: "counts", "intensities", "shares", "amounts" (of any other kind),
        "log2", "ln", "log10", "logged" (to an unknown base), "spectra" or "other". "auto" infers it
        as `suggest_preprocessing` does.
    response : {"auto", "classes", "numeric"}
        "auto" takes y for classes unless it is numeric with more than two values. Whole numbers
        with at most ten values, each of them repeated, are classes too.
    test : {"ordinary", "moderated", "auto"}
        "ordinary" is Welch's t-test, analysis of variance, Pearson's correlation or, with pairing
        or covariates, the F test of a linear model. "moderated" fits that model, to logarithms if
        the values are amounts, and shares variances between variables by empirical Bayes, with a
        trend on the mean; counts are weighted by their precision. "auto" takes it for 50 variables
        or more on one scale, if they are counts or a class has at most 15 samples.
    case, reference : a class or a list of classes, optional
        Changes are the case over the reference, and only that contrast is tested. Other classes
        still inform the variance. Leave one out to mean all the other classes, weighted equally.
        By default, the second of two classes is the case, in sorted order or that of a
        Categorical; more classes are tested together.

    Returns
    -------
    DataFrame
        A row for each variable, in the order of X. In ``attrs``, "method" describes the test,
        "test" is the one that was used, and "direction" says what is compared with what; "case"
        and "reference" list those classes.

        - ``higher_in``: the class with the highest mean, or "high y" or "low y", by y's name.
        - ``lower_in``: if more than two classes are tested together, the one with the lowest.
        - ``only_in``: if some variables are detected in one class only, that class.
        - ``log2_fold_change``: if the scale allows. The case against the reference, or the highest
          class against the lowest. It is infinite if one of them has none, except in log counts.
        - ``difference``: in its place if the values look logged, and `scale` names no base.
        - ``lower``, ``upper``: the ends of the 95% interval of either.
        - ``effect_size``: that difference of means in residual standard deviations (Cohen's d);
          within groups, in standard deviations of the paired differences (Cohen's d_z).
        - ``correlation``: instead of those, for a numeric response; partial if adjusted.
        - ``p``, and ``fdr`` by Benjamini and Hochberg over all the variables that have a p. One
          that is constant or has too few values has none.
        - ``n``: the number of samples, or of averages, behind the test.

    Examples
    --------
    >>> from poi_core import read_table, variable_evidence
    >>> wine = read_table("sample_data/wine.csv")
    >>> evidence = variable_evidence(wine.variables, wine.annotations["cultivar"])
    >>> evidence["fdr"].idxmin()
    'flavanoids'
    >>> round(float(2 ** evidence.loc["flavanoids", "log2_fold_change"]), 1)
    3.8
    """
    X = unwrapped(X)
    steps = clone(preprocess or Preprocessor()).fit(X)
    named = {"y": y, "groups": groups, "covariates": covariates}
    y, groups, covariates = (in_order(X, each, name) for name, each in named.items())
    given = response, groups, within_groups, covariates, case, reference
    design = linear_design(np.shape(X)[0], y, *given)
    return evidence_of(levels_of(X, steps, scale), design, test)


def evidence_of(
    levels: Levels | SparseLevels, design: LinearDesign, test: str = "ordinary"
) -> pd.DataFrame:
    """`variable_evidence`, for a caller that has the levels already."""
    why, test = "", one_of(test, "test", TESTS)
    if isinstance(levels, SparseLevels):
        # Moderation needs all variables at once. "auto" can forgo it, as the samples are many.
        if test == "moderated":
            remedy = "Use 'ordinary', or sum each subject's rows."
            check_dense_size(levels.X.shape, "test='moderated'", remedy)
        if test == "ordinary" or np.prod(levels.X.shape) > MOST_DENSE_CELLS:
            return _in_parts(levels, design)
        levels = levels.whole()
    if test == "auto":
        test, why = better_test(levels, design)
    tested = run_test(levels, design, test)
    return _described(_table(tested, design), tested, design, test, why)


def _in_parts(levels: SparseLevels, design: LinearDesign) -> pd.DataFrame:
    parts, second_test, resampled = [], "", 0
    for part in levels.parts():
        checkpoint()
        tested = run_test(part, design, "ordinary")
        parts.append(_table(tested, design))
        second_test, resampled = second_test or tested.second_test, resampled + tested.n_resampled
    table = pd.concat(parts)[max((list(part) for part in parts), key=len)]
    whole = replace(tested, p=table["p"].to_numpy(), second_test=second_test, n_resampled=resampled)
    return _described(table, whole, design, "ordinary", "")


def _table(tested: Tested, design: LinearDesign) -> pd.DataFrame:
    columns = _trends(tested, design) if design.classes is None else _differences(tested, design)
    counts = (~np.isnan(tested.values)).sum(axis=0)
    columns |= {"p": tested.p, "fdr": np.nan, "n": counts}
    return pd.DataFrame(columns, tested.levels.values.columns.rename("variable"))


def _described(
    table: pd.DataFrame, tested: Tested, design: LinearDesign, test: str, why: str
) -> pd.DataFrame:
    table["fdr"] = false_discovery_rates(tested.p)
    case, reference = design.sides or ([], [])
    table.attrs = {
        "method": describe_test(tested, design, why),
        "test": test,
        "direction": direction_of(design),
        "case": case,
        "reference": reference,
        "scale": tested.levels.raw_scale,
    }
    return table


def false_discovery_rates(p: Floats) -> Floats:
    rates, is_tested = np.full(len(p), np.nan), ~np.isnan(p)
    if is_tested.any():
        rates[is_tested] = stats.false_discovery_control(p[is_tested])
    return rates


def _trends(tested: Tested, design: LinearDesign) -> dict[str, Any]:
    fit, sign = tested.fit, np.sign(tested.fit.estimate)
    with np.errstate(invalid="ignore"):
        correlation = sign * np.sqrt(fit.explained / (fit.explained + fit.residual))
    ends = np.where(sign > 0, f"high {design.name}", f"low {design.name}")
    return {
        "higher_in": pd.Series(ends, dtype=object).where(fit.explained > 0).to_numpy(),
        "correlation": np.where(np.isnan(tested.p), np.nan, correlation),
    }


def _differences(tested: Tested, design: LinearDesign) -> dict[str, Any]:
    fit, scale, rows = tested.fit, tested.levels.scale, np.arange(len(tested.p))
    class_means, is_seen = _class_means(tested, design), ~np.isnan(tested.values)
    names, means = np.asarray(design.classes, dtype=object), class_means
    sizes = is_seen.T @ design.compared
    if (contrast := design.model.contrast) is not None and design.sides:
        names = np.array([_one_name(side) for side in design.sides], dtype=object)
        means = class_means @ np.column_stack([contrast, -contrast]).clip(min=0)
    highest = np.where(sizes > 0, means, -np.inf).argmax(axis=1)
    lowest = np.where(sizes > 0, means, np.inf).argmin(axis=1)
    ends = {"higher_in": highest} | ({} if design.sides else {"lower_in": lowest})
    columns: dict[str, Any] = {
        name: np.where(fit.explained > 0, names[k], None) for name, k in ends.items()
    }
    top, base = (0, 1) if design.sides else (highest, lowest)
    is_detected = design.averaged((~tested.levels.undetected).astype(float)) > 0
    detected = (is_detected & is_seen).T @ design.compared
    is_only = ((detected > 0).sum(axis=1) == 1) & (detected.max(axis=1) >= _FEWEST_FOR_ONLY)
    if (is_only := is_only & (fit.explained > 0)).any():
        columns["only_in"] = np.where(is_only, names[detected.argmax(axis=1)], None)
    with np.errstate(divide="ignore", invalid="ignore"):
        if scale != "other":
            change, errors = fit.estimate, tested
            if scale == "amounts":
                ratio = means[rows, top].clip(min=0) / means[rows, base].clip(min=0)
                change = np.where(np.isnan(change), np.nan, np.log2(ratio))
                errors = _relative_errors(tested, design, class_means)
            if tested.levels.raw_scale != "counts":
                # What stands in for an undetected cell says nothing of how large the change is.
                has_none = (detected[rows, top] > 0) != (detected[rows, base] > 0)
                sign = np.where(detected[rows, top] > 0, 1, -1)
                change = np.where(has_none & np.isfinite(change), sign * np.inf, change)
            columns["difference" if scale == "logged" else "log2_fold_change"] = change
            columns |= _interval(change, errors, len(names))
        variance = fit.variance
        if tested.is_weighted:
            variance = linear_tests(tested.values, design.model).variance
        columns["effect_size"] = fit.estimate / np.sqrt(variance * (2 if design.is_paired else 1))
    return columns


def _one_name(classes: list[Any]) -> Any:
    return classes[0] if len(classes) == 1 else " + ".join(map(str, classes))


def _class_means(tested: Tested, design: LinearDesign) -> Floats:
    """Variables × classes. Without pairing, covariates or weights, these are the plain means."""
    effects, counts = tested.fit.coefficients, ~np.isnan(tested.values).T @ design.model.tested
    total = np.maximum(counts.sum(axis=1), 1)
    overall = np.nansum(tested.values, axis=0) / total
    means = effects + (overall - (effects * counts).sum(axis=1) / total)[:, None]
    return np.where(np.abs(means) > 1e-12 * np.abs(overall)[:, None], means, 0.0)


def _relative_errors(tested: Tested, design: LinearDesign, class_means: Floats) -> Tested:
    """The delta method: a log ratio of means errs as values over their own class's mean do."""
    own = design.members.T @ design.model.tested @ class_means.T
    relative = tested.levels.values / np.where(own > 0, own * np.log(2), np.nan)
    return ordinary_test(replace(tested.levels, values=relative), design)


def _interval(change: Floats, errors: Tested, n_compared: int) -> dict[str, Floats]:
    """The highest and the lowest class were picked from all pairs, so theirs holds for all."""
    pairs = n_compared * (n_compared - 1) / 2
    margin = errors.error * stats.t.isf(_OUTSIDE_INTERVAL / 2 / pairs, errors.freedom)
    margin[np.isinf(change) | (margin == 0)] = np.nan
    return {"lower": change - margin, "upper": change + margin}
