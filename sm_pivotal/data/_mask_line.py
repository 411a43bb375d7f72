"""A line of code that sets a series' outliers to NaN, in the user's own container."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import patsy

from ..core._typing import Array
from ..tools._text import quote
from ._sample import Sample

MOST_LISTED = 200  # rows that a line names


class Mask(NamedTuple):
    """Marks for the rows of a table, and the code that they hold, if they hold one."""

    rows: Array
    code: float | None


def mask_line(sample: Sample, row: int, mask: Mask) -> str:
    """The line that masks one series, after the words that explain its variable."""
    table = sample.source.table
    container = sample.source.container
    name = quote(table.names[row])
    if container is patsy.ModelDesc:
        # The series is an expression, so its own values are not in the data.
        labels = _rows_by_label("data", table.index, mask.rows)
        line = f"data = data.mask(pd.Series({labels}, data.index), axis=0)"
        return f"where data is your DataFrame:\n{line}"
    if issubclass(container, pd.Series):
        condition = _condition("y", "y", table.index, mask)
        return f"where y is the series {name}:\ny = y.mask({condition})"
    if issubclass(container, pd.DataFrame):
        condition = _condition(f"y[{name}]", "y", table.index, mask)
        return f"where y is your table:\ny[{name}] = y[{name}].mask({condition})"
    positions = (np.flatnonzero(mask.rows) + sample.source.skipped).tolist()
    if hasattr(container, "columns") or issubclass(container, dict):
        frame = (
            "y.to_pandas()" if hasattr(container, "to_pandas") else "pd.DataFrame(y)"
        )
        column = f"y.iloc[:, {row}]"
        where = positions if mask.code is None else f"{column}.eq({mask.code!r}).values"
        line = f"y = {frame}.astype(float); y.iloc[{where}, {row}] = np.nan"
        return f"where y is your table:\n{line}"
    if len(table.names) == 1:
        place = str(positions) if mask.code is None else f"y == {mask.code!r}"
    else:
        column = f"y[:, {row}]"
        place = str(positions) if mask.code is None else f"{column} == {mask.code!r}"
        place += f", {row}"
    return f"where y is your data:\ny = np.array(y, float); y[{place}] = np.nan"


def _condition(values: str, container: str, index: pd.Index, mask: Mask) -> str:
    """The expression that is True at the masked rows of a pandas object."""
    if mask.code is not None:
        return f"{values} == {mask.code!r}"
    return _rows_by_label(container, index, mask.rows)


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
