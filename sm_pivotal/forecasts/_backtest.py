"""Forecasts matched with the actual values that they forecast, and with a benchmark."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data.containers._table import Table
from ..data.time._labels import is_dated
from ..tools._text import count, label, listing, quote
from ..tools._warnings import (
    CalendarGapWarning,
    ForecastWarning,
    PivotalWarning,
    TimeOrderWarning,
)
from ._common_times import common_times
from ._tables import TIME_COLUMN, ForecastTable, are_row_numbers, groupby_advice
from ._timeline import Timeline

_IRREGULAR = (
    "The times of actual are irregular, so a step of the horizon is one of its rows, "
    "and no fixed span of time. If periods are absent, add them with .asfreq()."
)
_STRAY_SHARE = 0.1  # of forecasts between the actual times; holidays make fewer
_SINGLE_PRECISION = 1e-6  # statsforecast may keep the actual values as float32


class Caution(NamedTuple):
    """A warning, which the summary repeats."""

    text: str
    category: type[PivotalWarning] = ForecastWarning


@dataclass(frozen=True)
class Backtest:
    """Forecasts of known values, in the order of their horizons and then of time.

    Attributes
    ----------
    timeline : Timeline
    rows, horizons : ndarray
        For each of n forecasts, its row of the timeline and its horizon.
    forecasts : ndarray
        The values of each model (models, n), with NaN where it has none.
    names : sequence
        Those of the models.
    notes, cautions : tuple
        What the summary says about the data, and what is to be warned of.
    """

    timeline: Timeline
    rows: Array
    horizons: Array
    forecasts: Array
    names: Sequence[Hashable]
    notes: tuple[str, ...]
    cautions: tuple[Caution, ...]

    def by_horizon(self) -> Iterator[tuple[int, slice]]:
        """Each horizon, with the forecasts that have it."""
        changes = np.flatnonzero(self.horizons[1:] != self.horizons[:-1]) + 1
        for start, stop in itertools.pairwise([0, *changes, len(self.rows)]):
            yield int(self.horizons[start]), slice(start, stop)


def selection(mask: Array) -> slice | Array:
    """The positions at which a mask is True. As a slice, they select without a copy."""
    first = int(np.argmax(mask))
    run = slice(first, first + np.count_nonzero(mask))
    return run if mask[run].all() else np.flatnonzero(mask)


def match_forecasts(
    actual: Table, tables: list[ForecastTable], horizon: int
) -> Backtest:
    """Put each forecast beside its actual value. Origins, if any, give the horizons."""
    names = [name for forecasts in tables for name in forecasts.table.names]
    if len(set(names)) < len(names):
        raise ValueError(f"The forecasts need different names; got {listing(names)}.")
    actual, labels = _row_labels(actual, tables)
    origin_labels = [table.origins for table in tables if table.origins is not None]
    timeline = Timeline.of(
        actual,
        numbers_are_times=bool(origin_labels) or actual.index.name == TIME_COLUMN,
        among_dates=any(map(is_dated, labels)) and actual.index.dtype.kind in "iuf",
    )
    notes = [*timeline.times.reading, *timeline.times.notes]
    cautions = list(_renumbered(actual, tables))
    if timeline.times.warning:
        cautions.append(Caution(timeline.times.warning, TimeOrderWarning))

    (index, *times), time_notes = common_times(timeline.times, labels + origin_labels)
    targets, origins = times[: len(tables)], times[len(tables) :]
    timeline = timeline.relabelled(index)
    for forecasts, target in zip(tables, targets, strict=True):
        _check_that_times_meet(timeline, forecasts, target)
    for target, origin in zip(targets, origins, strict=False):
        timeline = _with_origins(timeline, target, origin)

    matched = []
    for forecasts, target, origin in itertools.zip_longest(tables, targets, origins):
        matched.append(_match_table(timeline, forecasts, target, origin, horizon))
        notes += matched[-1].notes
        cautions += matched[-1].cautions
    rows, horizons, values = _merge(matched, len(timeline.values))
    if timeline.calendar.irregular:
        cautions.append(Caution(_IRREGULAR, CalendarGapWarning))
    return Backtest(
        timeline,
        rows,
        horizons,
        values,
        names,
        tuple(dict.fromkeys([*notes, *time_notes])),
        tuple(dict.fromkeys(cautions)),
    )


def _match_table(
    timeline: Timeline,
    forecasts: ForecastTable,
    times: pd.Index,
    origins: pd.Index | None,
    horizon: int,
) -> Backtest:
    """The backtest of one table, with its rows still in the order given."""
    table = forecasts.table
    all_rows = timeline.rows_of(times)
    has_forecast = forecasts.has_forecast
    has_actual = timeline.has_value(all_rows)
    _check_outcomes(forecasts.outcomes, timeline, all_rows)
    usable = has_forecast & has_actual
    notes = forecasts.notes
    if origins is not None:
        lost = _lost_origins(timeline, times, origins) & usable
        if lost.any():
            note = (
                f"Left out {count(int(lost.sum()), 'row')} of forecasts whose origin "
                f"actual does not have, the first {label(origins[np.argmax(lost)])}."
            )
            notes = (*notes, note)
            usable &= ~lost
    kept = selection(usable)
    rows = all_rows[kept]
    horizons = np.full(len(rows), horizon)
    if origins is not None:
        horizons = _horizons(timeline, rows, origins[kept])
    _check_distinct(timeline, rows, horizons, origins)

    cautions: tuple[Caution, ...] = ()
    if (unmatched := has_forecast & ~has_actual).any():
        note = (
            f"Left out {count(int(unmatched.sum()), 'row')} of forecasts without an "
            f"actual value, the first at {label(times[np.argmax(unmatched)])}."
        )
        notes = (*notes, note)
        cautions = (*_strays(timeline, times[has_forecast], all_rows[has_forecast]),)
    values = table.values[:, kept]
    return Backtest(timeline, rows, horizons, values, table.names, notes, cautions)


def _row_labels(
    actual: Table, tables: list[ForecastTable]
) -> tuple[Table, list[pd.Index]]:
    """The labels of both sides. One that has none takes the other's, row by row."""
    for forecasts in tables:
        table, replaced_index = forecasts.table, forecasts.replaced_index
        same_table = replaced_index is not None and actual.index.equals(replaced_index)
        if same_table and actual.index.names == replaced_index.names:  # type: ignore[union-attr]
            actual = replace(actual, index=table.index, labelled=True)
        if actual.labelled and table.labelled:
            continue
        if len(table.index) != len(actual.index):
            if len(table.names) == len(actual.index):
                raise ValueError(
                    "forecasts has a column for each row of actual. It needs a column "
                    "for each model: transpose it, or pass a dict of the models."
                )
            raise ValueError(
                f"The forecast {quote(table.names[0])} has "
                f"{count(len(table.index), 'row')} and actual has "
                f"{len(actual.index):,}, and without labels on both they are matched "
                "row by row. Give both the times as their index or as a column, or pad "
                "the forecasts with NaN."
            )
        if table.labelled:
            actual = replace(actual, index=table.index, labelled=True)
    labels = [
        forecasts.table.index if forecasts.table.labelled else actual.index
        for forecasts in tables
    ]
    # pd.concat can leave the same meaningless numbers on both sides.
    leftovers = are_row_numbers(actual.index) and not actual.index.is_unique
    if (
        leftovers
        and tables[0].origins is None
        and all(map(actual.index.equals, labels))
    ):
        rows = pd.RangeIndex(len(actual.index))
        return replace(actual, index=rows), [rows] * len(tables)
    return actual, labels


