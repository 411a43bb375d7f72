"""Values far from all others, and whether the estimates hinge on them.

A value is far if it lies over ten interquartile ranges from the median, after the terms
are removed, as in McCracken and Ng (2016). Heavy tails give such values too, and often
do no harm. So they count as outliers only if the estimates move without them.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..core._batch import Values
from ..core._typing import Array
from ..core.autocovariance._running import pairwise_acov
from ..core.prediction._levinson import levinson
from ._terms import Terms

_FAR = 10  # interquartile ranges
# Far values matter if they move R-squared by so much, or multiply the error by so much.
_RSQUARED_MOVED = 0.1
_ERROR_FACTOR = 2.0
# A larger share of the rows is a regime of the series, unless it is one repeated code.
_MOST_SHARE = 0.05
# A code is repeated so often, in a series that has so many other values.
FEWEST_REPEATS = 3
_FEWEST_DISTINCT = 10
# The screen takes the quartiles of so many values, and allows for their error by
# looking half as far out. A code, which it sees as a tie, can be nearer still.
_SCREENED = 127
_SCREEN_FAR = _FAR / 2
_SCREEN_CODE = 3
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_MOST_LAGS = 100  # at which the effect is judged


class OwnPastFit(NamedTuple):
    """A series' R-squared and error from its own past, by lag from 0."""

    rsquared: Array
    error: Array


