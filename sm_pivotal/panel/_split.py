"""From a wide or long table to cohorts of series that share their rows."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data._coerce import (
    describe_fault,
    is_labelled,
    read_columns,
    to_floats,
    to_pandas,
)
from ..data._index import is_dated, parse_index, time_order
from ..report._text import label, listing, quote


@dataclass(frozen=True)
class Cohort:
    """Series (B, n) with one index, and missing values in the same rows.

    ``members`` holds their positions among the panel's names.
    """

    members: Array
    values: Array
    index: pd.Index


@dataclass(frozen=True)
class Panel:
    """All series' names, their cohorts, and by position why some cannot be read.

    ``rearranged`` says that the cohorts' rows are not the table's, in its order.
    """

    names: pd.Index
    cohorts: list[Cohort]
    faults: dict[int, str]
    labelled: bool
    rearranged: bool = False


def read_panel(data: Any, id_col: Any, time_col: Any, value_col: Any) -> Panel:
    """A private copy of the data."""
    frame = pd.DataFrame(to_pandas(data, "data", ragged=True))
    given = {"id_col": id_col, "time_col": time_col, "value_col": value_col}
    for argument, name in given.items():
        if name is not None and name not in frame and name not in frame.index.names:
            raise ValueError(
                f"{argument} must be one of "
                f"{listing(list(frame.columns))}; got {quote(name)}."
            )
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(
            f"The column name {quote(repeated)} is repeated. Give "
            "each a name of its own."
        )
    if (id_col is None) != (value_col is None):
        raise ValueError(
            "A long table needs both id_col and value_col, and a wide one neither."
        )
    if id_col is not None:
        panel = _long(frame, id_col, time_col, value_col)
    else:
        rearranged = False
        if time_col is not None:
            times = _times(frame, time_col)
            frame = frame.drop(columns=time_col, errors="ignore").set_axis(times)
            if not is_dated(times):
                rearranged = not times.is_monotonic_increasing
                frame = frame.sort_index(kind="stable")
                if problem := _why_unordered(frame.index):
                    raise ValueError(problem)
        panel = _wide(frame, is_labelled(data) or time_col is not None)
        panel = replace(panel, rearranged=rearranged)
    if not len(panel.names):
        raise ValueError("data holds no series. Pass at least one.")
    return panel


def _wide(frame: pd.DataFrame, labelled: bool) -> Panel:
    index = parse_index(frame.index)
    time_order(index.dropna())  # a fault of the index is no fault of one series
    table, faults = read_columns(frame, "data")
    holes = np.packbits(np.isnan(table.values), axis=1)
    names = pd.Index(table.names, name="series", tupleize_cols=False)
    if not faults and not holes.any():
        return Panel(
            names, [Cohort(np.arange(len(names)), table.values, index)], {}, labelled
        )
    groups = defaultdict(list)
    for position, pattern in enumerate(holes):
        if position not in faults:
            groups[pattern.tobytes()].append(position)
    cohorts = [Cohort(np.array(g), table.values[g], index) for g in groups.values()]
    return Panel(names, cohorts, faults, labelled)


def _long(
    frame: pd.DataFrame, id_col: Hashable, time_col: Any, value_col: Hashable
) -> Panel:
    ids, names = pd.factorize(_column(frame, id_col))
    column = pd.Series(_column(frame, value_col))
    orphans = np.flatnonzero((ids < 0) & column.notna().to_numpy())
    if orphans.size:
        raise ValueError(
            f"Column {quote(id_col)} is missing at row "
            f"{label(frame.index[orphans[0]])}, "
            "so its value belongs to no series. Fill it in, or drop the row."
        )
    times = _times(frame, time_col)
    values, bad = to_floats(column)
    faults = {}
    for position, first in zip(*np.unique(ids[bad], return_index=True), strict=True):
        faults[int(position)] = describe_fault(
            value_col, column.set_axis(times), bad[first]
        )

    ticks = pd.factorize(times, sort=True)[0]
    rows = np.argsort(ids * (ticks.max(initial=0) + 2) + ticks, kind="stable")
    edges = np.searchsorted(ids[rows], np.arange(len(names) + 1)).tolist()
    ticks, values = ticks[rows], values[rows]
    pattern = 2 * ticks + np.isnan(values)
    groups = defaultdict(list)
    for position in range(len(names)):
        if position not in faults:
            groups[pattern[edges[position] : edges[position + 1]].tobytes()].append(
                position
            )
    cohorts = []
    for group in groups.values():
        index = times[rows[edges[group[0]] : edges[group[0] + 1]]]
        if problem := _why_unordered(index):
            faults.update(dict.fromkeys(group, problem))
        else:
            block = np.array([values[edges[i] : edges[i + 1]] for i in group])
            cohorts.append(Cohort(np.array(group), block, index))
    names = pd.Index(list(names), name=id_col, tupleize_cols=False)
    return Panel(names, cohorts, faults, labelled=True, rearranged=True)


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series | pd.Index:
    return frame[name] if name in frame else frame.index.get_level_values(name)


def _times(frame: pd.DataFrame, time_col: Any) -> pd.Index:
    """What orders the rows: the column, or else a date index, or their positions."""
    if time_col is None:
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        dated = filter(is_dated, map(parse_index, levels))
        return next(dated, pd.RangeIndex(len(frame)))
    codes, labels = pd.factorize(_column(frame, time_col), use_na_sentinel=False)
    times = parse_index(pd.Index(labels.to_numpy(), name=time_col).infer_objects())
    if not is_dated(times) and times.dtype.kind not in "iufm":
        raise ValueError(
            f"Column {quote(time_col)} must hold dates, ISO date strings or numbers, "
            f"and it holds {listing(list(times), 1)}. Convert it with "
            "pd.to_datetime and its format=."
        )
    return times[codes]


def _why_unordered(times: pd.Index) -> str | None:
    """Why numbers fail as times. Dates are checked where every sample's are."""
    if is_dated(times) or (times.is_unique and not times.hasnans):
        return None
    if times.hasnans:
        return "A row has no time. Give it one, or drop it."
    repeated = label(times[times.duplicated()][0])
    return f"The time {repeated} is repeated. Keep one row for each time."
