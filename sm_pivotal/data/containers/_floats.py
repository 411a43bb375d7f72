"""From a column of any dtype to floats, or to the reason why it holds none."""

import decimal
import numbers
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import is_plain_number, label, quote

_PLAIN_KINDS = {"floating", "integer", "mixed-integer-float", "boolean"}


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
        objects, present = column.to_numpy(dtype=object), column.notna().to_numpy()
        values = np.full(len(column), np.nan)
        items = objects[present]
        plain = pd.api.types.infer_dtype(items) in _PLAIN_KINDS
        try:
            values[present] = items if plain else [_to_float(item) for item in items]
        except OverflowError:
            values[present] = [_to_float(item) for item in items]
    return values, np.flatnonzero(np.isinf(values))


def describe_fault(name: Hashable, column: pd.Series, position: int) -> str:
    """Why a value is not a number that can be used, and what to do."""
    value = column.iloc[position]
    if isinstance(value, str) and isinstance(column.dtype, pd.CategoricalDtype):
        what, way = "the text category", "Leave it out, or code it as numbers."
    elif isinstance(value, (str, bytes)):
        what = "the text"
        way = (
            "Convert it to numbers, for instance with the decimal=, thousands= and "
            "na_values= of pd.read_csv; if it holds dates or names, make it the "
            "index or leave it out."
        )
    elif isinstance(value, np.timedelta64) or hasattr(value, "total_seconds"):
        what, way = "the duration", "Convert it, for instance by .dt.total_seconds()."
    elif isinstance(value, (np.datetime64, pd.Period)) or hasattr(value, "isoformat"):
        what, way = "the date", "Dates belong in the index: use set_index."
    elif isinstance(value, (numbers.Real, decimal.Decimal)):
        what = "the infinite value"
        way = "Look for a division by zero or a log of zero, or replace it by NaN."
    elif isinstance(value, numbers.Complex):
        what, way = "the complex number", "Pass its real part or its modulus."
    else:
        what, way = f"the {type(value).__name__}", "Pass one number for each row."
    shown = label(value) if what == "the date" else quote(value)
    place = label(column.index[position])
    return f"Column {quote(name)} holds {what} {shown} at {place}. {way}"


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
    return isinstance(dtype, np.dtype) and dtype.kind in "biuf"
