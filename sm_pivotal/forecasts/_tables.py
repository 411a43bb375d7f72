"""The user's containers as numbers, times and origins, before any are matched.

The column names that have a meaning here are those of statsforecast's tables, and of
the ``summary_frame`` of statsmodels' predictions.
"""

import datetime
import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..data.containers._convert import is_labelled, to_floats, to_pandas
from ..data.containers._table import Table, read_table
from ..data.time._labels import is_dated, read_times
from ..data.time._numbers import is_year_word
from ..data.time._periods import spread_sample
from ..tools._text import count, label, listing, quote

_SERIES_COLUMN = "unique_id"
TIME_COLUMN = "ds"
_ORIGIN_COLUMN = "cutoff"
_OUTCOME_COLUMN = "y"
_TIME_TYPES = pd.Period, datetime.date, np.datetime64
_HORIZON_COLUMNS = "horizon", "h", "step"
# A column of numbers with such a name holds times, or a part of them that may recur.
_WHOLE_TIME = re.compile(r"date|time(stamp)?|period|t|yyyymm(dd)?", re.I)
_PART_OF_TIME = re.compile(r"quarter|qtr|month|week|day|hour", re.I)
_INTERVAL_COLUMN = re.compile(r".+-(lo|hi)-[\d.]+|mean_(se|ci_lower|ci_upper)")


@dataclass(frozen=True)
class ForecastTable:
    """The forecasts of one container.

    Attributes
    ----------
    table : Table
        The values of each model, labelled by the times that they forecast.
    origins : Index or None
        Each row's origin, as it was given.
    outcomes : Table or None
        The container's own column of actual values, if it has one.
    replaced_index : Index or None
        The container's index, if the times came from a column.
    notes : tuple of str
        Which columns were left out, for the summary.
    """

    table: Table
    origins: pd.Index | None
    outcomes: Table | None
    replaced_index: pd.Index | None
    notes: tuple[str, ...]

    @cached_property
    def has_forecast(self) -> Array:
        """Whether any model has a value, by row."""
        return np.asarray(~np.isnan(self.table.values).all(axis=0))

    def named(self, name: Hashable) -> "ForecastTable":
        """The same forecast of one model, under another name."""
        if len(self.table.names) != 1:
            raise ValueError(
                f"{quote(name)} must be the forecast of one model, but it has the "
                f"columns {listing(self.table.names)}. Select one of them."
            )
        return replace(self, table=replace(self.table, names=[model_name(name)]))


def model_name(name: Hashable) -> Hashable:
    """A tuple, such as an ARIMA's order, as text: pandas would take it for levels."""
    return label(name) if isinstance(name, tuple) else name


def are_row_numbers(index: pd.Index) -> bool:
    """Whether an index holds integers, and has no name that would make them times."""
    return index.dtype.kind in "iu" and index.name is None


def _is_name(argument: Any) -> bool:
    """Whether an argument names a column, and does not hold values."""
    return isinstance(argument, (str, int, np.integer))


def read_forecasts(forecasts: Any, origin: Any, actual: Any) -> list[ForecastTable]:
    """A table for each container. The series of a dict keep their own labels."""
    _check_layout(forecasts)
    if isinstance(forecasts, Mapping):
        if not forecasts:
            raise ValueError("forecasts is empty. Pass at least one forecast.")
        special = [TIME_COLUMN, *filter(_is_name, [origin, actual])]
        if not any(name in forecasts for name in special):
            return _joined(
                [
                    _read_forecast_table(forecast, origin, actual).named(name)
                    for name, forecast in forecasts.items()
                ]
            )
    return [_read_forecast_table(forecasts, origin, actual)]


