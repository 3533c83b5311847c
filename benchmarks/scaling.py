"""How the time and memory of a whole tuned fit grow with ten times the variables or samples."""

import warnings
from typing import Any

import numpy as np

import poi_core
from benchmarks.timing import Row, in_fresh_process, peak_megabytes, row, timed

ANALYSES = ("PCA", "LDA", "SIR", "SIR by FastPOI-C", "CCA")
ANALYSES += tuple(f"{name} by POI-R" for name in ("PCA", "LDA", "SIR", "CCA"))
_FACTORS = 10


def run() -> list[Row]:
    rows = []
    for small, large, allowed in (
        ((200, 2000), (200, 20_000), 15),
        ((10_000, 50), (100_000, 50), 12),
    ):
        for analysis in ANALYSES:
            (first, _), (second, peak) = (
                in_fresh_process(_measure, analysis, *s) for s in (small, large)
            )
            is_wide = large[1] > large[0]
            rows.append(
                row(
                    f"{analysis}, path and 5-fold CV, {small[0]:,} × {small[1]:,} against "
                    f"{large[0]:,} × {large[1]:,}",
                    f"at most {allowed}× the time" + ", under 1 GB" * is_wide,
                    f"{second / first:.1f}× ({first:.1f} s, {second:.1f} s); peak {peak:.0f} MB",
                    second <= allowed * first and (peak < 1000 or not is_wide),
                )
            )
    return rows


def correlated_data(analysis: str, n: int, p: int) -> tuple[np.ndarray, Any]:
    """Ten factors of falling strength load on every variable; the response follows two of them."""
    random = np.random.default_rng(0)
    factors = random.standard_normal((n, _FACTORS))

    def block(width: int) -> np.ndarray:
        loadings = (
            random.laplace(size=(_FACTORS, width)) * np.geomspace(0.6, 0.15, _FACTORS)[:, None]
        )
        return factors @ loadings + random.standard_normal((n, width))

    X, response = block(p), factors[:, 0] + np.exp(factors[:, 1] / 2)
    classes = 2 * (factors[:, 0] > 0) + (factors[:, 1] > 0)
    return X, block(min(p, 200)) if analysis == "CCA" else {"LDA": classes, "SIR": response}.get(
        analysis
    )


def _measure(work: str, n: int, p: int) -> tuple[float, float]:
    analysis, _, method = work.partition(" by ")
    warnings.simplefilter("ignore", poi_core.FitWarning)
    estimator = getattr(poi_core, f"Sparse{analysis}")(**({"method": method} if method else {}))
    estimator.fit(*correlated_data(analysis, 40, 20))  # load the compiled kernel
    X, y = correlated_data(analysis, n, p)
    seconds = timed(lambda: estimator.fit(X, y))[0]
    return seconds, peak_megabytes()
