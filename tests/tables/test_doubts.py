"""The reader says when it is unsure, and why it decided; and clean tables get no doubt."""

import copy
import io
import pickle
from collections import Counter

import numpy as np
import openpyxl
import pandas as pd
import pytest

from poi_core import InputError, read_table
from poi_core.reading import limits, sentences
from poi_core.tables.matrix import read_matrix
from tests.tables import generated
from tests.tables.files import LAYOUTS, read, said, saved, workbook

SAMPLE_DATA = LAYOUTS.parents[2] / "sample_data"


def codes(table):
    return [doubt.code for doubt in table.doubts]


def layout(name, **options):
    return read_table(LAYOUTS / name, **options)


def study(n=12, p=30, seed=0):
    random = np.random.default_rng(seed)
    values = (random.lognormal(6, 2, p) * random.lognormal(0, 0.4, (n, p))).round(2)
    names = [f"S{i}" for i in range(n)], [f"gene{j}" for j in range(p)]
    return pd.DataFrame(values, *names).rename_axis(index="sample", columns="gene")


@pytest.mark.parametrize("path", sorted(SAMPLE_DATA.glob("*.csv")), ids=lambda path: path.stem)
def test_the_sample_data_get_no_doubt(path):
    assert read_table(path).doubts == []


def test_clean_tables_are_read_rightly_and_seldom_doubted():
    outcomes = Counter(generated.outcome(generated.generated(seed)) for seed in range(50))
    assert outcomes["right"] >= 45 and outcomes["right"] + outcomes["right, with a doubt"] == 50


@pytest.mark.parametrize("fault", generated.FAULTS)
def test_a_planted_fault_is_mended_or_doubted(fault):
    outcomes = [generated.outcome(generated.generated(seed, fault)) for seed in range(5)]
    # A count under a meaningless name among sparse counts cannot always be told from a sample.
    assert outcomes.count("silently wrong") <= (fault == "count as a sample")


def test_one_word_does_not_turn_a_table_and_the_reasons_say_why():
    values = np.random.default_rng(0).lognormal([5.8, 1, 4.3, 0.5, 1.5, 3], 0.2, (40, 6)).round(2)
    names = ["weight", "logP", "polar_area", "donors", "acceptors", "heavy_atoms"]
    frame = pd.DataFrame(values, [f"drug{i}" for i in range(40)], names)
    table = read_table(frame.to_csv(index_label="compound"))
    assert table.variables.shape == (40, 6)
    (decision,) = (it for it in table.reading.decisions if it.question == "transpose")
    assert said(decision.reasons(True), "'compound'") and said(decision.reasons(False), "scale")


def test_an_answered_doubt_is_known_by_its_key_whatever_its_wording(monkeypatch):
    content = "id,a,b\ns1,1.5,-999\ns2,2,3\ns3,4,5\n"
    (before,) = read(content).doubts
    monkeypatch.setitem(sentences.SENTENCES, "missing_code", "Is {value:g} a gap?")
    (after,) = read(content).doubts
    assert (after, after.key, after.fields) == ("Is -999 a gap?", before.key, {"value": -999})
    assert read(content.replace("999", "99")).doubts[0].key != before.key
    for twin in (copy.deepcopy(before), pickle.loads(pickle.dumps(before))):
        assert (twin, twin.key, twin.answers) == (before, before.key, before.answers)


@pytest.mark.parametrize("in_columns", [False, True])
@pytest.mark.parametrize("line", ["sample", "variable"])
def test_the_answer_to_an_unlike_line_gives_the_clean_table(line, in_columns):
    clean = study()
    if line == "sample":
        frame = pd.concat([clean[:5], clean.mean().to_frame("X").T.round(2), clean[5:]])
    else:
        frame = clean.assign(X=clean.sum(axis=1).round(2))
    content = (frame.T if in_columns else frame).to_csv()
    (doubt,) = read_table(content).doubts
    assert (doubt.code, doubt.fields["names"]) == (f"unlike_{line}s", ["X"])
    mended = read_table(content, **doubt.answers[1].options)
    assert np.array_equal(mended.variables, clean) and not mended.doubts


def test_columns_that_qualify_the_variables_and_numbers_with_units_are_doubted():
    frame = study(p=4)
    assert said(read_table(frame.join(frame.add_suffix(" RT")).to_csv()).doubts, "'gene0 RT'")
    dressed = frame.assign(mass=frame["gene0"].map("{:.2f} mg".format))
    assert codes(read_table(dressed.to_csv())) == ["numbers_in_text"]


