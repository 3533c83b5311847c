import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks import studies
from poi_core import InputError, Preprocessor, check_study
from poi_core.preparing.pitfalls.association import association
from tests import samples
from tests.pitfalls.files import load

pytestmark = pytest.mark.filterwarnings("error")
EXPECTED = {
    "confounded_batch": ("confounder", ["'batch'", "10% error"], {"covariates": ["batch"]}),
    "repeated_subjects": ("repeats", ["'subject'"], {"groups": "subject"}),
    "paired": ("pairs", ["'subject'", "within"], {"groups": "subject", "within_groups": True}),
    "library_size": ("totals", ["first principal", "88%"], {"preprocess": {"normalize": "sum"}}),
    "unequal_depth": ("totals", ["depth", "'control'"], {"preprocess": {"normalize": "rarefy"}}),
    "diluted_with_gaps": ("totals", ["dilution"], {"preprocess": {"normalize": "quotient"}}),
    "absent_in_one_class": (
        "missing cells",
        ["'v0', 'v1', 'v2'", "'control'"],
        {"preprocess": {"impute": "half-minimum"}},
    ),
    "rare_class": ("unequal classes", ["'rare'", "20 samples"], {"priors": "equal"}),
    "one_outlier": ("dominant sample", ["'s00'"], {"drop_samples": ["s00"]}),
}


def kinds(*study, **options):
    return [finding.kind for finding in check_study(*study, **options)]


def draw(make, seed=0, *size):
    return make(np.random.default_rng(seed), *size)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_pitfall_is_named_with_its_remedy(name):
    kind, words, remedy = EXPECTED[name]
    (finding,) = check_study(*load(name))
    assert (finding.kind, finding.remedy) == (kind, remedy)
    assert [word for word in words if word not in str(finding)] == []
    if "preprocess" in remedy:
        assert kinds(*load(name), preprocess=Preprocessor(**remedy["preprocess"])) == []


@pytest.mark.parametrize("size", [(30, 40), (90, 300)])
@pytest.mark.parametrize("make", studies.MISLEADING)
def test_the_same_pitfall_is_noticed_under_other_names_and_sizes(make, size):
    assert EXPECTED[make.__name__][0] in kinds(*draw(make, 1, *size))


def test_at_most_one_sound_study_in_ten_raises_anything():
    alarms = [bool(kinds(*draw(make, seed))) for make in studies.SOUND for seed in range(10)]
    assert np.mean(alarms) <= 0.1


@pytest.mark.parametrize("name", ["khan_train", "wine", "diabetes"])
def test_sound_samples_are_quiet(name):
    assert kinds(*samples.load(name)) == []


def test_a_restatement_of_the_response_is_no_confounder():
    random = np.random.default_rng(0)
    score, X = random.normal(size=60), random.normal(size=(60, 30))
    X[:, :8] += 2 * score[:, None]
    high = score > 0
    restated = {"batch": np.where(high, "x", "z"), "code": high * 1.0, "score": score}
    assert kinds(X, high, restated) == []
    assert kinds(X, score, restated | {"odds": np.exp(score)}) == []


def test_a_drift_is_a_confounder_when_one_class_was_measured_first():
    X, y, _ = draw(studies.noise)
    X.iloc[:, :25] += np.linspace(0, 4, 40)[:, None]
    (finding,) = check_study(X, y, {"run": np.arange(40)})
    assert finding.remedy == {"covariates": ["run"]}
    assert kinds(X, y, {"run": np.arange(40)}, covariates=["run"]) == []


def test_a_batch_that_shifts_both_blocks_is_a_confounder():
    X, _, annotations = draw(studies.confounded_batch)
    Y = draw(studies.confounded_batch, 1)[0]
    assert kinds(X, Y, annotations) == ["confounder"]
    assert kinds(X, draw(studies.noise, 1)[0], annotations) == []


