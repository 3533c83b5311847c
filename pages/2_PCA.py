"""Sparse principal component analysis."""

from poi_core import SparsePCA
from poi_core.selection.measures import Quantity
from poi_core.wording import counted
from poi_ui.analysis.description import Description
from poi_ui.analysis_page import analysis_page


def finding(model: SparsePCA, unpenalised: SparsePCA) -> str:
    kept, most = (each.explained_variance_ratio_.sum() for each in (model, unpenalised))
    return (
        f"the fit explains {kept:.1%} of the variance in {counted(model.rank_, 'component')}; "
        f"ordinary PCA explains {most:.1%}"
    )


analysis_page(
    Description(
        title="Sparse PCA: the main patterns, in few variables",
        estimator=SparsePCA,
        sample="tissue",
        component="PC",
        finding=finding,
        bars_title="Eigenvalues",
        bars=Quantity(
            "Variance explained",
            "Each component's eigenvalue over the total variance of all variables.",
            percent=True,
        ),
        bars_attribute="explained_variance_ratio_",
        rebuilds_table=True,
    )
)
