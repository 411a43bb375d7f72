"""The errors for a column that holds no numbers, as when a file was misread."""

import decimal
import numbers
import re
from collections.abc import Callable, Hashable, Sequence

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._limits import MIN_NOBS
from ...tools._text import is_plain_number, label, quote
from ..time._labels import read_times
from ..time._periods import spread_sample
from ._convert import to_floats

_SEPARATORS = ";", "\t", "|", ","
_HEADER_ROWS = 30  # the most that a file may have above its values
NO_COLUMNS = (
    " If the table was read from a file, all of its fields may have gone into the "
    "index: check sep= and skiprows=."
)


def describe_fault(name: Hashable, column: pd.Series, position: int) -> str:
    """Why a value is not a number that can be used, and what to do."""
    value = column.iloc[position]
    show: Callable[[object], str] = quote
    if isinstance(value, str) and isinstance(column.dtype, pd.CategoricalDtype):
        what = "the text category"
        way_out = "Leave it out, or code it as numbers."
    elif isinstance(value, (str, bytes)):
        what = "the text"
        way_out = _way_out_of_text(name, column)
    elif isinstance(value, np.timedelta64) or hasattr(value, "total_seconds"):
        what = "the duration"
        way_out = "Convert it, for instance by .dt.total_seconds()."
    elif isinstance(value, (np.datetime64, pd.Period)) or hasattr(value, "isoformat"):
        what = "the date"
        way_out = "Dates belong in the index: use set_index."
        show = label
    elif isinstance(value, (numbers.Real, decimal.Decimal)):
        what = "the infinite value"
        way_out = "Look for a division by zero or a log of zero, or replace it by NaN."
    elif isinstance(value, numbers.Complex):
        what = "the complex number"
        way_out = "Pass its real part or its modulus."
    else:
        what = f"the {type(value).__name__}"
        way_out = "Pass one number for each row."
    place = label(column.index[position])
    return f"Column {quote(name)} holds {what} {show(value)} at {place}. {way_out}"


def _way_out_of_text(name: Hashable, column: pd.Series) -> str:
    """Advice on a column of text: how its file was misread, or how to convert it."""
    hint = separator_hint(column.to_numpy(), name)
    hint = hint or header_hint(column, to_floats(column)[1])
    return hint.strip() or (
        "Convert it to numbers, for instance with the decimal=, thousands= and "
        "na_values= of pd.read_csv; if it holds dates or names, make it the "
        "index or leave it out."
    )


def separator_hint(texts: Sequence[object], name: object = None) -> str:
    """Advice, if texts that should be single fields look like whole lines of a file.

    A comma can be part of a number, so it counts only if the header ``name`` has one.
    """
    sample = spread_sample(texts)
    stripped = [text.strip() for text in sample if isinstance(text, str)]
    for separator in (*_SEPARATORS, " "):
        ambiguous = separator in (",", " ") and separator not in str(name).strip()
        lines = [text for text in stripped if separator in text]
        if separator == " ":
            lines = [line for line in lines if _ends_in_a_numeric_field(line)]
        if 2 * len(lines) > len(sample) and not ambiguous:
            shown = 'r"\\s+"' if separator == " " else repr(separator)
            return (
                f" {quote(lines[0])} looks like several fields, so the file was "
                f"probably read with the wrong separator: try sep={shown}."
            )
    return ""


def _ends_in_a_numeric_field(line: str) -> bool:
    """Whether a number follows the last space, which is no thousands mark: 1 234."""
    one_number = re.fullmatch(r"-?\d{1,3}(\s\d{3})+\S*", line)
    return not one_number and is_plain_number(line.split()[-1])


def header_hint(column: pd.Series, bad: Array) -> str:
    """Advice, if the only rows that hold no numbers are the first, and hold words.

    ``bad`` has the positions of those rows.
    """
    head = column.iloc[: bad[-1] + 1].dropna()
    has_words = any(re.search(r"[^\W\d_]", str(text)) for text in head)
    early = bad[-1] < min(_HEADER_ROWS, len(column) // 2)
    no_number_before = len(head) == len(bad)
    if not (has_words and early and no_number_before):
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
    if len(frame) == 1 and frame.shape[1] >= MIN_NOBS:
        return " The table has one row. If that is the series, transpose it with .T."
    last = frame.iloc[:, -1]
    hint = separator_hint(last.to_numpy(), last.name) or separator_hint([last.name])
    if hint:
        return hint
    bad = to_floats(last)[1]
    return header_hint(last, bad) if bad.size else ""
