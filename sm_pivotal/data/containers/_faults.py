"""The error for a column that does not hold numbers."""

from __future__ import annotations

import decimal
import numbers
from collections.abc import Hashable

import numpy as np
import pandas as pd

from ...tools._text import label, quote
from ._csv_hints import header_hint, separator_hint
from ._floats import to_floats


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
        hint = separator_hint(column.to_numpy(), name)
        way = (hint or header_hint(column, to_floats(column)[1])).strip() or way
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
