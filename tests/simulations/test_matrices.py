"""Reading bare matrices, and their path."""

import numpy as np
import pytest
from scipy.linalg import eigh

from poi_core import InputError, sparse_eigh
from poi_core.selection.matrix_path import best_stop, matrix_path
from poi_core.simulations.pca import pca_model
from poi_core.tables.matrix import read_matrix

WHOLE = np.array([[1, 0.5, 0.2], [0.5, 1, 0.3], [0.2, 0.3, 1]])
NAMED = ",a,b,c\na,1,.5,.2\nb,.5,1,.3\nc,.2,.3,1\n"


@pytest.mark.parametrize(
    ("text", "names", "note"),
    [
        (NAMED, "abc", None),
        ("1,.5,.2\n.5,1,.3\n.2,.3,1\n", None, None),
        ("a;b;c\n1;0,5;0,2\n0,5;1;0,3\n0,2;0,3;1\n", "abc", None),
        (",a,b,c\na,1\nb,.5,1\nc,.2,.3,1\n", "abc", "across the diagonal"),
        (",a,b,c\na,1,.5,.2\nb,,1,.3\nc,,,1\n", "abc", "across the diagonal"),
        (",c,a,b\na,.2,1,.5\nb,.3,.5,1\nc,1,.2,.3\n", "abc", "order of its rows"),
        (",V1,V2,V3\na,1,.5,.2\nb,.5,1,.3\nc,.2,.3,1\n", "abc", "named differently"),
    ],
)
def test_the_ways_to_write_a_matrix(text, names, note):
    matrix = read_matrix(text, "A")
    np.testing.assert_array_equal(matrix.values, WHOLE)
    assert matrix.names == (names and list(names))
    assert [note in each for each in matrix.notes] == [True] * bool(note)


def test_a_second_matrix_is_matched_by_name():
    second = read_matrix(",c,a,b\nc,1,.2,.3\na,.2,1,.5\nb,.3,.5,1\n", "B")
    np.testing.assert_array_equal(second.ordered_like(read_matrix(NAMED, "A")).values, WHOLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,c\n1,.5,.2\n.5,1,.3\n", "B must be square, but it has 2 rows and 3 columns"),
        (",a,b,c\na,1,.5,.2\nb,.5,,.3\nc,.2,.3,1\n", "no finite number in row 'b', column 'b'"),
        (",a,b\na,1,.5\nb,.5,1\n", "A is 3 × 3 but B is 2 × 2"),
        (NAMED.replace("c", "z"), "B lacks 'c'"),
        ("0,0\n0,0\n", "B holds only zeros"),
        ("1e200,0\n0,1\n", "too extreme"),
        ("only\nwords\n", "B could not be read"),
    ],
)
def test_an_unusable_matrix_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(text, "B").ordered_like(read_matrix(NAMED, "A"))


@pytest.mark.parametrize("grid", ["relative", "paper"])
@pytest.mark.parametrize("method", ["POI-C", "FastPOI-L"])
@pytest.mark.filterwarnings("ignore::poi_core.FitWarning")
def test_every_stop_is_what_sparse_eigh_gives(method, grid):
    A, B = np.cov(pca_model("I", p=12).training.X.T), np.eye(12) + 0.2
    path = matrix_path(A, B, 2, method=method, grid=grid)
    np.testing.assert_allclose(path.solutions[0].eigenvalues.sum(), _dense_sum(A, B, method))
    for value, solution in list(zip(path.values, path.solutions, strict=True))[::4]:
        alone = sparse_eigh(A, B, 2, method=method, **{path.kind: value})
        np.testing.assert_allclose(solution.eigenvectors, alone.eigenvectors, atol=1e-6)
    assert len(path.at("n_variables", 5).rows) == 5


def _dense_sum(A, B, method):
    if method == "POI-C":
        return eigh(A, B)[0][-2:].sum()
    Z = np.linalg.solve(B, eigh(A)[1][:, -2:])
    return eigh(Z.T @ A @ Z, Z.T @ B @ Z)[0].sum()


def test_a_tuning_matrix_finds_the_true_variables():
    simulation = pca_model("II", p=60)
    A, tuning = (np.cov(each.X.T) for each in (simulation.training, simulation.tuning))
    solutions = matrix_path(A, None, 3).solutions
    best = solutions[best_stop(solutions, np.array([each.score(tuning) for each in solutions]))]
    assert best.support[:15].all()
    assert best.support[15:].mean() < 0.5


def test_an_indefinite_matrix_gives_its_largest_eigenvalue_and_a_note():
    path = matrix_path(np.diag([2.0, 1, -5]), None, 1)
    assert path.solutions[0].eigenvalues == pytest.approx([2])
    assert "from -5 to 2" in path.notes[0]
