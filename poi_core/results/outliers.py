"""How far each sample lies along the components, and how far from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from poi_core.arrays import Floats
from poi_core.solver.centred import row_parts

LEVEL = 0.99
"""The share of samples that would stay within each limit, were the data normal."""


@dataclass(frozen=True)
class OutlierMap:
    distances: Floats
    """A row for each sample: Hotelling's T², and the residual distance."""
    limits: Floats

    @property
    def excess(self) -> Floats:
        """Each sample's larger distance, as a multiple of its limit. Both are taken as lengths."""
        ratios = self.distances / np.where(self.limits > 0, self.limits, np.inf)
        return np.maximum(np.sqrt(ratios[:, 0]), ratios[:, 1])


def outlier_maps(prepared: Floats, fits: Sequence[Floats]) -> list[OutlierMap]:
    """For the centred data that the fits were trained on, and the scores of each fit.

    Sparse components are correlated and are not eigenvectors, so T² uses the scores' full
    covariance, and the residual is what regression on the scores leaves of all the variables.
    """
    bases = [_basis(scores) for scores in fits]
    ends = np.cumsum([basis.shape[1] for basis in bases])[:-1]
    # X Xᵀ times every basis, in two passes over the data for all the fits together.
    products = np.hsplit(prepared @ (prepared.T @ np.hstack(bases)), ends)
    lengths = np.concatenate([np.einsum("ij,ij->i", rows, rows) for rows in row_parts(prepared)])
    return [_map(basis, product, lengths) for basis, product in zip(bases, products, strict=True)]


def _basis(scores: Floats) -> Floats:
    basis, sizes, _ = np.linalg.svd(scores - scores.mean(axis=0), full_matrices=False)
    return basis[:, sizes > 1e-10 * sizes.max(initial=0)]


def _map(basis: Floats, product: Floats, lengths: Floats) -> OutlierMap:
    n, d = basis.shape
    squares = lengths - np.sum(basis * (2 * product - basis @ (basis.T @ product)), axis=1)
    residuals = np.sqrt(np.where(squares > 1e-12 * lengths.mean(), squares, 0))
    t_squared = (n - 1) * np.square(basis).sum(axis=1)
    limits = [_t_squared_limit(n, d), _residual_limit(residuals)]
    return OutlierMap(np.column_stack([t_squared, residuals]), np.array(limits))


def _t_squared_limit(n: int, d: int) -> float:
    """A training sample's T² is a multiple of a beta variable, and cannot pass (n − 1)² / n."""
    share = stats.beta.ppf(LEVEL, d / 2, (n - d - 1) / 2) if 0 < d < n - 1 else 1 + 1e-9
    return float(share * (n - 1) ** 2 / n)


def _residual_limit(residuals: Floats) -> float:
    """To the power 2/3 they are nearly normal. Median and MAD keep outliers from hiding."""
    roots = residuals ** (2 / 3)
    spread = stats.median_abs_deviation(roots, scale="normal")
    return float((np.median(roots) + stats.norm.ppf(LEVEL) * spread) ** 1.5)
