"""From a wide or long table to groups of series that share their rows."""

import contextlib
from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data._sample import Place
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


class LongRows(NamedTuple):
    """Series i of a long table is in its rows ``rows[edges[i] : edges[i + 1]]``."""

    value_col: Hashable
    rows: Array
    edges: Array


@dataclass(frozen=True)
class Panel:
    """All series' names, their groups, and by position why some cannot be read.

    ``rearranged`` says that the groups' rows may not be in the order of an array
    beside the table. The later fields let a warning write its line of code: the table's
    type, whether the times are its index, and where a long table has each series.
    """

    names: pd.Index
    groups: list[SeriesGroup]
    faults: dict[int, str]
    labelled: bool
    rearranged: bool = False
    container: type = pd.Series
    indexed_by_time: bool = True
    long_rows: LongRows | None = None

    def place_of(self, position: int) -> Place | None:
        """Where a series stands in the table; None if it is all of the data."""
        if self.long_rows:
            value_col, rows, edges = self.long_rows
            return Place(value_col, rows[edges[position] : edges[position + 1]])
        if not (
            issubclass(self.container, Mapping) or hasattr(self.container, "columns")
        ):
            return Place(position) if len(self.names) > 1 else None
        if self.indexed_by_time:
            return Place(self.names[position])
        return Place(self.names[position], np.arange(self.groups[0].values.shape[1]))


def read_panel(data: Any, id_col: Any, time_col: Any, value_col: Any) -> Panel:
    """A private copy of the data, split into its series."""
    frame = pd.DataFrame(to_pandas(data, "data", ragged=True))
    id_cols = _as_list(id_col, "id_col")
    time_cols = _as_list(time_col, "time_col")
    _check_columns(frame, time_col=time_cols, value_col=[value_col], id_col=id_cols)
    if (id_col is None) != (value_col is None):
        raise ValueError(
            "A long table needs both id_col and value_col, and a wide one neither."
        )
    if id_col is not None:
        panel = _long(frame, id_cols, time_col, value_col)
    elif time_col is None:
        warn_if_transposed(frame)
        panel = _wide(frame, read_times(frame.index), is_labelled(data, frame))
    else:
        times = _declared_times(frame, time_col)
        frame = frame.drop(columns=time_cols, errors="ignore").set_axis(times.labels)
        numbered = times.labels.dtype.kind in "iufm" or len(time_cols) > 1
        unsorted = numbered and not times.index.is_monotonic_increasing
        panel = _wide(frame, times, labelled=True)
        panel = replace(panel, rearranged=unsorted, indexed_by_time=False)
    if not len(panel.names):
        raise ValueError(
            f"data holds no series. Pass at least one.{columns_hint(frame)}"
        )
    return replace(panel, container=type(data))


def _as_list(columns: Any, argument: str) -> list:
    """The names that an argument gives, be it one name or a list of them."""
    names = columns if isinstance(columns, list) else [columns]
    if not names or len(set(names)) < len(names):
        raise ValueError(
            f"{argument} must name at least one column, and each once; got {columns}."
        )
    return names


def _check_columns(frame: pd.DataFrame, **names_by_argument: list) -> None:
    """Raise for a name that is no column or level, or for a repeated column."""
    for argument, names in names_by_argument.items():
        for name in names:
            if name is not None and name not in frame and name not in frame.index.names:
                raise ValueError(
                    f"{argument} must be one of {listing(list(frame.columns))}; got "
                    f"{quote(name)}.{columns_hint(frame)}"
                )
    if not frame.columns.is_unique:
        repeated = frame.columns[frame.columns.duplicated()][0]
        raise ValueError(
            f"The column name {quote(repeated)} is repeated. Give "
            "each a name of its own."
        )


