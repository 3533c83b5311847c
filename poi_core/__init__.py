"""Sparse generalized eigenproblems by Penalized Orthogonal Iteration."""

from poi_core.errors import FitWarning, InputError

__all__ = ["FitWarning", "InputError"]
