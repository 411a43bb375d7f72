"""A line of code that sets outliers to NaN, in the user's own container."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._text import quote
from ._sample import Source

MOST_LISTED = 200  # rows that a line names


class Mask(NamedTuple):
    """The values of one series to mask: some codes, and the table's marked rows."""

    codes: tuple[float, ...]
    rows: Array

    def marks(self, values: Array) -> Array:
        """Which of the series' values it masks."""
        return self.rows | np.isin(values, self.codes)


class MaskedSeries(NamedTuple):
    """One ``row`` of a sample, and what to mask in it."""

    source: Source
    row: int
    mask: Mask


def mask_line(series: Sequence[MaskedSeries]) -> str:
    """The line that masks some series, after the words that explain its variable.

    All of them come from one container.
    """
    source, row, _ = series[0]
    if source.formula:
        marks = [one.mask.marks(source.table.values[one.row]) for one in series]
        return _formula_line(source, np.any(marks, axis=0))
    if issubclass(source.container, pd.Series) and not source.place:
        name = quote(source.table.names[row])
        return f"where y is the series {name}:\n{_mask_column(series[0])}"
    if issubclass(source.container, pd.Series | pd.DataFrame):
        what, steps = "table", [*map(_mask_column, series)]
    elif frame := _as_frame("y", source.container):
        what, steps = "table", [f"y = {frame}", *map(_mask_column, series)]
    else:
        floats = "np.array(y, float)"
        if issubclass(source.container, np.ma.MaskedArray):
            floats = "y.astype(float).filled(np.nan)"
        what, steps = "data", [f"y = {floats}", *map(_mask_array, series)]
    # The series of a long table may share a code, and so a step.
    return f"where y is your {what}:\n{'; '.join(dict.fromkeys(steps))}"


def _mask_column(series: MaskedSeries) -> str:
    """The statement that masks one series in the pandas object y."""
    source, row, mask = series
    place = source.place
    column = f"y[{quote(place.column if place else source.table.names[row])}]"
    if issubclass(source.container, pd.Series):
        column = "y"
    if place and place.rows is not None:
        rows = _rows_by_position("y", np.sort(place.rows[mask.rows]))
    elif issubclass(source.container, pd.Series | pd.DataFrame):
        rows = _rows_by_label("y", source.table.index, mask.rows)
    else:
        rows = _rows_by_position("y", np.flatnonzero(mask.rows) + source.skipped)
    condition = _condition(f"{column}.astype(float)", mask, rows)
    return f"{column} = {column}.mask({condition})"


def _mask_array(series: MaskedSeries) -> str:
    """The statement that masks one series in the array y."""
    source, row, mask = series
    positions = np.flatnonzero(mask.rows) + source.skipped
    if len(source.table.names) == 1 and not source.place:
        return f"y[{_array_rows('y.ravel()', mask.codes, positions)}] = np.nan"
    column = source.place.column if source.place else row
    rows = _array_rows(f"y[:, {column}]", mask.codes, positions)
    return f"y[{rows}, {column}] = np.nan"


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
        # Its columns may differ in length.
        columns = f"key: pd.Series({variable}[key]) for key in {variable}"
        return f"pd.DataFrame({{{columns}}})"
    if not hasattr(container, "columns"):
        return None
    if hasattr(container, "compute"):  # as in dask
        return f"{variable}.compute()"
    return f"{variable}{'.collect()' * hasattr(container, 'collect')}.to_pandas()"


def _condition(values: str, mask: Mask, rows: str) -> str:
    """The expression that is True at a mask's codes, and at its ``rows``."""
    parts = [f"{values}.isin({list(mask.codes)})"] if mask.codes else []
    if mask.rows.any():
        parts.append(rows)
    return " | ".join(parts)


def _array_rows(values: str, codes: tuple[float, ...], positions: Array) -> str:
    """The expression that selects the masked rows of the array y."""
    if not codes:
        return str(positions.tolist())
    coded = f"np.isin({values}, {list(codes)})"
    return f"{coded} | {_rows_by_position('y', positions)}" if positions.size else coded


def _rows_by_position(container: str, positions: Array) -> str:
    """The expression that is True at the rows in some positions."""
    return f"np.isin(np.arange(len({container})), {positions.tolist()})"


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
        return _rows_by_position(container, np.flatnonzero(rows))
    return f"{expression}.isin({chosen.tolist()})"
