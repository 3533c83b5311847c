"""Sparse eigenvectors of any symmetric matrix, or of a pair."""

import streamlit as st

from poi_core.for_pages import matrix_path
from poi_ui.common.cache import digest
from poi_ui.common.shell import heading, open_page
from poi_ui.common.text import plain_markdown
from poi_ui.teaching.matrices.controls import choose_files, choose_settings, in_words
from poi_ui.teaching.matrices.inputs import A, B, read_matrices
from poi_ui.teaching.matrices.solutions import show_panel, show_solution
from poi_ui.visit.jobs import background
from poi_ui.visit.settings import Form

with open_page("Matrices"):
    form = Form("Matrices")
    progress = heading("Matrices: sparse solutions of A u = ℓ B u")
    with st.sidebar:
        files = choose_files(form)
    if A not in files:
        st.info(
            "Upload the matrix A in the sidebar: a published correlation matrix, say. It may have "
            "names in its first row and column, and one triangle may be left empty."
        )
        st.stop()
    matrices = read_matrices(files)
    names = matrices.given[A].labels
    with st.sidebar:
        settings = choose_settings(form, len(names), has_b=B in files)
    st.caption(plain_markdown(in_words(files, settings)))
    key, (left, right) = digest(matrices.key, settings), matrices.values(A, B)
    job = background("matrices", key, lambda p: matrix_path(left, right, **settings, progress=p))
    path = job.wait("Fitting…", progress)
    with st.container():
        for note in (*matrices.notes, *path.notes):
            st.info(plain_markdown(note))
    solution = show_panel(matrices, path, key)
    form.publish()
    for note in solution.notes:
        st.info(plain_markdown(note))
    show_solution(solution, names)