def suspects(x: Values, peaks: Array, gaps: bool) -> list[int]:
    """Which residuals (n, N) may have far values, given their largest absolute ones.

    A look at a few rows clears most series, and sorting all rows clears most others.
    """
    some = x[:, _screened_rows(x.shape[1])]
    some.sort()
    # For one series, arithmetic on floats is several times as fast as on arrays.
    if len(some) == 1 and not _stands_out(some.item, some.size, peaks.item()):
        return []
    rows = np.flatnonzero(_stands_out(some.T.__getitem__, some.shape[1], peaks))
    if gaps or not rows.size:  # the zeros in the gaps would distort the quartiles
        return rows.tolist()
    ordered = np.sort(x[rows], axis=1)
    last = ordered.shape[1] - 1
    # These ranks lie inside the quartiles, so their range is never too wide.
    inner_range = ordered[:, 3 * last // 4] - ordered[:, -(-last // 4)]
    reach = np.maximum(
        ordered[:, -1] - ordered[:, last // 2],
        ordered[:, -(-last // 2)] - ordered[:, 0],
    )
    steps = np.diff(ordered, axis=1)
    far = (reach > _FAR * inner_range) & (inner_range > 0)
    apart = 3 * steps.max(axis=1) > ordered[:, -1] - ordered[:, 0]
    varied = np.count_nonzero(steps, axis=1) >= _FEWEST_DISTINCT
    return rows[far | (apart & varied)].tolist()


def _stands_out(ranked: Callable[[int], Any], size: int, peak: Any) -> Any:
    """Whether a peak is far from ``size`` values, which ``ranked`` gives by rank."""
    inner_range = ranked(size - 1 - size // 4) - ranked(size // 4)
    tied = (ranked(0) == ranked(1)) | (ranked(size - 1) == ranked(size - 2))
    may_be_code = tied & (peak > _SCREEN_CODE * inner_range)
    return may_be_code | (peak > _SCREEN_FAR * inner_range)


@functools.lru_cache(maxsize=64)
def _screened_rows(nobs: int) -> Array:
    """Rows that are spread over the sample, and keep step with no season."""
    if nobs <= _SCREENED:
        return np.arange(nobs)
    return np.sort((np.arange(_SCREENED) * _GOLDEN_RATIO % 1 * nobs).astype(int))


def find_far_values(x: Array, given: Array, terms: Terms, row: int) -> Array:
    """Marks (N,) for the far values of one ``row`` of the residuals x (d, N).

    ``given`` (N,) is that series before its terms were removed, with NaN in its gaps. A
    series that is mostly one value, as sparse counts are, has no far values but a code.
    """
    observed = ~np.isnan(given)
    code = _repeated_code(given[observed], x[row, observed])
    if code is not None:
        return given == code
    far = np.zeros(len(given), dtype=bool)
    if 2 * np.count_nonzero(given == np.median(given[observed])) > observed.sum():
        return far
    most = max(_MOST_SHARE * observed.sum(), FEWEST_REPEATS)
    residuals = x[row]
    while far.sum() <= most:
        lower, median, upper = np.quantile(residuals[observed], [0.25, 0.5, 0.75])
        distances = np.abs(residuals - median) * (observed & ~far)
        beyond = distances > _FAR * (upper - lower)
        if terms.rank <= 1 or not beyond.any():
            far |= beyond
            break
        # A far value drags its season's mean along, and so other values with it. The
        # farthest are therefore set aside first, and the terms fitted again.
        far |= beyond & (distances > distances.max() / 2)
        residuals = _without(x, far, terms, row)
    # So many far values are a regime, unless they are a repeated code.
    return far & (far.sum() <= most or is_one_code(given[far]))


def is_one_code(values: Array) -> bool:
    """Whether one repeated value makes up most of some far values."""
    repeats = np.unique(values, return_counts=True)[1].max(initial=0)
    return bool(repeats >= FEWEST_REPEATS and 2 * repeats > len(values))


def _repeated_code(values: Array, residuals: Array) -> float | None:
    """A repeated extreme value that lies further from the rest than their range."""
    for extreme in values.min(), values.max():
        coded = values == extreme
        if FEWEST_REPEATS <= coded.sum() < len(values) / 2:
            others = residuals[~coded]
            gap = np.abs(others - np.median(residuals[coded])).min()
            varied = len(np.unique(values[~coded])) >= _FEWEST_DISTINCT
            if varied and gap > np.ptp(others):
                return float(extreme)
    return None


def _without(x: Array, far: Array, terms: Terms, row: int) -> Array:
    """One row of the residuals x (d, N), with its terms fitted to the values not far.

    Each round replaces the far values by their fitted ones, which converges to least
    squares on the others (Healy and Westmacott 1956).
    """
    residuals = x.copy()
    for _ in range(100):
        residuals[row, far] = 0.0
        terms.remove(residuals)
        left = np.square(residuals[row, far]).sum()
        if left <= 1e-10 * (residuals[row] @ residuals[row]):
            break
    residuals[row, far] = 0.0
    return residuals[row]


@np.errstate(all="ignore")
def own_past_fit(x: Array, observed: Array, nlags: int) -> OwnPastFit:
    """The Yule-Walker fit of residuals (N,) that are zero where not ``observed``.

    It is NaN from the first lag at which the gaps leave it without an answer.
    """
    acov = pairwise_acov(x[None], observed[None], nlags, 1)[0, :, 0, 0]
    errors = levinson(acov, definite=False)[0]
    errors = np.where(np.logical_and.accumulate(errors > 0), errors, np.nan)
    return OwnPastFit(1 - errors / errors[0], errors)


def last_shared_lag(first: OwnPastFit, second: OwnPastFit) -> int:
    """The largest lag at which two fits both have an answer; 0 if none has."""
    return int(np.flatnonzero(np.isfinite(first.error + second.error)).max(initial=0))


def judged_lags(nlags: int) -> int:
    """Up to which lag the effect of far values is judged, in a fit with ``nlags``."""
    return min(nlags, _MOST_LAGS)


def far_values_matter(
    x: Array, given: Array, terms: Terms, row: int, nlags: int, trending: bool = False
) -> bool:
    """Whether one row's far values move its R-squared by 0.1, or double its error.

    The ends of a ``trending`` series can be far by nature, so there only a code counts.
    """
    far = find_far_values(x, given, terms, row)
    if not far.any() or (trending and not is_one_code(given[far])):
        return False
    observed = ~np.isnan(given)
    nlags = judged_lags(nlags)
    with_them = own_past_fit(x[row], observed, nlags)
    without = own_past_fit(_without(x, far, terms, row), observed & ~far, nlags)
    lag = last_shared_lag(with_them, without)
    moved = abs(with_them.rsquared[lag] - without.rsquared[lag])
    doubled = with_them.error[lag] > _ERROR_FACTOR * without.error[lag]
    return bool(moved > _RSQUARED_MOVED or doubled)
