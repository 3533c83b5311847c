import numpy as np
import pytest

from poi_core import InputError, filter_by_qc, read_table, suggest_preprocessing
from tests import samples
from tests.pitfalls.files import load


@pytest.mark.parametrize(
    ("X", "kind"),
    [
        (load("library_size")[0], "counts"),
        (load("unequal_depth")[0], "counts"),
        (load("diluted_with_gaps")[0], "intensities"),
        (np.log2(load("diluted_with_gaps")[0]), "logged"),
        (samples.load("khan_train")[0], "logged"),
        (samples.load("tecator")[0], "spectra"),
        (samples.load("nutrimouse")[1], "shares"),
        (samples.load("wine")[0], None),
        (samples.load("digits")[0], None),
    ],
)
def test_the_kind_of_data_is_recognised_and_its_steps_run(X, kind):
    suggestion = suggest_preprocessing(X)
    assert suggestion.kind == kind
    assert np.isfinite(suggestion.preprocess.fit_transform(X)).all()


def test_a_low_fill_is_suggested_only_for_a_limit_of_detection():
    X = load("diluted_with_gaps")[0]
    assert suggest_preprocessing(X).preprocess.impute == "mean"
    assert suggest_preprocessing(X.where(X > 500)).preprocess.impute == "half-minimum"


def test_qc_samples_filter_the_variables_and_then_leave():
    rows = ["id,type,steady,noisy,unseen", "a,case,1,2,3", "b,case,90,2,4", "c,blank,0,0,0"]
    rows += [f"q{k},QC,{10 + k},{10 * k + 1}," for k in range(3)]
    table = read_table("\n".join(rows).encode())
    filtered = filter_by_qc(table, "type", "QC")
    assert filtered.variables.to_dict() == {"steady": {"a": 1, "b": 90, "c": 0}}
    assert "'noisy', 'unseen'" in filtered.notes[-1]
    assert list(filter_by_qc(table, "type", "QC", max_rsd=1.0).variables) == ["steady", "noisy"]
    with pytest.raises(InputError, match="a spread needs 3"):
        filter_by_qc(table, "type", "blank")
    with pytest.raises(InputError, match="Raise the limit"):
        filter_by_qc(table, "type", "QC", max_rsd=0.01)
