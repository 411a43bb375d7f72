"""From a column of any dtype to floats."""

import decimal
import numbers
from typing import Any

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import is_plain_number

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
