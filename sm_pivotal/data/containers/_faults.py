"""The errors for a column that holds no numbers, as when a file was misread."""

import decimal
import numbers
import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import is_plain_number, label, quote
from ..time._labels import read_times
from ..time._periods import spread_sample
from ._convert import to_floats

_SEPARATORS = ";", "\t", "|", ","
_HEADER_ROWS = 30
_FEWEST_IN_A_ROW = 10  # values, since no shorter series can be fitted
NO_COLUMNS = (
    " If the table was read from a file, all of its fields may have gone into the "
    "index: check sep= and skiprows=."
)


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


def separator_hint(texts: Sequence[object], name: object = None) -> str:
    """Advice, if texts that should be single fields look like whole lines of a file.

    A comma can be part of a number, so it counts only if the header ``name`` has one.
    """
    sample = [text.strip() for text in spread_sample(texts) if isinstance(text, str)]
    for separator in (*_SEPARATORS, " "):
        ambiguous = separator in ", " and separator not in str(name).strip()
        lines = [text for text in sample if separator in text]
        if separator == " ":  # not a thousands mark, as in 1 234
            lines = [t for t in lines if not re.fullmatch(r"-?\d{1,3}(\s\d{3})+\S*", t)]
            lines = [t for t in lines if is_plain_number(t.split()[-1])]
        if 2 * len(lines) > len(spread_sample(texts)) and not ambiguous:
            shown = 'r"\\s+"' if separator == " " else repr(separator)
            return (
                f" {quote(lines[0])} looks like several fields, so the file was "
                f"probably read with the wrong separator: try sep={shown}."
            )
    return ""


def header_hint(column: pd.Series, bad: Array) -> str:
    """Advice, if the only rows that hold no numbers are the first, and hold words."""
    before = column.iloc[: bad[-1] + 1]
    words = any(re.search(r"[^\W\d_]", str(text)) for text in before.dropna())
    early = bad[-1] < min(_HEADER_ROWS, len(column) // 2)
    if not (words and early and before.notna().sum() == len(bad)):
        return ""
    if _has_time(column.index, bad[-1]):  # a bad cell, such as #DIV/0!, and no header
        return ""
    return (
        " Only the first rows hold text, so the file's header is probably among them: "
        "pass skiprows= or header= when you read it."
    )


def _has_time(labels: pd.Index, row: int) -> bool:
    """Whether the labels are times, and one row's label is among them."""
    try:
        times = read_times(labels)
    except ValueError:  # the levels of a MultiIndex hold several series
        return False
    return times.ordering and bool(times.index.notna()[row])


def columns_hint(frame: pd.DataFrame) -> str:
    """Advice on a table whose columns are not those that were expected."""
    if not frame.shape[1]:
        return separator_hint(frame.index, frame.index.name) or NO_COLUMNS
    if len(frame) == 1 and frame.shape[1] >= _FEWEST_IN_A_ROW:
        return " The table has one row. If that is the series, transpose it with .T."
    last = frame.iloc[:, -1]
    if hint := separator_hint(last.to_numpy(), last.name) or separator_hint(
        [last.name]
    ):
        return hint
    bad = to_floats(last)[1]
    return header_hint(last, bad) if bad.size else ""
