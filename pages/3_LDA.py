"""Sparse linear discriminant analysis."""

from poi_core import SparseLDA
from poi_core.wording import counted
from poi_ui.analysis.description import SCORE, Description, Quantity
from poi_ui.analysis_page import analysis_page


def finding(model: SparseLDA, unpenalised: SparseLDA) -> str:
    directions = counted(model.rank_, "direction")
    return f"the fit sorts the samples into {len(model.classes_)} classes along {directions}"


analysis_page(
    Description(
        page="LDA",
        title="Sparse LDA: the variables that separate classes",
        estimator=SparseLDA,
        sample="khan",
        component="LD",
        finding=finding,
        bars_title="Eigenvalues",
        bars=Quantity(
            "Eigenvalue", "Variance between the classes over variance within them, in training."
        ),
        criteria={
            "error": Quantity(
                "Held-out error", "Unseen samples misclassified; lower is better.", percent=True
            ),
            "score": SCORE,
        },
        response="classes",
    )
)