def _check_layout(forecasts: Any) -> None:
    """Refuse the outputs of a loop over origins, which would be taken for models."""
    if isinstance(forecasts, (list, tuple)) and any(
        isinstance(item, (pd.Series, pd.DataFrame)) for item in forecasts[:1]
    ):
        raise ValueError(
            "forecasts is a list of labelled series. If they are models, pass a dict "
            "with their names. If they are one model's forecasts from several origins, "
            "pass pd.concat(forecasts, keys=origins, names=['origin']) with "
            "origin='origin', or pd.concat(forecasts) if each is one step ahead."
        )
    if not isinstance(forecasts, (Mapping, pd.DataFrame)):
        return
    names = list(forecasts)
    if len(names) > 1 and all(isinstance(name, _TIME_TYPES) for name in names):
        raise ValueError(
            f"The forecasts are named by times, such as {label(names[0])}, and not by "
            "models. If those are their origins, pass pd.concat(dict(forecasts), "
            "names=['origin']) with origin='origin'. Otherwise name them with text."
        )


def _joined(tables: list[ForecastTable]) -> list[ForecastTable]:
    """Plain series on the same rows as one table, which is then matched only once."""
    first = tables[0].table
    for forecasts in tables:
        table = forecasts.table
        same_rows = table.labelled == first.labelled and table.index.identical(
            first.index
        )
        extras = forecasts.origins, forecasts.outcomes, forecasts.replaced_index
        if not same_rows or forecasts.notes or any(e is not None for e in extras):
            return tables
    values = np.vstack([forecasts.table.values for forecasts in tables])
    names = [forecasts.table.names[0] for forecasts in tables]
    return [replace(tables[0], table=replace(first, values=values, names=names))]


def read_benchmark(benchmark: Any, origin: Any) -> ForecastTable:
    """A benchmark that is given as a forecast of its own."""
    if _is_name(origin):
        raise ValueError(
            f"With origin={quote(origin)}, make the benchmark a column of forecasts, "
            "and pass its name."
        )
    return _read_forecast_table(benchmark, origin, None).named("benchmark")


def _read_forecast_table(data: Any, origin: Any, actual: Any) -> ForecastTable:
    """Tell a container's models from its times, origins and other columns."""
    data = getattr(data, "predicted_mean", data)  # of statsmodels' get_forecast
    frame, labelled = _as_frame(data, "forecasts", "forecast")
    given_index = frame.index
    names = [*frame.columns, *frame.index.names]
    if origin is None and _ORIGIN_COLUMN in names:
        _without_series_names(frame, "forecasts", _ORIGIN_COLUMN)
        raise ValueError(
            f"forecasts has a column {_ORIGIN_COLUMN!r}, so its rows may differ in "
            f"their horizon. Pass origin={_ORIGIN_COLUMN!r}."
        )
    frame = _without_series_names(frame, "forecasts", origin)
    frame, origins = _split_origins(frame, origin, labelled)
    frame, has_time_column = _indexed_by_time(frame, origins)
    frame = _without_other_names(frame, origin, origins)
    labelled = labelled or has_time_column

    notes = []
    outcomes = None
    outcome_column = _outcome_column(frame, actual, names)
    if outcome_column is not None:
        outcomes = replace(
            read_table(frame[outcome_column], "actual"), labelled=labelled
        )
        frame = frame.drop(columns=outcome_column)
    times = _numbered_times(frame) if frame.shape[1] > 1 else []
    others = [
        name
        for name in frame
        if _INTERVAL_COLUMN.fullmatch(str(name))
        or (origins is not None and name in _HORIZON_COLUMNS)
        or name in times
    ]
    if others:
        frame = frame.drop(columns=others)
        notes.append(f"Left out the columns that are no models: {listing(others, 4)}.")
    if frame.empty:
        raise ValueError(
            "forecasts holds no forecast. Pass a column for each model, and a row for "
            "each time."
        )
    table = replace(
        read_table(frame, "forecasts"),
        names=[model_name(name) for name in frame.columns],
        labelled=labelled,
    )
    replaced_index = given_index if has_time_column else None
    return ForecastTable(table, origins, outcomes, replaced_index, tuple(notes))


