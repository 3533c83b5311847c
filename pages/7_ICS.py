"""Sparse invariant co-ordinate selection."""

from poi_core import SparseICS
from poi_core.selection.measures import Quantity
from poi_ui.analysis.description import Description
from poi_ui.analysis_page import analysis_page


def finding(model: SparseICS, unpenalised: SparseICS) -> str:
    return (
        f"the direction with the heaviest tails has eigenvalue {model.eigenvalues_.max():.3g}, "
        "where normal data would give about 1"
    )


analysis_page(
    Description(
        title="Sparse ICS: where outliers and small clusters stand out",
        estimator=SparseICS,
        sample="wine",
        component="IC",
        finding=finding,
        bars_title="Eigenvalues",
        bars=Quantity(
            "Eigenvalue", "Weight of the tails in each direction; normal data give about 1."
        ),
    )
)
