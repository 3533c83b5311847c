"""Random tables in random dialects come back as written, and no bytes cause a crash."""

import csv
import gzip
import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from poi_core import InputError, read_table
from poi_core.preparing.health import check_health
from tests.tables.files import workbook

NAMES = ["β-alanine", "1,6-x", 'say "hi"', "a;b", "=SUM(A1)", "<b>x</b>", "p|q", "two words", "$x$"]
LABELS = ["NA", "None", "wild type", "a,b", "Größe", "*x*", "k;o"]
seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)


def random_table(random):
    n, p = random.integers(6, 15), random.integers(2, 9)
    values = (random.normal(size=(n, p)) * 10.0 ** random.integers(0, 6, p)).round(2)
    values[1:][random.random((n - 1, p)) < random.choice([0, 0.15])] = np.nan
    pattern = str(random.choice(["{:03}", "S{}", "rat {}"]))
    labels = np.resize([random.choice(LABELS[2:]), random.choice(LABELS[:2])], n)
    names = random.choice(NAMES, p, replace=False).tolist()
    return [pattern.format(i + 1) for i in random.permutation(n)], labels.tolist(), names, values


def spell(value, style, decimal, missing):
    if np.isnan(value):
        return missing
    cell = format(value, style)
    return cell.translate(str.maketrans(".,", ",.")) if decimal == "," else cell


def write(random, rows):
    separator = random.choice([",", ";", "\t", "|"])
    buffer = io.StringIO()
    buffer.write(random.choice(["", "", "Results of the study\n\n", "# exported today\n"]))
    csv.writer(
        buffer,
        delimiter=separator,
        quoting=int(random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        lineterminator=random.choice(["\n", "\r\n", "\r"]),
    ).writerows(rows)
    content = buffer.getvalue().encode(random.choice(["utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(content) if random.random() < 0.2 else content


def check_round_trip(seed):
    random = np.random.default_rng(seed)
    ids, labels, names, values = random_table(random)
    dialect = [
        random.choice(it)
        for it in ([".2f", ",.2f", ".10e", "14.2f"], [".", ","], ["", "NA", "#N/A"])
    ]
    rows = [[random.choice(["", "Sample", "ID"]), "Group", *names]]
    for name, label, row in zip(ids, labels, values, strict=True):
        rows.append([name, label, *(spell(value, *dialect) for value in row)])
    if random.random() < 0.5:
        rows = [list(row) for row in zip(*rows, strict=True)]
    if random.random() < 0.1:
        content = workbook(Data=[[f" {cell}" for cell in row] for row in rows])
    else:
        content = write(random, [rows[0][rows[0][0] == "" and random.random() < 0.5 :], *rows[1:]])
    table = read_table(content)
    assert (list(table.variables.index), list(table.variables)) == (ids, names)
    assert table.annotations.to_dict("list") == {"Group": labels}
    np.testing.assert_equal(table.variables.to_numpy(), values)


@pytest.mark.parametrize("block", range(3))
def test_tables_in_random_dialects_come_back(block):
    for seed in range(60 * block, 60 * block + 60):
        check_round_trip(seed)


def table_or_message(content, **options):
    try:
        table = read_table(content, **options)
        assert table.variables.index.is_unique and table.variables.columns.is_unique
        assert table.variables.index.equals(table.annotations.index)
        assert not np.isinf(table.variables.to_numpy()).any()
        assert check_health(table.variables, table.annotations)
        assert len(table.annotate(content).variables) == len(table.variables)
    except InputError as error:
        # That message is the reader's last resort, for a fault of its own.
        if "could not be read" in str(error):
            raise


@seeded
@given(st.sampled_from([b"", b"\xff\xfe", b"\x1f\x8b", b"PK\x03\x04", b"a,b\n1,2\n"]), st.binary())
def test_arbitrary_bytes(prefix, content):
    table_or_message(prefix + content)


CELLS = ["", "1", "2", "0", "1.5", "1,5", "001", "NA", "x", "y", "id", "Group", "gene", "Total"]
CELLS += ['"', "#", "a b", "-", "1e308", "-1e308", "mg", "date", "2024-01-01", "é"]
CELLS += ["sample", "value", "LOD", "m/z", "a Area", "b Area", "row m/z", "row retention time"]


@seeded
@given(
    st.lists(st.lists(st.sampled_from(CELLS), max_size=7), max_size=8),
    st.sampled_from(",;\t "),
    st.sampled_from([None, True, False]),
    st.sampled_from([None, True, False]),
)
def test_arbitrary_cells(rows, separator, transpose, header):
    content = "\n".join(separator.join(row) for row in rows).encode()
    table_or_message(content, transpose=transpose, header=header)


def test_damaged_workbooks_and_archives():
    random = np.random.default_rng(0)
    book = workbook(Data=[["id", "a"], ["s1", 1.5], ["s2", 2.5]])
    for whole in (book, gzip.compress(b"id,a\ns1,1.5\n" * 20)):
        for _ in range(100):
            damaged = bytearray(whole)
            damaged[random.integers(len(whole))] = random.integers(256)
            table_or_message(bytes(damaged[: random.choice([len(whole), len(whole) // 2])]))
