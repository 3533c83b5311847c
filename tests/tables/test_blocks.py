"""A known block comes back from among random descriptions and affixes, and from long form."""

import numpy as np
import pandas as pd
import pytest

from poi_core import InputError, read_table
from tests.tables.files import read, said

AFFIXES = [
    *("{}", "{}", "LFQ intensity {}", "{}.mzML Peak area", "D:\\runs\\may\\{}.raw", "{}_count"),
    *("Area: {}", "/data/{}.sorted.bam", "datafile:{}.mzML:area", "{} MaxLFQ Intensity"),
]
DESCRIPTIONS = {
    "m/z": lambda random, p: random.uniform(80, 900, p).round(4),
    "RT [min]": lambda random, p: random.uniform(0, 20, p).round(2),
    "Score": lambda random, p: random.uniform(0, 300, p).round(1),
    "# PSMs": lambda random, p: random.integers(1, 300, p),
    "Length": lambda random, p: random.integers(200, 9000, p),
    "padj": lambda random, p: random.random(p).round(5),
    "log2FoldChange": lambda random, p: random.normal(size=p).round(3),
    "symbol": lambda random, p: [f"ZQ{chr(65 + i % 26)}" for i in range(p)],
    "pathway": lambda random, p: random.choice(["lipids", "sugars", "bases"], p),
    "comment": lambda random, p: [""] * p,
    "frobnication": lambda random, p: random.random(p).round(3),
}


def random_block(random):
    n, p = 2 * random.integers(2, 7), random.integers(8, 60)
    pattern = str(random.choice(["{group}_{i}", "S{i:02}", "{group}-rep{i}"]))
    samples = [pattern.format(group=["wt", "ko"][i % 2], i=i) for i in range(n)]
    values = (random.lognormal(9, 1.5, p) * random.lognormal(0, 0.5, (n, p))).round(
        random.choice([0, 2])
    )
    values[random.random((n, p)) < random.choice([0, 0.1])] = np.nan
    return pd.DataFrame(values, samples, [f"F{i * 7:04}" for i in random.permutation(p)])


def some_descriptions(random, ids):
    names = random.choice(list(DESCRIPTIONS), random.integers(1, 7), replace=False)
    return pd.DataFrame({str(name): DESCRIPTIONS[name](random, len(ids)) for name in names}, ids)


def written(random, frame, **options):
    return frame.to_csv(sep=str(random.choice([",", "\t", ";"])), **options).encode()


def assert_same(table, block):
    assert list(table.variables.index) == list(block.index)
    assert list(table.variables) == list(block)
    np.testing.assert_equal(table.variables.to_numpy(), block.to_numpy())


def check_wide(seed):
    random = np.random.default_rng(seed)
    block = random_block(random)
    about, affix = some_descriptions(random, block.columns), str(random.choice(AFFIXES))
    cut = random.integers(about.shape[1] + 1)
    parts = [about.iloc[:, :cut], block.T.rename(columns=affix.format), about.iloc[:, cut:]]
    if "LFQ" in affix:
        rival = affix.replace("LFQ intensity", "iBAQ").replace("MaxLFQ ", "")
        parts.insert(random.integers(1, 3), (block.T / 7).rename(columns=rival.format))
    frame = pd.concat(parts, axis=1).rename_axis(
        str(random.choice(["Feature", "gene_id", "Compound"]))
    )
    table = read_table(written(random, frame))
    assert_same(table, block)
    assert list(table.descriptions) == list(about)


def check_long(seed):
    random = np.random.default_rng(seed)
    block = random_block(random)
    sample, variable, value = (
        str(random.choice(names))
        for names in (
            ["sample", "Sample Name", "File Name", "subject", "who"],
            ["variable", "Metabolite", "gene_id", "Analyte", "what"],
            ["value", "Area", "Concentration", "counts", "how much"],
        )
    )
    about = some_descriptions(random, block.columns)
    about = about[[] if variable == "what" else about.columns.drop("symbol", errors="ignore")]
    frame = block.rename_axis(index=sample, columns=variable).stack().rename(value).reset_index()
    frame["group"] = frame[sample].map(dict(zip(block.index, "pq" * 6, strict=False)))
    frame = frame.join(about, on=variable).sample(frac=1, random_state=seed)
    frame = frame.dropna(subset=value) if random.random() < 0.5 else frame
    table = read_table(written(random, frame[random.permutation(frame.columns)], index=False))
    found = table.variables.loc[block.index, block.columns]
    assert table.variables.shape == block.shape
    np.testing.assert_equal(found.to_numpy(), block.to_numpy())
    assert table.annotations["group"][block.index].tolist() == list("pq" * 6)[: len(block)]
    assert set(table.descriptions) == set(about)


@pytest.mark.parametrize("check", [check_wide, check_long])
def test_a_block_comes_back(check):
    for seed in range(40):
        check(seed)


def test_unknown_affixes_are_told_apart_by_their_values():
    block = random_block(np.random.default_rng(0))
    parts = [(block.T / 1e7).add_suffix(" share"), block.T.add_suffix(" zork")]
    table = read_table(pd.concat(parts, axis=1).rename_axis("gene").to_csv())
    np.testing.assert_equal(table.variables.to_numpy(), block.to_numpy())
    assert table.reading.blocks == ("zork", "share")


