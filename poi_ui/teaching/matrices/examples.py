"""Matrices to try the page on. They come from the wine sample and are read like any upload."""

import functools

import pandas as pd

from poi_core import Preprocessor, read_table
from poi_core.for_pages import lda
from poi_core.recipe.files import File
from poi_core.recipe.samples import bundled
from poi_ui.teaching.matrices.inputs import TUNING_A, TUNING_B, A, B

CORRELATIONS, CULTIVARS = "Wine correlations", "Wine cultivars"
EXAMPLES = {
    CORRELATIONS: "A holds the correlations of 13 measurements in half of the wines, and B is the "
    "identity: sparse PCA. The other half gives the tuning matrix.",
    CULTIVARS: "A is the covariance between three cultivars and B the covariance within them, in "
    "half of the wines: sparse LDA. The other half gives the tuning pair.",
}


@functools.cache
def example_files(name: str) -> dict[str, File]:
    table = read_table(bundled("wine.csv").read())
    X, classes = table.variables, pd.factorize(table.annotations["cultivar"])[0]
    matrices = {}
    for start, (left, right) in enumerate([(A, B), (TUNING_A, TUNING_B)]):
        half = X.iloc[start::2]
        if name == CORRELATIONS:
            matrices[left] = half.corr().to_numpy()
        else:
            problem = lda(Preprocessor().fit(X).transform(half), classes[start::2], 0.0)
            matrices[left] = problem.A.row_block(slice(None))
            matrices[right] = problem.B.row_block(slice(None))
    return {
        title: File.of(f"{title}.csv", pd.DataFrame(values, X.columns, X.columns).to_csv().encode())
        for title, values in matrices.items()
    }
