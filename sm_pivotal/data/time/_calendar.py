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
_WAY_OUT = (
    '; the rows on either side are treated as neighbours. missing="pairwise" keeps '
    "every lag in its place."
)

_NIGHTS = (
    "Lags cross the nights and other closed hours: the first row of a session follows "
    "the last of the one before. To prevent that, put the series on a regular grid, as "
    'with .asfreq("5min"), and pass missing="pairwise".'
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
        cycle = {"A": 1, "Y": 1, "Q": 4, "M": 12, "W": 52}.get(index.freq.rule_code[0])
        if cycle is None:
            return read_calendar(index.to_timestamp())
        return _of_ticks(index, index.asi8, cycle, lambda step: step // index.freq.n)
    wall = (index.tz_localize(None) if clock is None else clock).to_numpy()
    if (steady := _without_daylight_saving(wall)) is not None:
        wall, clock = steady, pd.DatetimeIndex(steady)
    days = wall.astype("datetime64[D]").astype(np.int64)
    spacing = np.diff(days)
    if spacing.min() < 1:
        return _of_times(index, wall, days)
    if clock is not None:
        index = clock
    if spacing.min() >= 25 and np.ptp(spacing) > 0:
        months = wall.astype("datetime64[M]").astype(np.int64)
        ends = index.is_month_end.all()
        found = _of_ticks(
            index,
            months,
            12,
            lambda n: pd.offsets.MonthEnd(n) if ends else pd.DateOffset(months=n),
        )
        if not found.irregular or (
            found.slots is not None and np.gcd.reduce(spacing) < 7
        ):
            return found
    return _of_days(index, days)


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
    return wall + (hours == distinct[int(np.ptp(distinct) == 23)]) * hour


def numeric_calendar(index: pd.Index, years: bool) -> Calendar:
    """The calendar of rising numbers. Only in decimal ``years`` do gaps warn."""
    if len(index) < 3 or index.dtype.kind not in "iufm":
        return Calendar()
    ticks = index.to_numpy().astype(float)
    steps, step = _near_steps(ticks)
    if steps is None:
        return _irregular(index, None) if years else Calendar()
    found = _spaced(index, steps, None, step)
    return (
        replace(found, period=round(1 / step)) if years else Calendar(slots=found.slots)
    )


def _of_ticks(
    index: pd.Index, ticks: Array, cycle: int, offset: Callable[[int], Any]
) -> Calendar:
    """Periods that are numbered, with ``cycle`` of them in a year."""
    spacing = np.diff(ticks)
    step = max(int(np.gcd.reduce(spacing)), 1)
    period = cycle // step if cycle % step == 0 else None
    if not _is_usual(spacing, step):
        return replace(_irregular(index, ticks), period=period)
    return _spaced(index, spacing // step, period, offset(step))


def _of_days(index: pd.Index, days: Array) -> Calendar:
    spacing = np.diff(days)
    step = int(spacing.min())
    if step > 1 and _is_usual(spacing, step):
        return _spaced(
            index, spacing // step, _per_cycle(step), pd.DateOffset(days=step)
        )
    week = _working_week(days)
    if 1 < week.sum() < 7 and (found := _of_working_days(index, days, week)):
        return found
    if _is_usual(spacing, step):
        return _spaced(index, spacing, 7, pd.DateOffset(days=1))
    steps, mean = _near_steps(days)
    if steps is None:
        return replace(
            _irregular(index, days), period=_per_cycle(np.gcd.reduce(spacing))
        )
    return _spaced(index, steps, _per_cycle(mean), pd.DateOffset(days=round(mean)))


def _working_week(days: Array) -> Array:
    """Which weekdays, from Monday, are usually there."""
    weeks = (days[-1] - days[0]) / 7
    counts = np.bincount((days + 3) % 7, minlength=7)  # day 0 was a Thursday
    usual = counts >= min(counts.max(), weeks) / 4
    usual[:5] |= weeks < 3  # too short to tell a closed day from an absent one
    return usual | (weeks < 1)


def _of_working_days(index: pd.Index, days: Array, week: Array) -> Calendar | None:
    """The calendar of days on some weekdays. Holidays do not count as gaps."""
    dates = days.astype("datetime64[D]")
    absent = np.busday_count(
        dates[:-1] + np.timedelta64(1, "D"), dates[1:], week.tolist()
    )
    if 2 * np.count_nonzero(absent) > len(absent):
        return None
    short = absent <= _LONGEST_HOLIDAY
    if absent[short].sum() <= _LONGEST_HOLIDAY + _HOLIDAYS * len(days):
        absent[short] = 0
    offset = pd.offsets.CustomBusinessDay(weekmask=week.tolist())
    found = _spaced(index, absent + 1, int(week.sum()), offset)
    cycle = partial(_phase, {found.period: (days, 7), 7: (days, 7)})
    if (
        week[5:].all() and week.sum() > 3
    ):  # open at weekends: a trend counts closed days
        found = replace(found, time=days - days[0])
    return replace(found, cycle=cycle)


def _of_times(index: pd.DatetimeIndex, wall: Array, days: Array) -> Calendar:
    """The calendar of times that are less than a day apart."""
    unit = pd.Timedelta(1, unit=index.unit).value
    day = _DAY // unit
    local = wall.astype(f"datetime64[{index.unit}]").view(np.int64)
    for ticks in index.asi8, local:  # steps may be even in local time only
        spacing = np.diff(ticks)
        step = int(spacing.min())
        if regular := _is_usual(spacing, step):
            break
    if not (regular and spacing.max() == step):
        found = _of_sessions(index, local - days * day, days, day, regular)
        if found is not None:
            return found
    if regular:
        steps: Array | None = spacing // step
    else:
        steps, mean = _near_steps(index.asi8)
        if steps is None:
            return _irregular(index, index.asi8)
        step = day // round(day / mean) if mean < 1.5 * day else round(mean)
    period = day // step if day % step == 0 and step < day else _per_cycle(step / day)
    found = _spaced(index, steps, period, pd.Timedelta(step * unit))
    if index.tz is None or not regular:
        return found
    return replace(found, cycle=partial(_clock_phase, local, step, day))


def _of_sessions(
    index: pd.DatetimeIndex, times: Array, days: Array, day: int, regular: bool
) -> Calendar | None:
    """The calendar of a market or shop, whose closed hours do not count as gaps.

    ``times`` are the times of day.
    """
    new_day = np.diff(days) > 0
    dates = days[np.append(True, new_day)]
    if dates[-1] - dates[0] <= 1:
        return None
    slot, clock = pd.factorize(times, sort=True)
    if regular:
        hours = min(24, day // int(np.diff(index.asi8).min()))
        closes = len(np.unique(clock * 24 // day)) < hours
        if not closes and _working_week(dates).all():
            return None
    elif 2 * len(days) < len(clock) * len(dates) or len(days) < 1.5 * len(dates):
        return None
    labels = pd.DatetimeIndex(dates.astype("datetime64[D]"))
    daily = _of_days(labels, dates)
    steps = np.maximum(np.diff(slot), 1)
    skipped = 0 if daily.slots is None else np.diff(daily.slots) - 1
    steps[new_day] = 1 + skipped * len(clock)
    slots = np.append(0, np.cumsum(steps)) if steps.max() > 1 else None
    whole = day // int(np.diff(clock).min(initial=day))
    weekly = (days % 7) * len(clock) + slot, 7 * len(clock)
    phases = dict.fromkeys([len(clock) * (daily.period or 7), 7 * whole], weekly)
    phases |= dict.fromkeys([len(clock), whole], (slot, len(clock)))
    time = slots if daily.warning else None
    cycle = partial(_phase, phases)
    return Calendar(len(clock), slots, time, cycle, daily.warning, note=_NIGHTS)


def _phase(phases: dict[Any, tuple[Array, int]], period: int) -> Array | None:
    if period not in phases:
        return None
    ticks, length = phases[period]
    return ticks % length


def _clock_phase(local: Array, step: int, day: int, period: int) -> Array | None:
    """Seasons that fit the day follow the local clock across daylight saving."""
    if (period * step) % day and day % (period * step):
        return None
    seasons = (local // step - local[0] // step) % period
    return seasons


def _per_cycle(days: float) -> int | None:
    """The number of seasons in a week or a year, for rows so many days apart."""
    if days == 1:
        return 7
    number = _YEAR / days
    return round(number) if days > 6 and abs(number - round(number)) < 0.2 else None


def _is_usual(spacing: Array, step: int) -> bool:
    """Whether most rows are one step apart, and all a whole number of steps."""
    longer = spacing[spacing != step]
    return step > 0 and 2 * len(longer) <= len(spacing) and not (longer % step).any()


def _near_steps(ticks: Array) -> tuple[Array | None, float]:
    """The steps between times that are regular but for jitter, and their length."""
    spacing = np.diff(ticks)
    usual = np.quantile(spacing, 0.4)
    steps = np.rint(spacing / (usual or 1)).astype(np.int64)
    mean = float(spacing[steps == 1].mean()) if (steps == 1).any() else 1.0
    steps = np.rint(spacing / mean).astype(np.int64)
    off = np.abs(spacing / mean - steps) > _JITTER
    if not _is_usual(steps, 1) or steps.min() < 1 or off.mean() > 0.05:
        return None, mean
    return steps, mean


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
    return Calendar(period, slots, slots, None, warning + _WAY_OUT)


def _irregular(index: pd.Index, ticks: Array | None) -> Calendar:
    """The calendar of irregular times. They get slots if those are not too sparse."""
    found = Calendar(irregular=True)
    if ticks is not None and np.diff(ticks).min() > 0:
        slots = (ticks - ticks[0]) // np.gcd.reduce(np.diff(ticks))
        if slots[-1] < _SPARSEST * len(slots):
            found = replace(found, slots=slots, cycle=partial(np.mod, slots))
    row = int(np.argmax(np.diff(index.asi8 if ticks is not None else index)))
    way = "Resample the series" + ', or pass missing="pairwise"' * (
        found.slots is not None
    )
    warning = (
        "The times are irregular, with the widest gap between "
        f"{label(index[row])} and {label(index[row + 1])}, so a lag is a row and no "
        f"fixed span of time. {way}."
    )
    return replace(found, warning=warning)
