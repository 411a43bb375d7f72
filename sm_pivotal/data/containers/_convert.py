"""From any container to pandas, and from a column of any dtype to floats."""

import decimal
import numbers
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import is_plain_number

# What pandas infers for objects that NumPy can turn into floats all at once.
_PLAIN_KINDS = {"floating", "integer", "mixed-integer-float", "boolean"}


def is_labelled(data: Any, converted: Any = None) -> bool:
    """Whether the container brings row labels of its own, also through conversion."""
    if converted is not None:
        index = converted.index
        if index.name is not None or index.dtype.kind not in "iu":
            return True
    data = _native(data)
    if isinstance(data, Mapping):
        return any(map(is_labelled, data.values()))
    return isinstance(data, (pd.Series, pd.DataFrame))


def to_pandas(data: Any, role: str, ragged: bool = False) -> pd.Series | pd.DataFrame:
    """The data in a pandas container, with their values as they are.

    With ``ragged``, a dict's columns need not be matched with one another.
    """
    if isinstance(data := _native(data), (pd.Series, pd.DataFrame)):
        return data
    library = _library_of(data)
    if library in ("dask", "dask_expr") and hasattr(data, "compute"):
        return to_pandas(data.compute(), role)
    if library == "polars" and hasattr(data, "collect"):
        return to_pandas(data.collect(), role)
    if library == "pyarrow" and hasattr(data, "column_names"):
        return data.to_pandas(types_mapper=_nullable_numbers)
    if hasattr(data, "columns") and library != "polars" and hasattr(data, "to_pandas"):
        return data.to_pandas()
    if library == "polars" and hasattr(data, "get_columns"):
        return pd.DataFrame(
            {column.name: _from_polars(column) for column in data.get_columns()}
        )
    if library == "polars" and hasattr(data, "to_numpy"):
        return _from_polars(data)
    if isinstance(data, Mapping):
        data = {name: _native(column) for name, column in data.items()}
        if all(np.ndim(column) == 1 for column in data.values()):
            return _from_columns(data, role, ragged)
    if isinstance(data, (pd.Index, pd.api.extensions.ExtensionArray)):
        return pd.Series(data)
    array = _to_array(data, role)
    if array.dtype.names:
        return pd.DataFrame(array)
    dtype = object if array.dtype.kind in "OUS" else None
    if array.ndim == 1:
        return pd.Series(array, dtype=dtype, copy=False)
    names = default_names(role, array.shape[1])
    return pd.DataFrame(array, columns=names, dtype=dtype, copy=False)


def _library_of(data: Any) -> str:
    """The package that defines a container, which is found without importing it."""
    return type(data).__module__.partition(".")[0]


def _native(data: Any) -> Any:
    """The container inside a narwhals wrapper, which keeps its index and its name."""
    return data.to_native() if _library_of(data) == "narwhals" else data


def _from_columns(columns: Mapping, role: str, ragged: bool) -> pd.DataFrame:
    """A table from a dict of columns, which are matched by label or row by row."""
    by_label = all(map(is_labelled, columns.values()))
    lengths = {len(column) for column in columns.values()}
    if not (ragged or by_label) and len(lengths) > 1:
        raise ValueError(
            f"The columns of {role} differ in length, and have no dates to match "
            "them by. Pass pandas Series, or pad the shorter ones with NaN."
        )
    return pd.DataFrame(
        {name: to_pandas(column, role) for name, column in columns.items()}
    )


def _from_polars(column: Any) -> pd.Series:
    """A polars column as a pandas one, without the need for pyarrow."""
    if zone := getattr(column.dtype, "time_zone", None):  # to_numpy gives UTC
        times = pd.Series(column.to_numpy(), name=column.name or None)
        return times.dt.tz_localize("UTC").dt.tz_convert(zone)
    if str(column.dtype).endswith("Int128"):  # NumPy has no such type
        column = column.cast(float)
    values = column.to_numpy()
    if values.ndim > 1:
        values = column.to_list()
    elif column.null_count() and column.dtype.is_numeric() and values.dtype.kind == "f":
        values = pd.arrays.FloatingArray(values.astype(float), np.isnan(values))
    return pd.Series(values, name=column.name or None)


def _nullable_numbers(kind: Any) -> Any:
    """The pandas dtype for an Arrow type: numbers keep their nulls, and not NaN."""
    numeric = str(kind).startswith(("int", "uint", "float", "double", "bool"))
    return pd.ArrowDtype(kind) if numeric else None


def _to_array(data: Any, role: str) -> Array:
    """An array of one or two dimensions, with NaN for masked values."""
    if isinstance(data, np.ma.MaskedArray):
        kind = np.float64 if is_numpy_number(data.dtype) else object
        array = np.asarray(np.ma.filled(data.astype(kind), np.nan))
    elif isinstance(data, Sequence) and not isinstance(data, (str, bytes)):
        array = np.array(data, dtype=object)
    elif hasattr(data, "__array__") and not np.isscalar(data):
        array = np.asarray(data)
    else:
        raise TypeError(
            f"{role} must be a list, an array, or a pandas, polars, Arrow or Dask "
            f"series or table; got {type(data).__name__}."
        )
    if array.ndim not in (1, 2):
        raise ValueError(
            f"{role} must have one row for each time and one column for each "
            f"series; got an array of shape {array.shape}."
        )
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder())


def default_names(role: str, number: int) -> list[Hashable]:
    """Names for unnamed columns, as statsmodels gives them: y; y1, y2; or x1, x2."""
    letter = "x" if role == "exog" else "y"
    if number == 1 and letter == "y":
        return [letter]
    return [f"{letter}{i + 1}" for i in range(number)]


def to_floats(column: pd.Series) -> tuple[Array, Array]:
    """A float64 copy of a column, and the positions that hold no finite number."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        if any(isinstance(level, str) for level in dtype.categories):
            return np.full(len(column), np.nan), np.flatnonzero(column.notna())
        return to_floats(column.astype(object))
    if is_numpy_number(dtype):
        values = np.array(column.to_numpy(), dtype=np.float64)
    elif dtype.kind in "biuf" and not isinstance(dtype, pd.SparseDtype):
        values = column.to_numpy(np.float64, copy=True, na_value=np.nan)
    else:
        present = column.notna().to_numpy()
        values = np.full(len(column), np.nan)
        items = column.to_numpy(dtype=object)[present]
        plain = pd.api.types.infer_dtype(items) in _PLAIN_KINDS
        try:
            values[present] = items if plain else [_to_float(item) for item in items]
        except OverflowError:  # an integer is too large for a float
            values[present] = [_to_float(item) for item in items]
    return values, np.flatnonzero(np.isinf(values))


def _to_float(item: Any) -> float:
    """The number, or infinity for anything that is none."""
    if item is np.ma.masked:
        return np.nan
    if isinstance(item, str):
        return float(item) if is_plain_number(item) else np.inf
    if isinstance(item, np.timedelta64):  # NumPy counts these as integers
        return np.inf
    if isinstance(item, (numbers.Real, decimal.Decimal, np.bool_)):
        try:
            return float(item)
        except OverflowError:
            return np.inf
    return np.inf


def is_numpy_number(dtype: Any) -> bool:
    """Whether a dtype is one of NumPy's own for booleans, integers or floats."""
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"
