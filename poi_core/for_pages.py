"""All that the dashboard may use of the layers below `recipe`, besides the public API."""

from poi_core.estimators.base import SparseEstimator
from poi_core.preparing.health import Check, check_health, class_columns
from poi_core.preparing.in_words import briefly
from poi_core.preparing.kinds import SCALES
from poi_core.preparing.pitfalls.pitfall import Pitfall
from poi_core.problems.lda import lda
from poi_core.response import holds_numbers
from poi_core.results.interpretation import is_shaded
from poi_core.results.neighbours import CLOSE, closest_correlates, set_apart
from poi_core.results.new_samples import Projection
from poi_core.selection.matrix_path import MatrixPath, best_stop, matrix_path
from poi_core.selection.parallel import Progress, share_of
from poi_core.solver.arguments import as_operator, as_semidefinite
from poi_core.solver.interrupt import interruptible
from poi_core.solver.methods import METHODS
from poi_core.solver.solution import Solution
from poi_core.solver.stated_penalty import KINDS
from poi_core.solver.subspace import projection_distance
from poi_core.tables.choosing import choose_columns, search, search_term, terms_of
from poi_core.tables.labels import as_text
from poi_core.tables.matrix import NamedMatrix, read_matrix
from poi_core.tables.sample_sheet import in_natural_order, natural_order
from poi_core.tables.write import to_csv_bytes
from poi_core.validation.assessment import Assessment
from poi_core.validation.verdict import OWN_LIST, SIGNIFICANT, Verdict

__all__ = [
    "CLOSE",
    "KINDS",
    "METHODS",
    "OWN_LIST",
    "SCALES",
    "SIGNIFICANT",
    "Assessment",
    "Check",
    "MatrixPath",
    "NamedMatrix",
    "Pitfall",
    "Progress",
    "Projection",
    "Solution",
    "SparseEstimator",
    "Verdict",
    "as_operator",
    "as_semidefinite",
    "as_text",
    "best_stop",
    "briefly",
    "check_health",
    "choose_columns",
    "class_columns",
    "closest_correlates",
    "holds_numbers",
    "in_natural_order",
    "interruptible",
    "is_shaded",
    "lda",
    "matrix_path",
    "natural_order",
    "projection_distance",
    "read_matrix",
    "search",
    "search_term",
    "set_apart",
    "share_of",
    "terms_of",
    "to_csv_bytes",
]
