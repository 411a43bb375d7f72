"""Whether two samples share their dates, or have none in common."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..tools._text import count
from ._align import comparable
from ._missing import MIN_NOBS
from ._sample import Sample
from .time._labels import is_dated

_WAY_OUT = (
    "A contrast holds for samples on the same dates, or on dates that do not meet. "
    "Cut both to their common dates, or leave the shared ones out of one."
)
_NO_DATES = "The samples have no dates to go by. "


class Overlap(NamedTuple):
    """Each sample's positions on their shared dates, or None, and a note on it."""

    positions: tuple[Array, Array] | tuple[None, None]
    note: str


def relate(first: Sample, second: Sample) -> Overlap:
    """Find whether two samples share their dates; raise if they overlap in part."""
    a, b = comparable(first.rows.index, second.rows.index)
    if not _are_times(a, b):
        return _without_dates(first, second)
    if a.max() < b.min() or b.max() < a.min():
        return Overlap(
            (None, None), "The periods do not meet, so they count as independent."
        )
    positions = _positions(a, b, first.rows.slots, second.rows.slots)
    if positions is None or not _nearly_same(*positions):
        shared = len(a.intersection(b))
        raise ValueError(
            f"The samples overlap in part: they share {count(shared, 'row')} of "
            f"{len(a):,} and {len(b):,}. {_WAY_OUT}"
        )
    note = "The series are on the same dates, and their correlation is allowed for."
    return Overlap(positions, note)


def _are_times(a: pd.Index, b: pd.Index) -> bool:
    """Whether both indexes are times: dates, or numbers that are not row counts."""
    if is_dated(a) or is_dated(b):
        return is_dated(a) and is_dated(b)
    if not all(
        own.dtype.kind in "iuf" and own.is_monotonic_increasing and own.is_unique
        for own in (a, b)
    ):
        return False
    return max(a[0], b[0]) > _most_lost_rows(min(len(a), len(b))) or (
        a[-1] == b[-1] and a[0] != b[0]
    )


def _most_lost_rows(nobs: int) -> float:
    """The most rows that two samples may differ by, as differencing makes them."""
    return max(4, min(nobs / 9, 60))


def _positions(
    a: pd.Index, b: pd.Index, slots_a: Array | None, slots_b: Array | None
) -> tuple[Array, Array] | None:
    if not (a.is_unique and b.is_unique) or not len(shared := a.intersection(b)):
        return None
    if slots_a is None and slots_b is None:
        union = a.union(b)
        return union.get_indexer(a), union.get_indexer(b)
    # Series with gaps have a row for every period, so one shared date aligns them.
    spans = []
    for index, slots in (a, slots_a), (b, slots_b):
        slots = np.arange(len(index)) if slots is None else slots
        spans.append(np.arange(slots[-1] + 1) - slots[index.get_loc(shared[0])])
    start = min(span[0] for span in spans)
    return spans[0] - start, spans[1] - start


def _nearly_same(a: Array, b: Array) -> bool:
    """Whether positions differ only by a few rows at the ends, and by holidays."""
    shared = len(np.intersect1d(a, b))
    ends = abs(a[0] - b[0]) + abs(a[-1] - b[-1])
    inside = len(a) + len(b) - 2 * shared - ends
    return (
        ends <= _most_lost_rows(shared) and inside <= shared / 4 and shared >= MIN_NOBS
    )


def _without_dates(first: Sample, second: Sample) -> Overlap:
    sizes = first.endog.shape[1], second.endog.shape[1]
    shift = _shared_run(first.endog, second.endog)
    start = (
        sizes[0] - sizes[1] if shift is None else shift
    )  # differencing cuts the start
    positions = (
        np.arange(sizes[0]) + max(-start, 0),
        np.arange(sizes[1]) + max(start, 0),
    )
    if _nearly_same(*positions):
        return Overlap(
            positions,
            f"{_NO_DATES}They are taken to be on the same dates, row by row, which "
            "is also right if they are separate periods.",
        )
    if shift is not None:
        raise ValueError(
            f"The samples overlap in part: they share a run of values. {_WAY_OUT}"
        )
    note = "They differ in length, and are taken to be periods that do not meet."
    return Overlap((None, None), _NO_DATES + note)


def _shared_run(a: Array, b: Array) -> int | None:
    """The row of a at which b starts, if both are cut from the same series."""
    for sign, (early, late) in (1, (a[0], b[0])), (-1, (b[0], a[0])):
        for start in np.flatnonzero(early == late[0])[:1000].tolist():
            run = early[start : start + len(late)]
            same = np.array_equal(run, late[: len(run)], equal_nan=True)
            if same and len(np.unique(run)) > 4 and len(run) >= MIN_NOBS:
                return sign * start
    return None
