"""Which rows are used, and in which order: exog, time order and missing values."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from statsmodels.tools.sm_exceptions import MissingDataError

from ..core._typing import Array
from ..tools._text import count, label, quote
from ._differences import Differencer, Differences
from ._rows import Rows, compose
from .containers._table import Table
from .time._calendar import Calendar, numeric_calendar, read_calendar
from .time._labels import Times, as_dates, is_dated, read_times
from .time._newest_first import flag_backward_differences
from .time._numbers import DECIMAL_YEARS

MIN_NOBS = 10


class _MissingValuesError(MissingDataError, ValueError):
    """statsmodels' error for missing values, which is a ValueError as well."""


def align(
    table: Table,
    exog: Table | None,
    missing: str,
    seasonal: bool,
    period: int | None,
    differences: Differences,
    by_clock: bool = True,
) -> Rows:
    """The rows to use. Without ``by_clock``, seasons count periods, not weekdays."""
    given = table.times or read_times(table.index)
    regressors = None if exog is None else match_exog(exog, table, given)
    names = [*table.names, *(exog.names if exog else [])]
    rows, holes = _in_time_order(table, given, exog, regressors, bool(differences))
    if differences:
        if missing == "raise":
            _refuse_missing(rows, holes, names)
        rows, holes = _differenced(rows, table, regressors, differences, period)
    if exog is not None and regressors is not None:
        values = rows.values(regressors).T
        rows = replace(rows, exog=pd.DataFrame(values, rows.index, exog.names))
    calendar = _calendar(rows.times, seasonal)
    rows = _on_calendar(rows, calendar, seasonal, period, by_clock)
    nobs = len(rows.index)
    incomplete = holes.any()
    if missing == "pairwise" and (incomplete or calendar.slots is not None):
        dim = len(table.names)
        holes = holes[:dim] | holes[dim:].any(axis=0)  # no value without its regressors
        rows = _with_gaps(rows, calendar, holes)
        nobs -= holes.sum(axis=1).max()
    elif incomplete:
        if missing == "raise" and not differences:
            _refuse_missing(rows, holes, names)
        rows = _without_gaps(rows, holes)
        nobs = len(rows.index)
    if nobs < MIN_NOBS and differences:
        raise _too_few_differences(nobs, len(table.index), rows.differences, calendar)
    if nobs < MIN_NOBS:
        raise ValueError(
            f"At least {MIN_NOBS} observations are needed, and there are "
            f"{nobs}{' without missing values' * bool(nobs < len(table.index))}."
        )
    return rows


def _in_time_order(
    table: Table,
    given: Times,
    exog: Table | None,
    regressors: Array | None,
    are_levels: bool,
) -> tuple[Rows, Array]:
    """The rows in time order and without their incomplete ends, and their holes.

    The holes (columns, rows) mark the missing values of the series and regressors.
    ``are_levels`` says that they are yet to be differenced.
    """
    holes = np.isnan(table.values)
    take, times = given.arrange(holes)
    notes = [*times.reading, *times.notes]
    names = list(table.names)
    if not are_levels:
        times = flag_backward_differences(times, table.values[:, take], names)
    if exog is not None and regressors is not None:
        holes = np.vstack([holes, np.isnan(regressors)])
        names += exog.names
        if not are_levels:
            labels = exog.index if exog.labelled and table.labelled else None
            values = regressors[:, take]
            times = flag_backward_differences(times, values, exog.names, labels)
    holes = holes[:, take]
    if holes.any():
        span = _common_span(holes, names)
        if span.stop - span.start < holes.shape[1]:
            notes.append(_trimming_note(span, holes.shape[1], len(holes)))
        take, times, holes = compose(take, span), times[span], holes[:, span]
    return Rows(take, times, notes=tuple(notes)), holes


def _differenced(
    rows: Rows,
    table: Table,
    regressors: Array | None,
    differences: Differences,
    period: int | None,
) -> tuple[Rows, Array]:
    """The rows from the first difference to the last, and the holes among those."""
    calendar = _calendar(rows.times, seasonal=bool(differences.seasonal_order))
    if differences.seasonal_order:
        period = check_period(period or calendar.period, "seasonal_diff")
        differences = differences._replace(period=period)
    differencer = Differencer.on(rows.take, rows.times, calendar, differences)
    columns = [table.values] if regressors is None else [table.values, regressors]
    holes = np.vstack([np.isnan(differencer(values)) for values in columns])
    complete = np.asarray(~holes.any(axis=0))
    if not complete.any():
        raise _too_few_differences(0, len(table.index), differences, calendar)
    if differences.seasonal_order:
        differences = differences._replace(period=differencer.rows_per_cycle(calendar))
    span = _span_of_all(holes)
    note = f"The series is differenced ({differences})"
    note += "." if regressors is None else ", and so are the regressors."
    if complete.sum() < len(complete) - sum(differences.lags):
        note += " No difference is taken across a gap, or from a row that is absent."
    differenced = Rows(
        span,
        rows.times[span],
        notes=(*rows.notes, note),
        differences=differences,
        differencer=differencer,
    )
    return differenced, holes[:, span]