def test_a_table_of_statistics_is_no_table_of_samples():
    frame = study(n=3).T.set_axis(["logFC", "P.Value", "adj.P.Val"], axis=1)
    assert read_table(frame.to_csv()).doubts


def test_a_sheet_of_flags_is_not_taken_for_the_values():
    table = layout("nightingale_results.xlsx")
    assert (table.reading.sheet, table.variables.shape, table.doubts) == ("Results", (10, 5), [])
    assert table.descriptions.loc["LDL-C"].tolist()[:3] == ["LDL cholesterol", "mmol/l", 0.97]


def rows_of(frame):
    return [[frame.index.name, *frame], *frame.reset_index().to_numpy().tolist()]


def test_two_sheets_of_measurements_are_a_choice():
    content = workbook(Raw=rows_of(study()), Scaled=rows_of(study(p=28) / 7), Notes=[["x", 1]])
    (doubt,) = read_table(content).doubts
    assert [answer.options for answer in doubt.answers] == [{"sheet": "Raw"}, {"sheet": "Scaled"}]
    assert read_table(content, sheet="Scaled").doubts == []


def test_hidden_rows_and_columns_are_pointed_out():
    book = openpyxl.load_workbook(io.BytesIO(workbook(Notes=[["x"]], Data=rows_of(study()))))
    book["Notes"].row_dimensions[1].hidden = True
    assert read_table(saved(book)).doubts == []
    book["Data"].row_dimensions[3].hidden = book["Data"].row_dimensions[5].hidden = True
    book["Data"].column_dimensions["C"].hidden = True
    assert [doubt.fields for doubt in read_table(saved(book)).doubts] == [{"rows": 2, "columns": 1}]


def test_what_is_passed_over_is_a_doubt():
    words = pd.DataFrame({f"remark {i}": "x" for i in range(305)}, study().columns)
    assert "too_many_descriptions" in codes(read_table(study().T.join(words).to_csv()))
    first = layout("mwtab_two_analyses.txt")
    assert said(first.doubts, "'AN2'")
    second = layout("mwtab_two_analyses.txt", **first.doubts[0].answers[1].options)
    assert (second.variables.columns[0], second.doubts) == ("neg0", [])


def test_a_stated_size_that_the_file_lacks():
    (doubt,) = layout("cut_short.gct").doubts
    assert doubt.fields == {"noun": "variables", "stated": 2000, "found": 20}


def test_numbered_classes_that_programs_read_differently():
    table = layout("six_samples.gct").annotate(LAYOUTS / "six_samples.cls")
    assert said(table.doubts, "GenePattern", "GSEA", "'WT'", "'MUT'")
    same = layout("six_samples.gct").annotate(b"6 2 1\n# MUT WT\n0 0 0 1 1 1\n")
    assert codes(same) == ["by_position"]


def test_a_missing_code_reaches_annotations_but_spares_class_codes():
    phenotype = layout("plink_missing_phenotype.raw").annotations["PHENOTYPE"]
    assert set(phenotype.dropna()) == {"1", "2"} and phenotype.isna().any()
    table = read("id,group,a\np,0,1.5\nq,1,0\nr,-9,3\ns,0,4\nt,1,2\n", missing=[-9, 0])
    assert table.annotations["group"].fillna("").tolist() == ["0", "1", "", "0", "1"]


def test_what_a_long_report_did_not_identify_or_quantify():
    table = layout("diann_long.tsv")
    assert not {"P10003", "P10005"} & set(table.variables)
    assert np.isnan(table.variables.loc["S0", "P10010"]) and said(table.notes, "PG.Q.Value")


def test_empty_descriptions_of_a_maf_are_no_samples():
    file = pd.read_csv(LAYOUTS / "metabolights_maf.tsv", sep="\t")
    for name in ("uri", "fragmentation", "modifications", "database_version", "opt_note", "cv"):
        file.insert(file.columns.get_loc("ctl_a"), name, "")
    table = read_table(file.to_csv(sep="\t", index=False))
    assert (table.variables.shape, table.doubts) == ((6, 10), [])


@pytest.mark.parametrize("name", ["LLOQ", "ULOQ µM", "LOD (calc.) 1036372116/1 [µM]", "<LOD"])
def test_rows_of_limits_in_a_biocrates_workbook(name):
    rows = pd.read_csv(LAYOUTS / "biocrates.csv", header=None, dtype=str).fillna("")
    limit = rows[rows.apply(lambda row: row.str.startswith("LOD").any(), axis=1)].iloc[0]
    more = [name if cell.startswith("LOD") else cell for cell in limit]
    cells = rows.to_numpy().tolist()
    table = read_table(workbook(Data=[*cells[: limit.name], more, more, *cells[limit.name :]]))
    assert (table.variables.shape, table.doubts) == ((9, 5), [])


