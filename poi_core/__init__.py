"""Sparse generalized eigenproblems by Penalized Orthogonal Iteration."""

from poi_core.errors import FitWarning, InputError
from poi_core.solver.matrices import lambda_max, sparse_eigh
from poi_core.solver.operators import Factored

__all__ = ["Factored", "FitWarning", "InputError", "lambda_max", "sparse_eigh"]
