"""Vectors and matrices, dense, sparse or labelled, as the library takes them."""

import difflib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, is_instance

Floats = NDArray[np.float64]


class Triplets(NamedTuple):
    height: int
    width: int
    rows: NDArray[np.int64]
    columns: NDArray[np.int64]
    values: Floats


class Labelled(NamedTuple):
    """Plain or sparse numbers, and the names that came with them. A vector's are its `columns`."""

    values: Any
    rows: list[str] | None = None
    columns: list[str] | None = None


def floats_of(keyword: str, value: Any) -> Floats:
    if is_instance(value, "torch", "Tensor"):
        value = value.detach().cpu()
    elif hasattr(value, "tocoo"):
        value = value.toarray()
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO" and not np.ma.is_masked(value):
            return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        pass
    raise InputError(f"`{keyword}=` must be real numbers, in rows of one length, and is {value!r:.60}")


def _names(labels: Any) -> list[str] | None:
    """An index of numbers names nothing. A cobra reaction goes by its ID."""
    names = [getattr(label, "id", label) for label in labels]
    return names if names and all(isinstance(name, str) for name in names) else None


def _is_dict(value: Any) -> bool:
    return isinstance(value, Mapping) and not hasattr(value, "tocoo")


def labelled(keyword: str, value: Any) -> Labelled:
    """A dict's entries are columns. So are those of each labelled row in a list, which are else 0."""
    if is_instance(value, "xarray", "DataArray") and value.ndim in (1, 2):
        value = value.to_pandas()
    if is_instance(value, "pandas", "DataFrame"):
        return Labelled(value.to_numpy(), _names(value.index), _names(value.columns))
    if is_instance(value, "pandas", "Series"):
        return Labelled(value.tolist(), None, _names(value.index))
    if is_instance(value, "polars", "DataFrame"):
        return Labelled(value.to_numpy(), None, None if value.columns[:1] == ["column_0"] else value.columns)
    if _is_dict(value):
        entries, names = list(value.values()), _names(value)
        if value and not names or any(_is_dict(entry) for entry in entries):
            raise InputError(f"the keys of `{keyword}=` must be names, and its values numbers")
        return Labelled(
            floats_of(keyword, entries).T if entries and np.ndim(entries[0]) else entries, None, names
        )
    if isinstance(value, list | tuple) and any(
        _is_dict(row) or is_instance(row, "pandas", "Series") for row in value
    ):
        rows = [labelled(keyword, row) for row in value]
        if any(row.columns for row in rows):
            if not all(row.columns for row in rows):
                raise InputError(f"some rows of `{keyword}=` have labels, and some have none")
            by_name = [dict(zip(row.columns or [], row.values, strict=True)) for row in rows]
            names = list(dict.fromkeys(name for row in by_name for name in row))
            return Labelled([[row.get(name, 0) for name in names] for row in by_name], None, names)
    return Labelled(value)


def labelled_vector(keyword: str, value: Any, absent: float | None = None) -> Labelled:
    """From a row or a column too. `absent` stands for None."""
    values, rows, columns = labelled(keyword, value)
    if isinstance(values, list | tuple) and absent is not None:
        values = [absent if entry is None else entry for entry in values]
    vector = floats_of(keyword, values)
    if vector.size != max(vector.shape, default=1) and vector.size > 0:
        raise InputError(f"`{keyword}=` must be a vector, and has the shape {vector.shape}")
    is_column = vector.ndim == 2 and (len(vector) > 1 or columns is None)
    return Labelled(vector.ravel() if vector.ndim else vector, None, rows if is_column else columns)


def places_of(keyword: str, labels: Sequence[str], names: Sequence[str]) -> NDArray[np.int64]:
    places = {name: place for place, name in enumerate(names)}
    if len(set(labels)) < len(labels):
        raise InputError(f"`{keyword}=` has the same label twice")
    for label in labels:
        if label not in places:
            nearest = "".join(difflib.get_close_matches(label, names, n=1, cutoff=0))
            raise InputError(
                f"`{keyword}=` has the label {label!r}, which is not among the names; "
                f"the nearest is {nearest!r}. To go by position, pass a plain array"
            )
    return np.array([places[label] for label in labels], dtype=np.int64)


def vector_of(
    keyword: str, value: Any, size: int, names: Sequence[str] | None, absent: float | None = None
) -> Floats:
    """A lone number stands for `size` of them. Labels are matched to `names`; the rest are `absent`."""
    vector, _, labels = labelled_vector(keyword, value, absent)
    if labels is None or names is None:
        return np.full(size, vector) if vector.ndim == 0 else np.asarray(vector)
    whole = np.full(len(names), absent or 0.0)
    whole[places_of(keyword, labels, names)] = vector
    if absent is None and len(labels) < len(names):
        raise InputError(f"`{keyword}=` has no value for {min(set(names) - set(labels))!r}")
    return whole


def triplets_of(keyword: str, value: Any) -> Triplets:
    """A vector is one row."""
    if hasattr(value, "tocoo"):
        sparse = value.tocoo(copy=True).reshape(-1, value.shape[-1])
        sparse.sum_duplicates()
        shape, rows, columns, values = sparse.shape, sparse.row, sparse.col, floats_of(keyword, sparse.data)
    else:
        dense = np.atleast_2d(floats_of(keyword, value))
        if dense.ndim > 2:
            raise InputError(f"`{keyword}=` must be a matrix, and has the shape {dense.shape}")
        shape, (rows, columns) = dense.shape, dense.nonzero()
        values = dense[rows, columns]
    return Triplets(
        shape[0],
        shape[1],
        np.ascontiguousarray(rows, np.int64),
        np.ascontiguousarray(columns, np.int64),
        values,
    )
