"""The labels of forecasts and origins, as times of the same kind as the actual ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..data.time._labels import Times, is_dated, read_times
from ..tools._text import label

_LAST_START_DAY = 4  # a month's first working day is no later
_FIRST_END_DAY = 26  # and its last one is no earlier
_SHORTEST_MONTH = 25  # days between two such labels


def common_times(
    actual: Times, labels: Sequence[pd.Index]
) -> tuple[list[pd.Index], list[str]]:
    """The actual times and then those of each index, in one kind; and notes on that.

    Dates become periods if any index holds periods, and months if some mark a month by
    its start and others by its end. What cannot be made alike is left as it is, and
    then does not meet the actual times.
    """
    indexes = [actual.index, *(_read_like(actual, index) for index in labels)]
    if all(map(actual.index.identical, indexes)) or not all(map(is_dated, indexes)):
        return indexes, []
    if any(isinstance(index, pd.PeriodIndex) for index in indexes):
        return _as_periods(indexes), []
    indexes = _in_one_zone(indexes)
    if (months := _as_months(indexes)) is not None:
        note = (
            "The labels mark their periods by different days; the periods were matched."
        )
        return months, [note]
    return indexes, []


def _read_like(actual: Times, labels: pd.Index) -> pd.Index:
    """The times of some labels. One that ``actual`` has too stands for its time."""
    if is_dated(labels) or labels.dtype.kind == "m":
        return labels
    if actual.index is actual.labels and not is_dated(actual.index):
        return labels
    codes, distinct = labels.factorize()
    distinct = distinct.set_names(labels.names)
    rows = np.full(len(distinct), -1)
    if not is_dated(actual.labels) and distinct.nlevels == actual.labels.nlevels:
        rows = actual.labels.get_indexer(distinct)
    known = rows >= 0
    times = actual.index[rows].where(known)
    if not known.all():
        reading = read_times(distinct, declared=True).index
        if not known.any() or reading[known].equals(times[known]):
            times = reading
    return times[codes].where(codes >= 0) if (codes < 0).any() else times[codes]


def _as_periods(indexes: list[pd.Index]) -> list[pd.Index]:
    """Dates as the periods that hold them, if no period holds two."""
    model = next(index for index in indexes if isinstance(index, pd.PeriodIndex))
    converted = []
    for index in indexes:
        periods = index
        if not isinstance(index, pd.PeriodIndex):
            periods = index.tz_localize(None).to_period(model.freq)
        merges = periods is not index and periods.nunique() < index.nunique()
        if merges or periods.freq != model.freq:
            raise ValueError(
                "actual, forecasts and any origins differ in their frequency: they "
                f"have labels such as {label(model[0])} ({model.freqstr}) and "
                f"{label(index[0])}. Bring them to one frequency."
            )
        converted.append(periods)
    return converted


def _in_one_zone(indexes: list[pd.Index]) -> list[pd.Index]:
    """Days by their local date, and other times as instants in the first's zone."""
    if len({str(index.tz) for index in indexes}) == 1:
        return indexes
    local = [index.tz_localize(None) for index in indexes]
    if all(index.dropna().is_normalized for index in local):
        return local
    if any(index.tz is None for index in indexes):
        raise ValueError(
            "Of the times of actual, forecasts and any origins, some have a time zone "
            "and some have none, so they cannot be matched. Give all of them one with "
            ".tz_localize(); .values and .to_numpy() can drop it."
        )
    return [index.tz_convert(indexes[0].tz) for index in indexes]


def _as_months(indexes: list[pd.Index]) -> list[pd.Index] | None:
    """Months, quarters or years as monthly periods, if their labels' days differ."""
    if len(indexes[0]) > 1 and (indexes[0][1] - indexes[0][0]).days < _SHORTEST_MONTH:
        return None
    edges = []
    for index in indexes:
        if (edge := _month_edge(index)) is None:
            return None
        edges.append(edge)
    if len(set(edges)) == 1:
        return None
    months = [index.tz_localize(None).to_period("M") for index in indexes]
    if any(m.nunique() < i.nunique() for m, i in zip(months, indexes, strict=True)):
        return None
    # A quarter that starts in January ends in March, two months on.
    length = int(np.gcd.reduce(np.diff(months[0].asi8)))
    for i, (side, _) in enumerate(edges):
        if side != edges[0][0] and not months[i].isin(months[0]).any():
            months[i] = months[i] + (length - 1) * (1 if side == "start" else -1)
    return months


def _month_edge(index: pd.DatetimeIndex) -> tuple[str, bool] | None:
    """The end of their months that all dates are near, and whether they are on it."""
    dates = index.dropna()
    days = dates.day
    at_start = (days <= _LAST_START_DAY).all()
    if not ((at_start or (days >= _FIRST_END_DAY).all()) and dates.is_normalized):
        return None
    if at_start:
        return "start", bool((days == 1).all())
    return "end", bool((days == dates.days_in_month).all())