def read_actual(actual: Any, forecasts: list[ForecastTable]) -> Table:
    """The one series that was forecast, which may be a column of the forecasts."""
    if isinstance(actual, str):
        assert forecasts[0].outcomes is not None
        return forecasts[0].outcomes
    frame, labelled = _as_frame(actual, "actual", _OUTCOME_COLUMN)
    origin = None if forecasts[0].origins is None else _ORIGIN_COLUMN
    frame = _without_series_names(frame, "actual", origin)
    frame, has_time_column = _indexed_by_time(frame)
    if frame.index.name == TIME_COLUMN and _OUTCOME_COLUMN in frame:
        frame = frame[[_OUTCOME_COLUMN]]
    if frame.shape[1] != 1 or frame.empty:
        raise ValueError(
            f"actual must be one series, but it has {count(len(frame), 'row')} and the "
            f"columns {listing(list(frame.columns))}. Select the one that was forecast."
        )
    if _ORIGIN_COLUMN in frame.index.names and frame.index.nlevels > 1:
        frame = frame.droplevel(_ORIGIN_COLUMN)
    return replace(read_table(frame, "actual"), labelled=labelled or has_time_column)


def groupby_advice(column: Hashable = _SERIES_COLUMN, origin: Any = None) -> str:
    """The code that compares the forecasts of each series in a long table."""
    argument = f", origin={quote(origin)}" if _is_name(origin) else ""
    if origin is not None and not argument:
        argument = f", origin={_ORIGIN_COLUMN!r}"
    advice = (
        "Compare one series at a time, as in {name: compare_forecasts('y', rows"
        f"{argument}) for name, rows in table.groupby({quote(column)})}}, where 'y' is "
        "the table's column of actual values."
    )
    if argument:
        advice += (
            " If that lacks the values at the origins, which a naive benchmark needs, "
            "put that series' whole history in its place."
        )
    return advice


def _as_frame(data: Any, role: str, default_name: str) -> tuple[pd.DataFrame, bool]:
    """The data as a DataFrame, and whether its index is the user's."""
    container = to_pandas(data, role)
    labelled = is_labelled(data, container)
    if container.ndim == 1:
        name = default_name if container.name is None else container.name
        return container.to_frame(model_name(name)), labelled
    if isinstance(data, (np.ndarray, list, tuple)) and np.ndim(data) == 2:
        numbers = range(container.shape[1])
        names = [default_name] if len(numbers) == 1 else numbers
        return container.set_axis(names, axis=1), labelled
    if container.columns.has_duplicates:
        repeated = container.columns[container.columns.duplicated()][0]
        raise ValueError(
            f"Several columns of {role} are named {quote(repeated)}. Give each a name "
            "of its own, for instance by passing a dict."
        )
    columns = [model_name(name) for name in container.columns]
    return container.set_axis(columns, axis=1), labelled


def _split_off(frame: pd.DataFrame, name: Hashable) -> tuple[pd.DataFrame, pd.Index]:
    """The frame without a column or index level, and the values of that."""
    if name in frame.columns:
        return frame.drop(columns=name), pd.Index(frame[name])
    values = frame.index.get_level_values(name)
    return frame.reset_index(name, drop=True), values


def _without_series_names(frame: pd.DataFrame, role: str, origin: Any) -> pd.DataFrame:
    """Drop what names the series, which must be the same in all rows.

    That is statsforecast's column, or a level of text beside a level of dates.
    """
    index = frame.index
    keys = [_SERIES_COLUMN] if _SERIES_COLUMN in [*frame.columns, *index.names] else []
    if isinstance(index, pd.MultiIndex) and any(map(is_dated, index.levels)):
        keys += [
            level.name
            for level in index.levels
            if level.inferred_type in ("string", "categorical")
            and level.name not in (None, _SERIES_COLUMN)
            and not _holds_times(level)
        ]
    for key in keys:
        frame, names = _split_off(frame, key)
        if names.nunique() > 1:
            raise ValueError(_several_series(role, names, origin))
    return frame


