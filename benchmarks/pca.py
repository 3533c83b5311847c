"""Sparse PCA on Khan against scikit-learn's, at the same number of variables."""

import cProfile
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import orth
from sklearn.decomposition import SparsePCA as PeerPCA

from benchmarks.timing import Row, khan, row, timed
from poi_core import SparsePCA
from poi_core.selection.blocks import fit_steps
from poi_core.solver.acceleration import Accelerator
from poi_core.solver.finishing import finished
from poi_core.solver.iteration import Iteration
from poi_core.solver.operators import Factored
from poi_core.solver.products import contract, expand
from poi_core.solver.stated_penalty import take_step

COMPONENTS = 3
ALPHAS = (6.25, 4.6, 2.05)
"""The peer's penalties that keep about 50, 500 and 2,000 genes."""
ROUNDS = 3

_PARTS = {
    "checks and preprocessing": (SparsePCA.check_data, fit_steps),
    "dense start": (Factored.spectrum.func,),
    "multiplying": (expand, contract),
    "thresholding": (take_step,),
    "orthogonalising": (Iteration.orthogonalize,),
    "acceleration": (Accelerator.propose,),
    "working sets": (Iteration._promising_rows,),
    "eigenpairs": (finished,),
}


def run() -> list[Row]:
    X = khan()[0]
    peers = [PeerPCA(COMPONENTS, alpha=alpha, random_state=0).fit(X) for alpha in ALPHAS]
    counts = [int(peer.components_.any(axis=0).sum()) for peer in peers]
    fits = [SparsePCA(COMPONENTS, n_variables=count).fit(X) for count in counts]
    tuned = SparsePCA(COMPONENTS)
    # In turns, so that a busy spell of the machine slows both sides.
    models = [*peers, *fits, tuned]
    rounds = [
        [timed(partial(model.fit, X), 5 if model in fits else 1)[0] for model in models]
        for _ in range(ROUNDS)
    ]
    theirs, ours, (whole,) = np.split(np.median(rounds, axis=0), [len(peers), 2 * len(peers)])
    rows = [
        row(
            f"One PCA fit on Khan, d = 3, {count:,} variables",
            "100× faster than scikit-learn",
            f"{their_time / our_time:.0f}× ({our_time * 1e3:.0f} ms against {their_time:.1f} s). "
            f"Variance explained, plain / relaxed: ours {_variance(X, fit.components_)}, "
            f"theirs {_variance(X, peer.components_)}",
            bool(their_time >= 100 * our_time),
        )
        for count, fit, peer, our_time, their_time in zip(
            counts, fits, peers, ours, theirs, strict=True
        )
    ]
    ratios = ", ".join(f"{whole / their_time:.2f}" for their_time in theirs)
    slider = row(
        f"The PCA slider on Khan, d = 3: {len(tuned.cv_results_)} stops with 5-fold CV",
        "less than each of those scikit-learn fits",
        f"{ratios} of their times ({whole:.2f} s)",
        bool(whole < theirs.min()),
    )
    return [
        *rows,
        slider,
        row(f"Profile of the fit with {counts[0]} variables", "", profile(fits[0].fit, X), None),
        row("Profile of the slider", "", profile(tuned.fit, X), None),
    ]


def profile(fit: Callable[[np.ndarray], object], X: np.ndarray) -> str:
    profiler = cProfile.Profile()
    profiler.runcall(fit, X)
    calls = {each.code: each for each in profiler.getstats()}
    total = max(each.totaltime for each in calls.values())
    shares = (
        f"{part} {sum(calls[each.__code__].totaltime for each in functions) / total:.0%}"
        for part, functions in _PARTS.items()
    )
    return f"{calls[Iteration.advance.__code__].callcount:,} steps: {', '.join(shares)}"


def _variance(X: np.ndarray, components: np.ndarray) -> str:
    """In the span of the components, and by plain PCA on the variables that they use."""
    plain = np.sum((X @ orth(components.T)) ** 2)
    relaxed = np.sum(
        np.linalg.svd(X[:, components.any(axis=0)], compute_uv=False)[:COMPONENTS] ** 2
    )
    return f"{plain / np.sum(X**2):.1%} / {relaxed / np.sum(X**2):.1%}"
