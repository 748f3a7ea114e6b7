"""Frames and dicts of arrays as the library's tables. A column is touched only if the formula uses it."""

import datetime
import decimal
import numbers
import sys
from collections.abc import Callable, Mapping, Set
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._core import Kind, Problem
from ._errors import InputError, is_instance
from ._keywords import is_path, label_of, path_of


class Column(NamedTuple):
    kind: Kind
    values: Any  # Numbers, or places in the labels. It is the user's own array where that can be.
    labels: list[str] = []


class Table(NamedTuple):
    rows: int
    names: list[str]
    read: Callable[[int, NDArray[np.float64]], tuple[Kind, list[str]]]


def _refuse(name: str, kind: object) -> InputError:
    return InputError(
        f"column {name!r} holds {kind}, and a model takes numbers, booleans and text. "
        "Convert dates and times to numbers, such as days since the start"
    )


def _kind_of(dtype: Any) -> Kind:
    if dtype.kind == "f" and getattr(dtype, "itemsize", 8) == 4:
        return Kind.floats
    return Kind.booleans if dtype.kind == "b" else Kind.numbers


def _is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    if value is None or value is np.ma.masked or (pandas and (value is pandas.NA or value is pandas.NaT)):
        return True
    return isinstance(value, float | np.floating | decimal.Decimal) and bool(value != value)


def _from_distinct(name: str, places: NDArray[Any], distinct: list[Any]) -> Column:
    """The place -1 is missing."""
    distinct = [None if _is_missing(value) else value for value in distinct]
    present = [value for value in distinct if value is not None]
    for kind, types in (Kind.booleans, bool | np.bool_), (Kind.numbers, numbers.Real | decimal.Decimal):
        if all(isinstance(value, types) for value in present):
            return Column(kind, np.array([*distinct, None], dtype=float)[places])
    for value in present:
        if isinstance(value, datetime.date | datetime.time | datetime.timedelta | np.datetime64 | complex):
            raise _refuse(name, type(value).__name__)
    return Column(
        Kind.text, places + 1, ["", *("" if value is None else label_of(value) for value in distinct)]
    )


def _from_array(name: str, given: Any) -> Column:
    values = np.asanyarray(given)
    if values.dtype.kind in "US" and not isinstance(given, np.ndarray):
        values = np.array(given, dtype=object)  # Or NaN would become a word.
    if values.size != len(values):
        raise InputError(f"column {name!r} has the shape {values.shape}. Give each of its columns a name")
    values = values.reshape(-1)
    if values.dtype.kind in "biuf":
        kind = _kind_of(values.dtype)
        return Column(kind, np.ma.filled(values.astype(float), np.nan) if np.ma.is_masked(values) else values)
    if values.dtype.kind not in "OUST":
        raise _refuse(name, values.dtype)
    cells = values.tolist()
    try:
        places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    except TypeError:
        raise _refuse(name, "lists or the like") from None
    return _from_distinct(
        name, np.fromiter(map(places.__getitem__, cells), np.intp, len(cells)), list(places)
    )


def _from_pandas(name: str, given: Any) -> Column:
    pandas = sys.modules["pandas"]
    series = pandas.Series(given, copy=False)
    if hasattr(getattr(series.dtype, "pyarrow_dtype", None), "ordered"):
        series = series.array.__arrow_array__().to_pandas()
    dtype = series.dtype
    if isinstance(dtype, pandas.CategoricalDtype):
        is_in_order = dtype.ordered or dtype.categories.dtype.kind in "iuf"
        kind = Kind.ordered_categories if is_in_order else Kind.categories
        return Column(
            kind, np.add(series.array.codes, 1, dtype=np.int32), ["", *map(label_of, dtype.categories)]
        )
    if dtype.kind in "biuf" and not isinstance(dtype, np.dtype):
        return Column(_kind_of(dtype), series.to_numpy(dtype=float, na_value=np.nan))
    if dtype.kind in "biuf":
        return _from_array(name, series.to_numpy())
    if dtype.kind in "mMc":
        raise _refuse(name, dtype)
    try:
        places, distinct = series.factorize()
    except (TypeError, NotImplementedError):
        raise _refuse(name, "lists or the like") from None
    return _from_distinct(name, places, distinct.tolist())


