"""Stepping through multiply, threshold and orthogonalise, as the solver itself does them."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from plotly.subplots import make_subplots

from poi_core.arrays import Floats
from poi_core.figures import palette
from poi_core.simulations.trace import Round, Trace, trace
from poi_ui.live.figures import show_figure
from poi_ui.visit.memory import tab_memory
from poi_ui.visit.settings import Form

_POSITION = "learn.stage"
_STAGES = 3
_TITLES = ("Basis<br>Q", "Multiply<br>AQ", "Threshold<br>Z", "Next<br>Q", "Truth")
_SHADES = list(zip((0, 0.5, 0.5, 1), palette.DIVERGING, strict=True))


def show_stepper(form: Form) -> None:
    with st.container(border=True):
        method, penalty = _settings(form)
        steps = trace(method, penalty)
        position = _buttons((method, penalty), last=_STAGES * len(steps.rounds))
        index = max(0, position - 1) // _STAGES
        stage = position - _STAGES * index
        st.markdown(_account(steps, index, stage, penalty))
        show_figure(_figure(steps, steps.rounds[index], stage), "iteration")
        st.caption("A row is a variable and a column a direction. Grey cells are exactly zero.")


def _settings(form: Form) -> tuple[str, float]:
    left, right = st.columns(2)
    with left:
        penalties = {"POI-C": "Group lasso (POI-C)", "POI-L": "Lasso (POI-L)"}
        help = "The group lasso shrinks each row as a whole, the lasso each entry alone."
        method = form.choice("method", "Penalty", penalties, help)
    with right:
        help = "How far the threshold stage shrinks towards zero."
        level = form.number(
            "strength", "Penalty λ", (0.0, 10.0), 2.0, help, widget=st.slider, step=0.1
        )
    return method, level


def _buttons(settings: object, last: int) -> int:
    """How many stages are done. Other settings start afresh."""
    remembered, position = tab_memory().get(_POSITION, (None, 0))
    position = position if remembered == settings else 0
    tab_memory()[_POSITION] = settings, position
    moves = (
        ("Next stage", position + 1, "Carry out one more stage."),
        ("Back", position - 1, "Undo one stage."),
        ("To the end", last, "Jump to the last round."),
        ("Start again", 0, "Return to plain PCA's directions."),
    )
    with st.container(horizontal=True):
        for label, target, help in moves:
            st.button(
                label,
                help=help,
                type="primary" if label == moves[0][0] else "secondary",
                disabled=target == position or not 0 <= target <= last,
                on_click=tab_memory().update,
                args=({_POSITION: (settings, target)},),
            )
    return position


def _account(steps: Trace, index: int, stage: int, penalty: float) -> str:
    now, title = steps.rounds[index], f"**Round {index + 1} of {len(steps.rounds)}.**"
    if stage == 0:
        return (
            "**The start** is plain PCA: every loading is nonzero. Its distance to the truth "
            f"is {steps.dense_distance:.3f}, on a scale from 0 (exact) to 1 (a direction missed)."
        )
    if stage == 1:
        return f"{title} Multiplying by the covariance A stretches what varies together."
    if stage == 2:
        return (
            f"{title} Shrinking by λ = {penalty:g} leaves {np.count_nonzero(now.thresholded)} of "
            f"{now.thresholded.size} loadings, in {now.thresholded.any(axis=1).sum()} of the "
            f"{len(now.thresholded)} variables."
        )
    if not now.after.any():
        return f"{title} The penalty has removed everything. Choose a smaller λ."
    lost = "" if np.linalg.matrix_rank(now.after) > 1 else ", but one direction is lost"
    ending = " It has settled." if steps.settled else " It has not settled yet."
    return (
        f"{title} Orthogonalising gives a basis at distance {now.distance:.3f} "
        f"from the truth{lost}. It moved by {now.change:.4f}.{ending * (now is steps.rounds[-1])}"
    )


def _figure(steps: Trace, now: Round, stage: int) -> go.Figure:
    matrices = (now.before, now.product, now.thresholded, now.after, steps.truth)
    titles = [f"<b>{title}</b>" if i == stage else title for i, title in enumerate(_TITLES)]
    figure = make_subplots(1, len(matrices), shared_yaxes=True, subplot_titles=titles)
    stretched = max(np.abs(each.product).max() for each in steps.rounds)
    for i, matrix in enumerate(matrices):
        is_shown = i <= stage or matrix is steps.truth
        for layer in _layers(matrix, stretched if i in (1, 2) else 1.0)[: 2 if is_shown else 1]:
            figure.add_trace(layer.update(texttemplate="%{text}" if is_shown else ""), 1, i + 1)
    figure.update_annotations(font_size=12).update_xaxes(type="category", fixedrange=True)
    figure.update_yaxes(autorange="reversed", showgrid=False, fixedrange=True, dtick=1)
    return figure.update_layout(
        meta="themed", height=340, margin={"t": 60, "b": 10, "l": 10, "r": 10}
    )


def _layers(matrix: Floats, limit: float) -> list[go.Heatmap]:
    """Grey cells that say 0 where the matrix is exactly zero, and its other entries over them."""
    names = [f"x{i + 1}" for i in range(len(matrix))]
    grid = {"x": ["1st", "2nd"], "y": names, "xgap": 2, "ygap": 2}
    common = grid | {"showscale": False, "hoverinfo": "skip"}
    zeros = go.Heatmap(
        z=np.zeros(matrix.shape),
        text=np.where(matrix == 0, "0", ""),
        colorscale=[(end, "rgba(128,128,128,0.12)") for end in (0, 1)],
        textfont={"color": palette.GREY, "size": 12},
        **common,
    )
    entries = go.Heatmap(
        z=np.where(matrix == 0, np.nan, matrix),
        text=np.where(matrix == 0, "", np.char.mod("%.2f", matrix.round(2) + 0.0)),
        colorscale=_SHADES,
        zmin=-limit,
        zmax=limit,
        textfont={"size": 12},
        **common,
    )
    return [zeros, entries]