def test_a_typo_in_a_long_table_is_named_and_its_column_stays():
    rows = [
        f"P{i},{['control', 'treated'][i % 2]},{name},{100 + 7.5 * i * j}"
        for i in range(6)
        for j, name in enumerate("wxyz")
    ]
    table = read("sample,group,metabolite,value\n" + "\n".join(rows).replace("con", "Con", 1))
    assert table.annotations["group"].tolist() == ["control", "treated"] * 3
    assert codes(table) == ["odd_cell"] and said(table.doubts, "'Control'", "row 2", "'P0'")


def test_the_absent_pairs_of_a_thin_long_table_are_gaps_or_zeros():
    pairs = np.argwhere(np.random.default_rng(0).random((60, 2000)) < 0.01)
    content = "sample,OTU,count\n" + "".join(f"S{i},OTU_{j},{1 + j % 97}\n" for i, j in pairs)
    table = read_table(content)
    assert (len(table.variables), table.variables.count().sum()) == (60, len(pairs))
    assert codes(table) == ["absent_pairs"]
    zeros = read_table(content, **table.doubts[0].answers[0].options)
    assert zeros.variables.equals(table.variables.fillna(0)) and not zeros.doubts


def test_a_long_table_may_have_more_rows_than_there_may_be_samples(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINES", 100)
    long = study().stack().rename("value").to_csv()
    assert read_table(long).variables.shape == (12, 30)
    with pytest.raises(InputError, match="limit of 100 rows"):
        read_table(long, long=False)


def test_separators_up_to_a_spreadsheets_last_column_cost_nothing():
    rows = "".join(f"s{i},{i % 7}.5,{i % 11}.25\n" for i in range(5000))
    table = read("id,a,b" + "," * 16381 + "\n" + rows)
    assert (table.variables.shape, table.doubts) == ((5000, 2), [])


def test_genes_that_became_dates_get_a_remark():
    frame = study().rename(columns={"gene3": "1-Mar", "gene7": "2-Sep"})
    table = read_table(frame.T.to_csv())
    assert said(table.notes, "dates", "'1-Mar', '2-Sep'") and table.variables.shape == (12, 30)


def test_a_symmetric_matrix_may_begin_with_a_count():
    values = np.add.outer(np.arange(6), np.arange(6)) + 1 + np.diag([0, 9, 9, 9, 9, 9])
    content = pd.DataFrame(values).to_csv(header=False, index=False)
    np.testing.assert_equal(read_matrix(content, "A").values, values)


def test_an_adat_file_and_its_copy_as_csv_agree():
    content = (LAYOUTS / "somascan_saved_as_csv.csv").read_text()
    adat = "\n".join(line.rstrip(",") for line in content.splitlines()[:9]).replace(",", "\t")
    adat += "\n" + "\n".join(content.splitlines()[9:]).replace(",", "\t")
    assert read_table(adat).variables.equals(read_table(content).variables)


def test_two_rows_name_the_columns_when_one_gives_the_quantity():
    frame = study(n=4).T
    both = pd.concat({"raw_counts": frame.round(), "RPKM": frame / 90}, axis=1).swaplevel(axis=1)
    table = read_table(both.sort_index(axis=1).rename_axis(None).to_csv())
    assert np.array_equal(table.variables, frame.round().T) and len(table.reading.blocks) == 2


def test_the_means_of_groups_are_no_samples():
    frame = study()
    means = pd.DataFrame({"WT": frame[:6].mean(), "KO": frame[6:].mean()})
    table = read_table(frame.T.join(means.round(2)).to_csv(), transpose=True)
    assert said(table.doubts, "'WT', 'KO'")


@pytest.mark.parametrize("pattern", ["{} Error", "e_{}", "{}_2SE"])
def test_errors_beside_their_measurements_are_doubted(pattern):
    frame = study(p=6)
    table = read_table(frame.join(frame.rename(columns=pattern.format) / 9).to_csv())
    assert said(table.doubts, "qualify", pattern.format("gene1"))


def test_a_word_beside_a_spectrum_is_doubted():
    frame = study().set_axis(["Moisture", *range(1100, 1158, 2)], axis=1)
    assert said(read_table(frame.to_csv()).doubts, "'Moisture'")