def check_period(period: int | None, argument: str) -> int:
    """The number of seasons that an argument needs."""
    if period is None or period < 2:
        raise ValueError(
            f"{argument} needs the number of seasons, and the index does not give it. "
            "Pass period=, such as 4 for quarterly data."
        )
    return period


def _too_few_differences(
    nobs: int, length: int, differences: Differences, calendar: Calendar
) -> ValueError:
    way_out = "Use a longer sample, or a lower diff or seasonal_diff."
    if calendar.irregular:
        way_out = (
            "The times are irregular, and no difference is taken across a gap. "
            "Resample the series, or pass its values without their times."
        )
    elif nobs < length - sum(differences.lags):
        way_out += " No difference is taken across a gap."
    return ValueError(
        f"At least {MIN_NOBS} observations are needed, and differencing "
        f"({differences}) leaves {nobs} of {count(length, 'row')}. {way_out}"
    )


def _calendar(times: Times, seasonal: bool) -> Calendar:
    index = times.index
    if not times.ordering:
        return Calendar()
    if not is_dated(index):
        return numeric_calendar(index, times.kind == DECIMAL_YEARS)
    if isinstance(index, pd.PeriodIndex) or index.freq is None:
        return read_calendar(index, times.clock)
    # An index with a frequency has no absent periods.
    calendar = read_calendar(index) if seasonal else Calendar()
    cycle = None if calendar.irregular else calendar.cycle
    return Calendar(calendar.period, cycle=cycle)


def _on_calendar(
    rows: Rows, calendar: Calendar, seasonal: bool, period: int | None, by_clock: bool
) -> Rows:
    """The rows with their place in time, their seasons, and any warning of gaps."""
    period = (period or calendar.period) if seasonal else None
    seasons = calendar.cycle(period) if period and calendar.cycle and by_clock else None
    return replace(
        rows,
        period=period,
        time=calendar.time,
        seasons=seasons,
        gap=calendar.warning,
        notes=(*rows.notes, calendar.note) if calendar.note else rows.notes,
    )


def _refuse_missing(rows: Rows, holes: Array, names: list) -> None:
    """Raise for a missing value inside the sample, if there is one."""
    incomplete = np.asarray(holes.any(axis=0))
    if not incomplete.any():
        return
    first = int(np.argmax(incomplete))
    column = int(np.argmax(holes[:, first]))
    lead = "Pass"
    if _like_holidays(rows.index, incomplete):
        lead = (
            "They look like holidays, on which there was nothing to observe. If "
            "so, drop those rows with .dropna(), and lags will count trading days. "
            "If not, pass"
        )
    raise _MissingValuesError(
        f"Column {quote(names[column])} has "
        f"{count(int(holes[column].sum()), 'missing value')} inside the sample, the "
        f'first at {label(rows.index[first])}. {lead} missing="pairwise" to use the '
        "pairs that are present. You can also fill the gaps (for instance with "
        ".interpolate()), use a stretch without any, or close them with "
        'missing="drop", which mixes up the lags.'
    )


def _without_gaps(rows: Rows, holes: Array) -> Rows:
    """The complete rows alone, with a note on the others."""
    incomplete = holes.any(axis=0)
    first = rows.index[int(np.argmax(incomplete))]
    why = "without a difference" if rows.differences else "with missing values"
    note = (
        f"Dropped {count(int(incomplete.sum()), 'row')} {why}, the first at "
        f"{label(first)}; lags reach across the gaps."
    )
    return replace(rows.subset(np.flatnonzero(~incomplete)), notes=(*rows.notes, note))


def _like_holidays(index: pd.Index, missing: Array) -> bool:
    """Whether the rows are working days, of which few are missing, and briefly."""
    if not is_dated(index) or (index.day_of_week > 4).any() or missing.mean() > 0.08:
        return False
    days = as_dates(index)
    runs = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    daily = (days[1:] - days[:-1]).median() == pd.Timedelta(days=1)
    return bool(daily and np.diff(runs).max() <= 5)


