"""Where ordered times stand on their calendar, and which season each is in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import count, label

_DAY = 86_400 * 10**9  # nanoseconds
_YEAR = 365.25  # days
_LONGEST_HOLIDAY = 10  # working days in a row
_HOLIDAYS = 0.08  # the largest share of working days that can be holidays
_JITTER = 0.3  # how far a time may be off its grid, as a share of a step
_SPARSEST = 20  # the most slots for each row, when the times are irregular
_PERIODS_PER_YEAR = {"A": 1, "Y": 1, "Q": 4, "M": 12, "W": 52}  # by pandas' codes
_WAY_OUT = (
    '; the rows on either side are treated as neighbours. missing="pairwise" keeps '
    "every lag in its place."
)

_NIGHTS = (
    "Lags cross the nights and other closed hours: the first row of a session follows "
    "the last of the one before. To prevent that, put the series on a regular grid, as "
    'with .asfreq("{step}"), and pass missing="pairwise".'
)


@dataclass(frozen=True)
class Calendar:
    """What the times say about spacing. None stands for rows that follow each other.

    Attributes
    ----------
    period : int or None
        The number of seasons, where the spacing implies one.
    slots : ndarray or None
        Each row's place, with room for absent periods but not for closed ones.
    time : ndarray or None
        Each row's time, as a trend counts it.
    cycle : callable or None
        From a period to each row's season, or to None if ``time`` gives that.
    warning : str or None
        Names the first absent period, or the irregularity.
    irregular : bool
        Whether the times have no usual step.
    note : str or None
        What the summary should say about the spacing.
    """

    period: int | None = None
    slots: Array | None = None
    time: Array | None = None
    cycle: Callable[[int], Array | None] | None = None
    warning: str | None = None
    irregular: bool = False
    note: str | None = None


def read_calendar(index: pd.Index, clock: pd.Index | None = None) -> Calendar:
    """The calendar of rising dates or periods, whose local times ``clock`` may give."""
    if len(index) < 3:
        return Calendar()
    if isinstance(index, pd.PeriodIndex):
        per_year = _PERIODS_PER_YEAR.get(index.freq.rule_code[0])
        if per_year is None:
            return read_calendar(index.to_timestamp())
        return _of_ticks(index, index.asi8, per_year, lambda step: step // index.freq.n)
    wall = (index.tz_localize(None) if clock is None else clock).to_numpy()
    if (steady := _without_daylight_saving(wall)) is not None:
        wall = steady
        clock = pd.DatetimeIndex(steady)
    days = wall.astype("datetime64[D]").astype(np.int64)
    spacing = np.diff(days)
    if spacing.min() < 1:
        return _of_times(index, wall, days)
    if clock is not None:
        index = clock
    if spacing.min() >= 25 and np.ptp(spacing) > 0:  # months differ in length
        monthly = _of_months(index, wall)
        # Irregular dates that are whole weeks apart are better counted in days.
        in_weeks = np.gcd.reduce(spacing) >= 7
        if not monthly.irregular or (monthly.slots is not None and not in_weeks):
            return monthly
    return _of_days(index, days)


def _of_months(index: pd.Index, wall: Array) -> Calendar:
    """The calendar of dates that stand for their months."""
    at_month_ends = index.is_month_end.all()

    def offset(months: int) -> pd.DateOffset:
        if at_month_ends:
            return pd.offsets.MonthEnd(months)
        return pd.DateOffset(months=months)

    return _of_ticks(index, wall.astype("datetime64[M]").astype(np.int64), 12, offset)


def _without_daylight_saving(wall: Array) -> Array | None:
    """Daily times at one local hour, given in another zone, moved to one hour; or None.

    Local midnights in London are 00:00 in UTC in winter, and 23:00 the day before in
    summer.
    """
    hour = np.timedelta64(1, "h")
    if wall[1] - wall[0] < 23 * hour or np.diff(wall).min() < 23 * hour:
        return None
    hours = (wall - wall.astype("datetime64[D]")) / hour
    distinct = np.unique(hours)
    if len(distinct) != 2 or np.ptp(distinct) not in (1, 23):
        return None
    # The earlier of the two hours moves forward. 23:00 is an hour earlier than 00:00.
    earlier_hour = distinct[1] if np.ptp(distinct) == 23 else distinct[0]
    return wall + (hours == earlier_hour) * hour


def numeric_calendar(index: pd.Index, years: bool) -> Calendar:
    """The calendar of rising numbers. Only in decimal ``years`` do gaps warn."""
    if len(index) < 3 or index.dtype.kind not in "iufm":
        return Calendar()
    ticks = index.to_numpy().astype(float)
    steps, step = _near_steps(ticks)
    if steps is None:
        return _irregular(index, None) if years else Calendar()
    calendar = _spaced(pd.Index(ticks), steps, None, step)
    if years:
        return replace(calendar, period=round(1 / step))
    return Calendar(slots=calendar.slots)


def _of_ticks(
    index: pd.Index, ticks: Array, per_year: int, offset: Callable[[int], Any]
) -> Calendar:
    """The calendar of numbered periods. ``offset`` turns a number of them into time."""
    spacing = np.diff(ticks)
    step = max(int(np.gcd.reduce(spacing)), 1)
    period = per_year // step if per_year % step == 0 else None
    if not _is_usual(spacing, step):
        return replace(_irregular(index, ticks), period=period)
    return _spaced(index, spacing // step, period, offset(step))


def _of_days(index: pd.Index, days: Array) -> Calendar:
    """The calendar of dates that are at least a day apart; ``days`` count from 1970."""
    spacing = np.diff(days)
    step = int(spacing.min())
    if step > 1 and _is_usual(spacing, step):  # such as weekly dates
        offset = pd.DateOffset(days=step)
        return _spaced(index, spacing // step, _per_cycle(step), offset)
    week = _working_week(days)
    if 1 < week.sum() < 7 and (working_days := _of_working_days(index, days, week)):
        return working_days
    if _is_usual(spacing, step):  # every day of the week
        return _spaced(index, spacing, 7, pd.DateOffset(days=1))
    steps, mean_step = _near_steps(days)
    if steps is None:
        period = _per_cycle(np.gcd.reduce(spacing))
        return replace(_irregular(index, days), period=period)
    offset = pd.DateOffset(days=round(mean_step))
    return _spaced(index, steps, _per_cycle(mean_step), offset)


def _working_week(days: Array) -> Array:
    """Which weekdays, from Monday, are usually there."""
    weeks = (days[-1] - days[0]) / 7
    counts = np.bincount((days + 3) % 7, minlength=7)  # day 0 was a Thursday
    usual = counts >= min(counts.max(), weeks) / 4
    # Under three weeks, a weekday that is always closed looks like one that is absent.
    usual[:5] |= weeks < 3
    return usual | (weeks < 1)


def _of_working_days(index: pd.Index, days: Array, week: Array) -> Calendar | None:
    """The calendar of days on some weekdays. Holidays do not count as gaps."""
    dates = days.astype("datetime64[D]")
    next_days = dates[:-1] + np.timedelta64(1, "D")
    absent = np.busday_count(next_days, dates[1:], week.tolist())
    if 2 * np.count_nonzero(absent) > len(absent):
        return None
    holidays = absent <= _LONGEST_HOLIDAY
    if absent[holidays].sum() <= _LONGEST_HOLIDAY + _HOLIDAYS * len(days):
        absent[holidays] = 0
    offset = pd.offsets.CustomBusinessDay(weekmask=week.tolist())
    calendar = _spaced(index, absent + 1, int(week.sum()), offset)
    # A shop that is open at weekends lives in calendar time, unlike a market, so its
    # trend counts the closed days too.
    if week[5:].all() and week.sum() > 3:
        calendar = replace(calendar, time=days - days[0])
    weekdays = (days, 7)
    cycle = partial(_phase, {calendar.period: weekdays, 7: weekdays})
    return replace(calendar, cycle=cycle)


def _of_times(index: pd.DatetimeIndex, wall: Array, days: Array) -> Calendar:
    """The calendar of times that are less than a day apart."""
    # Times are counted in ticks of the index's unit, which is so many nanoseconds.
    unit = pd.Timedelta(1, unit=index.unit).value
    day = _DAY // unit
    local = wall.astype(f"datetime64[{index.unit}]").view(np.int64)
    for ticks in index.asi8, local:  # steps may be even in local time only
        spacing = np.diff(ticks)
        step = int(spacing.min())
        if regular := _is_usual(spacing, step):
            break
    unbroken = regular and spacing.max() == step
    if not unbroken:
        sessions = _of_sessions(index, local - days * day, days, day, regular)
        if sessions is not None:
            return sessions
    if regular:
        steps: Array | None = spacing // step
    else:
        steps, mean_step = _near_steps(index.asi8)
        if steps is None:
            return _irregular(index, index.asi8)
        within_a_day = mean_step < 1.5 * day
        step = day // round(day / mean_step) if within_a_day else round(mean_step)
    divides_the_day = day % step == 0 and step < day
    period = day // step if divides_the_day else _per_cycle(step / day)
    calendar = _spaced(index, steps, period, pd.Timedelta(step * unit))
    if index.tz is None or not regular:
        return calendar
    return replace(calendar, cycle=partial(_clock_phase, local, step, day))


def _of_sessions(
    index: pd.DatetimeIndex, times: Array, days: Array, day: int, regular: bool
) -> Calendar | None:
    """The calendar of a market or shop, whose closed hours do not count as gaps.

    ``times`` are the times of day, in ticks of which a day has ``day``. The answer is
    None if the rows are not in daily sessions.
    """
    new_day = np.diff(days) > 0
    dates = days[np.append(True, new_day)]
    if dates[-1] - dates[0] <= 1:
        return None
    place_in_session, clock = pd.factorize(times, sort=True)
    session = len(clock)  # the rows of a whole session
    if regular:
        hours_if_always_open = min(24, day // int(np.diff(index.asi8).min()))
        closes_at_night = len(np.unique(clock * 24 // day)) < hours_if_always_open
        if not closes_at_night and _working_week(dates).all():
            return None
    else:
        mostly_empty = 2 * len(days) < session * len(dates)
        about_daily = len(days) < 1.5 * len(dates)
        if mostly_empty or about_daily:
            return None

    # A night is one step, and each absent working day adds a session of steps.
    daily = _of_days(pd.DatetimeIndex(dates.astype("datetime64[D]")), dates)
    absent_days = 0 if daily.slots is None else np.diff(daily.slots) - 1
    steps = np.maximum(np.diff(place_in_session), 1)
    steps[new_day] = 1 + absent_days * session
    slots = np.append(0, np.cumsum(steps)) if steps.max() > 1 else None

    # A daily or weekly period may count the open hours alone, or all hours.
    whole_day = day // int(np.diff(clock).min(initial=day))
    by_weekday = ((days % 7) * session + place_in_session, 7 * session)
    by_time_of_day = (place_in_session, session)
    phases = dict.fromkeys([session * (daily.period or 7), 7 * whole_day], by_weekday)
    phases |= dict.fromkeys([session, whole_day], by_time_of_day)
    return Calendar(
        period=session,
        slots=slots,
        time=slots if daily.warning else None,
        cycle=partial(_phase, phases),
        warning=daily.warning,
        note=_NIGHTS.format(step=_common_step(index)),
    )


def _common_step(index: pd.DatetimeIndex) -> str:
    """The longest step whose grid holds all the times, as pandas names it: '30min'."""
    step = pd.Timedelta(int(np.gcd.reduce(np.diff(index.asi8))), unit=index.unit)
    for unit in "min", "s", "ms", "us":
        number, rest = divmod(step, pd.Timedelta(1, unit=unit))
        if not rest:
            return f"{number}{unit}"
    return f"{step.value}ns"


def _phase(phases: dict[Any, tuple[Array, int]], period: int) -> Array | None:
    """Each row's season, if ``phases`` has ticks and their cycle for this period."""
    if period not in phases:
        return None
    ticks, length = phases[period]
    return ticks % length


