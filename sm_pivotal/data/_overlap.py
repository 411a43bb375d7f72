"""Whether two samples share their dates, or have none in common."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._limits import MIN_NOBS
from ..tools._text import count
from ._align import comparable
from ._sample import Sample
from .time._labels import is_dated

_WAY_OUT = (
    "A contrast holds for samples on the same dates, or on dates that do not meet. "
    "Cut both to their common dates, or leave the shared ones out of one."
)
_NO_DATES = "The samples have no dates to go by. "
# The search for a run of values that two samples share tries at most so many starts.
_MOST_STARTS = 1000
# A run with at most so many distinct values may be in both samples by chance.
_FEW_VALUES = 4


class Overlap(NamedTuple):
    """Each sample's positions on their shared dates, or None, and a note on it."""

    positions: tuple[Array, Array] | tuple[None, None]
    note: str


def relate(first: Sample, second: Sample) -> Overlap:
    """Find whether two samples share their dates; raise if they overlap in part."""
    first_times, second_times = comparable(first.rows.index, second.rows.index)
    if not _are_times(first_times, second_times):
        return _without_dates(first, second)
    if first_times.max() < second_times.min() or second_times.max() < first_times.min():
        return Overlap(
            (None, None), "The periods do not meet, so they count as independent."
        )
    positions = _positions(
        first_times, second_times, first.rows.slots, second.rows.slots
    )
    if positions is None or not _nearly_same(*positions):
        nshared = len(first_times.intersection(second_times))
        raise ValueError(
            f"The samples overlap in part: they share {count(nshared, 'row')} of "
            f"{len(first_times):,} and {len(second_times):,}. {_WAY_OUT}"
        )
    note = "The series are on the same dates, and their correlation is allowed for."
    return Overlap(positions, note)


def _are_times(first: pd.Index, second: pd.Index) -> bool:
    """Whether both indexes are times: dates, or numbers that are not row counts."""
    if is_dated(first) or is_dated(second):
        return is_dated(first) and is_dated(second)
    if not (_are_rising_numbers(first) and _are_rising_numbers(second)):
        return False
    # Row counts start at 0, or a few rows later if the series was differenced.
    shorter_length = min(len(first), len(second))
    starts_late = max(first[0], second[0]) > _most_lost_rows(shorter_length)
    only_starts_differ = first[-1] == second[-1] and first[0] != second[0]
    return starts_late or only_starts_differ


def _are_rising_numbers(index: pd.Index) -> bool:
    return (
        index.dtype.kind in "iuf" and index.is_monotonic_increasing and index.is_unique
    )


def _most_lost_rows(nobs: int) -> float:
    """The most rows that two samples may differ by, as differencing makes them."""
    return max(4, min(nobs / 9, 60))


def _positions(
    first: pd.Index,
    second: pd.Index,
    first_slots: Array | None,
    second_slots: Array | None,
) -> tuple[Array, Array] | None:
    """Each sample's positions on one time axis; None if times repeat or none is shared.

    The slots are the rows' places in time, for a sample that has gaps.
    """
    if not (first.is_unique and second.is_unique):
        return None
    shared = first.intersection(second)
    if not len(shared):
        return None
    if first_slots is None and second_slots is None:
        union = first.union(second)
        return union.get_indexer(first), union.get_indexer(second)
    # Series with gaps have a row for every period, so one shared date aligns them.
    first_periods = _periods_since(shared[0], first, first_slots)
    second_periods = _periods_since(shared[0], second, second_slots)
    start = min(first_periods[0], second_periods[0])
    return first_periods - start, second_periods - start


def _periods_since(date: Hashable, times: pd.Index, slots: Array | None) -> Array:
    """Number every period that a sample spans, so that one of its dates is 0."""
    if slots is None:
        slots = np.arange(len(times))
    return np.arange(slots[-1] + 1) - slots[times.get_loc(date)]


def _nearly_same(first: Array, second: Array) -> bool:
    """Whether positions differ only by a few rows at the ends, and by holidays."""
    nshared = len(np.intersect1d(first, second))
    unshared_at_ends = abs(first[0] - second[0]) + abs(first[-1] - second[-1])
    unshared_inside = len(first) + len(second) - 2 * nshared - unshared_at_ends
    return (
        unshared_at_ends <= _most_lost_rows(nshared)
        and unshared_inside <= nshared / 4
        and nshared >= MIN_NOBS
    )


def _without_dates(first: Sample, second: Sample) -> Overlap:
    """Relate two samples by their values and lengths alone."""
    first_length = first.endog.shape[1]
    second_length = second.endog.shape[1]
    run_start = _shared_run(first.endog[0], second.endog[0])
    # Without a shared run the ends are aligned, since differencing cuts the start.
    second_start = first_length - second_length if run_start is None else run_start
    positions = (
        np.arange(first_length) + max(-second_start, 0),
        np.arange(second_length) + max(second_start, 0),
    )
    if _nearly_same(*positions):
        return Overlap(
            positions,
            f"{_NO_DATES}They are taken to be on the same dates, row by row, which "
            "is also right if they are separate periods.",
        )
    if run_start is not None:
        raise ValueError(
            f"The samples overlap in part: they share a run of values. {_WAY_OUT}"
        )
    note = "They differ in length, and are taken to be periods that do not meet."
    return Overlap((None, None), _NO_DATES + note)


def _shared_run(first: Array, second: Array) -> int | None:
    """The row of ``first`` at which ``second`` starts, if both are cut from one series.

    It is negative if ``second`` starts earlier.
    """
    start = _start_within(first, second)
    if start is not None:
        return start
    start = _start_within(second, first)
    return None if start is None else -start


def _start_within(early: Array, late: Array) -> int | None:
    """The row of ``early`` from which it has the same values as ``late``, if any."""
    for start in np.flatnonzero(early == late[0])[:_MOST_STARTS].tolist():
        run = early[start : start + len(late)]
        same = np.array_equal(run, late[: len(run)], equal_nan=True)
        if same and len(np.unique(run)) > _FEW_VALUES and len(run) >= MIN_NOBS:
            return start
    return None