def _from_polars(name: str, series: Any) -> Column:
    polars = sys.modules["polars"]
    dtype = series.dtype
    if dtype == polars.Object:
        return _from_array(name, series.to_list())
    if dtype in (polars.String, polars.Categorical, polars.Enum):
        kind = Kind.text if dtype == polars.String else Kind.categories
        if dtype == polars.Enum:
            kind = Kind.ordered_categories
        else:
            series = series.cast(polars.String)
            series = series.cast(polars.Enum(series.drop_nulls().unique().sort()))
        return Column(kind, series.to_physical().to_numpy(), series.dtype.categories.to_list())
    if not (dtype.is_numeric() or dtype in (polars.Boolean, polars.Null)):
        raise _refuse(name, dtype)
    return Column(
        {polars.Boolean: Kind.booleans, polars.Float32: Kind.floats}.get(type(dtype), Kind.numbers),
        series.cast(polars.Float64).to_numpy(),
    )


def _column(name: str, values: Any) -> Column:
    if is_instance(values, "pandas", "Series", "Index") or is_instance(
        values, "pandas.api.extensions", "ExtensionArray"
    ):
        return _from_pandas(name, values)
    return (
        _from_polars(name, values) if is_instance(values, "polars", "Series") else _from_array(name, values)
    )


def _table(rows: int, keys: Any, values_at: Callable[[int], Any]) -> Table:
    names = [label_of(key) for key in keys]

    def read(place: int, lent: NDArray[np.float64]) -> tuple[Kind, list[str]]:
        try:
            kind, lent[:], labels = _column(names[place], values_at(place))
        finally:
            del lent  # A traceback would outlive its memory.
        return kind, labels

    return Table(rows, names, read)


def _table_of_columns(data: Mapping[Any, Any]) -> Table:
    """A lone value stands in every row."""
    columns: dict[Any, Any] = {key: [value] if np.isscalar(value) else value for key, value in data.items()}
    for key, values in columns.items():
        if (
            isinstance(values, Mapping | Set)
            or not hasattr(values, "__len__")
            or getattr(values, "ndim", 1) == 0
        ):
            raise InputError(f"column {key!r} is a {type(values).__name__}, and must be a list or an array")
    lengths = {key: len(values) for key, values in columns.items() if not np.isscalar(data[key])}
    series = {key: values.index for key, values in columns.items() if is_instance(values, "pandas", "Series")}
    rows = next(iter(lengths.values()), 1)
    for key, length in lengths.items():
        if length != rows:
            raise InputError(f"column {key!r} has {length} rows, but {next(iter(lengths))!r} has {rows}")
        if key in series and not series[key].equals(next(iter(series.values()))):
            raise InputError(
                f"the Series {key!r} and {next(iter(series))!r} have different indexes, so their rows "
                "may not match. Make a DataFrame of them, or pass arrays"
            )
    return _table(rows, columns, list(columns.values()).__getitem__)


def table_of(data: Any) -> Table:
    if is_instance(data, "pandas", "DataFrame"):
        return _table(len(data), data.columns, lambda place: data.iloc[:, place])
    if is_instance(data, "polars", "DataFrame", "LazyFrame"):
        frame = data.collect() if is_instance(data, "polars", "LazyFrame") else data
        return _table(frame.height, frame.columns, frame.to_series)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return _table_of_columns({name: data[name] for name in data.dtype.names})
    if isinstance(data, Mapping):
        return _table_of_columns(data)
    raise InputError(
        f"data must be a pandas or polars DataFrame, a dict of arrays or a path, not a {type(data).__name__}"
    )


def add_new_rows(problem: Problem, data: Any, text_format: list[tuple[str, str]]) -> None:
    if is_path(data):
        problem.read_new_rows(path_of("predict", data), text_format)
    else:
        problem.make_new_rows(table_of(data.to_dict() if is_instance(data, "pandas", "Series") else data))
