"""What an analysis page is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from poi_core.preparing.preprocess import Preprocessor
from poi_core.reading.findings import Answer
from poi_core.tables.labels import variable_labels


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    #: Of the whole data and every data setting: the one key to cache on.
    digest: str
    #: The key of a bundled sample; None for the visitor's own data.
    sample: str | None
    variables: pd.DataFrame
    annotations: pd.DataFrame
    second_block: pd.DataFrame | None = None
    preprocess: Preprocessor | tuple[Preprocessor, Preprocessor] = field(
        default_factory=Preprocessor
    )
    notes: list[str] = field(default_factory=list)
    default_response: str | None = None
    layout: str | None = None
    #: Statements that rebuild `variables`, `annotations` and `second_block` from `files`. They
    #: define `labels` too, and `second_labels`, each only if it differs from the IDs.
    code: str = ""
    #: The files that `code` reads from the current folder, by name.
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    #: Those of the notes that the visitor should check.
    doubts: list[str] = field(default_factory=list)
    #: The choices made on the Data page, as JSON values; `store.restore_settings` takes them back.
    settings: Mapping[str, Any] = field(default_factory=dict)
    #: For a note or a doubt, the file of the plan that it is about, and the answers to it.
    answers: Mapping[str, tuple[str, tuple[Answer, ...]]] = field(default_factory=dict, repr=False)
    #: The annotations before any sample was left out; None if they are `annotations`.
    all_annotations: pd.DataFrame | None = field(default=None, repr=False)
    #: A row for each variable, under its ID; likewise for the second block, if there is one.
    descriptions: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    second_descriptions: pd.DataFrame | None = field(default=None, repr=False)
    #: The description that labels the variables of each block; None for their IDs.
    label: str | None = None
    second_label: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "descriptions", _following(self.descriptions, self.variables))
        if self.second_block is not None:
            second = _following(self.second_descriptions, self.second_block)
            object.__setattr__(self, "second_descriptions", second)

    @cached_property
    def labels(self) -> pd.Series:
        """What to show for each variable, by ID. Labels may repeat, but none is empty."""
        return variable_labels(self.descriptions, self.label)

    @cached_property
    def second_labels(self) -> pd.Series | None:
        if self.second_descriptions is None:
            return None
        return variable_labels(self.second_descriptions, self.second_label)


def _following(descriptions: pd.DataFrame | None, block: pd.DataFrame) -> pd.DataFrame:
    return (pd.DataFrame() if descriptions is None else descriptions).reindex(block.columns)
