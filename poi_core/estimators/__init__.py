"""The scikit-learn face of the library."""

from poi_core.estimators.cca import SparseCCA
from poi_core.estimators.ics import SparseICS
from poi_core.estimators.lda import SparseLDA
from poi_core.estimators.multiblock import SparseBlocks
from poi_core.estimators.pca import SparsePCA
from poi_core.estimators.sir import SparseSIR

__all__ = ["SparseBlocks", "SparseCCA", "SparseICS", "SparseLDA", "SparsePCA", "SparseSIR"]