def _with_gaps(rows: Rows, calendar: Calendar, holes: Array) -> Rows:
    slots = np.arange(len(rows.index)) if calendar.slots is None else calendar.slots
    span = int(slots[-1]) + 1
    gaps = span - int((~holes.any(axis=0)).sum())
    note = (
        f"{gaps:,} of {span:,} periods are missing or absent. Each lag uses the pairs "
        'that are present (missing="pairwise"), which assumes that being missing has '
        "nothing to do with the values."
    )
    return replace(
        rows,
        time=calendar.slots if rows.time is None else rows.time,
        slots=slots,
        holes=holes,
        gap=calendar.warning if calendar.slots is None else None,
        notes=(*rows.notes, note),
    )


def _common_span(holes: Array, names: list) -> slice:
    empty = holes.all(axis=1)
    if empty.any():
        raise ValueError(
            f"Column {quote(names[int(np.argmax(empty))])} has no observations: "
            f"every value is missing, and at least {MIN_NOBS} are needed."
        )
    complete = np.flatnonzero(~holes.any(axis=0))
    if not complete.size:
        raise ValueError(
            "The columns have no observations in common: every row has a missing "
            "value. Use columns that cover the same dates."
        )
    return _span_of_all(holes)


def _span_of_all(holes: Array) -> slice:
    """The rows from where the last column starts to where the first one ends."""
    start = int(holes.argmin(axis=1).max())
    return slice(start, holes.shape[1] - int(holes[:, ::-1].argmin(axis=1).max()))


def _trimming_note(span: slice, length: int, columns: int) -> str:
    ends = [(span.start, "start"), (length - span.stop, "end")]
    parts = [f"{count(size, 'row')} at the {end}" for size, end in ends if size]
    goal = " to the common span" if columns > 1 else ""
    return f"Trimmed{goal}: {' and '.join(parts)} had missing values."


def match_exog(exog: Table, table: Table, times: Times) -> Array:
    """The regressors on the table's rows: by label if both have labels."""
    if exog.labelled and table.labelled and not exog.index.equals(table.index):
        theirs = read_times(exog.index)
        kept = np.flatnonzero(theirs.index.notna()) if theirs.ordering else slice(None)
        theirs, values = theirs[kept], exog.values[:, kept]
        if not theirs.index.is_unique:
            repeat = theirs.index[theirs.index.duplicated()][0]
            raise ValueError(
                f"exog repeats the label {label(repeat)}, so it cannot be matched "
                "with endog. Give both the same index."
            )
        rows = max(_matches(times, theirs), key=lambda found: (found >= 0).sum())
        # A gap at either end is trimmed; no overlap at all is a different index.
        if (rows < 0).all():
            raise ValueError(
                "The indexes of endog and exog share no label. Give both the same "
                "index, or pass exog as an array to match them row by row."
            )
        return np.where(rows < 0, np.nan, values[:, rows])
    if len(exog.index) != len(table.index):
        raise ValueError(
            f"exog has {count(len(exog.index), 'row')} and endog has "
            f"{len(table.index):,}. Give them the same rows."
        )
    return exog.values


def _matches(ours: Times, theirs: Times) -> Iterator[Array]:
    """Ways to find their row for each of ours: by time, by label, and by period."""
    yield np.full(len(ours.index), -1)
    pairs = [(ours.index, theirs.index), (ours.labels, theirs.labels)]
    first, second = comparable(ours.index, theirs.index)
    if isinstance(first, pd.PeriodIndex) and first.dropna().is_unique:
        pairs.append((first, second))
    for first, second in pairs:
        if second.is_unique and first.nlevels == second.nlevels:
            rows = second.get_indexer(first)
            yield rows
            if (rows >= 0).all():
                return


def comparable(first: pd.Index, second: pd.Index) -> tuple[pd.Index, pd.Index]:
    """Two indexes of times in one kind: dates become the other's periods."""
    if not (is_dated(first) and is_dated(second)) or first.dtype == second.dtype:
        return first, second
    freqs = [own.freq for own in (first, second) if isinstance(own, pd.PeriodIndex)]
    if len(freqs) == 2:
        return as_dates(first), as_dates(second)
    if freqs or (first.tz is None) != (second.tz is None):
        first, second = (
            own if isinstance(own, pd.PeriodIndex) else own.tz_localize(None)
            for own in (first, second)
        )
    if freqs:
        first, second = (pd.PeriodIndex(own, freq=freqs[0]) for own in (first, second))
    return first, second
