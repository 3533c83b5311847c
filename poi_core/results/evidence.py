"""Which way each variable changes, how strongly and how surely, one variable at a time."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import clone

from poi_core.arrays import Floats
from poi_core.estimators.checks import in_order
from poi_core.preparing.preprocess import Preprocessor
from poi_core.results.evidence_design import LinearDesign, linear_design
from poi_core.results.levels import Levels, levels_of
from poi_core.results.linear_tests import LinearTests, linear_tests
from poi_core.wording import counted, listed, quoted

_FOLD_CHANGES = {
    "amounts": "A fold change is a ratio of means, the values being taken for amounts.",
    "log2": "A fold change is a ratio of geometric means.",
    "logged": "The values look logged, but their base is unknown, so there are no fold changes.",
    "other": "There are no fold changes, as the values are not known to be amounts.",
}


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
) -> pd.DataFrame:
    """Test each variable on its own against the classes or a numeric response.

    Two classes get Welch's t-test, more get one-way analysis of variance, and a numeric response
    gets Pearson's correlation. With pairing or covariates the test is the F test of a linear model,
    which for plain pairs is the paired t-test. Each variable is tested on the samples in which it
    was measured. Pass all the variables: a false discovery rate among selected ones means nothing.

    Parameters
    ----------
    X : array or DataFrame of shape (n_samples, n_variables)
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
    scale : {"auto", "amounts", "log2", "ln", "log10", "other"}
        What the values of X are. "auto" takes them for amounts if none is negative and they are
        large or skewed, and otherwise gives no fold changes.
    response : {"auto", "classes", "numeric"}
        "auto" takes y for classes unless it is numeric with more than two values. Whole numbers
        with at most ten values, each of them repeated, are classes too.

    Returns
    -------
    DataFrame
        A row for each variable, in the order of X. ``attrs["method"]`` describes the test.

        - ``higher_in``: the class with the highest mean, or "high y" or "low y", by y's name.
        - ``lower_in``: with more than two classes, the one with the lowest mean.
        - ``log2_fold_change``: if the scale allows. The second class against the first, in sorted
          order or that of a Categorical; with more classes, the highest against the lowest.
        - ``difference``: in its place if the values look logged, and `scale` names no base.
        - ``effect_size``: that difference of means in residual standard deviations (Cohen's d).
        - ``correlation``: instead of the last four, for a numeric response; partial if adjusted.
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
    levels = levels_of(X, clone(preprocess or Preprocessor()).fit(X), scale)
    named = {"y": y, "groups": groups, "covariates": covariates}
    y, groups, covariates = (in_order(X, each, name) for name, each in named.items())
    layout = linear_design(len(levels.values), y, response, groups, within_groups, covariates)
    return evidence_of(levels, layout)


def evidence_of(levels: Levels, layout: LinearDesign) -> pd.DataFrame:
    """`variable_evidence`, for a caller that has the levels already."""
    values = layout.averaged(levels.values.to_numpy())
    tests = linear_tests(values, layout.tested, layout.nuisance, layout.blocks)
    if layout.classes is None:
        columns = _trends(tests, layout.name)
    else:
        columns = _differences(tests, values, layout, levels.scale)
    p = _welch(values, layout.tested) if _is_welch(layout) else tests.p
    p = np.where(np.isnan(tests.p), np.nan, p)
    columns |= {"p": p, "fdr": false_discovery_rates(p), "n": (~np.isnan(values)).sum(axis=0)}
    table = pd.DataFrame(columns, levels.values.columns.rename("variable"))
    table.attrs["method"] = _method(layout, levels.scale, int(np.isfinite(p).sum()))
    return table


def false_discovery_rates(p: Floats) -> Floats:
    rates, is_tested = np.full(len(p), np.nan), ~np.isnan(p)
    if is_tested.any():
        rates[is_tested] = stats.false_discovery_control(p[is_tested])
    return rates


def _trends(tests: LinearTests, name: str) -> dict[str, Any]:
    sign = np.sign(tests.coefficients[:, 0])
    with np.errstate(invalid="ignore"):
        correlation = sign * np.sqrt(tests.explained / (tests.explained + tests.residual))
    ends = pd.Series(np.where(sign > 0, f"high {name}", f"low {name}"), dtype=object)
    return {
        "higher_in": ends.where(tests.explained > 0).to_numpy(),
        "correlation": np.where(np.isnan(tests.p), np.nan, correlation),
    }


def _differences(
    tests: LinearTests, values: Floats, layout: LinearDesign, scale: str
) -> dict[str, Any]:
    classes, counts = np.asarray(layout.classes, dtype=object), ~np.isnan(values).T @ layout.tested
    means = _adjusted_means(tests.coefficients, values, counts)
    highest = np.where(counts > 0, means, -np.inf).argmax(axis=1)
    lowest = np.where(counts > 0, means, np.inf).argmin(axis=1)
    named = {"higher_in": highest} | ({"lower_in": lowest} if len(classes) > 2 else {})
    columns = {name: np.where(tests.explained > 0, classes[k], None) for name, k in named.items()}
    rows = np.arange(len(means))
    means[tests.tested_freedom == 0] = np.nan
    top, base = (means[rows, k] for k in ((highest, lowest) if len(classes) > 2 else (1, 0)))
    with np.errstate(divide="ignore", invalid="ignore"):
        if scale == "logged":
            columns["difference"] = top - base
        elif scale != "other":
            ratio = np.maximum(top, 0) / np.maximum(base, 0)
            columns["log2_fold_change"] = np.log2(ratio) if scale == "amounts" else top - base
        return columns | {"effect_size": (top - base) / np.sqrt(tests.variance)}


def _adjusted_means(effects: Floats, values: Floats, counts: Floats) -> Floats:
    """Variables × classes. Without pairing or covariates, these are the plain means."""
    total = np.maximum(counts.sum(axis=1), 1)
    overall = np.nansum(values, axis=0) / total
    means = effects + (overall - (effects * counts).sum(axis=1) / total)[:, None]
    return np.where(np.abs(means) > 1e-12 * np.abs(overall)[:, None], means, 0.0)


def _is_welch(layout: LinearDesign) -> bool:
    is_plain = not (layout.is_paired or layout.adjusted_for)
    return is_plain and layout.tested.shape[1] == 2 and layout.tested.sum(axis=0).min() > 1


def _welch(values: Floats, members: Floats) -> Floats:
    """SciPy's own way with missing cells is a Python loop over the variables."""
    summaries = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for part in (values[column > 0] for column in members.T):
            count = (~np.isnan(part)).sum(axis=0)
            mean = np.nansum(part, axis=0) / count
            summaries += [mean, np.sqrt(np.nansum((part - mean) ** 2, axis=0) / (count - 1)), count]
        return stats.ttest_ind_from_stats(*summaries, equal_var=False).pvalue


def _method(layout: LinearDesign, scale: str, n_tested: int) -> str:
    count = 0 if layout.classes is None else len(layout.classes)
    test = {0: "Pearson's correlation", 2: "a t-test"}.get(count, "analysis of variance")
    parts = ["Welch's t-test" if _is_welch(layout) else test]
    if layout.is_paired:
        parts.append(f"within each {quoted(layout.group_name)}")
    if layout.has_repeats:
        parts.append(f"after averaging the repeats of each {quoted(layout.group_name)}")
    if layout.adjusted_for:
        parts.append(f"adjusted for {listed(layout.adjusted_for)}")
    logs = " on logarithms" * (scale == "log2")
    sentences = [
        f"Variables were tested one at a time{logs}, by {', '.join(parts)}. The false discovery "
        f"rate (FDR, Benjamini–Hochberg) is over all {counted(n_tested, 'tested variable')}."
    ]
    if count:
        sentences.append(_FOLD_CHANGES[scale])
    if count and layout.is_paired:
        sentences.append("Effect sizes are in standard deviations within those groups.")
    return " ".join(sentences)
