"""What an analysis page is given."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from poi_core.preparing.preprocess import Preprocessor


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
    preprocess: Preprocessor = field(default_factory=Preprocessor)
    notes: list[str] = field(default_factory=list)
    default_response: str | None = None
    layout: str | None = None
    #: Statements that rebuild `variables`, `annotations` and `second_block` from `files`.
    code: str = ""
    #: The files that `code` reads from the current folder, by name.
    files: Mapping[str, bytes] = field(default_factory=dict, repr=False)
    #: Those of the notes that the visitor should check.
    doubts: list[str] = field(default_factory=list)
    #: The choices made on the Data page, as JSON values; `store.restore_settings` takes them back.
    settings: Mapping[str, Any] = field(default_factory=dict)