def _wide(frame: pd.DataFrame, times: Times, labelled: bool) -> Panel:
    """The panel in a table with a column for each series."""
    table, faults = read_columns(frame, "data")
    missing = np.isnan(table.values)
    # A fault in these times raises now, for all series.
    _, arranged = times.arrange(missing | times.blank)
    names = pd.Index(table.names, name="series", tupleize_cols=False)
    if not faults and not missing.any():
        all_series = SeriesGroup(np.arange(len(names)), table.values, times)
        return Panel(names, [all_series], {}, labelled)
    alike = defaultdict(list)
    for position, pattern in enumerate(np.packbits(missing, axis=1)):
        if position not in faults:
            signed = arranged.newest_first and _is_signed(table.values[position])
            alike[pattern.tobytes(), signed].append(position)
    groups = [
        SeriesGroup(np.array(members), table.values[members], times)
        for members in alike.values()
    ]
    return Panel(names, groups, faults, labelled)


def _is_signed(values: Array) -> bool:
    """Whether a series has negative values.

    On newest-first rows, only such series are suspected of being differences. A
    group shares its warnings, so they are not grouped with the other series.
    """
    return bool((values < 0).any())


def _long(
    frame: pd.DataFrame, id_cols: list, time_col: Any, value_col: Hashable
) -> Panel:
    """The panel in a table with a row for each value."""
    ids, names = _identify(frame, id_cols)
    column = pd.Series(_column(frame, value_col))
    orphans = np.flatnonzero((ids < 0) & column.notna().to_numpy())
    if orphans.size:
        raise ValueError(
            f"Column {' or '.join(map(quote, id_cols))} is missing at row "
            f"{label(frame.index[orphans[0]])}, "
            "so its value belongs to no series. Fill it in, or drop the row."
        )
    if time_col is None:
        times = _times_in_index(frame, id_cols)
    else:
        times = _declared_times(frame, time_col)
    values, bad_rows = to_floats(column)
    faults = {}
    bad_series, first_bad = np.unique(ids[bad_rows], return_index=True)
    for position, row in zip(bad_series.tolist(), bad_rows[first_bad], strict=True):
        faults[position] = describe_fault(value_col, column.set_axis(times.index), row)
    usable = [position for position in range(len(names)) if position not in faults]
    groups, rows, edges = _group_series(ids, values, times, usable)
    long_rows = LongRows(value_col, rows.astype(np.min_scalar_type(len(rows))), edges)
    return Panel(
        names, groups, faults, labelled=True, rearranged=True, long_rows=long_rows
    )


def _group_series(
    ids: Array, values: Array, times: Times, usable: list[int]
) -> tuple[list[SeriesGroup], Array, Array]:
    """Group the usable series of a long table by their times and missing values.

    ``ids``, ``values`` and ``times`` have an entry for each row of the table. The
    groups come with the ``rows`` and ``edges`` of ``LongRows``.
    """
    ticks = pd.factorize(times.index, sort=times.ordering)[0]
    # Rows are sorted by series, and then by time, so that series with the same times
    # fall into one group. Rows whose times are uncertain keep their order.
    sort_keys = ids * (ticks.max(initial=0) + 2)
    if times.ordering and times.strict:
        sort_keys += ticks
    rows = np.argsort(sort_keys, kind="stable")
    values = values[rows]
    # This tells each row's time, and whether its value is missing.
    pattern = 2 * ticks[rows] + np.isnan(values)
    edges = np.searchsorted(ids[rows], np.arange(ids.max(initial=-1) + 2))
    spans = list(map(slice, edges[:-1].tolist(), edges[1:].tolist()))
    came_reversed = _came_newest_first(rows, edges).tolist()

    alike = defaultdict(list)
    for position in usable:
        span = spans[position]
        newest_first = came_reversed[position]
        signed = (newest_first or not times.strict) and _is_signed(values[span])
        alike[pattern[span].tobytes(), newest_first, signed].append(position)
    groups = []
    for (_, newest_first, _), members in alike.items():
        group_times = times[rows[spans[members[0]]]]
        if newest_first:
            group_times = replace(group_times, newest_first=True)
        block = np.array([values[spans[position]] for position in members])
        groups.append(SeriesGroup(np.array(members), block, group_times))
    return groups, rows, edges


