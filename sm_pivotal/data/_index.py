"""Which indexes are dates, and the time order of their rows."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..core._typing import Array
from ..report._text import label, quote

_ISO_DATE = re.compile(
    r"\d{4}-(0[1-9]|1[0-2])"
    r"(-\d\d([T ]\d\d(:\d\d(:\d\d(\.\d+)?)?)? ?(?P<zone>Z|[+-]\d\d(:?\d\d)?)?)?)?"
)
REORDERED_NOTE = "The rows were put in time order."
_CALENDAR_LEVELS = {"year", "quarter", "qtr", "month", "week", "day", "hour"}


def is_dated(index: pd.Index) -> bool:
    """Whether the index holds dates or periods."""
    return isinstance(index, (pd.DatetimeIndex, pd.PeriodIndex))


def parse_index(index: pd.Index) -> pd.Index:
    """The index as dates or periods if that is what it holds; otherwise as it is."""
    if isinstance(index, pd.MultiIndex):
        return _one_series(index)
    if is_dated(index) or index.dtype.kind in "iufbm":
        return index
    items = index.to_numpy(dtype=object)
    present = items[pd.notna(items)]
    if not present.size:
        return index
    kind = pd.api.types.infer_dtype(present)
    if kind == "period":
        return pd.PeriodIndex(items, name=index.name)
    if kind in ("date", "datetime", "datetime64"):
        zones = {getattr(item, "tzinfo", None) for item in present}
        return _to_dates(items, index, utc=len(zones) > 1)
    if kind == "string":
        return _parse_strings(items, present, index)
    return index


def time_order(index: pd.Index) -> Array | None:
    """The rows in time order, or None if they stand as they should."""
    if not is_dated(index) or (index.is_monotonic_increasing and index.is_unique):
        return None
    if index.hasnans:
        raise ValueError(
            f"The index has no date in row {int(np.argmax(index.isna()))}, so the "
            "rows cannot be put in time order. Give that row a date, or drop it."
        )
    if not index.is_unique:
        raise ValueError(
            f"The date {label(index[index.duplicated()][0])} is repeated. Keep one "
            "row for each date; for several series stacked in one column, use "
            "fit_many with id_col, time_col and value_col."
        )
    return np.argsort(index.asi8)


def ordered_rows(index: pd.Index, holes: Array) -> tuple[slice | Array, bool]:
    """The rows to keep, in time order, and whether that changed their order.

    ``holes`` (columns, N) marks missing values. A row with neither date nor value
    is a blank line of a file, and is left out.
    """
    if not (is_dated(index) and index.hasnans):
        order = time_order(index)
        return (slice(None), False) if order is None else (order, True)
    kept = np.flatnonzero(index.notna() | ~holes.all(axis=0))
    order = time_order(index[kept])
    return (kept, False) if order is None else (kept[order], True)


def _parse_strings(items: Array, present: Array, index: pd.Index) -> pd.Index:
    probes = present[:: max(len(present) // 9, 1)]
    if 2 * sum(bool(_ISO_DATE.fullmatch(p.strip())) for p in probes) <= len(probes):
        return index
    zones = set()
    for text in present:
        match = _ISO_DATE.fullmatch(text.strip())
        if match is None:
            raise ValueError(
                f"The index holds ISO dates, but {quote(text)} is not one. Correct "
                "that label or drop its row."
            )
        zones.add(match["zone"])
    stripped = [item.strip() if isinstance(item, str) else None for item in items]
    return _to_dates(np.array(stripped), index, len(zones) > 1, "ISO8601")


def _to_dates(
    items: Array, index: pd.Index, utc: bool, layout: str | None = None
) -> pd.Index:
    dates = pd.to_datetime(items, utc=utc, format=layout, errors="coerce")
    lost = dates.isna() & pd.notna(items)
    if lost.any():
        raise ValueError(
            f"The index label {quote(items[lost][0])} is not a date that pandas can "
            "hold. Correct it, or use a PeriodIndex."
        )
    return dates.rename(index.name)


def _one_series(index: pd.MultiIndex) -> pd.Index:
    """The time level of a MultiIndex that holds one series."""
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    varying = [level for level in levels if level.nunique(dropna=False) > 1]
    if len(varying) <= 1:
        return parse_index(varying[0] if varying else levels[-1])
    if index.is_unique and all(
        str(level.name).lower() in _CALENDAR_LEVELS for level in varying
    ):
        return index
    raise ValueError(
        f"The MultiIndex with levels {list(index.names)} holds several series. Use "
        "fit_many(data.reset_index(), id_col=..., time_col=..., value_col=...), or "
        "select one with .xs(). If it is one series, give it a single time index."
    )
