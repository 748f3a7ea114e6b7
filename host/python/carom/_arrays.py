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


def labels_of(value: Any, axis: int = -1) -> list[str] | None:
    """The names that a dict or a pandas object has. An index of numbers names nothing."""
    if isinstance(value, Mapping):
        return [str(key) for key in value]
    if not is_instance(value, "pandas", "Series", "DataFrame"):
        return None
    labels = list(value.axes[axis])
    return labels if labels and all(isinstance(label, str) for label in labels) else None


def places_of(keyword: str, labels: Sequence[str], names: Sequence[str]) -> NDArray[np.int64]:
    places = {name: place for place, name in enumerate(names)}
    if len(set(labels)) < len(labels):
        raise InputError(f"`{keyword}=` has the same label twice")
    for label in labels:
        if label not in places:
            nearest = "".join(difflib.get_close_matches(label, names, n=1, cutoff=0))
            raise InputError(
                f"`{keyword}=` has the label {label!r}, which is not among the names; the nearest is {nearest!r}. "
                "To go by position, pass a plain array"
            )
    return np.array([places[label] for label in labels], dtype=np.int64)


def vector_of(
    keyword: str, value: Any, size: int, names: Sequence[str] | None, absent: float | None = None
) -> Floats:
    """A lone number stands for `size` of them. Labels are matched to `names`, and what they leave out is `absent`."""
    labels = labels_of(value, 0)
    entries = list(value.values()) if isinstance(value, Mapping) else value
    if isinstance(entries, list | tuple) and absent is not None:
        entries = [absent if entry is None else entry for entry in entries]
    vector = floats_of(keyword, entries)
    if vector.ndim == 0:
        return np.full(size, vector)
    if vector.size != max(vector.shape) and vector.size > 0:
        raise InputError(f"`{keyword}=` must be a vector, and has the shape {vector.shape}")
    if labels is None or names is None or len(labels) != vector.size or labels == names:
        return vector.ravel()
    whole = np.full(len(names), absent or 0.0)
    whole[places_of(keyword, labels, names)] = vector.ravel()
    if absent is None and len(labels) < len(names):
        raise InputError(f"`{keyword}=` has no value for {min(set(names) - set(labels))!r}")
    return whole


def triplets_of(keyword: str, value: Any) -> Triplets:
    """A vector is one row."""
    if hasattr(value, "tocoo"):
        sparse = value.reshape(-1, value.shape[-1]).tocoo(copy=True)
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
