"""Values far from all others, and whether the estimates hinge on them.

A value is far if it lies over ten interquartile ranges from the median, after the terms
are removed, as in McCracken and Ng (2016). Heavy tails give such values too, and often
do no harm. So they count as outliers only if the estimates move without them.
"""

import functools
from typing import NamedTuple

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
# In one stretch, so many far values are an episode, and a larger share is a regime.
_EPISODE = 12
_REGIME_SHARE = 0.1
# A code is repeated so often, in a series that has so many other values.
FEWEST_REPEATS = 3
_FEWEST_DISTINCT = 10
# The screen takes the quartiles of so many values, and allows for their error by
# looking half as far out.
_SCREENED = 127
_SCREEN_FAR = _FAR / 2
_GOLDEN_RATIO = (1 + 5**0.5) / 2
_ROUNDING = 1e-12  # of the largest residual; a distance below it says nothing
_MOST_LAGS = 100  # at which the effect is judged


class OwnPastFit(NamedTuple):
    """A series' R-squared and error from its own past, by lag from 0."""

    rsquared: Array
    error: Array


def suspects(x: Values, given: Array, peaks: Array, plain: bool) -> list[int]:
    """Which of some series (n, N) may have far values, or a code.

    ``x`` holds the residuals of the series ``given``, and ``peaks`` their largest
    absolute values. ``plain`` says that they have no gaps, and no terms but a mean. A
    look at a few rows clears most series, and sorting all rows clears most others.
    """
    screened = _screened_rows(x.shape[1])
    some = x[:, screened]
    some.sort()
    quarter = some.shape[1] // 4
    if plain and len(some) == 1:
        # For one series, arithmetic on floats is several times as fast as on arrays.
        ranked = some.item
        inner_range = ranked(~quarter) - ranked(quarter)
        tied = ranked(0) == ranked(1) or ranked(-1) == ranked(-2)
        if not tied and peaks.item() <= _SCREEN_FAR * inner_range:
            return []
    far = peaks > _SCREEN_FAR * (some[:, ~quarter] - some[:, quarter])
    some_given = some if plain else np.sort(given[:, screened])
    rows = np.flatnonzero(far | _may_have_code(some_given, fewest_distinct=2))
    if not (plain and rows.size):
        return rows.tolist()
    # Beside a code such as 1e20, the other residuals are all rounded to one value.
    ordered = np.sort(given[rows])
    kept = _has_far_values(ordered) | _may_have_code(ordered, _FEWEST_DISTINCT)
    return rows[kept].tolist()


def _has_far_values(ordered: Array) -> Array:
    """Whether sorted series (n, N) have a far value; in doubt, that they have."""
    last = ordered.shape[1] - 1
    # These ranks lie inside the quartiles, so their range is never too wide.
    inner_range = ordered[:, 3 * last // 4] - ordered[:, -(-last // 4)]
    above = ordered[:, -1] - ordered[:, last // 2]
    below = ordered[:, -(-last // 2)] - ordered[:, 0]
    return (np.maximum(above, below) > _FAR * inner_range) & (inner_range > 0)


def _may_have_code(ordered: Array, fewest_distinct: int) -> Array:
    """Whether sorted series (n, N) have ties, and a gap of a third of their range."""
    steps = np.nan_to_num(np.diff(ordered), nan=-1.0)  # gaps are sorted last
    spans = np.fmax.reduce(ordered, axis=1) - ordered[:, 0]
    varied = np.count_nonzero(steps > 0, axis=1) >= fewest_distinct
    return (steps == 0).any(axis=1) & (3 * steps.max(axis=1) > spans) & varied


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
    residuals = x[row]
    rounding = _ROUNDING * np.abs(residuals).max()
    while 2 * far.sum() < observed.sum():
        lower, median, upper = np.quantile(residuals[observed], [0.25, 0.5, 0.75])
        distances = np.abs(residuals - median) * (observed & ~far)
        beyond = distances > max(_FAR * (upper - lower), rounding)
        if terms.rank <= 1 or not beyond.any():
            far |= beyond
            break
        # A far value drags its season's mean along, and so other values with it. The
        # farthest are therefore set aside first, and the terms fitted again.
        far |= beyond & (distances > distances.max() / 2)
        residuals = _without(x, far, terms, row)
    return far


def _is_one_code(values: Array) -> bool:
    """Whether one repeated value makes up most of some far values."""
    repeats = np.unique(values, return_counts=True)[1].max(initial=0)
    return bool(repeats >= FEWEST_REPEATS and 2 * repeats > len(values))


def _repeated_code(values: Array, residuals: Array) -> float | None:
    """A repeated extreme value that lies further from the rest than their range."""
    for extreme in values.min(), values.max():
        coded = values == extreme
        if FEWEST_REPEATS <= coded.sum() < len(values) / 2:
            varied = len(np.unique(values[~coded])) >= _FEWEST_DISTINCT
            if varied and (_lie_apart(values, coded) or _lie_apart(residuals, coded)):
                return float(extreme)
    return None


def _lie_apart(values: Array, marked: Array) -> bool:
    """Whether the marked values are further from the others than their range."""
    others = values[~marked]
    return bool(np.abs(others - np.median(values[marked])).min() > np.ptp(others))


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


def _explained_by(sign: str | None, far: Array, x: Array, given: Array) -> bool:
    """Whether a sign of nonstationarity accounts for a series' far values.

    A trending series has them at its ends, and one that is active in a short stretch
    has many there. In both, they are the tail of the other values, and not apart.
    """
    if sign not in ("integrated", "explosive", "concentrated"):
        return False
    if sign == "concentrated" and far.sum() <= _EPISODE:
        return False
    observed = ~np.isnan(given)
    distances = np.abs(x - np.median(x[observed]))
    apart = distances[far].min() > 2 * distances[observed & ~far].max()
    rare = far.sum() <= _REGIME_SHARE * observed.sum()
    return not ((apart and rare) or _is_one_code(given[far]))


def far_values_matter(
    x: Array, given: Array, terms: Terms, row: int, nlags: int, sign: str | None = None
) -> bool:
    """Whether one row's far values move its R-squared by 0.1, or double its error.

    ``sign`` is any sign of nonstationarity that the series shows.
    """
    far = find_far_values(x, given, terms, row)
    if not far.any() or _explained_by(sign, far, x[row], given):
        return False
    observed = ~np.isnan(given)
    nlags = judged_lags(nlags)
    with_them = own_past_fit(x[row], observed, nlags)
    without = own_past_fit(_without(x, far, terms, row), observed & ~far, nlags)
    if np.isnan(without.error[0]):  # The other residuals are lost in rounding.
        return True
    lag = last_shared_lag(with_them, without)
    moved = abs(with_them.rsquared[lag] - without.rsquared[lag])
    doubled = with_them.error[lag] > _ERROR_FACTOR * without.error[lag]
    return bool(moved > _RSQUARED_MOVED or doubled)