def _without_other_names(
    frame: pd.DataFrame, origin: Any, origins: pd.Index | None
) -> pd.DataFrame:
    """Drop columns that hold one word throughout; refuse those that name several."""
    for name in frame.columns:
        column = frame[name]
        if column.dtype.kind != "O" or column.isna().any():
            continue
        sample = pd.Series(spread_sample(column.to_numpy()), dtype=object)
        is_text = all(isinstance(item, str) for item in sample)
        if not is_text or len(to_floats(sample)[1]) < len(sample):
            continue
        if column.nunique() == 1:
            frame = frame.drop(columns=name)
            continue
        keys = frame.index.to_frame(index=False)
        if origins is not None:
            keys = pd.concat([keys, origins.to_frame(index=False)], axis=1)
        if keys.set_axis(range(keys.shape[1]), axis=1).duplicated().any():
            raise ValueError(
                f"{_several_series('forecasts', pd.Index(column), origin)} If the "
                "column names models, pivot the table to a column for each."
            )
    return frame


def _several_series(role: str, names: pd.Index, origin: Any) -> str:
    return (
        f"{role} holds several series: {quote(names.name)} has the values "
        f"{listing(list(names.unique()), 3)}. {groupby_advice(names.name, origin)}"
    )


def _split_origins(
    frame: pd.DataFrame, origin: Any, labelled: bool
) -> tuple[pd.DataFrame, pd.Index | None]:
    """The frame without any column of origins, and each row's origin."""
    if origin is None:
        return frame, None
    levels = [name for name in frame.index.names if name is not None]
    names = [*frame.columns, *levels]
    if _is_name(origin) and origin in names:
        return _split_off(frame, origin)
    if pd.api.types.is_scalar(origin):
        raise ValueError(
            f"origin must name one of the columns {listing(names)}, or hold a time for "
            f"each row of forecasts; got {quote(origin)}. Forecasts from a single "
            "origin cannot be compared, because each horizon then has one error."
        )
    origins = to_pandas(origin, "origin")
    if origins.ndim == 2:
        if origins.shape[1] != 1:
            raise ValueError("origin must be one column, with a time for each row.")
        origins = origins.iloc[:, 0]
    if labelled and is_labelled(origin):
        origins = _on_rows(origins, frame.index)
    if len(origins) != len(frame):
        raise ValueError(
            f"origin has {count(len(origins), 'row')} and forecasts has "
            f"{len(frame):,}. Give each row of forecasts its origin."
        )
    for name in dict.fromkeys([origins.name, _ORIGIN_COLUMN]):
        is_level = frame.index.nlevels > 1 and name in frame.index.names
        if name is not None and (name in frame.columns or is_level):
            frame = _split_off(frame, name)[0]
    return frame, pd.Index(origins.infer_objects())


def _on_rows(origins: pd.Series, index: pd.Index) -> pd.Series:
    """A Series of origins in the order of the forecasts' rows."""
    labels = origins.index
    if labels.equals(index):
        return origins
    if labels.is_unique and labels.nlevels == index.nlevels:
        rows = labels.get_indexer(index)
        # Row numbers that meet an index of numbered times are no labels of it.
        if (rows >= 0).all() and (labels.names == index.names or is_dated(labels)):
            return origins.iloc[rows]
    if are_row_numbers(labels):
        return origins  # the row numbers of the table that both were taken from
    raise ValueError(
        "origin and forecasts have different indexes, so their rows cannot be paired. "
        "Make the origins a column of forecasts, and pass its name."
    )


