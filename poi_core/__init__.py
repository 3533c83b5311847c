"""Sparse generalized eigenproblems by Penalized Orthogonal Iteration."""

from poi_core.errors import FitWarning, InputError
from poi_core.estimators import SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR
from poi_core.selection.folds import Folds
from poi_core.solver.matrices import lambda_max, sparse_eigh
from poi_core.solver.operators import Factored
from poi_core.tables.preprocess import Preprocessor
from poi_core.tables.read import read_table
from poi_core.tables.table import Table

__all__ = [
    "Factored",
    "FitWarning",
    "Folds",
    "InputError",
    "Preprocessor",
    "SparseCCA",
    "SparseICS",
    "SparseLDA",
    "SparsePCA",
    "SparseSIR",
    "Table",
    "lambda_max",
    "read_table",
    "sparse_eigh",
]
