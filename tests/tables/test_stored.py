"""Single-cell containers are read with their annotations, and stay sparse."""

import gzip
import io
import sys
import tarfile
import tracemalloc

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from poi_core import InputError, SparseLDA, check_study, read_table
from poi_core.preparing.health import check_health
from poi_core.reading import limits
from poi_core.sparse import as_frame
from tests.tables.files import said, zipped

COUNTS = (
    np.random.default_rng(0).poisson(0.5, (12, 9))
    + np.eye(12, 9, dtype=int)
    + np.eye(12, 9, -9, int)
)
CELLS, GENES = [f"AAC{i}-1" for i in range(12)], [f"ENSG{j:011}" for j in range(9)]
SYMBOLS = list("ABCDEFGHI")


def texts(values):
    return np.array(values, h5py.string_dtype())


def put_matrix(group, name, matrix):
    part = group.create_group(name)
    part.attrs.update({"encoding-type": f"{matrix.format}_matrix", "shape": matrix.shape})
    part.update({it: getattr(matrix, it) for it in ("data", "indices", "indptr")})
    return part


def put_frame(group, name, index, **columns):
    part = group.create_group(name)
    part.attrs.update({"_index": "_index", "column-order": texts(list(columns))})
    part["_index"] = texts(index)
    for name, values in columns.items():
        if isinstance(values, pd.Categorical):
            part.create_group(name).update(codes=values.codes, categories=texts(values.categories))
            part[name].attrs["ordered"] = values.ordered
        else:
            part[name] = values


def hdf5(fill):
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        fill(file)
    return buffer.getvalue()


def fill_anndata(file):
    put_matrix(file, "X", sparse.csr_array(np.log1p(COUNTS)))
    put_matrix(file.create_group("layers"), "counts", sparse.csc_array(COUNTS))
    file["layers/scaled"] = COUNTS - 0.5
    put_matrix(file.create_group("raw"), "X", sparse.csr_array(COUNTS[:, :4]))
    put_frame(file["raw"], "var", GENES[:4])
    kinds = pd.Categorical(["T", "B", None] * 4)
    stages = pd.Categorical(["late", "early"] * 6, ["late", "early"], ordered=True)
    put_frame(
        file,
        "obs",
        CELLS,
        kind=kinds,
        stage=stages,
        donor=np.arange(12) // 4,
        mito=np.arange(12) / 7,
    )
    put_frame(file, "var", GENES, gene_symbols=texts(SYMBOLS))


def fill_tenx(file):
    group = put_matrix(file, "matrix", sparse.csr_array(COUNTS))
    group.update(shape=COUNTS.T.shape, barcodes=np.array(CELLS, "S"))
    group.create_group("features").update(id=np.array(GENES, "S"), name=np.array(SYMBOLS, "S"))


def triplet(kinds=("Gene Expression",) * 9):
    scipy.io.mmwrite(matrix := io.BytesIO(), sparse.coo_array(COUNTS.T))
    features = "".join("\t".join(it) + "\n" for it in zip(GENES, SYMBOLS, kinds, strict=True))
    files = {
        "matrix.mtx": matrix.getvalue(),
        "features.tsv": features.encode(),
        "barcodes.tsv": "\n".join(CELLS).encode(),
    }
    return {f"GSM1_{name}.gz": gzip.compress(content) for name, content in files.items()}


def assert_counts(table):
    assert set(table.variables.dtypes) == {pd.SparseDtype(np.float32, 0)}
    np.testing.assert_equal(table.variables.to_numpy(), COUNTS)
    assert (list(table.variables.index), list(table.variables)) == (CELLS, GENES)
    assert (list(table.labels), table.reading.value_kind, table.doubts) == (SYMBOLS, "counts", [])


def test_anndata_with_its_annotations_and_layers(tmp_path):
    (tmp_path / "a.h5ad").write_bytes(content := hdf5(fill_anndata))
    table = read_table(tmp_path / "a.h5ad")
    np.testing.assert_equal(table.variables.to_numpy(), np.log1p(COUNTS))
    assert table.reading.layers == ("X", "counts", "scaled", "raw") and said(
        table.notes, "'counts'"
    )
    assert table.annotations.iloc[4].tolist() == ["B", "late", "1", 4 / 7]
    assert table.annotations["kind"].count() == 8 and table.annotations["stage"].cat.ordered
    assert_counts(read_table(content, layer="counts"))
    assert list(read_table(content, layer="raw").variables) == GENES[:4]
    np.testing.assert_equal(read_table(content, layer="scaled").variables.to_numpy(), COUNTS - 0.5)
    with pytest.raises(InputError, match="'X', 'counts'"):
        read_table(content, layer="other")


