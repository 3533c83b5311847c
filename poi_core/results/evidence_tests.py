"""Choosing and running the test of each variable."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from poi_core.arrays import Floats
from poi_core.results.evidence_design import LinearDesign
from poi_core.results.levels import Levels
from poi_core.results.linear_tests import LinearTests, linear_tests
from poi_core.results.moderation import count_weights, moderated
from poi_core.results.tails import are_small_and_unequal, with_ties_allowed_for

TESTS = ("ordinary", "moderated", "auto")
_ENOUGH_TO_SHARE = 50
"""Variables. Fewer tell too little of how variances are spread."""
_FEW_SAMPLES = 15
"""In a class. With more, a variable knows its own variance, and Welch's test need not pool it."""


@dataclass(frozen=True)
class Tested:
    levels: Levels
    values: Floats
    """Those that were tested: a row for each of the design's units."""
    fit: LinearTests
    p: Floats
    error: Floats
    """The standard error of the fit's estimate, and its degrees of freedom."""
    freedom: Floats
    is_welch: bool = False
    prior_freedom: float | None = None
    """None unless the test is moderated."""
    is_weighted: bool = False
    second_test: str = ""
    """In small unequal classes, the test whose p-value was taken wherever it is the larger."""
    n_resampled: int = 0


def better_test(levels: Levels, design: LinearDesign) -> tuple[str, str]:
    """Moderation needs many variables on one scale, and gains most with few samples or counts."""
    is_alike = levels.scale in ("log2", "logged") or levels.raw_scale in ("counts", "intensities")
    if not is_alike or levels.steps.usable_.sum() < _ENOUGH_TO_SHARE:
        return "ordinary", ""
    if levels.has_depths:
        return "moderated", "for counts"
    if design.compared.sum(axis=0).min() <= _FEW_SAMPLES:
        return "moderated", "with so few samples"
    return "ordinary", ""


def run_test(levels: Levels, design: LinearDesign, test: str) -> Tested:
    levels = levels.with_one_limit(design.members.T @ design.compared)
    found = _moderated(levels, design) if test == "moderated" else ordinary_test(levels, design)
    sizes, raw = ~np.isnan(found.values).T @ design.compared, levels.raw[design.rows]
    is_skewed = found.levels.scale == "amounts" and design.classes is not None
    if is_skewed and not found.is_welch and are_small_and_unequal(sizes).any():
        # One value from the long tail of an amount is enough to move a small class's mean.
        of_logs = ordinary_test(levels.as_logs(), design).p
        if (larger := are_small_and_unequal(sizes) & (of_logs > found.p)).any():
            p = np.where(larger, of_logs, found.p)
            found = replace(found, p=p, second_test="the same test on logarithms")
    p = with_ties_allowed_for(found.p, found.values, raw, design.model, sizes, test == "moderated")
    return replace(found, p=p, n_resampled=int((p > found.p).sum()))


def ordinary_test(levels: Levels, design: LinearDesign) -> Tested:
    values = design.averaged(levels.values.to_numpy())
    fit = linear_tests(values, design.model)
    p = fit.p(fit.variance, fit.residual_freedom)
    error = np.sqrt(fit.variance * fit.unscaled_variance)
    if not design.allows_welch:
        return Tested(levels, values, fit, p, error, fit.residual_freedom)
    own_error, freedom = _welch(values, design.model.tested)
    with np.errstate(divide="ignore", invalid="ignore"):
        own_p = 2 * stats.t.sf(np.abs(fit.estimate) / own_error, freedom)
    own_p[np.isnan(p)] = np.nan
    # A small class whose values lie close by chance gets the large one's degrees of freedom.
    pooled = are_small_and_unequal(~np.isnan(values).T @ design.model.tested) & (p > own_p)
    p, error = np.where(pooled, p, own_p), np.where(pooled, error, own_error)
    freedom = np.where(pooled, fit.residual_freedom, freedom)
    second = "the pooled t-test" if pooled.any() else ""
    return Tested(levels, values, fit, p, error, freedom, is_welch=True, second_test=second)


def _moderated(levels: Levels, design: LinearDesign) -> Tested:
    levels, depths = levels.as_log_counts() if levels.has_depths else (levels.as_logs(), None)
    values = design.averaged(levels.values.to_numpy())
    weights = None
    if depths is not None:
        weights = count_weights(values, design.averaged(depths), design.model)
    fit = linear_tests(values, design.model, weights)
    means = np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)
    variance, freedom, prior_freedom = moderated(fit.variance, fit.residual_freedom, means)
    error = np.sqrt(variance * fit.unscaled_variance)
    found = Tested(levels, values, fit, fit.p(variance, freedom), error, freedom)
    return replace(found, prior_freedom=prior_freedom, is_weighted=weights is not None)


def _welch(values: Floats, members: Floats) -> tuple[Floats, Floats]:
    """The standard error, and Satterthwaite's degrees of freedom. SciPy would loop over gaps."""
    squares, freedoms = [], []
    with np.errstate(divide="ignore", invalid="ignore"):
        for part in (values[column > 0] for column in members.T):
            count = (~np.isnan(part)).sum(axis=0)
            mean = np.nansum(part, axis=0) / count
            squares.append(np.nansum((part - mean) ** 2, axis=0) / (count - 1) / count)
            freedoms.append(count - 1)
        total = squares[0] + squares[1]
        freedom = 1 / (
            (squares[0] / total) ** 2 / freedoms[0] + (squares[1] / total) ** 2 / freedoms[1]
        )
    return np.sqrt(total), np.where(total == 0, 1.0, freedom)