def _came_newest_first(rows: Array, edges: Array) -> Array:
    """For each series, whether sorting has exactly reversed its rows.

    Series i has the table's rows ``rows[edges[i] : edges[i + 1]]``, in time order.
    """
    steps_down_the_table = np.append(0, np.cumsum(np.diff(rows) > 0))
    firsts = edges[:-1]
    lasts = edges[1:] - 1
    never_down = steps_down_the_table[lasts] == steps_down_the_table[firsts]
    return (lasts > firsts) & never_down


def _identify(frame: pd.DataFrame, id_cols: list) -> tuple[Array, pd.Index]:
    """Each row's series, or -1 for none; and their names.

    Names are in the order in which they first appear, level by level.
    """
    columns = [_column(frame, name) for name in id_cols]
    if len(columns) == 1:
        ids, names = pd.factorize(columns[0])
        return ids, pd.Index(list(names), name=id_cols[0], tupleize_cols=False)
    codes, levels = zip(*map(pd.factorize, columns), strict=True)
    code_table = pd.DataFrame(dict(enumerate(codes)))
    named = (code_table >= 0).all(axis=1).to_numpy()
    named_codes = code_table[named]
    ids = np.full(len(frame), -1)
    ids[named] = named_codes.groupby(list(code_table)).ngroup()
    first_rows = np.unique(ids[named], return_index=True)[1]
    series_codes = named_codes.to_numpy()[first_rows].T
    plain_levels = [pd.Index(list(level), tupleize_cols=False) for level in levels]
    return ids, pd.MultiIndex(plain_levels, series_codes, names=id_cols)


def _column(frame: pd.DataFrame, name: Hashable) -> pd.Series | pd.Index:
    """A column, or else the level of the index that has this name."""
    return frame[name] if name in frame else frame.index.get_level_values(name)


def _times_in_index(frame: pd.DataFrame, id_cols: list) -> Times:
    """The times in a long table's index, or else the rows' positions."""
    levels = [
        frame.index.get_level_values(i)
        for i, name in enumerate(frame.index.names)
        if name not in id_cols
    ]
    readings = [_read_distinct(level, declared=False) for level in levels]
    if len(levels) > 1:
        has_dates = any(times.ordering and not times.kind for times in readings)
        with contextlib.suppress(ValueError):  # raised if they hold several series
            together = _read_distinct(pd.MultiIndex.from_arrays(levels), declared=False)
            if together.ordering or not has_dates:
                readings = [together]
    # Real dates are trusted before text or numbers that were read as times.
    for times in sorted(readings, key=lambda times: bool(times.kind)):
        if times.ordering or times.warning:
            return times
    return read_times(pd.RangeIndex(len(frame)))


def _declared_times(frame: pd.DataFrame, time_col: Any) -> Times:
    """The times in the columns that ``time_col`` names."""
    names = _as_list(time_col, "time_col")
    levels = [pd.Index(_column(frame, name), name=name) for name in names]
    labels = levels[0] if len(names) == 1 else pd.MultiIndex.from_arrays(levels)
    times = _read_distinct(labels, declared=True)
    if not (times.ordering or times.warning):
        raise ValueError(
            f"Column {quote(time_col)} must hold dates, periods or numbers, and it "
            f"holds {listing(list(times.labels[:1]))}. Convert it with pd.to_datetime "
            "and its format=, or take the numbers out of its text with .str.extract."
        )
    return times


def _read_distinct(labels: pd.Index, declared: bool) -> Times:
    """``read_times`` for the repeated labels of a long table, each read only once."""
    codes, distinct = labels.factorize(use_na_sentinel=False)
    if isinstance(labels, pd.MultiIndex):
        distinct = distinct.set_names(labels.names)
    else:
        distinct = pd.Index(distinct.to_numpy(), name=labels.name).infer_objects()
    return read_times(distinct, declared)[codes]