def _renumbered(actual: Table, tables: list[ForecastTable]) -> Iterator[Caution]:
    """Warn of forecasts that count their own rows, and so meet the first values."""
    for forecasts in tables:
        index = forecasts.table.index
        if (
            forecasts.table.labelled
            and are_row_numbers(index)
            and actual.index.dtype.kind in "iuf"
            and index.equals(pd.RangeIndex(len(index)))
            and index[-1] < actual.index.max()
        ):
            yield Caution(
                f"The forecasts are labelled 0 to {index[-1]}, so they were matched "
                "with those rows of actual, and not with its last ones. If that is "
                "wrong, give them the labels of the values that they forecast."
            )


def _check_that_times_meet(
    timeline: Timeline, forecasts: ForecastTable, times: pd.Index
) -> None:
    table = forecasts.table
    has_forecast = forecasts.has_forecast
    if not has_forecast.any():
        raise ValueError(
            f"Every value of the forecast {listing(table.names)} is missing."
        )
    if times.nlevels == 1 and (timeless := has_forecast & times.isna()).any():
        row = int(np.argmax(timeless))
        raise ValueError(
            f"Row {row} of the forecasts has a value, but its label "
            f"{quote(label(table.index[row]))} is no time of the kind that actual has. "
            "Correct the label, or drop the row."
        )
    if not (has_forecast & timeline.has_value(timeline.rows_of(times))).any():
        raise ValueError(
            f"The dates do not meet: actual has no value at any time of the forecast "
            f"{listing(table.names)}. The labels of actual run from "
            f"{_ends(timeline.times.index)}, and those of the forecasts from "
            f"{_ends(times)}. Label each forecast by the time that it forecasts, as "
            "actual writes it, or pass arrays to match them row by row."
        )


def _ends(index: pd.Index) -> str:
    return f"{label(index[0])} to {label(index[-1])}" if len(index) else "nowhere"