def test_samples_named_like_descriptions_or_on_another_scale_stay():
    values = np.random.default_rng(0).lognormal(8, 1, (40, 6)).round(1) * [0.001, 1, 1, 1, 1, 1]
    names = ["blank", "RT_1", "RT_2", "Cold_1", "Area_1", "Cold_2"]
    frame = pd.DataFrame(values, [f"g{i}" for i in range(40)], names).rename_axis("gene")
    assert list(read_table(frame.to_csv()).variables.index) == names


def test_a_column_that_only_its_values_set_apart_is_a_doubt():
    block = random_block(np.random.default_rng(1))
    content = (
        block.T.assign(zork=np.linspace(0, 1, block.shape[1]) ** 2).rename_axis("gene").to_csv()
    )
    table = read_table(content)
    assert_same(table, block)
    (doubt,) = table.doubts
    assert "zork" in read_table(content, **table.answers[doubt][1].options).variables.index


def test_mixed_columns_that_may_be_the_wrong_way_round_are_a_doubt():
    block = random_block(np.random.default_rng(2)).T
    block.columns = [f"ctl_{i}" for i in range(block.shape[1])]
    block[:] = np.random.default_rng(2).permutation(block.to_numpy().ravel()).reshape(block.shape)
    block.insert(0, "kind", np.resize(["u", "v"], len(block)))
    table = read_table(block.rename_axis("tag").to_csv())
    assert said(table.doubts, "transposed")
    assert [answer.options for answer in table.answers[table.doubts[0]]] == [
        {"transpose": False},
        {"transpose": True},
    ]


def test_what_lies_beside_a_block_of_variables_in_columns():
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.random((12, 14)).round(3), [f"s{i}" for i in range(12)])
    frame.columns = ["fat", "age", *(f"band_{i}" for i in range(12))]
    table = read_table(frame.to_csv())
    assert (list(table.annotations), table.variables.columns[0]) == (["age"], "fat")
    assert said(table.notes, "unlike the rest", "'fat'")
    assert list(read_table(frame.to_csv(), block=("band_0", "band_11")).annotations) == [
        "fat",
        "age",
    ]
    counts = frame.rename(columns=lambda name: name.replace("band_", "OTU"))
    assert list(read_table(counts.to_csv()).annotations) == ["fat", "age"]


LONG = "sample,gene,value,other\n" + "".join(
    f"s{i},g{j},{i}.{j + 1},{7 * i * j % 5}\n" for i in range(3) for j in range(4)
)


def test_the_columns_of_a_long_table_can_be_changed():
    assert read(LONG).reading.long == ["sample", "gene", "value"]
    swapped = read(LONG, long=("gene", "sample", "other"))
    assert swapped.variables.loc["g2"].to_dict() == {"s0": 0, "s1": 4, "s2": 3}
    assert read(LONG, long=False).variables.shape == (12, 2)
    for wrong in (("gene", "gene", "value"), ("gene", "sample", "x"), ("gene", "sample")):
        with pytest.raises(InputError, match="column"):
            read(LONG, long=wrong)


def test_repeated_pairs_are_reported():
    same, other = read(LONG + "s1,g1,1.2,0\n"), read(LONG + "s1,g1,2.2,0\n")
    assert said(same.notes, "taken once", "1 pair") and not same.doubts
    assert said(other.doubts, "averaged", "'s1', 'g1'")
    assert other.variables.loc["s1", "g1"] == pytest.approx(1.7)


def test_a_word_in_a_long_table_is_located():
    assert said(read(LONG.replace("1.3", "oops")).doubts, "'oops'", "'g2'", "row 8, column 3")


def test_subjects_at_several_times():
    rows = [
        (f"p{i}", day, f"m{j}", i + day * j + 0.5)
        for i in range(3)
        for day in (0, 7)
        for j in range(4)
    ]
    frame = pd.DataFrame(rows, columns=["subject", "day", "analyte", "conc"])
    table = read_table(frame.to_csv(index=False))
    assert table.variables.loc["p1 7"].tolist() == [1.5, 8.5, 15.5, 22.5]
    assert (table.annotations.loc["p1 7"].tolist(), table.doubts) == (["p1", "7"], [])
    wide = frame.pivot(index=["subject", "day"], columns="analyte", values="conc")
    assert read_table(wide.to_csv()).reading.long is False


def test_a_table_that_looks_long_is_a_doubt():
    content = LONG.replace("value,other", "left,right")
    table = read(content)
    assert table.variables.shape == (12, 2) and said(table.doubts, "looks long")
    pivot, keep = (read(content, **it.options) for it in table.answers[table.doubts[0]])
    assert (pivot.variables.shape, pivot.doubts, keep.doubts) == ((3, 4), [], [])


@pytest.mark.parametrize(
    "names", [["FC_1", "FC_2", "HC_1", "HC_2"], ["NEG_a", "NEG_b", "POS_a", "POS_b"]]
)
def test_groups_of_samples_named_like_statistics_or_positions_stay(names):
    values = np.random.default_rng(0).lognormal(8, 1, (10, 4)).round(1)
    frame = pd.DataFrame(values, list("abcdefghij"), names).rename_axis("gene")
    assert list(read_table(frame.assign(FC=2.5).to_csv()).variables.index) == names
