"""Sparse PCA on Khan against scikit-learn's, at the same number of variables."""

from functools import partial

import numpy as np
from scipy.linalg import orth
from sklearn.decomposition import SparsePCA as PeerPCA

from benchmarks.timing import Row, khan, row, timed
from poi_core import SparsePCA

COMPONENTS = 3
ALPHAS = (6.25, 4.6, 2.05)
"""The peer's penalties that keep about 50, 500 and 2,000 genes."""


def run() -> list[Row]:
    X = khan()[0]
    rows, peer_times = [], []
    for alpha in ALPHAS:
        peer_time, peer = timed(partial(PeerPCA(COMPONENTS, alpha=alpha, random_state=0).fit, X))
        count = int(peer.components_.any(axis=0).sum())
        our_time, ours = timed(partial(SparsePCA(COMPONENTS, n_variables=count).fit, X), repeats=5)
        peer_times.append(peer_time)
        rows.append(
            row(
                f"One PCA fit on Khan, d = 3, {count:,} variables",
                "100× faster than scikit-learn",
                f"{peer_time / our_time:.0f}× ({our_time * 1e3:.0f} ms against {peer_time:.1f} s). "
                f"Variance explained, plain / relaxed: ours {_variance(X, ours.components_)}, "
                f"theirs {_variance(X, peer.components_)}",
                peer_time >= 100 * our_time,
            )
        )
    whole, tuned = timed(partial(SparsePCA(COMPONENTS).fit, X), repeats=3)
    rows.append(
        row(
            f"The PCA slider on Khan, d = 3: {len(tuned.cv_results_)} stops with 5-fold CV",
            "less than one scikit-learn fit",
            f"{whole / min(peer_times):.2f} of its quickest "
            f"({whole:.2f} s against {min(peer_times):.1f} s)",
            whole < min(peer_times),
        )
    )
    return rows


def _variance(X: np.ndarray, components: np.ndarray) -> str:
    """In the span of the components, and by plain PCA on the variables that they use."""
    plain = np.sum((X @ orth(components.T)) ** 2)
    relaxed = np.sum(
        np.linalg.svd(X[:, components.any(axis=0)], compute_uv=False)[:COMPONENTS] ** 2
    )
    return f"{plain / np.sum(X**2):.1%} / {relaxed / np.sum(X**2):.1%}"