def _clock_phase(local: Array, step: int, day: int, period: int) -> Array | None:
    """Each row's season by the local clock, which jumps for daylight saving.

    The answer is None unless a cycle is whole days, or a day is whole cycles.
    """
    cycle = period * step
    if cycle % day and day % cycle:
        return None
    return (local // step - local[0] // step) % period


def _per_cycle(days: float) -> int | None:
    """The number of seasons in a week or a year, for rows so many days apart."""
    if days == 1:
        return 7
    per_year = _YEAR / days
    nearly_whole = abs(per_year - round(per_year)) < 0.2
    return round(per_year) if days > 6 and nearly_whole else None


def _is_usual(spacing: Array, step: int) -> bool:
    """Whether most rows are one step apart, and all a whole number of steps."""
    longer = spacing[spacing != step]
    return step > 0 and 2 * len(longer) <= len(spacing) and not (longer % step).any()


def _near_steps(ticks: Array) -> tuple[Array | None, float]:
    """The steps between times that are regular but for jitter, and their length."""
    spacing = np.diff(ticks)
    # Half of the spacings may span gaps, so the first guess lies below their median.
    first_guess = np.quantile(spacing, 0.4)
    single = np.rint(spacing / (first_guess or 1)).astype(np.int64) == 1
    mean_step = float(spacing[single].mean()) if single.any() else 1.0
    steps = np.rint(spacing / mean_step).astype(np.int64)
    off_grid = np.abs(spacing / mean_step - steps) > _JITTER
    if not _is_usual(steps, 1) or steps.min() < 1 or off_grid.mean() > 0.05:
        return None, mean_step
    return steps, mean_step


def _spaced(index: pd.Index, steps: Any, period: int | None, offset: Any) -> Calendar:
    """The calendar of rows that are ``steps`` periods apart; ``offset`` is a period."""
    absent = int(steps.sum()) - len(steps)
    if not absent:
        return Calendar(period)
    first = index[int(np.argmax(steps > 1))] + offset
    slots = np.append(0, np.cumsum(steps))
    warning = (
        f"The calendar lacks {count(absent, 'period')}, the first at {label(first)}"
    )
    return Calendar(period, slots=slots, time=slots, warning=warning + _WAY_OUT)


def _irregular(index: pd.Index, ticks: Array | None) -> Calendar:
    """The calendar of irregular times. They get slots if those are not too sparse."""
    calendar = Calendar(irregular=True)
    way_out = "Resample the series"
    if ticks is not None and np.diff(ticks).min() > 0:
        slots = (ticks - ticks[0]) // np.gcd.reduce(np.diff(ticks))
        if slots[-1] < _SPARSEST * len(slots):
            calendar = replace(calendar, slots=slots, cycle=partial(np.mod, slots))
            way_out += ', or pass missing="pairwise"'
    widest = int(np.argmax(np.diff(index.asi8 if ticks is not None else index)))
    warning = (
        "The times are irregular, with the widest gap between "
        f"{label(index[widest])} and {label(index[widest + 1])}, so a lag is a row and "
        f"no fixed span of time. {way_out}."
    )
    return replace(calendar, warning=warning)