def test_repeats_are_noticed_by_numbers_as_names_or_with_no_annotation():
    X, y, _ = draw(studies.repeated_subjects, 0, 48, 30)
    assert check_study(X, y, {"n": np.arange(48) // 3 + 101})[0].remedy == {"groups": "n"}
    (finding,) = check_study(X, y)
    assert X.index.difference(finding.remedy["drop_samples"]).tolist() == sorted(X.index[::3])


def test_adjusting_for_the_subject_answers_a_paired_design():
    assert kinds(*load("paired"), covariates=["subject"]) == []


def test_rows_that_agree_by_chance_are_no_repeats():
    assert kinds(np.random.default_rng(0).random((200, 12)) < 0.2) == []


def test_a_pseudo_count_does_not_pass_for_a_cure_of_unequal_depth():
    for transformation in ("clr", "log-cpm"):
        steps = Preprocessor(transformation=transformation)
        assert kinds(*load("unequal_depth"), preprocess=steps) == ["totals"]


def test_gaps_are_noticed_as_zeros_and_in_logged_data():
    X, y, _ = load("absent_in_one_class")
    assert check_study(X.fillna(0), y)[0].names == ("v0", "v1", "v2")
    assert check_study(np.log(X) - 8, y)[0].remedy == {"preprocess": {"impute": "minimum"}}


def test_arrays_and_frames_in_another_order_give_the_same_findings():
    X, y, annotations = load("confounded_batch")
    shuffled = annotations.sample(frac=1, random_state=0)
    assert check_study(X, y[::-1], shuffled) == check_study(X, y, annotations)
    assert kinds(X.to_numpy(), list(y), annotations.to_numpy()) == ["confounder"]


@pytest.mark.parametrize("seed", range(30))
def test_odd_studies_get_findings_and_no_traceback(seed):
    random = np.random.default_rng(seed)
    n, p = random.choice([1, 4, 9, 30]), random.choice([1, 2, 9, 40])
    values = [random.normal, random.lognormal, random.poisson][seed % 3](size=(n, p)).astype(float)
    values[random.random((n, p)) < random.choice([0, 0.3, 1], p=[0.5, 0.45, 0.05])] = np.nan
    values[random.random(n) < 0.2] = random.choice([0, np.nan, 1])
    labels = pd.Series(random.choice(["a", "b", "c", None], n))
    annotations = {
        "pair": np.arange(n) // 2,
        "label": labels[::-1].to_numpy(),
        "when": pd.date_range("2024-01-01", periods=n),
        "number": pd.array(random.choice([1, 2, 30, None], n), dtype="Int64"),
        "nothing": np.full(n, np.nan),
    }
    y = [None, labels, random.normal(size=n), random.normal(size=(n, 3)), np.ones(n)][seed % 5]
    assert all(str(finding).endswith(".") for finding in check_study(values, y, annotations))


def test_bad_input_names_the_cause():
    X, y, annotations = load("confounded_batch")
    with pytest.raises(InputError, match="40 samples but y has 39"):
        check_study(X, y[1:])
    with pytest.raises(InputError, match="Leave out 'group'"):
        check_study(X.join(y))
    with pytest.raises(InputError, match="no 'site'"):
        check_study(X, y, annotations, covariates=["site"])


def test_one_variable_s_association_is_the_analysis_of_variance():
    values, codes = np.random.default_rng(0).normal(size=30), np.arange(30) % 3
    expected = stats.f_oneway(*(values[codes == code] for code in range(3))).pvalue
    assert association(np.eye(3)[codes], values[:, None]).p_value == pytest.approx(expected)


@pytest.mark.parametrize("shared", [0, 2])
def test_the_association_of_a_table_keeps_its_level_however_the_variables_correlate(shared):
    random = np.random.default_rng(0)
    values = random.normal(size=(30, 80)) + shared * random.normal(size=(30, 1))
    p_values = [association(random.normal(size=(30, 2)), values).p_value for _ in range(400)]
    assert 0.005 < np.mean(np.less(p_values, 0.05)) < 0.075


def test_a_few_wild_variables_can_make_a_sample_dominate_a_wide_table():
    X = draw(studies.noise, 0, 40, 1000)[0]
    X.iloc[7, :50] += 40
    assert check_study(X)[0].names == ("s7",)


def test_a_taxon_that_one_class_lacks_is_named():
    X, y, _ = draw(studies.even_counts)
    X["v9"] = np.random.default_rng(0).negative_binomial(2, 0.05, 40) * (y == "case")
    assert check_study(X, y)[0].remedy == {"drop_variables": ["v9"]}