def _indexed_by_time(
    frame: pd.DataFrame, origins: pd.Index | None = None
) -> tuple[pd.DataFrame, bool]:
    """The frame with a column of times as its index, and whether it has had one."""
    if TIME_COLUMN in frame.columns:
        return frame.set_index(TIME_COLUMN), True
    columns = [name for name in frame.columns if _holds_times(frame[name])]
    levels = getattr(frame.index, "levels", [])
    if sum(map(is_dated, levels)) > 1:
        raise ValueError(
            "The index of forecasts has several levels of times. Pass the name of the "
            "level of origins as origin=; .rename_axis(['origin', 'time']) names them."
        )
    if not columns and (numbered := _identifying_numbers(frame, origins)):
        return frame.set_index(numbered), True
    if not columns or frame.shape[1] == 1:
        return frame, False
    if len(columns) == 1 and not _holds_times(frame.index):
        hours = [name for name in _numbered_times(frame) if str(name).lower() == "hour"]
        if hours and _are_whole_days(frame[columns[0]]):
            columns += hours
        return frame.set_index(columns), True
    raise ValueError(
        f"It is not clear what the times in {listing(columns)} are. Make the times "
        "that are forecast the index, pass the name of a column of origins as origin=, "
        "and drop any others."
    )


def is_time_name(name: Hashable) -> bool:
    """Whether a name is a word for a time or a part of one, such as "hour"."""
    return _is_whole_time(name) or bool(_PART_OF_TIME.fullmatch(str(name)))


def _is_whole_time(name: Hashable) -> bool:
    """Unlike an index, a column needs the bare word: "last_year" may be a model."""
    return is_year_word(name) or bool(_WHOLE_TIME.fullmatch(str(name)))


def _numbered_times(frame: pd.DataFrame) -> list[Hashable]:
    """The columns of numbers whose names say that they are times."""
    return [
        name
        for name in frame.columns
        if is_time_name(name) and frame[name].dtype.kind in "iuf"
    ]


def _identifying_numbers(
    frame: pd.DataFrame, origins: pd.Index | None
) -> list[Hashable]:
    """Those of ``_numbered_times``, if they give each row the time that it lacks."""
    columns = _numbered_times(frame)
    if not (are_row_numbers(frame.index) and 0 < len(columns) < frame.shape[1]):
        return []
    if not any(map(_is_whole_time, columns)):
        # Weeks that start again with the year must not be sorted.
        steps = np.diff(frame[columns[0]].to_numpy(float, na_value=np.nan))
        starts_again = min(np.sum(steps < 0), np.sum(steps > 0)) == 1
        if starts_again and (origins is None or origins.dtype.kind not in "iuf"):
            return []
    keys = frame[columns]
    if origins is not None:
        keys = keys.assign(origin=origins.array)
    return [] if keys.duplicated().any() else columns


def _are_whole_days(column: pd.Series) -> bool:
    """Whether a column of times has no time of day."""
    times = read_times(pd.Index(column.unique())).index
    if isinstance(times, pd.PeriodIndex):
        return times.freqstr == "D"
    return isinstance(times, pd.DatetimeIndex) and times.dropna().is_normalized


def _holds_times(values: pd.Series | pd.Index) -> bool:
    """Whether a column holds dates, periods or their text. Numbers do not count."""
    if values.dtype.kind != "O" or isinstance(values, pd.MultiIndex):
        return values.dtype.kind == "M"
    sample = pd.Series(spread_sample(values.array), dtype=object).dropna()
    if not len(sample) or len(to_floats(sample)[1]) < len(sample):
        return False
    return read_times(pd.Index(sample.unique())).ordering


def _outcome_column(frame: pd.DataFrame, actual: Any, names: list) -> Hashable | None:
    """The column that holds the actual values, and is no model."""
    if isinstance(actual, str):
        if actual not in frame.columns:
            raise ValueError(
                f"actual must be a series, or name one of the columns "
                f"{listing(list(frame.columns))} of forecasts; got {quote(actual)}."
            )
        return actual
    from_statsforecast = {_SERIES_COLUMN, TIME_COLUMN, _ORIGIN_COLUMN} & set(names)
    if from_statsforecast and _OUTCOME_COLUMN in frame.columns and frame.shape[1] > 1:
        return _OUTCOME_COLUMN
    return None
