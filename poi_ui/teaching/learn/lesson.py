"""The topics in order, each with links to pages that are set up to show it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from poi_ui.common.shell import page_files
from poi_ui.teaching.learn.stepper import show_stepper
from poi_ui.visit.settings import Form

_TEXTS = Path(__file__).with_name("topics")


class PageLink(NamedTuple):
    label: str
    page: str
    settings: dict[str, str]


@dataclass(frozen=True)
class Topic:
    """`name` is the text's file and the heading's anchor."""

    name: str
    title: str
    links: list[PageLink]
    demonstration: Callable[[Form], None] | None = None


def _simulation(label: str, model: str, **settings: str) -> PageLink:
    return PageLink(label, "Simulations", {"model": model, **settings})


def _sample(label: str, page: str, data: str, **settings: str) -> PageLink:
    return PageLink(label, page, {"data": data, **settings})


TOPICS = [
    Topic(
        "eigenproblem",
        "The eigenproblem",
        [PageLink("Solve one from two matrices", "Matrices", {"matrices": "Wine cultivars"})],
    ),
    Topic(
        "methods",
        "A and B for each method",
        [
            _sample("PCA of tissues", "PCA", "tissue", method="POI-C"),
            _sample("The same by POI-R", "PCA", "tissue", method="POI-R"),
            _sample("LDA of tumours", "LDA", "khan", method="FastPOI-C"),
            _sample("SIR of spectra", "SIR", "tecator", method="POI-C"),
            _sample("CCA of genes and lipids", "CCA", "nutrimouse", method="POI-C"),
            _sample("ICS of wines", "ICS", "wine", method="POI-C"),
            _simulation("A link that SIR misses", "Symmetric link by SIR"),
            _simulation("The same by SAVE", "Symmetric link by SAVE"),
        ],
    ),
    Topic(
        "wide",
        "Why plain PCA fails when p > n",
        [
            _simulation(
                "Plain PCA of 1,000 variables: drag right", "PCA I", p="1000", relative_penalty="0"
            ),
            _simulation("The same with 25 variables", "PCA I", p="25", relative_penalty="0"),
        ],
    ),
    Topic(
        "iteration",
        "The iteration, stage by stage",
        [_simulation("The same at full size", "PCA II")],
        show_stepper,
    ),
    Topic(
        "penalties",
        "Lasso against group lasso",
        [
            _simulation("Shared variables, group lasso", "PCA I", d="5", method="POI-C"),
            _simulation("Shared variables, lasso", "PCA I", d="5", method="POI-L"),
            _simulation("Separate blocks, group lasso", "PCA II", d="5", method="POI-C"),
            _simulation("Separate blocks, lasso", "PCA II", d="5", method="POI-L"),
        ],
    ),
    Topic(
        "fast",
        "POI against Fast POI",
        [
            _simulation("Weak components, POI", "PCA III", d="5", p="500", method="POI-C"),
            _simulation("Weak components, Fast POI", "PCA III", d="5", p="500", method="FastPOI-C"),
            _simulation("Classes, POI", "LDA II", method="POI-C"),
            _simulation("Classes, Fast POI", "LDA II", method="FastPOI-C"),
        ],
    ),
    Topic(
        "tuning",
        "Choosing the penalty",
        [
            _simulation("The score beside the distance", "PCA I"),
            _simulation("The score beside the error rate", "LDA I"),
        ],
    ),
    Topic(
        "views",
        "How to read each view",
        [_sample("All four views, with 20 genes", "LDA", "khan", method="POI-R", n_variables="20")],
    ),
]


def show_contents() -> None:
    st.markdown("\n".join(f"{i}. [{t.title}](#{t.name})" for i, t in enumerate(TOPICS, start=1)))


def keep_place() -> None:
    script = Path(__file__).with_name("place.js").read_text(encoding="utf-8")
    with st.container(key="unseen_place"):
        st.components.v2.component("poi_place", js=script)(key="learn.place")


def topic_text(name: str) -> str:
    return (_TEXTS / f"{name}.md").read_text(encoding="utf-8")


def show_topic(topic: Topic, form: Form) -> None:
    st.header(topic.title, anchor=topic.name)
    st.markdown(topic_text(topic.name))
    if topic.demonstration:
        topic.demonstration(form)
    with st.container(horizontal=True, gap="xsmall"):
        for link in topic.links:
            st.page_link(
                page_files()[link.page],
                label=f":primary[{link.label} →]",
                query_params=link.settings,
                help=f"Open the {link.page} page, set up to show this.",
            )
