"""One linear model for each of many variables, each on the samples where it was measured."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse, stats

from poi_core.arrays import Floats, Indices

_MOST_CELLS = 4_000_000
"""Of the designs that are held at once: 32 MB."""
_NEGLIGIBLE = 1e-10
"""A direction of the design with a mean square below this is rounding."""
_ROUNDING = 1e-13
"""A sum of squares is rounding if its root is below this share of the values'."""


class LinearModel(NamedTuple):
    """The columns should be of order 1. They may be collinear."""

    tested: Floats
    nuisance: Floats
    blocks: Indices
    """Each block has a mean of its own. However many there are, they cost no columns."""
    contrast: Floats | None = None
    """The combination of the tested columns' coefficients to test; None tests them all at once."""


class LinearTests(NamedTuple):
    """An entry, or for `coefficients` a row, for each variable."""

    coefficients: Floats
    explained: Floats
    """The sum of squares that what is tested explains, beyond all else in the model."""
    residual: Floats
    tested_freedom: Floats
    residual_freedom: Floats
    estimate: Floats
    """Of the contrast or, without one, of the highest coefficient less the lowest."""
    unscaled_variance: Floats
    """That of the estimate, over the residual variance."""

    @property
    def variance(self) -> Floats:
        return self.residual / np.where(self.residual_freedom > 0, self.residual_freedom, np.nan)

    def p(self, variance: Floats, freedom: Floats) -> Floats:
        """Of the F test against this variance. NaN where nothing varies or can be estimated."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = self.explained / self.tested_freedom / variance
        return stats.f.sf(ratio, self.tested_freedom, freedom)


def linear_tests(values: Floats, model: LinearModel, weights: Floats | None = None) -> LinearTests:
    """Regress each column of `values`, by weighted least squares if there are `weights`."""
    places, parts = [], []
    for columns, fit in _fits(values, model, weights):
        places.append(columns)
        parts.append(_tests(fit, model.contrast, values[:, columns]))
    order = np.argsort(np.concatenate(places))
    return LinearTests(*(np.concatenate(each)[order] for each in zip(*parts, strict=True)))


def residuals(values: Floats, model: LinearModel) -> Floats:
    """NaN where the values are."""
    result = np.empty_like(values)
    for columns, fit in _fits(values, model, None):
        result[:, columns] = _by_variable(fit.residuals).T
    return np.where(np.isnan(values), np.nan, result)


class _Fit(NamedTuple):
    """The first axis is of designs. One design has many variables, or many have one each."""

    tested: Floats
    """Less what the blocks and the nuisance explain."""
    covariance: Floats
    coefficients: Floats
    residuals: Floats
    rank: Indices
    freedom: Indices


def _fits(
    values: Floats, model: LinearModel, weights: Floats | None
) -> Iterator[tuple[Indices, _Fit]]:
    """Complete, unweighted variables share one decomposition of the design."""
    seen = ~np.isnan(values)
    is_shared = seen.all(axis=0) & (weights is None)
    if len(shared := np.flatnonzero(is_shared)):
        yield shared, _fit(values[None, :, shared], np.ones((1, len(values), 1)), model)
    others = np.flatnonzero(~is_shared)
    step = max(1, _MOST_CELLS // (model.tested.size + model.nuisance.size + len(values)))
    for start in range(0, len(others), step):
        columns = others[start : start + step]
        own = np.where(seen[:, columns], 1.0 if weights is None else weights[:, columns], 0.0)
        yield columns, _fit(np.nan_to_num(values[:, columns].T[..., None]), own.T[..., None], model)


def _fit(values: Floats, weights: Floats, model: LinearModel) -> _Fit:
    """Arrays are designs × samples × columns."""
    blocks, n = model.blocks, len(model.blocks)
    members = sparse.csr_array((np.ones(n), (blocks, np.arange(n))))

    def block_sums(columns: Floats) -> Floats:
        sums = members @ columns.transpose(1, 0, 2).reshape(n, -1)
        return sums.reshape(len(sums), len(columns), columns.shape[2]).transpose(1, 0, 2)

    totals = block_sums(weights)

    def centred(columns: Floats) -> Floats:
        means = block_sums(columns * weights) / np.where(totals > 0, totals, 1)
        return (columns - means[:, blocks]) * np.sqrt(weights)

    nuisance = centred(model.nuisance[None])
    inverse, nuisance_rank = _inverse_products(nuisance)
    response, tested = (
        each - nuisance @ (inverse @ (nuisance.swapaxes(1, 2) @ each))
        for each in (centred(values), centred(model.tested[None]))
    )
    covariance, rank = _inverse_products(tested)
    coefficients = covariance @ (tested.swapaxes(1, 2) @ response)
    used = np.count_nonzero(totals, axis=(1, 2)) + nuisance_rank + rank
    freedom = np.count_nonzero(weights, axis=(1, 2)) - used
    return _Fit(tested, covariance, coefficients, response - tested @ coefficients, rank, freedom)


def _tests(fit: _Fit, contrast: Floats | None, values: Floats) -> LinearTests:
    coefficients, count = _by_variable(fit.coefficients), values.shape[1]
    products = fit.tested.swapaxes(1, 2) @ fit.tested
    if contrast is None:
        is_present = np.diagonal(products, axis1=1, axis2=2) > _NEGLIGIBLE * len(values)
        highest = np.where(is_present, coefficients, -np.inf).argmax(axis=1)
        lowest = np.where(is_present, coefficients, np.inf).argmin(axis=1)
        identity = np.eye(coefficients.shape[1])
        contrasts = identity[highest] - identity[lowest]
    else:
        contrasts = np.broadcast_to(contrast, coefficients.shape)
    solved = fit.covariance @ contrasts[..., None]
    is_estimable = np.abs((products @ solved)[..., 0] - contrasts).max(axis=1) < 1e-6
    estimate = np.where(is_estimable, (contrasts * coefficients).sum(axis=1), np.nan)
    unscaled = np.where(is_estimable, (contrasts * solved[..., 0]).sum(axis=1), np.nan)
    if contrast is None:
        explained = (fit.coefficients * (products @ fit.coefficients)).sum(axis=1).ravel()
        rank = np.broadcast_to(fit.rank, count)
    else:
        explained, rank = np.nan_to_num(estimate**2 / unscaled), is_estimable.astype(np.intp)
    rounding = _ROUNDING**2 * np.nansum(np.square(values), axis=0)
    residual = np.square(fit.residuals).sum(axis=1).ravel()
    explained, residual = (np.where(each > rounding, each, 0.0) for each in (explained, residual))
    freedoms = (np.broadcast_to(each, count).astype(float) for each in (rank, fit.freedom))
    return LinearTests(coefficients, explained, residual, *freedoms, estimate, unscaled)  # type: ignore[call-arg]


def _by_variable(columns: Floats) -> Floats:
    return columns.swapaxes(1, 2).reshape(len(columns) * columns.shape[2], columns.shape[1])


def _inverse_products(columns: Floats) -> tuple[Floats, Indices]:
    """With the ranks. The cut-off is absolute, since a column may be nothing but rounding."""
    sizes, axes = np.linalg.eigh(columns.swapaxes(1, 2) @ columns)
    is_real = sizes > _NEGLIGIBLE * columns.shape[1]
    scaled = axes * (is_real / np.where(is_real, sizes, 1))[:, None]
    return scaled @ axes.swapaxes(1, 2), is_real.sum(axis=1)
