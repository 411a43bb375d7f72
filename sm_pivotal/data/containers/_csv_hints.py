"""Signs that a file was read with the wrong separator or header line."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pandas as pd

from ...core._typing import Array
from ...tools._text import is_plain_number, quote
from ..time._periods import spread_sample
from ._floats import to_floats

_SEPARATORS = ";", "\t", "|", ","
_HEADER_ROWS = 30
NO_COLUMNS = (
    " If the table was read from a file, all of its fields may have gone into the "
    "index: check sep= and skiprows=."
)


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
    return (
        " Only the first rows hold text, so the file's header is probably among them: "
        "pass skiprows= or header= when you read it."
    )


def columns_hint(frame: pd.DataFrame) -> str:
    """Advice on a table whose columns are not those that were expected."""
    if not frame.shape[1]:
        return separator_hint(frame.index, frame.index.name) or NO_COLUMNS
    last = frame.iloc[:, -1]
    if hint := separator_hint(last.to_numpy(), last.name) or separator_hint(
        [last.name]
    ):
        return hint
    bad = to_floats(last)[1]
    return header_hint(last, bad) if bad.size else ""