def test_the_forms_of_a_10x_matrix(tmp_path):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:gz") as archive:
        for name, content in triplet().items():
            (tmp_path / name).write_bytes(content)
            archive.add(tmp_path / name, f"run/{name}")
    forms = (
        hdf5(fill_tenx),
        zipped(triplet()),
        packed.getvalue(),
        tmp_path,
        tmp_path / "GSM1_matrix.mtx.gz",
    )
    for source in forms:
        assert_counts(read_table(source))


def test_a_sparse_table_is_joined_narrowed_and_fitted():
    sheet = "barcode,type\n" + "".join(f"{cell},{'ab'[i % 2]}\n" for i, cell in enumerate(CELLS))
    table = read_table(hdf5(fill_tenx), roles={GENES[0]: "annotation"}).annotate(sheet)
    table = table.select(drop_variables="B", drop_samples=CELLS[:2])
    assert set(table.variables.dtypes) == {pd.SparseDtype(np.float32, 0)}
    assert table.annotations[GENES[0]].tolist() == COUNTS[2:, 0].tolist()
    ours, dense = (
        SparseLDA(n_variables=3).fit(X, table.annotations["type"])
        for X in (table.variables, COUNTS[2:, 2:])
    )
    np.testing.assert_allclose(ours.components_, dense.components_, atol=1e-5)


def test_antibodies_among_genes_are_a_doubt_until_one_type_is_kept():
    table = read_table(zipped(triplet(["Gene Expression"] * 7 + ["Antibody Capture"] * 2)))
    genes = table.select(table.doubts[0].answers[0].select)
    assert (genes.variables.shape, genes.doubts) == ((12, 7), [])


def test_only_stored_values_take_memory_and_count_towards_the_limit(monkeypatch):
    def fill(file):
        put_matrix(
            file, "X", sparse.csr_array((np.ones(40_000), (rows := np.arange(40_000), rows % 2000)))
        )
        put_frame(file, "obs", [f"c{i}" for i in rows])
        put_frame(file, "var", [f"g{i}" for i in range(2000)])

    content = hdf5(fill)
    tracemalloc.start()
    shape = read_table(content).select(drop_samples=["c7"]).variables.shape
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert shape == (39_999, 2000) and peak < shape[0] * shape[1] / 2
    monkeypatch.setattr(limits, "MAX_STORED", 39_000)
    with pytest.raises(InputError, match="stored values"):
        read_table(content)


def test_what_cannot_be_read_is_explained(tmp_path, monkeypatch):
    def linked(file):
        fill_anndata(file)
        file["layers/other"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "X")

    lacking = {name: it for name, it in triplet().items() if "barcodes" not in name}
    for content, message in (
        (hdf5(linked), "refers to other files"),
        (hdf5(fill_tenx)[:900], "damaged"),
        (hdf5(lambda file: file.create_group("other")), "neither .h5ad"),
        (zipped(lacking), "barcodes.tsv"),
        (zipped(lacking | {"GSM1_barcodes.tsv": "a\nb\n"}), "2 barcodes"),
    ):
        with pytest.raises(InputError, match=message):
            read_table(content)
    content = hdf5(fill_tenx)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(InputError, match="pip install h5py"):
        read_table(content)


def test_a_large_sparse_table_is_checked_and_its_donors_are_offered_as_groups():
    random = np.random.default_rng(0)
    values = sparse.random_array((6000, 5000), density=0.01, format="csr", rng=random)
    names = pd.Index(range(6000)).map("c{}".format), pd.Index(range(5000)).map("g{}".format)
    variables = as_frame(values.ceil(), *names)
    sheet = pd.DataFrame({"type": list("ab") * 3000, "donor_id": list("pqrst") * 1200}, names[0])
    (finding,) = check_study(variables, sheet["type"], sheet)
    assert (finding.kind, finding.remedy) == ("repeats", {"groups": "donor_id"})
    assert check_study(variables, sheet["type"], sheet.assign(donor_id=sheet["type"])) != [finding]
    assert [it.topic for it in check_health(variables, sheet, "type") if not it.passed] == [
        "Repeats"
    ]