def _with_origins(timeline: Timeline, targets: pd.Index, origins: pd.Index) -> Timeline:
    """The timeline with a row for each origin, so that horizons can be counted.

    An origin between two steps is an error. But actual values that are only those of
    the forecasts' rows can skip whole periods, which the origins then reveal.
    """
    index = timeline.times.index
    origins = origins[timeline.rows_of(targets) >= 0]
    extended = timeline.including(origins)
    if extended is timeline:
        return timeline
    if index.isin(targets).all() and not extended.calendar.irregular:
        return extended
    steps = extended.steps[extended.rows_of(index)]
    same_steps = np.array_equal(steps - steps[0], timeline.steps)
    same_calendar = extended.calendar.irregular == timeline.calendar.irregular
    return extended if same_steps and same_calendar else timeline


def _lost_origins(timeline: Timeline, times: pd.Index, origins: pd.Index) -> Array:
    """Mark the rows whose origin is a time of the backtest, but is closed in actual.

    A business day that was dropped from actual is one. If there are many, the two
    calendars differ, and none is marked, so that the horizons raise an error.
    """
    lost = timeline.rows_of(origins) < 0
    if not lost.any() or lost.mean() > _STRAY_SHARE:
        return np.zeros_like(lost)
    return np.asarray(lost & origins.isin(times))


def _horizons(timeline: Timeline, rows: Array, origins: pd.Index) -> Array:
    """The steps from each origin to the row that it forecasts."""
    origin_rows = timeline.rows_of(origins)
    horizons = timeline.steps[rows] - timeline.steps[origin_rows]
    faults = (origin_rows < 0) | (horizons < 1)
    if not faults.any():
        return horizons
    first = int(np.argmax(faults))
    fault = "is not before it"
    if origin_rows[first] < 0:
        fault = "is no time on the calendar of actual"
    raise ValueError(
        f"The forecast for {label(timeline.times.index[rows[first]])} has the origin "
        f"{label(origins[first])}, which {fault}. Each row is labelled by the time "
        "that it forecasts, and its origin is the time of the last value that it used."
    )


def _check_outcomes(outcomes: Table | None, timeline: Timeline, rows: Array) -> None:
    """A table's column of actual values shows whether its rows were matched rightly."""
    if outcomes is None:
        return
    values = outcomes.values[0]
    actual = timeline.values_in(rows)
    differs = np.abs(values - actual) > _SINGLE_PRECISION * np.abs(actual)
    if differs.any():
        row = int(np.argmax(differs))
        name = quote(outcomes.names[0])
        raise ValueError(
            f"At {label(timeline.times.index[rows[row]])} actual is {actual[row]:.8g}, "
            f"but the column {name} of forecasts is {values[row]:.8g}. Check that both "
            "are the same series, with the same labels. If they are meant to differ, "
            f"drop the column {name}."
        )


def _check_distinct(
    timeline: Timeline, rows: Array, horizons: Array, origins: pd.Index | None
) -> None:
    if (rows[1:] > rows[:-1]).all():
        return
    repeated = pd.Index(horizons * len(timeline.values) + rows).duplicated()
    if not repeated.any():
        return
    time = label(timeline.times.index[rows[np.argmax(repeated)]])
    lead = f"forecasts has several rows for {time} from the same origin."
    if origins is None:
        lead = (
            f"forecasts has several rows for {time}. If they were made at different "
            "times, pass those as origin=."
        )
    raise ValueError(
        f"{lead} The table may hold several series. {groupby_advice(origin=origins)}"
    )


def _strays(timeline: Timeline, times: pd.Index, rows: Array) -> list[Caution]:
    """Warn if many forecasts lie between the actual times, and not in their gaps."""
    if not timeline.times.ordering:
        return []
    index = timeline.times.index
    inside = (index[0] < times) & (times < index[-1])
    strays = times[inside & (rows < 0)].unique()
    absent_periods = timeline.steps[-1] + 1 - len(index)
    if len(strays) - absent_periods <= _STRAY_SHARE * times[inside].nunique():
        return []
    text = (
        f"Forecasts for {count(len(strays), 'time')} that actual does not have were "
        f"left out, the first for {label(strays[0])}. Check that both have the same "
        "frequency, and label their periods alike."
    )
    return [Caution(text, CalendarGapWarning)]


def _merge(parts: list[Backtest], length: int) -> tuple[Array, Array, Array]:
    """The rows, horizons and values of all tables, by horizon and then by time.

    ``length`` is that of the timeline.
    """
    keys = [part.horizons * length + part.rows for part in parts]
    if len(parts) == 1 and (keys[0][1:] > keys[0][:-1]).all():
        return parts[0].rows, parts[0].horizons, parts[0].forecasts
    common = pd.Index(np.concatenate(keys)).unique().sort_values()
    values = [np.full((len(part.names), len(common)), np.nan) for part in parts]
    for part, part_keys, part_values in zip(parts, keys, values, strict=True):
        part_values[:, common.get_indexer(part_keys)] = part.forecasts
    horizons, rows = np.divmod(common.to_numpy(), length)
    return rows, horizons, np.vstack(values)
