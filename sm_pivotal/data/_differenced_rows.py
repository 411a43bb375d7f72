"""From the rows of a series in levels to the rows of its differences."""

from dataclasses import replace

import numpy as np

from ..core._typing import Array
from ..tools._limits import MIN_NOBS
from ..tools._text import count
from ._differences import Differencer, Differences, seasonal_grid
from ._missing import span_of_all
from ._rows import Rows, compose
from .time._calendar import Calendar, numeric_calendar


def difference(
    rows: Rows,
    tables: list[Array],
    calendar: Calendar,
    differences: Differences,
    period: int | None,
) -> tuple[Rows, Array, Calendar]:
    """The rows from the first difference to the last, with their holes and calendar.

    ``tables`` hold the values of the series, and then of any regressors.
    """
    length = tables[0].shape[1]
    if rows.has_times and not rows.times.ordering:  # years in an unnamed index
        calendar = numeric_calendar(rows.index, years=True)
    if differences.seasonal_order:
        period = check_period(period or calendar.period, "seasonal_diff")
        rows, calendar, period = _on_seasonal_grid(rows, calendar, period)
        differences = differences._replace(period=period)
    differencer = Differencer.on(rows.take, calendar.slots, differences)
    holes = np.vstack([np.isnan(differencer(values)) for values in tables])
    complete = np.count_nonzero(~holes.any(axis=0))
    if not complete:
        raise too_few_differences(0, length, differences, calendar)
    note = f"The series is differenced ({differences})"
    note += ", and so are the regressors." if len(tables) > 1 else "."
    if complete < len(rows.index) - sum(differences.lags):
        note += " No difference is taken across a gap, or from a row that is absent."
    span = span_of_all(holes)
    differenced = Rows(
        span,
        rows.times[span],
        notes=(*rows.notes, note),
        differences=differences,
        differencer=differencer,
    )
    return differenced, holes[:, span], _calendar_of_some(calendar, span)


def check_period(period: int | None, argument: str) -> int:
    """The number of seasons that an argument needs."""
    if period is None or period < 2:
        raise ValueError(
            f"{argument} needs the number of seasons, and the index does not give it. "
            "Pass period=, such as 4 for quarterly data."
        )
    return period


def too_few_differences(
    nobs: int, length: int, differences: Differences, calendar: Calendar
) -> ValueError:
    """The error for a table of ``length`` rows, of which ``nobs`` have a difference."""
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


def _on_seasonal_grid(
    rows: Rows, calendar: Calendar, period: int
) -> tuple[Rows, Calendar, int]:
    """The rows and their calendar, on places whose seasons recur every so often."""
    slots, period, repeated = seasonal_grid(rows.times, calendar, period)
    calendar = replace(calendar, slots=slots)
    if repeated is not None:
        kept = np.flatnonzero(~repeated)
        note = (
            f"Left out {count(int(repeated.sum()), 'row')} in the hour that comes "
            "twice when daylight saving ends."
        )
        take = compose(rows.take, kept)
        rows = Rows(take, rows.times[kept], notes=(*rows.notes, note))
        calendar = _calendar_of_some(calendar, kept)
    return rows, calendar, period


def _calendar_of_some(calendar: Calendar, kept: slice | Array) -> Calendar:
    """The calendar of some rows. It has no gaps if all of them lay outside those."""

    def cycle(period: int) -> Array | None:
        seasons = calendar.cycle(period) if calendar.cycle else None
        return None if seasons is None else seasons[kept]

    slots = time = None
    if calendar.slots is not None and (np.diff(calendar.slots[kept]) > 1).any():
        slots = calendar.slots[kept] - calendar.slots[kept][0]
    if calendar.time is not None and (np.diff(calendar.time[kept]) > 1).any():
        time = calendar.time[kept]
    warning = calendar.warning if slots is not None or calendar.irregular else None
    return replace(calendar, slots=slots, time=time, cycle=cycle, warning=warning)
