"""The warning for a table that seems to have one row for each series.

Column names that are times show it at once. Numbered names such as V2, V3, ... may
count times or series, so there the row labels and the values decide.
"""

import math
import re
from collections import defaultdict

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._limits import MIN_NOBS
from ...tools._text import is_plain_number, label, quote
from ...tools._warnings import TimeOrderWarning, warn
from ..time._labels import read_times
from ..time._numbers import as_floats, like_years, names_times
from ..time._periods import spread_sample
from ._convert import to_floats

_FEWEST_TIMES = 4  # columns that are named by times
_BLOCK = 200  # the most rows, or columns, whose values are looked at
_NUMBERED = re.compile(r"(?P<stem>\D*)(?P<number>\d{1,9})(?P<ending>\D*)")
_TIME_STEM = re.compile(
    r"(day|week|wk|month|quarter|year|period|time|wave)[\W_]*|[dt][\W_]"
)


def warn_if_transposed(frame: pd.DataFrame) -> None:
    """Warn if a table's columns seem to be times, and its rows do not."""
    if frame.shape[1] < _FEWEST_TIMES:
        return
    if _are_times(frame.columns):
        example = frame.columns[-1]
        evidence = None if _are_times(frame.index) else "look like times"
    else:
        example = frame.columns[frame.shape[1] // 2]  # other columns lie at the ends
        evidence = _evidence_of_numbered_times(frame)
    if evidence:
        warn(
            f"The column names, such as {quote(label(example))}, {evidence}, "
            "but each column is taken for a series. If each row is a series, "
            "transpose the table with .T.",
            TimeOrderWarning,
        )


def _are_times(labels: pd.Index) -> bool:
    """Whether the labels, or those of some level, can be read as times."""
    if isinstance(labels, pd.MultiIndex):
        return any(map(_are_times, labels.levels))
    if labels.dtype.kind in "iuf":
        values = as_floats(labels)
        return (
            len(labels) > 0 and like_years(values) and np.ptp(values) < 10 * len(labels)
        )
    return read_times(pd.Index(spread_sample(labels, 200))).ordering


def _evidence_of_numbered_times(frame: pd.DataFrame) -> str | None:
    """Why numbered columns seem to count times, if they do."""
    rows, columns = frame.shape
    if columns < MIN_NOBS or not rows or _rows_are_times(frame):
        return None
    stem = _numbered_stem(frame.columns)
    if stem is None:
        return None
    if _TIME_STEM.fullmatch(stem):
        return "seem to count times"
    if rows < MIN_NOBS:
        return "are numbered, and the rows are too few for a series"
    if _rows_are_padded(_as_floats(frame.iloc[_spread(rows), _spread(columns)])):
        return "are numbered, and the rows end in missing values as padded series do"
    named = _rows_are_named(frame)
    if not (named or columns > rows):  # then at most two of the signs below can hold
        return None
    values = _as_floats(frame.iloc[:_BLOCK, :_BLOCK])
    along_rows = _mean_step(values, 1)
    down_columns = _mean_step(values.T, 1)
    far_along_rows = _mean_step(values, values.shape[1] // 3)
    # Each sign has innocent causes: many series, a common factor, or the maturities of
    # a yield curve. An ordinary panel seldom shows three of them together.
    signs = (
        named,
        columns > rows,
        along_rows < 0.5 * down_columns,  # each row has a level of its own
        along_rows < 0.85 * min(far_along_rows, down_columns),  # rows are persistent
    )
    if sum(signs) >= 3:
        return "are numbered, and the values change less along rows than down columns"
    return None


def _rows_are_times(frame: pd.DataFrame) -> bool:
    """Whether the index or the first column holds times, or counts them by name."""
    index = frame.index
    if any(map(names_times, index.names)) or index.dtype.kind == "m":
        return True
    if _are_times(index):
        return True
    first_column = pd.Index(frame.iloc[:_BLOCK, 0])
    if first_column.dtype.kind not in "biuf" and _are_times(first_column):
        return True
    return bool(_TIME_STEM.fullmatch(_numbered_stem(index) or ""))


def _rows_are_named(frame: pd.DataFrame) -> bool:
    """Whether the index, or else the first column, holds text."""
    names = [frame.index.get_level_values(i)[0] for i in range(frame.index.nlevels)]
    names.append(frame.iloc[0, 0])
    return any(isinstance(name, str) and not is_plain_number(name) for name in names)


def _spread(size: int) -> slice:
    """At most a block's worth of positions, at even steps over so many."""
    return slice(None, None, math.ceil(size / _BLOCK))


def _numbered_stem(labels: pd.Index) -> str | None:
    """The text before the numbers, if most labels are such as V2, V3, ...; or None.

    Numbers that lie far apart are codes, and count nothing.
    """
    sample = labels[_spread(len(labels))].tolist()
    numbers_by_stem = defaultdict(list)
    for name in sample:
        if match := _NUMBERED.fullmatch(label(name).lower()):
            numbers_by_stem[match["stem"]].append(int(match["number"]))
    for stem, numbers in numbers_by_stem.items():
        if 2 * len(numbers) > len(sample) and np.ptp(numbers) < 2 * len(labels):
            return stem
    return None


def _as_floats(block: pd.DataFrame) -> Array:
    """A table's values, with NaN for all that are no finite numbers."""
    if all(dtype.kind in "biuf" for dtype in set(block.dtypes.tolist())):
        values = block.to_numpy(float, na_value=np.nan)
    else:
        values = np.column_stack([to_floats(column)[0] for _, column in block.items()])
    return np.where(np.isfinite(values), values, np.nan)


def _rows_are_padded(values: Array) -> bool:
    """Whether rows are unbroken stretches of several lengths, and columns are not."""
    present = ~np.isnan(values)
    if present.all():
        return False
    present = present[present.any(axis=1)]
    if len(np.unique(present.sum(axis=1))) < 3:
        return False
    broken_rows = (_stretches(present) > 1).mean()
    broken_columns = (_stretches(present.T) > 1).mean()
    return bool(broken_rows < 0.05 and broken_columns > 0.2)


def _stretches(present: Array) -> Array:
    """The number of unbroken stretches of present values in each row."""
    return (np.diff(present.astype(int), axis=1, prepend=0) == 1).sum(axis=1)


def _mean_step(values: Array, distance: int) -> float:
    """The mean absolute difference between values so many columns apart, or NaN."""
    with np.errstate(over="ignore"):
        steps = np.abs(values[:, distance:] - values[:, :-distance])
        steps = steps[~np.isnan(steps)]
        return float(steps.mean()) if steps.size else np.nan
