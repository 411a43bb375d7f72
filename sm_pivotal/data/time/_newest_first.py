"""The warning for differences that were taken while the newest row came first.

On such rows ``.diff()`` gives y[t] - y[t + 1] at time t: the change has the wrong sign,
and its date is one period too early. Sorting the rows afterwards corrects neither. The
mistake shows in the missing value, which lies on the newest date and not on the oldest.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core._typing import Array
from ...tools._text import label, listing
from ._calendar import read_calendar
from ._labels import Times, is_dated, read_times

# This many missing values at the oldest end may be left by a right difference, such as
# .diff(12).diff(). More of them only say that the series starts late.
_LONGEST_START_UP = 13


def flag_backward_differences(
    times: Times,
    values: Array,
    names: Sequence[Hashable],
    given_labels: pd.Index | None = None,
) -> Times:
    """The times, with a warning if some series look differenced on newest-first rows.

    ``times`` and the series ``values`` (d, N) are in time order already. Regressors
    that were matched by label may have come in another order, that of ``given_labels``.
    """
    if not times.ordering or times.warning or not np.isnan(values[:, -1:]).any():
        return times
    if not (times.newest_first if given_labels is None else _falls(given_labels)):
        return times
    missing = np.isnan(values)
    # A series without negative values is a level whose newest value is not yet known.
    candidates = missing[:, -1] & (values < 0).any(axis=1)
    arguments = _arguments_by_rows_lost(times)
    lost_at_newest = missing[:, ::-1].argmin(axis=1)
    lost_at_oldest = missing.argmin(axis=1)
    starts_late = lost_at_oldest > max(_LONGEST_START_UP, *arguments)
    suspects = np.flatnonzero(
        candidates
        & np.isin(lost_at_newest, list(arguments))
        & ((lost_at_oldest == 0) | starts_late)
    )
    if not suspects.size:
        return times
    argument = arguments[int(lost_at_newest[suspects[0]])]
    suspect_names = [names[position] for position in suspects.tolist()]
    warning = (
        f"The rows came newest first, and the newest, {label(times.index[-1])}, has no "
        f"value of {listing(suspect_names)}, as after .diff() or "
        ".pct_change() on such rows. Each change then has the wrong sign and is dated "
        f"too early. Pass the levels with {argument}, or put the oldest row first "
        "before you take differences. If the value is simply not yet known, drop "
        "that row."
    )
    return replace(times, warning=warning)


def _falls(labels: pd.Index) -> bool:
    """Whether labels are times that run from the newest to the oldest."""
    times = read_times(labels)
    return times.ordering and times.index.dropna().is_monotonic_decreasing


def _arguments_by_rows_lost(times: Times) -> dict[int, str]:
    """For the number of rows that a usual difference loses, the way to ask for it."""
    arguments = {1: "diff=1", 2: "diff=2"}
    if not is_dated(times.index):
        return arguments
    period = read_calendar(times.index, times.clock).period
    if period and period > 1:
        arguments[period] = "seasonal_diff=1"
        arguments[period + 1] = "diff=1 and seasonal_diff=1"
    return arguments
