"""A line of code that sets a series' outliers to NaN, in the user's own container."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._text import quote
from ._sample import Sample, Source

MOST_LISTED = 200  # rows that a line names


class Mask(NamedTuple):
    """The values of one series to mask: some codes, and the table's marked rows."""

    codes: tuple[float, ...]
    rows: Array

    def marks(self, values: Array) -> Array:
        """Which of the series' values it masks."""
        return self.rows | np.isin(values, self.codes)


def mask_line(sample: Sample, row: int, mask: Mask) -> str:
    """The line that masks one series, after the words that explain its variable."""
    source = sample.source
    if source.formula:
        return _formula_line(source, mask.marks(source.table.values[row]))
    name = quote(source.table.names[row])
    if issubclass(source.container, pd.Series):
        condition = _condition("y.astype(float)", mask, source.table.index)
        return f"where y is the series {name}:\ny = y.mask({condition})"
    if issubclass(source.container, pd.DataFrame):
        condition = _condition(f"y[{name}].astype(float)", mask, source.table.index)
        return f"where y is your table:\ny[{name}] = y[{name}].mask({condition})"
    mask = mask._replace(rows=np.pad(mask.rows, (source.skipped, 0)))
    if frame := _as_frame("y", source.container):
        place = _place(f"y.values[:, {row}]", mask)
        line = f"y = {frame}.astype(float); y.iloc[{place}, {row}] = np.nan"
        return f"where y is your table:\n{line}"
    if len(source.table.names) == 1:
        place = _place("y.ravel()", mask)
    else:
        place = f"{_place(f'y[:, {row}]', mask)}, {row}"
    return f"where y is your data:\ny = np.array(y, float); y[{place}] = np.nan"


def _formula_line(source: Source, rows: Array) -> str:
    """The series is an expression, so this line masks whole rows of its data."""
    labels = _rows_by_label("data", source.table.index, rows)
    line = f"data = data.mask(pd.Series({labels}, data.index), axis=0)"
    if not issubclass(source.container, pd.DataFrame):
        frame = _as_frame("data", source.container) or "pd.DataFrame(data)"
        line = f"data = {frame}; {line}"
    return f"where data is your table:\n{line}"


def _as_frame(variable: str, container: type) -> str | None:
    """The expression that makes a DataFrame of a table with named columns, if it is."""
    if issubclass(container, dict):
        return f"pd.DataFrame({variable})"
    return f"{variable}.to_pandas()" if hasattr(container, "columns") else None


def _condition(values: str, mask: Mask, index: pd.Index) -> str:
    """The expression that is True at the masked rows of the pandas object y."""
    parts = [f"{values}.isin({list(mask.codes)})"] if mask.codes else []
    if mask.rows.any():
        parts.append(_rows_by_label("y", index, mask.rows))
    return " | ".join(parts)


def _place(values: str, mask: Mask) -> str:
    """The expression that selects the masked rows of the array y."""
    positions = np.flatnonzero(mask.rows).tolist()
    if not mask.codes:
        return str(positions)
    coded = f"np.isin({values}, {list(mask.codes)})"
    if not positions:
        return coded
    return f"{coded} | np.isin(np.arange(len(y)), {positions})"


def _rows_by_label(container: str, index: pd.Index, rows: Array) -> str:
    """The expression that is True at some rows, by their labels if those differ."""
    if isinstance(index, pd.MultiIndex):
        labels, expression = index.map(str), f"{container}.index.map(str)"
    elif index.dtype.kind in "iu" or pd.api.types.infer_dtype(index) == "string":
        labels, expression = index, f"{container}.index"
    else:  # pandas does not match text with dates
        labels, expression = index.astype(str), f"{container}.index.astype(str)"
    chosen = labels[rows]
    if chosen.hasnans or labels.isin(chosen).sum() > len(chosen):
        positions = np.flatnonzero(rows).tolist()
        return f"np.isin(np.arange(len({container})), {positions})"
    return f"{expression}.isin({chosen.tolist()})"
