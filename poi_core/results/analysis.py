"""A fitted model's results as labelled tables."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from poi_core.arrays import Floats
from poi_core.errors import InputError
from poi_core.results.new_samples import Projection, match_columns
from poi_core.solver.arguments import one_of
from poi_core.tables.write import to_csv_bytes
from poi_core.validation.labels import BLOCKS, block_names, kind_of, variable_index


class Analysis:
    """A fitted estimator, and how its components are shown.

    Column k of every table is the model's component ``order[k]`` times ``signs[k]``, under the name
    ``component_names[k]``. `settings` is any JSON data to be saved along with the model.
    """

    def __init__(
        self,
        model: Any,
        *,
        order: Any = None,
        signs: Any = None,
        component_names: Sequence[str] | None = None,
        settings: Mapping[str, Any] | None = None,
    ) -> None:
        check_is_fitted(model, "solutions_")
        count = model.n_components_
        self.model, self.kind, self.settings = model, kind_of(model), dict(settings or {})
        self.order = np.arange(count) if order is None else np.asarray(order, dtype=np.intp)
        self.signs = np.ones(count) if signs is None else np.asarray(signs, dtype=float)
        self.component_names = list(component_names or (f"Component {k + 1}" for k in range(count)))
        if not (
            sorted(self.order) == list(range(count))
            and np.array_equal(np.abs(self.signs), np.ones(count))
            and len(set(self.component_names)) == len(self.component_names) == count
        ):
            raise InputError(
                f"For {count} components, order must hold 0 to {count - 1}, signs {count} values "
                f"of 1 or -1, and component_names {count} different names."
            )

    def scores(self, X: Any, y: Any = None) -> pd.DataFrame:
        """A row for each sample. For CCA, `y` is the second block, whose variates then follow."""
        if self.kind != "CCA" or y is None:
            return self._framed(self.model.transform(X), _sample_index(X))
        frames = [self._framed(each, _sample_index(X)) for each in self.model.transform(X, y)]
        named = [f.add_suffix(f", {block} block") for f, block in zip(frames, BLOCKS, strict=True)]
        return pd.concat(named, axis=1)

    def loadings(self) -> pd.DataFrame:
        """A row for each variable: its weights, on the preprocessed scale."""
        blocks = range(len(self.model.solutions_))
        weights = [self.model._in_full(block, self.model._weights(block)).T for block in blocks]
        return self._framed(np.vstack(weights), variable_index(self.model))

    def selected(self) -> pd.DataFrame:
        """The loadings of the selected variables, the longest row first (within each block)."""
        supports = [self.model._support(block) for block in range(len(self.model.solutions_))]
        loadings = self.loadings()
        blocks = np.repeat(range(len(supports)), [len(support) for support in supports])
        order = np.lexsort((-np.linalg.norm(loadings, axis=1), blocks))
        return loadings.iloc[order[np.concatenate(supports)[order]]]

    def eigenvalues(self) -> pd.DataFrame:
        """A row for each component, measured on the training samples."""
        model = self.model
        columns = {
            "training_correlation" if self.kind == "CCA" else "eigenvalue": model.eigenvalues_
        }
        if self.kind != "CCA":
            columns["regression_eigenvalue"] = model.regression_eigenvalues_
        if self.kind == "PCA":
            columns["explained_variance_ratio"] = model.explained_variance_ratio_
        index = pd.Index(self.component_names, name="component")
        return pd.DataFrame(columns).iloc[self.order].set_axis(index)

    def tables(self, X: Any, y: Any = None) -> dict[str, pd.DataFrame]:
        return {
            "scores": self.scores(X, y),
            "loadings": self.loadings(),
            "selected_variables": self.selected(),
            "eigenvalues": self.eigenvalues(),
        }

    def write_tables(self, folder: str | PathLike[str], X: Any, y: Any = None) -> None:
        """The `tables` as CSV files, in which a spreadsheet finds no formula to run."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        for name, table in self.tables(X, y).items():
            Path(folder, f"{name}.csv").write_bytes(to_csv_bytes(table, index=True))

    def project(self, samples: pd.DataFrame, *, block: str = "first") -> Projection:
        """Scores, and for LDA classes, of new samples whose columns are matched by name.

        The training data's preprocessing is applied. For CCA, `block` may also be "second".
        """
        index = BLOCKS.index(one_of(block, "block", BLOCKS[: len(self.model.solutions_)]))
        matched, notes = match_columns(self.model, index, samples)
        prepared = self.model.preprocessors_[index].transform(matched)
        prepared = prepared[:, self.model.preprocessors_[index].usable_]
        scores = self._framed(self.model._scores(prepared, index), _sample_index(samples))
        if self.kind != "LDA":
            return Projection(scores, None, None, notes)
        X = matched if self.model._names(0) is not None else matched.to_numpy()
        classes = pd.Series(self.model.predict(X), scores.index, name="Predicted class")
        probabilities = pd.DataFrame(self.model.predict_proba(X), scores.index, self.model.classes_)
        return Projection(scores, classes, probabilities, notes)

    @property
    def variables(self) -> list[pd.Index]:
        """The names in each block."""
        return block_names(self.model)

    def _framed(self, columns: Any, index: pd.Index) -> pd.DataFrame:
        # Adding zero turns the -0.0 of a flipped sign into 0.0.
        shown: Floats = np.asarray(columns)[:, self.order] * self.signs + 0.0
        return pd.DataFrame(shown, index, self.component_names)


def _sample_index(X: Any) -> pd.Index:
    index = X.index if isinstance(X, pd.DataFrame) else pd.RangeIndex(len(X))
    return index.rename("sample") if index.names == [None] else index
