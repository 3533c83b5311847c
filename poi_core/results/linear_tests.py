"""One linear model for each of many variables, each on the samples where it was measured."""

from typing import NamedTuple

import numpy as np
from scipy import sparse, stats

from poi_core.arrays import Floats, Indices

_MOST_CELLS = 4_000_000
_NEGLIGIBLE = 1e-10


class LinearTests(NamedTuple):
    """An entry, or for `coefficients` a row, for each variable."""

    coefficients: Floats
    explained: Floats
    """The sum of squares that the tested columns explain, beyond the blocks and the nuisance."""
    residual: Floats
    tested_freedom: Floats
    residual_freedom: Floats

    @property
    def variance(self) -> Floats:
        return self.residual / np.where(self.residual_freedom > 0, self.residual_freedom, np.nan)

    @property
    def p(self) -> Floats:
        """Of the F test. NaN where nothing varies, or too few samples are left."""
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = self.explained / self.tested_freedom / self.variance
        return stats.f.sf(ratio, self.tested_freedom, self.residual_freedom)


def linear_tests(values: Floats, tested: Floats, nuisance: Floats, blocks: Indices) -> LinearTests:
    """Regress each column of `values` on `tested`, given `nuisance` and a mean for each block.

    The columns of `tested` and `nuisance` should be of order 1. They may be collinear.
    """
    design = np.hstack([tested, nuisance])
    step = max(1, _MOST_CELLS // design.size)
    parts = [
        _fit(values[:, start : start + step], design, tested.shape[1], blocks)
        for start in range(0, values.shape[1], step)
    ]
    return LinearTests(*map(np.concatenate, zip(*parts, strict=True)))


def _fit(values: Floats, design: Floats, n_tested: int, blocks: Indices) -> LinearTests:
    """Arrays are samples × variables × columns. Complete variables share one copy of the design."""
    seen = ~np.isnan(values)
    weights = (seen[:, :1] if seen.all() else seen).astype(float)[..., None]
    members = sparse.csr_array((np.ones(len(blocks)), (blocks, np.arange(len(blocks)))))
    counts = members @ weights[..., 0]

    def centred(columns: Floats) -> Floats:
        sums = (members @ columns.reshape(len(blocks), -1)).reshape(-1, *columns.shape[1:])
        means = sums / np.maximum(counts, 1)[..., None]
        return ((columns - means[blocks]) * weights).transpose(1, 0, 2)

    filled = np.nan_to_num(values)
    response, columns = centred(filled[..., None]), centred(design[:, None] * weights)
    tested, nuisance = columns[..., :n_tested], columns[..., n_tested:]
    inverse, nuisance_rank = _pseudo_inverse(nuisance)
    response, tested = (each - nuisance @ (inverse @ each) for each in (response, tested))
    inverse, rank = _pseudo_inverse(tested)
    coefficients = inverse @ response
    fitted = tested @ coefficients
    rounding = (1e-13) ** 2 * np.square(filled).sum(axis=0)
    squares = [np.square(each).sum(axis=(1, 2)) for each in (fitted, response - fitted)]
    explained, residual = (np.where(each > rounding, each, 0.0) for each in squares)
    freedom = seen.sum(axis=0) - np.count_nonzero(counts, axis=0) - nuisance_rank - rank
    return LinearTests(
        coefficients[..., 0], explained, residual, np.broadcast_to(rank, len(freedom)), freedom
    )


def _pseudo_inverse(columns: Floats) -> tuple[Floats, Indices]:
    """With the ranks. The cut-off is absolute, since a column may be nothing but rounding."""
    transposed = columns.transpose(0, 2, 1)
    sizes, axes = np.linalg.eigh(transposed @ columns)
    is_real = sizes > _NEGLIGIBLE * columns.shape[1]
    scaled = axes * (is_real / np.where(is_real, sizes, 1))[:, None]
    return scaled @ axes.transpose(0, 2, 1) @ transposed, is_real.sum(axis=1)
