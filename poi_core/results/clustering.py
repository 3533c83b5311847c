"""Orders and dendrograms for heatmaps."""

from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import dendrogram, linkage

from poi_core.arrays import Floats, Indices


@dataclass(frozen=True)
class Tree:
    order: Indices
    links: Floats
    """Links × 4 corners × (place, height), where leaf `order[k]` stands at place k."""


def tree_of(points: Floats, classes: Indices | None = None) -> Tree:
    """Ward's clustering of the rows; with `classes`, a tree for each, side by side."""
    codes = np.zeros(len(points), dtype=np.intp) if classes is None else classes
    order, links = list[int](), [np.empty((0, 4, 2))]
    for code in np.unique(codes):
        rows = np.flatnonzero(codes == code)
        if len(rows) > 1:
            drawn = dendrogram(linkage(points[rows], "ward", optimal_ordering=True), no_plot=True)
            places = (np.array(drawn["icoord"]) - 5) / 10  # SciPy puts the leaves at 5, 15, …
            links.append(np.dstack([places + len(order), drawn["dcoord"]]))
            rows = rows[drawn["leaves"]]
        order.extend(rows)
    return Tree(np.array(order, dtype=np.intp), np.concatenate(links))


def evenly_thinned(count: int, most: int = 400) -> Indices:
    """Clustering takes quadratic memory, and a heatmap has only so many pixels."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.intp))
