"""The files that instruments and pipelines write, read with no option set."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest

from poi_core import InputError, read_table
from tests.tables.files import LAYOUTS, read, said, workbook

SIX = ["ctl_a", "ctl_b", "ctl_c", "drug_a", "drug_b", "drug_c"]
CLASSES = dict(zip(SIX, ["ctl"] * 3 + ["drug"] * 3, strict=True))

#: The shape, and the first sample, variable, label and value, as the file has them.
READINGS = {
    "mzmine_quant.csv": ((6, 10), "ctl_a", "360", "385.3034 @ 9.86", 82200.8),
    "msdial_alignment.txt": ((4, 10), "1a", "0", "190.3840 @ 5.80", 1544),
    "metabolights_maf.tsv": ((6, 10), "ctl_a", "484.6048 @ 266.63", None, 2843.1),
    "otu_table_with_taxonomy.tsv": ((6, 10), "ctl_a", "632077", "p__Alphia", 0),
    "olink_long.csv": ((6, 5), "ctl_a", "ZQA1", None, 6.21),
    "tidy_long.csv": ((6, 4), "ctl_a", "alanine", None, 1.77),
    "skyline_long.csv": ((6, 4), "ctl_a", "PX 30:1", None, 27514),
    "maxquant_proteinGroups.txt": ((4, 8), "A1", "X0Z369", "ZQA1", 0),
    "olink_wide.csv": ((8, 5), "A1", "ZQA1", None, 11.4),
    "biocrates.csv": ((9, 5), "9100001188", "C0", None, 21.56),
    "mothur.shared": ((6, 8), "ctl_a", "Otu001", None, 147),
    "cbioportal_expression.txt": ((8, 6), "XX-01-A001-01", "ZQA1", None, 0.84),
    "counts_genes_named_like_roles.tsv": ((6, 10), "ctl_a", "ZQA1", None, 687),
    "counts_with_gene_names.tsv": ((6, 10), "ctl_a", "ENSXXXG00000000001", "ZQA1", 65),
    "htseq_counts.tsv": ((6, 10), "ctl_a", "ZQA1", None, 854),
    "geo_series_matrix.txt": ((6, 10), "GSM9000001", "9001_at", None, 4.56),
    "expression.gct": ((6, 10), "ctl_a", "9001_at", "ZQA1", 10.63),
    "diann_pg_matrix.tsv": ((6, 10), "11_Slot1-11_1_411", "X0Z001", "ZQA1", 45635.2),
    "mwtab.txt": ((6, 10), "S90001", "INVENTOL-A", None, 83934),
    "featurecounts.txt": ((4, 8), "ctl_b", "ZQA1", None, 20),
    "weka.arff": ((10, 6), "1", "band_1", None, 0.55),
    "metaphlan_merged.txt": ((6, 7), "Patient_1", "k__Bacteria", None, 100),
    "plink.raw": ((10, 6), "I0", "rs90000_A", None, 2),
    "uci_id_and_class.data": ((14, 5), "1778030", "Column 2", None, 6),
    "qualtrics.csv": ((8, 4), "R_x0k803", "Q1", "I like tea", 2),
    "likert_with_row_numbers.csv": ((14, 5), "61001", "A1", None, 4),
    "proteome_discoverer_r_headers.txt": (
        (4, 30),
        "F1",
        "Q9ZZ00",
        "Invented protein 0 OS=Nullus fictus GN=INV0",
        3161226,
    ),
    "nanostring_rcc_collector.csv": ((6, 14), "AA1-a", "Abx1", None, 1301),
    "perseus_matrix.txt": ((6, 8), "A_1", "Q9ZZ00", "INV0", 8.8),
    "humann_pathabundance.tsv": ((4, 10), "S101", "PWY-9900: invented pathway 0", None, 21.41),
    "redcap_repeating.csv": ((20, 5), "1", "cog_1", None, 8.5),
    "cellprofiler_image.csv": ((12, 6), "w01_dna.tif", "Count_Nuclei", None, 133),
    "progenesis_one_block.csv": ((6, 8), "run_blank_r1", "5.50_573.3165m/z", None, 69144.26),
    "somascan_saved_as_csv.csv": ((5, 6), "s1", "90000-1", "INV0", 362),
    "geo_dataset_full.soft": ((6, 40), "GSM100", "0_at", "G0", 393.1),
    "diann_long.tsv": ((6, 28), "S0", "P10000", "G0", 981256.0013203238),
    "olink_control_assays.csv": ((20, 21), "S0", "IL0", None, -1.680333677376483),
    "weights.arff": ((8, 3), "1", "a", None, 0.5),
    "inline_comment.arff": ((8, 3), "1", "a", None, 0.5),
}
IN_DOUBT = {"metaphlan_merged.txt", "uci_id_and_class.data", "humann_pathabundance.tsv"}


def layout(name, **options):
    return read_table(LAYOUTS / name, **options)


@pytest.mark.parametrize("name", READINGS)
def test_the_right_reading(name):
    shape, sample, variable, label, value = READINGS[name]
    table = layout(name)
    assert table.variables.shape == shape
    assert (table.variables.index[0], table.variables.columns[0]) == (sample, variable)
    assert (table.labels.iloc[0], table.variables.iloc[0, 0]) == (label or variable, value)
    assert table.descriptions.index.equals(table.variables.columns)
    assert bool(table.doubts) == (name in IN_DOUBT)


@pytest.mark.parametrize("name", READINGS)
def test_the_same_from_windows_and_compressed(name):
    content = (LAYOUTS / name).read_text().replace("\n", "\r\n")
    for variant in (gzip.compress(content.encode("utf-8-sig")), content.encode("utf-16")):
        pd.testing.assert_frame_equal(read_table(variant).variables, layout(name).variables)


@pytest.mark.parametrize("name", ["olink_wide.csv", "biocrates.csv", "mzmine_quant.csv"])
def test_the_same_from_a_workbook(name):
    rows = pd.read_csv(LAYOUTS / name, header=None, dtype=str, skip_blank_lines=False)
    table = read_table(workbook(Data=rows.fillna("").to_numpy().tolist()))
    pd.testing.assert_frame_equal(table.variables, layout(name).variables)


@pytest.mark.parametrize(
    ("name", "annotation", "first"),
    [
        ("msdial_alignment.txt", "Class", ["1", "1", "2", "2"]),
        ("tidy_long.csv", "group", ["ctl", "ctl", "ctl", "drug"]),
        ("geo_series_matrix.txt", "agent", ["none", "none", "none", "drug"]),
        ("geo_series_matrix.txt", "title", SIX[:4]),
        ("mwtab.txt", "Diet", ["low", "low", "low", "high"]),
        ("weka.arff", "class", ["rock", "metal", "rock", "metal"]),
        ("uci_id_and_class.data", "Column 7", ["2", "4", "4", "2"]),
        ("plink.raw", "SEX", ["1", "2", "1", "2"]),
        ("biocrates.csv", "Sample Description", ["1", "1", "1", "2"]),
        ("olink_wide.csv", "Plate ID", ["plate1"] * 4),
        ("perseus_matrix.txt", "Grouping", list("AAAB")),
        ("progenesis_one_block.csv", "Row 2", ["Blank"] * 3 + ["Treated"]),
        ("redcap_repeating.csv", "race", ["b"] * 4),
        ("nanostring_rcc_collector.csv", "Binding Density", [0.58, 0.52, 0.48, 0.54]),
        ("weights.arff", "class", list("ABAB")),
        ("inline_comment.arff", "class", list("ABAB")),
    ],
)
def test_annotations(name, annotation, first):
    assert layout(name).annotations[annotation].tolist()[:4] == first


@pytest.mark.parametrize(
    ("name", "description", "first"),
    [
        ("mzmine_quant.csv", "row m/z", 385.3034),
        ("olink_wide.csv", "LOD", 1.87),
        ("olink_wide.csv", "Uniprot ID", "X00000"),
        ("olink_long.csv", "LOD", 0.3),
        ("biocrates.csv", "Class", "Acylcarnitines"),
        ("maxquant_proteinGroups.txt", "Score", 103.92),
        ("cbioportal_expression.txt", "Entrez_Gene_Id", "70063"),
        ("mwtab.txt", "kegg_id", "C90000"),
        ("featurecounts.txt", "Length", 2704),
        ("skyline_long.csv", "Precursor Mz", 690.5),
    ],
)
def test_descriptions(name, description, first):
    assert layout(name).descriptions[description].iloc[0] == first


@pytest.mark.parametrize("name", READINGS)
def test_a_program_that_is_not_known_is_read_rightly_or_with_a_doubt(name, monkeypatch):
    known = layout(name).variables
    monkeypatch.setattr("poi_core.reading.layouts.LAYOUTS", ())
    table = layout(name)
    is_same = table.variables.shape == known.shape
    assert table.doubts or (is_same and np.allclose(table.variables, known, equal_nan=True))


def test_a_maf_keeps_all_its_describing_columns():
    assert layout("metabolights_maf.tsv").descriptions.shape == (10, 9)


@pytest.mark.parametrize(
    ("name", "second", "annotation"),
    [
        ("mzmine_quant.csv", "mzmine_metadata.tsv", "ATTRIBUTE_group"),
        ("mothur.shared", "mothur_metadata.tsv", "treatment"),
        ("expression.gct", "expression.cls", "class"),
    ],
)
def test_second_files(name, second, annotation):
    table = layout(name).annotate(LAYOUTS / second)
    assert table.annotations[annotation].to_dict() == CLASSES
    assert said(table.doubts, "by position") if second.endswith("cls") else not table.doubts


def test_a_clinical_file_has_its_header_in_row_five():
    table = layout("cbioportal_expression.txt").annotate(LAYOUTS / "cbioportal_clinical.txt")
    assert table.annotations["SUBTYPE"].dropna().tolist() == [
        "alpha",
        "alpha",
        "beta",
        "beta",
        "alpha",
    ]
    assert (len(table.variables), table.doubts) == (8, [])


@pytest.mark.parametrize(
    ("name", "message"),
    [("geo_series_matrix_no_values.txt", "no measurements"), ("matrix.mtx", "Matrix Market")],
)
def test_refusals(name, message):
    with pytest.raises(InputError, match=message):
        layout(name)


def test_a_series_matrix_without_values_annotates_the_counts():
    table = layout("htseq_counts.tsv").annotate(LAYOUTS / "geo_series_matrix_no_values.txt")
    assert table.annotations["agent"].tolist() == ["none"] * 3 + ["drug"] * 3


def test_the_usual_block_is_taken_and_the_others_are_offered():
    name = "maxquant_proteinGroups.txt"
    file = pd.read_csv(LAYOUTS / name, sep="\t").iloc[:8]
    assert layout(name).reading.blocks == ("LFQ intensity", "Peptides", "Intensity")
    for block, prefix in (
        (None, "LFQ intensity "),
        ("Intensity", "Intensity "),
        (("Peptides A1", "Peptides B2"), "Peptides "),
    ):
        variables = layout(name, block=block).variables
        np.testing.assert_equal(variables.T.to_numpy(), file.filter(regex=f"^{prefix}").to_numpy())
        assert list(variables.index) == ["A1", "A2", "B1", "B2"]
    with pytest.raises(InputError, match="no block 'iBAQ'"):
        layout(name, block="iBAQ")


def test_what_is_set_aside_is_named_and_can_be_brought_back():
    name = "maxquant_proteinGroups.txt"
    assert said(layout(name).notes, "Set aside 2 rows", "CON__", "REV__")
    assert "CON__X8Z432" in layout(name, roles={"CON__X8Z432": "variable"}).variables
    assert said(layout("olink_wide.csv").notes, "not as samples", "'LOD'")
    assert "LOD" in layout("olink_wide.csv", roles={"LOD": "sample"}).variables.index


def test_the_columns_of_a_transposed_file_take_roles():
    name = "counts_with_gene_names.tsv"
    by_symbol = layout(name, roles={"gene_name": "id", "ctl_a": "description", "ctl_b": "ignore"})
    assert list(by_symbol.variables.index) == SIX[2:]
    assert by_symbol.descriptions.loc["ZQA1"].to_dict() == {
        "gene_id": "ENSXXXG00000000001",
        "ctl_a": 65,
    }
    assert layout(name, roles={"gene_name": "ignore"}).label is None


def test_stacked_ranks_are_noticed_until_one_is_kept():
    table = layout("metaphlan_merged.txt")
    (doubt,) = table.doubts
    species = table.select(table.answers[doubt][0].select)
    assert list(species.labels) == ["s__Alpha_una", "s__Alpha_duo", "s__Beta_una", "s__Beta_duo"]
    np.testing.assert_allclose(species.variables.sum(axis=1), 100, atol=0.02)
    assert species.doubts == []


def test_the_corner_shows_what_became_of_each_cell():
    corner = layout("olink_wide.csv").reading.corner
    assert corner.cells.loc[17, 1] == "LOD"
    roles = [
        corner.roles.loc[at] for at in ((1, 1), (4, 2), (5, 2), (8, 1), (8, 2), (8, 7), (17, 2))
    ]
    assert roles == [
        *("left out", "name or ID", "description", "name or ID"),
        *("measurement", "annotation", "description"),
    ]
    roles = layout("maxquant_proteinGroups.txt").reading.corner.roles
    assert [roles.loc[at] for at in ((2, 1), (2, 3), (2, 12), (2, 16), (11, 16))] == [
        *("name or ID", "description", "left out", "measurement", "left out")
    ]
    assert layout("tidy_long.csv").reading.corner.roles.loc[2].tolist() == [
        *("name or ID", "annotation", "name or ID", "measurement")
    ]


def test_gct_1_3_annotates_and_describes():
    table = read(
        "#1.3\n2\t4\t2\t2\nid\tsymbol\tchr\tA\tB\tC\tD\ndose\tna\tna\t0\t0\t5\t5\n"
        "cell\tna\tna\tx\ty\tx\tna\n200\tAAA\t1\t1.5\t2\t3\t4\n201\tBBB\t2\t1.5\t2\t3\t7\n"
    )
    assert table.variables["201"].tolist() == [1.5, 2, 3, 7]
    assert table.annotations["dose"].tolist() == ["0", "0", "5", "5"]
    assert (table.annotations["cell"].count(), list(table.labels)) == (3, ["AAA", "BBB"])


def test_numbered_classes_of_a_cls_file_get_their_names():
    table = layout("expression.gct").annotate(b"6 2 1\n# ctl drug\n0 0 0 1 1 1\n")
    assert table.annotations["class"].to_dict() == CLASSES


def test_arff_with_quotes_gaps_and_sparse_rows():
    table = read(
        "@RELATION r\n@ATTRIBUTE 'a b' REAL\n@attribute c numeric\n@attribute d integer\n"
        "@attribute kind {'x, y',z}\n@DATA\n1.5, ?, 2, 'x, y'\n"
        "% remark\n{1 4, 3 z}\n3,1,1,?\n0,2,2,z\n"
    )
    np.testing.assert_equal(
        table.variables.to_numpy()[:3], [[1.5, np.nan, 2], [0, 4, 0], [3, 1, 1]]
    )
    assert list(table.variables) == ["a b", "c", "d"]
    assert table.annotations["kind"].dropna().tolist() == ["x, y", "z", "z"]


def test_geo_characteristics_are_sorted_by_name_and_not_by_row():
    content = (LAYOUTS / "geo_series_matrix.txt").read_text()
    content = content.replace('"tissue: liver"', '"agent: none"', 1)
    head, _, tail = content.rpartition('ch1\t"agent: none"')
    table = read_table(f'{head}ch1\t"tissue: lung"{tail}')
    assert table.annotations.iloc[0][["agent", "tissue"]].tolist() == ["none", "lung"]


def test_biocrates_status_columns_are_no_annotations():
    file = pd.read_csv(LAYOUTS / "biocrates.csv", dtype=str)
    for name in ("C0", "C2", "C3", "Ala", "Gly"):
        file.insert(file.columns.get_loc(name) + 1, f"{name} Status", [""] * 3 + ["Valid"] * 9)
    table = read_table(io.StringIO("#MetIDQ\n" + file.to_csv(index=False)))
    assert table.variables.shape == (9, 5)
    assert "C0 Status" not in table.annotations


def test_rearranged_columns_are_still_found():
    file = pd.read_csv(LAYOUTS / "diann_pg_matrix.tsv", sep="\t").iloc[:, ::-1]
    table = read_table(file.to_csv(index=False))
    assert table.variables[::-1].equals(layout("diann_pg_matrix.tsv").variables)


def test_a_mothur_file_of_several_distances_gives_one_of_them():
    table = read_table(
        "label\tGroup\tnumOtus\tOtu1\tOtu2\tOtu3\t\n"
        "unique\tB\t3\t2\t1\t1\t\nunique\tC\t3\t0\t4\t5\t\n"
        "0.03\tB\t2\t3\t1\t\n0.03\tC\t2\t4\t5\t\n"
    )
    assert table.variables.T.to_dict("list") == {"B": [3, 1], "C": [4, 5]}
    assert [(it.code, it.fields["others"]) for it in table.doubts] == [("other_parts", ["unique"])]


def test_otus_that_go_by_running_numbers_are_variables():
    rows = "".join(f"{i},{i * i % 7},{i % 5},{i * 3 % 11}\n" for i in range(1, 31))
    table = read_table(f"OTU,mouth_a,mouth_b,lung_a\n{rows}")
    assert list(table.variables.index) == ["mouth_a", "mouth_b", "lung_a"]
    assert list(table.variables) == [str(i) for i in range(1, 31)]
    assert ["numbered under 'OTU'" in doubt for doubt in table.doubts] == [True]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("featurecounts.txt", "counts"),
        ("htseq_counts.tsv", "counts"),
        ("maxquant_proteinGroups.txt", "intensities"),
        ("skyline_long.csv", "intensities"),
        ("metaphlan_merged.txt", "shares"),
        ("olink_long.csv", "log2"),
        ("plink.raw", "genotypes"),
        ("expression.gct", None),
    ],
)
def test_a_format_says_what_its_values_are(name, kind):
    assert read_table(LAYOUTS / name).reading.value_kind == kind
