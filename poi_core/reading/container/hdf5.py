"""AnnData's .h5ad, 10x Genomics' .h5 and BIOM 2, which are all HDF5.

They are read with h5py alone, since the anndata package holds pandas back a major version on
Python 3.11, and would follow a file's links to other files on the server.
"""

import io
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from poi_core.errors import InputError
from poi_core.reading import limits
from poi_core.reading.container.stored import Stored
from poi_core.wording import listed, quoted

SIGNATURE = b"\x89HDF\r\n"
_FEATURES = {"name": "symbol", "feature_type": "feature type", "genome": "genome"}


def read_hdf5(source: bytes | Path, layer: str | None) -> Stored:
    try:
        import h5py
    except ImportError as error:
        raise InputError(
            "This is an HDF5 file, such as .h5ad. To read it, install h5py: pip install h5py"
        ) from error
    try:
        with h5py.File(io.BytesIO(source) if isinstance(source, bytes) else source, "r") as file:
            _refuse_outside_data(file, h5py)
            if "obs" in file and "var" in file:
                return _anndata(file, layer)
            if "observation/ids" in file and "sample/matrix" in file:
                return _biom(file)
            for group in file.values():
                if isinstance(group, h5py.Group) and "barcodes" in group:
                    return _tenx(group)
    except (OSError, KeyError) as error:
        raise InputError(
            "The HDF5 file is damaged or incomplete. Save or download it again."
        ) from error
    raise InputError(
        "This HDF5 file is neither .h5ad, nor a 10x matrix, nor BIOM. Save it as .h5ad."
    )


def _refuse_outside_data(file: Any, h5py: Any) -> None:
    def is_outside(name: str, link: Any) -> bool | None:
        if isinstance(link, h5py.ExternalLink):
            return True
        item = file[name] if isinstance(link, h5py.HardLink) else None
        return (
            True if isinstance(item, h5py.Dataset) and (item.external or item.is_virtual) else None
        )

    if file.visititems_links(is_outside):
        raise InputError("This HDF5 file refers to other files. Save it with all its data inside.")


def _anndata(file: Any, layer: str | None) -> Stored:
    places = {"X": "X"} | {name: f"layers/{name}" for name in file.get("layers", ())}
    places |= {"raw": "raw.X" if "raw.X" in file else "raw/X"}
    places = {name: place for name, place in places.items() if _is_matrix(file.get(place))}
    layer = layer or next(iter(places), "X")
    if layer not in places:
        raise InputError(f"There is no layer {quoted(layer)}. Choose from {listed(places, 10)}.")
    variables = places[layer][:-1] + "var" if layer == "raw" else "var"
    samples, about = (_frame(file[name], file.get("uns", {})) for name in ("obs", variables))
    kind = "counts" if layer == "counts" else None
    return Stored(
        "AnnData", _matrix(file[places[layer]]), samples, about, kind, layer, tuple(places)
    )


def _tenx(group: Any) -> Stored:
    """Cell Ranger 3 and later have a group of features; earlier ones have two lists."""
    if "features" in group:
        ids, columns = (
            group["features/id"],
            {_FEATURES[it]: group["features"][it] for it in _FEATURES if it in group["features"]},
        )
    else:
        ids, columns = group["genes"], {"symbol": group["gene_names"]}
    about = pd.DataFrame({name: _column(it) for name, it in columns.items()}, _column(ids))
    samples = pd.DataFrame(index=pd.Index(_column(group["barcodes"]), name="barcode"))
    return Stored(
        "a 10x matrix",
        _compressed(group, sparse.csr_array, group["shape"][:2][::-1]),
        samples,
        about,
        "counts",
    )


def _biom(file: Any) -> Stored:
    samples, about = (
        pd.DataFrame(index=_column(file[it]["ids"])) for it in ("sample", "observation")
    )
    if (lineages := file.get("observation/metadata/taxonomy")) is not None:
        about["taxonomy"] = ["; ".join(filter(None, np.atleast_1d(it))) for it in _column(lineages)]
    values = _compressed(file["sample/matrix"], sparse.csr_array, (len(samples), len(about)))
    return Stored("a BIOM table", values, samples, about, "counts")


def _is_matrix(item: Any) -> bool:
    return item is not None and (
        getattr(item, "ndim", None) == 2 or ("indptr" in getattr(item, "keys", tuple)())
    )


def _matrix(item: Any) -> Any:
    if hasattr(item, "shape"):
        limits.check_shape(*item.shape)
        return item[()].astype(float)
    encoding = str(item.attrs.get("encoding-type", item.attrs.get("h5sparse_format")))
    kind = sparse.csc_array if "csc" in encoding else sparse.csr_array
    return _compressed(item, kind, item.attrs.get("shape", item.attrs.get("h5sparse_shape")))


def _compressed(group: Any, kind: type, shape: Any) -> Any:
    parts = [group[name] for name in ("data", "indices", "indptr")]
    limits.check_stored(int(shape[0]), int(shape[1]), max(part.size for part in parts))
    matrix = kind(tuple(part[()] for part in parts), shape=(int(shape[0]), int(shape[1])))
    matrix.check_format()
    return matrix


def _frame(item: Any, unstructured: Any) -> pd.DataFrame:
    """anndata has kept a column's classes in three places over the years."""
    if hasattr(item, "shape"):
        key, *names = item.dtype.names
        columns = {name: item.fields(name) for name in (key, *names)}
        limits.check_shape(len(item), len(names))
        classes = {name: unstructured.get(f"{name}_categories") for name in names}
    else:
        key, names = (
            item.attrs["_index"],
            list(item.attrs["column-order"])[: limits.MAX_ANNOTATIONS],
        )
        columns = {name: item[name] for name in (key, *names)}
        classes = dict(item.get("__categories", {}))
    found = {name: _column(it, classes.get(name)) for name, it in columns.items()}
    index = pd.Index(found.pop(key), name=None if key.strip("_") == "index" else key)
    return pd.DataFrame(found).set_axis(index) if found else pd.DataFrame(index=index)


def _column(item: Any, classes: Any = None) -> Any:
    if hasattr(item, "keys") and "categories" in item:
        ordered = bool(item.attrs.get("ordered"))
        return pd.Categorical.from_codes(
            _column(item["codes"]), _column(item["categories"]), ordered
        )
    if hasattr(item, "keys"):
        return pd.Series(_column(item["values"])).mask(_column(item["mask"])).to_numpy()
    limits.check_shape(len(item), 1)
    limits.check_bytes(getattr(item, "nbytes", 0), "Unpacked, the file")
    values = item[()]
    if values.dtype.kind in "OS":
        return np.vectorize(lambda it: it.decode(errors="replace"), [object])(values)
    return values if classes is None else pd.Categorical.from_codes(values, _column(classes))
