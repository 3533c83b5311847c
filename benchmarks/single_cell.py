"""A panel of 50 genes from a sparse table of cells, against scanpy's Wilcoxon ranking.

The counts are invented: twelve cell types in four families, whose marker genes come in modules
that rise and fall together. Both panels are judged by the same plain LDA on held-out cells.
"""

import importlib.util
import warnings
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from benchmarks.timing import Row, in_fresh_process, peak_megabytes, row, timed
from poi_core import Folds, Preprocessor, SparseLDA

CELLS, GENES, FILLED, PANEL = 50_000, 20_000, 0.04, 50
_TYPES, _FAMILIES, _MODULE, _HELD_OUT, _AT_ONCE = 12, 4, 25, 5_000, 500


def cells(n: int, p: int, seed: int) -> tuple[Any, np.ndarray]:
    fixed, random = np.random.default_rng(0), np.random.default_rng(seed)
    rates = fixed.lognormal(0, 1.6, p)
    rates *= FILLED * 1.11 / rates.mean()  # two counts in a cell are one stored value
    expressed = np.argsort(-rates)[: p // 8]
    modules = fixed.choice(expressed, (_TYPES + _FAMILIES, _MODULE), replace=False)
    strengths = (
        fixed.uniform(0.3, 1, modules.shape) * np.repeat([1.5, 2.5], [_TYPES, _FAMILIES])[:, None]
    )
    y, parts = random.integers(_TYPES, size=n), []
    for types in np.array_split(y, max(1, n // _AT_ONCE)):
        active = np.hstack([np.eye(_TYPES)[types], np.eye(_FAMILIES)[types % _FAMILIES]])
        active += 0.2 * random.normal(size=active.shape)
        means = np.outer(random.lognormal(0, 0.3, len(types)), rates)
        means[:, modules.ravel()] *= np.exp(active[:, :, None] * strengths).reshape(len(types), -1)
        parts.append(sparse.csr_array(random.poisson(means).astype(np.float32)))
    return sparse.vstack(parts, format="csr"), y


def run(n: int = CELLS, p: int = GENES) -> list[Row]:
    work = f"LDA by POI-R with {PANEL} genes, {n:,} × {p:,}, {FILLED:.0%} filled"
    seconds, peak, error = in_fresh_process(_judged, _ours, n, p)
    rows = [row(work, "under 2 GB", f"peak {peak:,.0f} MB, with the table", peak < 2000)]
    targets = "sooner than scanpy's Wilcoxon", "a better panel than its top genes"
    if importlib.util.find_spec("scanpy") is None:
        skipped = f"{seconds:.1f} s, {error:.1%} error; the peer was skipped: it needs scanpy"
        return [*rows, row(work, "; ".join(targets), skipped, None)]
    theirs, _, their_error = in_fresh_process(_judged, _scanpy, n, p)
    speed = f"{theirs / seconds:.1f}× ({seconds:.1f} s against {theirs:.1f} s)"
    errors = f"{error:.1%} held-out error against {their_error:.1%}"
    longer, _, pruned = in_fresh_process(_judged, _pruned, n, p)
    if_pruned = f"{pruned:.1%} against {their_error:.1%}, in {longer:.1f} s"
    return [
        *rows,
        row(work, targets[0], speed, seconds < theirs),
        row(work, targets[1], errors, error < their_error),
        row('The same with `relax="pruned"`', targets[1], if_pruned, pruned < their_error),
        in_fresh_process(_on_blood),
    ]


def _on_blood() -> Row:
    """The real cells that come with scanpy are normalised and logged already."""
    import scanpy

    warnings.simplefilter("ignore")
    data = scanpy.datasets.pbmc68k_reduced()
    X, y = sparse.csr_array(data.raw.X), data.obs["bulk_labels"].cat.codes.to_numpy()
    errors = []
    for train, test in Folds(5, repeats=2).split(X, y):
        panels = (
            choose(X[train], y[train], is_logged=True) for choose in (_ours, _pruned, _scanpy)
        )
        parts = (X[:, panel].toarray() for panel in panels)
        judges = ((LinearDiscriminantAnalysis().fit(it[train], y[train]), it) for it in parts)
        errors.append([1 - judge.score(it[test], y[test]) for judge, it in judges])
    ours, pruned, theirs = np.mean(errors, axis=0)
    work = f"LDA by POI-R with {PANEL} genes, scanpy's 700 blood cells of ten types"
    measured = f"{ours:.1%} held-out error, and {pruned:.1%} if pruned, against {theirs:.1%}"
    return row(work, "a better panel than its top genes", measured, bool(ours < theirs))


def _ours(X: Any, y: np.ndarray, is_logged: bool = False, relax: Any = False) -> np.ndarray:
    steps = None if is_logged else Preprocessor(normalize="sum", transformation="log1p")
    model = SparseLDA(method="POI-R", n_variables=PANEL, relax=relax, preprocess=steps)
    return np.flatnonzero(model.fit(X, y).support_)


def _pruned(X: Any, y: np.ndarray, is_logged: bool = False) -> np.ndarray:
    return _ours(X, y, is_logged, "pruned")


def _scanpy(X: Any, y: np.ndarray, is_logged: bool = False) -> np.ndarray:
    """Each type's best gene, then each one's second best, and so on."""
    import scanpy

    data = scanpy.AnnData(sparse.csr_matrix(X, copy=True))
    data.obs["type"] = y.astype(str)
    if not is_logged:
        scanpy.pp.normalize_total(data)
        scanpy.pp.log1p(data)
    scanpy.tl.rank_genes_groups(data, "type", method="wilcoxon", n_genes=PANEL)
    ranked = [int(gene) for rank in data.uns["rank_genes_groups"]["names"] for gene in rank]
    return np.array(list(dict.fromkeys(ranked))[:PANEL])


def _judged(choose: Any, n: int, p: int) -> tuple[float, float, float]:
    """Seconds, peak megabytes and the panel's error."""
    warnings.simplefilter("ignore")
    choose(*cells(1200, 4000, 3))  # compile
    X, y = cells(n, p, 1)
    seconds, panel = timed(lambda: choose(X, y))
    peak, (new, truth) = peak_megabytes(), cells(_HELD_OUT, p, 2)
    depth = np.median(X.sum(axis=1))
    old, new = (
        np.log1p(M[:, panel].toarray() * (depth / M.sum(axis=1))[:, None]) for M in (X, new)
    )
    return seconds, peak, 1 - LinearDiscriminantAnalysis().fit(old, y).score(new, truth)
