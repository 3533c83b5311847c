"""Any of a page's figures, by name."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from poi_core.errors import InputError
from poi_core.figures import path_views, sample_views
from poi_core.figures.text import plain_plotly
from poi_core.running.given import Fitted, as_result
from poi_core.running.result import Result
from poi_core.wording import listed, quoted

if TYPE_CHECKING:
    import plotly.graph_objects as go

    from poi_core.figures.captioned import Captioned

_NEED_FOLDS = ("held_out_scores", "path", "cross_validation", "confusion", "roc", "reliability")
_NEED_NO_DATA = ("loadings", "top_loadings", "eigenvalues", "curves")


def plot(
    analysis: Fitted, view: str, X: Any = None, y: Any = None, *, block: int = 0, **options: Any
) -> "go.Figure":
    """One of the page's figures, as a Plotly figure.

    Parameters
    ----------
    analysis : Analysis, fitted estimator, or what `run` returns
    view : str
        "scores", "held_out_scores", "loadings", "path", "cross_validation" or "eigenvalues".
        Where they apply: "outliers", "confusion", "roc", "permutations", "reliability", "volcano",
        "clustered_heatmap", "top_loadings", "biplot", "correlation_circle", "3d", "between_blocks",
        "curves", "images".
    X, y : optional
        The training data, as in `fit`; what `run` returns has its own. A view of held-out
        results fits the path again, with its cross-validation.
    block : int, default 0
        Of several blocks, the one whose variables are drawn; for "between_blocks", the pair.
    options
        `component="LD 2"` for "top_loadings"; `components=[...]` for "biplot",
        "correlation_circle" and "3d".

    Returns
    -------
    plotly.graph_objects.Figure
        Its caption is in `layout.meta["note"]`.

    Examples
    --------
    >>> from poi_core import Analysis, SparseLDA, plot, read_table
    >>> wine = read_table("sample_data/wine.csv")
    >>> X, y = wine.variables, wine.annotations["cultivar"]
    >>> figure = plot(Analysis(SparseLDA(n_variables=4).fit(X, y)), "loadings", X, y)
    >>> len(figure.layout.yaxis.ticktext), figure.layout.meta["note"]
    (4, '4 selected; 9 at zero.')
    """
    if view not in (makers := figure_makers()):
        raise InputError(f"There is no view {quoted(view)}. Choose {listed(makers, len(makers))}.")
    result = as_result(analysis, X, y, with_folds=view in _NEED_FOLDS)
    if not len(result.X) and view not in _NEED_NO_DATA:
        raise InputError(f"The view {quoted(view)} draws the samples. Give X too.")
    if (
        view == "eigenvalues"
        and len(result.X)
        and (y is not None or not result.description.needs_response)
    ):
        result = as_result(analysis, X, y)
    if view in _NEED_FOLDS and result.fitting and result.fitting.problem and view != "path":
        raise InputError(result.fitting.problem)
    if not (figures := makers[view](result, **options)):
        raise InputError(
            f"The view {quoted(view)} does not apply to this fit. {_APPLIES.get(view, '')}"
        )
    if block not in range(max(len(figures), len(result.inputs.blocks))):
        raise InputError(f"block counts from 0, and this fit has {len(result.inputs.blocks)}.")
    title, figure, caption = figures[min(block, len(figures) - 1)]
    top = figure.layout.margin.t or 0
    heading = {"text": plain_plotly(title), "y": 1, "yanchor": "top", "pad_t": 10, "x": 0.01}
    return figure.update_layout(
        template="plotly_white", title=heading, margin_t=top + 30, meta={"note": caption}
    )


_APPLIES = {
    "outliers": "It needs PCA.",
    "confusion": "It needs LDA, with at most 30 classes.",
    "roc": "It needs LDA, with two classes.",
    "permutations": "It needs a recipe that asks for them.",
    "reliability": "It needs a recipe with stability=True.",
    "volcano": "It needs a response, given as y.",
    "biplot": "It needs two components.",
    "correlation_circle": "It needs two components.",
    "3d": "It needs three components.",
    "between_blocks": "It needs several blocks.",
    "images": "It needs a square number of variables.",
}


def figure_makers() -> dict[str, Callable[..., list["Captioned"]]]:
    from poi_core.figures import captioned  # loads Plotly

    def panel(views: Callable[[Result], Any]) -> Callable[[Result], list["Captioned"]]:
        return lambda result: captioned.at_the_stop(result, *views(result))

    return {
        "scores": panel(lambda it: [sample_views.scores_view(it)]),
        "held_out_scores": panel(lambda it: [sample_views.scores_view(it, held_out=True)]),
        "loadings": panel(lambda it: [each[0] for each in path_views.loadings_views(it)]),
        "path": panel(lambda it: [each[1] for each in path_views.loadings_views(it)]),
        "cross_validation": panel(lambda it: path_views.curve_views(it)[:1]),
        "eigenvalues": panel(lambda it: [path_views.eigenvalues_view(it)]),
        "outliers": panel(lambda it: [sample_views.outliers_view(it)]),
        "confusion": panel(lambda it: [path_views.confusion_view(it)]),
        "roc": captioned.roc,
        "reliability": captioned.reliability,
        "permutations": captioned.permutations,
        "volcano": captioned.volcano,
        "clustered_heatmap": captioned.clustered_data,
        "top_loadings": captioned.top_loadings,
        "biplot": captioned.biplot,
        "correlation_circle": captioned.correlation_circle,
        "3d": captioned.three_dimensions,
        "between_blocks": captioned.cross_correlations,
        "curves": captioned.loading_curves,
        "images": captioned.loading_images,
    }
