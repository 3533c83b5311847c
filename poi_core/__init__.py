"""Sparse generalized eigenproblems by Penalized Orthogonal Iteration."""

from poi_core.errors import FitWarning, InputError
from poi_core.estimators import SparseBlocks, SparseCCA, SparseICS, SparseLDA, SparsePCA, SparseSIR
from poi_core.exports.archive import write_results
from poi_core.exports.methods import methods_paragraph
from poi_core.exports.report import html_report
from poi_core.figures.plot import plot
from poi_core.preparing.pitfalls.check import check_study
from poi_core.preparing.preprocess import Preprocessor
from poi_core.preparing.quality import filter_by_qc
from poi_core.preparing.suggestion import suggest_preprocessing
from poi_core.recipe.recipe import Recipe
from poi_core.results.analysis import Analysis
from poi_core.results.evidence import variable_evidence
from poi_core.results.external import validate_externally
from poi_core.results.panel import lock_panel
from poi_core.results.saving import load_analysis, save_analysis
from poi_core.running.run import run
from poi_core.selection.folds import Folds
from poi_core.selection.path import penalty_path
from poi_core.solver.matrices import lambda_max, sparse_eigh
from poi_core.solver.operators import Factored
from poi_core.tables.read import read_table
from poi_core.tables.sample_sheet import edit_annotation, groups_in_names
from poi_core.tables.table import Table
from poi_core.validation.assessment import assess
from poi_core.validation.comparison import compare_components, compare_methods
from poi_core.validation.components import annotation_shares
from poi_core.validation.contributions import block_contributions
from poi_core.validation.permutation import permutation_test
from poi_core.validation.reliability import reliable_variables
from poi_core.validation.stability import selection_frequency

__all__ = [
    "Analysis",
    "Factored",
    "FitWarning",
    "Folds",
    "InputError",
    "Preprocessor",
    "Recipe",
    "SparseBlocks",
    "SparseCCA",
    "SparseICS",
    "SparseLDA",
    "SparsePCA",
    "SparseSIR",
    "Table",
    "annotation_shares",
    "assess",
    "block_contributions",
    "check_study",
    "compare_components",
    "compare_methods",
    "edit_annotation",
    "filter_by_qc",
    "groups_in_names",
    "html_report",
    "lambda_max",
    "load_analysis",
    "lock_panel",
    "methods_paragraph",
    "penalty_path",
    "permutation_test",
    "plot",
    "read_table",
    "reliable_variables",
    "run",
    "save_analysis",
    "selection_frequency",
    "sparse_eigh",
    "suggest_preprocessing",
    "validate_externally",
    "variable_evidence",
    "write_results",
]
