"""From a wide or long table to groups of series that share their rows."""

import contextlib
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data.containers._convert import is_labelled, to_floats, to_pandas
from ..data.containers._faults import columns_hint, describe_fault
from ..data.containers._orientation import warn_if_transposed
from ..data.containers._table import read_columns
from ..data.time._labels import Times, read_times
from ..tools._text import label, listing, quote


@dataclass(frozen=True)
class SeriesGroup:
    """Series (B, n) with the same times, and missing values in the same rows.

    ``members`` holds their positions among the panel's names.
    """

    members: Array
    values: Array
    times: Times


@dataclass(frozen=True)
class Panel:
    """All series' names, their groups, and by position why some cannot be read.

    ``rearranged`` says that the groups' rows may not be in the order of an array
    beside the table.
    """

    names: pd.Index
    groups: list[SeriesGroup]
    faults: dict[int, str]
    labelled: bool
    rearranged: bool = False


def read_panel(data: Any, id_col: Any, time_col: Any, value_col: Any) -> Panel:
    """A private copy of the data."""
    frame = pd.DataFrame(to_pandas(data, "data", ragged=True))
    ids, clock = _as_list(id_col, "id_col"), _as_list(time_col, "time_col")
    for argument, name in (
        *[("time_col", name) for name in clock],
        ("value_col", value_col),
        *[("id_col", i) for i in ids],
    ):
        if name is not None and name not in frame and name not in frame.index.names:
            raise ValueError(
                f"{argument} must be one of "
                f"{listing(list(frame.columns))}; got {quote(name)}."
                + columns_hint(frame)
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
        panel = _long(frame, ids, time_col, value_col)
    elif time_col is None:
        warn_if_transposed(frame)
        panel = _wide(frame, read_times(frame.index), is_labelled(data, frame))
    else:
        times = _declared_times(frame, time_col)
        frame = frame.drop(columns=clock, errors="ignore").set_axis(times.labels)
        numbered = times.labels.dtype.kind in "iufm" or len(clock) > 1
        unsorted = numbered and not times.index.is_monotonic_increasing
        panel = replace(_wide(frame, times, labelled=True), rearranged=unsorted)
    if not len(panel.names):
        raise ValueError(
            f"data holds no series. Pass at least one.{columns_hint(frame)}"
        )
    return panel


def _as_list(columns: Any, argument: str) -> list:
    names = columns if isinstance(columns, list) else [columns]
    if not names or len(set(names)) < len(names):
        raise ValueError(
            f"{argument} must name at least one column, and each once; got {columns}."
        )
    return names


def _wide(frame: pd.DataFrame, times: Times, labelled: bool) -> Panel:
    table, faults = read_columns(frame, "data")
    missing = np.isnan(table.values)
    # A fault in these times raises now, for all series.
    _, arranged = times.arrange(missing | times.blank)
    holes = np.packbits(missing, axis=1)
    names = pd.Index(table.names, name="series", tupleize_cols=False)
    if not faults and not holes.any():
        whole = SeriesGroup(np.arange(len(names)), table.values, times)
        return Panel(names, [whole], {}, labelled)
    members = defaultdict(list)
    for position, pattern in enumerate(holes):
        if position not in faults:
            signed = arranged.newest_first and _is_signed(table.values[position])
            members[pattern.tobytes(), signed].append(position)
    groups = [
        SeriesGroup(np.array(g), table.values[g], times) for g in members.values()
    ]
    return Panel(names, groups, faults, labelled)


def _is_signed(values: Array) -> bool:
    """Whether a series has negative values.

    On newest-first rows, only such series are suspected of being differences. A
    group shares its warnings, so they must not share one with the others.
    """
    return bool((values < 0).any())


def _long(
    frame: pd.DataFrame, id_cols: list, time_col: Any, value_col: Hashable
) -> Panel:
    ids, names = _identify(frame, id_cols)
    column = pd.Series(_column(frame, value_col))
    orphans = np.flatnonzero((ids < 0) & column.notna().to_numpy())
    if orphans.size:
        raise ValueError(
            f"Column {' or '.join(map(quote, id_cols))} is missing at row "
            f"{label(frame.index[orphans[0]])}, "
            "so its value belongs to no series. Fill it in, or drop the row."
        )
    times = (
        _own_times(frame, id_cols)
        if time_col is None
        else _declared_times(frame, time_col)
    )
    values, bad = to_floats(column)
    faults = {}
    for position, first in zip(*np.unique(ids[bad], return_index=True), strict=True):
        faults[int(position)] = describe_fault(
            value_col, column.set_axis(times.index), bad[first]
        )

    ticks = pd.factorize(times.index, sort=times.ordering)[0]
    # Rows with uncertain times keep their order. The others are sorted, so that series
    # with the same times fall into one group.
    keys = ids * (ticks.max(initial=0) + 2) + ticks * (times.ordering and times.strict)
    rows = np.argsort(keys, kind="stable")
    edges = np.searchsorted(ids[rows], np.arange(len(names) + 1)).tolist()
    ticks, values = ticks[rows], values[rows]
    pattern = 2 * ticks + np.isnan(values)
    # A series came newest first if each of its sorted rows stood above the one before.
    forward_steps = np.append(0, np.cumsum(np.diff(rows) > 0))
    firsts, lasts = np.array(edges[:-1], int), np.array(edges[1:], int) - 1
    came_reversed = (lasts > firsts) & (forward_steps[lasts] == forward_steps[firsts])
    members = defaultdict(list)
    for position in range(len(names)):
        if position not in faults:
            span = slice(edges[position], edges[position + 1])
            reversed_ = bool(came_reversed[position])
            signed = (reversed_ or not times.strict) and _is_signed(values[span])
            members[pattern[span].tobytes(), reversed_, signed].append(position)
    groups = []
    for (_, reversed_, _), group in members.items():
        own = times[rows[edges[group[0]] : edges[group[0] + 1]]]
        own = replace(own, newest_first=True) if reversed_ else own
        block = np.array([values[edges[i] : edges[i + 1]] for i in group])
        groups.append(SeriesGroup(np.array(group), block, own))
    return Panel(names, groups, faults, labelled=True, rearranged=True)


def _identify(frame: pd.DataFrame, id_cols: list) -> tuple[Array, pd.Index]:
    """Each row's series, or -1 for none; and their names.

    Names are in the order in which they first appear, level by level.
    """
    columns = [_column(frame, name) for name in id_cols]
    if len(columns) == 1:
        ids, names = pd.factorize(columns[0])
        return ids, pd.Index(list(names), name=id_cols[0], tupleize_cols=False)
    codes, levels = zip(*map(pd.factorize, columns), strict=True)
    table, ids = pd.DataFrame(dict(enumerate(codes))), np.full(len(frame), -1)
    whole = (table >= 0).all(axis=1).to_numpy()
    ids[whole] = table[whole].groupby(list(table)).ngroup()
    firsts = table[whole].to_numpy()[np.unique(ids[whole], return_index=True)[1]]
    plain = [pd.Index(list(level), tupleize_cols=False) for level in levels]
    return ids, pd.MultiIndex(plain, firsts.T, names=id_cols)


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series | pd.Index:
    return frame[name] if name in frame else frame.index.get_level_values(name)


def _own_times(frame: pd.DataFrame, id_cols: list) -> Times:
    """The times in a long table's index, or else the rows' positions."""
    index = frame.index
    others = [i for i, name in enumerate(index.names) if name not in id_cols]
    levels = [index.get_level_values(i) for i in others]
    found = [_read_distinct(level, False) for level in levels]
    if len(levels) > 1:
        has_dates = any(times.ordering and not times.kind for times in found)
        with contextlib.suppress(ValueError):  # if the levels hold several series
            together = _read_distinct(pd.MultiIndex.from_arrays(levels), False)
            if together.ordering or not has_dates:
                found = [together]
    found.sort(key=lambda times: bool(times.kind))  # dates first
    positions = read_times(pd.RangeIndex(len(frame)))
    return next(
        (times for times in found if times.ordering or times.warning), positions
    )


def _declared_times(frame: pd.DataFrame, time_col: Any) -> Times:
    names = _as_list(time_col, "time_col")
    levels = [pd.Index(_column(frame, name), name=name) for name in names]
    labels = levels[0] if len(names) == 1 else pd.MultiIndex.from_arrays(levels)
    times = _read_distinct(labels, True)
    if not (times.ordering or times.warning):
        raise ValueError(
            f"Column {quote(time_col)} must hold dates, periods or numbers, and it "
            f"holds {listing(list(times.labels[:1]))}. Convert it with pd.to_datetime "
            "and its format=, or take the numbers out of its text with .str.extract."
        )
    return times


def _read_distinct(labels: pd.Index, declared: bool) -> Times:
    """A long table repeats its labels, and each is read once."""
    codes, distinct = labels.factorize(use_na_sentinel=False)
    if isinstance(labels, pd.MultiIndex):
        distinct = distinct.set_names(labels.names)
    else:
        distinct = pd.Index(distinct.to_numpy(), name=labels.name).infer_objects()
    return read_times(distinct, declared)[codes]
